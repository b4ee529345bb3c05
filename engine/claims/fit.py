"""Does a printed point, with its printed cost, fit a version of a problem?

The digits stand for a box of points. The claim fails only if no point in that box is allowed, meets
the constraints and has a cost that rounds as printed. The box is sampled, then searched locally.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from swarmsweep.claims.printed import Printed
from swarmsweep.problems.definition import Definition
from swarmsweep.problems.variables import Variable
from swarmsweep.render.text_table import number

_ROUND_OFF = 1e-11  # relative: the authors' arithmetic is not ours to the last bit
_SAMPLES = 64
# Misses, as shares of a condition's range over the box, that the search itself could explain.
_SEARCH_ERROR, _CLEAR_MISS = 1e-3, 0.02
_RUGGED_MISS = 2.0  # the same where two searches end apart, as among steps or many optima


class Failure(NamedTuple):
    kind: str  # variables, bound, grid, cost or constraint
    text: str


def below_optimum(problem: Definition, cost: Printed) -> bool:
    least = problem.least_known_f
    return (
        least is not None and problem.has_feasible_best and cost.high < least - 1e-10 * abs(least)
    )


def optimum_text(problem: Definition, beside: Printed) -> str:
    return (
        f"the {'proven optimum' if problem.proven else 'best known cost'} "
        f"{number(problem.least_known_f, _digits_beside(beside, 10))}"
    )


def _digits_beside(printed: Printed, least: int) -> int:
    """Enough to show that a value differs from the printed one."""
    return min(max(least, printed.digits + 1), 17)


def check_claim(
    problem: Definition, x: Sequence[Printed] | None, f: Printed | None
) -> list[Failure]:
    """What fails; nothing if the claim fits."""
    if x is None:
        if f is None or not below_optimum(problem, f):
            return []
        return [Failure("cost", f"the cost {f} is below {optimum_text(problem, f)}")]
    if len(x) != len(problem.names):
        return [Failure("variables", f"it has {len(problem.names)} variables, not {len(x)}")]
    failures: list[Failure] = []
    ends = [_allowed(*pair, failures) for pair in zip(problem.variables, x, strict=True)]
    low, high = np.array(ends).T
    conditions = _Conditions(problem, low, high, f)
    failures += conditions.separate_failures(np.array([number.value for number in x]))
    return failures or conditions.joint_failure()


def _allowed(variable: Variable, value: Printed, failures: list[Failure]) -> tuple[float, float]:
    """The part of a rounding interval that the variable can take, or all of it if there is none."""
    spare = _ROUND_OFF * abs(value.value)
    printed = value.low - spare, value.high + spare
    low, high = max(printed[0], variable.lower), min(printed[1], variable.upper)
    if low > high:
        bounds = f"[{number(variable.lower)}, {number(variable.upper)}]"
        failures.append(
            Failure("bound", f"{variable.name} = {value} is outside the bounds {bounds}")
        )
        return printed
    if variable.step:
        first, step = variable.nearest(variable.lower), variable.step
        low = first + step * math.ceil((low - first) / step)
        high = first + step * math.floor((high - first) / step)
        if low > high:
            failures.append(
                Failure("grid", f"{variable.name} = {value} is off the grid of {step:g}")
            )
            return printed
    return low, high


class _Conditions:
    """Everything that must be 0 or less, as a function on the box scaled to [0, 1]."""

    def __init__(
        self, problem: Definition, low: np.ndarray, high: np.ndarray, f: Printed | None
    ) -> None:
        self._problem, self._low, self._high, self._f = problem, low, high, f
        self._is_beyond_search = False
        rng, shape = np.random.default_rng(0), (_SAMPLES, len(low))
        self._points = np.vstack(
            [np.full(len(low), 0.5), rng.random(shape), rng.integers(0, 2, shape)]
        )
        self._samples = np.array([self._at(point) for point in self._points])
        finite = np.ma.masked_where(abs(self._samples) >= 1e100, self._samples)
        self._scale = np.maximum(finite.ptp(axis=0).filled(1), 1e-12)
        _, g, h = problem.values(low)
        equalities = [f"h{j}" for j in range(1, len(h) + 1)]
        inequalities = [f"g{j}" for j in range(1, len(g) + 1)]
        self._names = inequalities + equalities * 2 + (["cost", "cost"] if f else [])

    def _at(self, unit: np.ndarray) -> np.ndarray:
        cost, g, h = self._problem.values(
            self._low + np.clip(unit, 0, 1) * (self._high - self._low)
        )
        tolerance = self._problem.equality_tolerance
        terms = [*g, *(h - tolerance), *(-h - tolerance)]
        if self._f:
            spare = _ROUND_OFF * abs(self._f.value)
            terms += [self._f.low - spare - cost, cost - self._f.high - spare]
        return np.clip(np.nan_to_num(np.array(terms, float), nan=1e100), -1e100, 1e100)

    def _least(self, j: int) -> float:
        column = self._samples[:, j]
        if column.min() <= 0:
            return float(column.min())
        ends = []
        for start in self._points[np.argsort(column)[[0, len(column) // 2]]]:
            found = minimize(
                lambda u: self._at(u)[j] / self._scale[j],
                start,
                bounds=[(0, 1)] * len(start),
                options={"eps": 1e-4},
            )
            ends.append(self._at(found.x)[j])
        least = float(min(column.min(), *ends))
        is_rugged = abs(ends[0] - ends[1]) > _CLEAR_MISS * self._scale[j]
        if is_rugged and 0 < least <= _RUGGED_MISS * self._scale[j]:
            self._is_beyond_search = True
            return 0.0
        return least

    def separate_failures(self, printed: np.ndarray) -> list[Failure]:
        failures = []
        for j, name in enumerate(self._names):
            if (excess := self._least(j)) <= _SEARCH_ERROR * self._scale[j]:
                continue
            if name == "cost" and self._f:
                cost = number(self._problem.values(printed)[0], _digits_beside(self._f, 8))
                failures.append(Failure("cost", f"the cost there is {cost}, not {self._f}"))
            else:
                amount = f"by at least {excess:.3g}" if excess < 1e100 else "without limit"
                failures.append(Failure("constraint", f"constraint {name} is violated {amount}"))
        return list(dict.fromkeys(failures))

    def joint_failure(self) -> list[Failure]:
        """Each condition can be met somewhere in the box. Can all be met at once?"""
        worst = (self._samples / self._scale).max(axis=1, initial=0)
        if worst.min() <= _CLEAR_MISS or self._is_beyond_search:
            return []
        dims, outcomes = len(self._low), []
        for start in np.argsort(worst)[:4]:
            found = minimize(
                lambda z: z[-1],
                np.r_[self._points[start], worst[start]],
                method="SLSQP",
                bounds=[(0, 1)] * dims + [(0, None)],
                constraints={
                    "type": "ineq",
                    "fun": lambda z: z[-1] - self._at(z[:-1]) / self._scale,
                },
                options={"eps": 1e-4},
            )
            misses = self._at(found.x[:-1]) / self._scale
            if not found.success or misses.max() <= _CLEAR_MISS:
                return []
            outcomes.append(misses)
        misses = min(outcomes, key=max)
        names = dict.fromkeys(
            n for n, m in zip(self._names, misses, strict=True) if m > 0.9 * max(misses)
        )
        text = " and ".join("the cost" if n == "cost" else f"constraint {n}" for n in names)
        kind = "cost" if "cost" in names else "constraint"
        return [Failure(kind, f"{text} cannot hold together at any point with these digits")]
