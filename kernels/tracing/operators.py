"""Python's operators on symbols. Importing this gives them to the class."""

import functools
import math
import operator
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.graph import Term
from swarmsweep.kernels.tracing.numeric import BINARY, UNARY
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.state import current
from swarmsweep.kernels.tracing.symbols import (
    DIVISIONS,
    NATIVE,
    Symbol,
    compute,
    is_mixed,
    is_scalar,
    keeps_types,
    kind_of,
    result_type,
    term_of,
    type_of,
    where_native,
)


def _operate(function: Callable[..., Any], name: str, operands: list[Any]) -> Any:
    """One of Python's operators, on scalars."""
    type_ = result_type(function, *map(type_of, operands))
    if name == "power" and type_ is int and current().ranges.of(term_of(operands[1]))[0] < 0:
        type_ = float
    result = compute(name, operands, type_)
    varies = any(map(is_mixed, operands)) and keeps_types(type_)
    if varies or (type_ in NATIVE and name in (*DIVISIONS, "power")):
        native = functools.reduce(operator.and_, map(where_native, operands))
        if varies and isinstance(result, Symbol):
            result.native = native
        if native.value != 0:
            _as_pythons_own(name, operands, result, native)
    return result


def _as_pythons_own(name: str, operands: list[Any], result: Any, native: Term) -> None:
    """Where Python's own numbers do not behave as NumPy's."""
    trace, kind = current(), kind_of(type_of(result))
    if kind == "b" and name in ("add", "invert"):  # True + True is 2, and ~True is -2
        both = term_of(operands[0]) & term_of(operands[-1])
        trace.leave_to_python(native & both if name == "add" else native)
    if name not in (*DIVISIONS, "power"):
        return
    if kind == "c":
        trace.raise_unless_ieee(lambda: [(term_of(~np.isfinite(result)), ValueError())], rare=True)
        return
    first, second = map(term_of, operands)

    def errors() -> Iterator[tuple[Term, Exception]]:
        by_zero = (
            (first == 0) & (second < 0) & (second > -math.inf) if name == "power" else second == 0
        )
        yield native & by_zero, ZeroDivisionError("division by zero")
        if name == "power" and kind == "f":
            are_finite = (abs(first) < math.inf) & (abs(second) < math.inf)
            overflows = are_finite & (abs(term_of(result)) == math.inf)
            yield native & overflows, OverflowError("out of range")

    trace.raise_unless_ieee(errors, rare=native.value is None)
    is_whole = kind_of(type_of(operands[1])) != "f" or (second.value or 0.5) % 1 == 0
    if name == "power" and not is_whole and trace.ranges.of(first)[0] < 0:
        turns = (
            trace.condition(trace.ways) & native & (first < 0) & (second != second.apply(Op.RINT))
        )
        trace.imaginary = turns if trace.imaginary is None else trace.imaginary | turns


def _binary(function: Callable[..., Any], ufunc: np.ufunc, swapped: bool) -> Callable[..., Any]:
    def apply(symbol: Symbol, other: Any) -> Any:
        operands = [other, symbol] if swapped else [symbol, other]
        if is_scalar(other):
            return _operate(function, ufunc.__name__, operands)
        is_sequence = isinstance(other, list | tuple)
        repeats = function is operator.mul and kind_of(symbol.type) == "i"
        if is_sequence and (symbol.type in NATIVE or repeats):
            return NotImplemented
        return ufunc(*operands) if is_sequence or hasattr(other, "__array__") else NotImplemented

    return apply


def _unary(function: Callable[..., Any], ufunc: np.ufunc) -> Callable[..., Any]:
    return lambda symbol: _operate(function, ufunc.__name__, [symbol])


for _name, (_ufunc, _has_reflection) in BINARY.items():
    _function = getattr(operator, f"__{_name}__")
    setattr(Symbol, f"__{_name}__", _binary(_function, _ufunc, swapped=False))
    if _has_reflection:
        setattr(Symbol, f"__r{_name}__", _binary(_function, _ufunc, swapped=True))
for _name, _ufunc in UNARY.items():
    setattr(Symbol, f"__{_name}__", _unary(getattr(operator, f"__{_name}__"), _ufunc))
