"""Local solves from many starts. The best optima are kept, and later starts are made from them."""

import math
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.optimisers.solo.hybrid.descent import Effort, descend
from swarmsweep.kernels.optimisers.solo.hybrid.model import (
    FORWARD,
    Differences,
    Point,
    Space,
    is_better,
    is_finite,
    point_at,
)
from swarmsweep.kernels.optimisers.solo.hybrid.moves import below, fresh_start, hop, log_uniform
from swarmsweep.kernels.optimisers.solo.hybrid.restore import LIGHT_DAMPING, restore
from swarmsweep.kernels.optimisers.solo.parts import assign
from swarmsweep.kernels.optimisers.solo.values import VIOLATION, F, new_values
from swarmsweep.kernels.solo.interface import Solo

_SAME = 1e-5  # optima whose scores differ by less than this share are taken to be one
_ELITE_SIZE = 6
_FIRST_STARTS, _FRESH_RATE = 4, 0.25  # starts that are uniform, and not made from the elite
_POLISHES = (FORWARD, *(Differences(gap, are_central=True) for gap in (1e-6, 1e-8, 1e-10, 1e-12)))
_ROUGH, _FINE = 1e-7, 1e-14  # the precision of a descent, while hopping and in the polish


class Elite(NamedTuple):
    """The best points so far, best first. An empty place violates without limit."""

    xs: np.ndarray
    values: np.ndarray


@rare
def new_elite(first: Point, space: Space) -> Elite:
    elite = Elite(np.empty((_ELITE_SIZE, len(first.x))), new_values(_ELITE_SIZE, space.counts))
    for i in range(_ELITE_SIZE):
        assign(elite.xs[i], first.x)
        elite.values[i].fill(math.inf)
    return elite


@kernel
def leader(elite: Elite) -> Point:
    return Point(elite.xs[0].copy(), elite.values[0].copy())


@kernel
def is_same(a: np.ndarray, b: np.ndarray) -> bool:
    column = F if a[VIOLATION] == 0 and b[VIOLATION] == 0 else VIOLATION
    return bool(abs(a[column] - b[column]) <= _SAME * abs(a[column]))


@rare
def admit(elite: Elite, point: Point) -> None:
    """It takes the place of its own likeness, or else of the worst."""
    place = 0
    while place < len(elite.xs) - 1 and not is_same(point.values, elite.values[place]):
        place += 1
    if not is_better(point.values, elite.values[place]):
        return
    while place > 0 and is_better(point.values, elite.values[place - 1]):
        assign(elite.xs[place], elite.xs[place - 1])
        assign(elite.values[place], elite.values[place - 1])
        place -= 1
    assign(elite.xs[place], point.x)
    assign(elite.values[place], point.values)


@rare
def polish(run: Solo, space: Space, point: Point) -> Point:
    """Descend to the last digits. No one size of difference suits every function."""
    if len(space.continuous) == 0:
        return point
    point = restore(run, space, point, LIGHT_DAMPING, scales_apart=True)
    for differences in _POLISHES:
        if point.values[VIOLATION] == 0 and is_finite(point.values) and run.running:
            point = descend(run, space, point, Effort(_FINE, math.inf, differences))
    return point


@rare
def hop_until(run: Solo, rng: np.random.Generator, space: Space, elite: Elite, end: int) -> None:
    size, starts = len(elite.xs), 0
    while run.running and run.evaluations < end:
        starts += 1
        if starts <= _FIRST_STARTS or rng.random() < _FRESH_RATE:
            x = fresh_start(run, rng)
        else:
            parent = elite.xs[int(size * rng.random() ** 2)]
            x = hop(run, rng, space, parent, elite.xs[below(rng, size)])
        damping, scales_apart = log_uniform(rng, 1e-3, 1.0), rng.random() < 0.7
        point = restore(run, space, point_at(run, space, x), damping, scales_apart)
        if point.values[VIOLATION] == 0 and is_finite(point.values):
            to_beat = elite.values[0, F] if elite.values[0, VIOLATION] == 0 else math.inf
            point = descend(run, space, point, Effort(_ROUGH, to_beat, FORWARD))
        admit(elite, point)
