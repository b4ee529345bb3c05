"""Element-wise functions of complex numbers, as operations on their two parts."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from swarmsweep.kernels.tracing.graph import Term, where
from swarmsweep.kernels.tracing.operations import Op

_LONGEST_PRODUCT = 100  # as in Python and NumPy


@dataclass(frozen=True, eq=False)
class Complex:
    real: Term
    imag: Term

    def __add__(self, other: "Complex") -> "Complex":
        return Complex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: "Complex") -> "Complex":
        return Complex(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: "Complex") -> "Complex":
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return Complex(a * c - b * d, a * d + b * c)

    def __truediv__(self, other: "Complex") -> "Complex":
        """Smith's method, which does not overflow by squaring the divisor."""
        flat = abs(other.real) >= abs(other.imag)
        larger, smaller = where(flat, other.real, other.imag), where(flat, other.imag, other.real)
        a, b = where(flat, self.real, self.imag), where(flat, self.imag, self.real)
        ratio = smaller / larger
        size = larger + smaller * ratio
        imag = (b - a * ratio) / size
        by_zero = (other.real == 0) & (other.imag == 0)  # which NumPy does to each part
        return Complex(
            where(by_zero, self.real * math.inf, (a + b * ratio) / size),
            where(by_zero, self.imag * math.inf, where(flat, imag, -imag)),
        )

    def __abs__(self) -> Term:
        return self.real.apply(Op.HYPOT, self.imag)

    def constant(self, number: complex) -> "Complex":
        graph = self.real.graph
        return Complex(graph.term(number.real), graph.term(number.imag))


_Factor = TypeVar("_Factor", Term, Complex)


def whole_power(base: _Factor, exponent: int) -> _Factor:
    """By repeated squaring, for an exponent of 1 or more."""
    while not exponent & 1:
        base, exponent = base * base, exponent >> 1
    result = base
    while exponent := exponent >> 1:
        base = base * base
        result = result * base if exponent & 1 else result
    return result


def _exp(z: Complex) -> Complex:
    size = z.real.apply(Op.EXP)
    return Complex(size * z.imag.apply(Op.COS), size * z.imag.apply(Op.SIN))


def _log(z: Complex) -> Complex:
    return Complex(abs(z).apply(Op.LOG), z.imag.apply(Op.ATAN2, z.real))


def _sqrt(z: Complex) -> Complex:
    larger = (0.5 * abs(z.real) + 0.5 * abs(z)).apply(Op.SQRT)
    smaller = where(larger == 0, 0.0, abs(z.imag) / (2 * larger))
    left = z.real < 0
    imag = where(left, larger, smaller).apply(Op.COPYSIGN, z.imag)
    return Complex(where(left, smaller, larger), imag)


def _power(z: Complex, exponent: Complex) -> Complex:
    n = exponent.real.value if exponent.imag.value == 0 else None
    if n == 0:
        return z.constant(1)
    if n is not None and abs(n) <= _LONGEST_PRODUCT and n % 1 == 0:
        product = whole_power(z, int(abs(n)))
        return product if n > 0 else z.constant(1) / product
    result, zero = _exp(exponent * _log(z)), (abs(z) == 0) & (exponent.real > 0)
    return Complex(where(zero, 0.0, result.real), where(zero, 0.0, result.imag))


def _sinh(z: Complex) -> Complex:
    a, b = z.real, z.imag
    return Complex(a.apply(Op.SINH) * b.apply(Op.COS), a.apply(Op.COSH) * b.apply(Op.SIN))


def _cosh(z: Complex) -> Complex:
    a, b = z.real, z.imag
    return Complex(a.apply(Op.COSH) * b.apply(Op.COS), a.apply(Op.SINH) * b.apply(Op.SIN))


def _tanh(z: Complex) -> Complex:
    """By the sum formula, whose parts do not overflow."""
    a, b = z.real.apply(Op.TANH), z.imag.apply(Op.TAN)
    return Complex(a, b) / Complex(a.graph.term(1.0), a * b)


def _times_i(z: Complex) -> Complex:
    return Complex(-z.imag, z.real)


def _over_i(z: Complex) -> Complex:
    return Complex(z.imag, -z.real)


# By the name of the ufunc.
COMPLEX_FORMS: dict[str, Callable[..., Term | Complex]] = {
    "add": Complex.__add__,
    "subtract": Complex.__sub__,
    "multiply": Complex.__mul__,
    "divide": Complex.__truediv__,
    "power": _power,
    "square": lambda z: z * z,
    "reciprocal": lambda z: z.constant(1) / z,
    "negative": lambda z: Complex(-z.real, -z.imag),
    "positive": lambda z: z,
    "conjugate": lambda z: Complex(z.real, -z.imag),
    "absolute": abs,
    "sqrt": _sqrt,
    "exp": _exp,
    "log": _log,
    "log10": lambda z: _log(z) / _log(z.constant(10)),
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": _tanh,
    "sin": lambda z: _over_i(_sinh(_times_i(z))),
    "cos": lambda z: _cosh(_times_i(z)),
    "tan": lambda z: _over_i(_tanh(_times_i(z))),
    "equal": lambda a, b: (a.real == b.real) & (a.imag == b.imag),
    "not_equal": lambda a, b: (a.real != b.real) | (a.imag != b.imag),
    "isnan": lambda z: (z.real != z.real) | (z.imag != z.imag),
    "isfinite": lambda z: abs(z) < math.inf,
}
