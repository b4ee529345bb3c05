"""The quadratic programme behind each local step, by an active set on its dual.

    minimise ½ dᵀ H⁻¹ d + gradient · d      with  low[i] <= row[i] · d <= high[i]

For multipliers λ the step is d = -H (gradient + Σ λ[i] row[i]). Those of the active rows solve a
system with the matrix row[i] · H row[j], whose Cholesky factor is updated as rows come and go. A
row with a softness s may be missed, at a cost of miss² / 2s. Rows are sparse, since a forward
difference is exactly zero where a constraint does not depend on a variable.
"""

import math
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.simd.dense import add_multiple, dot, times

_LEAST_SOFTNESS = 1e-14  # over a row's own diagonal entry. It lets dependent rows be active
_FLIPS = 4


class Rows(NamedTuple):
    """The constraints' rows, and then one for each variable's bounds."""

    starts: np.ndarray
    columns: np.ndarray
    entries: np.ndarray
    sizes: np.ndarray  # the length of each, as a vector


class Limits(NamedTuple):
    low: np.ndarray
    high: np.ndarray
    softness: np.ndarray


class ActiveSet(NamedTuple):
    """It is kept from one step to the next, where it is the first guess."""

    size: np.ndarray  # one number
    members: np.ndarray
    sides: np.ndarray  # for every row: 1 at its high limit, -1 at its low one, and otherwise 0
    factor: np.ndarray  # upper triangular
    pulls: np.ndarray  # H row, for each member


@rare
def new_active_set(rows: int, variables: int) -> ActiveSet:
    room = min(rows, 2 * variables + 64)
    members, sides = np.zeros(room, np.int64), np.zeros(rows)
    factor, pulls = np.zeros((room, room)), np.zeros((room, variables))
    return ActiveSet(np.zeros(1, np.int64), members, sides, factor, pulls)


@rare
def sparse_rows(slopes: np.ndarray) -> Rows:
    count, variables = slopes.shape
    starts, sizes = np.zeros(count + variables + 1, np.int64), np.ones(count + variables)
    columns = np.empty(slopes.size + variables, np.int64)
    entries = np.empty(len(columns))
    used = 0
    for i in range(count):
        for j in range(variables):
            if slopes[i, j] != 0:
                columns[used], entries[used] = j, slopes[i, j]
                used += 1
        starts[i + 1], sizes[i] = used, math.sqrt(dot(slopes[i], slopes[i]))
    for j in range(variables):
        columns[used + j], entries[used + j], starts[count + j + 1] = j, 1.0, used + j + 1
    return Rows(starts, columns, entries, sizes)


@kernel
def row_times(rows: Rows, i: int, vector: np.ndarray) -> float:
    total = 0.0
    for at in range(np.uint64(rows.starts[i]), np.uint64(rows.starts[i + 1])):
        total += rows.entries[at] * vector[np.uint64(rows.columns[at])]
    return total


@kernel
def _forward(factor: np.ndarray, vector: np.ndarray) -> None:
    for k in range(len(vector)):
        if vector[k] != 0:
            vector[k] /= factor[k, k]
            add_multiple(vector[k + 1 :], -vector[k], factor[k][k + 1 :])


@rare
def solve_active(active: ActiveSet, vector: np.ndarray) -> None:
    """Overwrite a vector, which has an entry for each member, with the system's solution."""
    factor = active.factor
    _forward(factor, vector)
    for k in range(len(vector) - 1, -1, -1):
        vector[k] = (vector[k] - dot(vector[k + 1 :], factor[k][k + 1 :])) / factor[k, k]


@rare
def _append(active: ActiveSet, rows: Rows, inverse: np.ndarray, i: int, softness: float) -> None:
    count, members, factor = active.size[0], active.members, active.factor
    pull = active.pulls[count]
    pull.fill(0.0)
    for at in range(rows.starts[i], rows.starts[i + 1]):
        add_multiple(pull, rows.entries[at], inverse[rows.columns[at]])
    column = np.empty(count)
    for k in range(count):
        column[k] = row_times(rows, members[k], pull)
    _forward(factor, column)
    own = row_times(rows, i, pull)
    for k in range(count):
        factor[k, count] = column[k]
    left = max(own - dot(column, column), 0.0)
    factor[count, count] = math.sqrt(left + softness + _LEAST_SOFTNESS * own)
    members[count], active.size[0] = i, count + 1


@rare
def _drop(active: ActiveSet, place: int, multipliers: np.ndarray) -> None:
    count, factor, members = active.size[0] - 1, active.factor, active.members
    active.sides[members[place]] = 0
    for k in range(count + 1):
        row = factor[k][max(k - 1, place) :]
        for j in range(count - max(k - 1, place)):
            row[j] = row[j + 1]
    for k in range(place, count):  # Givens' rotations make it triangular again
        members[k], multipliers[k] = members[k + 1], multipliers[k + 1]
        pull, following = active.pulls[k], active.pulls[k + 1]
        for j in range(len(pull)):
            pull[j] = following[j]
        upper, lower = factor[k][k:count], factor[k + 1][k:count]
        length = math.sqrt(upper[0] ** 2 + lower[0] ** 2)
        cosine, sine = upper[0] / length, lower[0] / length
        for j in range(len(upper)):
            a, b = upper[j], lower[j]
            upper[j], lower[j] = cosine * a + sine * b, cosine * b - sine * a
    active.size[0] = count


