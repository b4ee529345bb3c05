"""Our runs beside Tables 1 to 9 of Jan et al. (2021), whose figures are in jan2021.csv."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from swarmsweep.claims.printed import Printed
from swarmsweep.claims.rows import ResultRow, examine, statistical_evidence
from swarmsweep.problems.catalogue import get_problem
from swarmsweep.problems.engineering import PAPER
from swarmsweep.readers.numerals import is_missing
from swarmsweep.render.text_table import MISSING, TextTable, number, percent, wrap
from swarmsweep.stats.cells import Cell, read_cells
from swarmsweep.stats.compare import SIGNIFICANCE, compare, holm, p_text
from swarmsweep.stats.summary import cost_texts, feasibility_notes, success_notes, summarise
from swarmsweep.store.base import Store

ALGORITHMS = ("sf-pso", "vch-pso")
PAPER_RUNS = 20
EXPERIMENTS = 10_000
TAIL = 0.01  # we disagree with a figure that fewer experiments than this reach
_STATISTICS = ("best", "worst", "mean", "std")
_COORDINATES = ("x1", "x2", "x3", "x4")


@dataclass(frozen=True)
class Placement:
    """Where a published figure falls among simulated experiments."""

    table: int
    row: dict[str, str]
    statistic: str
    below: float  # the share of experiments under everything that rounds to the figure
    up_to: float  # the share under it or rounding to it

    @property
    def agrees(self) -> bool:
        return self.up_to >= TAIL and self.below <= 1 - TAIL

    def text(self) -> str:
        ends = dict.fromkeys(f"{100 * share:.1f}" for share in (self.below, self.up_to))
        return "-".join(ends) + ("" if self.agrees else " !")


def published_rows() -> list[dict[str, str]]:
    text = files("swarmsweep.claims").joinpath("jan2021.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def simulate(cell: Cell, runs: int) -> dict[str, np.ndarray]:
    """The statistics of many experiments, each of some runs drawn from the cell's feasible ones."""
    costs = np.random.default_rng(0).choice(cell.f[cell.feasible], (EXPERIMENTS, runs))
    values = (costs.min(1), costs.max(1), costs.mean(1), costs.std(1, ddof=1))
    return dict(zip(_STATISTICS, values, strict=True))


def place(table: int, row: dict[str, str], cell: Cell, runs: int = PAPER_RUNS) -> list[Placement]:
    placements = []
    for name, values in simulate(cell, runs).items():
        if not is_missing(row[name]):
            figure = Printed(row[name])
            shares = float(np.mean(values < figure.low)), float(np.mean(values <= figure.high))
            placements.append(Placement(table, row, name, *shares))
    return placements


def reproduction_text(store: Store, runs: int) -> str:
    """`store` holds both algorithms on the paper's problems. The first `runs` seeds are "ours"."""
    cells = {(cell.problem.id, cell.algorithm): cell for cell in read_cells(store)}
    points = store.runs().select(["problem", "algorithm", "seed", "x"])
    seeds = min(map(len, cells.values()))
    sections, placements = [_introduction(runs, seeds)], []
    for table, problem in enumerate(PAPER, 1):
        rows = [row for row in published_rows() if row["table"] == str(table)]
        has_points = bool(rows[0]["x1"])
        columns = ("best", *_COORDINATES) if has_points else (*_STATISTICS, "nfe")
        lines, shown = [], []
        for row in rows:
            lines.append([row["algorithm"], "published", *(row[c] or MISSING for c in columns)])
            if cell := cells.get((problem, row["algorithm"].lower())):
                shown.append(ours := cell.first(runs))
                if has_points:
                    figures = [*cost_texts(summarise(ours), ("best",)), *_best_point(ours, points)]
                else:
                    figures = cost_texts(summarise(ours), _STATISTICS, 12)
                    figures.append(str(ours.evaluations[0]))
                placements += (placed := place(table, row, cell))
                percentiles = [placing.text() for placing in placed]
                percentiles += [""] * (len(columns) - len(placed))
                lines += [["", "ours", *figures], ["", "percentile", *percentiles]]
        title = f"Table {table}: {problem}, optimum {number(get_problem(problem).best_f)}"
        header = ["algorithm", "source", *("evaluations" if c == "nfe" else c for c in columns)]
        notes = [*feasibility_notes(shown), *_audit_notes(problem, rows)]
        sections.append(TextTable(title, header, lines, notes, text_columns=(0, 1)).text())
    pairs = [(cells[problem, "sf-pso"], cells[problem, "vch-pso"]) for problem in PAPER]
    return "\n\n".join([*sections, _disagreements(placements), _rules_compared(pairs)])


def _introduction(runs: int, seeds: int) -> str:
    return "\n".join(
        [
            wrap(
                "Jan et al. (2021), Feasibility-Guided Constraint-Handling Techniques for "
                "Engineering Optimization Problems, Tables 1 to 9."
            ),
            "  published   a figure as the paper prints it; --competitors reruns the others",
            f"  ours        {runs} runs of 25,050 evaluations, which the paper rounds to 25,000",
            f"  percentile  where the figure falls among {EXPERIMENTS:,} simulated experiments of "
            f"{PAPER_RUNS} runs, drawn",
            f"              from {seeds:,} seeds; a range covers all that rounds to the figure",
            f"  !           we disagree: under {TAIL:.0%} of the experiments go that far",
        ]
    )


