"""A number that depends on x. It knows which type Python or NumPy would give it.

The type matters: `True + True` is 2 in Python and True in NumPy, only a whole number can be an
index, and only Python's own floats raise on division by zero.
"""

import math
import sys
from collections.abc import Callable
from typing import Any, NoReturn, TypeAlias, TypeGuard, TypeVar, Union

import numpy as np

from swarmsweep.kernels.tracing.complexes import Complex
from swarmsweep.kernels.tracing.graph import Term, where
from swarmsweep.kernels.tracing.kinds import (
    NATIVE,
    NUMBERS,
    Typed,
    kind_of,
    kind_of_type,
    native_type,
    type_of,
)
from swarmsweep.kernels.tracing.numeric import Numeric
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.state import MARK, current, note_text, refuse, wrong_type

LARGEST_EXACT, _WIDEST = 2.0**53, 2.0**63

# What depends on x is a symbol. A step that gives a constant gives one of the others.
Scalar: TypeAlias = Union["Symbol", complex, np.number, np.bool_]
_Number = TypeVar("_Number", bound=Scalar)


class _OfNumpy:
    """An attribute that Python's own numbers lack. The tracer may still read it."""

    def __init__(self, read: Callable[..., object]) -> None:
        self._read = read

    def __get__(self, symbol: "Symbol", owner: type | None = None) -> Any:
        if symbol.type in NATIVE and MARK in sys._getframe(1).f_builtins:
            raise AttributeError  # which `__getattr__` then words
        return self._read(symbol)


class Symbol(Numeric, Typed):
    """Where its type differs from point to point, `native` is true where that is Python's own."""

    __slots__ = ("native", "term")
    __iter__ = None
    shape, ndim, size = (_OfNumpy(lambda _, fixed=fixed: fixed) for fixed in ((), 0, 1))
    dtype = _OfNumpy(lambda self: np.dtype(self.type))
    stands_for = property(lambda self: self.type)

    def __init__(self, term: Term | Complex, type_: type, native: Term | None = None) -> None:
        self.term, self.type, self.native = term, type_, native

    @property
    def real(self) -> Scalar:
        return self._part("real") if kind_of(self) == "c" else unless_imaginary(self)

    @property
    def imag(self) -> Scalar:
        return self._part("imag") if kind_of(self) == "c" else unless_imaginary(self).type(0)

    def _part(self, name: str) -> Scalar:
        return typed(getattr(self.term, name), type(self.type(0).real))

    item = tolist = _OfNumpy(lambda self: lambda: as_native(self))

    def __getitem__(self, key: object) -> Any:
        if self.type in NATIVE:
            raise wrong_type(self, TypeError(f"{self.type.__name__!r} is not subscriptable"))
        if type(key) in (int, slice):
            raise wrong_type(self, IndexError("invalid index to scalar variable"))
        return Numeric.dispatch(np.array, self)[key]

    def is_integer(self) -> Scalar:
        return typed(term_of(self) - term_of(self).apply(Op.RINT) == 0, bool)

    def __bool__(self) -> bool:
        return current().decide(term_of(cast(self, bool)))

    def __index__(self) -> int:
        if kind_of(self) not in "bi":
            message = f"{self.type.__name__!r} cannot be interpreted as an integer"
            raise wrong_type(self, TypeError(message))
        return int(settled(self))

    def __hash__(self) -> int:
        return hash(settled(self))

    def __float__(self) -> NoReturn:
        advice = "Write that step with NumPy's or math's functions"
        refuse("a value that depends on x goes to code that needs a plain number", advice)

    __int__ = __complex__ = __float__

    def __format__(self, specification: str = "") -> str:
        note_text()
        return "?"

    __repr__ = __str__ = __format__

    def __round__(self, digits: int | None = None) -> Scalar:
        if digits is None:
            return cast(typed(term_of(self).apply(Op.RINT), float), int)
        if self.type is not float or not 0 < digits <= 22:
            return cast(self.round(digits), self.type if self.type is not bool else int)
        # Python rounds the exact decimal value, where NumPy rounds the rounded product.
        term, scale = term_of(self), 10.0**digits
        scaled = term * scale
        lost, nearest = term.apply(Op.FMA, scale, -scaled), scaled.apply(Op.RINT)
        seems_a_tie = (abs(scaled - nearest) == 0.5) & (lost != 0)
        whole = where(seems_a_tie, scaled + lost.graph.apply(Op.COPYSIGN, 0.5, lost), nearest)
        return typed(where(abs(scaled) < LARGEST_EXACT, whole / scale, term), float)

    def __copy__(self, memo: object = None) -> "Symbol":
        return self

    __deepcopy__ = __copy__


