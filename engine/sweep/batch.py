"""Run one batch and encode its results. This is all that a worker does."""

import contextlib
import dataclasses
import functools
import itertools
import json
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from swarmsweep.errors import RunError
from swarmsweep.kernels import calibration
from swarmsweep.kernels.run.launch import (
    Launcher,
    Output,
    PartFailed,
    ProblemFailed,
    RunLimits,
    Task,
    last_generation,
    trace_length,
)
from swarmsweep.kernels.run.tape import Evaluations, Tape
from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.own.code.files import describe_error
from swarmsweep.own.frozen import FrozenDefinition
from swarmsweep.own.parts import compiled_parts
from swarmsweep.own.routes.agreement import Reported
from swarmsweep.own.rules import RaisesOnlyCompiled
from swarmsweep.problems.definition import Definition
from swarmsweep.problems.variables import encode_grid
from swarmsweep.store.base import StoredPart, conform
from swarmsweep.store.parquet import CHECKPOINTS, KEYS, TIMINGS_KEY, TRACES, WITNESSES_KEY, Encoder
from swarmsweep.sweep.machine import cpu_model
from swarmsweep.sweep.plan import Batch, Segment
from swarmsweep.sweep.protocol import checkpoint, checkpoints_of
from swarmsweep.sweep.study import Method

_MOST_RUNS_AT_ONCE = 2**14
_MOST_TAPED = 2**21  # numbers


class TapedRun(NamedTuple):
    """A run of a user's compiled part, for the parent process to hold to its Python."""

    problem: str
    label: str
    settings: np.ndarray
    seed: int
    budget: int
    stop_at: float | None  # the cost that ends it, if one does
    evaluations: Evaluations | None  # None on a compiled problem, where it can be made again
    is_whole: bool
    failure: PartFailed | None = None


@dataclasses.dataclass(frozen=True)
class FinishedPart(StoredPart):
    taped: list[TapedRun]
    calls: int  # of problems that run as Python


class CompiledCodeRaised(RunError):
    """Compiled code has no line to give, and may raise where Python would not."""

    def __init__(self, message: str, run: TapedRun, calls: int = 0) -> None:
        """`calls` are those that its batch had made of problems that run as Python."""
        super().__init__(message)
        self.run, self.calls = run, calls

    def __reduce__(self) -> tuple[type, tuple[str, TapedRun, int]]:
        return type(self), (str(self), self.run, self.calls)


def run_batch(batch: Batch, launcher: Launcher | None = None) -> FinishedPart:
    launcher = launcher or Launcher()
    runs, traces = Encoder(traces=False), Encoder(traces=True)
    timed, paces, witnesses, taped, calls = [], [], {}, {}, 0
    for segment in batch.segments:
        settings = encode_settings(segment.method, segment.problem)
        task = make_task(segment.problem, segment.target, batch.stops_at_target)
        outputs, start = [], time.perf_counter()
        own = segment.problem if isinstance(segment.problem, FrozenDefinition) else None
        if own:
            own.watch_evaluations()
        for chunk in _chunks(batch, segment, settings):
            chosen = settings[segment.configs[chunk]]
            population = int(chosen[0, 0])
            budget = batch.budget.of(population, segment.problem)
            limits = RunLimits(budget, batch.trace, checkpoints_of(batch.protocol, segment.problem))
            seeds = segment.seeds[chunk]
            try:
                output, last = _launch(launcher, task, segment, chosen, seeds, limits)
            except CompiledCodeRaised as raised:
                raised.calls = calls + (own.calls_watched if own else 0)
                raise
            if last:
                taped[last.problem, last.label] = last
            if batch.trace:
                traces.add(_trace_table(segment, chunk, output, population, batch.trace))
            outputs.append(dataclasses.replace(output, trace={}))
        if own:
            calls += own.calls_watched
            if len((reported := _reported(segment, outputs)).x):
                own.check_runs(reported, time.perf_counter() - start)
            if seen := own.witnesses(int(segment.seeds[0])):
                witnesses[own.id] = [witness.to_json() for witness in seen]
        runs.add(_runs_table(segment, outputs, batch))
        timings = [(lanes, float(f"{cost:.4g}")) for lanes, cost in launcher.stopwatch.take()]
        timed.append((segment.problem.id, segment.method.label, timings))
        if batch.protocol:
            paces.append((segment.problem.id, segment.method.label, *launcher.take_pace()))
    record = json.dumps(
        {"cpu": cpu_model(), "calibration": calibration.VERSION, "cases": timed, "paces": paces}
    )
    return FinishedPart(
        batch.name,
        runs.finish(batch.name, {TIMINGS_KEY: record, WITNESSES_KEY: json.dumps(witnesses)}),
        traces.finish(batch.name) if batch.trace else None,
        list(taped.values()),
        calls,
    )


