"""Cut a study into batches. A batch is one task for a worker and one pair of Parquet files.

The ranges depend on the study alone, not on the number of workers, so its files do not either.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from swarmsweep.kernels.run.launch import trace_length
from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.problems.definition import Definition
from swarmsweep.store.base import Store
from swarmsweep.store.parquet import runs_schema
from swarmsweep.sweep.budget import Budget
from swarmsweep.sweep.study import Method, Study

MOST_BATCHES = 400
LEAST_SECONDS = 0.25  # of work in a batch, so that its fixed costs do not show
MOST_TRACE_ROWS = 20_000_000  # in a batch, which a worker holds compressed in memory
_SECONDS_PER_RUN, _SECONDS_PER_TRACE_ROW = 2e-6, 1e-7
_SECONDS_TO_STORE_A_RUN = 2e-5  # and to read it back, in a study of many configs
_SECONDS_OFF_LANES = {"compiled": 2e-7, "python": 1e-5}  # for an evaluation


@dataclass(frozen=True)
class Segment:
    """Runs of one method on one problem. Run i has config `configs[i]` of the method."""

    problem: Definition
    target: float | None
    method: Method
    configs: np.ndarray
    seeds: np.ndarray
    is_taped: bool = False  # whether the tape of one of its runs is wanted back


@dataclass(frozen=True)
class Batch:
    name: str
    segments: list[Segment]
    budget: Budget
    trace: int
    protocol: str | None
    schema: pa.Schema
    stops_at_target: bool = False


@dataclass(frozen=True)
class RunRange:
    """Runs `start` to `stop` of a method on a problem, counting seeds fastest."""

    problem: Definition
    method: Method
    start: int
    stop: int
    seconds_each: float

    @property
    def pair(self) -> tuple[str, str]:
        return self.problem.id, self.method.label


@dataclass(frozen=True)
class Size:
    runs: int
    evaluations: int
    seconds: float  # on one core, roughly


class Plan:
    """The runs that a store lacks, in numbered batches. Each is spelt out when it is asked for."""

    def __init__(self, study: Study, store: Store) -> None:
        self.study, self._manifest = study, store.manifest
        self._schema = runs_schema(store.manifest)
        self.taped: set[tuple[str, str]] = set()  # the problems and labels whose tapes are wanted
        self._names = {method.label: list(method.configs) for method in study.methods}
        self._order = {method.label: _by_shape(method) for method in study.methods}
        self._budgets = {
            (problem.id, method.label): np.array(
                [study.budget.of(size, problem) for size in method.populations(problem)], float
            )
            for problem in study.problems
            for method in study.methods
        }
        self._missing = missing_runs(study, store)
        self._ranges = self._divide()
        sizes = enumerate(map(self._size, self._ranges))
        self.sizes = {number: size for number, size in sizes if size.runs}

    def missing(self, problem: Definition, method: Method) -> int:
        return int(self._missing[problem.id, method.label].sum())

    def batch(self, number: int) -> Batch:
        segments = []
        for run_range in self._ranges[number]:
            configs, seeds = self._runs(run_range)
            if len(seeds):
                used, configs = np.unique(configs, return_inverse=True)
                method = run_range.method.only(self._names[run_range.method.label][i] for i in used)
                target = self._manifest.problem(run_range.problem.id).target
                taped = run_range.pair in self.taped
                segments.append(Segment(run_range.problem, target, method, configs, seeds, taped))
        first = segments[0]
        cell = first.problem.id, first.method.label, list(first.method.configs)[first.configs[0]]
        name = self._manifest.part_name(cell, int(first.seeds[0]))
        study, protocol = self.study, self.study.options.protocol
        stops = study.options.stop is not None
        return Batch(name, segments, study.budget, study.trace, protocol, self._schema, stops)

    def _runs(self, run_range: RunRange) -> tuple[np.ndarray, np.ndarray]:
        """The config and seed of each missing run."""
        flags = self._missing[run_range.pair][run_range.start : run_range.stop]
        position, seed = np.divmod(run_range.start + np.flatnonzero(flags), len(self.study.seeds))
        return self._order[run_range.method.label][position], self.study.seeds[seed]

    def _size(self, ranges: list[RunRange]) -> Size:
        runs, evaluations, seconds = 0, 0, 0.0
        for run_range in ranges:
            configs, _ = self._runs(run_range)
            runs += len(configs)
            evaluations += int(self._budgets[run_range.pair][configs].sum())
            seconds += len(configs) * run_range.seconds_each
        return Size(runs, evaluations, seconds)

    def _wholes(self) -> Iterator[tuple[RunRange, int]]:
        """Each method on each problem, uncut, with the length of its longest trace."""
        study = self.study
        for problem in study.problems:
            pace = self._manifest.problem(problem.id).seconds_per_evaluation
            for method in study.methods:
                sizes = set(method.populations(problem))
                rows = max(trace_length(n, study.budget.of(n, problem), study.trace) for n in sizes)
                budget = self._budgets[problem.id, method.label].mean()
                seconds = (pace + _overhead(problem, method)) * budget
                seconds += _SECONDS_PER_RUN + rows * _SECONDS_PER_TRACE_ROW
                runs = len(method.configs) * len(study.seeds)
                yield RunRange(problem, method, 0, runs, seconds), rows

    def _divide(self) -> list[list[RunRange]]:
        wholes = list(self._wholes())
        total = sum(whole.stop * whole.seconds_each for whole, _ in wholes)
        seconds = max(LEAST_SECONDS, total / MOST_BATCHES)
        batches: list[list[RunRange]] = []
        room = 0.0  # the share of the last batch that is still empty
        for whole, rows in wholes:
            share = max(whole.seconds_each / seconds, rows / MOST_TRACE_ROWS)
            if whole.problem.interpreted:  # its pace is unknown, and may be hours a run
                share = max(share, min(1, MOST_BATCHES / self.study.runs))
            # Whole blocks of lanes, unless the time goes to a problem that does not use them.
            slow = whole.problem.interpreted or self._is_slow(whole.problem)
            grain = 1 if slow or whole.method.algorithm.optimiser.solo else LANES
            start = 0
            while start < whole.stop:
                if room <= 1e-9:
                    batches.append([])
                    room = 1.0
                stop = min(whole.stop, start + math.ceil(room / share / grain) * grain)
                batches[-1].append(replace(whole, start=start, stop=stop))
                room -= (stop - start) * share
                start = stop
        return batches

    def _is_slow(self, problem: Definition) -> bool:
        return self._manifest.problem(problem.id).seconds_per_evaluation > 1e-5


def rough_seconds_a_seed(study: Study) -> float:
    """On one core. It is reckoned and never timed, so a budget that follows from it is fixed."""
    seconds = 0.0
    for problem, method in itertools.product(study.problems, study.methods):
        pace = _SECONDS_OFF_LANES.get(problem.path, problem.seconds_per_evaluation)
        budgets = (study.budget.of(size, problem) for size in method.populations(problem))
        for budget in budgets:
            seconds += (pace + _overhead(problem, method)) * budget + _SECONDS_TO_STORE_A_RUN
    return seconds


def _overhead(problem: Definition, method: Method) -> float:
    """Seconds per evaluation that an algorithm takes beyond PSO's, roughly."""
    if method.algorithm.interpreted:
        return 1e-5
    return (method.algorithm.optimiser.effort - 1) * 2e-9 * len(problem.names)


