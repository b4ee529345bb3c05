"""Scoring for one run at a time: a point, or a batch with a point in each lane.

A batch's points are recorded one by one, in order. So the results, the budget and the trace are
those of scoring each by itself, which is what happens where a problem has no lanes. A population's
scores are rows of an array, with the fields of `Scored`.
"""

import math

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.problem.bridge import EQUALITIES, INEQUALITIES, score_values
from swarmsweep.kernels.run.recorder import evaluate, evaluate_nan, record_batch, running
from swarmsweep.kernels.simd.lanes import LANES, any_lane, first_lane
from swarmsweep.kernels.simd.memory import call
from swarmsweep.kernels.solo.scored import Scored
from swarmsweep.kernels.state.grids import snap
from swarmsweep.kernels.state.run import Run
from swarmsweep.kernels.state.scores import MEASURE_ROW, Score, clamp, store_score

# Compiled code leaks memory when an exception passes through it. So an optimiser may finish its
# generation past the budget, with nothing evaluated, and is thrown out only if it does not stop.
_GRACE = 200_000
_FEWEST_POINTS = 3  # fewer are quicker scored one by one
FIELDS = len(Scored._fields)
POINT_SHAPE = "run.evaluate takes one point: an array with a number for each variable"
POINTS_SHAPE = "run.evaluate_all takes a row for each point, with a number for each variable"


@kernel
def _as_scored(run: Run, score: Score) -> Scored:
    violated = first_lane(score.violated)
    return Scored(
        first_lane(score.f), run.score[1, 0], violated, violated == 0, first_lane(score.violation)
    )


@rare
def _score_nan(run: Run) -> Scored:
    return _as_scored(run, evaluate_nan(run))


@kernel
def _score_candidate(run: Run) -> Scored:
    if not running(run):
        run.overdraft += 1
        if run.overdraft > _GRACE + run.population:
            raise RuntimeError("the budget is spent")
        return Scored(math.nan, math.inf, math.inf, False, math.inf)
    return _as_scored(run, evaluate(run, run.candidate))


@rare
def evaluate_one(run: Run, x: np.ndarray) -> Scored:
    if len(x) != run.dims:
        raise ValueError(POINT_SHAPE)
    has_nan = False
    for d in range(run.dims):
        run.candidate[d] = clamp(float(x[d]), run.lower[d], run.upper[d])
        has_nan |= math.isnan(x[d])
    if has_nan and run.refuses_nan and running(run):
        return _score_nan(run)
    return _score_candidate(run)


@kernel
def store_scored(score: Scored, rows: np.ndarray, i: int) -> None:
    rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3], rows[i, 4] = score


@kernel
def scored_at(rows: np.ndarray, i: int) -> Scored:
    return Scored(rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3] != 0, rows[i, 4])


@kernel
def batch_size(run: Run, wanted: int) -> int:
    """How many of the next points can go in one batch. If none can, the next is scored alone."""
    count = min(LANES, wanted, run.budget - run.evaluations)
    has_lanes = (run.batch_block | run.values_block) != 0
    return count if has_lanes and count >= _FEWEST_POINTS and not run.stop else 0


@rare
def load_batch(run: Run, points: np.ndarray, first: int, count: int) -> bool:
    """Put them in `run.candidate`, inside the box. False if one of them has a NaN in it."""
    x = run.candidate
    for k in range(LANES):
        point = points[first + min(k, count - 1)]
        for d in range(run.dims):
            x[d, k] = float(point[d])
    for d in range(run.dims):
        if any_lane(x[d] != x[d]):
            return False
        x[d] = clamp(x[d], run.lower[d], run.upper[d])
    return True


@rare
def score_batch(run: Run, count: int) -> bool:
    """Score and record the first lanes of `run.candidate`. False, with neither done, if one raises.

    The scores are left in `run.batch_scores`, and the values, if they are wanted, in `value_rows`.
    """
    x = run.candidate
    if run.discrete:
        snap(run, x, run.inputs)
        x = run.inputs
    if run.values_block:
        if call(run.values_block, x, run.value_rows):
            return False
        inequalities, equalities = run.value_rows[INEQUALITIES, 0], run.value_rows[EQUALITIES, 0]
        store_score(run.batch_scores, score_values(run, run.value_rows, inequalities, equalities))
    elif call(run.batch_block, x, run.batch_scores, run):
        return False
    record_batch(run, x, run.batch_scores, count)
    return True


@rare
def evaluate_rows(run: Run, points: np.ndarray) -> np.ndarray:
    """The last point is scored by itself, which leaves its constraints for `run.constraints`."""
    for i in range(len(points)):
        if len(points[i]) != run.dims:
            raise ValueError(POINTS_SHAPE)
    rows, scores, done = np.empty((len(points), FIELDS)), run.batch_scores, 0
    while done < len(points):
        count = batch_size(run, len(points) - 1 - done)
        if count and load_batch(run, points, done, count) and score_batch(run, count):
            for k in range(count):
                f, violation, violated = scores[0, k], scores[1, k], scores[2, k]
                measure = scores[MEASURE_ROW, k] if run.measures else violation
                store_scored(Scored(f, violation, violated, violated == 0, measure), rows, done + k)
        else:
            for i in range(done, done + max(count, 1)):
                store_scored(evaluate_one(run, points[i]), rows, i)
        done += max(count, 1)
    return rows
