"""One number for each run, on a scale that problems share, so that it can be averaged over them."""

from typing import NamedTuple

import numpy as np

from swarmsweep.stats.cells import error_floor
from swarmsweep.store.base import Store
from swarmsweep.store.manifest import ProblemRecord

RESPONSES = ("log-error", "success", "evaluations")
_TIE_BREAK = 0.001
_NEAR_THE_BEST = 0.1  # of the runs, when no optimum is known


class Outcomes(NamedTuple):
    """Each array is indexed by problem, setting and seed."""

    f: np.ndarray
    violation: np.ndarray
    feasible: np.ndarray
    evaluations: np.ndarray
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
    errors = np.array([_log_errors(outcomes, at, problem) for at, problem in enumerate(problems)])
    spent = outcomes.evaluations_to_success
    budgets = outcomes.evaluations.max(axis=(1, 2), keepdims=True)
    share_spent = np.where(spent > 0, spent / budgets, 1)
    losses = {
        "log-error": errors + _TIE_BREAK * share_spent,
        "success": (spent == 0) + _TIE_BREAK * errors,
        "evaluations": share_spent + _TIE_BREAK * errors,
    }
    return losses[response].mean(axis=(0, 2))


def _log_errors(outcomes: Outcomes, at: int, problem: ProblemRecord) -> np.ndarray:
    """Of the relative error. A run with none comes after all others, in order of violation."""
    sign = -1 if problem.maximise else 1
    costs = sign * outcomes.f[at]
    has_error = outcomes.feasible[at] & (abs(costs) < 1e150)
    logs = np.zeros(costs.shape)
    if has_error.any():
        found = costs[has_error]
        best = float(found.min()) if problem.best_f is None else sign * problem.best_f
        floor = error_floor(best)
        if problem.best_f is None:  # or the one run that found it would seem exact
            floor = max(floor, float(np.quantile(found, _NEAR_THE_BEST)) - best)
        logs[has_error] = np.log10(np.maximum(found - best, floor)) - np.log10(abs(best) or 1)
    violation = np.nan_to_num(outcomes.violation[at], nan=np.inf)
    by_violation = 0.1 * np.log10(np.clip(np.where(violation > 0, violation, np.inf), 1e-9, 1e9))
    return np.where(has_error, logs, logs.max() + 1 + by_violation)
