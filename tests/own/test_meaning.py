"""Lines that Numba reads otherwise than Python does. Compiled, each must do what Python does."""

import math
import random

import numpy as np
import pytest

from swarmsweep.own.code.jit import jit_copy
from swarmsweep.own.global_draws import seed_compiled_draws, seeded_python_draws
from swarmsweep.own.natural.pipelines import WithStandIns

KIND = "stable"


def fill(values, x):
    for i in range(len(values)):
        values[i] = x[i]


def hand_on(x, values):
    fill(values, x)


def zeros(n):
    return [0] * n


def lists_of_zeros(rng, X, x, k):
    plain, spelt, made, lent = [0] * 3, [0, 0, 0], [0 for _ in range(3)], zeros(3)
    counted, flags, order = list(range(3)), [False] * 3, list(range(3))
    nested, sliced = [[0] * 3 for _ in range(2)], [1] * 3
    alias, before = plain, plain.copy()
    for i in order:
        alias[i] = spelt[i] = made[i] = counted[i] = x[i]
        before[i] += x[order[i]]
        flags[i] = i + 2
        nested[1][i] = x[i]
    hand_on(x, values=lent)
    sliced[1:] = [x[0], x[1]]
    return plain, spelt, made, lent, counted, flags, nested[1], sliced, before


def growing_lists(rng, X, x, k):
    appended, added, extended, inserted = [0] * 2, [0] * 2, [0], [0] * 2
    appended.append(x[0])
    added += [x[0]]
    extended.extend(x)
    inserted.insert(1, x[2])
    return appended, added, extended, inserted, [0] * 2 + [x[1]]


def powers(rng, X, x, k):
    step = 10
    step **= -k

    def inner(j):
        return 2**-j

    return 10**-k, pow(3, -k), step, (-1) ** k, x[2 ** (k % 2)], 10 ** (k + 17) / 7.0e20, inner(k)


def overlaps(rng, X, x, k):
    A, C, v, w, B, D = X.copy(), X[:3].copy(), x.copy(), x.copy(), X.copy(), X.copy()
    A -= A[0]
    C += C.T
    v[1:] += v[:-1]
    w *= w[::-1]
    B[1:] = B[:-1]
    D[np.array([2, 0, 3, 1])] = D
    E, F = X.copy(), X.copy()
    E[:] = E[::-1]
    F /= F[:, :1]
    G = x.copy()
    G[np.array([1, 2, 0])] = G
    return A, C, v, w, B, D, E, F, G


def sorts(rng, X, x, k):
    coarse, gappy = np.floor(rng.random(70) * 3), np.append(x, np.nan)
    kind = "stable" if k < 9 else "quicksort"
    return (
        np.argsort(coarse, kind=KIND),
        np.argsort(coarse, kind=kind),
        np.argsort(coarse, stable=True),
        np.argsort(coarse),
        rng.integers(0, 4, 70).argsort(),
        np.argsort(np.append(gappy, gappy)),
        np.median(gappy),
        np.median(np.vstack((gappy, gappy)), axis=0),
        max(gappy[3], x[0]),
        max(x[0], gappy[3]),
        min(gappy[3], x[0]),
        min(x[0], gappy[3]),
        max([gappy[3], x[0]]),
        min(gappy),
    )


def global_draws(rng, X, x, k):
    return (
        [random.random(), random.gauss(0, 2), random.random(), random.gauss(1, 1)],
        [random.normalvariate(0, 3), random.gauss(0, 1), random.uniform(1, 2)],
        [random.randint(0, 9), np.random.randint(7)],
        np.random.uniform(1.0, -1.0, 2),
        np.random.randn(3),
    )


STEP, NUMPYS_STEP, STEPS = 0.05, np.float64(0.05), [0.05, 0.35]


def roundings(rng, X, x, k, step=0.35):
    """Python and NumPy round each of these halves differently."""
    half, numpys = 0.05 + 0 * k, x[0] * 0 + 0.05
    mine, theirs, third, fourth = half, numpys, 1, x
    total = 0.0
    for i in range(k):
        total = 0.05 * (i + 1) / k
    return (
        [round(2.675, 2), round(STEP, 1), round(step, 1), round(half, 1), round(mine, third)],
        [round(total, 1), round(float(numpys), 1), round(math.fabs(numpys), 1)],
        [round(abs(-half), 1), round(min(half, 1), 1), round(round(half, 3), 1)],
        [round(half + 0 * rng.random(), 1), round(half + 0 * rng.normal(0, 1), 1)],
        [round(half + 0 * np.random.rand(), 1), round(half + 0 * random.gauss(0, 1), 1)],
        [round(half + 0 * len(x) * X.shape[0] * np.pi, 1), round(half + 0 * random.random(), 1)],
        [round(numpys, 1), round(NUMPYS_STEP, 1), round(theirs, 1), round(np.abs(half), 1)],
        [round(np.float64(half), 1), round(half + 0 * rng.integers(3), 1)],
        [round(half + 0 * fourth.sum(), 1), round(half + 0 * np.dot(x, x), 1)],
        [round(half * (x[0] < 99), 1), round(half + 0 * max(x), 1), snap(x[0], 3)],
    )


def snap(value, digits):
    return round(value, digits)


def inputs(seed):
    table = np.random.default_rng(seed).normal(size=(5, 3))
    return np.random.Generator(np.random.SFC64(seed)), table[1:], table[0], 1 + seed % 5


