"""`audit`: a single claim, or a table of results."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from swarmsweep.claims.fit import check_claim
from swarmsweep.claims.names import versions_named
from swarmsweep.claims.near_misses import near_miss
from swarmsweep.claims.printed import Printed
from swarmsweep.claims.rows import ResultRow, examine, fitting, listed, statistical_evidence
from swarmsweep.claims.suite_names import Named, function_named, is_function, suite_in
from swarmsweep.claims.suites import examine_suites
from swarmsweep.claims.symbols import notations_of, variables_among
from swarmsweep.errors import InputError, as_path, is_number, match_name, whole_number
from swarmsweep.problems.catalogue import CATALOGUE, FAMILIES, LISTING, siblings_of
from swarmsweep.readers.layouts import UNNAMED
from swarmsweep.readers.numerals import read_numeral
from swarmsweep.readers.printed import read_printed_tables
from swarmsweep.readers.user_tables import SYMBOL, Record, UserTable
from swarmsweep.render.artefacts import artefact_notes
from swarmsweep.render.text_table import listing, plural, wrap

_COSTS = ("f", "fx", "fbest", "bestf", "cost", "bestcost", "bestvalue")
_COLUMNS = {
    "best": ("best", "min", "minimum", "besterror", "minerror", *_COSTS),
    "worst": ("worst", "max", "maximum", "worsterror", "maxerror"),
    "mean": ("mean", "average", "avg", "meanerror", "averageerror", "avgerror"),
    "std": ("std", "stddev", "stdev", "sd", "standarddeviation", "stddeviation", "deviation"),
    "runs": ("runs", "nruns", "numberofruns", "noofruns"),
}
_CAVEAT = (
    "These are inconsistencies among printed numbers, not judgements of anyone's work. A misprint, "
    "truncated digits, a tolerance on constraints or an unlisted version can each explain one."
)


@dataclass(frozen=True)
class Verdict:
    """On one version for a claim, or on one row of a table. No flags means that all is well."""

    problem: str
    flags: tuple[str, ...]
    evidence: tuple[str, ...]  # a sentence for each flag
    algorithm: str | None = None
    line: int | None = None


@dataclass(frozen=True, repr=False)
class Audit:
    """What `audit` returns. Printing it gives the findings in words."""

    verdicts: list[Verdict]
    _text: str

    def __repr__(self) -> str:
        return self._text


def audit(
    table: str | os.PathLike[str] | None = None,
    *,
    problem: str | None = None,
    x: str | Sequence[str | float] | None = None,
    f: str | float | None = None,
    runs: int = 20,
    encoding: str | None = None,
) -> Audit:
    """Check each row of a results table, or say which versions of `problem` a claim fits.

    Give `x` and `f` as text, to keep their printed digits. `runs` is assumed for rows that do not
    give their own. `encoding` is the table's, if it is not Unicode. A table is CSV or .xlsx, and
    with one, `problem` is for the results that it gives no problem for.
    """
    if table is not None and x is None and f is None:
        assumed = whole_number("runs", runs, 1, 10**9)
        suite = problem if problem and suite_in(problem) and not is_function(problem) else None
        read = read_printed_tables(
            as_path(table),
            _COLUMNS,
            encoding,
            _meaning,
            None if suite else problem,
            variables_among,
        )
        return _audit_tables(read, assumed, suite)
    if table is not None or problem is None or (x is None and f is None):
        raise InputError(
            "Give either a table, or a problem with a point x, a cost f or both, as in: swarmsweep "
            "audit --problem pressure-vessel --x 1.258847,0.622249,65.22523,10 --f 5345.11"
        )
    return _audit_claim(
        problem, None if x is None else _point(x), None if f is None else _printed("f", f)
    )


def _meaning(label: str) -> object:
    """It is false unless the label names a problem."""
    return versions_named(label) or (is_function(label) and label)


def _printed(what: str, value: Any) -> Printed:
    text = (
        repr(float(value)).removesuffix(".0")
        if is_number(value) and abs(value) < 1e300
        else str(value)
    )
    try:
        return Printed(read_numeral(text, None if "," in text else "."))
    except ValueError as error:
        raise InputError(f"{what}: {value!r} {error}") from None


def _point(x: object) -> list[Printed]:
    if isinstance(x, str):
        text = x.strip().strip("[]()")
        x = re.split(";" if ";" in text else "," if "," in text else r"\s+", text.strip(" ,;"))
    return [_printed(f"x{i}", value) for i, value in enumerate(np.array(x, object).ravel(), 1)]


def _audit_claim(name: str, x: list[Printed] | None, f: Printed | None) -> Audit:
    known = [*CATALOGUE, *FAMILIES]
    ids = versions_named(str(name)) or versions_named(match_name("problem", name, known, LISTING))
    ids += siblings_of(ids[0]) if len(ids) == 1 else []
    if x is not None and len(x) != len(names := CATALOGUE[ids[0]].names):
        raise InputError(
            f"x has {len(x)} numbers, and {name} has {len(names)}: {', '.join(names)}."
        )
    verdicts = []
    for id in ids:
        failures = check_claim(CATALOGUE[id], x, f)
        evidence = [failure.text for failure in failures]
        if failures:
            evidence[-1] += near_miss(CATALOGUE[id], x, f)
        verdicts.append(Verdict(id, tuple(failure.kind for failure in failures), tuple(evidence)))
    fits = [verdict.problem for verdict in verdicts if not verdict.flags]
    lines = [wrap(f"Fits: {', '.join(fits) or 'no version in the catalogue'}", "  ")]
    if others := [verdict for verdict in verdicts if verdict.flags]:
        lines += ["", "Does not fit, even allowing for rounding:"]
        lines += [
            wrap(f"  {other.problem}: {'; '.join(other.evidence)}", "    ") for other in others
        ]
    is_error = f and f.high >= 0 and not (x or fits) and CATALOGUE[ids[0]].negligible_error
    as_error = ["It is possible as an error, which is the cost less the optimum."] * bool(is_error)
    for note in (*as_error, *artefact_notes(ids), *[_CAVEAT] * (not fits)):
        lines += ["", wrap(note)]
    return Audit(verdicts, "\n".join(lines))


def _symbols(table: UserTable, record: Record) -> list[str]:
    """The labels of the row's variables, in order, if it gives them all by name."""
    return variables_among(table.text(record, "problem"), table.symbols_in(record))


