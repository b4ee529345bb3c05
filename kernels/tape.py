"""Keep every evaluation of one run, and give a later run those values in place of the problem's.

The run is the one in lane 0, and its points must be scored one by one. Playing a tape lets a run be
made again, in another way or with other code, and calls the problem not once.
"""

import ctypes
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.bridge import CONSTRAINTS, EQUALITIES, INEQUALITIES
from swarmsweep.kernels.run import CANCELLED, Run
from swarmsweep.kernels.simd.compiler import rare
from swarmsweep.kernels.simd.memory import Row, call

_FIRST_ROOM = 2**16  # numbers


class Evaluations(NamedTuple):
    points: np.ndarray  # a row for each
    starts: np.ndarray  # where each one's values begin
    values: np.ndarray  # end to end, each as `evaluate_point` wrote them


class Tape:
    """It keeps the start of a run: so many evaluations at most, and about so many numbers."""

    def __init__(
        self, evaluations: int, dims: int, numbers: int, played: np.ndarray | None = None
    ) -> None:
        """`played` is the values of an earlier tape. The run is cancelled when they give out."""
        self._rows = np.empty((max(1, min(evaluations, numbers // dims)), 1 + dims))
        self._values, self._most, self._played = np.empty(_FIRST_ROOM), numbers, played
        self._grow = ctypes.CFUNCTYPE(ctypes.c_int64)(self._make_room)
        self.place = 0  # of its run, among those that were launched together

    def rewind(self, run: Run, place: int) -> None:
        self._run, self.place = run, place
        run.fill(
            tape_rows=self._rows,
            tape_room=len(self._rows),
            tape_length=0,
            tape_values=self._values,
            tape_values_room=len(self._values),
            tape_values_length=0,
            grow_tape=ctypes.cast(self._grow, ctypes.c_void_p).value,
            playing=self._played is not None,
        )
        if self._played is not None:
            run.fill(played=self._played, played_length=len(self._played), played_at=0)

    def _make_room(self) -> int:
        if len(self._values) >= self._most:
            return 0
        self._values = np.concatenate([self._values, np.empty_like(self._values)])
        self._run.fill(tape_values=self._values, tape_values_room=len(self._values))
        return 1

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
    if start + size > run.tape_values_room and not call(run.grow_tape):
        run.tape_room = run.tape_length
        return
    run.tape_rows[at] = start
    for d in range(run.dims):
        run.tape_rows[at + 1 + d] = x[d, 0]
    for j in range(size):
        run.tape_values[start + j] = run.values[j]
    run.tape_length += 1
    run.tape_values_length += size


@rare
def play(run: Run) -> None:
    """Fill `run.values` with the next that there are."""
    at = run.played_at
    if at == run.played_length:
        run.stop = CANCELLED
        return
    size = CONSTRAINTS + int(run.played[at + INEQUALITIES] + run.played[at + EQUALITIES])
    for j in range(size):
        run.values[j] = run.played[at + j]
    run.played_at += size