@pytest.mark.slow
@pytest.mark.parametrize(
    "function", [lists_of_zeros, growing_lists, powers, overlaps, sorts, global_draws, roundings]
)
def test_compiled_code_gives_what_python_gives(function):
    compiled = jit_copy(function, inline=False, pipeline=WithStandIns)
    for seed in range(20):
        seed_compiled_draws(seed)
        with seeded_python_draws(seed):
            found, expected = compiled(*inputs(seed)), function(*inputs(seed))
        for place, (mine, given) in enumerate(zip(found, expected, strict=True)):
            np.testing.assert_array_equal(mine, given, err_msg=str(place))


def mistakes(case, rng, X, x, k):
    """With k at 0, each case is an error in Python. With k at 1, none is."""
    if k:
        late = 2.0
    for i in range(k):  # noqa: B007
        pass
    if case == 0:
        return late
    if case == 1:
        return float(i)
    if case == 2:
        return x[np.ones(2 + k, np.bool_)].sum()
    if case == 3:
        X[np.ones(3 + k, np.bool_), 1:] = 0.0
    if case == 4:
        return X[np.ones((4, 2 + k), np.bool_)].sum()
    if case == 5:
        return X[:, np.array([0, 3 - k])].sum()
    if case == 6:
        x[np.array([k - 4])] = 1.0
    if case == 7:
        return float(5 // k)
    if case == 8:
        return float(5 % k)
    if case == 9:
        return rng.normal(0, k - 1)
    if case == 10:
        return rng.uniform(x, x + k - 0.5).sum()
    if case == 11:
        return math.sqrt(k - 1)
    if case == 12:
        return math.log(k)
    if case == 13:
        return math.exp(710 - k)
    if case == 14:
        return float(int(1.0 if k else np.nan))
    if case == 15:
        x += X[0, : 2 + k]
    if case == 16:
        return x[2 ** (k - 1)]
    if case == 17:
        np.zeros(2, np.int64)[0] = 1.0 if k else np.inf
    return X.sum() + x.sum()


def test_compiled_code_raises_where_python_does():
    compiled = jit_copy(mistakes, inline=False, pipeline=WithStandIns)
    errors = ArithmeticError, LookupError, NameError, ValueError
    for case in range(18):
        given = inputs(case)[:3], inputs(case)[:3]
        assert compiled(case, *given[0], 1) == pytest.approx(mistakes(case, *given[1], 1)), case
        for function in (mistakes, compiled):
            with pytest.raises(errors):
                print(case, function(case, *inputs(case)[:3], 0))


def stores(value):
    pairs = [(0, 0)] * 2
    pairs[0] = (value, 1)
    return pairs[0][0]


def test_a_float_is_never_cut_short_in_a_list_of_tuples():
    compiled = jit_copy(stores, inline=False, pipeline=WithStandIns)
    assert compiled(3.0) == 3
    with pytest.raises(TypeError, match=r"Start that list with 0\.0"):
        compiled(3.5)


def to_digits(value, digits):
    return round(value, digits)


def test_round_is_pythons_to_the_bit():
    compiled, rng = jit_copy(to_digits, inline=False, pipeline=WithStandIns), random.Random(0)
    cases = [(x, n) for x in (0.0, -0.0, -0.05, math.inf, math.nan, 1e308) for n in (-3, 0, 1, 30)]
    for digits in range(-22, 23):
        for size in range(18):
            half = float(f"{rng.randint(-(10**size), 10**size)}.5e{-digits}")
            cases += [(x, digits) for x in (half, math.nextafter(half, 0), half * rng.random())]
    for case in [*cases, (-0.049999999999999996, 1), (-5e-7, 6)]:
        assert repr(compiled(*case)) == repr(round(*case)), case
    with pytest.raises(RuntimeError, match="22 digits"):
        compiled(1e-25, 26)


def inverse(gap):
    try:
        return 1.0 / gap
    except Exception:
        return 0.0


def doubts(case, x, k):
    """With k at 0, each result depends on whose number it is, and that is not known."""
    if case == 0:
        return snap(0.05 + k / 3, 1)
    if case == 1:
        return round(STEPS.copy()[0] + k / 3, 1)
    if case == 2:
        return inverse(k * 1.0)
    try:
        return round((x[0] if k else 0.05) + k, 1)
    except Exception:
        return -1.0


def test_a_number_that_may_be_pythons_or_numpys_is_left_to_python_where_it_matters():
    compiled, x = jit_copy(doubts, inline=False, pipeline=WithStandIns), np.ones(1)
    for case in range(4):
        assert compiled(case, x, 1) == doubts(case, x, 1)
        with pytest.raises(RuntimeError, match="may be Python's or NumPy's"):
            compiled(case, x, 0)


def caught(case, x, k):
    gap, share = float(k), 3.0
    try:
        if case == 0:
            share /= gap
        elif case == 1:
            share = share % gap + share // gap
        elif case == 2:
            share = 3 / k
        elif case == 3:
            share = divmod(share, gap)[0]
        elif case == 4:
            share = gap**-1
        elif case == 5:
            share = pow(gap, -0.5)
        elif case == 6:
            share = (1e200 if k == 0 else 2.0) ** 2
        elif case == 7:
            share = k**-k + k ** (k - 1)
        else:
            share = x[0] / gap + 1.0 / (x[0] * k) + (x[0] * k) ** -1.0
    except Exception:
        share = -1.0
    return share


def test_pythons_numbers_raise_where_numpys_give_infinity():
    compiled, x = jit_copy(caught, inline=False, pipeline=WithStandIns), np.ones(1)
    for case in range(9):
        assert compiled(case, x, 2) == caught(case, x, 2), case
        with np.errstate(divide="ignore"):
            assert compiled(case, x, 0) == caught(case, x, 0) == (-1 if case < 8 else np.inf), case
