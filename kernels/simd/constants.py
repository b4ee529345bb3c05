"""Constants and polynomial coefficients, worked out in exact or 60-digit arithmetic.

Nothing here calls the C library, so every machine finds the same numbers.
"""

import decimal
import functools
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

DIGITS = decimal.Context(prec=60)
_PI_BITS = 1400  # enough to reduce the largest double by π/2
_SERIES_TERMS = 32


def _scaled_arctangent_of_inverse(n: int) -> int:
    total, power, k = 0, (1 << _PI_BITS) // n, 0
    while power:
        total += (-1) ** k * (power // (2 * k + 1))
        power, k = power // (n * n), k + 1
    return total


# Machin's formula.
PI = Fraction(
    16 * _scaled_arctangent_of_inverse(5) - 4 * _scaled_arctangent_of_inverse(239), 1 << _PI_BITS
)
LN2, LN10 = (Fraction(DIGITS.ln(n)) for n in (2, 10))


def as_decimal(number: Fraction) -> Decimal:
    return DIGITS.divide(number.numerator, number.denominator)


def as_doubles(number: Fraction, count: int) -> list[float]:
    """Doubles that add up to the number, each holding what those before it miss."""
    parts = []
    for _ in range(count):
        parts.append(float(number))
        number -= Fraction(parts[-1])
    return parts


@functools.cache
def fit_series(
    term: Callable[[int], Fraction], low: float, high: float, count: int, first: int = 0
) -> list[float]:
    """`count` coefficients of a polynomial that is near to the best on [low, high].

    The power series has `term(first + k)` for its kth coefficient. Its highest powers are removed
    one by one, each by taking away a Chebyshev polynomial, which is Lanczos's economisation.
    """
    with decimal.localcontext(DIGITS):
        width = Decimal(high) - Decimal(low)
        slope, intercept = 2 / width, -(Decimal(high) + Decimal(low)) / width
        chebyshev = [[Decimal(1)], [intercept, slope]]
        while len(chebyshev) < _SERIES_TERMS:
            last, previous = chebyshev[-1], [*chebyshev[-2], Decimal(0), Decimal(0)]
            triples = zip([*last, Decimal(0)], [Decimal(0), *last], previous, strict=True)
            chebyshev.append([2 * (intercept * a + slope * b) - c for a, b, c in triples])
        series = [as_decimal(term(first + k)) for k in range(_SERIES_TERMS)]
        while len(series) > count:
            top = chebyshev[len(series) - 1]
            share = series[-1] / top[-1]
            series = [a - share * b for a, b in zip(series[:-1], top[:-1], strict=True)]
    return [float(term) for term in series]
