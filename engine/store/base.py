"""Reading stored results, wherever they are kept."""

import abc
import contextlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from swarmsweep.errors import InputError
from swarmsweep.store.manifest import Manifest
from swarmsweep.store.parquet import KEYS, TIMINGS_KEY, TRACES, runs_schema

CellKey = tuple[str, str, str]  # a problem, an algorithm and a config
Source: TypeAlias = "Path | pa.Buffer"  # a Parquet file, on disk or in memory
LARGEST_CHUNK = 2**30  # bytes of text, or items of lists


@dataclass(frozen=True)
class StoredPart:
    """One finished batch, as Parquet files."""

    name: str
    runs: bytearray
    traces: bytearray | None


class Store(abc.ABC):
    """The parts of one study."""

    manifest: Manifest

    @abc.abstractmethod
    def add(self, part: StoredPart) -> None: ...

    @abc.abstractmethod
    def sources(self, kind: str) -> list[Source]:
        """The "runs" or "traces" files, as paths or buffers that are known to be whole."""

    @abc.abstractmethod
    def part_names(self) -> list[str]:
        """In the order of `sources`."""

    @abc.abstractmethod
    def discard(self, name: str, keep_aside: bool) -> None:
        """Take a part out of the study, so that its runs are missing again."""

    def describe(self, manifest: Manifest) -> None:
        """Give it another manifest, of the same study."""
        self.manifest = manifest

    def runs(self) -> pa.Table:
        """Every run, in the study's order: by problem, algorithm, config and seed."""
        schema = runs_schema(self.manifest)
        roomy = pa.schema(field.with_type(_roomy(field.type)) for field in schema)
        tables = [conform(_read_runs(source), roomy) for source in self.sources("runs")]
        whole = pa.concat_tables([roomy.empty_table(), *tables])
        whole = whole.unify_dictionaries().combine_chunks()
        keys = self.columns("seed", ordered=False)
        order, size = np.lexsort((keys["seed"], keys["cell"])), self._rows_in_a_chunk()
        chunks = (
            whole.take(order[at : at + size]).cast(schema) for at in range(0, len(order), size)
        )
        return pa.concat_tables([schema.empty_table(), *chunks])

    def _rows_in_a_chunk(self) -> int:
        """One chunk of a column of text or of lists must stay within Arrow's 32-bit offsets."""
        names = (name for key in self.manifest.cells for name in key)
        failures = (algorithm.failure or "" for algorithm in self.manifest.algorithms)
        longest = max(len(text.encode()) for text in (*names, *failures))
        widest = max(len(problem.variables) for problem in self.manifest.problems)
        return max(1, LARGEST_CHUNK // max(longest, widest, 64))

    def traces(self) -> "pa.dataset.Dataset":
        import pyarrow.dataset as ds

        sources = self.sources("traces")
        if not any(isinstance(source, pa.Buffer) for source in sources):
            return ds.dataset([str(source) for source in sources], schema=TRACES, format="parquet")
        layout = ds.ParquetFileFormat()
        buffers = (
            source if isinstance(source, pa.Buffer) else pa.memory_map(str(source)).read_buffer()
            for source in sources
        )
        return ds.FileSystemDataset([layout.make_fragment(b) for b in buffers], TRACES, layout)

    def tables(self, *columns: str) -> Iterator[tuple[str, pa.Table]]:
        """Each part's name, with these columns of its runs."""
        for name, source in zip(self.part_names(), self.sources("runs"), strict=True):
            with open_file(source) as file:
                table = file.read(list(columns))
            yield name, table

    def timings(self) -> Iterator[dict[str, Any]]:
        for source in self.sources("runs"):
            with open_file(source) as file:
                yield json.loads(file.metadata.metadata[TIMINGS_KEY.encode()])

    def columns(self, *names: str, ordered: bool = True) -> dict[str, np.ndarray]:
        """Some numeric columns of the runs, with "cell" in place of the names."""
        wanted = list(dict.fromkeys(["seed", *names]))
        pieces = list(self.pieces("runs", wanted))
        if not pieces:
            return {name: np.zeros(0, int) for name in ["cell", *wanted]}
        whole = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
        order = np.lexsort((whole["seed"], whole["cell"])) if ordered else slice(None)
        return {name: column[order] for name, column in whole.items()}

    def pieces(self, kind: str, names: list[str]) -> Iterator[dict[str, np.ndarray]]:
        """Columns as in `columns`, a row group at a time and in no promised order."""
        for source in self.sources(kind):
            with open_file(source, read_dictionary=KEYS) as file:
                for group in range(file.num_row_groups):
                    table = file.read_row_group(group, [*KEYS, *names], use_threads=False)
                    piece = {name: to_numpy(table[name]) for name in names}
                    yield {"cell": self._cell_numbers(table), **piece}

    def _cell_numbers(self, table: pa.Table) -> np.ndarray:
        cells = stretches(table)
        found = [cell for cell, _ in cells]
        if strangers := [key for key in found if key not in self.manifest.cells]:
            raise InputError(
                f"The folder has runs of {' '.join(strangers[0])}, which its study.json does not "
                "list. Remove the files that were copied in from another study."
            )
        numbers = [self.manifest.cells[key] for key in found]
        return np.repeat(np.array(numbers, np.int32), [rows.stop - rows.start for _, rows in cells])


class MemoryStore(Store):
    """Results of a sweep that has no output folder."""

    def __init__(self, manifest: Manifest) -> None:
        self.manifest = manifest
        self._files: dict[str, dict[str, pa.Buffer]] = {"runs": {}, "traces": {}}

    def add(self, part: StoredPart) -> None:
        for kind, files in self._files.items():
            if data := getattr(part, kind):
                files[part.name] = own_buffer(data)

    def sources(self, kind: str) -> list[Source]:
        return [buffer for _, buffer in sorted(self._files[kind].items())]

    def part_names(self) -> list[str]:
        return sorted(self._files["runs"])

    def discard(self, name: str, keep_aside: bool) -> None:
        for files in self._files.values():
            files.pop(name, None)


def stretches(table: pa.Table) -> list[tuple[CellKey, slice]]:
    """The rows, cut wherever the cell changes."""
    if not len(table):
        return []
    keys = [table[key].combine_chunks().dictionary_encode() for key in KEYS]
    codes = np.stack([np.asarray(key.indices) for key in keys])
    starts = np.flatnonzero(np.r_[True, (codes[:, 1:] != codes[:, :-1]).any(axis=0)]).tolist()
    problems, algorithms, configs = (key.take(starts).to_pylist() for key in keys)
    ends = [*starts[1:], len(table)]
    cells = zip(problems, algorithms, configs, strict=True)
    return list(zip(cells, map(slice, starts, ends), strict=True))


def notes_of(file: pq.ParquetFile) -> dict[str, str]:
    """Its metadata."""
    return {key.decode(): value.decode() for key, value in file.metadata.metadata.items()}


def own_buffer(data: bytearray) -> pa.Buffer:
    """A copy that Arrow owns: its threads abort if they free Python's memory at exit."""
    buffer = pa.allocate_buffer(len(data))
    memoryview(buffer).cast("B")[:] = data
    return buffer


@contextlib.contextmanager
def open_file(source: Source, **options: object) -> Iterator[pq.ParquetFile]:
    """It is closed at the end, since Windows will not replace or move a file that is open."""
    opened = pa.BufferReader(source) if isinstance(source, pa.Buffer) else pa.OSFile(str(source))
    with opened:
        yield pq.ParquetFile(opened, **options)


def _read_runs(source: Source) -> pa.Table:
    with open_file(source, read_dictionary=KEYS) as file:
        return file.read()


def _roomy(kind: pa.DataType) -> pa.DataType:
    """A type for the same values, without a limit on their total size."""
    if kind == pa.string():
        return pa.dictionary(pa.int32(), kind)
    return pa.large_list(kind.value_field) if pa.types.is_list(kind) else kind


def to_numpy(column: pa.ChunkedArray) -> np.ndarray:
    """Null becomes 0, and text becomes whether there is any."""
    if column.type == pa.string():
        return np.asarray(column.is_valid())
    return np.asarray(column.fill_null(0) if column.null_count else column)


def conform(table: pa.Table, schema: pa.Schema) -> pa.Table:
    """The table under a schema that may have gained parameters since it was written."""
    columns = [
        table[f.name].cast(f.type) if f.name in table.schema.names else pa.nulls(len(table), f.type)
        for f in schema
    ]
    return pa.Table.from_arrays(columns, schema=schema)
