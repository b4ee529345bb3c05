"""A number that depends on x. It knows which type Python or NumPy would give it.

The type matters: `True + True` is 2 in Python and True in NumPy, only a whole number can be an
index, and only Python's own floats raise on division by zero.
"""

import functools
import math
import numbers
import sys
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import numpy as np

from swarmsweep.kernels.tracing.arithmetic import REAL_FORMS
from swarmsweep.kernels.tracing.complexes import COMPLEX_FORMS, Complex
from swarmsweep.kernels.tracing.graph import Term, where
from swarmsweep.kernels.tracing.numeric import Numeric
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.state import (
    HANDLERS,
    MARK,
    NO_FORM_ADVICE,
    Untraceable,
    current,
    genuine,
    inside_try,
    refuse,
    users_place,
)

NUMBERS = (numbers.Number, np.bool_)
NATIVE = (bool, int, float, complex)
_LARGEST_EXACT, _WIDEST = 2.0**53, 2.0**63
_LOGIC = {"bitwise_and": "logical_and", "bitwise_or": "logical_or", "bitwise_xor": "logical_xor"}
DIVISIONS = ("divide", "floor_divide", "remainder")
_MAY_GIVE_MINUS_ZERO = ("multiply", "negative", "fmod", *DIVISIONS)
_MAY_WRAP = (
    "add",
    "subtract",
    "multiply",
    "negative",
    "power",
    "square",
    "left_shift",
    "reciprocal",
)
_OF_COMPLEX_TOO = ("add", "subtract", "multiply", "divide", "power", "negative", "positive")


@functools.cache
def kind_of(type_: type) -> str:
    """As NumPy spells it: "b" for truth values, "i" whole, "f" real and "c" complex."""
    if issubclass(type_, bool | np.bool_):
        return "b"
    if issubclass(type_, numbers.Integral):
        return "i"
    return "c" if issubclass(type_, complex | np.complexfloating) else "f"


class _OfNumpy:
    """An attribute that Python's own numbers lack. The tracer may still read it."""

    def __init__(self, read: Callable[..., Any]) -> None:
        self._read = read

    def __get__(self, symbol: "Symbol", owner: Any = None) -> Any:
        if symbol.type in NATIVE and MARK in sys._getframe(1).f_builtins:
            raise AttributeError  # which `__getattr__` then words
        return self._read(symbol)


class Symbol(Numeric):
    """Where its type differs from point to point, `native` is true where that is Python's own."""

    __slots__ = ("native", "term", "type")
    __iter__ = None
    shape, ndim, size = (_OfNumpy(lambda _, fixed=fixed: fixed) for fixed in ((), 0, 1))
    dtype = _OfNumpy(lambda self: np.dtype(self.type))
    stands_for = property(lambda self: self.type)

    def __init__(self, term: Any, type_: type, native: Term | None = None) -> None:
        self.term, self.type, self.native = term, type_, native  # a Term, or a Complex

    @property
    def real(self) -> Any:
        return self._part("real") if kind_of(self.type) == "c" else unless_imaginary(self)

    @property
    def imag(self) -> Any:
        return self._part("imag") if kind_of(self.type) == "c" else unless_imaginary(self).type(0)

    def _part(self, name: str) -> Any:
        return typed(getattr(self.term, name), type(self.type(0).real))

    item = tolist = _OfNumpy(lambda self: lambda: cast(self, native_type(self.type)))

    def __getitem__(self, key: Any) -> Any:
        if self.type in NATIVE:
            raise wrong_type(self, TypeError(f"{self.type.__name__!r} is not subscriptable"))
        if type(key) in (int, slice):
            raise wrong_type(self, IndexError("invalid index to scalar variable"))
        return Numeric.dispatch(np.array, self)[key]

    def is_integer(self) -> Any:
        return typed(self.term - self.term.apply(Op.RINT) == 0, bool)

    def __bool__(self) -> bool:
        return current().decide(term_of(cast(self, bool)))

    def __index__(self) -> int:
        if kind_of(self.type) not in "bi":
            raise wrong_type(
                self, TypeError(f"{self.type.__name__!r} cannot be interpreted as an integer")
            )
        return int(current().settle(self.term, whole=True))

    def __hash__(self) -> int:
        return hash(current().settle(self.term, whole=kind_of(self.type) in "bi"))

    def __float__(self) -> NoReturn:
        refuse(
            "a value that depends on x goes to code that needs a plain number",
            "Write that step with NumPy's or math's functions",
        )

    __int__ = __complex__ = __float__

    def __format__(self, specification: str = "") -> str:
        advice = "Keep to numbers: round(value, digits) rounds one"
        reason = "a value that depends on x is turned into text"
        current().made_text = Untraceable(reason, advice, users_place())
        return "?"

    __repr__ = __str__ = __format__

    def __round__(self, digits: int | None = None) -> Any:
        if digits is None:
            return cast(typed(self.term.apply(Op.RINT), float), int)
        if self.type is not float or not 0 < digits <= 22:
            return cast(self.round(digits), self.type if self.type is not bool else int)
        # Python rounds the exact decimal value, where NumPy rounds the rounded product.
        scale = 10.0**digits
        scaled = self.term * scale
        lost, nearest = self.term.apply(Op.FMA, scale, -scaled), scaled.apply(Op.RINT)
        seems_a_tie = (abs(scaled - nearest) == 0.5) & (lost != 0)
        whole = where(seems_a_tie, scaled + lost.graph.apply(Op.COPYSIGN, 0.5, lost), nearest)
        return typed(where(abs(scaled) < _LARGEST_EXACT, whole / scale, self.term), float)

    def __copy__(self, memo: Any = None) -> "Symbol":
        return self

    __deepcopy__ = __copy__


