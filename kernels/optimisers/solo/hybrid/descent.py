"""Sequential quadratic programming, from a feasible point to a local optimum.

The curvature comes from BFGS, with Powell's damping. A step is judged by the cost plus a weighted
sum of the constraints' excesses. Before that it is bent back towards the curved constraints, which
costs one evaluation where a new model costs one for each variable.
"""

import math
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.compiling.decorators import rare
from swarmsweep.kernels.optimisers.solo.hybrid.model import (
    Differences,
    Model,
    Point,
    Space,
    excess_of,
    is_better,
    is_finite,
    limits_at,
    linearise,
    stepped,
)
from swarmsweep.kernels.optimisers.solo.hybrid.quadratic import (
    ActiveSet,
    Limits,
    best_step,
    new_active_set,
    pull_back,
    row_times,
    solve_active,
)
from swarmsweep.kernels.optimisers.solo.hybrid.restore import FAINT_DAMPING, LIGHT_DAMPING, restore
from swarmsweep.kernels.optimisers.solo.values import FIRST_CONSTRAINT, VIOLATION, F
from swarmsweep.kernels.simd.dense import add_multiple, dot, identity, scale, times
from swarmsweep.kernels.solo.interface import Solo

_BENDS, _SHORTENINGS = 4, 10
_MOST_GROWTH = 2.0
_HOPE = 10  # times the recent headway that a descent may still be expected to make
_MEMORY = 8  # steps over which headway is judged
_STEPS, _STEPS_PER_VARIABLE = 100, 10  # at most
_MOST_FAILURES, _MOST_SMALL_GAINS = 3, 3  # the small gains must come in a row
_FIRST_REACH = 0.1  # of a step with no curvature to go by, as a share of the ranges
_MARGIN = 2.0  # roundings by which a step keeps inside a constraint
_WEIGHT_PER_MULTIPLIER = 1.5  # above 1, so that no excess pays for itself
_SUFFICIENT_GAIN = 1e-4  # as a share of what was hoped for: Armijo's condition
_SHORTEST, _LONGEST = 0.1, 0.5  # a shortened step, over the one that failed


class Effort(NamedTuple):
    precision: float  # it stops when it expects to gain less than this share of the cost
    to_beat: float  # it gives up when it is on no course to reach this cost
    differences: Differences


class Direction(NamedTuple):
    step: np.ndarray
    limits: Limits
    weights: np.ndarray  # of each constraint's excess


@rare
def _merit(direction: Direction, start: Point, point: Point) -> float:
    if not is_finite(point.values):
        return math.inf
    total = point.values[F]
    for i in range(len(direction.weights)):
        total += direction.weights[i] * excess_of(direction.limits, start, point, i)
    return float(total)


@rare
def _bent_step(
    run: Solo,
    space: Space,
    start: Point,
    model: Model,
    active: ActiveSet,
    direction: Direction,
    length: float,
) -> tuple[Point, float]:
    """The point reached, and its merit. A bend aims at what the model said of the active rows."""
    step = direction.step.copy()
    scale(step, length)
    point = stepped(run, space, start.x, step, active, length == 1)
    merit, count = _merit(direction, start, point), len(direction.weights)
    for _ in range(_BENDS):
        errors, at_stake = np.zeros(active.size[0]), 0.0
        for k in range(len(errors)):
            i = active.members[k]
            if i < count:
                change = point.values[FIRST_CONSTRAINT + i] - start.values[FIRST_CONSTRAINT + i]
                errors[k] = change - length * row_times(model.rows, i, direction.step)
                at_stake += direction.weights[i] * abs(errors[k])
        if not 0.01 * abs(start.values[F] - merit) < at_stake < math.inf:
            break
        solve_active(active, errors)
        pull_back(active, errors, step)
        bent = stepped(run, space, start.x, step, active, length == 1)
        bent_merit = _merit(direction, start, bent)
        if not bent_merit < merit:
            break
        point, merit = bent, bent_merit
    return point, merit


@rare
def _lagrangian_slope(model: Model, multipliers: np.ndarray) -> np.ndarray:
    slope, rows = model.gradient.copy(), model.rows
    for i in range(len(multipliers)):
        for at in range(rows.starts[i], rows.starts[i + 1] if multipliers[i] != 0 else 0):
            slope[rows.columns[at]] += multipliers[i] * rows.entries[at]
    return slope


