"""The table that ends a sweep."""

from typing import Any

import numpy as np
import pyarrow as pa

from swarmsweep.problems.catalogue import CATALOGUE
from swarmsweep.render.artefacts import artefact_notes
from swarmsweep.render.text_table import TextTable, number, percent, plural
from swarmsweep.stats.cells import Cell, budgets_of, read_cells
from swarmsweep.stats.copies import REMEDY, copies_notes, doubt_notes, with_copies
from swarmsweep.stats.provenance import provenance_notes
from swarmsweep.stats.spending import early_stop_notes, unspent_notes, with_failed_shares
from swarmsweep.store.base import Store
from swarmsweep.store.manifest import Manifest, ProblemRecord

STATISTICS = ("best", "median", "mean", "worst", "std")
_MOST_ROWS = 400
_SCHEMA = pa.schema(
    [
        *((name, pa.string()) for name in ("problem", "algorithm", "config")),
        *((name, pa.int64()) for name in ("runs", "feasible_runs")),
        *((name, pa.float64()) for name in (*STATISTICS, "feasible_rate", "success_rate")),
        ("evaluations", pa.int64()),
    ]
)


def describe(costs: np.ndarray, maximise: bool = False) -> dict[str, float | None]:
    """Best, median, mean, worst and sample deviation; None where one does not exist."""
    if not len(costs):
        return dict.fromkeys(STATISTICS)
    low, high = costs.min(), costs.max()
    with np.errstate(all="ignore"):
        # Shifting keeps the digits of costs that barely differ; scaling keeps squares finite.
        centre = low if np.isfinite(high - low) else 0.0
        scale = high - low if 0 < high - low < np.inf else 1.0
        spread = (costs - centre) / scale
        mean = centre + scale * spread.mean()
        deviation = scale * spread.std(ddof=1) if len(costs) > 1 else np.nan
        median = np.median(costs)
    best, worst = (high, low) if maximise else (low, high)
    values = zip(STATISTICS, (best, median, mean, worst, deviation), strict=True)
    return {name: None if np.isnan(value) else float(value) for name, value in values}


def summarise(cell: Cell) -> dict[str, Any]:
    return {
        "problem": cell.problem.id,
        "algorithm": cell.algorithm,
        "config": cell.config,
        "runs": len(cell),
        "feasible_runs": int(cell.feasible.sum()),
        **describe(cell.f[cell.feasible], cell.problem.maximise),
        "feasible_rate": cell.feasible_rate,
        "success_rate": cell.success_rate,
        "evaluations": int(cell.evaluations.max()),
    }


def summary_table(cells: list[Cell]) -> pa.Table:
    return pa.Table.from_pylist([summarise(cell) for cell in cells], _SCHEMA)


def cost_texts(
    row: dict[str, Any], names: tuple[str, ...] = STATISTICS, digits: int = 10
) -> list[str]:
    """Statistics as text, starred where they leave out infeasible runs."""
    if not row["feasible_runs"]:
        return ["infeasible", *["-"] * (len(names) - 1)]
    star = "*" if row["feasible_runs"] < row["runs"] else ""
    return [number(row[name], 3 if name == "std" else digits) + star for name in names]


def feasibility_notes(cells: list[Cell]) -> list[str]:
    notes = []
    if any(cell.feasible.any() and not cell.feasible.all() for cell in cells):
        notes.append("* Over the feasible runs only: some runs found no feasible point.")
    if any(not cell.feasible.any() for cell in cells):
        notes.append("infeasible: no run found a feasible point, so there is no cost to report.")
    for cell in cells:
        worst = cell.sign * cell.f[cell.feasible] == np.inf
        if worst.any():
            notes.append(
                f"{cell.label} found no finite cost in {worst.sum():,} of "
                f"{plural(len(cell), 'run')} on {cell.problem.id}. Those count as feasible, since "
                "they violate no constraint."
            )
    return notes


def below_best_notes(cells: list[Cell]) -> list[str]:
    """A mistyped best_f would otherwise pass for a perfect result."""
    beaten: dict[str, str] = {}
    for cell in cells:
        best, target = cell.problem.best_f, cell.problem.target
        if cell.problem.id in CATALOGUE and not cell.problem.code and best is not None:
            best = CATALOGUE[cell.problem.id].least_known_f
        if best is None or target is None or not cell.feasible.any():
            continue
        least = (cell.sign * cell.f[cell.feasible]).min()
        slack = cell.problem.negligible_error or 1e-9 * abs(best)
        if cell.sign * best - least > max(abs(target - best), slack):
            beaten.setdefault(
                cell.problem.id,
                f"{cell.label} reached {number(cell.sign * least)} on {cell.problem.id}, which "
                f"beats its best known cost of {number(best)}. That is a record, or best_f is off.",
            )
    return list(beaten.values())


def failure_notes(cells: list[Cell], manifest: Manifest) -> list[str]:
    reasons = {algorithm.label: algorithm.failure for algorithm in manifest.algorithms}
    return [
        f"{cell.label} failed in {failed:,} of {plural(len(cell), 'run')} on {cell.problem.id}: "
        f"{reasons[cell.algorithm]}."
        for cell in cells
        if (failed := int(cell.failed.sum()))
    ]


def incomplete_notes(cells: list[Cell], manifest: Manifest) -> list[str]:
    stored, expected = sum(map(len, cells)), manifest.expected_runs
    note = f"Incomplete: {stored:,} of the study's {expected:,} runs."
    return [note] if stored < expected else []


def success_notes(problems: list[ProblemRecord]) -> list[str]:
    rules = sorted({problem.success for problem in problems if problem.success})
    if any("relative" in rule for rule in rules):
        rules = [rule if "relative" in rule else f"{rule} (absolute)" for rule in rules]
    if not rules:
        return []
    return [
        f"Success: feasible, and within {' or '.join(rules)} of the best known cost.",
        *artefact_notes(problem.id for problem in problems),
    ]


def summary_text_table(store: Store) -> TextTable:
    cells, manifest = with_copies(store, read_cells(store)), store.manifest
    header = ["problem", "algorithm", "runs", *STATISTICS, "feasible", "success", "evaluations"]
    rows = []
    for cell in cells[:_MOST_ROWS]:
        row = summarise(cell)
        rates = [percent(row["feasible_rate"]), percent(row["success_rate"])]
        counts = [f"{len(cell):,}", *cost_texts(row), *rates, f"{row['evaluations']:,}"]
        rows.append([cell.problem.id, cell.label, *counts])
    notes = [*copies_notes(cells), *[REMEDY] * any(cell.originals for cell in cells)]
    notes += [*doubt_notes(cells), *unspent_notes(cells), *early_stop_notes(cells)]
    notes += feasibility_notes(cells[:_MOST_ROWS])
    notes += [*failure_notes(cells[:_MOST_ROWS], manifest), *below_best_notes(cells)]
    notes += [*success_notes(manifest.problems), *provenance_notes(manifest)]
    if manifest.options.stop:
        notes.append("Each run stops at its success.")
    if len(cells) > _MOST_ROWS:
        notes.append(f"{len(cells) - _MOST_ROWS:,} more rows are in `Results.summary()`.")
    budgets = {(cell.problem.id, budget) for cell in cells for budget in budgets_of([cell])}
    if manifest.generations is not None and len(budgets) > len({id for id, _ in budgets}):
        notes.append("The budgets differ. To compare algorithms, give the budget in evaluations.")
    notes += incomplete_notes(cells, manifest)
    return with_failed_shares(TextTable("", header, rows, notes, (0, 1)), cells[:_MOST_ROWS])