def _launch(
    launcher: Launcher,
    task: Task,
    segment: Segment,
    settings: np.ndarray,
    seeds: np.ndarray,
    limits: RunLimits,
) -> tuple[Output, TapedRun | None]:
    """On a Python problem a tape is always kept, so that an error needs no second run."""
    algorithm, problem = segment.method.algorithm, segment.problem
    is_taped = problem.interpreted and compiled_parts(algorithm)
    tape = Tape(limits.budget, len(task.lower), _MOST_TAPED) if is_taped else None

    def taped_run(place: int, failure: PartFailed | None) -> TapedRun:
        case = problem.id, segment.method.label, settings[place], int(seeds[place]), limits.budget
        stop_at = task.target if task.stops_at_target else None
        if tape is None:
            return TapedRun(*case, stop_at, None, False, failure)
        return TapedRun(*case, stop_at, tape.evaluations(), tape.is_whole, failure)

    with explaining_failures(segment):
        try:
            output = launcher.launch(task, algorithm, settings, seeds, limits, tape)
        except PartFailed as failed:
            is_optimisers = failed.part.startswith("Optimiser")
            is_compiled = is_optimisers and algorithm.optimiser in compiled_parts(algorithm)
            if not (is_compiled or isinstance(failed.error, RaisesOnlyCompiled)):
                raise
            message = str(explain_part_failure(failed, problem))
            raise CompiledCodeRaised(message, taped_run(launcher.place, failed)) from None
    return output, taped_run(launcher.place, None) if tape and segment.is_taped else None


@contextlib.contextmanager
def explaining_failures(segment: Segment) -> Iterator[None]:
    try:
        yield
    except ProblemFailed as failed:
        occasion = f"under {segment.method.label} with seed {failed.seed}, "
        failure = segment.problem.failure(failed.x, occasion, failed.seed, failed.evaluation)
        raise failure from failure.__cause__
    except PartFailed as failed:
        if isinstance(failed.error, KeyboardInterrupt):
            raise failed.error from None
        raise explain_part_failure(failed, segment.problem) from failed.error


def explain_part_failure(failed: PartFailed, problem: Definition) -> RunError:
    where = f"on {problem.id} with seed {failed.seed}"
    error = RunError(f"{failed.part} failed {where}: {describe_error(failed.error)}")
    error.__cause__ = failed.error
    return error


def _reported(segment: Segment, outputs: list[Output]) -> Reported:
    """A run that proposed nothing but NaN has no point that the problem has seen."""
    f, violation, evaluation = (
        np.concatenate([output.outcomes[name] for output in outputs])
        for name in ("f", "violation", "best_at")
    )
    x = np.concatenate([output.x for output in outputs])
    runs = Reported(x, f, violation, segment.seeds, evaluation)
    return Reported(*(column[~np.isnan(x).any(axis=1)] for column in runs))


def make_task(problem: Definition, target: float | None, stops_at_target: bool = False) -> Task:
    return Task(
        problem.entry,
        problem.lower,
        problem.upper,
        encode_grid(problem.variables),
        any(variable.step or variable.values for variable in problem.variables),
        problem.maximise,
        problem.equality_tolerance,
        target,
        problem.interpreted,
        stops_at_target,
    )


def encode_settings(method: Method, problem: Definition) -> np.ndarray:
    """A row of numbers per config."""
    parameters = method.algorithm.parameters
    configs = method.configs.values()
    rows = [[p.encode(config.get(p.name, p.default)) for p in parameters] for config in configs]
    settings = np.array(rows, float)
    settings[:, 0] = method.populations(problem)
    return settings