@rare
def _learn_curvature(
    inverse: np.ndarray, moved: np.ndarray, change: np.ndarray, expected: np.ndarray
) -> None:
    """The slope changed by `change` over the move, where the old curvature had `expected`."""
    found, foreseen = dot(moved, change), dot(moved, expected)
    if foreseen > 0 and found < 0.5 * foreseen:  # BFGS is slow to find that all is flatter
        growth = min(0.5 * foreseen / found, _MOST_GROWTH) if found > 0 else _MOST_GROWTH
        for j in range(len(moved)):
            scale(inverse[j], growth)
        scale(expected, 1 / growth)
        foreseen /= growth
    if found < 0.2 * foreseen:
        share = 0.8 * foreseen / (foreseen - found)
        scale(change, 1 - share)
        add_multiple(change, share, expected)
        found = dot(moved, change)
    pulled = times(inverse, change)
    own = (1 + dot(change, pulled) / found) / found
    if foreseen > 0 and found > 0 and math.isfinite(own):
        for j in range(len(moved)):
            add_multiple(inverse[j], own * moved[j] - pulled[j] / found, moved)
            add_multiple(inverse[j], -moved[j] / found, pulled)


@rare
def _fresh_inverse(gradient: np.ndarray, reach: float) -> np.ndarray:
    """With it, a step that meets no constraint has this length."""
    inverse, size = identity(len(gradient)), math.sqrt(dot(gradient, gradient))
    for j in range(len(gradient)):
        inverse[j, j] = reach / size if size > 1e-150 else reach
    return inverse


@rare
def descend(run: Solo, space: Space, point: Point, effort: Effort) -> Point:
    """The best point on the way. That is feasible if the first is."""
    variables, count = len(space.continuous), len(point.values) - FIRST_CONSTRAINT
    lower, upper, best = run.lower, run.upper, point
    active, weights = new_active_set(count + variables, variables), np.zeros(count)
    for i in range(space.counts.inequalities, count):
        active.sides[i] = 1
    model = linearise(run, space, point, effort.differences)
    inverse, is_fresh = _fresh_inverse(model.gradient, _FIRST_REACH), True
    gains, small_gains, failures = np.full(_MEMORY, math.inf), 0, 0
    for turn in range(_STEPS + _STEPS_PER_VARIABLE * variables):
        limits = limits_at(run, space, point, model, _MARGIN)
        step, multipliers = best_step(active, model.rows, limits, inverse, model.gradient)
        for i in range(count):
            needed = _WEIGHT_PER_MULTIPLIER * abs(multipliers[i])
            weights[i] = max(needed, (weights[i] + needed) / 2)
        direction = Direction(step, limits, weights)
        before = _merit(direction, point, point)
        hoped = before - point.values[F] - dot(model.gradient, step)

        length, trial, after = 1.0, point, math.inf
        for _ in range(_SHORTENINGS if 0 < hoped < math.inf else 0):
            trial, after = _bent_step(run, space, point, model, active, direction, length)
            best = trial if is_better(trial.values, best.values) else best
            if after < before - _SUFFICIENT_GAIN * length * hoped:
                break
            parabola = hoped * length / (2 * (after - before + hoped * length))
            length *= min(parabola, _LONGEST) if parabola > _SHORTEST else _SHORTEST
        if not run.running:
            return best
        if not after < before:
            failures += 1
            if is_fresh or failures > _MOST_FAILURES or 0 <= hoped < effort.precision * abs(before):
                break
            point = restore(run, space, point, LIGHT_DAMPING, scales_apart=True)
            model = linearise(run, space, point, effort.differences)
            inverse, is_fresh = _fresh_inverse(model.gradient, _FIRST_REACH), True
            weights.fill(0.0)
            continue

        gains[turn % _MEMORY] = before - after
        small_gains = small_gains + 1 if before - after < effort.precision * abs(after) else 0
        lately = 0.0
        for gain in gains:
            lately += gain
        moved = np.empty(variables)
        for j, d in enumerate(space.continuous):
            moved[j] = (trial.x[d] - point.x[d]) / (upper[d] - lower[d])
        point = trial
        if small_gains == _MOST_SMALL_GAINS or after - effort.to_beat > _HOPE * lately:
            break
        expected = _lagrangian_slope(model, multipliers)
        model = linearise(run, space, point, effort.differences)
        change = _lagrangian_slope(model, multipliers)
        add_multiple(change, -1.0, expected)
        scale(expected, -length)
        _learn_curvature(inverse, moved, change, expected)
        is_fresh = False

    if point.values[VIOLATION] > 0 and not point.values[F] > best.values[F]:
        point = restore(run, space, point, FAINT_DAMPING, scales_apart=True)
    return point if is_better(point.values, best.values) else best
