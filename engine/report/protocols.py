"""A protocol's section of the report, and what the competitions' tables share."""

import importlib
from collections import defaultdict

import numpy as np

from swarmsweep.problems.catalogue import PROTOCOLS
from swarmsweep.render.contents import NamedTable, Section
from swarmsweep.render.text_table import TextTable, listing
from swarmsweep.stats.cells import Cell
from swarmsweep.stats.provenance import add_footnotes
from swarmsweep.stats.spending import failed_notes
from swarmsweep.store.base import Store
from swarmsweep.store.parquet import Checkpoint


def protocol_section(store: Store, cells: list[Cell]) -> Section:
    """With the suite's own tables, if it has any."""
    name = str(store.manifest.options.protocol)
    if module := PROTOCOLS[name].section:
        section = importlib.import_module(module).protocol_section(store, cells)
    else:
        section = Section(f"{name} protocol", [*complexity_tables(store)])
        section.items += runs_notes(store, cells)
    add_footnotes([section], store.manifest, failed_notes(cells))
    return section


def checkpoint_states(store: Store, cells: list[Cell]) -> list[list[list[Checkpoint]]]:
    """For each cell and each checkpoint, the state of each run, in order of seed."""
    states = defaultdict(list)
    for run in store.runs().select(["problem", "algorithm", "config", "checkpoints"]).to_pylist():
        states[run["problem"], run["algorithm"], run["config"]].append(run["checkpoints"])
    of_runs = (states[cell.problem.id, cell.algorithm, cell.config] for cell in cells)
    return [[list(moment) for moment in zip(*runs, strict=True)] for runs in of_runs]


def best_first(states: list[Checkpoint]) -> list[Checkpoint]:
    """Feasible runs by cost, then the others by mean violation."""
    return sorted(states, key=lambda s: (1, s["mean_violation"]) if s["violated"] else (0, s["f"]))


def runs_notes(store: Store, cells: list[Cell]) -> list[str]:
    runs = PROTOCOLS[str(store.manifest.options.protocol)].runs
    if all(len(cell) == runs for cell in cells):
        return []
    return [f"The protocol asks for {runs} runs, and this study has another number."]


def paces_of(store: Store) -> tuple[dict[str, dict[str, np.ndarray]], str]:
    """By algorithm and problem, the seconds that `Launcher.take_pace` gives. And the processors."""
    batches: dict[str, dict[str, list[list[float]]]] = defaultdict(lambda: defaultdict(list))
    processors = set()
    for record in store.timings():
        for problem, algorithm, *pace in record.get("paces", ()):
            batches[algorithm][problem].append([*pace, np.nan][:4])  # older ones lack the last
            processors.add(record["cpu"])

    def mean(rows: list[list[float]]) -> np.ndarray:
        return np.average(np.array(rows)[:, 1:], axis=0, weights=np.array(rows)[:, 0])

    paces = {label: {id: mean(rows) for id, rows in own.items()} for label, own in batches.items()}
    return paces, listing(sorted(processors)) if processors else ""


def complexity_tables(store: Store) -> list[NamedTable]:
    """One table, or none for runs that were stored without their times."""
    protocol, (paces, processors) = str(store.manifest.options.protocol), paces_of(store)
    rows, timed = [], PROTOCOLS[protocol].timed_evaluations
    for algorithm, means in paces.items():
        bare, whole, _ = np.mean(list(means.values()), axis=0) * timed
        figures = (f"{value:.3g}" for value in (bare, whole, (whole - bare) / bare))
        rows.append([algorithm, str(len(means)), *figures])
    if not rows:
        return []
    note = (
        f"Seconds for {timed:,} evaluations, as a mean over the problems: T1 with no search, and "
        "T2 with the algorithm's. T2 is scaled from the study's own runs, and T1 was timed "
        f"beside them, on {processors}. Both are for compiled code, in lanes "
        "where it is."
    )
    header = ["algorithm", "problems", "T1", "T2", "(T2 - T1) / T1"]
    table = TextTable("Complexity", header, rows, [note])
    return [NamedTable(f"{protocol}-complexity", table, printed=True)]
