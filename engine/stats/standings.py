"""Who leads on each problem, and how sure that is."""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from swarmsweep.stats.cells import Cell
from swarmsweep.stats.compare import SIGNIFICANCE, Comparison, compare, holm, joint_ranks
from swarmsweep.stats.significance import friedman_p, kruskal_p
from swarmsweep.store.manifest import ProblemRecord

MOST_COMPARED = 20  # on one problem; the correction still counts every pair


@dataclass(frozen=True)
class Duel:
    first: Cell  # the one with the better mean rank
    second: Cell
    comparison: Comparison
    p: float  # after Holm's correction

    @property
    def is_tested(self) -> bool:
        return not math.isnan(self.p)

    @property
    def winner(self) -> Cell | None:
        if not self.p < SIGNIFICANCE:
            return None
        return self.first if self.comparison.first_leads else self.second


@dataclass(frozen=True)
class Contest:
    """The cells of one problem, compared."""

    problem: ProblemRecord
    cells: list[Cell]  # best first
    places: dict[str, float]  # by label; ties share a place
    duels: list[Duel]

    @property
    def has_copies(self) -> bool:
        """If so, no cell can be shown to beat all the others."""
        return any(cell.originals for cell in self.cells)

    @property
    def leaders(self) -> list[Cell]:
        """The first, and all that it does not beat."""
        top = self.cells[0]
        return [top, *(d.second for d in self.duels if d.first is top and d.winner is not top)]

    @property
    def winner(self) -> Cell | None:
        """The first, if it beats all the others."""
        is_alone = self.duels and len(self.leaders) == 1 and not self.has_copies
        return self.cells[0] if is_alone else None

    @property
    def deciding(self) -> Duel | None:
        """The first against the second."""
        return self.duels[0] if self.duels else None


def standings(cells: list[Cell]) -> list[Contest]:
    """A difference must pass twice: as one problem of many, and as one pair of many on it.

    Holm's correction over every pair on every problem at once would leave 25 runs no power.
    """
    by_problem = defaultdict(list)
    for cell in cells:
        by_problem[cell.problem.id].append(cell)
    drafts = [_draft(group) for group in by_problem.values()]
    results = []
    for (contest, _), gate in zip(drafts, holm([p for _, p in drafts]), strict=True):
        duels = [replace(d, p=max(d.p, gate)) if d.is_tested else d for d in contest.duels]
        results.append(replace(contest, duels=duels))
    return results


def _draft(group: list[Cell]) -> tuple[Contest, float]:
    """One problem by itself, and the p-value that anything differs on it, or NaN."""
    ranks = joint_ranks(group)
    means = [float(rank.mean()) for rank in ranks]
    ordered = [group[i] for i in np.argsort(means, kind="stable")]
    places = dict(zip((c.label for c in group), stats.rankdata(means).tolist(), strict=True))
    tests = [(a, b, compare(a, b)) for a, b in itertools.combinations(ordered[:MOST_COMPARED], 2)]
    independent = [cell for cell in group if not cell.originals]
    adjusted = holm([found.p for *_, found in tests], math.comb(len(independent), 2))
    duels = [Duel(*test, p) for test, p in zip(tests, adjusted, strict=True)]
    tested = [duel for duel in duels if duel.is_tested]
    anything = min((duel.p for duel in tested), default=math.nan)
    if len(independent) > 2 and anything < 1:
        ranks = ranks if len(independent) == len(group) else joint_ranks(independent)
        paired = all(d.comparison.paired for d in tested) and len(set(map(len, independent))) == 1
        anything = friedman_p(np.column_stack(ranks)) if paired else kruskal_p(ranks)
    return Contest(ordered[0].problem, ordered, places, duels), anything


def tallies(results: list[Contest]) -> dict[tuple[str, str], list[int]]:
    """Problems won, tied and lost, for each ordered pair of labels. A win is a significant one."""
    counts: dict[tuple[str, str], list[int]] = defaultdict(lambda: [0, 0, 0])
    for duel in (duel for contest in results for duel in contest.duels if duel.is_tested):
        outcome = 1 if duel.winner is None else 0 if duel.winner is duel.first else 2
        counts[duel.first.label, duel.second.label][outcome] += 1
        counts[duel.second.label, duel.first.label][2 - outcome] += 1
    return dict(counts)


def rate_interval(successes: int, runs: int) -> tuple[float, float]:
    """The exact (Clopper-Pearson) 95% interval."""
    interval = stats.binomtest(successes, runs).proportion_ci(0.95, method="exact")
    return float(interval.low), float(interval.high)
