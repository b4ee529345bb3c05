"""Hold a problem's `best_f` and `best_x` to its function. Success is measured against `best_f`."""

from collections.abc import Callable

import numpy as np

from swarmsweep.kernels.problem.bridge import PointValues
from swarmsweep.own.code.files import describe_error
from swarmsweep.problems.definition import SUCCESS_TOLERANCE, Definition

_ROUNDING = 1e-4  # relative; a printed point is seldom surer than this

Evaluate = Callable[[np.ndarray], PointValues | Exception]


def fault_of_best(problem: Definition, evaluate: Evaluate, may_call_again: bool) -> str | None:
    """What is amiss, in words. Without `may_call_again`, only best_x itself is evaluated."""
    if problem.best_x is None:
        return None
    x, lead = problem.checked(problem.best_x), f"In problem {problem.id},"
    for variable, value in zip(problem.variables, x.tolist(), strict=True):
        if not variable.miss(value) <= _ROUNDING * abs(value):
            return f"{lead} best_x has {variable.name} = {value:.12g}, which is not allowed."
    if isinstance(values := evaluate(x), Exception):
        return f"{lead} the function fails at best_x: {describe_error(values)}."
    if (best := problem.best_f) is not None:
        slack = SUCCESS_TOLERANCE * (abs(best) or 1)
        if not abs(values[0] - best) <= slack:
            return (
                f"{lead} best_f is {best:.12g}, but the cost at best_x is {values[0]:.12g}. "
                "Success is measured against best_f, so check both, and the function."
            )
    excess = _excess(problem, values)
    if may_call_again and not (excess <= 0).all():
        beyond = ~(excess <= _from_rounding(problem, evaluate, x, excess))
        if beyond.any():
            return (
                f"{lead} best_x violates constraint {beyond.argmax() + 1} by "
                f"{excess[beyond.argmax()]:.3g}, which is more than rounding explains. Check the "
                "point, and that a constraint is met when g <= 0."
            )
    return None


def _excess(problem: Definition, values: PointValues) -> np.ndarray:
    _, g, h = values
    return np.concatenate([g, np.abs(h) - problem.equality_tolerance])


def _from_rounding(
    problem: Definition, evaluate: Evaluate, x: np.ndarray, excess: np.ndarray
) -> np.ndarray:
    """How far the rounding of x could have moved each constraint."""
    total = np.zeros(len(excess))
    for place, variable in enumerate(problem.variables):
        if variable.step or variable.values:
            continue
        moved, step = x.copy(), _ROUNDING * max(abs(x[place]), _ROUNDING)
        moved[place] += step if x[place] + step <= variable.upper else -step
        values = evaluate(moved)
        if not isinstance(values, Exception) and len(now := _excess(problem, values)) == len(total):
            with np.errstate(invalid="ignore"):
                total += np.nan_to_num(abs(now - excess))
    return total
