"""A pandas or Polars data frame, or an Arrow table, as a table of results."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from swarmsweep.errors import InputError
from swarmsweep.readers.user_tables import NAMES, Record, UserTable, key_of, spellings_of

_NAME = Path("the data frame")


def table_of_frame(frame: Any, numeric: Mapping[str, tuple[str, ...]]) -> UserTable:
    if any(getattr(getattr(frame, "index", None), "names", ())):
        frame = frame.reset_index()
    titles, spellings = list(getattr(frame, "column_names", frame.columns)), spellings_of(numeric)
    columns: dict[str, list[str]] = {}
    for name in dict.fromkeys(spellings.values()):
        found = [title for title in titles if spellings.get(key_of(str(title))) == name]
        found = [name] if found.count(name) == 1 else found
        if len(found) > 1:
            raise InputError(f"The columns {found} of {_NAME} all mean {name}. Keep one.")
        if found:
            columns[name] = _texts(frame[found[0]])
    if lacking := [name for name in NAMES if name not in columns]:
        raise InputError(f"There is no column {lacking[0]} in {_NAME}. It has {titles}.")
    if "config" in titles:
        columns["config"] = _texts(frame["config"])
    records = [
        Record(row, list(cells), tuple(f"row {row}, column {name!r}" for name in columns))
        for row, cells in enumerate(zip(*columns.values(), strict=True))
    ]
    if not records:
        raise InputError(f"There are no rows in {_NAME}.")
    places = {name: place for place, name in enumerate(columns)}
    return UserTable(_NAME, "\t", list(columns), places, records, marks={"."})


def _texts(column: Any) -> list[str]:
    values = column.to_pylist() if hasattr(column, "to_pylist") else column.to_list()
    return ["" if str(value) in ("None", "nan", "<NA>") else str(value) for value in values]