def settled(symbol: Symbol) -> float:
    """A key or a count. Each value that it can have is one more way through the function."""
    return current().settle(term_of(symbol), whole=kind_of(symbol) in "bi")


def unless_imaginary(value: _Number) -> _Number:
    """`(-8.0) ** (1 / 3)` is NaN in lanes. In Python it is complex, with a size and two parts."""
    imaginary = current().imaginary
    if imaginary is not None and isinstance(value, Symbol) and kind_of(value) == "f":
        current().leave_to_python(imaginary & (term_of(value) != term_of(value)))
    return value


def is_scalar(value: object) -> TypeGuard[Scalar]:
    return type(value) in (Symbol, float) or isinstance(value, NUMBERS)


def term_of(value: Any) -> Term:
    if isinstance(value, Symbol) and isinstance(value.term, Term):
        return value.term
    if isinstance(value, Symbol) or kind_of(value) == "c":
        refuse("a complex number is used as a real one", "Take its .real, or its abs()")
    try:
        return current().graph.term(float(value))
    except OverflowError:
        refuse("a whole number is too large for a float", "Rescale it")


def complex_of(value: Scalar) -> Complex:
    return Complex(term_of(value.real), term_of(value.imag))


def typed(term: Term | Complex, type_: type) -> Scalar:
    """A symbol, or a plain number if the term is a constant."""
    if isinstance(term, Term) and (value := term.value) is not None and math.isfinite(value):
        return type_(value)
    if kind_of_type(type_) in "fc" and type_ not in (float, complex, np.float64, np.complex128):
        refuse(f"it computes in {type_.__name__}", "Use float64, the default")
    return Symbol(term, type_)


def cast(value: Any, type_: type) -> Scalar:
    if not isinstance(value, Symbol):
        return value if type_of(value) is type_ else type_(value)
    if value.type is type_:
        return value if value.native is None else Symbol(value.term, type_)
    wanted, given = kind_of_type(type_), kind_of(value)
    if wanted == "c":
        return typed(complex_of(value), type_)
    if wanted == "b" and isinstance(value.term, Complex):
        return typed(value.term.real.truth() | value.term.imag.truth(), type_)
    term = term_of(value)
    if wanted == "i" and given == "f":
        if term.node.operation not in (Op.FLOOR, Op.CEIL, Op.RINT, Op.TRUNC):
            term = term.apply(Op.TRUNC)
        term += 0.0  # a whole number is never -0
    if wanted == "i" and given != "b":
        term = _fitted(term, type_, given)
    return typed(term.truth() if wanted == "b" else term, type_)


def as_native(value: Scalar) -> Scalar:
    return cast(value, native_type(type_of(value)))


def _fitted(whole: Term, type_: type, given: str) -> Term:
    """What becomes of a number that the type of whole number cannot hold."""
    trace = current()
    if type_ is int:
        if given == "f" and not trace.ranges.is_finite(whole):
            trace.raise_rarely(lambda: ~(abs(whole) < math.inf))
        return whole
    if given == "f" and type_ is np.int64 and not trace.ranges.is_within(whole, -_WIDEST, _WIDEST):
        # The processor decides these, and they are often computed only to be masked.
        undefined, low, high = np.array([math.nan, -math.inf, math.inf]).astype(type_).tolist()
        outside = where(whole > 0, high, where(whole < 0, low, undefined))
        return where(abs(whole) < _WIDEST, whole, outside)
    if given == "f" and type_ is not np.int64 and not trace.ranges.is_finite(whole):
        trace.leave_to_python(whole != whole)
    return whole if type_ is np.int64 else unless_it_wraps(whole, type_)


def unless_it_wraps(whole: Term, type_: type) -> Term:
    limits = np.iinfo(type_)
    least, most = current().ranges.of(whole)
    if not limits.min <= least <= most <= limits.max:
        current().leave_to_python((whole < limits.min) | (whole >= limits.max + 1))
    return whole
