"""εMAg-ES of Hellwig and Beyer (2018), as in its authors' program.

It is an evolution strategy that adapts a matrix M, and no covariance. Each offspring is

    y = mean + σ M z        with z normal

The best third, under the ε-level rule, move the mean, the evolution path, M and σ. Here a point's
violation is the sum of its g above 0 and of its |h| above the tolerance, over the number of
constraints. ε starts at the mean violation of the best nine tenths of a uniform population, and
falls to 0 over `control_generations`:

    ε = ε0 (1 - generation / control_generations)^γ        γ = max(3, (-5 - ln ε0) / ln 0.05)

That takes 4,000 evaluations for each variable, so lower `control_generations` for a small budget.

A bound reflects. With D variables, in every Dth generation an infeasible offspring may be repaired
by Newton steps on all constraints. The gradient is by forward differences of 1e-4, so a step costs
D + 1 evaluations. An offspring that was reflected or repaired has its z worked out again from M.

σ and the differences are in the variables' own units, as in the original. So the method is at its
best where their ranges are alike.

Deviations: a difference is taken backwards at an upper bound; the pseudo-inverses are lightly
damped least squares.
"""

import math
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.declare.parameters import Parameter, Settings, automatic_population
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.solo.parts import assign, in_order, random_points, reordered
from swarmsweep.kernels.simd.dense import (
    add_multiple,
    dot,
    factorise,
    identity,
    largest_size,
    least_squares,
    scale,
)
from swarmsweep.kernels.simd.functions import exp, log
from swarmsweep.kernels.solo.interface import Solo, equality_tolerance, last_constraints
from swarmsweep.kernels.solo.optimiser import SoloOptimiser

PARAMETERS = (
    automatic_population("4 for each variable", least=3),
    Parameter("sigma", 1.0, "first step size", least=1e-300, most=1e300),
    Parameter("control_generations", 1000, "generations after which ε is zero", most=1e9),
    Parameter("gradient_rate", 0.2, "chance that an offspring is repaired, when it may be", most=1),
    Parameter("repairs", 3, "most Newton steps in a repair", most=1000),
)
_DIFFERENCE = 1e-4
_DAMPING = 1e-12  # times a matrix's largest entry, if that is above 1
_LARGEST_ENTRY = 1e12


class Rates(NamedTuple):
    weights: np.ndarray  # of the parents, best first
    mass: float  # how many equal parents they are worth
    path: float
    rank_one: float
    rank_mu: float


