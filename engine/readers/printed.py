"""Read results as papers print them, from text or a workbook, into a row for each result."""

import contextlib
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

from swarmsweep.errors import InputError
from swarmsweep.readers import user_tables
from swarmsweep.readers.labels import PLUS_MINUS, VariablesAmong, Vocabulary, is_value
from swarmsweep.readers.layouts import Entry, Layout, UnclearLayout
from swarmsweep.readers.user_tables import DELIMITERS, NAMES, Record, UserTable, cell_at, key_of
from swarmsweep.readers.workbook import is_workbook, read_sheets


def read_printed_tables(
    path: Path,
    numeric: Mapping[str, tuple[str, ...]],
    encoding: str | None,
    is_problem: Callable[[str], object],
    problem: str | None,
    variables_among: VariablesAmong = lambda problem, labels: [],
) -> list[UserTable]:
    """A table for each sheet that has results. `problem` is for results that name none."""
    words = Vocabulary(user_tables.spellings_of(numeric, points=True), is_problem, variables_among)
    sheets: dict[str | None, list[str]]
    if is_workbook(path):
        sheets = {n: user_tables.as_lines(rows) for n, rows in read_sheets(path, encoding).items()}
    else:
        sheets = {None: user_tables.read_lines(path, encoding)}
    tables, empty, layout = [], [], Layout(words)
    for sheet, lines in sheets.items():
        table = _plain(path, lines, sheet, words)
        if table := table or _rearranged(path, lines, sheet, layout, problem):
            table.lines = lines
            tables.append(table)
        else:
            empty.append(f"No results were found on the sheet {sheet!r}.")
    unused = ", ".join(repr(text) for text in layout.unused if text)
    if unused and not tables:
        raise InputError(
            f"{path} has numbers under {unused}, but no label says what they are. A table needs "
            "Best, Mean or Std at its side or its top."
        )
    if not tables:
        try:
            user_tables.table_of_lines(path, next(iter(sheets.values())), words.spellings)
        except InputError as error:
            advice = "A table as a paper prints it needs Best, Mean or Std at its side or its top."
            raise InputError(f"{error} {advice}") from None
        raise InputError(f"{path} has no results that can be read. Give each row its own names.")
    tables[0].unused += filter(None, layout.unused)
    tables[0].notes += [*empty, *([f"Not used: {unused}."] if unused else [])]
    if problem and not any(t.cell(r, "problem") == problem for t in tables for r in t.records):
        warnings.warn(
            f"The problem {problem} has no use, since the table names its own.", stacklevel=1
        )
    return tables


def _plain(path: Path, lines: list[str], sheet: str | None, words: Vocabulary) -> UserTable | None:
    """The table, if it has a row for each result already, with both names in it."""
    if not user_tables.has_header(lines, spellings := words.spellings):
        return None
    _, header, records = user_tables.header_and_records(path, lines, spellings)
    place = [spellings.get(key_of(title)) for title in header.cells].index("problem")
    rows = [record.cells for record in records if any(map(is_value, record.cells))]
    has_gaps = any(len(cells) > place and not cells[place] for cells in rows)
    has_pairs = any(PLUS_MINUS.search(text) and is_value(text) for cells in rows for text in cells)
    if has_gaps or has_pairs:
        return None
    problems = (cell_at(cells, place) for cells in rows)
    symbols = words.with_symbols(problems, header.cells).symbols
    return user_tables.table_of_lines(path, lines, spellings, sheet, symbols)


def _split(path: Path, lines: list[str]) -> tuple[str, list[Record]]:
    """By the delimiter that gives the most rows of numbers. In a tie, a comma is decimal."""
    choices = []
    for delimiter in sorted(DELIMITERS, key=",".__eq__):
        with contextlib.suppress(InputError):
            choices.append((delimiter, user_tables.records_of(path, lines, 0, delimiter)))

    def rows_of_numbers(choice: tuple[str, list[Record]]) -> int:
        return sum(any(map(is_value, record.cells[1:])) for record in choice[1])

    return max(choices, key=rows_of_numbers, default=(",", []))


def _rearranged(
    path: Path, lines: list[str], sheet: str | None, layout: Layout, problem: str | None
) -> UserTable | None:
    delimiter, records = _split(path, lines)
    table = UserTable(path, delimiter, [], {}, sheet=sheet)
    _refuse_ragged_rows(table, records)
    margin = min((_indent(record) for record in records if any(record.cells)), default=0)
    records = [Record(record.line, record.cells[margin:] or [""]) for record in records]
    results: dict[tuple[str, str, int], dict[str, Entry]] = {}
    try:
        entries = list(layout.entries(records, sheet or path.stem, problem))
    except UnclearLayout as error:
        raise InputError(f"{path}, {table.place(error.line)}: {error.reason}.") from None
    for entry in entries:
        result = results.setdefault((entry.problem, entry.algorithm, entry.block), {})
        if (other := result.setdefault(entry.statistic, entry)) is not entry:
            raise InputError(
                f"{path}, {_origin(table, entry, margin)}: {entry.algorithm} has a second "
                f"{entry.statistic}, after the one in {_origin(table, other, margin)}. Give each "
                "algorithm a heading of its own."
            )
    if not results:
        return None
    for result in results.values():
        if (entry := next(iter(result.values()))).runs:
            result.setdefault("runs", entry._replace(text=entry.runs))
    statistics = list(dict.fromkeys(name for result in results.values() for name in result))
    table.header = [*NAMES, *statistics]
    table.places = {name: place for place, name in enumerate(table.header)}
    for (name, algorithm, _), result in results.items():
        line = min(entry.line for entry in result.values())
        found = [result.get(statistic) for statistic in statistics]
        texts = [entry.text if entry else "" for entry in found]
        origins = [_origin(table, entry, margin) if entry else table.place(line) for entry in found]
        table.records.append(
            Record(line, [name, algorithm, *texts], (*[table.place(line)] * 2, *origins))
        )
    table.marks = user_tables.decimal_marks(table)
    return table


def _indent(record: Record) -> int:
    return next(place for place, text in enumerate(record.cells) if text)


def _origin(table: UserTable, entry: Entry, margin: int) -> str:
    return f"{table.place(entry.line)}, column {entry.column + margin + 1}"


def _refuse_ragged_rows(table: UserTable, records: list[Record]) -> None:
    """A cell that is left out, or split by a decimal comma, would put numbers under other names."""
    heading = None
    for record in records:
        if not any(map(is_value, record.cells[1:])):
            heading = record if sum(map(bool, record.cells[1:])) > 1 else heading
        elif heading:
            ends = [max(i for i, text in enumerate(r.cells) if text) + 1 for r in (heading, record)]
            if len(record.cells) < ends[0] or len(heading.cells) < ends[1]:
                raise InputError(
                    f"{table.path}, {table.place(record.line)} has {len(record.cells)} cells, and "
                    f"its headings have {len(heading.cells)}. Leave no cell out, and quote any "
                    "that holds the separator, as a decimal comma may."
                )
