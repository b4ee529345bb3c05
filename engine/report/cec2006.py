"""The tables that the CEC 2006 technical report asks for (its Tables 5 to 9)."""

import numpy as np

from swarmsweep.render.contents import NamedTable, Section
from swarmsweep.render.text_table import MISSING, TextTable, percent
from swarmsweep.report.protocols import best_first, checkpoint_states, complexity_tables, runs_notes
from swarmsweep.stats.cells import Cell
from swarmsweep.stats.summary import describe
from swarmsweep.store.base import Store
from swarmsweep.store.parquet import Checkpoint


def _errors(cell: Cell, states: list[Checkpoint]) -> list[str]:
    ordered = best_first(states)
    errors = np.array([record["f"] for record in ordered]) - cell.problem.best_f
    middle = (len(ordered) - 1) // 2
    places = [f"{errors[i]:.4e} ({ordered[i]['violated']})" for i in (0, middle, -1)]
    star = "*" if ordered[-1]["violated"] else ""
    spread = [describe(errors)[name] for name in ("mean", "std")]
    return [
        *places,
        ", ".join(map(str, ordered[middle]["c"])),
        f"{ordered[middle]['mean_violation']:.4g}",
        *(MISSING if value is None else f"{value:.4e}{star}" for value in spread),
    ]


def _effort(cell: Cell) -> list[str]:
    spent = cell.evaluations_to_success[cell.evaluations_to_success > 0]
    figures = describe(spent.astype(float))
    performance = spent.mean() * len(cell) / len(spent) if len(spent) else None
    values = [*(figures[name] for name in ("best", "median", "worst", "mean", "std")), performance]
    *spread, last = (MISSING if value is None else f"{value:,.0f}" for value in values)
    return [*spread, percent(cell.feasible_rate), percent(cell.success_rate), last]


def protocol_section(store: Store, cells: list[Cell]) -> Section:
    errors, efforts = [], []
    for cell, moments in zip(cells, checkpoint_states(store, cells), strict=True):
        names = [cell.problem.id, cell.label]
        for moment in moments:
            errors.append([*names, f"{moment[0]['evaluations']:,}", *_errors(cell, moment)])
        efforts.append([*names, *_effort(cell)])
    notes = [
        "In brackets: violated constraints. c counts those of the median run that exceed 1, 0.01 "
        "and 0.0001, and v is its mean violation. The counts in c are cumulative, where the tables "
        "of the competition's winner count in separate bins: its 1, 0, 2 is 1, 1, 3 here. "
        "* Includes infeasible runs, as the protocol asks."
    ]
    notes += runs_notes(store, cells)
    shared = ["best", "median", "worst"]
    first = ["problem", "algorithm", "evaluations", *shared, "c", "v", "mean", "std"]
    second = ["problem", "algorithm", *shared, "mean", "std"]
    second += ["feasible rate", "success rate", "success performance"]
    tables = {
        "cec2006-errors": TextTable("Error values", first, errors, notes, (0, 1)),
        "cec2006-success": TextTable("Evaluations to success", second, efforts, [], (0, 1)),
    }
    named = [NamedTable(name, table, printed=True) for name, table in tables.items()]
    return Section("CEC 2006 protocol", [*named, *complexity_tables(store)])
