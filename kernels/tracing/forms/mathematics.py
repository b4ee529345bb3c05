"""Python's `math` and `cmath`, for symbols."""

import cmath
import functools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.arrays import Array
from swarmsweep.kernels.tracing.graph import Term, where
from swarmsweep.kernels.tracing.handlers import Function, plainly
from swarmsweep.kernels.tracing.numeric import holds_symbols
from swarmsweep.kernels.tracing.operators import compute
from swarmsweep.kernels.tracing.state import current
from swarmsweep.kernels.tracing.symbols import Scalar, Symbol, cast, term_of, typed

_OVERFLOWING = ("exp", "exp2", "expm1", "sinh", "cosh", "gamma", "gammaln", "power", "ldexp")
_NEVER_RAISING = ("radians", "degrees", "fabs", "cbrt", "tanh", "erf", "erfc", "arctan", "arctan2")
_ROUNDING = 1e-12  # of a sum


def as_scalar(value: object) -> Any:
    return value.item() if isinstance(value, Array) and value.size == 1 else value


def _real(name: str) -> Callable[..., Scalar]:
    def apply(*operands: Scalar) -> Scalar:
        result = compute(name, operands, float)
        if name not in _NEVER_RAISING:
            current().raise_unless_ieee(lambda: _errors(name, operands, term_of(result)))
        return result

    return apply


def _errors(name: str, operands: Sequence[Scalar], value: Term) -> Iterator[tuple[Term, Exception]]:
    """`math` raises where IEEE makes NaN or an infinity of numbers that are neither."""
    if current().ranges.is_finite(value):
        return
    first, last = term_of(operands[0]), term_of(operands[-1])
    undefined = (value != value) & (first == first) & (last == last)
    infinite = (abs(first) < math.inf) & (abs(last) < math.inf) & (abs(value) == math.inf)
    if name not in _OVERFLOWING:
        undefined |= infinite
    elif name in ("gamma", "gammaln", "power"):  # at a pole
        undefined |= infinite & (first == 0 if name == "power" else first <= 0)
    yield undefined, ValueError("math domain error")
    if name in _OVERFLOWING:
        yield infinite, OverflowError("math range error")


def _complex(name: str, z: Scalar) -> Scalar:
    result = compute(name, [cast(z, complex)], complex)
    current().raise_rarely(lambda: term_of(~np.isfinite(result)))
    return result


def _two_sum(a: Term, b: Term) -> tuple[Term, Term]:
    """The rounded sum, and exactly what it lacks (Knuth)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def _fsum(items: list[Scalar]) -> Scalar:
    """The plain sum where that is right but for rounding, and elsewhere one of twice the digits."""
    trace, plain, lost, lost_again = current(), term_of(0), term_of(0), term_of(0)
    for item in items:
        plain, error = _two_sum(plain, term_of(item))
        lost, error = _two_sum(lost, error)
        lost_again += abs(error)
    allowed = _ROUNDING * abs(plain + lost)
    trace.raise_rarely(lambda: ~(abs(plain) < math.inf))
    trace.leave_to_python(lost_again > allowed)
    return typed(where(abs(lost) > allowed, plain + lost, plain), float)


def _whole(name: str) -> Callable[[Scalar], Scalar]:
    return lambda x: cast(compute(name, [x], float), int)


def _test(name: str) -> Callable[[Scalar], Scalar]:
    return lambda x: compute(name, [x], bool)


def _isclose(a: Any, b: Any, *, rel_tol: float = 1e-9, abs_tol: float = 0.0) -> Scalar:
    allowed = np.maximum(rel_tol * np.maximum(abs(a), abs(b)), abs_tol)
    return cast((a == b) | ((abs(a - b) <= allowed) & (abs(a - b) < math.inf)), bool)


def _hypot(*sides: Any) -> Scalar:
    length = np.hypot(*sides) if len(sides) == 2 else functools.reduce(np.hypot, sides, 0.0)
    return cast(length, float)


def _log(x: Scalar, *base: Scalar) -> Scalar:
    logs = [_real("log")(e) if isinstance(e, Symbol) else plainly(math.log, e) for e in (x, *base)]
    return logs[0] / logs[1] if base else logs[0]


_OF_COMPLEX = ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "sinh", "cosh", "tanh")
_OF_REAL = ("cbrt", "exp2", "expm1", "log2", "log1p", "erf", "erfc", "gamma")
_EXACT = ("fabs", "fmod", "copysign", "ldexp")
_INVERSES = ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")
_MATH: dict[str, Function] = {
    **{name: _real(name) for name in (*_OF_COMPLEX, *_OF_REAL, *_EXACT, "radians", "degrees")},
    **{f"a{name}": _real(f"arc{name}") for name in _INVERSES},
    **{name: _whole(name) for name in ("floor", "ceil", "trunc")},
    **{name: _test(name) for name in ("isnan", "isinf", "isfinite")},
    "pow": _real("power"),
    "lgamma": _real("gammaln"),
    "log": _log,
    "hypot": _hypot,
    "dist": lambda p, q: _hypot(*(a - b for a, b in zip(p, q, strict=True))),
    "isclose": _isclose,
    "fsum": _fsum,
}
_CMATH: dict[str, Callable[..., Any]] = {
    **{name: functools.partial(_complex, name) for name in _OF_COMPLEX},
    "phase": lambda z: cast(np.angle(z), float),
    "polar": lambda z: (cast(abs(z), float), cast(np.angle(z), float)),
    "rect": lambda r, phi: cast(r * np.exp(1j * phi), complex),
}


def _unless_plain(real: Function, symbolic: Function) -> Function:
    def apply(*arguments: Any, **options: object) -> object:
        given = list(map(list if real in (math.fsum, math.dist) else as_scalar, arguments))
        if holds_symbols(given):
            return symbolic(*given, **options)
        return plainly(real, *given, **options)

    return apply


MATHEMATICS = {
    getattr(module, name): _unless_plain(getattr(module, name), form)
    for module, forms in ((math, _MATH), (cmath, _CMATH))
    for name, form in forms.items()
}
