"""Python's own numbers round by their exact decimal value, and raise where NumPy's give inf."""

import math
import operator

import numpy as np
from llvmlite.ir import IRBuilder, Value
from numba import types

from swarmsweep.kernels.compiling.private import ir
from swarmsweep.kernels.simd.intrinsics import emitted
from swarmsweep.own.code.by_type import helper
from swarmsweep.own.code.statements import Rewrite, assigned, called, definition, statements_of
from swarmsweep.own.meaning.loops import give_up_if
from swarmsweep.own.meaning.owners import Owners, Whose
from swarmsweep.own.meaning.powers import POWERS
from swarmsweep.own.meaning.typed import Typed

_DIVIDING = (operator.truediv, operator.floordiv, operator.mod, divmod)
_REAL = (types.Boolean, types.Integer, types.Float)
_MOST_DIGITS = 22  # a float holds no higher power of ten exactly
_UNKNOWN = "a number that may be Python's or NumPy's"
_WHICH = "Say which, with float(x) or np.float64(x)"
_ROUNDED = f"round is given {_UNKNOWN}, and they round it differently. {_WHICH}"
_BEYOND_REACH = f"round is asked for more than {_MOST_DIGITS} digits"
_COMPLEX = "a negative number has a fractional power, which Python makes complex"
_TRIED = f"a function with a try divides by zero, or overflows, with {_UNKNOWN}. {_WHICH}"


@emitted(types.float64(types.float64, types.float64, types.float64))
def _fma(builder: IRBuilder, a: Value, b: Value, c: Value) -> Value:
    return builder.fma(a, b, c)


@helper
def _is_beyond_reach(x: float, digits: int) -> bool:
    """So many decimals leave any larger number as it is."""
    return digits < -_MOST_DIGITS or (digits > _MOST_DIGITS and 0 < abs(x) < 1e-6)


@helper
def _pythons_round(x: float, digits: int) -> float:
    """Scaling x may itself round, onto a half. What that lost says on which side x is."""
    if abs(digits) > _MOST_DIGITS:
        return x
    scale = 10.0 ** abs(digits)
    scaled = x * scale if digits >= 0 else x / scale
    if not abs(scaled) < 2.0**53:
        return x
    lost = _fma(x, scale, -scaled) if digits >= 0 else _fma(-scaled, scale, x)
    whole = np.rint(scaled)
    if abs(scaled - whole) == 0.5 and lost != 0:
        whole = math.copysign(scaled + math.copysign(0.5, lost), x)
    return whole / scale if digits >= 0 else whole * scale


@helper
def _rounds_otherwise(x: float, digits: int, numpys: float) -> bool:
    return not math.isnan(x) and numpys != _pythons_round(x, digits)


@helper
def _is_zero(divisor: float) -> bool:
    return divisor == 0


@helper
def _is_complex(base: float, exponent: float) -> bool:
    return -math.inf < base < 0 and exponent % 1 > 0


@helper
def _overflows(base: float, exponent: float, power: float) -> bool:
    """A negative power of zero counts too."""
    return math.isinf(power) and math.isfinite(base) and math.isfinite(exponent)


@helper
def _raise_if(is_met: bool) -> None:
    if is_met:
        raise ArithmeticError("a number is divided by zero, or its power overflows")


def as_pythons(typed: Typed, is_outermost: bool) -> Rewrite:
    """Where a number may be either's, and that matters, the run is left to Python.

    A division matters only if its error can be caught. Otherwise NumPy's inf is let by.
    """
    owners = Owners(typed, is_outermost)
    has_try = any(map(_starts_a_try, statements_of(typed.code)))

    def replacement(statement: ir.Stmt) -> list[ir.Stmt] | None:
        function, operands = typed.applied(statement)
        whose = owners.of_arithmetic(operands[:1] if function is round else operands)
        is_sure, body = whose == Whose.PYTHONS, [statement]
        if not typed.are_two(operands, _REAL) or Whose.PYTHONS not in whose:
            return None
        if function is round and typed[operands[0]] == types.float64:
            return _rounding(typed, statement, operands, is_sure)
        if not (is_sure or has_try):
            return None
        if function in _DIVIDING and not _constant(typed, operands[1]):
            fails = called(_is_zero, operands[1:], body)
        elif function in POWERS and isinstance(typed.result(statement), types.Float):
            if isinstance(typed[operands[1]], types.Float):
                _give_up(called(_is_complex, operands, body), _COMPLEX, body)
            fails = called(_overflows, [*operands, statement.target], body)
        else:
            return None
        if is_sure:
            called(_raise_if, [fails], body)
        else:
            _give_up(fails, _TRIED, body)
        return body

    return replacement


def _rounding(
    typed: Typed, statement: ir.Assign, operands: list[ir.Var], is_sure: bool
) -> list[ir.Stmt]:
    body, digits = list[ir.Stmt](), _constant(typed, operands[1])
    if digits is None or abs(digits) > _MOST_DIGITS:
        _give_up(called(_is_beyond_reach, operands, body), _BEYOND_REACH, body)
    if is_sure:
        rounded = called(_pythons_round, operands, body)
        return [*body, ir.Assign(rounded, statement.target, statement.loc)]
    body.append(statement)
    _give_up(called(_rounds_otherwise, [*operands, statement.target], body), _ROUNDED, body)
    return body


def _starts_a_try(statement: ir.Stmt) -> bool:
    value = getattr(statement, "value", None)
    return isinstance(value, ir.Global) and value.name == "mark_try_block"


def _constant(typed: Typed, variable: ir.Var) -> float | None:
    found = definition(typed.code, variable)
    return found.value if isinstance(found, ir.Const | ir.Global | ir.FreeVar) else None


def _give_up(is_met: ir.Var, message: str, body: list[ir.Stmt]) -> None:
    called(give_up_if, [is_met, assigned(ir.Const(message, is_met.loc), is_met, body)], body)
