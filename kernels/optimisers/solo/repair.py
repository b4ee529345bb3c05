"""The gradient repair of Takahama and Sakai (2006): a Newton step towards the feasible region.

    x = x - pinv(∇C(x)) C(x)

C lists the violated inequalities and all equalities. Its gradient is by forward differences, each
of which counts against the budget.
"""

import math

import numpy as np

from swarmsweep.kernels.compiling.decorators import rare
from swarmsweep.kernels.solo.interface import Solo

_DIFFERENCE = 1e-8  # of a variable's range
_DAMPING = 1e-13


@rare
def least_step(jacobian: np.ndarray, residual: np.ndarray) -> np.ndarray:
    """The shortest step s with jacobian s = residual. Both arguments are overwritten."""
    rows, dims = jacobian.shape
    for i in range(rows):
        squares = 0.0
        for d in range(dims):
            squares += jacobian[i, d] ** 2
        scale = 1 / math.sqrt(squares) if squares > 0 else 0.0
        for d in range(dims):
            jacobian[i, d] *= scale
        residual[i] *= scale
    factor = np.zeros((rows, rows))  # Cholesky's, of J Jᵀ + damping
    for i in range(rows):
        for j in range(i + 1):
            total = 0.0
            for d in range(dims):
                total += jacobian[i, d] * jacobian[j, d]
            for k in range(j):
                total -= factor[i, k] * factor[j, k]
            factor[i, j] = math.sqrt(max(total, 0.0) + _DAMPING) if i == j else total / factor[j, j]
        for k in range(i):
            residual[i] -= factor[i, k] * residual[k]
        residual[i] /= factor[i, i]
    step = np.zeros(dims)
    for i in range(rows - 1, -1, -1):
        for k in range(i + 1, rows):
            residual[i] -= factor[k, i] * residual[k]
        residual[i] /= factor[i, i]
        for d in range(dims):
            step[d] += jacobian[i, d] * residual[i]
    return step


@rare
def _stacked(g: np.ndarray, active: list[int], h: np.ndarray) -> np.ndarray:
    values = np.empty(len(active) + len(h))
    for row in range(len(values)):
        values[row] = g[active[row]] if row < len(active) else h[row - len(active)]
    return values


@rare
def newton_step(run: Solo, x: np.ndarray) -> bool:
    """Move x, which must be the last point evaluated. False if no step can be found."""
    lower, upper = run.lower, run.upper
    g, h = run.constraints()
    active = [j for j in range(len(g)) if g[j] > 0]
    jacobian, residual = np.zeros((len(active) + len(h), len(x))), _stacked(g, active, h)
    for d in range(len(x)):
        here, gap = x[d], _DIFFERENCE * (upper[d] - lower[d])
        x[d] = here + gap if here + gap <= upper[d] else here - gap
        gap = x[d] - here
        if gap != 0:
            run.evaluate(x)
            moved_g, moved_h = run.constraints()
            x[d] = here
            if len(moved_g) != len(g) or len(moved_h) != len(h):
                return False
            for row, value in enumerate(_stacked(moved_g, active, moved_h)):
                jacobian[row, d] = (value - residual[row]) / gap
    step = least_step(jacobian, residual)
    if not math.isfinite(np.sum(step)):
        return False
    for d in range(len(x)):
        x[d] = min(max(x[d] - step[d], lower[d]), upper[d])
    return True
