"""The problem over a plane of two variables, with the others held at the run's reported point."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from swarmsweep.kernels.declare.algorithm import Algorithm
from swarmsweep.kernels.registry import RULES
from swarmsweep.kernels.run.launch import Launcher, ProblemFailed, RunLimits
from swarmsweep.own.optimisers import optimiser
from swarmsweep.problems.definition import Definition
from swarmsweep.sweep.batch import make_task

SHADES = 100  # a cell below this is feasible, by the rank of its cost; the rest go by violation
_MOST_CELLS, _LEAST_SIDE, _MOST_SIDE = 1_000_000, 32, 160

Pair = tuple[int, int]


def slices(problem: Definition, x: list[float], asked: Pair | None) -> dict[Pair, np.ndarray]:
    """A square of shades for each pair of variables that there is room for, the asked pair first.

    A problem in Python may be a costly simulator, so it is called only for a pair that is asked
    for.
    """
    pairs = [(min(asked), max(asked))] if asked else []
    if not problem.interpreted:
        pairs += itertools.islice(
            (pair for pair in itertools.combinations(range(len(x)), 2) if pair not in pairs[:1]),
            _MOST_CELLS // _LEAST_SIDE**2,
        )
    side = min(max(math.isqrt(_MOST_CELLS // max(len(pairs), 1)), _LEAST_SIDE), _MOST_SIDE)
    side = _LEAST_SIDE if problem.interpreted else side
    found: dict[Pair, np.ndarray] = {}

    def survey(run: Any, rng: np.random.Generator) -> None:
        middles = (np.arange(side) + 0.5) / side
        for across, up in pairs:
            points = np.tile(x, (side, side, 1))
            width = run.upper - run.lower
            points[:, :, across] = run.lower[across] + width[across] * middles
            points[:, :, up] = run.lower[up] + width[up] * middles[:, None]
            scores = run.evaluate_all(points.reshape(-1, len(x)))
            found[across, up] = _shades(scores).reshape(side, -1)

    if pairs:
        _launch(problem, survey, len(pairs) * side**2)
    return found


def _launch(problem: Definition, survey: Callable[..., None], budget: int) -> None:
    """As a run, so that discrete variables and noise are treated as in one."""
    algorithm = Algorithm("survey", RULES["sf"], optimiser(survey, compile=False))
    task, settings = make_task(problem, None), np.array([[50.0]])
    try:
        with problem.in_use():
            Launcher().launch(task, algorithm, settings, np.zeros(1, int), RunLimits(budget, 0))
    except ProblemFailed:
        return  # the page says which pairs have no picture


def _shades(scores: Any) -> np.ndarray:
    shades, feasible = np.empty(len(scores), np.uint8), scores.feasible
    for cells, values, start in ((feasible, scores.f, 0), (~feasible, scores.violation, SHADES)):
        ranks = stats.rankdata(values[cells], method="min") - 1
        shades[cells] = start + SHADES * ranks // max(len(ranks), 1)
    return shades
