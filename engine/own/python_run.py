"""The `run` of a user's optimiser that stays in Python. It may be handed to any library."""

import contextvars
import os
import sys
import threading
from collections.abc import Callable, Iterable
from typing import Any, NoReturn, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from swarmsweep.kernels.solo.interface import PythonRun, Stop
from swarmsweep.kernels.solo.scored import Scored, Scores
from swarmsweep.kernels.state.run import Run
from swarmsweep.own.global_draws import DrawKeeper
from swarmsweep.own.overtime import Overtime

_OTHER_PROCESS = (
    "run cannot be used in another process, where its evaluations would not be counted. Turn off "
    "the library's own processes, and let jobs spread the seeds over cores"
)
Result = TypeVar("Result", Scored, Scores)
# A check puts a list here, to be given each run that begins.
BEGUN: contextvars.ContextVar[list["UsersRun"]] = contextvars.ContextVar("begun")


class UsersRun(PythonRun):
    """Any thread may use it. Evaluations take turns, since the budget counts them in order."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._turn, self._is_over = threading.RLock(), False
        self._thread, self._process = threading.get_ident(), os.getpid()
        self._context = contextvars.copy_context()
        self._constraints: dict[int, tuple[np.ndarray, np.ndarray]] = {}  # of other threads
        self._draws = DrawKeeper() if run.calls_python else None

    def serve(self, search: Callable[[Self], object]) -> None:
        """Threads that outlive the search get nothing more, as the next run has the same state."""
        BEGUN.get([]).append(self)
        self._overtime = Overtime(sys._getframe())
        self._run.on_interrupt = self._overtime.watch
        try:
            search(self)
        finally:
            self._overtime.end()
            with self._turn:
                self._is_over, self._run.on_interrupt = True, None

    def __deepcopy__(self, memo: object = None) -> Self:
        """There is one budget, so a copy of the run is the run."""
        return self

    __copy__ = __deepcopy__

    def __reduce__(self) -> NoReturn:
        raise TypeError(_OTHER_PROCESS)

    @property
    def running(self) -> bool:
        run = self._run
        return run.evaluations < run.budget and not (run.stop or self._is_over)

    @property
    def has_used_threads(self) -> bool:
        return bool(self._constraints)

    def evaluate(self, x: ArrayLike) -> Scored:
        return self._spend(PythonRun.evaluate, x)

    def evaluate_all(self, points: ArrayLike) -> Scores:
        return self._spend(PythonRun.evaluate_all, points)

    def better(self, a: Any, b: Any) -> Any:
        with self._turn:
            return PythonRun.better(self, a, b) if not self._is_over else self._refuse()

    def order(self, scores: Iterable[Scored]) -> np.ndarray:
        with self._turn:
            return PythonRun.order(self, scores) if not self._is_over else self._refuse()

    def constraints(self) -> tuple[np.ndarray, np.ndarray]:
        return self._constraints.get(threading.get_ident()) or super().constraints()

    def _spend(self, method: Callable[[Self, ArrayLike], Result], given: ArrayLike) -> Result:
        if os.getpid() != self._process:
            raise RuntimeError(_OTHER_PROCESS)
        thread = threading.get_ident()
        with self._turn:
            if self._is_over:
                self._refuse()
            before = self._draws and self._draws.before()
            try:
                if thread != self._thread:
                    scores = self._context.copy().run(method, self, given)
                    self._constraints[thread] = super().constraints()
                    return scores
                scores = method(self, given)
            except Stop:
                self._refuse()
            finally:
                if before and self._draws:
                    self._draws.after(before)
        if self._run.evaluations == self._run.budget:
            self._overtime.watch()
        return scores

    def _refuse(self) -> NoReturn:
        """A pool's thread would die of `Stop`, and leave its pool waiting."""
        if not self._is_over:
            self._run.overdraft += 1  # so whatever a library makes of this is no failure
        if threading.get_ident() != self._thread:
            raise RuntimeError("the run is over") from None
        self._overtime.refuse()
        raise Stop from None
