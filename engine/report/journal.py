"""The table that journals expect: problems by algorithms, with one of them in focus."""

from collections import Counter

import numpy as np

from swarmsweep.render.text_table import MISSING, TextTable, number, shared_suite
from swarmsweep.report.tables import error_notes
from swarmsweep.stats.cells import Cell, as_tabled
from swarmsweep.stats.standings import Contest
from swarmsweep.stats.summary import describe

BETTER, LEVEL, WORSE = "+", "=", "−"
_DIGITS = 5
_MOST_COLUMNS = 5  # of algorithms in one LaTeX table


def _short(value: float | None, digits: int) -> str:
    return number(value, digits).replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def _deviation(value: float) -> str:
    """To two digits, as in 620 and 0.0030."""
    rounded = float(f"{value:.2g}")
    if 10 <= rounded < 1e5 or not rounded:
        return f"{rounded:.0f}"
    return f"{value:#.2g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def _entry(cell: Cell) -> tuple[str, tuple[float, float]]:
    """Its text, and a key that is least for the best: by feasible runs, then by printed mean."""
    share, copied = cell.feasible_rate, "†" if cell.originals else ""
    if not share:
        violation = _short(float(np.median(cell.violation)), 2)
        return f"v = {violation}{copied}", (0, float(violation))
    figures = describe(as_tabled(cell.problem, cell.f[cell.feasible]))
    mean = _short(figures["mean"], _DIGITS)
    text = mean if figures["std"] is None else f"{mean} ± {_deviation(figures['std'])}"
    key = -share, np.inf if mean == MISSING else cell.sign * float(mean)
    return text + ("*" if share < 1 else "") + copied, key


def _marks(contest: Contest, focus: str) -> dict[str, str]:
    marks = {}
    for duel in contest.duels:
        if duel.is_tested and focus in (labels := (duel.first.label, duel.second.label)):
            other = labels[labels[0] == focus]
            won = duel.winner and duel.winner.label
            marks[other] = LEVEL if won is None else BETTER if won == focus else WORSE
    return marks


def journal_table(results: list[Contest], labels: list[str], focus: str) -> TextTable:
    columns = [focus, *(label for label in labels if label != focus)]
    totals: dict[str, Counter[str]] = {label: Counter() for label in columns}
    ids = [contest.problem.id for contest in results]
    suite = shared_suite(ids)
    rows, bold = [], set()
    for row, contest in enumerate(results):
        entries = {cell.label: _entry(cell) for cell in contest.cells if cell.label in totals}
        best = min((key for _, key in entries.values()), default=None)
        marks = _marks(contest, focus)
        rows.append([contest.problem.id.removeprefix(f"{suite}/")])
        for column, label in enumerate(columns, 1):
            text, key = entries.get(label, (MISSING, ()))
            rows[-1].append(f"{text} {marks.get(label, '')}".rstrip())
            totals[label][marks.get(label, "")] += 1
            if key == best and key[0] and not contest.has_copies:
                bold.add((row, column))
    marks_in_order = (BETTER, LEVEL, WORSE)
    counts = (" / ".join(str(totals[label][m]) for m in marks_in_order) for label in columns[1:])
    rows.append([" / ".join(marks_in_order), "", *counts])
    figure = "error" if all(contest.problem.negligible_error for contest in results) else "cost"
    notes = [
        f"Mean ± standard deviation of the final {figure}. {BETTER} means that {focus} is "
        f"significantly better than that column, {WORSE} that it is worse, and {LEVEL} that the "
        "test cannot tell them apart. The test is Wilcoxon's at 5%, with Holm's correction: the "
        "signed-rank test on the runs' pooled ranks where seeds are shared, and otherwise the "
        "rank-sum test. Bold marks the best mean as printed, among those with the most feasible "
        "runs."
    ]
    notes += error_notes([contest.problem for contest in results])
    cells = [cell for contest in results for cell in contest.cells]
    if not all(cell.feasible.all() for cell in cells):
        notes.append(
            "* Of the feasible runs only. v is the median violation, where none is feasible."
        )
    if any(cell.originals for cell in cells):
        notes.append("† Its runs are copies. It is not tested, and nothing in its row is bold.")
    if maximised := [s.problem.id for s in results if s.problem.maximise]:
        notes.append(f"Higher is better on {', '.join(maximised)}.")
    title = f"{focus} against the others{f', on {suite}' if suite else ''}"
    header = ["problem", *columns]
    return TextTable(title, header, rows, notes, bold=bold, page_columns=_MOST_COLUMNS)
