"""L-SHADE's memory of the F and CR that have succeeded, for solo optimisers. See lshade.py."""

import math
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.compiling.decorators import rare
from swarmsweep.kernels.optimisers.lanes.lshade import ALWAYS_ZERO, SPREAD
from swarmsweep.kernels.simd.functions import cos, sin


class Memory(NamedTuple):
    f: np.ndarray
    cr: np.ndarray
    turn: np.ndarray  # one number: the cell that learns next


@rare
def new_memory(cells: int) -> Memory:
    return Memory(np.full(cells, 0.5), np.full(cells, 0.5), np.zeros(1, np.int64))


@rare
def draw_parameters(
    rng: np.random.Generator, memory: Memory, members: int, raises_small: bool
) -> tuple[float, float]:
    """F and CR. F is kept to Zaharie's bound, below which a population's spread shrinks by itself.

    One that falls short is either raised to it, or drawn again.
    """
    cell = int(rng.random() * len(memory.f))
    cr = 0.0
    if memory.cr[cell] != ALWAYS_ZERO:
        cr = memory.cr[cell] + SPREAD * rng.standard_normal()
    f, least = 0.0, math.sqrt((1 - cr / 2) / members)
    while f <= (0.0 if raises_small else least):
        angle = math.pi * (rng.random() - 0.5)
        f = memory.f[cell] + SPREAD * (sin(angle) / cos(angle))
    return min(max(f, least), 1.0), min(max(cr, 0.0), 1.0)


@rare
def learn(memory: Memory, fs: np.ndarray, crs: np.ndarray, weights: np.ndarray) -> float:
    """If any weight is above 0, a cell takes the weighted Lehmer means. Returns their total."""
    total = f_sum = f_squares = cr_sum = cr_squares = 0.0
    for i in range(len(weights)):
        total += weights[i]
        f_sum += weights[i] * fs[i]
        f_squares += weights[i] * fs[i] * fs[i]
        cr_sum += weights[i] * crs[i]
        cr_squares += weights[i] * crs[i] * crs[i]
    if total > 0:
        cell = memory.turn[0]
        is_zero = cr_sum == 0 or memory.cr[cell] == ALWAYS_ZERO
        memory.f[cell] = f_squares / f_sum
        memory.cr[cell] = ALWAYS_ZERO if is_zero else cr_squares / cr_sum
        memory.turn[0] = (cell + 1) % len(memory.f)
    return total
