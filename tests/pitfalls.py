"""Formulas that a trace could get wrong in part of the box. Each takes three variables.

They are compared with Python at every point whose variables are whole numbers from -2 to 3.
"""

import collections
import contextlib
import math
import statistics
import types
from fractions import Fraction

import numpy as np
import pandas as pd
import scipy.interpolate
import scipy.linalg
import scipy.special

PRICE = np.array([5.0, 3.0, 1.0])
SERIES = pd.Series(PRICE)
ODD = np.array([0.0, np.inf, 1.5, np.nan, -np.inf, -2.5])
SPLINE = scipy.interpolate.CubicSpline([-1, 0, 1, 2], [-1, 0, 1, 8])

SAME = {}  # these are traced, and give Python's value at every point
NEVER_WRONG = {}  # these may instead be refused, or leave some points to Python


def same(function):
    SAME[function.__name__] = function


def never_wrong(function):
    NEVER_WRONG[function.__name__] = function


def odd(x):
    return ODD[x.astype(int)]


# Handlers, in each form, around steps that only a trace fails at.


def by_exception(step, x):
    try:
        return step(x)
    except Exception:
        return 1e10


def by_bare_except(step, x):
    try:
        return step(x)
    except:  # noqa: E722
        return 1e10


def by_base_exception(step, x):
    try:
        return step(x)
    except BaseException:
        return 1e10


def by_finally(step, x):
    cost = 1e10
    try:
        cost = step(x)
    finally:
        return cost  # noqa: B012


def by_suppress(step, x):
    with contextlib.suppress(Exception):
        return step(x)
    return 1e10


class Quiet:
    def __enter__(self):
        return self

    def __exit__(self, *error):
        return True


def by_own_manager(step, x):
    with Quiet():
        return step(x)
    return 1e10


def by_generator(step, x):
    def costs():
        try:
            yield step(x)
        except Exception:
            yield 1e10

    return sum(costs())


def by_another_error(step, x):
    try:
        try:
            return step(x)
        except Exception as error:
            raise RuntimeError("the model failed") from error
    except RuntimeError:
        return 1e10


HANDLERS = [by_exception, by_bare_except, by_base_exception, by_finally, by_suppress]
HANDLERS += [by_own_manager, by_generator, by_another_error]


def reshapes_in_place(x):
    x.shape = (3, 1)
    return x[1, 0]


TRACERS_FAILURES = [
    lambda x: sum(x[x > 0].tolist()),
    lambda x: x.nbytes,
    lambda x: float(Fraction(x[0])),
    lambda x: pow(int(x[0]), 2, 5),
    lambda x: statistics.mean(x.tolist()),
    lambda x: {"1": 2.0}[f"{x[0]:.0f}"],
    lambda x: float(str(x[0])),
    lambda x: np.interp(x[0], [1], [2]),
    lambda x: np.zeros(300_000).size + np.sum(np.zeros(300_000) * x[0]),
    reshapes_in_place,
]

PYTHONS_ERRORS = [
    lambda x: math.sqrt(x[0]) + math.log(x[1]) + 1 / int(x[2]),
    lambda x: [1.0, 2.0][int(x[0])] + {0: 1.0, 1: 5.0}[x[1]] + PRICE[int(x[2])],
    lambda x: x[0] if x[1] > 0 else len(x[0]),
    lambda x: x[0] if x[1] > 0 else x[0][0],
    lambda x: x[0] if x[1] > 0 else x.values,
    lambda x: x[0] if x[1] > 0 else float(x[0]).shape,
    lambda x: x[0] if x[1] > 0 else float("none") if x[2] > 0 else x[7],
    lambda x: x[0] if x[1] > 0 else None + x[0] if x[2] > 0 else odd(x, x),
    lambda x: x[x > 0].max() + SERIES[int(x[0])],
    lambda x: 1.0 * all(1 / float(v) > 0 for v in x),
    lambda x: np.vectorize(lambda v: 1 / v, otypes=[float])(x).sum(),
]

RARE_ERRORS = [
    lambda x: 1 / max(0.0, x[0]),
    lambda x: sum(x[x > 0]) / len(x[x > 0]),
    lambda x: int(odd(x)[0]) + round(odd(x)[1]),
    lambda x: max(float(x[0]) ** 0.5, 0.5),
    lambda x: abs(1 / complex(x[0], x[1])),
    lambda x: math.fsum(odd(x)),
    lambda x: np.average(PRICE, weights=x),
    lambda x: scipy.linalg.norm(odd(x)),
    lambda x: x[0] * x[1].astype(int) ** x[2].astype(int),
]


