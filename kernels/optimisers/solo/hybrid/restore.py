"""Move a point into the feasible region, by Levenberg and Marquardt's method within the bounds."""

import math

import numpy as np

from swarmsweep.kernels.compiling.decorators import rare
from swarmsweep.kernels.optimisers.solo.hybrid.model import (
    FORWARD,
    Point,
    Space,
    excess_of,
    is_finite,
    limits_at,
    linearise,
    stepped,
)
from swarmsweep.kernels.optimisers.solo.hybrid.quadratic import Limits, best_step, new_active_set
from swarmsweep.kernels.optimisers.solo.values import VIOLATION
from swarmsweep.kernels.simd.dense import identity, scale
from swarmsweep.kernels.solo.interface import Solo

_MOST_STEPS = 200
_PATIENCE = 12  # steps in which the violation must fall by a quarter
_LEAST_DAMPING, _MOST_DAMPING = 1e-16, 1e6
LIGHT_DAMPING, FAINT_DAMPING = 1e-6, 1e-10  # to start with, near the region and at its very edge


@rare
def _squared_excess(limits: Limits, start: Point, point: Point, scales: np.ndarray) -> float:
    if not is_finite(point.values):
        return math.inf
    total = 0.0
    for i in range(len(scales)):
        total += (excess_of(limits, start, point, i) / scales[i]) ** 2 if scales[i] > 0 else 0.0
    return total


@rare
def restore(run: Solo, space: Space, point: Point, damping: float, scales_apart: bool) -> Point:
    """Stops at a feasible point, or where it makes no headway.

    With `scales_apart` each constraint is measured by its own gradient, and otherwise all alike.
    """
    variables, count = len(space.continuous), space.counts.inequalities + space.counts.equalities
    active = new_active_set(count + variables, variables)
    unit, level = identity(variables), np.zeros(variables)
    scales, margin, mark, waited = np.zeros(count), 2.0, math.inf, 0
    for _ in range(_MOST_STEPS):
        violation = point.values[VIOLATION]
        mark, waited = (violation, 0) if violation < 0.75 * mark else (mark, waited + 1)
        if violation == 0 or waited > _PATIENCE or not (run.running and is_finite(point.values)):
            break
        model = linearise(run, space, point, FORWARD)
        limits, mean_size = limits_at(run, space, point, model, margin), 0.0
        for i in range(count):
            mean_size += model.rows.sizes[i] / count
        for i in range(count):
            scales[i] = max(scales[i] / 2, model.rows.sizes[i]) if scales_apart else mean_size
        before = _squared_excess(limits, point, point, scales)
        if before < 1e-24:  # only rounding is left, so aim further inside
            margin, damping = 4 * margin, _LEAST_DAMPING
        while run.running:
            for i in range(count):
                limits.softness[i] = damping * scales[i] ** 2
            step, _ = best_step(active, model.rows, limits, unit, level)
            trial = stepped(run, space, point.x, step, active, is_whole_step=True)
            after = _squared_excess(limits, point, trial, scales)
            if after == math.inf:  # many a formula fails only on a bound
                scale(step, 0.9)
                trial = stepped(run, space, point.x, step, active, is_whole_step=False)
                after = _squared_excess(limits, point, trial, scales)
            if after < before or trial.values[VIOLATION] == 0:
                easing = 30 if after < 0.1 * before else 4
                point, damping = trial, max(damping / easing, _LEAST_DAMPING)
                break
            if before < 1e-24:
                break
            damping = max(8 * damping, 1e-10)
            if damping > _MOST_DAMPING:
                return point
    return point