def _chunks(batch: Batch, segment: Segment, settings: np.ndarray) -> Iterator[slice]:
    """Stretches of runs that can share blocks of lanes, each about a row group of traces."""
    shaping = [not parameter.per_lane for parameter in segment.method.algorithm.parameters]
    shapes = settings[:, shaping][segment.configs]
    changes = np.flatnonzero((shapes[1:] != shapes[:-1]).any(axis=1)) + 1
    for start, stop in itertools.pairwise([0, *changes, len(shapes)]):
        population = int(shapes[start, 0])
        rows = trace_length(population, batch.budget.of(population, segment.problem), batch.trace)
        size = min(Encoder.ROW_GROUP // max(rows, 1), _MOST_RUNS_AT_ONCE)
        size = max(LANES, size // LANES * LANES)
        yield from (slice(at, min(at + size, stop)) for at in range(start, stop, size))


def _keys(segment: Segment, configs: np.ndarray) -> dict[str, pa.Array]:
    """The naming columns, as dictionaries: repeated strings would cost more than the search."""
    same = pa.array(np.zeros(len(configs), np.int32))
    first, names = int(configs.min()), list(segment.method.configs)
    columns = [
        (same, [segment.problem.id]),
        (same, [segment.method.label]),
        (pa.array((configs - first).astype(np.int32)), names[first : int(configs.max()) + 1]),
    ]
    arrays = (pa.DictionaryArray.from_arrays(i, pa.array(v), safe=False) for i, v in columns)
    return dict(zip(KEYS, arrays, strict=True))


def _trace_table(
    segment: Segment, chunk: slice, output: Output, population: int, every: int
) -> pa.Table:
    runs, rows = output.trace["f"].shape
    totals = output.outcomes["evaluations"].astype(np.int64)
    ends = totals[:1, None] if np.ptp(totals) == 0 else totals[:, None]
    generations = np.minimum(np.arange(rows) * every, last_generation(population, ends))
    spent = np.minimum((generations + 1) * population, ends)
    columns = {
        **_keys(segment, np.repeat(segment.configs[chunk].astype(np.int32), rows)),
        "seed": np.repeat(segment.seeds[chunk], rows),
        "generation": np.broadcast_to(generations, (runs, rows)).ravel(),
        "evaluations": np.broadcast_to(spent, (runs, rows)).ravel(),
        **{name: values.ravel() for name, values in output.trace.items()},
        "violated": output.trace["violated"].ravel().astype(np.int32),
    }
    fields = [f.with_type(columns[f.name].type) if f.name in KEYS else f for f in TRACES]
    table = pa.Table.from_pydict(columns, schema=pa.schema(fields))
    lengths = trace_length(population, totals, every)  # a user's optimiser may stop early
    if lengths.min() == rows:
        return table
    return table.filter((np.arange(rows) < lengths[:, None]).ravel())


def _runs_table(segment: Segment, outputs: list[Output], batch: Batch) -> pa.Table:
    outcomes = {n: np.concatenate([o.outcomes[n] for o in outputs]) for n in outputs[0].outcomes}
    x = np.concatenate([output.x for output in outputs])
    failure = segment.method.algorithm.optimiser.failure
    success = outcomes["evaluations_to_success"].astype(np.int64)
    columns = {
        **_keys(segment, segment.configs),
        "seed": segment.seeds,
        "f": outcomes["f"],
        "violation": outcomes["violation"],
        "violated": outcomes["violated"].astype(np.int64),
        "feasible": outcomes["violated"] == 0,
        "x": pa.FixedSizeListArray.from_arrays(pa.array(x.ravel()), x.shape[1]),
        "evaluations": outcomes["evaluations"].astype(np.int64),
        "evaluations_to_success": pa.array(success, mask=success == 0),
        "failure": pa.array([None, failure], pa.string()).take(outcomes["failed"].astype(int)),
        "failed_evaluations": outcomes["failed_evaluations"].astype(np.int64),
    }
    for name, default in segment.method.defaults.items():
        values = [config.get(name, default) for config in segment.method.configs.values()]
        columns[name] = pa.array(values).take(segment.configs)
    size = segment.method.algorithm.parameters[0].name  # what it came to, if it was left at 0
    columns[size] = pa.array(segment.method.populations(segment.problem)).take(segment.configs)
    if checkpoints := checkpoints_of(batch.protocol, segment.problem):
        points = (run for output in outputs for run in output.checkpoints)
        record = functools.partial(checkpoint, segment.problem)
        columns["checkpoints"] = pa.array(
            [list(map(record, checkpoints, run)) for run in points], CHECKPOINTS
        )
    return conform(pa.table(columns), batch.schema)
