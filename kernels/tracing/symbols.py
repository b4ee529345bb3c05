"""A number that depends on x. It knows which type Python or NumPy would give it.

The type matters: `True + True` is 2 in Python and True in NumPy, only a whole number can be an
index, and only Python's own floats raise on division by zero.
"""

import functools
import math
import numbers
import operator
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

import numpy as np

from swarmsweep.kernels.tracing.arithmetic import REAL_FORMS
from swarmsweep.kernels.tracing.complexes import COMPLEX_FORMS, Complex
from swarmsweep.kernels.tracing.graph import Term, where
from swarmsweep.kernels.tracing.numeric import BINARY, UNARY, Numeric
from swarmsweep.kernels.tracing.state import (
    MARK,
    NO_FORM_ADVICE,
    TYPES,
    Untraceable,
    current,
    genuine,
    inside_try,
    refuse,
    users_place,
)

NUMBERS = (numbers.Number, np.bool_)
_NATIVE = (bool, int, float, complex)
_LARGEST_EXACT, _WIDEST = 2.0**53, 2.0**63
_LOGIC = {"bitwise_and": "logical_and", "bitwise_or": "logical_or", "bitwise_xor": "logical_xor"}
_DIVISIONS = ("divide", "floor_divide", "remainder")
_MAY_GIVE_MINUS_ZERO = ("multiply", "negative", "fmod", *_DIVISIONS)
_MAY_WRAP = ("add", "subtract", "multiply", "negative", "power", "square", "left_shift")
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
        if symbol.type in _NATIVE and MARK in sys._getframe(1).f_builtins:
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
        return self._part("real") if kind_of(self.type) == "c" else _unless_imaginary(self)

    @property
    def imag(self) -> Any:
        return self._part("imag") if kind_of(self.type) == "c" else _unless_imaginary(self).type(0)

    def _part(self, name: str) -> Any:
        return typed(getattr(self.term, name), type(self.type(0).real))

    item = tolist = _OfNumpy(lambda self: lambda: cast(self, native_type(self.type)))

    def __getitem__(self, key: Any) -> Any:
        if self.type in _NATIVE:
            raise wrong_type(self, TypeError(f"{self.type.__name__!r} is not subscriptable"))
        if type(key) in (int, slice):
            raise wrong_type(self, IndexError("invalid index to scalar variable"))
        return Numeric.dispatch(np.array, self)[key]

    def is_integer(self) -> Any:
        return typed(self.term - self.term.apply("rint") == 0, bool)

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
            return cast(typed(self.term.apply("rint"), float), int)
        if self.type is not float or not 0 < digits <= 22:
            return cast(self.round(digits), self.type if self.type is not bool else int)
        # Python rounds the exact decimal value, where NumPy rounds the rounded product.
        scale = 10.0**digits
        scaled = self.term * scale
        lost, nearest = self.term.apply("fma", scale, -scaled), scaled.apply("rint")
        seems_a_tie = (abs(scaled - nearest) == 0.5) & (lost != 0)
        whole = where(seems_a_tie, scaled + lost.graph.apply("copysign", 0.5, lost), nearest)
        return typed(where(abs(scaled) < _LARGEST_EXACT, whole / scale, self.term), float)

    def __copy__(self, memo: Any = None) -> "Symbol":
        return self

    __deepcopy__ = __copy__


def wrong_type(value: Any, error: Exception) -> Exception:
    """An error that is Python's too, unless the value has another type at some points."""
    return genuine(error) if getattr(value, "native", None) is None else error


def _unless_imaginary(symbol: Symbol) -> Symbol:
    """Python makes a complex number of `(-8.0) ** (1 / 3)`, and lanes NaN. Its parts are not."""
    if (imaginary := current().imaginary) is not None and kind_of(symbol.type) == "f":
        current().leave_to_python(imaginary & (symbol.term != symbol.term))
    return symbol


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
        if term.node.operation not in ("floor", "ceil", "rint", "trunc"):
            term = term.apply("trunc")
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
    return whole if type_ is np.int64 else _unless_it_wraps(whole, type_)


def _unless_it_wraps(whole: Term, type_: type) -> Term:
    limits = np.iinfo(type_)
    least, most = current().ranges.of(whole)
    if not limits.min <= least <= most <= limits.max:
        current().leave_to_python((whole < limits.min) | (whole > limits.max))
    return whole


@functools.cache
def result_type(function: Callable[..., Any], *types: type) -> type:
    """What the real function gives for these types. It raises where they do not suit it."""
    with np.errstate(all="ignore"):
        return type(function(*(kind(1) for kind in types)))


