"""What a sensitivity study measures of each run."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from swarmsweep.errors import InputError
from swarmsweep.problems.definition import Definition
from swarmsweep.render.text_table import number
from swarmsweep.stats.cells import Cell, error_floor

RESPONSES = {
    "log-error": "log10 of the error",
    "error": "error",
    "success": "success rate",
    "evaluations": "evaluations to target",
}
_MOST_FILLED = 0.05


@dataclass(frozen=True)
class Response:
    y: np.ndarray  # a row per seed and a column per cell; NaN where a run has no value
    notes: list[str]
    obstacle: str | None  # why no indices can be given

    def best(self, name: str) -> int:
        """The column with the fewest runs that lack a value, and then the best mean."""
        missing = np.isnan(self.y)
        means = np.where(missing, 0, self.y).sum(axis=0) / np.maximum((~missing).sum(axis=0), 1)
        return int(np.lexsort((-means if name == "success" else means, missing.sum(axis=0)))[0])

    @property
    def filled(self) -> np.ndarray:
        return np.where(np.isnan(self.y), np.nanmax(self.y), self.y)


def check_targets(response: str, problems: Iterable[Definition]) -> None:
    blind = [problem.id for problem in problems if problem.best_f is None]
    if response in ("success", "evaluations") and blind:
        raise InputError(
            f"{blind[0]} has no best_f, so it has no target. Leave the response at its default."
        )


def measure(name: str, cells: list[Cell]) -> Response:
    y, notes = _values(name, cells)
    missing, obstacle = int(np.isnan(y).sum()), None
    lacking = f"{missing:,} of {y.size:,} runs ended with no feasible point or no finite cost"
    if missing > _MOST_FILLED * y.size:
        obstacle = f"{lacking}, so they have no error. Raise the budget, or narrow the ranges"
    elif np.nanmin(y) == np.nanmax(y):
        obstacle = (
            f"the {RESPONSES[name]} is {number(y.flat[0], 6)} in "
            "every run, so there is no variance "
            "to share out. Try another response, budget or tolerance"
        )
    elif missing:
        notes.append(f"{lacking}. They count as the worst error seen.")
    return Response(y, notes, obstacle)


def _values(name: str, cells: list[Cell]) -> tuple[np.ndarray, list[str]]:
    spent = np.column_stack([cell.evaluations_to_success for cell in cells])
    if name == "success":
        return (spent > 0).astype(float), []
    if name == "evaluations":
        budget = max(int(cell.evaluations.max()) for cell in cells)
        failures = int((spent == 0).sum())
        note = (
            f"{failures:,} of {spent.size:,} runs missed the target, "
            f"and count as the budget, {budget:,}."
        )
        return np.where(spent > 0, spent, budget).astype(float), ([note] if failures else [])
    costs = np.column_stack(
        [np.where(c.feasible & (abs(c.f) < 1e150), c.sign * c.f, np.nan) for c in cells]
    )
    notes: list[str] = []
    known = cells[0].problem.best_f
    if np.isnan(costs).all():
        return costs, notes
    best = float(np.nanmin(costs)) if known is None else cells[0].sign * known
    if known is None:
        notes.append(
            "No optimum is known, so errors are from the best value "
            f"found, {number(cells[0].sign * best)}."
        )
    errors, floor = costs - best, error_floor(cells[0].problem, best)
    return errors if name == "error" else np.log10(np.maximum(errors, floor)), notes
