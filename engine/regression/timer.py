"""The program that times one side of a paired check, a turn at a time.

It is run as a script by that side's Python, whose swarmsweep may be any release. So it needs only
what every release has: `sweep`, and `Stopwatch.run`, through which each block of runs passes.

Requests and replies are lines of JSON:

    the arguments of a sweep   "ready", once its first block can start
    "turn"                     the seconds for an evaluation, once the next block can start
    "stop"                     "stopped"

A reply waits for the next block, so that the work between blocks never falls in the other side's
turn. After an error the reply is {"error": its text}.
"""

import json
import os
import runpy
import sys
import time
from collections.abc import Callable
from os import _exit  # while a user's function runs, `os._exit` is a stand-in
from typing import Any

SHORTEST_TURN = 0.002  # seconds; a quicker block is repeated


class _Stopped(BaseException):
    """Ends a sweep from within."""


class Timer:
    def __init__(self, core: int) -> None:
        """Takes the standard streams for itself, since a user's function may print or read."""
        self._requests, self._replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
        nothing = os.open(os.devnull, os.O_RDWR)
        os.dup2(nothing, 0)
        os.dup2(nothing, 1)
        self._core = core
        self._reply: object = "started"

    def next_request(self) -> Any:
        print(json.dumps(self._reply), file=self._replies, flush=True)
        line = self._requests.readline()
        if not line:  # the check has ended
            _exit(0)
        return json.loads(line)

    def take_turn(self, block: Callable[[], int], lanes: int, interpreted: bool) -> None:
        if hasattr(os, "sched_setaffinity"):  # only this thread, so both sides set up at once
            os.sched_setaffinity(0, {self._core})
        if self.next_request() == "stop":
            raise _Stopped
        # A thread's own time leaves out other processes. But Python code may wait on a simulator,
        # and Windows counts a thread's time too coarsely.
        clock = time.perf_counter if interpreted or sys.platform == "win32" else time.thread_time
        start, evaluations = clock(), block()
        while (seconds := clock() - start) < SHORTEST_TURN:
            evaluations += block()
        self._reply = seconds / evaluations / lanes

    def serve(self, sweep: Callable[..., object]) -> None:
        while True:
            arguments, self._reply = self.next_request(), "ready"
            try:
                while True:
                    sweep(**arguments)
            except _Stopped:
                self._reply = "stopped"
            except Exception as error:
                self._reply = {"error": str(error) or type(error).__name__}


def main(core: int, pulses: str) -> None:
    timer = Timer(core)
    sys.path.insert(0, os.getcwd())  # as under `python -m swarmsweep`
    runpy.run_path(os.path.join(os.path.dirname(__file__), "pulse.py"))["start"](pulses)
    from swarmsweep import sweep
    from swarmsweep.kernels.calibration import Stopwatch

    Stopwatch.run = timer.take_turn  # type: ignore[method-assign, assignment]
    timer.serve(sweep)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