@functools.cache
def common_type(*types: type) -> type:
    """One that holds a value of any of them."""
    native = max(map(native_type, types), key=_NATIVE.index)
    from_numpy = any(issubclass(kind, np.generic) for kind in types)
    return np.dtype(native).type if from_numpy else native


def _where_native(value: Any) -> Term:
    native: Term | None = getattr(value, "native", None)
    return current().graph.term(type_of(value) in _NATIVE) if native is None else native


def _is_mixed(value: Any) -> bool:
    return isinstance(value, Symbol) and value.native is not None


def _keeps_types(type_: type) -> bool:
    return type_ is np.bool_ or TYPES in current().unmerged


def with_either_type(
    result: Any, condition: Callable[[], Term], chosen: Any, otherwise: Any
) -> Any:
    """Note which type a choice has where, if that can matter: `max(0.0, x[0])` may be a float."""
    differs = type_of(chosen) is not type_of(otherwise) or _is_mixed(chosen) or _is_mixed(otherwise)
    if differs and isinstance(result, Symbol) and _keeps_types(result.type):
        result.native = where(condition(), _where_native(chosen), _where_native(otherwise))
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
            if isinstance(operand, Symbol):
                _unless_imaginary(operand)
    terms = [complex_of(operand) if "c" in kinds else term_of(operand) for operand in operands]
    result = forms[name](*terms)
    if kind_of(type_) == "i":
        result = _as_whole(name, terms, result, type_)
    return typed(result.truth() if kind_of(type_) == "b" else result, type_)


def _as_whole(name: str, terms: list[Any], result: Term, type_: type) -> Term:
    if name in ("fmod", *_DIVISIONS):
        # Past this a double has lost the last digits, which are all that a remainder keeps.
        current().fail_when(abs(terms[0]) > _LARGEST_EXACT)
        if type_ is not int:
            result = where(terms[1] == 0, 0.0, result)
    if name == "reciprocal":
        result = result.apply("trunc")
    if name in ("power", "left_shift", "right_shift") and current().ranges.of(terms[1])[0] < 0:
        current().raise_unless_ieee(lambda: [(terms[1] < 0, ValueError())], rare=True)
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


def _operate(function: Callable[..., Any], name: str, operands: list[Any]) -> Any:
    """One of Python's operators, on scalars."""
    type_ = result_type(function, *map(type_of, operands))
    if name == "power" and type_ is int and current().ranges.of(term_of(operands[1]))[0] < 0:
        type_ = float
    result = compute(name, operands, type_)
    is_mixed = any(map(_is_mixed, operands)) and _keeps_types(type_)
    if is_mixed or (type_ in _NATIVE and name in (*_DIVISIONS, "power")):
        native = functools.reduce(operator.and_, map(_where_native, operands))
        if is_mixed and isinstance(result, Symbol):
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
    if name not in (*_DIVISIONS, "power"):
        return
    if kind == "c":
        trace.raise_unless_ieee(lambda: [(term_of(~np.isfinite(result)), ValueError())], rare=True)
        return
    first, second = map(term_of, operands)

    def errors() -> Iterator[tuple[Term, Exception]]:
        by_zero = (first == 0) & (second < 0) if name == "power" else second == 0
        yield native & by_zero, ZeroDivisionError("division by zero")
        if name == "power" and kind == "f":
            are_finite = (abs(first) < math.inf) & (abs(second) < math.inf)
            overflows = are_finite & (abs(term_of(result)) == math.inf)
            yield native & overflows, OverflowError("out of range")

    trace.raise_unless_ieee(errors, rare=native.value is None)
    is_whole = kind_of(type_of(operands[1])) != "f" or (second.value or 0.5) % 1 == 0
    if name == "power" and not is_whole and trace.ranges.of(first)[0] < 0:
        turns = (
            trace.condition(trace.ways) & native & (first < 0) & (second != second.apply("rint"))
        )
        trace.imaginary = turns if trace.imaginary is None else trace.imaginary | turns


def _binary(function: Callable[..., Any], ufunc: np.ufunc, swapped: bool) -> Callable[..., Any]:
    def apply(symbol: Symbol, other: Any) -> Any:
        operands = [other, symbol] if swapped else [symbol, other]
        if is_scalar(other):
            return _operate(function, ufunc.__name__, operands)
        is_sequence = isinstance(other, list | tuple)
        repeats = function is operator.mul and kind_of(symbol.type) == "i"
        if is_sequence and (symbol.type in _NATIVE or repeats):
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