def _best_point(cell: Cell, points: pa.Table) -> list[str]:
    if not cell.feasible.any():
        return [MISSING] * len(_COORDINATES)
    seed = cell.seeds[np.argmin(np.where(cell.feasible, cell.f, np.inf))]
    chosen = (pc.field("problem") == cell.problem.id) & (pc.field("algorithm") == cell.algorithm)
    x = points.filter(chosen & (pc.field("seed") == int(seed)))["x"][0].as_py()
    return [number(value, 7) for value in x]


def _as_row(row: dict[str, str]) -> ResultRow:
    best, worst, mean, std = (None if is_missing(row[n]) else Printed(row[n]) for n in _STATISTICS)
    x = tuple(Printed(row[name]) for name in _COORDINATES if row[name]) or None
    runs = PAPER_RUNS if row["algorithm"].lower() in ALGORITHMS else None
    return ResultRow(row["problem_id"], row["algorithm"], best, worst, mean, std, runs, x)


def _audit_notes(problem: str, rows: list[dict[str, str]]) -> Iterator[str]:
    if (claimed := rows[0]["problem_id"]) != problem:
        yield (
            f"The caption suggests {claimed}, but the paper's own results are below its optimum. "
            f"We run {problem}, the nearest version that allows them."
        )
    for row in rows:
        for evidence in examine(_as_row(row), PAPER_RUNS):
            yield f"Audit of {row['algorithm']}: {evidence.text}."


def _disagreements(placements: list[Placement]) -> str:
    apart = [placement for placement in placements if not placement.agrees]
    lines = [
        "Where we disagree",
        wrap(
            f"{len(placements) - len(apart)} of the {len(placements)} published figures of SF-PSO "
            f"and VCH-PSO agree with our runs. Chance alone would put about "
            f"{2 * TAIL * len(placements):.0f} outside."
        ),
    ]
    for item in apart:
        side, share = ("low", item.up_to) if item.up_to < TAIL else ("high", 1 - item.below)
        text = (
            f"- Table {item.table}, {item.row['algorithm']}, {item.statistic} "
            f"{item.row[item.statistic]}: {percent(share)} of our experiments are as {side}. "
        )
        lines.append(wrap(text + _reason(item), "  "))
    rows = {(item.table, item.row["algorithm"]): item.row for item in placements}
    for (table, algorithm), row in rows.items():
        if (fault := _fault(row)) and not any(outlier.row is row for outlier in apart):
            lines.append(
                wrap(f"- Table {table}, {algorithm}: each figure is usual, but {fault}.", "  ")
            )
    return "\n".join(lines)


def _fault(row: dict[str, str]) -> str | None:
    found = statistical_evidence(_as_row(row), PAPER_RUNS)
    return f"no runs could give the row as printed: {found[0].text}" if found else None


def _reason(placement: Placement) -> str:
    if fault := _fault(placement.row):
        return f"{fault[0].upper()}{fault[1:]}."
    return "The cause is not known. The paper omits four settings, and ours are inferred."


def _rules_compared(pairs: list[tuple[Cell, Cell]]) -> str:
    comparisons = [compare(sf, vch) for sf, vch in pairs]
    adjusted = holm([comparison.p for comparison in comparisons])
    rows, differing = [], []
    for (sf, vch), duel, p in zip(pairs, comparisons, adjusted, strict=True):
        verdict = "none found"
        if p < SIGNIFICANCE:
            verdict = f"{'SF' if duel.first_leads else 'VCH'} better, {duel.magnitude}"
            differing.append(f"{sf.problem.id} ({verdict} effect)")
        counts = [f"{count:,}" for count in (duel.wins, duel.ties, duel.losses)]
        rates = [percent(sf.success_rate), percent(vch.success_rate)]
        rows.append([sf.problem.id, *counts, *rates, f"{duel.a12:.3f}", p_text(p), verdict])
    header = ["problem", "SF wins", "ties", "VCH wins", "SF success", "VCH success", "A12", "p"]
    notes = [
        *feasibility_notes([cell for pair in pairs for cell in pair]),
        "A12: the chance that an SF run beats a VCH run, where 0.5 is no difference. p: Wilcoxon's "
        "signed-rank test with Holm's correction.",
        *success_notes([sf.problem for sf, _ in pairs]),
    ]
    title = f"Do SF and VCH differ? {len(pairs[0][0]):,} paired seeds on each problem"
    text_table = TextTable(title, [*header, "difference"], rows, notes, text_columns=(0, 8))
    lead = max(abs(end - 0.5) for comparison in comparisons for end in comparison.win_share)
    answer = (
        "SF and VCH show no difference on any of these problems. Counting ties as halves, neither "
        f"wins more than {0.5 + lead:.1%} of the seeds on any one of them (95% intervals)."
    )
    if differing:
        answer = (
            f"SF and VCH differ on {len(differing)} of {len(pairs)} problems: "
            f"{'; '.join(differing)}."
        )
    return f"{text_table.text()}\n\n{wrap('Answer: ' + answer)}"
