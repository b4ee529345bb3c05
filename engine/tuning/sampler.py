"""Where a tuning looks next: first everywhere, and then around the last round's best settings.

A point has a coordinate from 0 to 1 for each varied parameter. A new one starts from one of the
best points, moves part of the way to their mean, and takes a normal step. The steps have the
covariance of the best points, so they follow a ridge such as that between inertia and the pulls.
"""

import math

import numpy as np
from scipy.stats import qmc

from swarmsweep.kernels.declare.parameters import Value
from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.sensitivity.design import Factor
from swarmsweep.sweep.study import Method

Setting = dict[str, Value]
_KEPT_OF_PARENT = 0.6  # of its distance from the mean; the step makes up the rest of the variance
_MOST_SWITCHING = 0.3  # the chance that a listed value is drawn afresh, in the second round
_LEAST_STEP = 0.005
_FEWEST_SHAPES = 4  # in a round, even if blocks of lanes are then part empty


class Sampler:
    def __init__(self, method: Method, factors: list[Factor], seed: int) -> None:
        self._method, self._factors = method, factors
        self._rng = np.random.Generator(np.random.SFC64(seed))
        self._is_range = np.array([factor.is_range for factor in factors])
        per_lane = {p.name for p in method.algorithm.parameters if p.per_lane}
        in_lanes = not method.algorithm.optimiser.solo
        self._shapes_loops = np.array([in_lanes and f.name not in per_lane for f in factors])
        self.needs_groups = bool(self._shapes_loops.any())
        self._best = np.empty((0, len(factors)))
        self._weights = np.empty(0)
        self._mean, self._covariance = np.full(len(factors), 0.5), np.eye(len(factors)) / 12

    def draw(self, count: int, progress: float) -> np.ndarray:
        """About so many points. `progress` runs from 0 to 1 over the rounds.

        Only settings with the same whole numbers and choices can share a block of lanes, so the
        points come in groups that agree on those.
        """
        group = 1
        while self.needs_groups and group < LANES and 2 * group * _FEWEST_SHAPES <= count:
            group *= 2
        groups = count // group
        if len(self._best):
            parents = self._rng.choice(self._best, groups, p=self._weights).repeat(group, axis=0)
            points = self._children(parents, _MOST_SWITCHING * (1 - progress))
            shapes = points[::group]
        else:
            design = qmc.LatinHypercube(len(self._factors), rng=self._rng)
            points, shapes = design.random(groups * group), design.random(groups)
        return np.where(self._shapes_loops, shapes.repeat(group, axis=0), points)

    def _children(self, parents: np.ndarray, switching: float) -> np.ndarray:
        root = np.linalg.cholesky(self._covariance + _LEAST_STEP**2 * np.eye(len(self._mean)))
        steps = math.sqrt(1 - _KEPT_OF_PARENT**2) * self._rng.normal(size=parents.shape) @ root.T
        moved = np.clip(self._mean + _KEPT_OF_PARENT * (parents - self._mean) + steps, 0, 1)
        switches = self._rng.random(parents.shape) < switching
        listed = np.where(switches, self._rng.random(parents.shape), parents)
        return np.where(self._is_range, moved, listed)

    def learn(self, best: np.ndarray) -> None:
        """From a round's best points, with the very best first."""
        weights = np.log(len(best) + 0.5) - np.log(np.arange(1, len(best) + 1))
        self._best, self._weights = best, weights / weights.sum()
        # From the old mean, as in CMA-ES, so that steps stay long in a direction of travel.
        shifts = best - self._mean
        effective = 1 / (self._weights**2).sum()
        rate = effective / (effective + len(self._mean))
        self._covariance += rate * ((self._weights * shifts.T) @ shifts - self._covariance)
        self._mean = self._weights @ best

    def centres(self) -> np.ndarray:
        """The mean of each set of best points with the same listed values.

        Luck plays a part in which points are best, and less in where their mean is.
        """
        kinds: dict[tuple[Value, ...], list[int]] = {}
        for place, setting in enumerate(self.settings(self._best)):
            listed = tuple(setting[f.name] for f in self._factors if not f.is_range)
            kinds.setdefault(listed, []).append(place)
        return np.array(
            [np.average(self._best[at], axis=0, weights=self._weights[at]) for at in kinds.values()]
        )

    def settings(self, points: np.ndarray) -> list[Setting]:
        columns = (_values(f, shares) for f, shares in zip(self._factors, points.T, strict=True))
        names = [factor.name for factor in self._factors]
        rows = zip(*columns, strict=True)
        return [self._method.setting(dict(zip(names, row, strict=True))) for row in rows]

    def defaults(self) -> list[Setting]:
        """The default setting, if it is within the ranges."""
        usual = {factor.name: self._method.defaults[factor.name] for factor in self._factors}
        is_within = all(factor.includes(usual[factor.name]) for factor in self._factors)
        return [self._method.setting(usual)] if is_within else []


def _values(factor: Factor, shares: np.ndarray) -> list[Value]:
    """Real ones are rounded to about a thousandth of the range, so that they are easy to quote."""
    values = factor.at(np.minimum(shares, np.nextafter(1, 0)))
    low, high = factor.values[0], factor.values[-1]
    if not factor.is_range or isinstance(low, int):
        return values

    def rounded(value: float) -> float:
        span = value * math.log(high / low) if factor.log else high - low
        return min(max(round(value, math.ceil(2.5 - math.log10(span))) + 0.0, low), high)

    return [rounded(float(value)) for value in values]
