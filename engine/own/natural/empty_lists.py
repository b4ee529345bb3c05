"""A compiler pass that tells Numba what a list which starts empty will hold.

Numba learns that from `append` and `extend`, but not from `leaders = leaders + [...]` in a loop. So
before such a sum, the empty list is extended by none of the other side's members.
"""

import operator

from swarmsweep.kernels.compiling.pipelines import function_pass
from swarmsweep.kernels.compiling.private import CompilerState, compute_cfg_from_blocks, ir
from swarmsweep.own.code.by_type import helper
from swarmsweep.own.code.statements import assigned, called, definition, refresh


@helper
def _none_of(members: list[object]) -> list[object]:
    return members[:0]


def _is_list(value: ir.Inst) -> bool:
    return getattr(value, "op", "") == "build_list"


def _extension(empty: ir.Var, added: ir.Var) -> list[ir.Stmt]:
    statements: list[ir.Stmt] = []
    nothing = called(_none_of, [added], statements)
    extend = assigned(ir.Expr.getattr(empty, "extend", added.loc), added, statements)
    assigned(ir.Expr.call(extend, [nothing], (), added.loc), added, statements)
    return statements


def _empty_lists(function: ir.FunctionIR) -> list[tuple[int, str, ir.Var]]:
    """The block, the name, and a variable that goes on holding the list if the name is reused."""
    found = []
    for label, block in function.blocks.items():
        body: list[ir.Stmt] = []
        for statement in block.body:
            value = statement.value if isinstance(statement, ir.Assign) else None
            if value and _is_list(value) and not value.items:
                statement.value = assigned(value, statement.target, body)
                found.append((label, statement.target.name, statement.value))
            body.append(statement)
        block.body = body
    return found


@function_pass
def type_empty_lists(state: CompilerState) -> None:
    function = state.func_ir
    empties, blocks = _empty_lists(function), function.blocks
    refresh(function)
    dominators = compute_cfg_from_blocks(blocks).dominators()
    for label, block in blocks.items():
        earlier = {n: held for at, n, held in empties if at in dominators[label] - {label}}
        for statement in list(block.find_insts(ir.Assign)):
            value = statement.value
            if getattr(value, "op", "") != "binop" or value.fn is not operator.add:
                continue
            for side, added in ((value.lhs, value.rhs), (value.rhs, value.lhs)):
                if side.name in earlier and _is_list(definition(function, added)):
                    place = next(i for i, s in enumerate(block.body) if s is statement)
                    block.body[place:place] = _extension(earlier[side.name], added)
    refresh(function)
