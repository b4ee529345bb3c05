"""Score many points of one run at once, with a point in each lane.

The points are then recorded one by one, in order. So the results, the budget and the trace are
those of scoring each by itself, which is what happens where a problem has no such path.

A point's *values* are a row of numbers: its cost to minimise, its violation, and then its
inequalities and its equalities.
"""

import math
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.problem.bridge import CONSTRAINTS, COST, EQUALITIES, INEQUALITIES
from swarmsweep.kernels.run.recorder import FEASIBLE, record
from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.kernels.simd.memory import Row, call
from swarmsweep.kernels.solo.interface import Solo, last_constraints, state_of
from swarmsweep.kernels.solo.scored import Scored
from swarmsweep.kernels.state.grids import snap
from swarmsweep.kernels.state.run import Run
from swarmsweep.kernels.state.scores import add_constraint, clamp, score_cost, settle

F, VIOLATION, FIRST_CONSTRAINT = range(3)  # the columns of values
_FEWEST_POINTS = 3  # fewer are quicker scored one by one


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
def _fits_a_block(run: Run, points: int) -> bool:
    """A rule that keeps state must be told more of each point than is kept here."""
    is_affordable = run.evaluations + points <= run.budget and not run.stop
    has_path = run.values_block != 0 and not run.rule_keeps_state
    return has_path and is_affordable and points >= _FEWEST_POINTS


@rare
def _record_lanes(run: Run, x: Row, rows: Row, points: int) -> None:
    """`rows` has each lane's cost, violation and count of violated constraints."""
    for k in range(points):
        f, violation, violated = rows[0, k], rows[1, k], rows[2, k]
        if run.best_score[2, 0] == 0:
            cannot_win = violated != 0 or not f < run.best_score[0, 0]
        else:
            is_no_nearer = violation > run.best_score[1, 0] and violated >= run.best_score[2, 0]
            cannot_win = (
                is_no_nearer and run.feasibility_first != 0 and not math.isnan(run.best_score[0, 0])
            )
        if cannot_win and violation < math.inf and run.evaluations + 1 != run.next_event:
            run.evaluations += 1
            run.tally[FEASIBLE] += 1.0 if violated == 0 else 0.0
            continue
        run.score[0], run.score[1], run.score[2] = f, violation, violated
        for d in range(run.dims):
            run.winner[d] = x[d, k]
        record(run, run.winner)


@rare
def _score_block(run: Run, points: int) -> bool:
    """Score and record the first lanes of `run.candidate`. False, with neither done, if one raises.

    `run.value_rows` then starts with the scores, and has the constraints after them.
    """
    x, rows = run.candidate, run.value_rows
    if run.discrete:
        snap(run, x, run.inputs)
        x = run.inputs
    if call(run.values_block, x, rows):
        return False
    equalities = CONSTRAINTS + int(rows[INEQUALITIES, 0])
    score = score_cost(run.sign * rows[COST])
    for j in range(CONSTRAINTS, equalities):
        score = add_constraint(score, rows[j])
    for j in range(equalities, equalities + int(rows[EQUALITIES, 0])):
        score = add_constraint(score, abs(rows[j]) - run.equality_tolerance)
    rows[0], rows[1], rows[2] = settle(score)
    _record_lanes(run, x, rows, points)
    return True


@kernel
def _copy_lane(rows: Row, lane: int, values: np.ndarray) -> None:
    values[F], values[VIOLATION] = rows[0, lane], rows[1, lane]
    for j in range(len(values) - FIRST_CONSTRAINT):
        values[FIRST_CONSTRAINT + j] = rows[CONSTRAINTS + j, lane]


@rare
def score_many(solo: Solo, xs: np.ndarray, counts: Counts, values: np.ndarray) -> None:
    """Fill a row of values for each row of xs."""
    run = state_of(solo)
    for first in range(0, len(xs), LANES):
        points = min(LANES, len(xs) - first)
        if _fits_a_block(run, points):
            for k in range(LANES):
                x = xs[first + min(k, points - 1)]
                for d in range(run.dims):
                    run.candidate[d, k] = x[d]
            for d in range(run.dims):
                run.candidate[d] = clamp(run.candidate[d], run.lower[d], run.upper[d])
            if _score_block(run, points):
                for k in range(points):
                    _copy_lane(run.value_rows, k, values[first + k])
                continue
        for i in range(first, first + points):
            score_one(solo, xs[i], counts, values[i])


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
        if _fits_a_block(run, points):
            for d in range(0 if is_loaded else run.dims):
                run.candidate[d] = x[d]
            for k in range(points):
                run.candidate[moved[first + k], k] = to[first + k]
            is_loaded = _score_block(run, points)
            for k in range(points):
                run.candidate[moved[first + k]] = x[moved[first + k]]
            if is_loaded:
                for j in range(len(columns)):
                    row = j if j < FIRST_CONSTRAINT else j + CONSTRAINTS - FIRST_CONSTRAINT
                    for k in range(points):
                        columns[j, first + k] = run.value_rows[row, k]
                continue
        for i in range(first, first + points):
            here, x[moved[i]] = x[moved[i]], to[i]
            score_one(solo, x, counts, values)
            x[moved[i]], is_loaded = here, False
            for j in range(len(columns)):
                columns[j, i] = values[j]
