"""The circular functions and their inverses.

`sin` and `cos` take away a multiple of π, and need one polynomial. `tan` reduces its angle to
x = n π/2 + r, with |r| <= π/4 and r held as a pair. So do all three for huge angles, by a slower
reduction after Payne and Hanek (1983), which is as accurate for every double.
"""

import functools
import math
from collections.abc import Callable
from fractions import Fraction

from swarmsweep.kernels.simd.constants import PI, as_doubles, fit_series
from swarmsweep.kernels.simd.exponential import ROUNDER, safe_scale
from swarmsweep.kernels.simd.pairs import (
    Pair,
    as_pair,
    choose,
    exact_product,
    exact_sum,
    ordered_sum,
)
from swarmsweep.kernels.simd.values import Real, Word, bits_of, polynomial, rarely, where

_FIRST_HUGE_EXPONENT = 20
_HUGE_FOR_TAN, _HUGE_FOR_SINE = 2.0**_FIRST_HUGE_EXPONENT, 2.0**38
_LARGEST_R_SQUARED, _TAN_OF_AN_EIGHTH = 0.6169, 0.4143
_HALF_PI_SQUARED = 2.469  # with room for the rounding of x / π
_CHUNKS = 4


def _sine_term(k: int) -> Fraction:
    """Of (sin r - r) / r³, in powers of r²."""
    return Fraction((-1) ** (k + 1), math.factorial(2 * k + 3))


def _cosine_term(k: int) -> Fraction:
    """Of (cos r - 1 + r² / 2) / r⁴, in powers of r²."""
    return Fraction((-1) ** k, math.factorial(2 * k + 4))


def _arctangent_term(k: int) -> Fraction:
    """Of (atan u - u) / u³, in powers of u²."""
    return Fraction((-1) ** (k + 1), 2 * k + 3)


def _reduce(x: Real) -> tuple[Word, Pair]:
    """n, in the lowest bits of a word, and r."""
    first, rest = as_doubles(-PI / 2, 2)
    second = math.ldexp(round(math.ldexp(rest, 86)), -86)  # 33 bits, so n times it is exact
    third = float(-PI / 2 - Fraction(first) - Fraction(second))
    shifted = x.fma(float(2 / PI), ROUNDER)
    n = shifted - ROUNDER
    rough = n.fma(first, x)  # exact
    high = n.fma(second, rough)
    return shifted.bits(), Pair(high, n.fma(third, n.fma(second, rough - high)))


@functools.cache
def _quarter_turns_table() -> list[float]:
    """For each exponent, the quarter turns in a unit of the last place, modulo 4, as doubles."""
    bits = 53 * _CHUNKS - 2  # after the point
    scaled = math.floor(2 / PI * 2 ** (1024 + bits))
    table = []
    for exponent in range(_FIRST_HUGE_EXPONENT, 1024):
        turns = scaled >> (1024 + 52 - exponent)
        for chunk in reversed(range(_CHUNKS)):
            table.append(math.ldexp((turns >> 53 * chunk) % 2**53, 53 * chunk - bits))
    return table


def _reduce_huge(x: Real) -> tuple[Word, Pair]:
    writer, bits = x.writer, abs(x).bits()
    row = ((bits >> 52).small_number() - 1023).clamp(_FIRST_HUGE_EXPONENT, 1023)
    table = writer.table("quarter_turns", _quarter_turns_table())
    start = (row - _FIRST_HUGE_EXPONENT) * _CHUNKS
    chunks = [writer.gather(writer.offset(table, k), start) for k in range(_CHUNKS)]
    units = ((bits & (2**52 - 1)) | bits_of(2.0**52)).as_real().copysign(x)
    first, second, third = (exact_product(units, chunk) for chunk in chunks[:3])
    within_a_turn = (0.25 * first.high).rint().fma(-4.0, first.high) + first.low  # exact
    total = exact_sum(within_a_turn, second.high)
    shifted = total.high + ROUNDER
    high, low = total.high - (shifted - ROUNDER), units.fma(chunks[3], third.low)
    for term in (total.low, second.low, third.high):
        step = exact_sum(high, term)
        high, low = step.high, low + step.low
    return shifted.bits(), exact_sum(high + (x - x), low) * (PI / 2)  # x - x is NaN for infinity


def sine_and_cosine_as_pairs(r: Pair) -> tuple[Pair, Pair]:
    """For |r| <= π/4."""
    square = r * r
    odd = fit_series(_sine_term, 0, _LARGEST_R_SQUARED, 8)
    even = polynomial(square.high, fit_series(_cosine_term, 0, _LARGEST_R_SQUARED, 7))
    odd_sum = as_pair(r.high.writer, _sine_term(0)) + square.high * polynomial(square.high, odd[1:])
    cosine = square.scaled(-0.5) + 1.0 + square.high * square.high * even
    return r + square * r * odd_sum, cosine