def _row(table: UserTable, record: Record) -> ResultRow:
    def printed(column: str) -> Printed | None:
        return Printed(text) if (text := table.numeral(record, column)) else None

    named = [SYMBOL + label for label in _symbols(table, record)]
    x = [printed(column) for column in named or table.coordinates]
    while x and x[-1] is None:
        x.pop()
    if None in x:
        table.refuse(
            record, table.coordinates[x.index(None)], "is empty, but later variables are given."
        )
    best, worst, mean, std = map(printed, ("best", "worst", "mean", "std"))
    if std and std.high < 0:
        table.refuse(record, "std", "is negative. Check that the columns are in line.")
    problem, algorithm = table.text(record, "problem"), table.text(record, "algorithm")
    runs, point = table.whole(record, "runs", least=1), tuple(filter(None, x)) or None
    return ResultRow(problem, algorithm, best, worst, mean, std, runs, point, record.line)


def _function_of(table: UserTable, record: Record, suite: str | None) -> Named | None:
    """A row with a point is checked as on any other problem, if its label is an id."""
    label = table.text(record, "problem")
    if any(table.cell(record, column) for column in table.coordinates) and versions_named(label):
        return None
    above = [f"{table.path.stem} {table.sheet or ''}", *table.lines[: record.line - 1]]
    return function_named(label, above, suite)


