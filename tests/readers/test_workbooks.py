"""A sheet costs what is on it, however far its cells are spread."""

import tracemalloc
from pathlib import Path

import openpyxl
import pytest

import swarmsweep as sw
from swarmsweep.readers.user_tables import read_user_table, records_of
from swarmsweep.readers.workbook import read_sheets

ROWS = [["problem", "algorithm", "best"], ["spring/continuous", "A", "0.0101"]]


def workbook(folder, formatted=(), texts=(), rows=ROWS):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for name in formatted:
        book.active[name].number_format = "0.00"
    for name in texts:
        book.active[name] = "a note"
    book.save(folder / "t.xlsx")
    return folder / "t.xlsx"


@pytest.mark.parametrize(
    "formatted", [["A1048576"], ["XFD1048576"], [f"XFD{row}" for row in range(1, 2000)]]
)
def test_cells_that_are_only_formatted_are_no_part_of_the_table(formatted, tmp_path):
    path = workbook(tmp_path, formatted)
    assert read_sheets(path, None) == {"Sheet": ROWS}
    assert [verdict.flags for verdict in sw.audit(path).verdicts] == [("best-below-optimum",)]


@pytest.mark.parametrize(
    ("texts", "rows", "named"),
    [
        (["XFD1", "A100000"], ROWS, "XFD1 and A100000"),
        (["XFD1048576"], ROWS, "XFD1048576"),
        (["XFD1"], ROWS * 500, "XFD1 and C1000"),
    ],
)
def test_text_that_is_spread_too_far_is_refused_before_it_is_laid_out(texts, rows, named, tmp_path):
    path = workbook(tmp_path, texts=texts, rows=rows)
    tracemalloc.start()
    try:
        with pytest.raises(
            sw.InputError, match=f"sheet 'Sheet', has text as far out as {named}\\."
        ):
            read_user_table(path, {"f": ("best",)})
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_a_note_far_from_the_table_keeps_its_place(tmp_path):
    found = sw.audit(workbook(tmp_path, texts=["A1048576", "H5"]))
    assert [(verdict.line, verdict.flags) for verdict in found.verdicts] == [
        (2, ("best-below-optimum",))
    ]
    assert "Line 1048576 is passed over" in str(found)


def test_blank_lines_together_make_one_record():
    lines = ["a,b", *[",", ""] * 500, '"c', 'd",e', "f,g"]
    assert [(r.line, r.cells) for r in records_of(Path(), lines, 0, ",")] == [
        (1, ["a", "b"]),
        (2, ["", ""]),
        (1002, ["c\nd", "e"]),
        (1004, ["f", "g"]),
    ]