def _by_shape(method: Method) -> np.ndarray:
    """The method's configs, ordered so that those which can share a block of lanes are together."""
    shaping = [p.name for p in method.algorithm.parameters if not p.per_lane]
    shapes: dict[tuple[object, ...], int] = {}
    keys = [tuple(config.get(name) for name in shaping) for config in method.configs.values()]
    return np.argsort([shapes.setdefault(key, len(shapes)) for key in keys], kind="stable")


def missing_runs(study: Study, store: Store) -> dict[tuple[str, str], np.ndarray]:
    """For each problem and label, a flag for every run, in the order of ranges."""
    seeds, cells = study.seeds, store.manifest.cells
    names = {m.label: np.array([*m.configs], object)[_by_shape(m)] for m in study.methods}
    pairs = [(p.id, m.label) for p in study.problems for m in study.methods]
    wanted = [cells[id, label, name] for id, label in pairs for name in names[label]]
    row_of = np.full(len(cells), -1)
    row_of[wanted] = np.arange(len(wanted))
    flags = np.ones((len(wanted), len(seeds)), bool)
    for piece in store.pieces("runs", ["seed"]):
        rows = row_of[piece["cell"]]
        columns = np.minimum(np.searchsorted(seeds, piece["seed"]), len(seeds) - 1)
        asked = (rows >= 0) & (seeds[columns] == piece["seed"])
        flags[rows[asked], columns[asked]] = False
    ends = np.cumsum([len(names[label]) for _, label in pairs])
    return dict(zip(pairs, map(np.ravel, np.split(flags, ends[:-1])), strict=True))
