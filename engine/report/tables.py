"""The tables of a comparison."""

import numpy as np

from swarmsweep.render.text_table import MISSING, TextTable, listing, number, percent
from swarmsweep.stats.across import Overall
from swarmsweep.stats.cells import Cell, error_floor, least_scale
from swarmsweep.stats.compare import p_text
from swarmsweep.stats.spending import with_failed_shares
from swarmsweep.stats.standings import Contest, Duel, rate_interval, tallies
from swarmsweep.stats.summary import (
    STATISTICS,
    cost_texts,
    feasibility_notes,
    success_notes,
    summarise,
)
from swarmsweep.store.manifest import ProblemRecord

A12 = (
    "A12 is the chance that a run of the first beats a run of the second; 0.5 is no effect. Runs "
    "are ordered feasible first, then by cost or by violation. p is from Wilcoxon's signed-rank "
    "test on the runs' pooled ranks where seeds are shared, and the rank-sum test otherwise, "
    "with Holm's correction over pairs and over problems."
)


def tie_note(cells: list[Cell]) -> str:
    tolerance, problems = cells[0].tie_tolerance, [cell.problem for cell in cells]
    of_costs = [problem for problem in problems if not problem.negligible_error]
    notes = error_notes(problems)
    if not tolerance:
        notes.append("Costs tie only if they are equal.")
    elif of_costs:
        at_zero = ", or absolute where the optimum is 0" if any(map(least_scale, of_costs)) else ""
        notes.insert(0, f"Costs tie within a tolerance of {tolerance:g} (relative{at_zero}).")
    if tolerance and len(of_costs) < len(problems):
        least = tolerance * max(map(least_scale, problems))
        notes.append(
            f"Errors tie within {least:g}, or {tolerance:g} of their size if that is more."
        )
    if any(problem.stops_at_target for problem in problems):
        notes.append("Runs stop at their success, so all that succeed tie.")
    return " ".join(notes)


def error_notes(problems: list[ProblemRecord]) -> list[str]:
    absolute = [problem for problem in problems if problem.negligible_error]
    if not absolute:
        return []
    suites = list(dict.fromkeys(problem.id.partition("/")[0] for problem in absolute))
    return [
        f"On {listing(suites, len(suites))}, a run counts by its error, which is its cost less the "
        f"optimum. An error of at most {absolute[0].negligible_error:g} is 0."
    ]


def violation_text(cell: Cell) -> str:
    return number(float(np.median(cell.violation)), 3)


