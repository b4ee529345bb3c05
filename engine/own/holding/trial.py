"""One run that is made for a check. Nothing of it is stored, printed or timed."""

import contextlib
import dataclasses
import io
import threading
import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from swarmsweep.kernels.algorithm import Algorithm
from swarmsweep.kernels.bridge import CONSTRAINTS
from swarmsweep.kernels.launch import (
    Cancelled,
    Launcher,
    PartFailed,
    ProblemFailed,
    RunLimits,
    Task,
)
from swarmsweep.kernels.tape import Evaluations, Tape

MOST_NUMBERS = 2**23  # on one tape


class Recording(NamedTuple):
    evaluations: Evaluations
    has_ended: bool  # whether the run returned or raised, and the tape has all of it
    failure: PartFailed | None = None
    has_run_out: bool = False  # whether it wanted more scores than it could be played

    @property
    def length(self) -> int:
        return len(self.evaluations.starts)


class Fault(NamedTuple):
    """Compiled code does not do what its Python does."""

    what: str
    place: str | None = None


@dataclass(frozen=True)
class Trial:
    task: Task
    algorithm: Algorithm
    settings: np.ndarray  # one row
    seed: int
    budget: int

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

    def made_up_scores(self) -> Evaluations:
        """Costs that fall unevenly, under one constraint that is met more and more often."""
        dims, rng = len(self.task.lower), np.random.default_rng(self.seed)
        count = min(self.budget, MOST_NUMBERS // max(dims, CONSTRAINTS + 1))
        left = np.linspace(1, 0, count)
        f, g = 10 ** (6 * left - 3) * rng.random(count), rng.random(count) - 0.9 + 0.7 * left
        values = np.column_stack([f, np.ones(count), np.zeros(count), g])
        return Evaluations(np.empty((0, dims)), values.shape[1] * np.arange(count), values.ravel())

    def _recorded(self, tape: Tape, seconds: float | None) -> Recording:
        launcher, has_ended, failure = Launcher(timed=False), True, None
        self.algorithm.prepare()
        timer = threading.Timer(seconds or threading.TIMEOUT_MAX, launcher.cancel)
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            timer.start()
            try:
                seeds, limits = np.array([self.seed]), RunLimits(self.budget, 0)
                launcher.launch(self.task, self.algorithm, self.settings[None], seeds, limits, tape)
            except (Cancelled, ProblemFailed):  # the real run will tell of the second
                has_ended = False
            except PartFailed as failed:
                if isinstance(failed.error, KeyboardInterrupt):
                    raise failed.error from None
                failure = failed
            finally:
                timer.cancel()
        return Recording(tape.evaluations(), has_ended and tape.is_whole, failure, tape.has_run_out)
