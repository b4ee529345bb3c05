"""Keep every evaluation of one run, and give a later run those values in place of the problem's.

The run is the one in lane 0, and its points must be scored one by one. Playing a tape lets a run be
made again, in another way or with other code, and calls the problem not once.
"""

import ctypes
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.compiling.decorators import rare
from swarmsweep.kernels.problem.bridge import CONSTRAINTS, EQUALITIES, INEQUALITIES
from swarmsweep.kernels.simd.memory import Row, call
from swarmsweep.kernels.state.run import CANCELLED, Run

_FIRST_ROOM = 2**16  # numbers
_FAR = 1e-6  # as a share of the box


class Evaluations(NamedTuple):
    points: np.ndarray  # a row for each
    starts: np.ndarray  # where each one's values begin
    values: np.ndarray  # end to end, each as `evaluate_point` wrote them


class Tape:
    """It keeps the start of a run: so many evaluations at most, and about so many numbers."""

    def __init__(self, evaluations: int, dims: int, numbers: int, ends_run: bool = False) -> None:
        """With `ends_run`, the run is cancelled once there is no more room."""
        self._rows = np.empty((max(1, min(evaluations, numbers // dims)), 1 + dims))
        self._values, self._most, self._ends_run = np.empty(_FIRST_ROOM), numbers, ends_run
        self._played: dict[str, object] = {"playing": False}
        self._grow = ctypes.CFUNCTYPE(ctypes.c_int64)(self._make_room)

    def play(self, values: np.ndarray, points: np.ndarray | None) -> None:
        """The run is given these values, and is cancelled if it strays far from these points."""
        self._played = {"playing": True, "played": values, "played_length": len(values)}
        self._played |= {"played_at": 0, "follows": points is not None}
        self._played["played_points"] = np.zeros(1) if points is None else points

    def rewind(self, run: Run) -> None:
        self._run = run
        run.fill(
            tape_rows=self._rows,
            tape_room=len(self._rows),
            tape_length=0,
            tape_values=self._values,
            tape_values_room=len(self._values),
            tape_values_length=0,
            grow_tape=ctypes.cast(self._grow, ctypes.c_void_p).value,
            tape_ends_run=self._ends_run,
            has_run_out=False,
            **self._played,
        )

    def _make_room(self) -> int:
        if len(self._values) >= self._most:
            return 0
        self._values = np.concatenate([self._values, np.empty_like(self._values)])
        self._run.fill(tape_values=self._values, tape_values_room=len(self._values))
        return 1

    @property
    def is_whole(self) -> bool:
        return self._run.tape_length == self._run.evaluations

    @property
    def has_run_out(self) -> bool:
        """Whether the run was cancelled for want of values to play."""
        return bool(self._run.has_run_out)

    def evaluations(self) -> Evaluations:
        """Read it before the launcher makes another run."""
        rows = self._rows[: self._run.tape_length]
        values = self._values[: self._run.tape_values_length]
        return Evaluations(rows[:, 1:].copy(), rows[:, 0].astype(np.int64), values.copy())


@rare
def keep(run: Run, x: Row) -> None:
    """Add x, whose values are in `run.values`."""
    size = CONSTRAINTS + int(run.values[INEQUALITIES] + run.values[EQUALITIES])
    start, at = run.tape_values_length, run.tape_length * (1 + run.dims)
    is_full = run.tape_length == run.tape_room
    if is_full or (start + size > run.tape_values_room and not call(run.grow_tape)):
        run.tape_room = 0
        if run.tape_ends_run:
            run.stop = CANCELLED
        return
    run.tape_rows[at] = start
    for d in range(run.dims):
        run.tape_rows[at + 1 + d] = x[d, 0]
    for j in range(size):
        run.tape_values[start + j] = run.values[j]
    run.tape_length += 1
    run.tape_values_length += size


@rare
def play(run: Run, x: Row) -> None:
    """Fill `run.values` with the next that there are."""
    at = run.played_at
    if at == run.played_length:
        run.stop, run.has_run_out = CANCELLED, True
        return
    size = CONSTRAINTS + int(run.played[at + INEQUALITIES] + run.played[at + EQUALITIES])
    for j in range(size):
        run.values[j] = run.played[at + j]
    run.played_at += size
    for d in range(run.dims if run.follows else 0):
        expected = run.played_points[run.evaluations * run.dims + d]
        if abs(x[d, 0] - expected) > _FAR * (run.upper[d] - run.lower[d]):
            run.played_length = run.played_at