@rare
def _misses(active: ActiveSet, rows: Rows, limits: Limits, step: np.ndarray) -> np.ndarray:
    """How far a step takes each active row past its limit."""
    misses = np.empty(active.size[0])
    for k in range(len(misses)):
        i = active.members[k]
        limit = limits.high[i] if active.sides[i] > 0 else limits.low[i]
        misses[k] = row_times(rows, i, step) - limit
    return misses


@rare
def pull_back(active: ActiveSet, multipliers: np.ndarray, step: np.ndarray) -> None:
    for k in range(active.size[0]):
        add_multiple(step, -multipliers[k], active.pulls[k])


@rare
def _resume(
    active: ActiveSet, rows: Rows, limits: Limits, inverse: np.ndarray, free_step: np.ndarray
) -> None:
    """Factorise for the rows that were active last. An equality may have changed sides."""
    active.size[0] = 0
    for i in range(len(active.sides) - 1, -1, -1):
        if active.sides[i] != 0 and rows.sizes[i] > 0 and active.size[0] < len(active.members):
            _append(active, rows, inverse, i, limits.softness[i])
        else:
            active.sides[i] = 0
    for _ in range(_FLIPS):
        multipliers, flips = _misses(active, rows, limits, free_step), 0
        solve_active(active, multipliers)
        for k in range(len(multipliers)):
            i = active.members[k]
            is_narrow = limits.high[i] - limits.low[i] < 0.1 * rows.sizes[i]
            if is_narrow and multipliers[k] * active.sides[i] < 0:
                active.sides[i], flips = -active.sides[i], flips + 1
        if flips == 0:
            break


@rare
def _settle(
    active: ActiveSet, rows: Rows, limits: Limits, free_step: np.ndarray, multipliers: np.ndarray
) -> None:
    """Move the multipliers to their best, and drop each row whose multiplier would change sign."""
    while active.size[0] > 0:
        aims = _misses(active, rows, limits, free_step)
        solve_active(active, aims)
        share, blocking = 1.0, -1
        for k in range(len(aims) - 1, -1, -1):
            if aims[k] * active.sides[active.members[k]] < 0:
                reach = multipliers[k] / (multipliers[k] - aims[k])
                if reach < share:
                    share, blocking = reach, k
        for k in range(len(aims)):
            multipliers[k] += share * (aims[k] - multipliers[k])
        if blocking < 0:
            return
        _drop(active, blocking, multipliers)


@rare
def _most_missed(
    active: ActiveSet, rows: Rows, limits: Limits, step: np.ndarray
) -> tuple[int, float]:
    """An inactive row and its side, or -1 if the step meets them all."""
    worst, side, most = -1, 0.0, 1e-13 * math.sqrt(dot(step, step))
    for i in range(len(active.sides)):
        if active.sides[i] == 0 and rows.sizes[i] > 0:
            value = row_times(rows, i, step)
            miss = max(value - limits.high[i], limits.low[i] - value) / rows.sizes[i]
            if miss > most:
                worst, side, most = i, 1.0 if value > limits.high[i] else -1.0, miss
    return worst, side


@rare
def best_step(
    active: ActiveSet, rows: Rows, limits: Limits, inverse: np.ndarray, gradient: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The step, and a multiplier for every row. If the limits conflict, the step misses some."""
    free_step = np.zeros(len(gradient))
    add_multiple(free_step, -1.0, times(inverse, gradient))
    _resume(active, rows, limits, inverse, free_step)
    multipliers, step, last = np.zeros(len(active.members)), free_step, -1
    for additions_left in range(2 * len(active.sides) + 20, -1, -1):
        _settle(active, rows, limits, free_step, multipliers)
        step = free_step.copy()
        pull_back(active, multipliers, step)
        missed, side = _most_missed(active, rows, limits, step)
        is_stuck = missed == last or additions_left == 0 or active.size[0] == len(active.members)
        if missed < 0 or is_stuck:
            break
        active.sides[missed], multipliers[active.size[0]], last = side, 0.0, missed
        _append(active, rows, inverse, missed, limits.softness[missed])

    for _ in range(2):  # the system's condition is squared, so its solution needs refining
        errors = _misses(active, rows, limits, step)
        for k in range(len(errors)):
            errors[k] -= limits.softness[active.members[k]] * multipliers[k]
        solve_active(active, errors)
        pull_back(active, errors, step)
        add_multiple(multipliers[: len(errors)], 1.0, errors)
    of_every_row = np.zeros(len(active.sides))
    for k in range(active.size[0]):
        of_every_row[active.members[k]] = multipliers[k]
    return step, of_every_row
