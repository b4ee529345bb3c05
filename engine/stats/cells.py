"""Final results, grouped into cells: the runs of one algorithm and config on one problem."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from swarmsweep.stats.ties import TIE_TOLERANCE
from swarmsweep.store.base import Store
from swarmsweep.store.manifest import AlgorithmRecord, Manifest, ProblemRecord, cell_label
from swarmsweep.store.parquet import runs_schema
from swarmsweep.sweep.budget import Budget

UNKNOWN = -1  # the evaluations to a success that another tool reports
_COLUMNS = "seed", "f", "violation", "feasible", "evaluations", "evaluations_to_success", "failure"
_FAILED = "failed_evaluations"


@dataclass(frozen=True)
class Cell:
    """The arrays have an entry per run, in order of seed."""

    problem: ProblemRecord
    algorithm: str
    config: str
    seeds: np.ndarray
    f: np.ndarray
    violation: np.ndarray
    feasible: np.ndarray
    evaluations: np.ndarray
    evaluations_to_success: np.ndarray  # 0 for a run without success
    failed: np.ndarray  # the method itself gave up
    tie_tolerance: float = TIE_TOLERANCE  # for comparing it with other cells
    budget: int = 0  # the evaluations that a run might have made; 0 if that is not known
    failed_evaluations: np.ndarray | None = None  # None if they were not counted
    originals: int = 0  # if its runs are copies, how many differ; see copies.py
    may_be_copies: bool = False  # what is stored cannot show whether they are

    def __len__(self) -> int:
        return len(self.f)

    def first(self, runs: int) -> "Cell":
        arrays = {k: v[:runs] for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return Cell(**{**vars(self), **arrays})

    @property
    def label(self) -> str:
        return cell_label(self.algorithm, self.config)

    @property
    def sign(self) -> int:
        return -1 if self.problem.maximise else 1

    @property
    def feasible_rate(self) -> float:
        return float(self.feasible.mean())

    @property
    def success_rate(self) -> float | None:
        known = self.problem.target is not None
        return float(np.mean(self.evaluations_to_success != 0)) if known else None


def as_tabled(problem: ProblemRecord, costs: np.ndarray) -> np.ndarray:
    """The errors, where they are absolute, so that an added constant counts for nothing."""
    if problem.negligible_error is None or problem.best_f is None:
        return costs
    return np.where(costs <= problem.best_f + problem.negligible_error, 0, costs - problem.best_f)


def as_compared(problem: ProblemRecord, costs: np.ndarray) -> np.ndarray:
    """To minimise. How far a run overshoots the target at which it stops is luck."""
    sign = -1 if problem.maximise else 1
    if problem.stops_at_target and problem.target is not None:
        costs = sign * np.maximum(sign * costs, sign * problem.target)
    return sign * as_tabled(problem, costs)


def ranking_keys(cell: Cell) -> np.ndarray:
    """What orders runs of equal feasibility: a feasible run's cost, or else its violation."""
    return np.where(cell.feasible, as_compared(cell.problem, cell.f), cell.violation)


def budgets_of(cells: list[Cell]) -> set[int]:
    """Those that are known."""
    return {cell.budget or int(cell.evaluations.max()) for cell in cells} - {0}


def least_scale(problem: ProblemRecord) -> float:
    """Nothing is relatively near to an optimum of zero, so there a tolerance is absolute too."""
    if problem.negligible_error:
        return problem.negligible_error / TIE_TOLERANCE
    return 1.0 if problem.best_f == 0 else 0.0


def error_floor(problem: ProblemRecord, best: float) -> float:
    """Errors below this are rounding, or count as none."""
    return problem.negligible_error or 1e-12 * (abs(best) or 1)


def best_of(cells: list[Cell]) -> float | None:
    """The best known cost of their problem, or else the best found. It is signed to minimise."""
    if cells[0].problem.best_f is not None:
        return cells[0].sign * cells[0].problem.best_f
    costs = np.concatenate([cell.sign * cell.f[cell.feasible] for cell in cells])
    return float(costs[np.isfinite(costs)].min()) if np.isfinite(costs).any() else None


def _budget(
    manifest: Manifest, problem: ProblemRecord, record: AlgorithmRecord, config: str
) -> int:
    """In generations, it is 0 for a built-in method that chooses its own population."""
    size, default = next(iter(record.defaults.items()))
    population = int(record.configs[config].get(size, default))
    return Budget(manifest.generations, manifest.evaluations).of(population, problem)


def read_cells(store: Store) -> list[Cell]:
    manifest = store.manifest
    problems = {problem.id: problem for problem in manifest.problems}
    records = {record.label: record for record in manifest.algorithms}
    # In a study from before they were counted, a parameter may have the column's name.
    is_counted = _FAILED in runs_schema(manifest).names and not any(
        _FAILED in record.defaults for record in manifest.algorithms
    )
    columns = store.columns(*_COLUMNS, *[_FAILED] * is_counted)
    keys = list(manifest.cells)
    numbers, starts, counts = np.unique(columns["cell"], return_index=True, return_counts=True)
    cells = []
    for number, start, count in zip(numbers, starts, counts, strict=True):
        problem, algorithm, config = keys[number]
        rows = slice(start, start + count)
        fields: list[Any] = [problems[problem], algorithm, config]
        fields += [columns[name][rows] for name in _COLUMNS]
        named: dict[str, Any] = {
            "budget": _budget(manifest, problems[problem], records[algorithm], config),
            "failed_evaluations": columns[_FAILED][rows] if is_counted else None,
        }
        cells.append(Cell(*fields, **named))
    return cells
