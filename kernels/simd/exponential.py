"""Exponentials, logarithms, powers and the hyperbolic functions.

    exp x = 2^n exp r            with x = n ln 2 + r, and |r| <= (ln 2) / 2
    log x = n ln 2 + 2 atanh s   with x = 2^n m, m near 1, and s = (m - 1) / (m + 1)

`exp` and `log` are the quick forms. The rest go through pairs, so a result that a double can hold,
such as 10 ** 2 or log10(1000), comes out exactly.
"""

import math
from fractions import Fraction

from swarmsweep.kernels.simd.constants import LN2, LN10, as_doubles, fit_series
from swarmsweep.kernels.simd.pairs import (
    Pair,
    as_pair,
    choose,
    exact_product,
    exact_sum,
    ordered_sum,
)
from swarmsweep.kernels.simd.values import Real, bits_of, polynomial, rarely, where

ROUNDER = 1.5 * 2**52  # adding this rounds to a whole number, and leaves it in the lowest bits
_LN2_HIGH, _LN2_LOW = as_doubles(LN2, 2)
_LN2_SHORT = round(LN2 * 2**42) / 2**42  # any exponent times this is exact
_PAST_ALL_DOUBLES = 760.0  # exp of this overflows, and exp of its negative is zero
_LARGEST_R, _LARGEST_S_SQUARED = 0.3467, 0.02944
_TINY = 2.0**-27  # below this, x² is lost beside 1


def _exp_term(k: int) -> Fraction:
    """Of (exp r - 1 - r) / r²."""
    return Fraction(1, math.factorial(k + 2))


def _log_term(k: int) -> Fraction:
    """Of (2 atanh s - 2 s) / s³, in powers of s²."""
    return Fraction(2, 2 * k + 3)


def _power_of_two(n: Real) -> Real:
    return ((n + (ROUNDER + 1023)).bits() << 52).as_real()


def times_power_of_two(x: Real, n: Real) -> Real:
    """In two steps, since 2^n alone may be past the doubles where the product is not."""
    half = n.fma(0.5, ROUNDER) - ROUNDER
    return x * _power_of_two(half) * _power_of_two(n - half)


def exp(x: Real) -> Real:
    x = x.clamp(-_PAST_ALL_DOUBLES, _PAST_ALL_DOUBLES)
    n = x.fma(float(1 / LN2), ROUNDER) - ROUNDER
    r = n.fma(-_LN2_LOW, n.fma(-_LN2_HIGH, x))
    tail = polynomial(r, fit_series(_exp_term, -_LARGEST_R, _LARGEST_R, 10))
    return times_power_of_two(1 + (r * r).fma(tail, r), n)


def split_exp(x: Pair) -> tuple[Real, Pair]:
    """n and p, such that exp x = 2^n (1 + p)."""
    high = x.high.clamp(-_PAST_ALL_DOUBLES, _PAST_ALL_DOUBLES)
    n = high.fma(float(1 / LN2), ROUNDER) - ROUNDER
    r, slip = n.fma(-_LN2_HIGH, high), n.fma(-_LN2_LOW, where(high == x.high, x.low, 0.0))
    square = exact_product(r, r)
    tail = polynomial(r, fit_series(_exp_term, -_LARGEST_R, _LARGEST_R, 10, first=1))
    head = ordered_sum(r, 0.5 * square.high)
    rest = (square.high * r).fma(tail, square.low.fma(0.5, head.low))
    return n, Pair(head.high, rest + slip.fma(head.high + rest, slip))


def exp_of_pair(x: Pair) -> Real:
    n, p = split_exp(x)
    total = ordered_sum(n.writer.real(1.0), p.high)
    return times_power_of_two(total.high + (total.low + p.low), n)


def exp2(x: Real) -> Real:
    return exp_of_pair(as_pair(x.writer, LN2) * x)


def _expm1_pair(x: Real) -> Pair:
    """For |x| up to a few hundred."""
    n, p = split_exp(Pair(x))
    scale = _power_of_two(n)
    return exact_sum(scale, -1.0) + p.scaled(scale)


def expm1(x: Real) -> Real:
    result = where(abs(x) < 100, _expm1_pair(x).rounded(), x.writer.apart(exp, x) - 1)
    return where(x == 0, x, result)


def _split_power_of_two(x: Real) -> tuple[Real, Real]:
    """n and m, such that x = 2^n m and √½ <= m < √2."""
    subnormal = x < 2.0**-1022
    least = bits_of(math.sqrt(0.5))
    shifted = where(subnormal, x * 2.0**54, x).bits() + (bits_of(1.0) - least)
    n = (shifted >> 52).small_number() - where(subnormal, 1023.0 + 54, 1023.0)
    return n, ((shifted & (2**52 - 1)) + least).as_real()


def _with_edges_of_log(x: Real, result: Real) -> Real:
    edge = where(x == 0, -math.inf, where(x < 0, math.nan, x))
    return where((x > 0) & (x < math.inf), result, edge)


def log(x: Real) -> Real:
    n, m = _split_power_of_two(x)
    f = m - 1
    s = f / (m + 1)
    square = s * s
    tail = square * polynomial(square, fit_series(_log_term, 0, _LARGEST_S_SQUARED, 7))
    # 2 s = f - s f, and f is exact, so the rounding of s reaches only the smaller term.
    log_m = s.fma(tail - f, f)
    return _with_edges_of_log(x, n.fma(_LN2_HIGH, n.fma(_LN2_LOW, log_m)))


