"""The competitors that Jan et al. (2021) tabulate, rerun at their own budgets."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from swarmsweep.claims.printed import Printed
from swarmsweep.claims.reproduction import TAIL, Placement, place, published_rows
from swarmsweep.kernels.declare.parameters import Value
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.registry import ALGORITHMS
from swarmsweep.problems.catalogue import get_problem
from swarmsweep.readers.numerals import is_missing
from swarmsweep.render.text_table import MISSING, TextTable, listing, percent, wrap
from swarmsweep.stats.cells import Cell
from swarmsweep.stats.summary import cost_texts, feasibility_notes, summarise

THEIR_RUNS = 30  # Jan et al. do not say. It is the usual number
_STATISTICS = ("best", "mean", "worst", "std")

# The algorithm for each name in the tables, and its settings where they are not the defaults.
_BUILT_IN: dict[str, tuple[str, dict[str, Value]]] = {
    "alpha-PSO": ("alpha-pso", {}),
    "epsilon-PSO": ("epsilon-pso", {}),
    "HPSO": ("hpso", {}),
    "SR-PSO": ("sr-pso", {}),
    "CPSO": ("cpso", {}),
    "NM-PSO": ("nm-pso", {}),
    "PSO-GA": ("pso-ga", {}),
    "VCH-GA": ("vch-ga", {}),
    "BA": ("sf-ba", {}),
    "CSA": ("sf-csa", {"infeasible": "refused"}),
}
_PSO_GA_EVALUATIONS = 810_000  # its 500 generations; Table 5 gives no budget
# These two rows are results on the vessel with discrete thicknesses, whose optimum is 6059.714.
_OTHER_VERSIONS = {
    ("7", "CPSO"): "pressure-vessel/discrete",
    ("7", "VCH-GA"): "pressure-vessel/discrete",
}


@dataclass(frozen=True)
class Competitor:
    """One published row, and the runs that stand beside it."""

    row: dict[str, str]
    problem: str
    algorithm: str
    evaluations: int
    params: dict[str, Value] = field(default_factory=dict)

    @property
    def folder(self) -> str:
        return f"table-{self.row['table']}-{self.algorithm}"


def competitors() -> Iterator[Competitor]:
    for row in published_rows():
        if row["algorithm"] in _BUILT_IN:
            algorithm, params = _BUILT_IN[row["algorithm"]]
            problem = _OTHER_VERSIONS.get((row["table"], row["algorithm"]), row["problem_id"])
            yield Competitor(
                row, problem, algorithm, int(row["nfe"] or _PSO_GA_EVALUATIONS), params
            )


def verdict(competitor: Competitor, cell: Cell) -> str:
    """By the mean, or by the best if that is all that was published."""
    row = competitor.row
    if Printed(row["best"]).high < (get_problem(competitor.problem).best_f or 0):
        return "theirs is impossible"
    if not cell.feasible.any():
        return "ours is worse"
    placed = {p.statistic: p for p in place(int(row["table"]), row, cell, THEIR_RUNS)}
    deciding: Placement = placed.get("mean") or placed["best"]
    if deciding.agrees:
        return "agrees"
    return "ours is worse" if deciding.up_to < TAIL else "ours is better"


def competitors_table(reruns: list[tuple[Competitor, Cell]]) -> TextTable:
    rows = []
    for competitor, cell in reruns:
        row, ours = competitor.row, summarise(cell)
        figures = [MISSING if is_missing(row[name]) else row[name] for name in _STATISTICS]
        budget = f"{competitor.evaluations:,}"
        method = f"{row['algorithm']}, Table {row['table']}"
        rows.append([competitor.problem, budget, method, *figures, "", ""])
        outcome = [percent(ours["feasible_rate"]), verdict(competitor, cell)]
        rows.append(["", "", competitor.algorithm, *cost_texts(ours, _STATISTICS), *outcome])
    header = ["problem", "evaluations", "method", *_STATISTICS, "feasible", "verdict"]
    algorithms = dict.fromkeys(competitor.algorithm for competitor, _ in reruns)
    rebuilt = [name for name in algorithms if ALGORITHMS[name].standing is Standing.RECONSTRUCTED]
    notes = [
        *feasibility_notes([cell for _, cell in reruns]),
        f"Under each published row are {len(reruns[0][1]):,} runs of ours. The verdict compares "
        f"means, or bests where no mean is published. They agree unless under {TAIL:.0%} of "
        f"simulated experiments of {THEIR_RUNS} of our runs go as far as the published figure. "
        '"Theirs is impossible" marks a published best that is below the optimum.',
        f"Reconstructed from a summary: {listing(rebuilt, len(rebuilt))}.",
    ]
    if len(reruns[0][1]) < THEIR_RUNS:
        notes.append(f"With under {THEIR_RUNS} runs of ours, a verdict is only a rough guide.")
    return TextTable("The competitors, at their own budgets", header, rows, notes, (0, 2, 8))


def competitors_text(reruns: list[tuple[Competitor, Cell]]) -> str:
    table = competitors_table(reruns)
    by_verdict: dict[str, list[str]] = {}
    for (competitor, _), line in zip(reruns, table.rows[1::2], strict=True):
        name = f"{competitor.row['algorithm']} in Table {competitor.row['table']}"
        by_verdict.setdefault(line[-1], []).append(name)
    lines = [
        wrap(f"- {found.capitalize()} ({len(names)}): {listing(names, len(names))}.", "  ")
        for found, names in sorted(by_verdict.items())
    ]
    known = {*_BUILT_IN, "SF-PSO", "VCH-PSO"}
    others = list(
        dict.fromkeys(r["algorithm"] for r in published_rows() if r["algorithm"] not in known)
    )
    lines.append(wrap(f"- Not rerun, for want of a full description: {listing(others)}.", "  "))
    return "\n".join([table.text(), "", f"Of {len(reruns)} published rows:", *lines])
