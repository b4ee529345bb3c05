"""A study reduced to what a check needs: small enough to commit, at any number of runs."""

from collections import defaultdict
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import msgspec
import numpy as np

from swarmsweep.errors import InputError
from swarmsweep.readers.textfile import read_text
from swarmsweep.stats.cells import Cell, read_cells
from swarmsweep.stats.compare import ranking_keys
from swarmsweep.stats.copies import check_notes
from swarmsweep.stats.summary import incomplete_notes
from swarmsweep.store.base import Store
from swarmsweep.store.extension import problem_differences
from swarmsweep.store.folder import write_whole
from swarmsweep.store.manifest import ProblemRecord, cell_label, dump_json, load_json

FORMAT = 2
_KIND = "swarmsweep baseline"
_QUANTILES, _TIMINGS = 128, 32
_MOST_BYTES = 500_000_000


@dataclass(frozen=True)
class Case:
    """One cell. The lists hold evenly spaced quantiles of its runs, or the runs if they are few."""

    problem: str
    algorithm: str
    config: str
    budget: int
    runs: int
    feasible: int
    successes: int
    median: float | None  # cost, with infeasible runs last; None if that run is infeasible
    costs: list[float]  # of the quantiles that are feasible, signed to minimise
    violations: list[float]  # of the others
    to_success: list[float]  # evaluations; infinite for a run that failed
    revision: int = 1  # of the algorithm

    @property
    def name(self) -> str:
        return case_name(self.problem, self.algorithm, self.config)


def case_name(problem: str, algorithm: str, config: str) -> str:
    return f"{cell_label(algorithm, config)} on {problem}"


@dataclass(frozen=True)
class Speed:
    """One algorithm on one problem: the cost of an evaluation, in calibration kernels."""

    problem: str
    algorithm: str
    lanes: int
    costs: list[float]


@dataclass(frozen=True)
class Baseline:
    problems: list[ProblemRecord]
    cases: list[Case]
    speeds: list[Speed]
    cpus: list[str]
    calibrations: list[int]
    cautions: list[str] = field(default_factory=list)  # on runs that are copies


def _quantile_places(count: int, most: int) -> np.ndarray:
    kept = min(count, most)
    return ((np.arange(kept) + 0.5) * count / kept).astype(int)


def _case(cell: Cell, revision: int) -> Case:
    keys = ranking_keys(cell)
    places = _quantile_places(len(cell), _QUANTILES)
    order = np.lexsort((keys, ~cell.feasible))
    chosen, middle = order[places], order[[(len(cell) - 1) // 2, len(cell) // 2]]
    values = [float(f"{key:.12g}") for key in keys[chosen]]
    feasible = int(cell.feasible[chosen].sum())
    spent = np.sort(np.where(cell.evaluations_to_success > 0, cell.evaluations_to_success, np.inf))
    return Case(
        cell.problem.id,
        cell.algorithm,
        cell.config,
        int(cell.evaluations.max()),
        len(cell),
        int(cell.feasible.sum()),
        int(np.isfinite(spent).sum()),
        float(cell.f[middle].mean()) if cell.feasible[middle].all() else None,
        values[:feasible],
        values[feasible:],
        spent[places].tolist(),
        revision,
    )


def reduce_study(store: Store) -> Baseline:
    cells = read_cells(store)
    if missing := incomplete_notes(cells, store.manifest):
        raise InputError(f"{missing[0]} Finish the study before checking it.")
    timed: dict[tuple[str, str], list[tuple[int, float]]] = defaultdict(list)
    cpus, calibrations = {environment["cpu"] for environment in store.manifest.environments}, set()
    for record in store.timings():
        cpus.add(record["cpu"])
        calibrations.add(record["calibration"])
        for problem, algorithm, timings in record["cases"]:
            timed[problem, algorithm] += timings
    speeds = []
    for (problem, algorithm), timings in timed.items():
        # A part-filled block costs more a run, so only the fullest count.
        lanes = max((count for count, _ in timings), default=0)
        costs = np.sort([cost for count, cost in timings if count == lanes])
        speeds.append(
            Speed(problem, algorithm, lanes, costs[_quantile_places(len(costs), _TIMINGS)].tolist())
        )
    revisions = {algorithm.label: algorithm.revision for algorithm in store.manifest.algorithms}
    cases = [_case(cell, revisions[cell.algorithm]) for cell in cells]
    # A baseline is committed, so it must not say where the user keeps their files.
    problems = [replace(problem, origin=problem.id) for problem in store.manifest.problems]
    cautions = check_notes(store, cells)
    return Baseline(problems, cases, speeds, sorted(cpus), sorted(calibrations), cautions)


def write_baseline(baseline: Baseline, path: Path) -> None:
    """A line for each case, so that a diff shows which have changed."""
    entries = [f'"kind": "{_KIND}"', f'"format": {FORMAT}']
    for name, items in asdict(baseline).items():
        entries.append(f'"{name}": [\n' + ",\n".join(map(dump_json, items)) + "\n]")
    try:
        if path.exists() and _KIND.encode() not in path.read_bytes()[:200]:
            raise InputError(f"{path} exists, and is not a baseline. Name another file.")
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, ("{\n" + ",\n".join(entries) + "\n}\n").encode())
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def read_baseline(path: Path) -> Baseline:
    text = read_text(path, _MOST_BYTES)
    try:
        whole = load_json(text)
        if whole["kind"] != _KIND:
            raise KeyError("kind")
        if whole["format"] > FORMAT:
            raise InputError(
                f"{path} has a newer format, version {whole['format']}. Upgrade swarmsweep."
            )
        baseline = msgspec.convert(whole, Baseline)
        if not _is_sound(baseline):
            raise ValueError("its parts are missing or inconsistent")
        return baseline
    except InputError:
        raise
    except (msgspec.ValidationError, ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(
            f"{path} is not a baseline, or is damaged ({type(error).__name__}: {error}). Make one "
            "with `swarmsweep baseline DIR FILE`."
        ) from None


def _is_sound(baseline: Baseline) -> bool:
    """Touches all that a check will, so that a missing or mistyped field raises here."""
    problems = {problem.id for problem in baseline.problems}
    return (
        bool(baseline.cases)
        and not any(problem_differences(problem, problem) for problem in baseline.problems)
        and all(case.problem in problems and _adds_up(case) for case in baseline.cases)
        and all(s.problem in problems for s in baseline.speeds)
        and all(0 < cost < np.inf for speed in baseline.speeds for cost in speed.costs)
    )


def _adds_up(case: Case) -> bool:
    kept = min(case.runs, _QUANTILES)
    return (
        case.budget > 0
        and 0 <= case.successes <= case.feasible <= case.runs
        and len(case.costs + case.violations) == len(case.to_success) == kept > 0
        and not np.isnan(case.costs + case.violations).any()
        and all(spent > 0 for spent in case.to_success)
    )
