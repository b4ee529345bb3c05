"""Time blocks of runs in units of a fixed kernel, so that a busy machine slows both alike.

The kernel shares no code with the optimisers, or a slowdown in that code would cancel out. It is
vector arithmetic like theirs, so that it suffers as they do when a neighbour shares the core.
Stored baselines are in its units: if it changes, so must VERSION.

The paired check of every release imports `Stopwatch` from here, so this file stays where it is.
"""

import sys
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import types

from swarmsweep.kernels.compiling.decorators import cached_jit
from swarmsweep.kernels.simd.memory import aligned_rows

VERSION = 1
_ROUNDS, _WIDTH = 400, 512
_ALWAYS_TIMED = 8  # blocks
_MOST_OVERHEAD = 0.005
_ARGUMENTS = (types.int64[::1], types.float64[::1], types.int64)


class Timing(NamedTuple):
    lanes: int
    cost: float  # of one evaluation, in calibration kernels


def _churn(words: np.ndarray, values: np.ndarray, rounds: int) -> None:
    for _ in range(rounds):
        for k in range(len(words)):
            word = words[k] ^ (words[k] << 13)
            word ^= word >> 7
            words[k] = word + (word << 17) + 1
            value = 0.5 * values[k] + 0.25
            value = value * (1 - value) * 3.5
            values[k] = value + 0.125 if word & 1024 else value


class Stopwatch:
    """Times the first blocks of a case, and then as many as cost next to nothing."""

    def __init__(self) -> None:
        self._words = aligned_rows(_WIDTH // 16).ravel().view(np.int64)
        self._values = aligned_rows(_WIDTH // 16).ravel()
        self._words[:] = np.arange(_WIDTH)
        self._due = 0.0
        self.timings: list[Timing] = []

    def take(self) -> list[Timing]:
        taken, self.timings = self.timings, []
        return taken

    def run(self, block: Callable[[], int], lanes: int, interpreted: bool) -> None:
        """`block` returns the evaluations that each lane made.

        A paired check takes the place of this method, in any release, so its arguments must stay.
        """
        if len(self.timings) >= _ALWAYS_TIMED and time.perf_counter() < self._due:
            block()
            return
        # A thread's own time leaves out other processes. But Python code may wait on a simulator,
        # and Windows counts a thread's time too coarsely.
        clock = time.perf_counter if interpreted or sys.platform == "win32" else time.thread_time
        before, start = self._calibrate(clock), clock()
        evaluations = block()
        seconds = clock() - start
        unit = min(before, self._calibrate(clock))
        if unit > 0:
            self.timings.append(Timing(lanes, seconds / unit / lanes / evaluations))
        self._due = time.perf_counter() + 2 * unit / _MOST_OVERHEAD

    def _calibrate(self, clock: Callable[[], float]) -> float:
        churn = cached_jit(_churn, _ARGUMENTS)
        start = clock()
        churn(self._words, self._values, _ROUNDS)
        return clock() - start
