"""A problem's variables: continuous, stepped, or taken from a list."""

import bisect
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from swarmsweep.kernels.state.grids import GRID_HEAD
from swarmsweep.kernels.tracing.ranges import Domain
from swarmsweep.kernels.tracing.state import MOST_WAYS


@dataclass(frozen=True)
class Variable:
    """Steps count from the lower bound, except that a step of 1 means whole numbers."""

    name: str
    lower: float
    upper: float
    step: float = 0.0
    values: tuple[float, ...] = ()  # sorted
    rounded: bool = False  # any value is allowed, and the formula rounds it to a whole number

    @functools.cached_property
    def ladder(self) -> tuple[float, float, float, int]:
        """(first, step, scale, count) as in kernels/state/grids.py.

        Scaling to whole numbers makes three steps of 0.1 give 0.3, not 0.30000000000000004.
        """
        first = Fraction(math.ceil(self.lower) if self.step == 1 else repr(self.lower))
        step, upper = Fraction(repr(self.step)), Fraction(repr(self.upper))
        rounding = 0 if self.step == 1 else Fraction(1, 10**9)
        count = math.floor((upper - first) / step + rounding) + 1
        scale = math.lcm(first.denominator, step.denominator)
        if scale > 2**53 or scale * max(abs(first), abs(upper)) > 2**53:
            scale = 1
        return float(first * scale), float(step * scale), float(scale), count

    def nearest(self, value: float) -> float:
        """The allowed value that is nearest to `value`."""
        value = min(max(value, self.lower), self.upper)
        if self.values:
            at = bisect.bisect(self.values, value)
            return min(
                self.values[max(at - 1, 0) : at + 1], key=lambda allowed: abs(allowed - value)
            )
        if self.step:
            first, step, scale, count = self.ladder
            k = min(max(math.floor((value * scale - first) / step + 0.5), 0), count - 1)
            return min(max((first + k * step) / scale, self.lower), self.upper)
        return value

    @property
    def domain(self) -> Domain:
        """What the tracer may assume of it."""
        values = self.values
        if self.step and self.ladder[3] <= MOST_WAYS:
            first, step, scale, count = self.ladder
            values = tuple(self.nearest((first + k * step) / scale) for k in range(count))
        return Domain(self.lower, self.upper, values)

    def miss(self, value: float) -> float:
        """How far `value` is from anything that this variable can be."""
        if not math.isfinite(value):
            return math.inf
        distance = abs(value - self.nearest(value))
        inexact_step = self.step % 1 and self.lower <= value <= self.upper
        return 0.0 if inexact_step and distance <= 4 * math.ulp(value) else distance


def sample(variables: Sequence[Variable], count: int, with_edges: bool = False) -> np.ndarray:
    """The same allowed points every time.

    With edges, every other point has its variables at their bounds, their middles or anywhere.
    """
    lower, upper = np.array([(variable.lower, variable.upper) for variable in variables], float).T
    rng = np.random.Generator(np.random.SFC64(0))
    shares = rng.random((count, len(variables)))
    if with_edges:
        edges = rng.choice([0, 1, 0.5, np.nan], shares[1::2].shape)
        edges[:3] = [[0], [1], [0.5]]
        shares[1::2] = np.where(np.isnan(edges), shares[1::2], edges)
    points = np.clip(lower + shares * (upper - lower), lower, upper)
    for d, variable in enumerate(variables):
        if variable.step or variable.values:
            points[:, d] = list(map(variable.nearest, points[:, d].tolist()))
    return points


def box(**bounds: tuple[float, float]) -> tuple[Variable, ...]:
    return tuple(Variable(name, float(low), float(high)) for name, (low, high) in bounds.items())


def numbered(*bounds: tuple[float, float]) -> tuple[Variable, ...]:
    return box(**{f"x{i}": pair for i, pair in enumerate(bounds, 1)})


def stepped(variables: Sequence[Variable], **steps: float) -> tuple[Variable, ...]:
    return tuple(
        replace(variable, step=float(steps.get(variable.name, 0))) for variable in variables
    )


def encode_grid(variables: Sequence[Variable]) -> np.ndarray:
    """What kernels/state/grids.py reads. A variable that its formula rounds has whole steps."""
    heads: list[float] = []
    listed: list[float] = []
    for variable in variables:
        if variable.step or variable.rounded:
            heads += replace(variable, step=variable.step or 1.0).ladder
        else:
            heads += (GRID_HEAD * len(variables) + len(listed), 0, 1, len(variable.values))
            listed += variable.values
    return np.array(heads + listed, float)
