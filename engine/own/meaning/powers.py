"""An integer's power. Python makes `10 ** -k` a float, and Numba makes it 0."""

import functools
import operator

from numba import types

from swarmsweep.kernels.compiling.private import ir
from swarmsweep.own.code.statements import assigned, statements_of
from swarmsweep.own.meaning.typed import Typed

POWERS = (operator.pow, pow)


def whole_power(typed: Typed, statement: ir.Stmt) -> list[ir.Var] | None:
    """The base and the exponent, if both are integers and the exponent may be negative."""
    function, operands = typed.applied(statement)
    if function not in POWERS or not typed.are_two(operands, types.Integer):
        return None
    return operands if getattr(typed[operands[1]], "literal_value", -1) < 0 else None


def use_floats(typed: Typed) -> None:
    """A power that has to be an integer, as an index does, is left for a guard."""
    powers = [s for s in statements_of(typed.code) if whole_power(typed, s)]
    if not typed.attempt(functools.partial(_in_floats, typed, powers)) and len(powers) > 1:
        for power in powers:
            typed.attempt(functools.partial(_in_floats, typed, [power]))


def _in_floats(typed: Typed, chosen: list[ir.Stmt], statement: ir.Stmt) -> list[ir.Stmt] | None:
    operands = whole_power(typed, statement) if any(statement is s for s in chosen) else None
    if not operands:
        return None
    body: list[ir.Stmt] = []
    near, place = statement.target, statement.loc
    one = assigned(ir.Const(1.0, place), near, body)  # `float` would make NumPy's number Python's
    base, exponent = (
        assigned(ir.Expr.binop(operator.mul, operand, one, place), near, body)
        for operand in operands
    )
    power = ir.Expr.binop(operator.pow, base, exponent, statement.loc)
    return [*body, ir.Assign(power, statement.target, statement.loc)]
