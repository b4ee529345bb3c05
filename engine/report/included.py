"""Final results from another study or another tool, as cells to set beside ours."""

import dataclasses
import math
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from swarmsweep.claims.names import versions_named
from swarmsweep.errors import InputError, match_name
from swarmsweep.readers.frames import table_of_frame
from swarmsweep.readers.user_tables import Record, UserTable, read_user_table
from swarmsweep.render.markup import spreadsheet_text
from swarmsweep.render.text_table import listing, number, plural
from swarmsweep.stats.cells import UNKNOWN, Cell, read_cells
from swarmsweep.stats.copies import with_copies
from swarmsweep.store.base import Store
from swarmsweep.store.extension import problem_differences
from swarmsweep.store.manifest import ProblemRecord

_COLUMNS = {
    "f": ("f", "fx", "cost", "fitness", "objective", "best", "bestf"),
    "violation": ("violation", "cv", "constraintviolation"),
    "seed": ("seed",),
    "feasible": ("feasible", "isfeasible"),
}
_DENIALS = ("false", "0", "0.0", "no", "n")
_INFINITIES = {"inf": math.inf, "+inf": math.inf, "infinity": math.inf, "-inf": -math.inf}


class Included(NamedTuple):
    cells: list[Cell]
    notes: list[str]
    stored_labels: dict[str, str]  # of a store's algorithms, by their labels in the report


def include(
    entry: object, problems: list[ProblemRecord], present: list[Cell], encoding: str | None
) -> Included:
    """`entry` is a store, the path of a table, or a data frame."""
    taken = {name for cell in present for name in (cell.label, cell.algorithm)}
    if isinstance(entry, Store):
        return _from_store(entry, problems, taken, present)
    if isinstance(entry, Path):
        table = read_user_table(entry, _COLUMNS, encoding=encoding)
    else:
        table = table_of_frame(entry, _COLUMNS)
    cells, notes = _from_table(table, problems, taken)
    return Included(with_copies(None, cells, present), notes, {})


def _unused(label: str, source: str, taken: set[str]) -> str:
    while label in taken:
        label = f"{label} ({source})"
    return label


def _from_store(
    store: Store, problems: list[ProblemRecord], taken: set[str], present: list[Cell]
) -> Included:
    source = store.path.name if hasattr(store, "path") else "included"
    known, theirs = {p.id: p for p in problems}, [p.id for p in store.manifest.problems]
    for problem in (problem for problem in store.manifest.problems if problem.id in known):
        if changes := problem_differences(known[problem.id], problem):
            raise InputError(
                f"The included results are of another {problem.id}: {'; '.join(changes)}. Leave "
                "that problem out, or run both studies on one definition."
            )
    stored = [record.label for record in store.manifest.algorithms]
    labels = {label: _unused(label, source, taken | set(stored) - {label}) for label in stored}
    cells = [
        dataclasses.replace(cell, algorithm=labels[cell.algorithm])
        for cell in with_copies(store, read_cells(store), present)
        if cell.problem.id in known
    ]
    if not cells:
        raise InputError(
            f"The included results have {', '.join(theirs)}, and the study has {', '.join(known)}."
        )
    notes = []
    if skipped := [id for id in theirs if id not in known]:
        notes.append(
            f"Left out of the included results, as the study lacks them: {listing(skipped)}."
        )
    return Included(cells, notes, {new: old for old, new in labels.items()})


def _from_table(
    table: UserTable, problems: list[ProblemRecord], taken: set[str]
) -> tuple[list[Cell], list[str]]:
    path = table.path
    if "f" not in table.places:
        raise InputError(f"{path} has no column f. It needs problem, algorithm and f.")
    known, groups, skipped = {problem.id: problem for problem in problems}, defaultdict(list), set()
    ids: dict[str, str] = {}
    blanks: Counter[str] = Counter()
    for record in table.records:
        if (text := table.text(record, "problem")) not in ids:
            ids[text] = _problem_id(table, record, text, known)
        if ids[text] not in known:
            skipped.add(ids[text])
        elif _is_blank(table, record):
            blanks[_label(table, record)] += 1
        else:
            groups[ids[text], _label(table, record)].append(record)
    if blanks and not groups:
        raise InputError(f"{path} has no runs of the study's problems: each f is blank there.")
    if not groups:
        raise InputError(
            f"{path} has {', '.join(sorted(skipped))}, and the study has {', '.join(known)}."
        )
    cells = [
        _cell(table, known[id], _unused(name, path.name, taken), records)
        for (id, name), records in groups.items()
    ]
    notes = [
        f"{', '.join(dict.fromkeys(c.label for c in cells))}: from "
        f"{path.name}, with budgets unknown."
    ]
    if "violation" not in table.places:
        notes.append(f"{path.name} has no violation column, so its runs are taken to be feasible.")
    if skipped:
        notes.append(
            f"Left out of {path.name}, as the study lacks them: {', '.join(sorted(skipped))}."
        )
    passed_over = [*_missing_notes(blanks, cells), *table.notes]
    return cells, [*notes, *(f"{path.name}: {note}" for note in passed_over), *_suspect(cells)]


