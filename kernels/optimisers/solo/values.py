"""Scoring for methods that need each constraint, and not only the violation.

A point's *values* are a row of numbers: its cost to minimise, its violation, and then its
inequalities and its equalities.
"""

import math
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.problem.bridge import CONSTRAINTS
from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.kernels.solo.interface import Solo, last_constraints, state_of
from swarmsweep.kernels.solo.scored import Scored
from swarmsweep.kernels.solo.scoring import batch_size, load_batch, score_batch
from swarmsweep.kernels.state.run import Run

F, VIOLATION, FIRST_CONSTRAINT = range(3)  # the columns of values


class Counts(NamedTuple):
    """How many constraints a row of values has room for."""

    inequalities: int
    equalities: int


@kernel
def new_values(points: int, counts: Counts) -> np.ndarray:
    return np.empty((points, FIRST_CONSTRAINT + counts.inequalities + counts.equalities))


@rare
def note_last(run: Solo, score: Scored, counts: Counts, values: np.ndarray) -> None:
    """Of the point that was scored last. If it has other counts, each constraint is NaN."""
    g, h = last_constraints(run)
    is_usual = len(g) == counts.inequalities and len(h) == counts.equalities
    values[F], values[VIOLATION] = score.f, score.violation
    for j in range(counts.inequalities):
        values[FIRST_CONSTRAINT + j] = g[j] if is_usual else math.nan
    for j in range(counts.equalities):
        values[FIRST_CONSTRAINT + counts.inequalities + j] = h[j] if is_usual else math.nan


@kernel
def score_one(run: Solo, x: np.ndarray, counts: Counts, values: np.ndarray) -> None:
    note_last(run, run.evaluate(x), counts, values)


@kernel
def last_counts(run: Solo) -> Counts:
    g, h = last_constraints(run)
    return Counts(len(g), len(h))


@kernel
def _value_in_lane(run: Run, column: int, lane: int) -> float:
    if column < FIRST_CONSTRAINT:
        return run.batch_scores[column, lane]
    return run.value_rows[column - FIRST_CONSTRAINT + CONSTRAINTS, lane]


@rare
def score_many(solo: Solo, xs: np.ndarray, counts: Counts, values: np.ndarray) -> None:
    """Fill a row of values for each row of xs."""
    run, done = state_of(solo), 0
    while done < len(xs):
        count = batch_size(run, len(xs) - done)
        if count and load_batch(run, xs, done, count) and score_batch(run, count):
            for k in range(count):
                for j in range(values.shape[1]):
                    values[done + k, j] = _value_in_lane(run, j, k)
        else:
            for i in range(done, done + max(count, 1)):
                score_one(solo, xs[i], counts, values[i])
        done += max(count, 1)


@rare
def score_probes(
    solo: Solo,
    x: np.ndarray,
    moved: np.ndarray,
    to: np.ndarray,
    counts: Counts,
    columns: np.ndarray,
) -> None:
    """Score x with variable `moved[i]` set to `to[i]`, for each i. All must be inside the box.

    Each *column* of the result is a point's values.
    """
    run, values, is_loaded = state_of(solo), np.empty(len(columns)), False
    for first in range(0, len(moved), LANES):
        points = min(LANES, len(moved) - first)
        if batch_size(run, points) == points:
            for d in range(0 if is_loaded else run.dims):
                run.candidate[d] = x[d]
            for k in range(points):
                run.candidate[moved[first + k], k] = to[first + k]
            is_loaded = score_batch(run, points)
            for k in range(points):
                run.candidate[moved[first + k]] = x[moved[first + k]]
            if is_loaded:
                for j in range(len(columns)):
                    for k in range(points):
                        columns[j, first + k] = _value_in_lane(run, j, k)
                continue
        for i in range(first, first + points):
            here, x[moved[i]] = x[moved[i]], to[i]
            score_one(solo, x, counts, values)
            x[moved[i]], is_loaded = here, False
            for j in range(len(columns)):
                columns[j, i] = values[j]