@rare
def rates_for(offspring: int, dims: int) -> Rates:
    weights, total = np.empty(offspring // 3), 0.0
    for i in range(len(weights)):
        weights[i] = log(len(weights) + 0.5) - log(i + 1.0)
        total += weights[i]
    scale(weights, 1 / total)
    mass = 1 / dot(weights, weights)
    rank_one = 2 / ((dims + 1.3) ** 2 + mass)
    rank_mu = min(1 - rank_one, 2 * (mass - 2 + 1 / mass) / ((dims + 2) ** 2 + mass))
    return Rates(weights, mass, (mass + 2) / (dims + mass + 5), rank_one, rank_mu)


@rare
def cost_and_violation(run: Solo, y: np.ndarray) -> tuple[float, float]:
    score = run.evaluate(y)
    if not math.isfinite(score.violation):
        return math.inf, math.inf
    (g, h), total = last_constraints(run), 0.0
    for value in g:
        total += max(value, 0.0)
    for value in h:
        total += abs(value) if abs(value) > equality_tolerance(run) else 0.0
    return score.f, total / max(len(g) + len(h), 1)


@rare
def ranked(costs: np.ndarray, violations: np.ndarray, level: float) -> np.ndarray:
    counted = violations.copy()
    for i in range(len(counted)):
        counted[i] = 0.0 if counted[i] <= level else counted[i]
    return in_order(counted, costs)


@rare
def reflect(run: Solo, y: np.ndarray) -> bool:
    """Returns whether y was outside the box."""
    lower, upper, was_outside = run.lower, run.upper, False
    for d in range(len(y)):
        if not lower[d] <= y[d] <= upper[d]:
            width, was_outside = upper[d] - lower[d], True
            if y[d] < lower[d]:
                y[d] = lower[d] + (lower[d] - y[d]) % width
            else:
                y[d] = upper[d] - (y[d] - upper[d]) % width
            y[d] = y[d] if math.isfinite(y[d]) else lower[d]
    return was_outside


@kernel
def pseudo_inverse(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return factorise(columns, _DAMPING * max(largest_size(columns), 1.0))


@rare
def gradient_step(run: Solo, y: np.ndarray) -> bool:
    """Move y, which must be the last point evaluated. False if no step can be found."""
    (g, h), lower, upper = run.constraints(), run.lower, run.upper
    columns = np.zeros((len(y), len(g) + len(h)))
    for d in range(len(y)):
        here, ahead = y[d], y[d] + _DIFFERENCE
        y[d] = max(ahead if ahead <= upper[d] else here - _DIFFERENCE, lower[d])
        gap = y[d] - here
        run.evaluate(y)
        moved_g, moved_h = last_constraints(run)
        y[d] = here
        if len(moved_g) != len(g) or len(moved_h) != len(h):
            return False
        for j in range(len(g) + len(h) if gap != 0 else 0):
            change = moved_g[j] - g[j] if j < len(g) else moved_h[j - len(g)] - h[j - len(g)]
            columns[d, j] = change / gap
    excess = np.empty(len(g) + len(h))
    for j in range(len(excess)):
        excess[j] = max(g[j], 0.0) if j < len(g) else h[j - len(g)]
    step = least_squares(pseudo_inverse(columns), excess)
    if not math.isfinite(dot(step, step)):
        return False
    add_multiple(y, -1.0, step)
    reflect(run, y)
    return True


@rare
def first_level(violations: np.ndarray, order: np.ndarray) -> float:
    counted, total = math.ceil(0.9 * len(order)), 0.0
    for i in range(counted):
        total += violations[order[i]]
    return total / counted if math.isfinite(total) else 0.0


@kernel
def level_at(first: float, generation: int, control: int) -> float:
    if first == 0 or generation >= control:
        return 0.0
    exponent = max(3.0, (-5 - log(first)) / log(0.05))
    left = exp(exponent * log(1 - generation / control))
    return first if generation <= 1 else float(first * left)


@rare
def adapt(
    columns: np.ndarray, path: np.ndarray, zs: np.ndarray, steps: np.ndarray, rates: Rates
) -> None:
    """Update M, whose columns these are. `zs` and `steps` are the parents', best first."""
    along_path = np.zeros(len(path))
    for j in range(len(path)):
        add_multiple(along_path, path[j], columns[j])
    for j in range(len(path)):
        scale(columns[j], 1 - 0.5 * rates.rank_one - 0.5 * rates.rank_mu)
        add_multiple(columns[j], 0.5 * rates.rank_one * path[j], along_path)
        for i in range(len(zs)):
            add_multiple(columns[j], 0.5 * rates.rank_mu * rates.weights[i] * zs[i, j], steps[i])


@rare
def search(run: Solo, rng: np.random.Generator, settings: Settings) -> None:
    lower, upper, count = run.lower, run.upper, settings.population
    dims, rates = len(lower), rates_for(count, len(lower))
    parents, largest_sigma = len(rates.weights), 0.0
    for d in range(dims):
        largest_sigma = max(largest_sigma, (upper[d] - lower[d]) / 2)
    ys, costs, violations = random_points(run, rng, count), np.empty(count), np.empty(count)
    for i in range(count):
        costs[i], violations[i] = cost_and_violation(run, ys[i])
    first = first_level(violations, ranked(costs, violations, 0.0))
    mean = np.zeros(dims)
    for i in ranked(costs, violations, first)[:parents]:
        add_multiple(mean, 1 / parents, ys[i])

    columns, path, sigma = identity(dims), np.zeros(dims), settings.sigma
    zs, was_moved, generation = np.empty((count, dims)), np.empty(count, np.bool_), 0
    while run.running:
        steps = np.zeros((count, dims))
        for i in range(count):
            y = ys[i]
            for j in range(dims):
                zs[i, j] = rng.standard_normal()
                add_multiple(steps[i], zs[i, j], columns[j])
            assign(y, mean)
            add_multiple(y, sigma, steps[i])
            was_moved[i] = reflect(run, y)
            costs[i], violations[i] = cost_and_violation(run, y)
            if generation % dims == 0 and rng.random() < settings.gradient_rate:
                for _ in range(settings.repairs):
                    if violations[i] == 0 or not (run.running and gradient_step(run, y)):
                        break
                    was_moved[i] = True
                    costs[i], violations[i] = cost_and_violation(run, y)

        level = level_at(first, generation, settings.control_generations)
        best = ranked(costs, violations, level)[:parents]
        inverse = pseudo_inverse(columns)
        for i in best:
            if was_moved[i]:
                for d in range(dims):
                    steps[i, d] = (ys[i, d] - mean[d]) / sigma
                assign(zs[i], least_squares(inverse, steps[i]))
        scale(path, 1 - rates.path)
        pull = math.sqrt(rates.path * (2 - rates.path) * rates.mass)
        for place, i in enumerate(best):
            add_multiple(mean, sigma * rates.weights[place], steps[i])
            add_multiple(path, pull * rates.weights[place], zs[i])
        adapt(columns, path, reordered(zs, best), reordered(steps, best), rates)
        if not largest_size(columns) <= _LARGEST_ENTRY:
            columns, path = identity(dims), np.ones(dims)
        sigma = min(sigma * exp(rates.path / 2 * (dot(path, path) / dims - 1)), largest_sigma)
        generation += 1


OPTIMISER = SoloOptimiser(
    "epsilon-maes",
    "εMAg-ES: matrix adaptation under the ε-level rule, with gradient repair",
    search,
    PARAMETERS,
    effort=40,
    revision=1,
    standing=Standing.ORIGINAL,
    population_for=lambda dims: 4 * dims,
)
