"""The tables and files that the CEC 2020 guidelines ask for, and a place among the entrants."""

from typing import Literal

import numpy as np

from swarmsweep.problems.cec2020 import SUITE
from swarmsweep.problems.cec2020.score import PARTS, Field, Figures, entrants, scores
from swarmsweep.render.contents import Attachment, NamedTable, Section
from swarmsweep.render.markup import file_name
from swarmsweep.render.text_table import MISSING, TextTable, number, percent, plural
from swarmsweep.report.protocols import best_first, checkpoint_states, complexity_tables, runs_notes
from swarmsweep.stats.cells import Cell
from swarmsweep.stats.summary import STATISTICS, describe
from swarmsweep.store.base import Store
from swarmsweep.store.parquet import Checkpoint

_COARSE_DIGITS = 6


def _figures(states: list[Checkpoint]) -> Figures:
    """The mean and the deviation cover all runs, infeasible ones included."""
    ordered = best_first(states)
    places = {"best": 0, "median": (len(ordered) - 1) // 2, "worst": -1}
    figures = {name: (ordered[i]["f"], ordered[i]["mean_violation"]) for name, i in places.items()}
    costs = describe(np.array([state["f"] for state in states]))
    violations = describe(np.array([state["mean_violation"] for state in states]))
    for name in ("mean", "std"):
        cost, violation = costs[name], violations[name]
        figures[name] = np.nan if cost is None else cost, np.nan if violation is None else violation
    return figures


def _outcome_row(cell: Cell, states: list[Checkpoint], figures: Figures) -> list[str]:
    median = best_first(states)[(len(states) - 1) // 2]
    large, over_a_hundredth, _ = median["c"]
    counts = (large, over_a_hundredth - large, median["violated"] - over_a_hundredth)
    pairs = []
    for name in STATISTICS:
        pairs += [number(figures[name][0], 3 if name == "std" else 9), number(figures[name][1], 3)]
    feasible = percent(cell.feasible_rate)
    return [cell.problem.id, cell.label, *pairs, feasible, ", ".join(map(str, counts))]


def _official_files(cell: Cell, moments: list[list[Checkpoint]]) -> list[Attachment]:
    """A row for each checkpoint, and a column for each run."""
    name, problem = file_name(cell.label), cell.problem.id.partition("/")[2].upper()
    columns: dict[str, Literal["f", "mean_violation"]] = {"F": "f", "CV": "mean_violation"}
    return [
        Attachment(
            f"cec2020/{name}_{problem}_{ending}.txt",
            "".join(" ".join(repr(state[key]) for state in moment) + "\n" for moment in moments),
        )
        for ending, key in columns.items()
    ]


def _score_table(ours: Field, problems: list[str]) -> TextTable:
    theirs = {f"{name} (entrant)": results for name, results in entrants().items()}
    field = {**theirs, **ours}
    exact, coarse = scores(field, problems), scores(field, problems, _COARSE_DIGITS)
    is_whole = len(problems) == len(SUITE.ids)
    published = scores(theirs, problems) if is_whole else {}
    rows = []
    for name in sorted(field, key=lambda name: exact[name]["score"]):
        place = 1 + sum(other["score"] < exact[name]["score"] for other in exact.values())
        values = [*(exact[name][part] for part in ("score", *PARTS)), coarse[name]["score"]]
        rows.append([str(place), name, *(f"{value:.4f}" for value in values)])
        if is_whole:
            rows[-1].append(f"{published[name]['score']:.4f}" if name in published else MISSING)
    header = ["place", "algorithm", "score", *PARTS, f"at {_COARSE_DIGITS} digits"]
    notes = [
        "Lower is better. On each problem the results are scaled from 0 for the best to 1 for "
        "the worst, so every score depends on the whole field.",
        "The score is sensitive to rounding. Where all results agree, it stretches their last "
        "printed digit over the whole scale. So it is also given with every cost rounded "
        f"to {_COARSE_DIGITS} digits.",
        "The entrants' figures are their authors', from the competition's repository. Some ran "
        "earlier versions of RC28 and RC30, with lower optima, and DEQL's RC22 is below the "
        "optimum.",
    ]
    if is_whole:
        header.append("as published")
        notes.append("The published score is that of the entrants among themselves.")
    else:
        covered = plural(len(problems), "problem")
        notes.insert(0, f"This covers {covered} of the 57, so it is not the competition's score.")
    return TextTable("Among the entrants of CEC 2020", header, rows, notes, (1,))


def protocol_section(store: Store, cells: list[Cell]) -> Section:
    rows, attachments = [], []
    ours: dict[str, dict[str, Figures]] = {}
    for cell, moments in zip(cells, checkpoint_states(store, cells), strict=True):
        figures = ours.setdefault(cell.label, {})[cell.problem.id] = _figures(moments[-1])
        rows.append(_outcome_row(cell, moments[-1], figures))
        attachments += _official_files(cell, moments)
    paired = [text for name in STATISTICS for text in (name, "v")]
    header = ["problem", "algorithm", *paired, "feasible", "c"]
    note = (
        "Each cost has its mean violation v beside it. Runs are ordered feasible first, and the "
        "mean and deviation cover all of them. c counts the median run's violations above 1, "
        "from 0.01 to 1, and below 0.01."
    )
    outcomes = TextTable("Outcomes", header, rows, [note, *runs_notes(store, cells)], (0, 1))
    score = _score_table(ours, list(dict.fromkeys(cell.problem.id for cell in cells)))
    score.notes += runs_notes(store, cells)
    return Section(
        "CEC 2020 protocol",
        [
            NamedTable("cec2020-score", score, printed=True),
            NamedTable("cec2020-outcomes", outcomes),
            *complexity_tables(store),
            "The folder cec2020 beside a saved report has each run's cost and violation at the "
            "ten checkpoints, in the competition's files.",
            *attachments,
        ],
    )
