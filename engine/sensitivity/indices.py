"""First-order and total indices, with the seeds' noise taken out.

y has a row per seed and a column per setting. Every variance here is a quadratic form Q of the
settings' means, and noise inflates it. With S seeds,

    (S Q(mean of rows) - mean of Q(row)) / (S - 1)

keeps only the products between different seeds, which noise does not bias. Indices are shares of
the variance between the settings' means, of which the noise is one part.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import stats

MOST_NOISE = 1 / 3  # of the variance, for indices that can be told from it
_RESAMPLES = 300
_SMALLEST_SHOWN = 0.0005
_MOST_GROUPS = 16  # of seeds; more cost time and change little
Forms = Callable[[np.ndarray], np.ndarray]  # rows of y to rows of (variance, firsts, totals)


@dataclass(frozen=True)
class Indices:
    """Each array has rows (estimate, low, high), with a 95% interval.

    An interval is NaN if the study could not measure it.
    """

    first: np.ndarray
    total: np.ndarray
    seeds: int
    noise: float | None = None  # of the variance between settings' means; None with one seed
    least_noise: float | None = None  # the low end of its interval
    noise_in_one_run: float | None = None

    @property
    def is_clear(self) -> bool:
        return self.noise is not None and self.noise <= MOST_NOISE

    def seeds_needed(self, noise: float) -> float:
        """For this share of noise to fall to MOST_NOISE. The noise falls as 1 / seeds."""
        if noise >= 1:
            return math.inf
        return self.seeds * (noise / (1 - noise)) / (MOST_NOISE / (1 - MOST_NOISE))


def _shares(forms: Forms, y: np.ndarray) -> np.ndarray:
    """The noise's share, then the firsts and the totals."""
    values = forms(np.vstack([y.mean(axis=0), y]))
    observed, seeds = values[0], len(y)
    clean = (seeds * observed - values[1:].mean(axis=0)) / (seeds - 1) if seeds > 1 else observed
    with np.errstate(all="ignore"):
        return np.r_[observed[0] - clean[0], clean[1:]] / observed[0]


def _grouped(y: np.ndarray) -> np.ndarray:
    """Means over equal groups of seeds."""
    groups = next(g for g in range(min(len(y), _MOST_GROUPS), 0, -1) if len(y) % g == 0)
    return y if groups < 4 else y.reshape(groups, -1, y.shape[1]).mean(axis=1)


def _reach_over_seeds(forms: Forms, grouped: np.ndarray) -> np.ndarray | None:
    """Half of the jackknife's interval for each share. It takes three seeds."""
    if (count := len(grouped)) < 3:
        return None
    without = np.array([_shares(forms, np.delete(grouped, i, axis=0)) for i in range(count)])
    return stats.t.ppf(0.975, count - 1) * np.sqrt((count - 1) * without.var(axis=0))


def _indices(y: np.ndarray, estimate: np.ndarray, below: np.ndarray, above: np.ndarray) -> Indices:
    """An estimate outside 0 to 1 is moved to the nearer end, and its interval moves with it."""
    estimate = np.clip(estimate, 0, 1)
    shares = np.clip([estimate, estimate - below, estimate + above], 0, 1)
    noise, least_noise = shares[:2, 0].tolist()
    if len(y) == 1 or noise > MOST_NOISE:  # then a share that seems to be nothing may be hidden
        shares[1:, shares[2] < _SMALLEST_SHOWN] = np.nan
    first, total = np.split(shares[:, 1:], 2, axis=1)
    if len(y) == 1:
        return Indices(first, total, seeds=1)
    within = y.var(axis=0, ddof=1).mean()
    in_one_run = float(within / (within + (1 - noise) * y.mean(axis=0).var()))
    return Indices(first, total, len(y), noise, least_noise, in_one_run)


def sobol_indices(y: np.ndarray, factors: int) -> Indices:
    """Saltelli's estimators, from SciPy.

    Other rows of the design would give other indices, and so would other seeds. An interval joins
    the bootstrap's over rows with the jackknife's over seeds.
    """

    def forms(rows: np.ndarray) -> np.ndarray:
        a, b, *mixed = np.split(rows, factors + 2, axis=1)
        variance = np.hstack([a, b]).var(axis=1)
        blocks = {"f_A": a.copy(), "f_B": b.copy(), "f_AB": np.array(mixed)}
        with np.errstate(all="ignore"):
            found = stats.sobol_indices(func=blocks, n=a.shape[1])
        shares = [
            np.reshape(index, (len(rows), factors))
            for index in (found.first_order, found.total_order)
        ]
        return np.hstack([np.ones((len(rows), 1)), *shares]) * variance[:, None]

    grouped, rng = _grouped(y), np.random.default_rng(0)
    blocks = grouped.reshape(len(grouped), factors + 2, -1)
    picks = rng.integers(0, blocks.shape[2], (_RESAMPLES, blocks.shape[2]))
    again = np.array([_shares(forms, blocks[:, :, pick].reshape(grouped.shape)) for pick in picks])
    again = again[np.isfinite(again).all(axis=1)]
    estimate = _shares(forms, grouped)
    if not len(again):
        return _indices(y, estimate, *np.full((2, len(estimate)), np.nan))
    low, middle, high = np.quantile(again, (0.025, 0.5, 0.975), axis=0)
    over_seeds = _reach_over_seeds(forms, grouped)
    reaches = np.hypot([middle - low, high - middle], 0 if over_seeds is None else over_seeds)
    return _indices(y, estimate, *reaches)


def grid_indices(y: np.ndarray, shape: tuple[int, ...]) -> Indices:
    """The exact decomposition of a full grid. Intervals are the jackknife's, over seeds."""
    axes = tuple(range(1, len(shape) + 1))

    def forms(rows: np.ndarray) -> np.ndarray:
        grid = rows.reshape(len(rows), *shape)
        firsts = [grid.mean(axis=tuple(a for a in axes if a != axis)).var(axis=1) for axis in axes]
        totals = [grid.var(axis=axis, keepdims=True).mean(axis=axes) for axis in axes]
        return np.column_stack([rows.var(axis=1), *firsts, *totals])

    grouped = _grouped(y)
    estimate, reach = _shares(forms, grouped), _reach_over_seeds(forms, grouped)
    if reach is None:
        reach = np.full(len(estimate), np.nan)
    return _indices(y, estimate, reach, reach)
