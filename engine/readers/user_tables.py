"""Read a table of results as a researcher saved it. What is ambiguous is refused, by cell."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple, NoReturn

from swarmsweep.errors import InputError, check_label
from swarmsweep.readers.numerals import is_missing, read_numeral, readings
from swarmsweep.readers.textfile import read_text
from swarmsweep.readers.workbook import is_workbook, read_sheets

_MOST_BYTES = 200_000_000
_LINES_ABOVE_HEADER = 100
_ENCODING_ADVICE = (
    "name its encoding, as in --encoding gbk (Chinese), cp932 (Japanese), cp949 (Korean) or cp1251 "
    "(Russian)"
)
DELIMITERS = ",;\t|"
_BLANK = f"{DELIMITERS} "
SYMBOL = "x: "  # begins the name of a column that holds a variable under its own symbol
NAMES = {
    "problem": ("problem", "problemid", "problemname", "function", "benchmark"),
    "algorithm": ("algorithm", "algorithms", "method", "optimiser", "optimizer", "solver", "algo"),
}


class Record(NamedTuple):
    line: int
    cells: list[str]
    origins: tuple[str, ...] = ()  # where each cell is in the file, if the table was rearranged


@dataclass
class UserTable:
    path: Path
    delimiter: str
    header: list[str]
    places: dict[str, int]  # of the columns that are known
    records: list[Record] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # on what was passed over
    unused: list[str] = field(default_factory=list)  # the labels among that
    marks: set[str] = field(default_factory=set)  # the decimal marks that the file may be using
    sheet: str | None = None
    lines: list[str] = field(default_factory=list)  # as printed, captions included

    def place(self, line: int) -> str:
        return f"line {line}" if self.sheet is None else f"sheet {self.sheet!r}, row {line}"

    @property
    def coordinates(self) -> list[str]:
        return sorted(
            (n for n in self.places if re.fullmatch(r"x\d+", n)), key=lambda n: int(n[1:])
        )

    def symbols_in(self, record: Record) -> list[str]:
        """The labels of the variables that the row gives by name."""
        columns = (name for name in self.places if name.startswith(SYMBOL))
        return [c.removeprefix(SYMBOL) for c in columns if not is_missing(self.cell(record, c))]

    def cell(self, record: Record, column: str) -> str:
        return cell_at(record.cells, self.places.get(column, len(record.cells)))

    def refuse(self, record: Record, column: str, reason: str) -> NoReturn:
        title, text = self.header[self.places[column]], self.cell(record, column)
        shown = repr(text[:60]) if text else "the cell"
        where = f"{self.place(record.line)}, column {title!r}"
        where = record.origins[self.places[column]] if record.origins else where
        raise InputError(f"{self.path}, {where}: {shown} {reason}")

    def text(self, record: Record, column: str) -> str:
        if not (text := " ".join(self.cell(record, column).split())):
            self.refuse(record, column, "is empty. If cells were merged, fill in every row.")
        return check_label(f"{self.path}, {self.place(record.line)}: the {column}", text)

    def numeral(self, record: Record, column: str) -> str | None:
        """The cell as a plain number with its printed digits, or None if it is missing."""
        if is_missing(text := self.cell(record, column)):
            return None
        # Where commas are decimal, 1.234 may be a thousand, or a cell that was left as text.
        settled = self.marks == {"."} or (self.marks == {","} and "." not in text)
        try:
            return read_numeral(text, min(self.marks) if settled else None)
        except ValueError as error:
            self.refuse(record, column, str(error))

    def whole(self, record: Record, column: str, least: int) -> int | None:
        if (text := self.numeral(record, column)) is None:
            return None
        if not least <= (value := Decimal(text)) < 2**53 or value % 1:
            self.refuse(record, column, f"must be a whole number, {least} or more.")
        return int(value)


def cell_at(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def is_variable(column: str) -> bool:
    return column.startswith(SYMBOL) or bool(re.fullmatch(r"x\d+", column))


def key_of(title: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", title).casefold()))


def numbered(title: str) -> str:
    """A variable's number alone, from such as x1 (d) or Length (x1). Any other title as it is."""
    found = re.fullmatch(r"(x_?\d+)\s*\(.*\)|[^(]+\((x_?\d+)\)", title, re.IGNORECASE)
    return found[1] or found[2] if found else title


