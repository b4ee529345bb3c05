"""Run many seeds of one algorithm on one problem, a block of lanes at a time."""

import functools
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from swarmsweep.kernels.calibration import Stopwatch
from swarmsweep.kernels.declare.algorithm import Algorithm
from swarmsweep.kernels.problem.bridge import VALUES_SIZE, Entry
from swarmsweep.kernels.rules.dispatch import place_of
from swarmsweep.kernels.rules.duel import DUEL_SIZE
from swarmsweep.kernels.run.interruption import cancelled_by_ctrl_c, in_progress
from swarmsweep.kernels.run.recorder import OUTCOMES, TALLY_SIZE, TRACED
from swarmsweep.kernels.run.tape import Tape
from swarmsweep.kernels.run.timing import bare_seconds, turn_seconds
from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.kernels.simd.memory import aligned_rows
from swarmsweep.kernels.state import noise
from swarmsweep.kernels.state.run import (
    CANCELLED,
    MOST_TABLES,
    OUT_OF_MEMORY,
    OUT_OF_TABLES,
    PROBLEM_FAILED,
    RULE_FAILED,
    Run,
)
from swarmsweep.kernels.state.scores import SCORE_SIZE

_FEWEST_VECTOR_LANES = 3  # fewer runs are quicker scored one by one
_EXTRA_COLUMNS = 16  # a row holds a point, a number for each member, or a few numbers of a score


@dataclass(frozen=True)
class Task:
    """A problem, as the kernels see it."""

    entry: Entry
    lower: np.ndarray
    upper: np.ndarray
    grid: np.ndarray
    discrete: bool  # whether points must be moved to the grid
    maximise: bool
    equality_tolerance: float
    target: float | None
    interpreted: bool
    stops_at_target: bool = False


class RunLimits(NamedTuple):
    budget: int
    trace_every: int
    checkpoints: tuple[int, ...] = ()  # evaluations at which to keep the best point


@dataclass(frozen=True)
class Output:
    outcomes: dict[str, np.ndarray]  # each of shape (runs,)
    x: np.ndarray  # (runs, dims)
    trace: dict[str, np.ndarray]  # each (runs, rows)
    checkpoints: np.ndarray  # (runs, checkpoints, dims)


class ProblemFailed(Exception):
    def __init__(self, seed: int, x: np.ndarray, evaluation: int) -> None:
        self.seed, self.x, self.evaluation = seed, x, evaluation


class PartFailed(Exception):
    def __init__(self, part: str, seed: int, error: BaseException) -> None:
        super().__init__(part, seed, error)
        self.part, self.seed, self.error = part, seed, error


class Cancelled(Exception):
    pass


def last_generation(population: int, budget: Any) -> Any:
    """Generation 0 is the first `population` evaluations. The last may be cut short."""
    return (budget - 1) // population


