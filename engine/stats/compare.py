"""Which of two cells did better, by how much, and how sure that is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from swarmsweep.render.text_table import number
from swarmsweep.stats.cells import Cell, least_scale, ranking_keys
from swarmsweep.stats.significance import rank_sum_p, signed_rank_p
from swarmsweep.stats.ties import are_tied, run_groups

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Comparison:
    """The first cell against the second."""

    paired: bool
    p: float  # NaN if there is no test, since the runs of either are copies
    a12: float  # the chance that a run of the first beats a run of the second; ties count half
    wins: int  # by seed, when paired
    ties: int
    losses: int
    first_leads: bool

    @property
    def win_share(self) -> tuple[float, float]:
        """A 95% interval for the share of seeds that the first wins, with ties as halves."""
        seeds = self.wins + self.ties + self.losses
        share = (self.wins + self.ties / 2) / seeds
        variance = (self.wins + self.ties / 4) / seeds - share**2
        reach = float(stats.norm.ppf(0.975) * np.sqrt(variance / seeds))
        return share - reach, share + reach

    @property
    def magnitude(self) -> str:
        """Vargha and Delaney's words for A12."""
        distance = abs(self.a12 - 0.5)
        sizes = (("negligible", 0.06), ("small", 0.14), ("medium", 0.21))
        return next((word for word, most in sizes if distance < most), "large")


def joint_ranks(cells: Sequence[Cell]) -> list[np.ndarray]:
    """Rank all runs together, 1 being best: feasible ones by cost, then the rest by violation."""
    feasible = np.concatenate([cell.feasible for cell in cells])
    keys, tolerance = np.concatenate([ranking_keys(cell) for cell in cells]), cells[0].tie_tolerance
    groups = run_groups(keys, feasible, tolerance, least_scale(cells[0].problem))
    return np.split(stats.rankdata(groups), np.cumsum([len(cell) for cell in cells])[:-1])


def compare(first: Cell, second: Cell) -> Comparison:
    """Wilcoxon's signed-rank test if the cells share their seeds, otherwise the rank-sum test."""
    a, b = joint_ranks([first, second])
    a12 = float((b.mean() - (len(b) + 1) / 2) / len(a))
    if first.originals or second.originals:
        return Comparison(False, math.nan, a12, 0, 0, 0, a12 > 0.5)
    if not np.array_equal(first.seeds, second.seeds) or first.seeds[0] < 0:  # negative: not known
        return Comparison(False, rank_sum_p(a, b), a12, 0, 0, 0, a12 > 0.5)
    # A pair within the tolerance ties, even if the edge of a group falls between the two.
    scales = np.where(first.feasible, least_scale(first.problem), 0.0)
    close = are_tied(ranking_keys(first), ranking_keys(second), first.tie_tolerance, scales)
    gains = (b - a)[(a != b) & ~(close & (first.feasible == second.feasible))]
    wins = int((gains > 0).sum())
    leads = bool((np.sign(gains) * stats.rankdata(abs(gains))).sum() > 0)
    ties = len(a) - len(gains)
    return Comparison(True, signed_rank_p(gains), a12, wins, ties, len(gains) - wins, leads)


def holm(p_values: Sequence[float], family: int = 0) -> list[float]:
    """Holm's correction for making these tests, out of a `family` that may be larger.

    NaN stands for a test that was not made, and stays NaN.
    """
    p = np.asarray(p_values, float)
    made = int((~np.isnan(p)).sum())
    order = np.argsort(p)[:made]
    adjusted = np.full(len(p), np.nan)
    adjusted[order] = np.minimum(
        1, np.maximum.accumulate(p[order] * (max(family, made) - np.arange(made)))
    )
    return adjusted.tolist()


def p_text(p: float) -> str:
    return "<1e-300" if p < 1e-300 else number(p, 2)
