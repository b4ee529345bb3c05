"""Compare and order the scores of one run, under its rule."""

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.rules.comparisons import SR
from swarmsweep.kernels.rules.dispatch import beats, place_of
from swarmsweep.kernels.simd.lanes import every_lane, first_lane, where
from swarmsweep.kernels.solo.scored import Scored
from swarmsweep.kernels.solo.scoring import FIELDS, scored_at, store_scored
from swarmsweep.kernels.state.run import Run
from swarmsweep.kernels.state.scores import Score

_STOCHASTIC = place_of(SR)


@rare
def better(run: Run, a: Scored, b: Scored) -> bool:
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
def listed_rows(scores: list[Scored]) -> np.ndarray:
    rows = np.empty((len(scores), FIELDS))
    for i in range(len(scores)):
        store_scored(scores[i], rows, i)
    return rows