def trace_length(population: int, budget: Any, every: int) -> Any:
    return -(-last_generation(population, budget) // every) + 1 if every else 0


class Launcher:
    """Runs kernels. Another thread may `cancel` it, and the kernel stops at its next evaluation."""

    def __init__(self, timed: bool = True) -> None:
        self.stopwatch, self._timed = Stopwatch(), timed
        self._seconds, self._evaluations = 0.0, 0  # since the pace was last taken
        self._is_wide = False  # whether the last optimiser had a run in each lane
        self._noise: list[np.random.Generator] = []  # one for each lane
        self._run = Run(
            stream=aligned_rows(4),
            tally=aligned_rows(TALLY_SIZE),
            best_score=aligned_rows(SCORE_SIZE + 1),
            score=aligned_rows(SCORE_SIZE + 1),
            batch_scores=aligned_rows(SCORE_SIZE + 1),
            rule_stream=aligned_rows(4),
            level=aligned_rows(3),
            has_equalities=aligned_rows(1),
            duel=aligned_rows(DUEL_SIZE),
            values=np.zeros(VALUES_SIZE),
            tables=np.zeros(MOST_TABLES, np.int64),
        )

    @functools.cached_property
    def _value_rows(self) -> np.ndarray:
        return aligned_rows(VALUES_SIZE)

    def take_pace(self) -> tuple[int, float, float, float]:
        """The evaluations made, and the seconds for each: by itself, and with the search.

        Last is the seconds for a turn of the fixed loop, shared among lanes as the search was.
        """
        run, whole = self._run, self._seconds / self._evaluations
        turn = turn_seconds() / (LANES if self._is_wide else 1)
        pace = self._evaluations, bare_seconds(run), whole, turn
        self._seconds, self._evaluations = 0.0, 0
        return pace

    @property
    def place(self) -> int:
        """Of the first run of the last block that was begun, among those launched together."""
        return int(self._run.first)

    def cancel(self) -> None:
        self._run.stop = CANCELLED

    def launch(
        self,
        task: Task,
        algorithm: Algorithm,
        settings: np.ndarray,
        seeds: np.ndarray,
        limits: RunLimits,
        tape: Tape | None = None,
    ) -> Output:
        """`settings` has a row per seed, and all rows agree on what is not per lane.

        A tape is left holding the run at `place`.
        """
        budget, trace_every, checkpoints = limits
        run, dims, population = self._run, len(task.lower), int(settings[0, 0])
        rows, sign = trace_length(population, budget, trace_every), -1 if task.maximise else 1
        outcomes = np.empty((len(seeds), len(OUTCOMES) + dims))
        trace = np.zeros((len(TRACED), len(seeds), rows))
        lane_settings, measure = aligned_rows(settings.shape[1]), algorithm.rule.measure
        kept = np.empty((len(seeds), len(checkpoints), dims))
        spare_row = aligned_rows(max(dims, population) + _EXTRA_COLUMNS)
        run.fill(
            checkpoints=np.array([*checkpoints, np.iinfo(np.int64).max]),
            checkpoint_count=len(checkpoints),
            checkpoint_x=kept,
            dims=dims,
            lower=task.lower,
            upper=task.upper,
            discrete=task.discrete,
            grid=task.grid,
            draws=len(task.entry.draws),
            draw_functions=noise.c_functions(task.entry.draws),
            noise_states=np.zeros(LANES, np.int64),
            inputs=aligned_rows(dims + len(task.entry.draws)),
            evaluate_point=task.entry.point.address,
            sign=sign,
            equality_tolerance=task.equality_tolerance,
            target=np.nan if task.target is None else sign * task.target,
            stops_at_target=task.stops_at_target,
            rule=place_of(algorithm.rule),
            feasibility_first=algorithm.rule.feasibility_first,
            rule_keeps_state=algorithm.rule.keeps_state,
            measures=measure is not None,
            judge=algorithm.rule.judge(),
            refuses_nan=algorithm.optimiser.refuses_nan,
            rule_settings=lane_settings[len(algorithm.optimiser.parameters) :],
            first_violations=aligned_rows(population),
            settings=lane_settings,
            population=population,
            seeds=np.ascontiguousarray(seeds, np.int64),
            best_x=aligned_rows(dims),
            trace_every=trace_every,
            trace_rows=rows,
            trace_size=trace[0].size,
            trace=trace,
            outcomes=outcomes,
            point=np.empty(dims + len(task.entry.draws)),
            candidate=aligned_rows(dims),
            winner=aligned_rows(dims),
            spare_row=spare_row.ctypes.data,
        )
        run.calls_python, run.tape_room, run.playing = task.interpreted, 0, False
        self._choose_batches(task, algorithm, is_taped=tape is not None)
        search, width = algorithm.optimiser.compiled(), 1 if algorithm.optimiser.solo else LANES
        self._is_wide = width > 1
        for first in range(0, len(seeds), width):
            run.first, run.lanes, run.budget = first, min(width, len(seeds) - first), budget
            is_wide = run.lanes >= _FEWEST_VECTOR_LANES and not tape
            block = task.entry.block(measure) if is_wide else None
            run.score_block = block.address if block else 0
            lane_settings[:] = settings[first, :, None]
            lane_settings[:, : run.lanes] = settings[first : first + run.lanes].T
            own_seeds = seeds[first : first + run.lanes]
            if task.entry.draws or task.entry.draw_from:
                self._seed_noise(task.entry, own_seeds)
            work = functools.partial(self._search, search, algorithm, own_seeds)
            if tape:
                tape.rewind(run)
            with cancelled_by_ctrl_c(run), in_progress(run):
                if self._timed:
                    self.stopwatch.run(work, run.lanes, task.interpreted or algorithm.interpreted)
                else:
                    work()
        return Output(
            dict(zip(OUTCOMES, outcomes.T, strict=False)),
            outcomes[:, len(OUTCOMES) :],
            dict(zip(TRACED, trace, strict=True)),
            kept,
        )

    def _choose_batches(self, task: Task, algorithm: Algorithm, is_taped: bool) -> None:
        """A tape keeps points one by one, and a rule with a state needs more than the values."""
        run, entry, optimiser = self._run, task.entry, algorithm.optimiser
        run.values_block = run.batch_block = 0
        if is_taped:
            return
        if optimiser.scores_many and not algorithm.rule.keeps_state and entry.values_block:
            run.fill(values_block=entry.values_block.address, value_rows=self._value_rows)
        elif optimiser.scores_populations and not entry.draws:
            block = entry.block(algorithm.rule.measure)
            run.batch_block = block.address if block else 0

    def _seed_noise(self, entry: Entry, seeds: np.ndarray) -> None:
        run, self._noise = self._run, [noise.stream_of(seed) for seed in seeds.tolist()]
        if entry.draw_from:
            entry.draw_from(lambda: self._noise[run.lane])
        else:
            run.arrays["noise_states"][: len(seeds)] = list(map(noise.state_address, self._noise))

    def _search(
        self, search: Callable[[Run, int], None], algorithm: Algorithm, seeds: np.ndarray
    ) -> int:
        run, error, start = self._run, None, time.perf_counter()
        with np.errstate(all="ignore"):  # Python code meets NaN as compiled code does
            try:
                search(run, int(seeds[0]))
            except (Exception, SystemExit) as raised:
                error = raised
            if run.stop == PROBLEM_FAILED:
                x = run.arrays["point"][: run.dims]
                raise ProblemFailed(int(seeds[run.lane]), x, int(run.evaluations))
            if run.stop == RULE_FAILED:
                lane, failure = algorithm.rule.failure(run)
                raise PartFailed(f"Rule {algorithm.rule.name}", int(seeds[lane]), failure)
        if run.stop == OUT_OF_MEMORY:
            error = MemoryError("there is no room for its population. Use fewer members, or jobs")
        elif run.stop == OUT_OF_TABLES:
            error = RuntimeError(f"it asks for more than {MOST_TABLES} tables")
        elif run.stop:
            raise Cancelled
        elif not (error or run.evaluations):
            error = RuntimeError("it returned without evaluating anything")
        if error:
            raise PartFailed(f"Optimiser {algorithm.optimiser.name}", int(seeds[0]), error)
        self._seconds += time.perf_counter() - start
        self._evaluations += run.evaluations * run.lanes
        return int(run.evaluations)
