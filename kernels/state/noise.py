"""The random numbers of a noisy problem.

Each run has a NumPy Generator for them, apart from the streams of its optimiser and its rule. A
traced problem takes its draws as further inputs. Compiled code makes them with NumPy's own C
functions, so they are the numbers that the function would have drawn in Python.
"""

import ctypes
import functools
import importlib

import numpy as np
from numba import types

from swarmsweep.kernels.compiling.decorators import cached_jit, rare
from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.kernels.simd.memory import Row, call_for_real
from swarmsweep.kernels.state.run import Run
from swarmsweep.kernels.state.scores import copy_point

NOISE_SEEDS = 2**54  # a problem draws from SFC64(seed + NOISE_SEEDS)
_DRAW = (types.int64, types.int64[::1], types.int64, types.float64[::1])


def stream_of(seed: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(seed + NOISE_SEEDS))


def state_address(rng: np.random.Generator) -> int:
    """Good for as long as the generator lives."""
    return int(rng.bit_generator.ctypes.bit_generator.value)


@functools.cache
def _c_function(method: str) -> int:
    """From the C API of `numpy.random`."""
    library = ctypes.CDLL(importlib.import_module("numpy.random._generator").__file__)
    name = "random_standard_uniform" if method == "random" else f"random_{method}"
    return int(ctypes.cast(getattr(library, name), ctypes.c_void_p).value or 0)


def c_functions(methods: tuple[str, ...]) -> np.ndarray:
    return np.array([_c_function(method) for method in methods], np.int64)


def _draw(state: int, functions: np.ndarray, evaluations: int, drawn: np.ndarray) -> None:
    for _ in range(evaluations):
        for j in range(len(functions)):
            drawn[j] = call_for_real(functions[j], state)


def draw(rng: np.random.Generator, methods: tuple[str, ...], evaluations: int = 1) -> np.ndarray:
    """Make the draws of so many evaluations, and return those of the last."""
    drawn = np.zeros(len(methods))
    cached_jit(_draw, _DRAW)(state_address(rng), c_functions(methods), evaluations, drawn)
    return drawn


@rare
def add_draws(run: Run, x: Row, inputs: Row) -> None:
    """`inputs` becomes the point followed by its draws."""
    copy_point(x, inputs, run.dims)
    for j in range(run.draws):
        for k in range(LANES):
            if k < run.lanes:
                drawn = call_for_real(run.draw_functions[j], run.noise_states[k])
            else:  # the spare lanes repeat the first
                drawn = inputs[run.dims + j, 0]
            inputs[run.dims + j, k] = drawn
