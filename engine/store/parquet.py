"""The columns of stored results, and Parquet files that can tell when they are damaged."""

import zlib
from pathlib import Path
from typing import TypedDict

import pyarrow as pa
import pyarrow.parquet as pq

from swarmsweep.store.manifest import Manifest

KEYS = ("problem", "algorithm", "config")
_TEXT = pa.string()
_WIDEST_FIRST = {str: _TEXT, float: pa.float64(), int: pa.int64(), bool: pa.bool_()}
CHECKPOINTS = pa.list_(
    pa.field(
        "element",
        pa.struct(
            [
                ("evaluations", pa.int64()),
                ("f", pa.float64()),
                ("violated", pa.int64()),
                ("mean_violation", pa.float64()),
                ("c", pa.list_(pa.field("element", pa.int64()))),
            ]
        ),
    )
)
_RESULT_FIELDS = [
    ("seed", pa.int64()),
    ("f", pa.float64()),
    ("violation", pa.float64()),
    ("violated", pa.int64()),
    ("feasible", pa.bool_()),
    ("x", pa.list_(pa.field("element", pa.float64()))),
    ("evaluations", pa.int64()),
    ("evaluations_to_success", pa.int64()),
    ("failure", _TEXT),
    ("failed_evaluations", pa.int64()),
    ("checkpoints", CHECKPOINTS),
]
TRACES = pa.schema(
    pa.field(name, kind, nullable=False)
    for name, kind in [
        *((key, _TEXT) for key in KEYS),
        ("seed", pa.int64()),
        ("generation", pa.int64()),
        ("evaluations", pa.int64()),
        ("f", pa.float64()),
        ("violation", pa.float64()),
        ("violated", pa.int32()),
        ("feasible_fraction", pa.float64()),
    ]
)

# Page checksums leave out headers and the footer. Ours covers the whole file: the CRC-32 of its
# name and then its bytes, with the checksum's own digits set to zero. So a copy of a part, which
# would count its runs twice, is caught too.
_CHECKSUM_KEY, _MARK = "swarmsweep.checksum", b"crc32:"
TIMINGS_KEY = "swarmsweep.timings"  # in a runs file's metadata, so that rows do not depend on them
WITNESSES_KEY = "swarmsweep.witnesses"  # there too; see sweep/recheck.py
_BLANK = b"0" * 8


class Checkpoint(TypedDict):
    """A run's best point at one of a protocol's checkpoints, as in CHECKPOINTS."""

    evaluations: int
    f: float
    violated: int
    mean_violation: float
    c: list[int]


def runs_schema(manifest: Manifest) -> pa.Schema:
    """There is a column for every parameter of every algorithm, null where it does not apply.

    A tool that ignores letter case, as DuckDB does, takes the first of two like names. So a
    parameter such as F comes after the cost f.
    """
    kinds: dict[str, set[type]] = {}
    for algorithm in manifest.algorithms:
        for name, default in algorithm.defaults.items():
            kinds.setdefault(name, set()).add(type(default))
    parameters = [
        (name, next(column for kind, column in _WIDEST_FIRST.items() if kind in seen))
        for name, seen in kinds.items()
    ]
    is_kept = {
        "checkpoints": bool(manifest.options.protocol),  # flat tables suit more tools
        # A parameter may have had this name before the column did.
        "failed_evaluations": manifest.counts_failures and "failed_evaluations" not in kinds,
    }
    results = [field for field in _RESULT_FIELDS if is_kept.get(field[0], True)]
    own_names = {name for name, _ in results}
    late = [field for field in parameters if field[0].casefold() in own_names]
    early = [field for field in parameters if field not in late]
    return pa.schema([*((key, _TEXT) for key in KEYS), *early, *results, *late])


class Encoder:
    """Builds one Parquet file in memory. Dictionary columns read back as plain ones."""

    ROW_GROUP = 2**17

    def __init__(self, traces: bool) -> None:
        self._options: dict[str, object] = {"use_dictionary": True}
        if traces:
            self._options = {
                "use_dictionary": [*KEYS, "feasible_fraction"],
                "column_encoding": dict.fromkeys(
                    ("seed", "generation", "evaluations", "violated"), "DELTA_BINARY_PACKED"
                ),
                "write_statistics": [*KEYS, "seed"],
            }
        self._sink = pa.BufferOutputStream()
        self._writer: pq.ParquetWriter | None = None
        self._waiting: list[pa.Table] = []
        self._rows = 0

    def add(self, table: pa.Table) -> None:
        self._waiting.append(table)
        self._rows += len(table)
        if self._rows >= self.ROW_GROUP * 0.75:
            self._flush()

    def _flush(self) -> None:
        if not self._waiting:
            return
        table = pa.concat_tables(self._waiting)
        self._waiting, self._rows = [], 0
        if self._writer is None:
            self._writer = pq.ParquetWriter(
                self._sink, table.schema, compression="zstd", store_schema=False, **self._options
            )
        self._writer.write_table(table)

    def finish(self, name: str, metadata: dict[str, str] | None = None) -> bytearray:
        self._flush()
        assert self._writer
        self._writer.add_key_value_metadata({**(metadata or {}), _CHECKSUM_KEY: _MARK + _BLANK})
        self._writer.close()
        data = bytearray(self._sink.getvalue())
        at = data.rindex(_MARK + _BLANK) + len(_MARK)
        data[at : at + len(_BLANK)] = _checksum(name, data)
        return data


def _checksum(name: str, data: bytearray) -> bytes:
    return b"%08x" % zlib.crc32(data, zlib.crc32(name.encode(errors="replace")))


def is_whole(path: Path) -> bool:
    try:
        data = bytearray(path.read_bytes())
    except FileNotFoundError:
        return False
    at = data.rfind(_MARK) + len(_MARK)
    claimed = data[at : at + len(_BLANK)]
    data[at : at + len(_BLANK)] = _BLANK
    return claimed == _checksum(path.stem, data)
