"""What became of a budget: evaluations that were never made, and those that failed."""

from collections import defaultdict

import numpy as np

from swarmsweep.render.text_table import TextTable, listing, percent, plural
from swarmsweep.stats.cells import Cell

_MOST_NAMED = 3  # algorithms, or problems
_WORTH_A_NOTE = 0.01  # many formulas fail now and then, at a bound


def _share_of_budget(cells: list[Cell], spent: float) -> str:
    share = spent / sum(cell.budget * len(cell) for cell in cells)
    return f"{share:.1%}" if share >= 0.0005 else "less than 0.1%" if share else "none"


def _is_mostly_unspent(cell: Cell) -> bool:
    """A run that stopped at its success had no use for the rest."""
    has_stopped = cell.evaluations == cell.evaluations_to_success
    return bool(np.where(has_stopped, cell.budget, cell.evaluations).mean() < cell.budget / 2)


def _shortened(notes: list[str], rest: str) -> list[str]:
    more = len(notes) - _MOST_NAMED
    return notes if more < 2 else [*notes[:_MOST_NAMED], f"{more:,} more {rest}."]


def unspent_notes(cells: list[Cell]) -> list[str]:
    """A library that fails quietly and returns would otherwise pass for a weak method."""
    idle = defaultdict(list)
    for cell in filter(_is_mostly_unspent, cells):
        idle[cell.label].append(cell)
    notes = []
    for label, group in idle.items():
        spent = sum(int(cell.evaluations.sum()) for cell in group)
        problems = listing([cell.problem.id for cell in group], _MOST_NAMED)
        note = f"{label} used {_share_of_budget(group, spent)} of its budget on {problems}"
        if len(budgets := {cell.budget for cell in group}) == 1:
            mean = spent / sum(map(len, group))
            note += f": {mean:,.0f} of {plural(budgets.pop(), 'evaluation')} a run"
        notes.append(f"{note}.")
    return _shortened(notes, "used less than half of theirs")


def early_stop_notes(cells: list[Cell]) -> list[str]:
    """Where only some runs left most of the budget. One that had succeeded had cause to."""
    notes = []
    for cell in (cell for cell in cells if not _is_mostly_unspent(cell)):
        early = (cell.evaluations < cell.budget / 2) & (cell.evaluations_to_success == 0)
        if early.any():
            notes.append(
                f"{cell.label} used less than half of its budget in {early.sum():,} of "
                f"{plural(len(cell), 'run')} on {cell.problem.id}, and as few as "
                f"{cell.evaluations[early].min():,} of {plural(cell.budget, 'evaluation')}."
            )
    return _shortened(notes, "cells have such runs")


def failed_share(cell: Cell) -> float | None:
    """Of its evaluations. None if they were not counted."""
    if cell.failed_evaluations is None or not cell.evaluations.any():
        return None
    return float(np.sum(cell.failed_evaluations) / np.sum(cell.evaluations))


def with_failed_shares(table: TextTable, cells: list[Cell]) -> TextTable:
    """The table has a row for each cell. If any failed, it gains a column before "feasible"."""
    shares = list(map(failed_share, cells))
    if any(shares):
        table.header.insert(place := table.header.index("feasible"), "failed evaluations")
        for row, share in zip(table.rows, shares, strict=True):
            row.insert(place, percent(share))
        table.notes.append(
            "An evaluation fails if its point, its cost or a constraint is NaN, or its violation "
            'is infinite. "Feasible" is a share of the runs, by the best point of each.'
        )
    return table


def failed_notes(cells: list[Cell]) -> list[str]:
    """One sentence, or none, with the greatest share on each problem."""
    worst: dict[str, str] = {}
    shares = [(failed_share(cell) or 0.0, cell.label, cell.problem.id) for cell in cells]
    for share, label, problem in sorted(shares, reverse=True):
        if share >= _WORTH_A_NOTE:
            worst.setdefault(problem, f"{percent(share)} of those of {label} on {problem}")
    if not worst:
        return []
    named = listing(list(worst.values()), _MOST_NAMED + 1)
    return [f"Some evaluations failed: {named}. The summary has every share."]
