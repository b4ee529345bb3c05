"""One run that is made for a check. Nothing of it is stored, printed or timed."""

import contextlib
import ctypes
import dataclasses
import io
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

from swarmsweep.kernels.compiling.private import global_compiler_lock
from swarmsweep.kernels.declare.algorithm import Algorithm
from swarmsweep.kernels.problem.bridge import CONSTRAINTS
from swarmsweep.kernels.run.interruption import tell_python_to_end
from swarmsweep.kernels.run.launch import (
    Cancelled,
    Launcher,
    PartFailed,
    ProblemFailed,
    RunLimits,
    Task,
)
from swarmsweep.kernels.run.tape import Evaluations, Tape
from swarmsweep.kernels.solo.interface import Stop
from swarmsweep.own.overtime import is_importing, is_users_frame
from swarmsweep.own.python_run import BEGUN, UsersRun

MOST_NUMBERS = 2**23  # on one tape
_TICK, _SECONDS_TO_LEAVE, _SECONDS_IN_A_LIBRARY = 0.02, 1.0, 30.0


class Recording(NamedTuple):
    evaluations: Evaluations
    has_ended: bool  # whether the run returned or raised, and the tape has all of it
    failure: PartFailed | None = None
    has_run_out: bool = False  # whether it wanted more scores than it could be played
    has_used_threads: bool = False  # whether it evaluated from any but its own

    @property
    def length(self) -> int:
        return len(self.evaluations.starts)


class Fault(NamedTuple):
    """Compiled code does not do what its Python does."""

    what: str
    place: str | None = None


class _Overdue(Stop):
    def __init__(self) -> None:
        tell_python_to_end()  # in case this is swallowed


@contextlib.contextmanager
def _time_limit(
    seconds: float | None,
    cancel: Callable[[], None],
    entry: FrameType,
    has_begun: Callable[[], bool],
) -> Iterator[None]:
    """Scores that are not its own can leave Python in a loop that never hears of `cancel`.

    It is then interrupted in the user's own code, since the real runs will need each library whole.
    Only a library that keeps control for very long is interrupted itself, and an import never is.
    """
    thread, done, turn = threading.get_ident(), threading.Event(), threading.Lock()

    def innermost() -> FrameType | None:
        return sys._current_frames().get(thread)  # noqa: SLF001  (it is documented)

    def wait(seconds: float) -> bool:
        """What a run needs is compiled and imported on its first use. That time does not count."""
        while seconds > 0:
            start = time.perf_counter()
            if done.wait(min(seconds, _TICK)):
                return False
            if has_begun() and not is_importing(innermost(), entry):
                seconds -= time.perf_counter() - start
            with global_compiler_lock:
                pass
        return True

    def interrupt(anywhere: bool) -> bool:
        with global_compiler_lock, turn:
            frame = innermost()
            if done.is_set() or not frame or not (anywhere or is_users_frame(frame)):
                return False
            if is_importing(frame, entry) or frame is not innermost():  # it may have moved on
                return False
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(thread), ctypes.py_object(_Overdue)
            )
            return True

    def watch(seconds: float) -> None:
        if wait(seconds):
            cancel()
        waited = 0.0
        while wait(_TICK if waited else _SECONDS_TO_LEAVE):
            if interrupt(anywhere=waited > _SECONDS_IN_A_LIBRARY):
                return
            waited += _TICK

    if seconds is not None:
        threading.Thread(target=watch, args=(seconds,), daemon=True).start()
    try:
        yield
    finally:
        with turn:
            done.set()


@dataclass(frozen=True)
class Trial:
    task: Task
    algorithm: Algorithm
    settings: np.ndarray  # one row
    seed: int
    budget: int
    # Whether time counts only from a Python optimiser's first evaluation. Until then it does what
    # a real run would, and may be filling something that the real runs will use.
    may_set_up: bool = False

    def using(self, **parts: Any) -> "Trial":
        """With another `rule` or `optimiser`."""
        return dataclasses.replace(self, algorithm=dataclasses.replace(self.algorithm, **parts))

    def run(self, seconds: float | None) -> Recording:
        """On the problem itself. With a time limit, it also ends when its tape is full."""
        tape = Tape(self.budget, len(self.task.lower), MOST_NUMBERS, ends_run=seconds is not None)
        return self._recorded(tape, seconds)

    def play(self, earlier: Evaluations, seconds: float | None, follows: bool = True) -> Recording:
        """On the scores of an earlier run. One that `follows` ends if it strays from its points."""
        tape = Tape(self.budget, len(self.task.lower), 2 * MOST_NUMBERS)
        tape.play(earlier.values, earlier.points if follows else None)
        return self._recorded(tape, seconds)

    def made_up_scores(self, most: int = MOST_NUMBERS) -> Evaluations:
        """Costs that fall unevenly, under one constraint that is met more and more often."""
        dims, rng = len(self.task.lower), np.random.default_rng(self.seed)
        count = min(self.budget, most, MOST_NUMBERS // max(dims, CONSTRAINTS + 1))
        left = np.linspace(1, 0, count)
        f, g = 10 ** (4 * left - 3) * rng.random(count), rng.random(count) - 0.9 + 0.7 * left
        values = np.column_stack([f, np.ones(count), np.zeros(count), g])
        return Evaluations(np.empty((0, dims)), values.shape[1] * np.arange(count), values.ravel())

    def _recorded(self, tape: Tape, seconds: float | None) -> Recording:
        launcher, has_ended, failure = Launcher(timed=False), True, None
        self.algorithm.prepare()
        runs: list[UsersRun] = []

        def has_begun() -> bool:
            return not self.may_set_up or any(run.evaluations for run in runs)

        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            listening = BEGUN.set(runs)
            try:
                with _time_limit(seconds, launcher.cancel, sys._getframe(), has_begun):
                    given = self.settings[None], np.array([self.seed]), RunLimits(self.budget, 0)
                    launcher.launch(self.task, self.algorithm, *given, tape)
            except (Cancelled, _Overdue, ProblemFailed):  # the real run will tell of the last
                has_ended = False
            except PartFailed as failed:
                if isinstance(failed.error, KeyboardInterrupt):
                    raise failed.error from None
                failure = failed
            finally:
                BEGUN.reset(listening)
        has_ended, in_threads = has_ended and tape.is_whole, any(r.has_used_threads for r in runs)
        return Recording(tape.evaluations(), has_ended, failure, tape.has_run_out, in_threads)