def _audit_tables(tables: list[UserTable], assumed_runs: int, suite: str | None) -> Audit:
    rows = [_row(table, record) for table in tables for record in table.records]
    places = [table.place(record.line) for table in tables for record in table.records]
    names = [_function_of(table, record, suite) for table in tables for record in table.records]
    on_suites, suite_notes = examine_suites(rows, names)
    verdicts, lines = [], []
    for index, (row, place) in enumerate(zip(rows, places, strict=True)):
        if finding := on_suites.get(index):
            found = [*finding.evidence, *statistical_evidence(row, assumed_runs)]
        else:
            found = examine(row, assumed_runs)
        flags, evidence = tuple(e.flag for e in found), tuple(e.text for e in found)
        versions = [finding.id] if finding else versions_named(row.problem)
        problem = versions[0] if len(versions) == 1 else row.problem
        verdicts.append(Verdict(problem, flags, evidence, row.algorithm, row.line))
        remarks = [f"{item.flag}: {item.text}." for item in found]
        if len(versions) > 1 and (possible := fitting(row, versions)):
            remarks.append(f"It names no version, and is possible on {listed(possible)}.")
        if remarks:
            lines += ["", f"{row.algorithm} on {problem} ({place})"]
            lines += [wrap(f"  {remark}", "    ") for remark in remarks]
    flagged = sum(bool(verdict.flags) for verdict in verdicts)
    opening = f"{plural(len(rows), 'row')} checked; {flagged:,} with findings."
    if any(row.runs is None for row in rows):
        opening += f" Where the number of runs is not given, {assumed_runs} is assumed."
    notes = [
        *(note for table in tables for note in table.notes),
        *_notes_on_points(tables, rows),
        *suite_notes,
        *_unknown_problems([row for index, row in enumerate(rows) if index not in on_suites]),
        *artefact_notes(verdict.problem for verdict in verdicts),
        *([_CAVEAT] if flagged else []),
    ]
    return Audit(
        verdicts, "\n".join([opening, *lines, *([""] if notes else []), *map(wrap, notes)])
    )


def _notes_on_points(tables: list[UserTable], rows: list[ResultRow]) -> list[str]:
    """How variables were read, so that a point that went unchecked is not taken to have passed."""
    notes = []
    records = [(table, record) for table in tables for record in table.records]
    for (table, record), row in zip(records, rows, strict=True):
        if symbols := _symbols(table, record):
            names = list(CATALOGUE[versions_named(row.problem)[0]].names)
            meaning = "its variables" if symbols == names else listing(names, 20)
            notes.append(f"For {row.problem}, {listing(symbols, 20)} are read as {meaning}.")
        elif (given := table.symbols_in(record)) and not row.x:
            notes.append(
                f"The point of {row.algorithm} ({table.place(record.line)}) is not checked, since "
                f"{listing(given)} cannot be all the variables of {row.problem}."
            )
    if not any(row.x for row in rows) and sum(len(table.unused) for table in tables) > 1:
        usual = next((found[0] for row in rows if (found := notations_of(row.problem))), None)
        example = f", such as {listing(usual)}" if usual else ""
        notes.append(
            "No point was checked. Variables are read if they are headed x1, x2 and so on, or if "
            f"the problem is named and all have their usual symbols{example}."
        )
    return list(dict.fromkeys(notes))


def _unknown_problems(rows: list[ResultRow]) -> list[str]:
    notes = []
    if any(row.problem == UNNAMED for row in rows):
        notes.append(
            "Some results name no problem, so only their statistics were checked. Give --problem."
        )
    if any(is_function(row.problem) and not suite_in(row.problem) for row in rows):
        notes.append(
            "Some functions are only numbered, so only their statistics were checked. Give their "
            "suite, as in --problem cec2017."
        )
    for name in dict.fromkeys(row.problem for row in rows if row.problem != UNNAMED):
        if versions_named(name) or (is_function(name) and not suite_in(name)):
            continue
        try:
            match_name("problem", name, CATALOGUE, "Only its statistics were checked.")
        except InputError as error:
            notes.append(str(error))
    return notes
