"""The vector functions against mpmath, over the whole range of doubles."""

import ctypes
import functools
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.special
from llvmlite import ir

from swarmsweep.kernels.compiling.machine_code import MachineCode
from swarmsweep.kernels.simd import circular, division, exponential, special
from swarmsweep.kernels.simd.values import POINTER, Real, Writer

COUNT = 400  # of each kind of argument
EDGES = [0.0, 5e-324, 1e-310, 2.0**-1022, 1e-160, 0.5, 1.0, 2.0, 3.0, 1e160, 1.7976931348623157e308]
EDGES = [*EDGES, math.inf, *(-each for each in EDGES), -math.inf, math.nan]


@functools.cache
def compiled(definition, width):
    count = definition.__code__.co_argcount
    module = ir.Module()
    function = ir.Function(module, ir.FunctionType(ir.VoidType(), [POINTER] * (count + 1)), "f")
    writer = Writer(function, width)
    loaded = (writer.builder.load(each, typ=writer.reals, align=8) for each in function.args[1:])
    result = definition(*(Real(writer, each) for each in loaded))
    writer.builder.store(result.value, function.args[0], align=8)
    writer.builder.ret_void()
    code = MachineCode(module)
    return code, ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * (count + 1))(code.address("f"))


def apply(definition, *arguments, width=16):
    size = len(arguments[0])
    columns = [np.resize(np.array(each, float), size + width) for each in ([0], *arguments)]
    for start in range(0, size, width):
        compiled(definition, width)[1](*(each[start:].ctypes.data for each in columns))
    return columns[0][:size]


def any_double(rng):
    return rng.choice([-1, 1], COUNT) * np.ldexp(
        rng.uniform(1, 2, COUNT), rng.integers(-1074, 1024, COUNT)
    )


def arguments(rng, low, high):
    """Doubles of every size, those where the function is of use, and those near whole numbers."""
    offsets = rng.choice([-1, 1], COUNT) * 2.0 ** rng.uniform(-55, 0, COUNT)
    near = [offsets, 1 + offsets, offsets - 1, rng.integers(-20, 20, COUNT) + offsets]
    spread = [rng.uniform(low, high, COUNT), rng.uniform(-2, 2, COUNT), rng.uniform(-9, 9, COUNT)]
    return np.concatenate([any_double(rng), *near, *spread, EDGES])


def angles(rng):
    """With the doubles nearest to multiples of π/2, where the reduction cancels most."""
    with mpmath.workprec(200):
        counts = np.floor(2.0 ** rng.uniform(0, 60, COUNT))
        multiples = [float(mpmath.pi / 2 * n) for n in [*counts, *range(1, 60)]]
    worst = math.ldexp(6381956970095103, 797)  # no double is nearer to one
    return np.r_[arguments(rng, -4e11, 4e11), rng.uniform(0, 2e6, COUNT), multiples, worst]


def worst_error(ours, exact, peer, *columns, floor=0.0):
    """In units of the last place. Where NumPy's or SciPy's result is special, ours must be it."""
    found = apply(ours, *columns)
    assert list(map(repr, found)) == list(map(repr, apply(ours, *columns, width=1)))
    with np.errstate(all="ignore"):
        expected = peer(*columns)
    worst = 0.0
    for value, wanted, *point in zip(found.tolist(), expected.tolist(), *columns, strict=True):
        at_an_edge = not all(map(math.isfinite, point)) or 0 in point
        if not math.isfinite(wanted) or (wanted == 0 and (at_an_edge or value == 0)):
            assert repr(value) == repr(wanted), point
        elif at_an_edge:
            assert value == pytest.approx(wanted, rel=3e-16, abs=0), point
        else:
            with mpmath.workprec(160):
                truth = exact(*map(mpmath.mpf, point))
                error = float(abs(value - truth) / max(math.ulp(float(truth)), floor))
            assert error <= 2, (point, value, wanted)
            worst = max(worst, error)
    return worst


def bounded(function, limit):
    """mpmath is slow far out, where the result no longer changes."""
    return lambda x: function(max(min(x, limit), -limit))


def real_cube_root(x):
    return mpmath.sign(x) * mpmath.cbrt(abs(x))


def gamma(xs):
    """SciPy's loses the sign of a zero far to the left, and Python's raises at the edges."""
    tiny = (xs < -170) & (xs != np.floor(xs))
    return np.where(tiny, [math.gamma(x) for x in np.where(tiny, xs, 1)], scipy.special.gamma(xs))


UNARY = [
    (exponential.exp, bounded(mpmath.exp, 800), np.exp, 750),
    (exponential.exp2, bounded(lambda x: 2**x, 1100), np.exp2, 1080),
    (exponential.expm1, bounded(mpmath.expm1, 800), np.expm1, 750),
    (exponential.log, mpmath.log, np.log, 100),
    (exponential.log2, lambda x: mpmath.log(x, 2), np.log2, 100),
    (exponential.log10, mpmath.log10, np.log10, 100),
    (exponential.log1p, mpmath.log1p, np.log1p, 100),
    (exponential.cbrt, real_cube_root, np.cbrt, 100),
    (exponential.sinh, mpmath.sinh, np.sinh, 712),
    (exponential.cosh, mpmath.cosh, np.cosh, 712),
    (exponential.tanh, bounded(mpmath.tanh, 100), np.tanh, 25),
    (exponential.asinh, mpmath.asinh, np.arcsinh, 1e9),
    (exponential.acosh, mpmath.acosh, np.arccosh, 1e9),
    (exponential.atanh, mpmath.atanh, np.arctanh, 1),
    (circular.asin, mpmath.asin, np.arcsin, 1),
    (circular.acos, mpmath.acos, np.arccos, 1),
    (circular.atan, mpmath.atan, np.arctan, 100),
    (special.erf, bounded(mpmath.erf, 30), scipy.special.erf, 7),
    (special.erfc, bounded(mpmath.erfc, 30), scipy.special.erfc, 28),
    (special.gamma, bounded(mpmath.gamma, 400.5), gamma, 180),
]