@same
def tells_errors_apart(x):
    try:
        return math.pow(x[0], -1) + math.gamma(x[1]) + math.exp(400 * x[2]) / 1e170
    except OverflowError:
        return 1.0
    except ValueError:
        return 2.0


@same
def reads_what_a_merge_dropped(x):
    if x[0] > 0:
        bonus = 2.0
    try:
        return bonus
    except NameError:
        return x[1]


class Buckled(ValueError):
    def __init__(self, load):
        super().__init__(f"it buckles at {load:.1f}")
        self.load = load


@same
def catches_its_own_error(x):
    try:
        if x[0] > 1:
            raise Buckled(2.0)
    except Buckled as error:
        return error.load * x[1]
    return x[2]


@never_wrong
def tries_until_it_succeeds(x):
    while True:
        try:
            return sum(x[x > 0].tolist())
        except:  # noqa: E722
            x = x / 2


@same
def asks_what_it_has(x):
    found = [hasattr(x, "nbytes"), hasattr(x, "values"), hasattr(float(x[0]), "shape")]
    found += [hasattr(x[0], "__len__"), hasattr(x[x > 0], "tolist"), hasattr(SERIES, "to_csv")]
    return getattr(x, "values", x)[0] + getattr(x, "ndim", 5), [1.0 * each for each in found]


NEVER_WRONG["default of getattr"] = lambda x: getattr(x, "itemsize", 0) * x[0]
SAME["a handler inside pandas"] = lambda x: SERIES.get(int(x[0]), 7.0)


# Views and copies.


@same
def a_mask_copies(x):
    y = x.copy()
    mask = y == 2
    full, column = y[mask], (table := np.c_[x, x])[mask, 0]
    y[mask], table[:] = 0, 9
    mask[0] = True
    return y.sum() - full.sum() / 10 + column.sum() / 100


@same
def a_selection_changes_in_place(x):
    picked = x[x > 0]
    alias, apart = picked, np.array(picked)
    if x[2] > 1:
        picked *= 2
    return alias.sum() + apart.sum() / 10 + x.sum() / 100


@same
def slices_are_views_and_lists_copy(x):
    view, copy, flat, real = x[:2], x[[0, 1]], x.flat[:2], x.real
    x[x == 1] = 7
    return view.sum() + copy.sum() / 10 + flat.sum() / 100 + real.sum() / 1000


@same
def what_numpy_hands_back(x):
    same, also_same, copy = np.float64(x), np.diff(x, 0), x.clip(None, None)
    flat = (table := np.outer(x, PRICE).T).flat
    if x[0] > 2:
        flat[1] = 9
    x[x == 1] = 5
    return table.sum(), [*same, *also_same, *copy]


@same
def the_layout_decides_what_ravel_gives(x):
    results = []
    for table in (np.outer(x, PRICE).T * 2, np.cumsum(np.outer(x, PRICE), axis=0)):
        for each in (table, np.array(table), table.copy(), np.ascontiguousarray(table.T)):
            line = each.ravel()
            line[line == 6] = 0
            results.append(each.sum())
    table.T.flat[1] = 50
    return table[1, 0], results


@same
def a_chosen_row_is_a_view(x):
    table = np.outer(PRICE, x)
    row = table[int(x[0]) % 3]
    table[1] = 7
    return row.sum()


@same
def a_chosen_array_is_the_array(x):
    a, b = x.copy(), -x
    either = a if x[0] > 0 else b
    listed, longest = [a, b][int(x[1]) % 2], max(a, b, key=np.sum)
    a[2] = 7
    return either[2] + listed[2] / 10 + longest[2] / 100


@same
def a_view_made_in_a_branch(x):
    view = x
    if x[0] > 2:
        view = x[::-1]
        x[1] = 7
    return view[1]


@same
def writes_to_the_greatest(x):
    a, b = x.copy(), -x
    max(a, b, key=np.sum)[0] = 7
    return a[0] + b[0] / 10


@same
def two_names_from_one_branch(x):
    if x[0] > 0:
        a = x * 2
        b = a[:]
    else:
        a, b = x * 3, x * 4
    a[1] = 7
    return b[1]