def wrong_type(value: Any, error: Exception) -> Exception:
    """An error that is Python's too, unless the value has another type at some points."""
    return genuine(error) if getattr(value, "native", None) is None else error


def unless_imaginary(value: Any) -> Any:
    """`(-8.0) ** (1 / 3)` is NaN in lanes. In Python it is complex, with a size and two parts."""
    imaginary = current().imaginary
    if imaginary is not None and isinstance(value, Symbol) and kind_of(value.type) == "f":
        current().leave_to_python(imaginary & (value.term != value.term))
    return value


def is_scalar(value: Any) -> bool:
    return type(value) in (Symbol, float) or isinstance(value, NUMBERS)


def type_of(value: Any) -> type:
    return value.type if isinstance(value, Symbol) else type(value)


def native_type(type_: type) -> type:
    return {"b": bool, "i": int, "f": float, "c": complex}[kind_of(type_)]


def term_of(value: Any) -> Term:
    if kind_of(type_of(value)) == "c":
        refuse("a complex number is used as a real one", "Take its .real, or its abs()")
    if isinstance(value, Symbol):
        return value.term
    try:
        return current().graph.term(float(value))
    except OverflowError:
        refuse("a whole number is too large for a float", "Rescale it")


def complex_of(value: Any) -> Complex:
    return Complex(term_of(value.real), term_of(value.imag))


def typed(term: Any, type_: type) -> Any:
    """A symbol, or a plain number if the term is a constant."""
    if isinstance(term, Term) and (value := term.value) is not None and math.isfinite(value):
        return type_(value)
    if kind_of(type_) in "fc" and type_ not in (float, complex, np.float64, np.complex128):
        refuse(f"it computes in {type_.__name__}", "Use float64, the default")
    return Symbol(term, type_)


def cast(value: Any, type_: type) -> Any:
    if not isinstance(value, Symbol):
        return value if type(value) is type_ else type_(value)
    if value.type is type_:
        return value if value.native is None else Symbol(value.term, type_)
    wanted, given = kind_of(type_), kind_of(value.type)
    if wanted == "c":
        return typed(complex_of(value), type_)
    if wanted == "b" and given == "c":
        return typed(value.term.real.truth() | value.term.imag.truth(), type_)
    term = term_of(value)
    if wanted == "i" and given == "f":
        if term.node.operation not in (Op.FLOOR, Op.CEIL, Op.RINT, Op.TRUNC):
            term = term.apply(Op.TRUNC)
        term += 0.0  # a whole number is never -0
    if wanted == "i" and given != "b":
        term = _fitted(term, type_, given)
    return typed(term.truth() if wanted == "b" else term, type_)


def _fitted(whole: Term, type_: type, given: str) -> Term:
    """What becomes of a number that the type of whole number cannot hold."""
    trace = current()
    if type_ is int:
        if given == "f" and not trace.ranges.is_finite(whole):
            trace.raise_unless_ieee(lambda: [(~(abs(whole) < math.inf), ValueError())], rare=True)
        return whole
    if given == "f" and type_ is np.int64 and not trace.ranges.is_within(whole, -_WIDEST, _WIDEST):
        # The processor decides these, and they are often computed only to be masked.
        undefined, low, high = np.array([math.nan, -math.inf, math.inf]).astype(type_).tolist()
        outside = where(whole > 0, high, where(whole < 0, low, undefined))
        return where(abs(whole) < _WIDEST, whole, outside)
    if given == "f" and type_ is not np.int64 and not trace.ranges.is_finite(whole):
        trace.leave_to_python(whole != whole)
    return whole if type_ is np.int64 else _unless_it_wraps(whole, type_)


