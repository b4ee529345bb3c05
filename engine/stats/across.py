"""Who leads across problems, and how sure that is.

Versions of one family are nearly the same problem, so they are no independent evidence. A family
counts once: its algorithms are ranked by their mean places on its versions.
"""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from scipy import stats

from swarmsweep.problems.catalogue import family_of
from swarmsweep.stats.compare import SIGNIFICANCE, holm
from swarmsweep.stats.significance import friedman_p
from swarmsweep.stats.standings import MOST_COMPARED, Contest


@dataclass(frozen=True)
class Contrast:
    """Two algorithms across the problems. The first has the better mean rank."""

    first: str
    second: str
    wins: int  # problems on which the first has the better place
    losses: int
    p: float  # of the sign test after Holm's correction, and no lower than the overall test's
    nemenyi_p: float

    @property
    def winner(self) -> str | None:
        if self.p >= SIGNIFICANCE:
            return None
        return self.first if self.wins > self.losses else self.second


@dataclass(frozen=True)
class Overall:
    """Across the problems on which every contender was run, and no runs are copies."""

    mean_ranks: dict[str, float]  # best first
    versions: int  # the problems, with each version counted
    problems: int  # the same, with each family counted once
    p: float | None = None  # Friedman's test, or the sign test for two contenders
    agreement: float | None = None  # Kendall's W
    contrasts: list[Contrast] = field(default_factory=list)

    @property
    def leaders(self) -> list[str]:
        """The one with the best mean rank, and all that it does not beat."""
        top = next(iter(self.mean_ranks))
        return [top, *(c.second for c in self.contrasts if c.first == top and c.winner != top)]

    @property
    def could_tell(self) -> bool:
        """Whether there are enough problems for any lead to be significant."""
        return math.comb(len(self.mean_ranks), 2) * 2 * 0.5**self.problems < SIGNIFICANCE

    @property
    def critical_difference(self) -> float:
        """Mean ranks further apart than this differ by Nemenyi's test (Demšar 2006)."""
        count = len(self.mean_ranks)
        quantile = stats.studentized_range.ppf(1 - SIGNIFICANCE, count, np.inf)
        return float(quantile * _standard_error(count, self.problems))


def _standard_error(contenders: int, problems: int) -> float:
    """Of one mean rank, on the scale of the studentized range."""
    return math.sqrt(contenders * (contenders + 1) / (12 * problems))


def _sign_p(wins: int, losses: int) -> float:
    return float(stats.binomtest(wins, wins + losses).pvalue) if wins + losses else 1.0


def overall(results: list[Contest]) -> Overall:
    labels = list(dict.fromkeys(label for contest in results for label in contest.places))
    complete = [s for s in results if len(s.places) == len(labels) and not s.has_copies]
    if not complete:
        return Overall({}, 0, 0)
    families = defaultdict(list)
    for contest in complete:
        families[family_of(contest.problem.id)].append([contest.places[name] for name in labels])
    places = stats.rankdata([np.sum(rows, axis=0) for rows in families.values()], axis=1)
    order = np.argsort(places.mean(axis=0), kind="stable")
    labels, places = [labels[i] for i in order], places[:, order]
    means = dict(zip(labels, places.mean(axis=0).tolist(), strict=True))
    count, contenders = places.shape
    if count < 2 or contenders < 2:
        return Overall(means, len(complete), count)
    if not np.ptp(places, axis=1).any():
        p, agreement = 1.0, 0.0
    elif contenders == 2:
        wins, losses = int((places[:, 0] < 1.5).sum()), int((places[:, 0] > 1.5).sum())
        p, agreement = _sign_p(wins, losses), (wins - losses) ** 2 / (wins + losses) / count
    else:
        statistic = float(stats.friedmanchisquare(*places.T).statistic)
        p, agreement = friedman_p(places), statistic / count / (contenders - 1)
    return Overall(means, len(complete), count, p, agreement, _contrasts(labels, places, p))


def _contrasts(labels: list[str], places: np.ndarray, gate: float) -> list[Contrast]:
    count, contenders = places.shape
    pairs = list(itertools.combinations(range(min(contenders, MOST_COMPARED)), 2))
    gaps = [places[:, b] - places[:, a] for a, b in pairs]
    tallies = [(int((gap > 0).sum()), int((gap < 0).sum())) for gap in gaps]
    adjusted = holm([_sign_p(*tally) for tally in tallies], math.comb(contenders, 2))
    ranges = np.mean(gaps, axis=1) / _standard_error(contenders, count)
    nemenyi = stats.studentized_range.sf(ranges, contenders, np.inf).tolist()
    return [
        Contrast(labels[a], labels[b], *tally, max(p, gate), other_p)
        for (a, b), tally, p, other_p in zip(pairs, tallies, adjusted, nemenyi, strict=True)
    ]