def spellings_of(numeric: Mapping[str, tuple[str, ...]], points: bool = False) -> dict[str, str]:
    """`numeric` gives each column's spellings. With `points`, x1, x2, ... are read too."""
    spellings = {item: name for name, known in {**NAMES, **numeric}.items() for item in known}
    return spellings | {f"x{i}": f"x{i}" for i in range(1, 1001 if points else 0)}


def read_lines(path: Path, encoding: str | None) -> list[str]:
    return read_text(path, _MOST_BYTES, encoding, _ENCODING_ADVICE).split("\n")


def read_user_table(
    path: Path, numeric: Mapping[str, tuple[str, ...]], encoding: str | None = None
) -> UserTable:
    """A table with a header, and a row for each result. In a workbook, it is on one sheet."""
    spellings = spellings_of(numeric)
    if not is_workbook(path):
        return table_of_lines(path, read_lines(path, encoding), spellings)
    sheets = {name: as_lines(rows) for name, rows in read_sheets(path, encoding).items()}
    headed = [name for name, lines in sheets.items() if has_header(lines, spellings)]
    names = headed or list(sheets)[:1]
    if len(names) > 1:
        raise InputError(f"{path} has results on the sheets {', '.join(names)}. Put them on one.")
    return table_of_lines(path, sheets[names[0]], spellings, names[0])


def as_lines(rows: list[list[str]]) -> list[str]:
    """A sheet as text, split by tabs."""
    return [
        "\t".join(f'"{text}"' if text else "" for text in (c.replace('"', '""') for c in row))
        if row
        else ""
        for row in rows
    ]


def has_header(lines: list[str], spellings: dict[str, str]) -> bool:
    try:
        _find_header(Path(), lines, spellings)
    except InputError:
        return False
    return True


def header_and_records(
    path: Path, lines: list[str], spellings: dict[str, str]
) -> tuple[str, Record, list[Record]]:
    """With the delimiter first."""
    start, delimiter = _find_header(path, lines, spellings)
    header, *records = records_of(path, lines, start, delimiter)
    return delimiter, header, records


def table_of_lines(
    path: Path,
    lines: list[str],
    spellings: dict[str, str],
    sheet: str | None = None,
    symbols: Collection[str] = (),
) -> UserTable:
    """`symbols` are the headings that name variables."""
    delimiter, header, records = header_and_records(path, lines, spellings)
    places = _places(path, header, spellings, symbols)
    table = UserTable(path, delimiter, header.cells, places, sheet=sheet)
    if table.coordinates != [f"x{i}" for i in range(1, len(table.coordinates) + 1)]:
        raise InputError(
            f"{path} has {', '.join(table.coordinates)}. Number them from x1, with no gap."
        )
    if "x1" in spellings and "x0" in map(key_of, header.cells):
        raise InputError(f"{path} has a column x0. Number the variables from x1.")
    table.unused = [t for i, t in enumerate(header.cells) if t and i not in places.values()]
    if table.unused:
        table.notes.append(f"Columns not used: {', '.join(map(repr, table.unused))}.")
    table.records = [record for record in records if _is_data(table, record)]
    if not table.records:
        raise InputError(f"{path} has a header, on line {header.line}, but no rows below it.")
    table.marks = decimal_marks(table)
    return table