def log_as_pair(x: Real) -> Pair:
    """To about 64 bits, for a positive and finite x."""
    n, m = _split_power_of_two(x)
    f = m - 1
    s = Pair(f) / ordered_sum(x.writer.real(2.0), f)
    square = s * s
    tail = polynomial(square.high, fit_series(_log_term, 0, _LARGEST_S_SQUARED, 9, first=1))
    two_thirds = as_pair(x.writer, _log_term(0))
    rest = square * s * ordered_sum(two_thirds.high, square.high.fma(tail, two_thirds.low))
    head = ordered_sum(n * _LN2_SHORT, s.high + s.high)
    total = ordered_sum(head.high, rest.high)
    small = s.low.fma(2.0, n.fma(float(LN2 - Fraction(_LN2_SHORT)), head.low))
    return Pair(total.high, total.low + (rest.low + small))


def log_of_pair(x: Pair) -> Pair:
    share = x.low / x.high
    return log_as_pair(x.high) + (-0.5 * share).fma(share, share)


def log2(x: Real) -> Real:
    return _with_edges_of_log(x, (log_as_pair(x) * (1 / LN2)).rounded())


def log10(x: Real) -> Real:
    return _with_edges_of_log(x, (log_as_pair(x) * (1 / LN10)).rounded())


def log1p(x: Real) -> Real:
    total = exact_sum(x, 1.0)
    return where(x == 0, x, _with_edges_of_log(total.high, log_of_pair(total).rounded()))


def power(x: Real, y: Real) -> Real:
    size = abs(x)
    usual = exp_of_pair(log_as_pair(size) * y)
    is_ordinary = (x > 0) & (x < math.inf) & (abs(y) < math.inf)
    return rarely(~is_ordinary, lambda: _edges_of_power(x, y, usual), usual)


def _edges_of_power(x: Real, y: Real, of_size: Real) -> Real:
    """As C's `pow` has them."""
    size, whole = abs(x), y.rint() == y
    is_ordinary = (size > 0) & (size < math.inf)
    limit = where((size > 1) ^ (y < 0), math.inf, 0.0)
    result = where(is_ordinary & (abs(y) < math.inf), of_size, where(size == 1, 1.0, limit))
    result = where(x.sign_bit() & whole & ((0.5 * y).rint() != 0.5 * y), -result, result)
    result = where((x != x) | (y != y) | ((x < 0) & is_ordinary & ~whole), math.nan, result)
    return where((x == 1) | (y == 0), 1.0, result)


def cbrt(x: Real) -> Real:
    size = abs(x)
    root = exp_of_pair(log_as_pair(size) * Fraction(1, 3))
    return where((size > 0) & (size < math.inf), root.copysign(x), x)


def safe_scale(size: Real) -> Real:
    """A power of two that brings `size` to where its square is an ordinary double."""
    return where(size > 2.0**400, 2.0**-600, where(size < 2.0**-400, 2.0**700, 1.0))


def hypot(x: Real, y: Real) -> Real:
    x, y = abs(x), abs(y)
    scale = safe_scale(where(x > y, x, y))
    a, b = x * scale, y * scale
    length = (exact_product(a, a) + exact_product(b, b)).sqrt().rounded() / scale
    return where((x == math.inf) | (y == math.inf), math.inf, length)


def _half_exp(x: Real, sign: float) -> Real:
    """(exp x + sign exp(-x)) / 2, for x >= 0."""
    n, p = split_exp(Pair(x))
    rising = p + 1.0
    falling = as_pair(x.writer, sign) / rising
    total = rising + falling.scaled(_power_of_two((-2 * n).clamp(-200, 0)))
    return times_power_of_two(total.rounded(), n - 1)


def sinh(x: Real) -> Real:
    return where(abs(x) < _TINY, x, _half_exp(abs(x), -1.0).copysign(x))


def cosh(x: Real) -> Real:
    return _half_exp(abs(x), 1.0)


def tanh(x: Real) -> Real:
    growth = _expm1_pair(2 * abs(x).clamp(0, 25))
    return where(abs(x) < _TINY, x, (growth / (growth + 2.0)).rounded().copysign(x))


def _log_of_sum_with_root(x: Real, shift: float) -> Real:
    """log(x + √(x² + shift)), for x >= 0."""
    huge = x > 1 / _TINY
    argument = choose(huge, x, (exact_product(x, x) + shift).sqrt() + x)
    result = (log_of_pair(argument) + choose(huge, LN2, 0.0)).rounded()
    return where(x < math.inf, result, x)


def asinh(x: Real) -> Real:
    return where(abs(x) < _TINY, x, _log_of_sum_with_root(abs(x), 1.0).copysign(x))


def acosh(x: Real) -> Real:
    return where(x >= 1, _log_of_sum_with_root(x, -1.0), math.nan)


def atanh(x: Real) -> Real:
    size = abs(x)
    result = 0.5 * log_of_pair(exact_sum(size, 1.0) / exact_sum(-size, 1.0)).rounded()
    result = where(size < 1, result, where(size == 1, math.inf, math.nan))
    return where(size < _TINY, x, result.copysign(x))