@same
def writes_to_a_chosen_list(x):
    bins = [[0.0, 0.0], [0.0, 0.0]]
    bins[int(x[0]) % 2][1] += x[1]
    return bins[0][1]


@same
def writes_to_a_chosen_record(x):
    machines = [types.SimpleNamespace(load=1.0), types.SimpleNamespace(load=2.0)]
    for job in x:
        min(machines, key=lambda machine: machine.load).load += job
    return machines[0].load


@same
def changes_a_series_in_a_branch(x):
    prices, names, values = SERIES.copy(), np.array(["a", "b"]), SERIES.to_numpy().copy()
    if x[0] > 2:
        prices[0] = 0.0
    if x[1] > 2:
        names[0] = "c"
    if x[2] > 2:
        values[0] = 0.0
    return prices.sum() + 10 * (names[0] == "c") + values[0] / 10


@never_wrong
def a_view_from_einsum(x):
    table = np.outer(x, x)
    diagonal = np.einsum("ii->i", table)
    table[table == 4] = 0
    return diagonal.sum()


@never_wrong
def a_view_of_a_real_part(x):
    z = x + 1j
    real = z.real
    z[x == 2] = 0
    return real.sum()


@same
def looks_in_a_defaultdict(x):
    seen = collections.defaultdict(float, {0: 1.0})
    return seen[int(x[0])] + len(seen)


@same
def stops_at_the_first(x):
    return first if any((first := v) > 0 for v in x) else 0.0


@same
def compares_with_true(x):
    is_fine = not x[0] > 2
    return x[1] if is_fine is True else x[2]


# Types, and values that are not finite.

SAME |= {
    "a selection as whole numbers": lambda x: np.array((x / 2)[x > -2], dtype=int).sum(),
    "indices that a mask leaves out": lambda x: PRICE[x.astype(int)[x < 3]].sum(),
    "a list of truth values": lambda x: PRICE[[x[0] > 0, x[1] > 0, x[2] > 0]].sum(),
    "take by truth values": lambda x: np.take(PRICE, x > 0).sum(),
    "the spread of too few": lambda x: x[x > 0].std(ddof=2),
    "fsum": lambda x: math.fsum([1e16, x[0], -1e16, x[1] / 3]),
    "logsumexp": lambda x: scipy.special.logsumexp(odd(x)),
    "trace of truth values": lambda x: np.trace(np.outer(x, x) > 0),
    "einsum of truth values": lambda x: 1.0 * np.einsum("i,i", x > 0, x > 1),
    "convolved truth values": lambda x: (
        1.0 * np.vdot(x > 0, x > 0),
        1.0 * np.convolve(x > 0, x > 1),
    ),
    "median of truth values": lambda x: np.median(x[:2] > 0),
    "mean as a whole number": lambda x: np.mean(x, dtype=int),
    "argsort with NaN": lambda x: (0, np.argsort(odd(x), kind="stable")),
    "NaN as a whole number": lambda x: (0, odd(x).astype(int)),
    "complex division by zero": lambda x: (0, np.abs(1 / (x * 1j))),
    "pandas' spread with infinity": lambda x: (SERIES * odd(x)).std(),
}
NEVER_WRONG |= {
    "sorted with NaN": lambda x: (0, sorted(odd(x))),
    "sorted by NaN": lambda x: sorted(range(3), key=lambda i: odd(x)[i], reverse=True)[0],
    "fsum of three sizes": lambda x: math.fsum([1e100, 1e50, x[0], -1e100, -1e50]),
    "percentile with infinity": lambda x: np.percentile(odd(x), 30),
    "interp with infinity": lambda x: np.interp(0.5, [0, 1, 2], odd(x)),
    "spline at infinity": lambda x: SPLINE(odd(x)).sum(),
    "search out of order": lambda x: np.searchsorted(x, 0.7),
    "piecewise of a whole piece": lambda x: np.piecewise(x, [x > 0], [lambda v: v - v.min()]).sum(),
    "a truth value as an index": lambda x: PRICE[x[0] > 0].sum(),
    "size of a complex root": lambda x: abs(float(x[0]) ** (1 / 3)),
    "Python's truth values added": lambda x: (
        1.0 * ((not x[0] > 0 or x[1] > 0) + (not x[2] > 0 or x[1] > 0))
    ),
    "small whole numbers": lambda x: 1.0 * (x.astype(np.int8) * 50)[0],
    "large whole numbers": lambda x: 1.0 * (x.astype(int) * 2**62)[0],
}