def median_text(cell: Cell) -> str:
    """The median run, feasible first: its error if the optimum is known, or else its cost."""
    costs = np.sort(cell.sign * cell.f[cell.feasible])
    if len(cell) // 2 >= len(costs):
        return "infeasible"
    middle = costs[(len(cell) - 1) // 2] / 2 + costs[len(cell) // 2] / 2
    if cell.problem.best_f is None:
        return number(cell.sign * middle, 8)
    error = middle - cell.sign * cell.problem.best_f
    best = cell.problem.best_f
    floor = error_floor(cell.problem, best)
    if not cell.problem.negligible_error:
        floor = min(floor, cell.tie_tolerance * (abs(best) or 1))
    is_none = abs(error) < floor
    return "0" if is_none or not error else number(error, 3)


def median_heading(problems: list[ProblemRecord]) -> tuple[str, list[str]]:
    """For a column of `median_text`, with the notes that it needs."""
    blind = [problem for problem in problems if problem.best_f is None]
    if not blind:
        return "median error", []
    note = (
        f"No optimum is known for {listing([p.id for p in blind])}, so the value itself is given."
    )
    if maximised := [problem.id for problem in blind if problem.maximise]:
        note += f" For {listing(maximised)}, higher is better."
    return "median value" if len(blind) == len(problems) else "median error or value", [note]


def _median_or_violation(cell: Cell) -> str:
    text = median_text(cell)
    return f"v = {violation_text(cell)}" if text == "infeasible" else text


def _test_texts(duel: Duel) -> tuple[str, str]:
    """Its A12 and its p."""
    test = duel.comparison
    return f"{test.a12:.2f} ({test.magnitude})" if duel.is_tested else MISSING, p_text(duel.p)


def verdicts(results: list[Contest]) -> TextTable:
    rows = []
    for contest in results:
        if not (duel := contest.deciding):
            continue
        leaders = contest.leaders
        verdict = f"{leaders[0].label} wins" if len(leaders) == 1 else f"top {len(leaders)} level"
        if contest.has_copies:
            verdict = "none: copied runs"
        if not any(cell.feasible.any() for cell in contest.cells):
            verdict += "; none feasible"
        pair = (duel.first, duel.second)
        medians = " / ".join(map(_median_or_violation, pair))
        rates = " / ".join(percent(cell.success_rate) for cell in pair)
        labels = [cell.label for cell in pair]
        rows.append([contest.problem.id, verdict, *labels, medians, rates, *_test_texts(duel)])
    header = ["problem", "verdict", "first", "second", "median error", "success", "A12", "p"]
    notes = [A12, tie_note([contest.cells[0] for contest in results])]
    if any(len(contest.leaders) > 1 and not contest.has_copies for contest in results):
        notes.insert(0, '"Level" counts the first and those that it does not significantly beat.')
    if not all(cell.feasible.all() for contest in results for cell in contest.cells[:2]):
        notes.append(
            "This median is of all runs, with infeasible ones last. If it is infeasible, v is the "
            "median violation."
        )
    if any(contest.problem.best_f is None for contest in results):
        notes.append("Where no optimum is known, the median is of the value itself.")
    return TextTable("What wins where", header, rows, notes, (0, 1, 2, 3, 6))


def _interval(successes: int, cell: Cell) -> str:
    if cell.originals:
        return MISSING
    runs = len(cell)
    low, high = rate_interval(successes, runs)
    digits = 1 if runs < 10_000 else 3
    return f"{100 * low:.{digits}f} to {100 * high:.{digits}f}"


def summary(cells: list[Cell]) -> TextTable:
    rows = []
    for cell in cells:
        row, successes = summarise(cell), int((cell.evaluations_to_success != 0).sum())
        feasible = [percent(row["feasible_rate"]), _interval(row["feasible_runs"], cell)]
        known = cell.success_rate is not None
        success = [percent(cell.success_rate), _interval(successes, cell) if known else MISSING]
        budget = f"{row['evaluations']:,}" if row["evaluations"] or cell.budget else "unknown"
        figures = [f"{len(cell):,}", *cost_texts(row), *feasible, *success, budget]
        rows.append([cell.problem.id, cell.label, *figures])
    rates = ["feasible", "feasible 95% CI", "success", "success 95% CI"]
    notes = [*feasibility_notes(cells), *success_notes([cell.problem for cell in cells])]
    header = ["problem", "algorithm", "runs", *STATISTICS, *rates, "evaluations"]
    return with_failed_shares(TextTable("Summary", header, rows, notes, (0, 1)), cells)


def violations(cells: list[Cell]) -> TextTable:
    """Of cells that have no feasible run."""
    rows = []
    for cell in cells:
        figures = cell.violation.min(), np.median(cell.violation), cell.violation.max()
        rows.append([cell.problem.id, cell.label, *(number(value, 3) for value in figures)])
    header = ["problem", "algorithm", "least", "median", "greatest"]
    note = "A run's violation is the sum of the amounts by which its point misses the constraints."
    return TextTable("Violations, where no run is feasible", header, rows, [note], (0, 1))


def effort(cells: list[Cell]) -> TextTable:
    """Of cells whose problem has a target, and whose evaluations are known."""
    rows = []
    for cell in cells:
        spent = cell.evaluations_to_success[cell.evaluations_to_success > 0]
        figures = [MISSING] * 4
        if len(spent):
            in_vain = cell.evaluations[cell.evaluations_to_success == 0].sum()
            expected = (spent.sum() + in_vain) / len(spent)
            figures = [f"{v:,.0f}" for v in (spent.min(), np.median(spent), spent.max(), expected)]
        rows.append([cell.problem.id, cell.label, f"{len(spent):,} of {len(cell):,}", *figures])
    header = ["problem", "algorithm", "successes", "fewest", "median", "most", "expected"]
    note = (
        "Fewest, median and most are of the successful runs. Expected is all the evaluations that "
        "the runs made before a success or their end, divided by the number of successes."
    )
    notes = [note, *success_notes([cell.problem for cell in cells])]
    return TextTable("Evaluations to success", header, rows, notes, (0, 1))


def contrasts(across: Overall) -> TextTable:
    rows = [
        [
            contrast.first,
            contrast.second,
            f"{contrast.wins} / {across.problems - contrast.wins - contrast.losses} / "
            f"{contrast.losses}",
            p_text(contrast.p),
            contrast.winner or MISSING,
            f"{across.mean_ranks[contrast.second] - across.mean_ranks[contrast.first]:.2f}",
            p_text(contrast.nemenyi_p) if contrast.nemenyi_p > 1e-10 else "<1e-10",
        ]
        for contrast in across.contrasts
    ]
    header = ["first", "second", "ahead / tied / behind", "p", "better", "rank gap", "Nemenyi's p"]
    note = (
        "The counts are of problems, by the two algorithms' places there. p is from the sign "
        "test on them, with Holm's correction, and decides which is better. Nemenyi's test goes "
        "by the gap in mean rank, and so depends on which other algorithms take part."
    )
    return TextTable("Post-hoc tests across problems", header, rows, [note], (0, 1, 4))


def pairs(results: list[Contest]) -> TextTable:
    rows = []
    for duel in (duel for contest in results for duel in contest.duels):
        test = duel.comparison
        seeds = f"{test.wins:,} / {test.ties:,} / {test.losses:,}" if test.paired else "unpaired"
        better = duel.winner.label if duel.winner else MISSING
        names = [duel.first.problem.id, duel.first.label, duel.second.label]
        rows.append([*names, seeds if duel.is_tested else "not tested", *_test_texts(duel), better])
    header = ["problem", "first", "second", "seeds won / tied / lost", "A12", "p", "better"]
    notes = [A12, tie_note([contest.cells[0] for contest in results])]
    return TextTable("Pairwise tests", header, rows, notes, (0, 1, 2, 4, 6))


def ranks(results: list[Contest], across: Overall, labels: list[str]) -> TextTable:
    totals: dict[str, np.ndarray] = {}
    for (label, _), counts in tallies(results).items():
        totals[label] = totals.get(label, 0) + np.array(counts)
    rows = []
    for label in labels:
        alone = sum(s.winner is not None and s.winner.label == label for s in results)
        counts_text = [f"{count:,}" for count in totals.get(label, (0, 0, 0))]
        rank = f"{across.mean_ranks[label]:.2f}" if across.mean_ranks else MISSING
        rows.append([label, rank, str(alone), *counts_text])
    notes = ["Wins and losses are significant ones, counted over every problem and opponent."]
    return TextTable(
        "Ranks", ["algorithm", "mean rank", "problems won", "wins", "ties", "losses"], rows, notes
    )


def head_to_head(results: list[Contest], labels: list[str]) -> TextTable:
    counts = tallies(results)
    rows = [
        [
            f"{i}. {label}",
            *("/".join(map(str, counts.get((label, other), ()))) or MISSING for other in labels),
        ]
        for i, label in enumerate(labels, 1)
    ]
    notes = ["Problems won, tied and lost by the row against the column."]
    return TextTable(
        "Head to head", ["algorithm", *map(str, range(1, len(labels) + 1))], rows, notes
    )
