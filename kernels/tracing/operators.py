"""Ufuncs and Python's operators on symbols. Importing this gives the operators to the class."""

import functools
import math
import operator
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.arithmetic import REAL_FORMS
from swarmsweep.kernels.tracing.choices import is_mixed, keeps_types, where_native
from swarmsweep.kernels.tracing.complexes import COMPLEX_FORMS
from swarmsweep.kernels.tracing.graph import Term, where
from swarmsweep.kernels.tracing.handlers import Function
from swarmsweep.kernels.tracing.kinds import NATIVE, kind_of, kind_of_type, result_type, type_of
from swarmsweep.kernels.tracing.numeric import give_operators
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.state import NO_FORM_ADVICE, current, inside_try, refuse
from swarmsweep.kernels.tracing.symbols import (
    LARGEST_EXACT,
    Scalar,
    Symbol,
    cast,
    complex_of,
    is_scalar,
    term_of,
    typed,
    unless_imaginary,
    unless_it_wraps,
)

_LOGIC = {"bitwise_and": "logical_and", "bitwise_or": "logical_or", "bitwise_xor": "logical_xor"}
_DIVISIONS = ("divide", "floor_divide", "remainder")
_SUMS_AND_PRODUCTS = ("add", "subtract", "multiply", "negative")
_MAY_GIVE_MINUS_ZERO = ("multiply", "negative", "fmod", *_DIVISIONS)
_MAY_WRAP = (*_SUMS_AND_PRODUCTS, "power", "square", "left_shift", "reciprocal")
_OF_COMPLEX_TOO = (*_SUMS_AND_PRODUCTS, "divide", "power", "positive")


def compute(name: str, operands: Sequence[Scalar], type_: type) -> Scalar:
    """The ufunc of this name, on scalars of which some are symbols."""
    is_complex = "c" in map(kind_of, operands)
    if name in _LOGIC or name == "invert":
        return _bitwise(name, [term_of(operand) for operand in operands], type_)
    if name not in (COMPLEX_FORMS if is_complex else REAL_FORMS):
        what = f"{name} of a complex number" if is_complex else name
        refuse(f"{what} has no form in lanes", NO_FORM_ADVICE)
    if current().imaginary is not None and name not in _OF_COMPLEX_TOO:
        for operand in operands if name == "absolute" or inside_try() else ():
            unless_imaginary(operand)
    if is_complex:
        return typed(COMPLEX_FORMS[name](*map(complex_of, operands)), type_)
    terms = [term_of(operand) for operand in operands]
    result = REAL_FORMS[name](*terms)
    if kind_of_type(type_) == "i":
        result = _as_whole(name, terms, result, type_)
    return typed(result.truth() if kind_of_type(type_) == "b" else result, type_)


def _as_whole(name: str, terms: list[Term], result: Term, type_: type) -> Term:
    if name in ("fmod", *_DIVISIONS):
        # Past this a double has lost the last digits, which are all that a remainder keeps.
        current().fail_when(abs(terms[0]) > LARGEST_EXACT)
        if type_ is not int:
            result = where(terms[1] == 0, 0.0, result)
    if name == "reciprocal":
        result = result.apply(Op.TRUNC)
    if name in ("power", "left_shift", "right_shift") and current().ranges.of(terms[1])[0] < 0:
        if type_ is int or name == "power":
            current().raise_rarely(lambda: terms[1] < 0)
        else:
            current().leave_to_python(terms[1] < 0)
    if name in _MAY_WRAP and type_ is not int:
        unless_it_wraps(result, type_)
    return result + 0.0 if name in _MAY_GIVE_MINUS_ZERO else result


def _bitwise(name: str, terms: list[Term], type_: type) -> Scalar:
    if kind_of_type(type_) == "b":
        return typed(REAL_FORMS[_LOGIC.get(name, "logical_not")](*terms), type_)
    if name == "invert":
        return cast(typed(-1 - terms[0], int), type_)
    mask = terms[1].value
    if name != "bitwise_and" or mask is None or mask < 0 or int(mask) & (int(mask) + 1):
        refuse("it works on the bits of a whole number", "Use // and % instead")
    return compute("remainder", [typed(terms[0], type_), int(mask) + 1], type_)


def _operate(function: Function, name: str, operands: list[Scalar]) -> Scalar:
    """One of Python's operators, on scalars."""
    type_ = result_type(function, *map(type_of, operands))
    if name == "power" and type_ is int and current().ranges.of(term_of(operands[1]))[0] < 0:
        type_ = float
    result = compute(name, operands, type_)
    varies = any(map(is_mixed, operands)) and keeps_types(type_)
    if varies or (type_ in NATIVE and name in (*_DIVISIONS, "power")):
        native = functools.reduce(operator.and_, map(where_native, operands))
        if varies and isinstance(result, Symbol):
            result.native = native
        if native.value != 0:
            _as_pythons_own(name, operands, result, native)
    return result


def _as_pythons_own(name: str, operands: list[Scalar], result: Scalar, native: Term) -> None:
    """Where Python's own numbers do not behave as NumPy's."""
    trace, kind = current(), kind_of(result)
    if kind == "b" and name in ("add", "invert"):  # True + True is 2, and ~True is -2
        both = term_of(operands[0]) & term_of(operands[-1])
        trace.leave_to_python(native & both if name == "add" else native)
    if name not in (*_DIVISIONS, "power"):
        return
    if kind == "c":
        trace.raise_rarely(lambda: term_of(~np.isfinite(result)))
        return
    first, second = map(term_of, operands)

    def errors() -> Iterator[tuple[Term, Exception]]:
        if name == "power":
            by_zero = (first == 0) & (second < 0) & (second > -math.inf)
        else:
            by_zero = second == 0
        yield native & by_zero, ZeroDivisionError("division by zero")
        if name == "power" and kind == "f":
            are_finite = (abs(first) < math.inf) & (abs(second) < math.inf)
            overflows = are_finite & (abs(term_of(result)) == math.inf)
            yield native & overflows, OverflowError("out of range")

    trace.raise_unless_ieee(errors, rare=native.value is None)
    is_whole = kind_of(operands[1]) != "f" or (second.value or 0.5) % 1 == 0
    if name == "power" and not is_whole and trace.ranges.of(first)[0] < 0:
        is_negative = trace.condition(trace.ways) & native & (first < 0)
        turns = is_negative & (second != second.apply(Op.RINT))
        trace.imaginary = turns if trace.imaginary is None else trace.imaginary | turns


def _binary(function: Function, ufunc: np.ufunc, swapped: bool) -> Function:
    def apply(symbol: Symbol, other: Any) -> object:
        operands = [other, symbol] if swapped else [symbol, other]
        if is_scalar(other):
            return _operate(function, ufunc.__name__, operands)
        is_sequence = isinstance(other, list | tuple)
        repeats = function is operator.mul and kind_of(symbol) == "i"
        if is_sequence and (symbol.type in NATIVE or repeats):
            return NotImplemented
        return ufunc(*operands) if is_sequence or hasattr(other, "__array__") else NotImplemented

    return apply


def _unary(function: Function, ufunc: np.ufunc) -> Function:
    return lambda symbol: _operate(function, ufunc.__name__, [symbol])


give_operators(Symbol, _binary, _unary)
