"""Read an .xlsx workbook as text, with each number's digits as they were typed."""

import io
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from swarmsweep.errors import InputError

_MOST_CELLS, _MOST_CHARACTERS = 20_000_000, 200_000_000  # on a sheet
# Rows are filled out to the widest. A stray cell far to the right must not make that the main work.
_MOST_PADDING, _PADDING_PER_CELL = 1_000_000, 20
_Place = tuple[int, int]  # a row and a column, from 1


def is_workbook(path: Path) -> bool:
    """By its first bytes, whatever it is called."""
    try:
        with path.open("rb") as file:
            return file.read(4) == b"PK\x03\x04"
    except OSError:
        return False


def read_sheets(path: Path, encoding: str | None) -> dict[str, list[list[str]]]:
    """The rows of each visible sheet that has any. A merged cell's text is in its first."""
    import openpyxl

    if encoding is not None:
        warnings.warn(f"The encoding has no use for {path}, which is a workbook.", stacklevel=1)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not needed
            data = path.read_bytes()
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=is_data)
                for is_data in (True, False)
            )
            sheets = {
                sheet.title: _rows(path, sheet, formulas[sheet.title])
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            }
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in many ways
        raise InputError(
            f"{path} cannot be read as a workbook ({type(error).__name__}: {error}). Save it again "
            "as .xlsx or CSV."
        ) from None
    if not (sheets := {name: rows for name, rows in sheets.items() if rows}):
        raise InputError(f"{path} has no sheet with anything on it.")
    return sheets


def _rows(path: Path, sheet: Any, formulas: Any) -> list[list[str]]:
    """Rows with text are of one width, and the others are empty."""
    where = f"{path}, sheet {sheet.title!r}"
    texts = _texts(where, sheet, formulas)
    if not texts:
        return []
    lowest, farthest = max(texts), max(texts, key=lambda place: place[::-1])
    height, width, used = lowest[0], farthest[1], {row for row, _ in texts}
    most_padding = max(_MOST_PADDING, _PADDING_PER_CELL * len(texts))
    if height * width > _MOST_CELLS or len(used) * width > most_padding:
        ends = " and ".join(dict.fromkeys(map(_cell_name, (farthest, lowest))))
        raise InputError(
            f"{where}, has text as far out as {ends}. That spreads it over {height * width:,} "
            "cells, which is too many. Delete what is not part of the table."
        )
    rows: list[list[str]] = [[]] * height
    for row in used:
        rows[row - 1] = [""] * width
    for (row, column), text in texts.items():
        rows[row - 1][column - 1] = text
    return rows


def _cell_name(place: _Place) -> str:
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(place[1])}{place[0]}"


def _texts(where: str, sheet: Any, formulas: Any) -> dict[_Place, str]:
    texts, length = {}, 0
    for count, (cell, formula) in enumerate(zip(_cells(sheet), _cells(formulas), strict=True)):
        if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
            raise InputError(
                f"{where}, cell {formula.coordinate} is a formula that has never been worked out. "
                "Open the file in a spreadsheet, and save it."
            )
        if text := _text(cell):
            texts[cell.row, cell.column] = text
            length += len(text)
        if count >= _MOST_CELLS or length > _MOST_CHARACTERS:
            raise InputError(
                f"{where}, is past the limit of {_MOST_CELLS:,} cells or {_MOST_CHARACTERS:,} "
                "characters. Keep only the results on it."
            )
    return texts


def _cells(sheet: Any) -> Iterator[Any]:
    """Only those that the file has. openpyxl's public ways fill in every cell between them."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import WorkSheetParser

    book = sheet.parent
    strings, date_formats = sheet._shared_strings, book._date_formats  # noqa: SLF001
    with sheet._get_source() as source:  # noqa: SLF001
        parser = WorkSheetParser(source, strings, book.data_only, book.epoch, date_formats)
        for _, cells in parser.parse():
            yield from (ReadOnlyCell(sheet, **cell) for cell in cells)


def _text(cell: Any) -> str:
    """A number is given as its format shows it, unless that would hide some of its digits.

    So 6.06E+03 keeps its three digits, and is not taken for 6060. A number such as 1.234 is given
    an exponent, which leaves no doubt that its point is a decimal one.
    """
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else " ".join(str(value).split())
    text, style = f"{value:.15g}", str(cell.number_format).partition(";")[0].upper()
    if found := re.fullmatch(r"[#,]*0(?:\.(0+))?(E[+-]0+)?", style):
        shown = f"{value:.{len(found[1] or '')}{'e' if found[2] else 'f'}}"
        text = shown if float(shown) == float(text) else text
    return f"{text}e0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text
