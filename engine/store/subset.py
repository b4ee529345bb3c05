"""A part with only some of its runs."""

import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from swarmsweep.store.base import CellKey, Source, StoredPart, notes_of, open_file, stretches
from swarmsweep.store.parquet import KEYS, TIMINGS_KEY, Encoder

Kept = Mapping[CellKey, np.ndarray]  # the seeds to keep


def seeds_in(source: Source) -> dict[CellKey, np.ndarray]:
    """Of a runs file, in its own order."""
    with open_file(source) as file:
        table = file.read([*KEYS, "seed"])
    seeds, found = np.asarray(table["seed"]), dict[CellKey, np.ndarray]()
    for cell, rows in stretches(table):
        found[cell] = np.r_[found.get(cell, seeds[:0]), seeds[rows]]
    return found


def subset(name: str, runs: Path, traces: Path | None, kept: Kept) -> StoredPart:
    kept_traces = subset_file(name, traces, kept, True) if traces else None
    return StoredPart(name, subset_file(name, runs, kept, False), kept_traces)


def subset_file(name: str, source: Source, kept: Kept, is_traces: bool) -> bytearray:
    encoder = Encoder(is_traces)
    with open_file(source) as file:
        for group in range(file.num_row_groups):
            table = file.read_row_group(group)
            seeds, is_kept = np.asarray(table["seed"]), np.zeros(len(table), bool)
            for cell, rows in stretches(table):
                is_kept[rows] = np.isin(seeds[rows], kept.get(cell, ()))
            encoder.add(table.filter(is_kept).replace_schema_metadata())
        notes = notes_of(file)
    if TIMINGS_KEY in notes:
        timings, pairs = json.loads(notes[TIMINGS_KEY]), {cell[:2] for cell in kept}
        for kind in timings.keys() & {"cases", "paces"}:
            timings[kind] = [entry for entry in timings[kind] if tuple(entry[:2]) in pairs]
        notes[TIMINGS_KEY] = json.dumps(timings)
    return encoder.finish(name, notes)