def _accurate_sine(quarters: Word, r: Pair) -> Real:
    sine, cosine = sine_and_cosine_as_pairs(r)
    value = choose(quarters.has_bit(0), cosine, sine).rounded()
    return where(quarters.has_bit(1), -value, value)


def _tangent(quarters: Word, r: Pair) -> Real:
    sine, cosine = sine_and_cosine_as_pairs(r)
    turned = quarters.has_bit(0)
    return (choose(turned, -cosine, sine) / choose(turned, sine, cosine)).rounded()


def _huge_sine(x: Real) -> Real:
    return _accurate_sine(*_reduce_huge(x))


def _huge_cosine(x: Real) -> Real:
    quarters, r = _reduce_huge(x)
    return _accurate_sine(quarters + 1, r)


def _huge_tangent(x: Real) -> Real:
    return _tangent(*_reduce_huge(x))


def _unless_huge(x: Real, usual: Real, huge: float, of_huge: Callable[[Real], Real]) -> Real:
    return rarely(abs(x) >= huge, lambda: x.writer.apart(of_huge, x), usual)


def _sine_after(x: Real, half_turns: Real, parity: Word) -> Real:
    """sin(x - π half_turns), negated if the parity is odd. That angle is within ±π/2."""
    r = x
    for part in as_doubles(-PI, 3):
        r = half_turns.fma(part, r)
    square = r * r
    tail = polynomial(square, fit_series(_sine_term, 0, _HALF_PI_SQUARED, 8, first=1))
    sine = r.fma(square.fma(float(_sine_term(0)), square * square * tail), r)
    sine = sine.clamp(-1, 1)  # rounding may overshoot, and 1 - sin² must not be negative
    return (sine.bits() ^ (parity << 63)).as_real()


def sin(x: Real) -> Real:
    shifted = x.fma(float(1 / PI), ROUNDER)
    usual = _sine_after(x, shifted - ROUNDER, shifted.bits())
    return where(x == 0, x, _unless_huge(x, usual, _HUGE_FOR_SINE, _huge_sine))  # -0 stays -0


def cos(x: Real) -> Real:
    shifted = x.fma(float(1 / PI), 0.5) + ROUNDER
    usual = _sine_after(x, shifted - ROUNDER - 0.5, shifted.bits())
    return _unless_huge(x, usual, _HUGE_FOR_SINE, _huge_cosine)


def tan(x: Real) -> Real:
    return where(x == 0, x, _unless_huge(x, _tangent(*_reduce(x)), _HUGE_FOR_TAN, _huge_tangent))


def _angle(rise: Pair, run: Pair) -> Pair:
    """From 0 to π, for rise >= 0. The larger side must be far from overflow and underflow."""
    backwards = run.high.sign_bit()
    run = choose(backwards, -run, run)
    steep = rise.high > run.high
    short, long = choose(steep, run, rise), choose(steep, rise, run)
    past_an_eighth = short.high > _TAN_OF_AN_EIGHTH * long.high
    u = choose(past_an_eighth, short - long, short) / choose(past_an_eighth, short + long, long)
    square = u.high * u.high
    tail = polynomial(square, fit_series(_arctangent_term, 0, _TAN_OF_AN_EIGHTH**2, 12))
    angle = ordered_sum(u.high, (square * u.high).fma(tail, (-square).fma(u.low, u.low)))
    angle = angle + choose(past_an_eighth, PI / 4, 0.0)
    angle = choose(steep, -angle + PI / 2, angle)
    return choose(backwards, -angle + PI, angle)


def atan2(y: Real, x: Real) -> Real:
    rise = abs(y)
    infinite = (rise == math.inf) | (abs(x) == math.inf)
    scale = safe_scale(where(rise > abs(x), rise, abs(x)))
    rise = where(infinite, where(rise == math.inf, 1.0, 0.0), rise * scale)
    run = where(infinite, where(abs(x) == math.inf, 1.0, 0.0), abs(x) * scale)
    run = where(rise == 0, 1.0, run).copysign(x)
    angle = _angle(Pair(rise), Pair(run)).rounded().copysign(y)
    slope = y / x  # scaling may have lost a slope this small
    angle = where((abs(slope) < 2.0**-60) & (x > 0), slope, angle)
    return where((x != x) | (y != y), math.nan, angle)


def atan(x: Real) -> Real:
    return atan2(x, x.writer.real(1.0))


def _other_side(x: Real) -> Pair:
    """√(1 - x²)."""
    return (exact_product(-x, x) + 1.0).sqrt()


def asin(x: Real) -> Real:
    return _angle(Pair(abs(x)), _other_side(x)).rounded().copysign(x)


def acos(x: Real) -> Real:
    return _angle(_other_side(x), Pair(x)).rounded()