def _is_denied(table: UserTable, record: Record) -> bool:
    return table.cell(record, "feasible").casefold() in _DENIALS


def _is_blank(table: UserTable, record: Record) -> bool:
    """Such a row only pads a short column. An infeasible run may have no cost, but says so."""
    if table.cell(record, "f").strip():
        return False
    return not (_real(table, record, "violation") > 0 or _is_denied(table, record))


def _missing_notes(blanks: Counter[str], cells: list[Cell]) -> list[str]:
    """Either reading of a missing cost can decide a test, so each is stated."""

    def counted(counts: Counter[str]) -> str:
        return listing([f"{count:,} of {label}" for label, count in counts.items()])

    costless = Counter(cell.label for cell in cells for _ in range(np.isnan(cell.f).sum()))
    notes = []
    if blanks:
        notes.append(
            f"Rows with a blank f are no runs, and are left out: {counted(blanks)}. For a run that "
            "found nothing feasible, give its violation."
        )
    if costless:
        notes.append(
            f"Runs with no number for f count as infeasible: {counted(costless)}. If those rows "
            "are no runs, remove them."
        )
    return notes


def _label(table: UserTable, record: Record) -> str:
    """A column `config`, as in swarmsweep's own runs, is part of the name."""
    configs = [
        text for title, text in zip(table.header, record.cells, strict=False) if title == "config"
    ]
    name = table.text(record, "algorithm")
    name = name[1:] if spreadsheet_text(name[1:]) == name else name  # as `export` wrote it
    return f"{name} {configs[0]}" if configs and configs[0] not in ("default", "") else name


def _problem_id(
    table: UserTable, record: Record, text: str, known: dict[str, ProblemRecord]
) -> str:
    try:
        return match_name("problem", text, known)
    except InputError as error:
        versions = versions_named(text)
        if len(versions) > 1:
            table.refuse(
                record, "problem", f"is a family. Name the version: {', '.join(versions)}."
            )
        if not versions:
            table.refuse(record, "problem", f"is not known. {error}")
        return versions[0]


def _real(table: UserTable, record: Record, column: str) -> float:
    if (text := table.cell(record, column).lower().replace("−", "-")) in _INFINITIES:
        return _INFINITIES[text]
    return float(table.numeral(record, column) or math.nan)


def _cell(table: UserTable, problem: ProblemRecord, label: str, records: list[Record]) -> Cell:
    runs: dict[int, tuple[float, float]] = {}
    for i, record in enumerate(records):
        f, violation = _real(table, record, "f"), 0.0
        if "violation" in table.places and f == f:
            violation = _real(table, record, "violation")
            if not violation >= 0:
                table.refuse(record, "violation", "must be 0 for a feasible run, or else positive.")
        if violation == 0 and f == f and _is_denied(table, record):
            reason = "marks the run as infeasible. Say by how much, in a column named violation."
            table.refuse(record, "feasible", reason)
        seed = table.whole(record, "seed", least=0) if "seed" in table.places else -1 - i
        if seed is None or seed in runs:
            table.refuse(
                record, "seed", "is missing or repeated. Give each run its own, or drop the column."
            )
        if f != f:
            given = math.nan if table.cell(record, "f") else _real(table, record, "violation")
            violation = given if given > 0 else math.inf
        runs[seed] = f, violation
    seeds = np.array(sorted(runs))
    costs, violations = np.array([runs[seed] for seed in seeds]).T
    sign, feasible = -1 if problem.maximise else 1, violations == 0
    target = math.nan if problem.target is None else problem.target
    success = feasible & (sign * costs <= sign * target)
    none = np.zeros(len(seeds), int)
    return Cell(
        problem, label, "default", seeds, costs, violations, feasible, none, success * UNKNOWN, none
    )


def _suspect(cells: list[Cell]) -> list[str]:
    notes = []
    for cell in cells:
        best, target = cell.problem.best_f, cell.problem.target
        if best is not None and target is not None:
            beyond = cell.feasible & (
                cell.sign * (best - cell.f) > abs(target - best) + 1e-9 * abs(best)
            )
            if beyond.any():
                notes.append(
                    f"{cell.label} has {plural(int(beyond.sum()), 'run')} "
                    f"better than {number(best)}, "
                    f"the best known on {cell.problem.id}. They may be of another version."
                )
    return notes
