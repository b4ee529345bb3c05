"""The tables and files that CEC 2014, 2017 and 2022 ask for."""

from typing import NamedTuple

import numpy as np

from swarmsweep.problems.bound.table import NEGLIGIBLE_ERROR
from swarmsweep.problems.catalogue import PROTOCOLS
from swarmsweep.render.contents import Attachment, NamedTable, Section
from swarmsweep.render.markup import file_name
from swarmsweep.render.text_table import TextTable, number
from swarmsweep.report.bound_entrants import entrants_tables
from swarmsweep.report.protocols import checkpoint_states, paces_of, runs_notes
from swarmsweep.report.tables import error_notes
from swarmsweep.stats.cells import Cell, as_tabled
from swarmsweep.stats.summary import describe
from swarmsweep.store.base import Store
from swarmsweep.store.parquet import Checkpoint

_STATISTICS = ("best", "worst", "median", "mean", "std")  # in the organisers' order


class _Timing(NamedTuple):
    function: int
    turns: int  # of the loop that gives T0


_TIMINGS = {"cec2014": _Timing(18, 10**6), "cec2017": _Timing(18, 10**6)}
_TIMINGS["cec2022"] = _Timing(1, 200_000)


def _number_and_size(id: str) -> tuple[int, int]:
    function, _, size = id.partition("/f")[2].partition("-d")
    return int(function), int(size)


def _official_file(protocol: str, cell: Cell, moments: list[list[Checkpoint]]) -> Attachment:
    """A row for each checkpoint, and a column for each run."""
    errors = as_tabled(cell.problem, np.array([[state["f"] for state in row] for row in moments]))
    rows = errors.tolist()
    if protocol == "cec2022":
        ends = np.where(cell.evaluations_to_success, cell.evaluations_to_success, cell.budget)
        rows = [*np.maximum(errors, NEGLIGIBLE_ERROR).tolist(), ends.tolist()]
    function, size = _number_and_size(cell.problem.id)
    text = "".join(" ".join(map(repr, row)) + "\n" for row in rows)
    return Attachment(f"{protocol}/{file_name(cell.label)}_{function}_{size}.txt", text)


def _errors_table(cells: list[Cell]) -> TextTable:
    rows = []
    for cell in cells:
        figures = describe(as_tabled(cell.problem, cell.f))
        rows.append([cell.problem.id, cell.label, *(number(figures[n], 5) for n in _STATISTICS)])
    notes = error_notes([cell.problem for cell in cells])
    return TextTable("Final errors", ["problem", "algorithm", *_STATISTICS], rows, notes, (0, 1))


def _complexity(store: Store, protocol: str) -> NamedTable | str:
    timing, timed = _TIMINGS[protocol], PROTOCOLS[protocol].timed_evaluations
    paces, processors = paces_of(store)
    rows = []
    for algorithm, by_problem in paces.items():
        for id in sorted(by_problem, key=_number_and_size):
            function, size = _number_and_size(id)
            if function == timing.function:
                bare, whole, loop = by_problem[id] * (timed, timed, timing.turns)
                figures = (f"{value:.3g}" for value in (loop, bare, whole, (whole - bare) / loop))
                rows.append([algorithm, str(size), *figures])
    if not rows:
        return f"The protocol's timings are of F{timing.function}, which this study has not timed."
    note = (
        f"Seconds for {timing.turns:,} turns of the organisers' loop (T0), and for {timed:,} "
        f"evaluations of F{timing.function} with no search (T1) and with the algorithm's (T2). T2 "
        "is scaled from the study's own runs, in place of five more, and the others were timed "
        f"beside them, on {processors}. All are for compiled code. Where runs share the lanes of "
        "a vector, so does the loop, and each time is one run's share."
    )
    header = ["algorithm", "variables", "T0", "T1", "T2", "(T2 - T1) / T0"]
    table = TextTable("Complexity", header, rows, [note])
    return NamedTable(f"{protocol}-complexity", table, printed=True)


def protocol_section(store: Store, cells: list[Cell]) -> Section:
    protocol = str(store.manifest.options.protocol)
    tables = [
        *entrants_tables(protocol, cells),
        NamedTable(f"{protocol}-errors", _errors_table(cells)),
    ]
    for table in tables:
        table.text_table.notes += runs_notes(store, cells)
    pairs = zip(cells, checkpoint_states(store, cells), strict=True)
    return Section(
        f"CEC {protocol.removeprefix('cec')} protocol",
        [
            *tables,
            _complexity(store, protocol),
            f"The folder {protocol} beside a saved report has each run's error at every "
            "checkpoint, in the competition's files.",
            *(_official_file(protocol, cell, moments) for cell, moments in pairs),
        ],
    )
