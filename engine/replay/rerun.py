"""Find a stored run and its code, make it again, and keep each evaluation."""

import dataclasses
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from swarmsweep.errors import InputError, RunError, match_name, whole_number
from swarmsweep.kernels.declare.algorithm import Algorithm
from swarmsweep.kernels.problem import bridge
from swarmsweep.kernels.run.launch import Launcher, Output, RunLimits
from swarmsweep.kernels.run.tape import Evaluations, Tape
from swarmsweep.own.parts import users_parts
from swarmsweep.own.select_algorithms import get_algorithm
from swarmsweep.own.select_problems import select_problems
from swarmsweep.problems.definition import Definition
from swarmsweep.stats.choosing import name_of
from swarmsweep.store.base import Store, open_file
from swarmsweep.store.extension import definition_differences, problem_differences
from swarmsweep.store.manifest import PYTHON, AlgorithmRecord, Manifest, ProblemRecord, cell_label
from swarmsweep.store.parquet import KEYS
from swarmsweep.sweep import limits
from swarmsweep.sweep.batch import encode_settings, explaining_failures, make_task
from swarmsweep.sweep.budget import Budget
from swarmsweep.sweep.compiling import compiled_manifest
from swarmsweep.sweep.local import calling, interruptibly
from swarmsweep.sweep.plan import Segment
from swarmsweep.sweep.progress import compiling
from swarmsweep.sweep.study import Method, Study

Loaded = TypeVar("Loaded")
_MOST_NUMBERS = 500_000_000  # coordinates held in memory


@dataclass(frozen=True)
class StoredRun:
    study: Study  # of this run alone
    label: str
    row: dict[str, Any]  # as it is stored

    @property
    def problem(self) -> Definition:
        return self.study.problems[0]


@dataclass(frozen=True)
class Replay:
    run: StoredRun
    table: pa.Table


def replay(
    store: Store, study: Study | None, problem: object, algorithm: object, seed: object
) -> Replay:
    return repeat(stored_run(store, study, problem, algorithm, seed))


def stored_run(
    store: Store, study: Study | None, problem: object, algorithm: object, seed: object
) -> StoredRun:
    """`study` is the one that made the store, if it is still in memory."""
    manifest = store.manifest
    ids = [record.id for record in manifest.problems]
    id = match_name("problem", name_of(problem), ids, f"The study has: {', '.join(ids)}.")
    label, record, config = _cell_named(manifest, name_of(algorithm))
    seed = whole_number("seed", seed, 0, limits.LARGEST_SEED)
    row = _row(store, (id, record.label, config), seed)
    definition = _problem(manifest.problem(id), study, problem)
    as_stored = _run_as(_algorithm(record, study, algorithm), record.ran_as or {})
    method = Method(record.label, as_stored, {config: record.configs[config]})
    budget = Budget(manifest.generations, manifest.evaluations)
    alone = Study((definition,), (method,), np.array([row["seed"]]), budget, 0, manifest.options)
    now = compiled_manifest(alone)
    changes = [
        f"problem {id}: {t}" for t in problem_differences(manifest.problem(id), now.problems[0])
    ]
    changes += (f"{record.label}: {t}" for t in definition_differences(record, now.algorithms[0]))
    if changes:
        listed = "".join(f"\n  {text}" for text in changes)
        raise InputError(
            f"The run cannot be made again as it was:{listed}\nRestore that to replay it."
        )
    return StoredRun(alone, label, row)


def _run_as(algorithm: Algorithm, ways: dict[str, str]) -> Algorithm:
    """A part that fell back to Python does so again, even where no cache remembers why."""
    parts: dict[str, Any] = {
        kind: dataclasses.replace(part, compile=False)
        for kind, part in users_parts(algorithm).items()
        if ways.get(kind) == PYTHON and part.compile
    }
    return dataclasses.replace(algorithm, **parts)


def _cell_named(manifest: Manifest, name: object) -> tuple[str, AlgorithmRecord, str]:
    cells = {}
    for record in manifest.algorithms:
        for config in record.configs:
            cells[cell_label(record.label, config)] = record, config
        if len(record.configs) == 1:
            cells.setdefault(record.label, (record, next(iter(record.configs))))
    hint = f"The study has: {'; '.join(list(cells)[:20])}."
    label = match_name("algorithm", name, cells, hint)
    return label, *cells[label]


