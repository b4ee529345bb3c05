"""Judge settings by the ranks of their runs on each problem.

Ranks give every problem the same weight, and need neither a known optimum nor a price for being
infeasible. A mean of log errors would be led by the problems on which more digits are easy to gain.
"""

from typing import NamedTuple

import numpy as np
from scipy import stats

from swarmsweep.stats.cells import as_compared, least_scale
from swarmsweep.stats.ties import run_groups
from swarmsweep.store.base import Store
from swarmsweep.store.manifest import ProblemRecord

RESPONSES = ("error", "success", "evaluations")
_ROUNDING = 1e-12  # costs that are relatively as near as this tie
_TIE_BREAK = 0.001


class Outcomes(NamedTuple):
    """Each array is indexed by problem, setting and seed."""

    f: np.ndarray
    violation: np.ndarray
    feasible: np.ndarray
    evaluations_to_success: np.ndarray  # 0 for a run without success

    @classmethod
    def of(cls, store: Store) -> "Outcomes":
        manifest, columns = store.manifest, store.columns(*cls._fields)
        shape = len(manifest.problems), len(manifest.cells) // len(manifest.problems), -1
        return cls(*(columns[name].reshape(shape) for name in cls._fields))

    def of_settings(self, places: np.ndarray) -> "Outcomes":
        return Outcomes(*(array[:, places] for array in self))

    def with_seeds_of(self, other: "Outcomes") -> "Outcomes":
        return Outcomes(*(np.concatenate(pair, axis=2) for pair in zip(self, other, strict=True)))


def mean_losses(outcomes: Outcomes, problems: list[ProblemRecord], response: str) -> np.ndarray:
    """For each setting; lower is better. Another measure breaks ties, as when all runs succeed."""
    by_error = np.array([_error_ranks(outcomes, at, record) for at, record in enumerate(problems)])
    failed = outcomes.evaluations_to_success == 0
    spent = np.where(failed, np.inf, outcomes.evaluations_to_success)
    by_speed = np.array([_shares(of_problem) for of_problem in spent])
    losses = {
        "error": by_error + _TIE_BREAK * by_speed,
        "success": failed + _TIE_BREAK * by_error,
        "evaluations": by_speed + _TIE_BREAK * by_error,
    }
    return losses[response].mean(axis=(0, 2))


def _shares(keys: np.ndarray) -> np.ndarray:
    """Ranks, from 0 to 1."""
    return stats.rankdata(keys).reshape(keys.shape) / keys.size


def _error_ranks(outcomes: Outcomes, at: int, problem: ProblemRecord) -> np.ndarray:
    feasible, costs = outcomes.feasible[at], as_compared(problem, outcomes.f[at])
    keys = np.where(feasible, costs, outcomes.violation[at])
    return _shares(run_groups(keys, feasible, _ROUNDING, least_scale(problem)))