@pytest.mark.parametrize(
    ("ours", "exact", "peer", "reach"), UNARY, ids=[u[0].__name__ for u in UNARY]
)
def test_within_two_ulp(ours, exact, peer, reach):
    assert (
        0 < worst_error(ours, exact, peer, arguments(np.random.default_rng(1), -reach, reach)) <= 2
    )


@pytest.mark.parametrize("name", ["sin", "cos", "tan"])
def test_any_angle_is_within_two_ulp(name):
    functions = (getattr(each, name) for each in (circular, mpmath, np))
    assert 0 < worst_error(*functions, angles(np.random.default_rng(2))) <= 2


def test_sine_and_cosine_never_pass_one():
    near_zero = np.random.default_rng(8).normal(0, 3e-8, 50_000)
    assert apply(circular.cos, np.r_[0, near_zero]).max() == 1 == apply(circular.cos, [0])[0]
    assert apply(circular.sin, near_zero - np.pi / 2).min() == -1


def test_log_gamma_is_within_two_ulp_or_2e_17():
    def exact(x):
        return mpmath.loggamma(x).real

    def peer(x):
        try:
            return math.lgamma(x)
        except (ValueError, OverflowError):
            return math.inf

    points = arguments(np.random.default_rng(3), -200, 200)
    assert 0 < worst_error(special.lgamma, exact, np.vectorize(peer), points, floor=1e-17) <= 2


def pairs(rng):
    first, second = (arguments(rng, -100, 100) for _ in range(2))
    grid = np.array([(a, b) for a in EDGES for b in EDGES])
    return np.r_[first, first, grid[:, 0]], np.r_[second, rng.permutation(second), grid[:, 1]]


@pytest.mark.parametrize(
    ("ours", "exact", "peer"),
    [(circular.atan2, mpmath.atan2, np.arctan2), (exponential.hypot, mpmath.hypot, np.hypot)],
    ids=["atan2", "hypot"],
)
def test_functions_of_two_numbers(ours, exact, peer):
    assert 0 < worst_error(ours, exact, peer, *pairs(np.random.default_rng(4))) <= 2


def test_powers_up_to_overflow_and_down_to_underflow():
    rng = np.random.default_rng(5)
    x, y = pairs(rng)
    bases = np.r_[
        abs(any_double(rng)), rng.uniform(0.5, 2, 3 * COUNT), 1 + rng.normal(0, 1e-9, COUNT)
    ]
    exponents = rng.uniform(-745, 709, len(bases)) / np.log(bases)
    whole = rng.integers(-40, 40, COUNT)
    x, y = np.r_[x, bases, rng.uniform(-9, 0, COUNT)], np.r_[y, exponents, whole]
    assert 0 < worst_error(exponential.power, mpmath.power, np.power, x, y) <= 2


def test_the_remainder_is_exact():
    x, y = pairs(np.random.default_rng(6))
    x, y = np.r_[x, np.arange(100) / 10], np.r_[y, [0.1] * 100]
    with np.errstate(all="ignore"):
        assert list(map(repr, apply(division.fmod, x, y))) == list(map(repr, np.fmod(x, y)))


def test_division_by_a_known_number_is_ieees():
    """Among the dividends are those whose quotients lie nearest to a tie."""
    rng = np.random.default_rng(7)
    x = arguments(rng, -100, 100)
    divisors = np.ldexp(rng.uniform(1, 2, len(x)), rng.integers(-99, 99, len(x)))
    odd = [int(each) | 1 for each in rng.integers(2**52, 2**53, 3000)] + [2**53 - 1]
    for b in odd:
        for miss in (-1, 1):  # a 2^54 = b (2 q + 1) + miss
            a = miss * pow(2**54, -1, b) % b
            x, divisors = np.r_[x, a], np.r_[divisors, b]
    lows = [float(1 / Fraction(b) - Fraction(1 / b)) for b in divisors.tolist()]
    found = apply(division.divide_by_known, x, divisors, 1 / divisors, lows)
    with np.errstate(all="ignore"):
        assert list(map(repr, found)) == list(map(repr, x / divisors))


def test_results_that_a_double_can_hold_are_exact():
    powers = [(b, n) for b in range(2, 60) for n in range(54) if b**n <= 2**53]
    assert apply(exponential.power, *zip(*powers, strict=True)).tolist() == [
        b**n for b, n in powers
    ]
    whole = list(range(1, 23))
    assert apply(exponential.log10, [10**n for n in whole]).tolist() == whole
    assert apply(exponential.log2, [2**n for n in whole]).tolist() == whole
    assert apply(exponential.exp2, whole).tolist() == [2**n for n in whole]
    assert apply(exponential.cbrt, [n**3 for n in whole]).tolist() == whole
    assert apply(special.gamma, whole).tolist() == [math.factorial(n - 1) for n in whole]
    assert apply(exponential.hypot, [3, 5, 8], [4, 12, 15]).tolist() == [5, 13, 17]
