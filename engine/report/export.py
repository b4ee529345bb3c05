"""Stored results for other tools: CSV, and IOHprofiler's format."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from swarmsweep.errors import match_name
from swarmsweep.render.markup import spreadsheet_text
from swarmsweep.render.outputs import Place, generating
from swarmsweep.report.ioh import write_ioh
from swarmsweep.store.base import Store, open_file
from swarmsweep.store.parquet import TRACES

_ROWS_AT_ONCE = 2**17


def export(store: Store, folder: Path, format: str) -> Path:
    write = _WRITERS[match_name("format", format, _WRITERS)]
    for kind in ("runs", "traces"):
        store.sources(kind)  # finds damage before anything is written
    with generating(folder) as place:
        write(store, place)
    return folder


def _as_text(table: pa.Table) -> pa.Table:
    for place, field in enumerate(table.schema):
        if field.type == pa.string():
            texts = table[place].combine_chunks().dictionary_encode()
            safe = pa.array(map(spreadsheet_text, texts.dictionary.to_pylist()), pa.string())
            table = table.set_column(place, field.name, safe.take(texts.indices))
    return table


def _with_coordinates(runs: pa.Table, dims: int) -> pa.Table:
    """x1, x2 and so on are always the point. A parameter with such a name gives way."""
    x = runs["x"].combine_chunks()
    runs = runs.drop_columns(list({"x", "checkpoints"} & set(runs.column_names)))
    coordinates = [f"x{d + 1}" for d in range(dims)]
    runs = runs.rename_columns(
        [f"{name} (parameter)" if name in coordinates else name for name in runs.column_names]
    )
    starts, lengths = np.asarray(x.offsets)[:-1], np.asarray(pc.list_value_length(x))
    for d, name in enumerate(coordinates):
        places = pa.array(starts + d, mask=lengths <= d)
        runs = runs.append_column(name, x.values.take(places))
    return runs


def _write_csv(store: Store, place: Place) -> None:
    runs = store.runs()
    dims = max(len(problem.variables) for problem in store.manifest.problems)
    schema = _with_coordinates(runs.slice(0, 0), dims).schema
    with pyarrow.csv.CSVWriter(str(place("runs.csv")), schema) as writer:
        for batch in runs.to_batches(_ROWS_AT_ONCE):
            writer.write(_as_text(_with_coordinates(pa.Table.from_batches([batch]), dims)))
    if sources := store.sources("traces"):
        schema = pa.schema(field.with_nullable(True) for field in TRACES)
        with pyarrow.csv.CSVWriter(str(place("traces.csv")), schema) as writer:
            for source in sources:
                with open_file(source) as file:
                    for batch in file.iter_batches():
                        writer.write(_as_text(pa.Table.from_batches([batch])).cast(schema))


_WRITERS = {"csv": _write_csv, "ioh": write_ioh}