def _row(store: Store, cell: tuple[str, str, str], seed: int) -> dict[str, Any]:
    wanted = pc.field("seed") == seed
    for key, name in zip(KEYS, cell, strict=True):
        wanted &= pc.field(key) == name
    for source in store.sources("runs"):
        with open_file(source) as file:
            if len(file.read([*KEYS, "seed"]).filter(wanted)):
                return dict(file.read().filter(wanted).to_pylist()[0])
    spans = ", ".join(f"{start} to {stop - 1}" for start, stop, _ in store.manifest.seeds[:5])
    raise InputError(
        f"The study has no run of {cell[1]} on {cell[0]} with seed {seed}. Its seeds are {spans}."
    )


def _problem(record: ProblemRecord, study: Study | None, given: object) -> Definition:
    held = [problem for problem in study.problems if problem.id == record.id] if study else []
    if isinstance(given, str) and held:
        return held[0]
    return _loaded(lambda entry: select_problems(entry)[0], record.origin, given, record.id)


def _algorithm(record: AlgorithmRecord, study: Study | None, given: object) -> Algorithm:
    held = [m.algorithm for m in study.methods if m.label == record.label] if study else []
    if isinstance(given, str) and held:
        return held[0]
    return _loaded(get_algorithm, record.origin, given, record.label)


def _loaded(load: Callable[[object], Loaded], origin: str, given: object, name: str) -> Loaded:
    if not isinstance(given, str):
        return load(given)
    try:
        return load(origin)
    except InputError as error:
        raise InputError(
            f"The code of {name} is not stored, and cannot be loaded from {origin}: {error} In "
            "Python, give the object itself to Results.replay."
        ) from None


def repeat(run: StoredRun) -> Replay:
    problem, method = run.problem, run.study.methods[0]
    dims, settings = len(problem.names), encode_settings(method, problem)
    options, population = run.study.options, int(settings[0, 0])
    target, _ = problem.target(options.rtol, options.atol)
    task = make_task(problem, target, stops_at_target=options.stop is not None)
    fix = "Replay a shorter run."
    limits.check("coordinates to hold", run.row["evaluations"] * dims, _MOST_NUMBERS, fix)
    tape, launcher = Tape(run.row["evaluations"], dims, sys.maxsize), Launcher()

    def launch() -> Output:
        budget = RunLimits(run.study.budget.of(population, problem), 0)
        with explaining_failures(Segment(problem, None, method, np.zeros(1), run.study.seeds)):
            return launcher.launch(task, method.algorithm, settings, run.study.seeds, budget, tape)

    with compiling(method.label):
        interruptibly(method.algorithm.prepare)
    with calling(run.study):
        is_python = problem.interpreted or method.algorithm.interpreted
        _check_end(run, launch() if is_python else interruptibly(launch, launcher.cancel))
    return Replay(run, _table(tape.evaluations(), problem, population))


def _check_end(run: StoredRun, output: Output) -> None:
    names = ("f", "violation", "evaluations")
    stored = [*(run.row[name] for name in names), *run.row["x"]]
    found = [*(output.outcomes[name][0] for name in names), *output.x[0]]
    if not np.array_equal(stored, found, equal_nan=True):
        raise RunError(
            f"The replay does not end as the stored run did. Its cost is {float(found[0])!r}, and "
            f"was {stored[0]!r}; its point is {output.x[0].tolist()}, and was {run.row['x']}. The "
            "problem or algorithm may read a file that has changed, or draw numbers that do not "
            "follow from the seed."
        )


def _table(kept: Evaluations, problem: Definition, population: int) -> pa.Table:
    """Violations are summed in the kernels' order, so they have the same bits."""
    points, starts, values = kept
    inequalities = values[starts + bridge.INEQUALITIES].astype(int)
    equalities, count = values[starts + bridge.EQUALITIES].astype(int), len(starts)
    f, violation, violated = values[starts], np.zeros(count), np.zeros(count, np.int64)
    for j in range(int((inequalities + equalities).max())):
        rows = np.flatnonzero(j < inequalities + equalities)
        value = values[starts[rows] + bridge.CONSTRAINTS + j]
        excess = np.where(j < inequalities[rows], value, abs(value) - problem.equality_tolerance)
        with np.errstate(over="ignore"):
            violation[rows] += np.where(np.isnan(excess), np.inf, np.maximum(excess, 0))
        violated[rows] += ~(excess <= 0)
    violation[np.isnan(f)] = np.inf
    violated += np.isnan(f)
    offsets = np.arange(count + 1, dtype=np.int32) * len(problem.names)
    return pa.table(
        {
            "evaluation": np.arange(1, count + 1),
            "generation": np.arange(count) // population,
            "x": pa.ListArray.from_arrays(offsets, points.ravel()),
            "f": f,
            "violation": violation,
            "violated": violated,
            "feasible": violated == 0,
        }
    )