def _find_header(path: Path, lines: list[str], spellings: dict[str, str]) -> tuple[int, str]:
    numeric = [n for n in dict.fromkeys(spellings.values()) if not re.fullmatch(r"x\d+", n)]
    numeric = numeric[len(NAMES) :]
    nearest: set[str] = set()
    for index, line in enumerate(lines[:_LINES_ABOVE_HEADER]):
        for delimiter in DELIMITERS:
            found = {spellings.get(key_of(title), "") for title in line.split(delimiter)} - {""}
            if found >= NAMES.keys() and found & set(numeric):
                return index, delimiter
            nearest = max(nearest, found, key=len)
    lacking = [name for name in NAMES if name not in nearest] or numeric[:1]
    raise InputError(
        f"{path} has no header with the column {' and '.join(map(repr, lacking))}. One line must "
        f"name the columns (problem, algorithm, {', '.join(numeric)}), split by commas, semicolons "
        "or tabs."
    )


def records_of(path: Path, lines: list[str], start: int, delimiter: str) -> list[Record]:
    """Of several blank lines together, only the first is a record. A sheet can have a million."""
    kept = [
        index
        for index in range(start, len(lines))
        if index == start or lines[index].strip(_BLANK) or lines[index - 1].strip(_BLANK)
    ]
    text = io.StringIO("\n".join(lines[index] for index in kept))
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    records, first = [], 0
    try:
        for cells in reader:
            if any(delimiter in cell.partition("\n")[2] for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            records.append(Record(kept[first] + 1, [c.strip().lstrip("\ufeff") for c in cells]))
            first = reader.line_num
    except csv.Error as error:
        line = kept[first] + 1
        raise InputError(f"{path}, line {line}: {error}. Check its quotation marks.") from None
    return records


def _places(
    path: Path, header: Record, spellings: dict[str, str], symbols: Collection[str]
) -> dict[str, int]:
    """In swarmsweep's own runs, a column F is a parameter, and f is the cost."""
    places: dict[str, int] = {}
    for place, title in enumerate(header.cells):
        if title == "F" and {"f", "config"} <= {*header.cells}:
            continue
        name = SYMBOL + title if title in symbols else spellings.get(key_of(numbered(title)))
        if name and places.setdefault(name, place) != place:
            raise InputError(
                f"{path}, line {header.line}: the columns {header.cells[places[name]]!r} and "
                f"{title!r} both mean {name}. Rename or remove one."
            )
    return places


def _is_data(table: UserTable, record: Record) -> bool:
    filled = [cell for cell in record.cells if cell.strip("-:= ")]
    if not filled or list(map(key_of, record.cells)) == list(map(key_of, table.header)):
        return False
    if len(filled) == 1 and len(re.findall(r"[,;\t|]", filled[0])) < 2:
        table.notes.append(f"Line {record.line} is passed over as a note: {filled[0][:60]!r}.")
        return False
    needed = max(place for name, place in table.places.items() if not is_variable(name))
    titled = max(place for place, title in enumerate(table.header) if title)
    # An empty cell too many is a trailing separator, unless a decimal comma may have made it.
    split_number = table.delimiter == "," and re.search(
        r"(^|,)\W?\d+,\d+[,eE]", ",".join(record.cells)
    )
    too_many = any(record.cells[titled + 1 :]) or (
        split_number and len(record.cells) > len(table.header)
    )
    if too_many or len(record.cells) <= needed:
        raise InputError(
            f"{table.path}, line {record.line} has {len(record.cells)} cells, and the header has "
            f"{titled + 1}. Leave no cell out, and quote any that holds the separator, as a "
            "decimal comma may."
        )
    return True


def decimal_marks(table: UserTable) -> set[str]:
    """Those that some cell demands or, failing that, the one that goes with the delimiter."""
    columns = [name for name in table.places if name not in NAMES]
    texts = {table.cell(record, column) for record in table.records for column in columns}

    def demanded_by(cells: Iterable[str]) -> set[str]:
        return {mark for text in cells if len(found := readings(text)) == 1 for mark in found}

    # A spreadsheet leaves 1.2e-6 as text, with its point, among numbers that it gives commas.
    demanded = demanded_by(text for text in texts if "e" not in text.lower()) or demanded_by(texts)
    if demanded == {"."} and table.delimiter == ";" and any("," in text for text in texts):
        return {".", ","}
    if demanded or table.delimiter == ";":
        return demanded or {","}
    return set() if any("," in text for text in texts) else {"."}
