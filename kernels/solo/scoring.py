"""Scoring and ranking for one run at a time: a point, or a population with a point in each lane.

A population's points are recorded one by one, in order. So the results, the budget and the trace
are those of scoring each by itself. Its scores are rows of an array, with the fields of `Scored`.
"""

import math
from typing import Any

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.rules.comparisons import SR
from swarmsweep.kernels.rules.dispatch import beats, place_of
from swarmsweep.kernels.run.recorder import evaluate, evaluate_nan, record, running
from swarmsweep.kernels.simd.lanes import LANES, any_lane, every_lane, first_lane, where
from swarmsweep.kernels.simd.memory import call
from swarmsweep.kernels.solo.scored import Scored
from swarmsweep.kernels.state.grids import snap
from swarmsweep.kernels.state.run import Run
from swarmsweep.kernels.state.scores import MEASURE_ROW, Score, clamp

# Compiled code leaks memory when an exception passes through it. So an optimiser may finish its
# generation past the budget, with nothing evaluated, and is thrown out only if it does not stop.
_GRACE = 200_000
_FEWEST_POINTS = 3  # fewer are quicker scored one by one
_FIELDS = len(Scored._fields)
_STOCHASTIC = place_of(SR)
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


@rare
def _score_candidate(run: Run) -> Scored:
    if not running(run):
        run.overdraft += 1
        if run.overdraft > _GRACE + run.population:
            raise RuntimeError("the budget is spent")
        return Scored(math.nan, math.inf, math.inf, False, math.inf)
    return _as_scored(run, evaluate(run, run.candidate))


@rare
def evaluate_one(run: Run, x: Any) -> Scored:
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


@rare
def _score_in_lanes(run: Run, points: Any, first: int, count: int, rows: np.ndarray) -> bool:
    """False, with nothing recorded, if one of them has a NaN in it or makes the formula raise."""
    x = run.candidate
    for k in range(LANES):
        point = points[first + min(k, count - 1)]
        for d in range(run.dims):
            x[d, k] = float(point[d])
    for d in range(run.dims):
        if any_lane(x[d] != x[d]):
            return False
        x[d] = clamp(x[d], run.lower[d], run.upper[d])
    if run.discrete:
        snap(run, x, run.inputs)
        x = run.inputs
    if call(run.population_block, x, run.population_scores, run):
        return False
    for k in range(count):
        for j in range(MEASURE_ROW + 1):
            run.score[j] = run.population_scores[j, k]
        for d in range(run.dims):
            run.winner[d] = x[d, k]
        store_scored(_as_scored(run, record(run, run.winner)), rows, first + k)
    return True


@rare
def evaluate_rows(run: Run, points: Any) -> np.ndarray:
    """The last point is scored by itself, which leaves its constraints for `run.constraints`."""
    for i in range(len(points)):
        if len(points[i]) != run.dims:
            raise ValueError(POINTS_SHAPE)
    rows, done = np.empty((len(points), _FIELDS)), 0
    while done < len(points):
        count = min(LANES, len(points) - 1 - done, run.budget - run.evaluations)
        has_path = run.population_block != 0 and count >= _FEWEST_POINTS and not run.stop
        count = max(count, 1)
        if not (has_path and _score_in_lanes(run, points, done, count, rows)):
            for i in range(done, done + count):
                store_scored(evaluate_one(run, points[i]), rows, i)
        done += count
    return rows


@rare
def better(run: Run, a: Any, b: Any) -> bool:
    first = Score(every_lane(a.f), every_lane(a.measure), every_lane(a.violated))
    second = Score(every_lane(b.f), every_lane(b.measure), every_lane(b.violated))
    return first_lane(where(beats(run, first, second), 1.0, 0.0)) != 0


@rare
def better_rows(run: Run, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Row by row. A single row meets all of the other side."""
    if len(a) != len(b) and len(a) != 1 and len(b) != 1:
        raise ValueError("run.better takes as many scores on one side as on the other")
    wins = np.empty(len(b) if len(a) == 1 else len(a), np.bool_)
    for i in range(len(wins)):
        wins[i] = better(run, scored_at(a, min(i, len(a) - 1)), scored_at(b, min(i, len(b) - 1)))
    return wins


@kernel
def _bubble(run: Run, rows: np.ndarray, order: np.ndarray) -> None:
    """Stochastic ranking is defined by these sweeps (Runarsson and Yao 2000)."""
    for _ in range(len(order)):
        has_swapped = False
        for i in range(len(order) - 1):
            if better(run, scored_at(rows, order[i + 1]), scored_at(rows, order[i])):
                order[i], order[i + 1], has_swapped = order[i + 1], order[i], True
        if not has_swapped:
            return


@kernel
def _insert(run: Run, rows: np.ndarray, order: np.ndarray) -> None:
    """Each goes before the first that it beats, found by halving. Equals keep their order."""
    for i in range(len(order)):
        low, high = 0, i
        while low < high:
            middle = (low + high) // 2
            if better(run, scored_at(rows, i), scored_at(rows, order[middle])):
                high = middle
            else:
                low = middle + 1
        for j in range(i, low, -1):
            order[j] = order[j - 1]
        order[low] = i


@rare
def order_rows(run: Run, rows: np.ndarray) -> np.ndarray:
    order = np.arange(len(rows))
    if run.rule == _STOCHASTIC:
        _bubble(run, rows, order)
    else:
        _insert(run, rows, order)
    return order


@rare
def listed_rows(scores: Any) -> np.ndarray:
    rows = np.empty((len(scores), _FIELDS))
    for i in range(len(scores)):
        store_scored(scores[i], rows, i)
    return rows