def _unless_it_wraps(whole: Term, type_: type) -> Term:
    limits = np.iinfo(type_)
    least, most = current().ranges.of(whole)
    if not limits.min <= least <= most <= limits.max:
        current().leave_to_python((whole < limits.min) | (whole >= limits.max + 1))
    return whole


@functools.cache
def result_type(function: Callable[..., Any], *types: type) -> type:
    """What the real function gives for these types. It raises where they do not suit it."""
    with np.errstate(all="ignore"):
        return type(function(*(kind(1) for kind in types)))


@functools.cache
def common_type(*types: type) -> type:
    """One that holds a value of any of them."""
    native = max(map(native_type, types), key=NATIVE.index)
    from_numpy = any(issubclass(kind, np.generic) for kind in types)
    return np.dtype(native).type if from_numpy else native


def where_native(value: Any) -> Term:
    native: Term | None = getattr(value, "native", None)
    return current().graph.term(type_of(value) in NATIVE) if native is None else native


def is_mixed(value: Any) -> bool:
    return isinstance(value, Symbol) and value.native is not None


def keeps_types(type_: type) -> bool:
    return type_ is np.bool_ or HANDLERS in current().unmerged


def with_either_type(
    result: Any, condition: Callable[[], Term], chosen: Any, otherwise: Any
) -> Any:
    """Note which type a choice has where, if that can matter: `max(0.0, x[0])` may be a float."""
    differs = type_of(chosen) is not type_of(otherwise) or is_mixed(chosen) or is_mixed(otherwise)
    if differs and isinstance(result, Symbol) and keeps_types(result.type):
        result.native = where(condition(), where_native(chosen), where_native(otherwise))
    return result


def select(condition: Term, chosen: Any, otherwise: Any) -> Any:
    type_ = common_type(type_of(chosen), type_of(otherwise))
    if kind_of(type_) != "c":
        result = typed(where(condition, term_of(chosen), term_of(otherwise)), type_)
        return with_either_type(result, lambda: condition, chosen, otherwise)
    a, b = complex_of(chosen), complex_of(otherwise)
    return typed(Complex(where(condition, a.real, b.real), where(condition, a.imag, b.imag)), type_)


def compute(name: str, operands: Sequence[Any], type_: type) -> Any:
    """The ufunc of this name, on scalars of which some are symbols."""
    kinds = [kind_of(type_of(operand)) for operand in operands]
    forms = COMPLEX_FORMS if "c" in kinds else REAL_FORMS
    if name in _LOGIC or name == "invert":
        return _bitwise(name, [term_of(operand) for operand in operands], type_)
    if name not in forms:
        refuse(
            f"{name}{' of a complex number' if 'c' in kinds else ''} has no form in lanes",
            NO_FORM_ADVICE,
        )
    if current().imaginary is not None and name not in _OF_COMPLEX_TOO:
        for operand in operands if name == "absolute" or inside_try() else ():
            unless_imaginary(operand)
    terms = [complex_of(operand) if "c" in kinds else term_of(operand) for operand in operands]
    result = forms[name](*terms)
    if kind_of(type_) == "i":
        result = _as_whole(name, terms, result, type_)
    return typed(result.truth() if kind_of(type_) == "b" else result, type_)


def _as_whole(name: str, terms: list[Any], result: Term, type_: type) -> Term:
    if name in ("fmod", *DIVISIONS):
        # Past this a double has lost the last digits, which are all that a remainder keeps.
        current().fail_when(abs(terms[0]) > _LARGEST_EXACT)
        if type_ is not int:
            result = where(terms[1] == 0, 0.0, result)
    if name == "reciprocal":
        result = result.apply(Op.TRUNC)
    if name in ("power", "left_shift", "right_shift") and current().ranges.of(terms[1])[0] < 0:
        if type_ is int or name == "power":
            current().raise_unless_ieee(lambda: [(terms[1] < 0, ValueError())], rare=True)
        else:
            current().leave_to_python(terms[1] < 0)
    if name in _MAY_WRAP and type_ is not int:
        _unless_it_wraps(result, type_)
    return result + 0.0 if name in _MAY_GIVE_MINUS_ZERO else result


def _bitwise(name: str, terms: list[Term], type_: type) -> Any:
    if kind_of(type_) == "b":
        return typed(REAL_FORMS[_LOGIC.get(name, "logical_not")](*terms), type_)
    if name == "invert":
        return cast(typed(-1 - terms[0], int), type_)
    mask = terms[1].value
    if name != "bitwise_and" or mask is None or mask < 0 or int(mask) & (int(mask) + 1):
        refuse("it works on the bits of a whole number", "Use // and % instead")
    return compute("remainder", [typed(terms[0], type_), int(mask) + 1], type_)
