"""Simulated annealing that changes a few variables at a time. It needs no gradient.

Each step tries 16 neighbours, and the best of them may be accepted. A point's energy is its cost
plus a price times its violation. The price rises while the walk is infeasible and falls while it is
not, so the walk keeps to the edge of the feasible region, and crosses between its islands.
"""

import math

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.optimisers.solo.hybrid.model import Point, Space, is_better
from swarmsweep.kernels.optimisers.solo.hybrid.moves import change_a_few
from swarmsweep.kernels.optimisers.solo.parts import assign
from swarmsweep.kernels.optimisers.solo.values import VIOLATION, F, new_values, score_many
from swarmsweep.kernels.simd.functions import exp, log
from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.kernels.solo.interface import Solo

_LEAST_SHIFT = 0.003  # of a variable's range
_PRICE_STEP = 1.05
_FIRST_UPHILL, _LAST_UPHILL = 0.5, 0.015  # the share of uphill steps that are to be taken


@kernel
def _energy(values: np.ndarray, price: float) -> float:
    energy = values[F] + (price * values[VIOLATION] if values[VIOLATION] > 0 else 0.0)
    return float(energy) if energy == energy else math.inf


@rare
def anneal(run: Solo, rng: np.random.Generator, space: Space, start: Point, end: int) -> Point:
    """The best point of a walk that ends at this many evaluations."""
    x, values = start.x.copy(), start.values.copy()
    best = Point(x.copy(), values.copy())
    trials, trial_values = np.empty((LANES, len(x))), new_values(LANES, space.counts)
    first, price, temperature = run.evaluations, 1.0, 0.0
    while run.running and run.evaluations < end:
        for k in range(LANES):
            assign(trials[k], x)
            change_a_few(run, rng, trials[k], _LEAST_SHIFT)
        score_many(run, trials, space.counts, trial_values)
        here, chosen, lowest = _energy(values, price), -1, math.inf
        for k in range(LANES):
            if is_better(trial_values[k], best.values):
                assign(best.x, trials[k])
                assign(best.values, trial_values[k])
            energy = _energy(trial_values[k], price)
            if energy < lowest and energy != here:
                chosen, lowest = k, energy
        price *= _PRICE_STEP if values[VIOLATION] > 0 else 1 / _PRICE_STEP
        price = min(max(price, 1e-100), 1e100)
        if chosen < 0:
            continue
        is_taken = lowest - here < -temperature * log(1 - rng.random())
        if lowest > here:  # the temperature follows the share of uphill steps that is wanted now
            progress = (run.evaluations - first) / (end - first)
            wanted = _FIRST_UPHILL * exp(log(_LAST_UPHILL / _FIRST_UPHILL) * progress)
            temperature = temperature if temperature > 0 else 0.1 * (lowest - here)
            temperature *= exp(0.1 * (wanted - is_taken))
        if is_taken:
            assign(x, trials[chosen])
            assign(values, trial_values[chosen])
    return best
