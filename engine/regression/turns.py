"""Time both sides of a check in turns, on one core, with new processes for every round."""

import contextlib
import json
import math
import os
import random
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple

from swarmsweep.errors import RunError
from swarmsweep.problems.catalogue import is_file_reference
from swarmsweep.regression.sides import Side, last_words
from swarmsweep.regression.watchdog import Watchdog

_TIMER = Path(__file__).with_name("timer.py")
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_TURNS = 12  # of each side, for one case in one round
_SECONDS_A_CASE = 0.25  # after which a round starts no more turns of it


class Pace(NamedTuple):
    """What one pair of processes measured of one case."""

    log_ratio: float  # of the new side's time to the old side's; the median over the turns
    old_seconds: float  # for an evaluation


@dataclass
class TimerProcess:
    side: Side
    process: subprocess.Popen[str]
    errors: IO[str]
    watchdog: Watchdog

    def tell(self, request: object) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError):  # if it has ended, `hear` says why
            print(json.dumps(request), file=self.process.stdin, flush=True)

    def hear(self) -> Any:
        assert self.process.stdout
        with self.watchdog.waiting():
            line = self.process.stdout.readline()
        if not line:
            status = self.process.wait()
            self.errors.seek(0)
            message = self.watchdog.hang() or last_words(self.errors.read(), status)
            raise RunError(self.side.complaint(message, self.watchdog.case()))
        reply = json.loads(line)
        if isinstance(reply, dict):
            raise RunError(self.side.complaint(reply["error"]))
        return reply

    def ask(self, request: object) -> Any:
        self.tell(request)
        return self.hear()


@contextlib.contextmanager
def _started(side: Side, core: int) -> Iterator[TimerProcess]:
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as errors,
        tempfile.TemporaryDirectory(prefix="swarmsweep-", ignore_cleanup_errors=True) as pulses,
    ):
        process = subprocess.Popen(
            [side.python, "-P", str(_TIMER), str(core), pulses],
            cwd=side.root,
            env={**os.environ, **_ONE_THREAD, "PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
        )
        watchdog = Watchdog(process, Path(pulses), side.patience)
        with contextlib.suppress(BrokenPipeError), process:
            try:
                yield TimerProcess(side, process, errors, watchdog)
            finally:
                watchdog.end()


def any_core() -> int:
    """At random, so that checks which run at once do not all crowd on the first."""
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else {0}
    return random.SystemRandom().choice(sorted(cores))


class Round:
    """A process for each side. Close it to end them."""

    def __init__(self, sides: tuple[Side, Side], core: int, order: random.Random) -> None:
        self._order = order
        with contextlib.ExitStack() as stack:
            self._timers = {
                side.name: stack.enter_context(_started(side, core))
                for side in order.sample(sides, len(sides))
            }
            for timer in self._timers.values():
                timer.hear()
            self.close = stack.pop_all().close

    def time(self, arguments: dict[str, dict[str, object]]) -> Pace:
        """One case, from the arguments of its sweep on each side."""
        # Compiling a user's problem may call it, and the two sides may share its files.
        in_turn = any(is_file_reference(given.get("problems")) for given in arguments.values())
        for name in self._shuffled():
            self._timers[name].tell(arguments[name])
            if in_turn:
                self._timers[name].hear()
        for timer in () if in_turn else self._timers.values():
            timer.hear()
        self._turn()  # not counted, since a first run may load or compile code
        end = time.monotonic() + _SECONDS_A_CASE
        turns = [self._turn()]
        while len(turns) < _TURNS and time.monotonic() < end:
            turns.append(self._turn())
        for timer in self._timers.values():
            timer.ask("stop")
        return Pace(
            statistics.median(math.log(turn["new"] / turn["old"]) for turn in turns),
            statistics.median(turn["old"] for turn in turns),
        )

    def _turn(self) -> dict[str, float]:
        """Of each side: its seconds for an evaluation."""
        return {name: self._timers[name].ask("turn") for name in self._shuffled()}

    def _shuffled(self) -> list[str]:
        return self._order.sample(list(self._timers), len(self._timers))
