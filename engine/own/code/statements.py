"""Reading and adding statements in Numba's form of a function."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from swarmsweep.kernels.compiling.private import (
    build_definitions,
    get_definition,
    guard,
    ir,
    mk_unique_var,
)

# Of one statement: those that take its place, or None to leave it as it is.
Rewrite = Callable[[ir.Stmt], list[ir.Stmt] | None]
Store: TypeAlias = ir.SetItem | ir.StaticSetItem


def assigned(value: ir.Inst | ir.Var, near: ir.Var, statements: list[ir.Stmt]) -> ir.Var:
    """A new variable beside `near`. The statement that gives it `value` is added to the list."""
    variable = near.scope.define(mk_unique_var("$added"), near.loc)
    statements.append(ir.Assign(value, variable, near.loc))
    return variable


def called(
    function: Callable[..., object], arguments: list[ir.Var], statements: list[ir.Stmt]
) -> ir.Var:
    """A new variable that holds the result of a call, as for `assigned`."""
    near = arguments[0]
    callee = assigned(ir.Global(function.__name__, function, near.loc), near, statements)
    return assigned(ir.Expr.call(callee, arguments, (), near.loc), near, statements)


def statements_of(function: ir.FunctionIR) -> Iterator[ir.Stmt]:
    return (statement for block in function.blocks.values() for statement in block.body)


def operation(statement: ir.Stmt) -> str:
    """Such as "call" or "binop". It is empty unless the statement assigns an expression."""
    return getattr(statement.value, "op", "") if isinstance(statement, ir.Assign) else ""


def definition(function: ir.FunctionIR, variable: ir.Var) -> ir.Inst:
    """None if it has several."""
    return guard(get_definition, function, variable)


def rewrite(function: ir.FunctionIR, replacement: Rewrite) -> bool:
    """Whether anything was replaced. Blocks get new lists, so their old ones can be put back."""
    has_changed = False
    for block in function.blocks.values():
        body = []
        for statement in block.body:
            new = replacement(statement)
            body += [statement] if new is None else new
            has_changed |= new is not None
        block.body = body
    refresh(function)
    return has_changed


def refresh(function: ir.FunctionIR) -> None:
    function._definitions = build_definitions(function.blocks)  # noqa: SLF001
