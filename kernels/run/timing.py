"""What the CEC protocols time: an evaluation with no search (T1), and a fixed loop (T0)."""

import ctypes
import functools
import time

from numba import types

from swarmsweep.kernels.compiling.decorators import cached_jit
from swarmsweep.kernels.simd.functions import exp, log, sqrt
from swarmsweep.kernels.simd.lanes import LANES, every_lane, first_lane
from swarmsweep.kernels.simd.memory import call
from swarmsweep.kernels.state.run import Run, state_at
from swarmsweep.kernels.state.scores import copy_point

_LEAST_SECONDS = 0.002
_TURNS = 200_000


def _evaluate_again(address: int, times: int) -> int:
    """Score the best point by the quickest way that the run had. Returns how many were scored."""
    run = state_at(address)
    copy_point(run.best_x, run.inputs, run.dims)
    for d in range(run.dims):
        run.point[d] = run.best_x[d, 0]
    for _ in range(times):
        if run.score_block:
            call(run.score_block, run.inputs, run.score, run)
        elif run.values_block:
            call(run.values_block, run.inputs, run.value_rows)
        else:
            call(run.evaluate_point, run.point, run.values)
    return times * (LANES if run.score_block or run.values_block else 1)


def bare_seconds(run: Run) -> float:
    """For a run of a built-in problem that has just finished."""
    evaluate, times = cached_jit(_evaluate_again, (types.int64, types.int64)), 16
    while True:
        start = time.perf_counter()
        scored = evaluate(ctypes.addressof(run), times)
        if (seconds := time.perf_counter() - start) > _LEAST_SECONDS:
            return float(seconds / scored)
        times *= 4


def _fixed_loop(start: float, turns: int) -> float:
    x = every_lane(start)
    for _ in range(turns):
        x = (x + x) / 2.0
        x = exp(log(sqrt(x * x)))
        x = x / (x + 2.0)
    return first_lane(x)


@functools.cache
def turn_seconds() -> float:
    """Of the competitions' loop, for all lanes at once."""
    loop = cached_jit(_fixed_loop, (types.float64, types.int64))
    start = time.perf_counter()
    loop(0.55, _TURNS)
    return (time.perf_counter() - start) / _TURNS
