"""A linear model of the problem about a point, by forward differences.

It is in the continuous variables alone, and measures each as a share of its range.
"""

import math
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.optimisers.solo.hybrid.quadratic import ActiveSet, Limits, Rows, sparse_rows
from swarmsweep.kernels.optimisers.solo.values import (
    FIRST_CONSTRAINT,
    VIOLATION,
    Counts,
    F,
    new_values,
    score_one,
    score_probes,
)
from swarmsweep.kernels.simd.dense import add_multiple, scale
from swarmsweep.kernels.solo.interface import Solo, equality_tolerance, state_of
from swarmsweep.kernels.state.grids import choices

_ROUNDING = 2.0**-52


class Differences(NamedTuple):
    gap: float  # as a share of a variable's size
    are_central: bool  # those cost twice as much, and are exact for a quadratic


FORWARD = Differences(2.0**-26, are_central=False)


class Space(NamedTuple):
    """What can be known of a problem without looking inside it."""

    counts: Counts
    continuous: np.ndarray  # the numbers of those variables that are, unless they are fixed
    discrete: np.ndarray


class Point(NamedTuple):
    x: np.ndarray
    values: np.ndarray  # as in values.py


class Model(NamedTuple):
    gradient: np.ndarray
    rows: Rows
    rounding: np.ndarray  # for each constraint, about how far rounding may move it


@rare
def space_of(run: Solo, counts: Counts) -> Space:
    lower, upper, state = run.lower, run.upper, state_of(run)
    continuous, discrete = np.empty(len(lower), np.int64), np.empty(len(lower), np.int64)
    reals = wholes = 0
    for d in range(len(lower)):
        if choices(state, d) == 0 and lower[d] < upper[d]:
            continuous[reals], reals = d, reals + 1
        elif choices(state, d) > 1:
            discrete[wholes], wholes = d, wholes + 1
    return Space(counts, continuous[:reals], discrete[:wholes])


@rare
def point_at(run: Solo, space: Space, x: np.ndarray) -> Point:
    values = new_values(1, space.counts)[0]
    score_one(run, x, space.counts, values)
    return Point(x, values)


@kernel
def is_better(a: np.ndarray, b: np.ndarray) -> bool:
    """Of two rows of values, under SF."""
    return bool(a[VIOLATION] < b[VIOLATION] or (a[VIOLATION] == b[VIOLATION] and a[F] < b[F]))


@rare
def is_finite(values: np.ndarray) -> bool:
    """A constraint of minus infinity is simply met."""
    is_known = True
    for j in range(FIRST_CONSTRAINT, len(values)):
        is_known &= values[j] == values[j]
    return is_known and math.isfinite(values[F]) and math.isfinite(values[VIOLATION])


@rare
def _slopes(run: Solo, space: Space, point: Point, share: float) -> np.ndarray:
    """Of each value, along each continuous variable. One that is no number counts as 0."""
    (x, values), lower, upper, moved = point, run.lower, run.upper, space.continuous
    to, per_gap = np.empty(len(moved)), np.empty(len(moved))
    for j, d in enumerate(moved):
        width = upper[d] - lower[d]
        gap = math.copysign(min(abs(share) * max(abs(x[d]), 0.01 * width), width / 2), share)
        to[j] = x[d] + gap if lower[d] <= x[d] + gap <= upper[d] else x[d] - gap
        per_gap[j] = width / (to[j] - x[d])
    slopes = np.empty((len(values), len(moved)))
    score_probes(run, x, moved, to, space.counts, slopes)
    for i in range(len(values)):
        for j in range(len(moved)):
            slope = (slopes[i, j] - values[i]) * per_gap[j]
            slopes[i, j] = slope if abs(slope) < 1e150 else 0.0
    return slopes


@rare
def linearise(run: Solo, space: Space, point: Point, differences: Differences) -> Model:
    slopes = _slopes(run, space, point, differences.gap)
    if differences.are_central:
        backward = _slopes(run, space, point, -differences.gap)
        for i in range(len(slopes)):
            add_multiple(slopes[i], 1.0, backward[i])
            scale(slopes[i], 0.5)
    rows, lower, upper = sparse_rows(slopes[FIRST_CONSTRAINT:]), run.lower, run.upper
    rounding = np.zeros(len(slopes) - FIRST_CONSTRAINT)
    for i in range(len(rounding)):
        for at in range(rows.starts[i], rows.starts[i + 1]):
            d = space.continuous[rows.columns[at]]
            rounding[i] += _ROUNDING * abs(rows.entries[at] * point.x[d]) / (upper[d] - lower[d])
    return Model(slopes[F], rows, rounding)


@rare
def limits_at(run: Solo, space: Space, point: Point, model: Model, margin: float) -> Limits:
    """On the change in each constraint, and then in each variable.

    A constraint is kept `margin` roundings inside its limit. An equality may use its tolerance.
    """
    (x, values), lower, upper = point, run.lower, run.upper
    count, tolerance = len(values) - FIRST_CONSTRAINT, equality_tolerance(run)
    low, high = np.empty(count + len(space.continuous)), np.empty(count + len(space.continuous))
    for i in range(count):
        value, inset = values[FIRST_CONSTRAINT + i], margin * model.rounding[i]
        if i < space.counts.inequalities:
            low[i], high[i] = -math.inf, -inset - value
        else:
            allowed = max(tolerance * (1 - 4 * _ROUNDING) - inset, 0.0)
            low[i], high[i] = -allowed - value, allowed - value
    for j, d in enumerate(space.continuous):
        width = upper[d] - lower[d]
        low[count + j], high[count + j] = (lower[d] - x[d]) / width, (upper[d] - x[d]) / width
    return Limits(low, high, np.zeros(len(low)))


@kernel
def excess_of(limits: Limits, start: Point, point: Point, i: int) -> float:
    """How far a point is past the limits of constraint i, which were worked out at `start`."""
    if point.values[FIRST_CONSTRAINT + i] == -math.inf:
        return 0.0
    change = point.values[FIRST_CONSTRAINT + i] - start.values[FIRST_CONSTRAINT + i]
    return float(max(change - limits.high[i], limits.low[i] - change, 0.0))


@rare
def stepped(
    run: Solo, space: Space, x: np.ndarray, step: np.ndarray, active: ActiveSet, is_whole_step: bool
) -> Point:
    """A whole step ends exactly on the bounds that are active."""
    lower, upper, moved = run.lower, run.upper, x.copy()
    first_bound = len(active.sides) - len(step)
    for j, d in enumerate(space.continuous):
        side = active.sides[first_bound + j]
        if is_whole_step and side != 0:
            moved[d] = upper[d] if side > 0 else lower[d]
        elif math.isfinite(step[j]):
            moved[d] = min(max(x[d] + step[j] * (upper[d] - lower[d]), lower[d]), upper[d])
    return point_at(run, space, moved)
