"""How each measure of a case has changed. A positive `worse_by` is a change for the worse."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

from swarmsweep.regression.baseline import Case
from swarmsweep.render.text_table import number, percent
from swarmsweep.stats.cells import least_scale
from swarmsweep.stats.significance import rank_sum_tails
from swarmsweep.stats.ties import TIE_TOLERANCE, tie_groups
from swarmsweep.store.manifest import ProblemRecord

SIGNIFICANCE = 0.01
OK, WORSE, INCONCLUSIVE = "ok", "WORSE", "inconclusive"


@dataclass(frozen=True)
class Change:
    case: str
    measure: str
    before: str
    after: str
    worse_by: float  # in the units of the measure's margin
    text: str
    p: float | None  # one-sided; None where nothing varies, so that no test is made


@dataclass(frozen=True)
class Finding:
    """A change, judged."""

    change: Change
    p: float | None  # after any correction for the number of tests
    verdict: str
    interval: tuple[float, float] | None = None  # of a ratio of times


@dataclass(frozen=True)
class Speeds:
    findings: list[Finding]
    remarks: list[str]  # go at the top of the outcome
    notes: list[str]  # go under its table


def verdict_of(is_worse: bool, is_within_margin: bool) -> str:
    if is_worse:
        return WORSE
    return OK if is_within_margin else INCONCLUSIVE


def of_case(old: Case, new: Case, problem: ProblemRecord) -> list[Change]:
    found = [quality(old, new, problem), rate("feasibility", old, new, old.feasible, new.feasible)]
    if problem.target is not None:
        found.append(rate("success", old, new, old.successes, new.successes))
        found += filter(None, [effort(old, new)])
    return found


def _rank_sum(
    before: np.ndarray, after: np.ndarray, runs: tuple[int, int]
) -> tuple[float, float | None]:
    """The chance that `after` is the larger, and the rank-sum test's p, from quantiles."""
    levels, codes = np.unique(np.r_[before, after], return_inverse=True)
    old, new = (
        np.bincount(word, minlength=len(levels)) / len(word)
        for word in np.split(codes, [len(before)])
    )
    chance = float(new @ (np.cumsum(old) - old / 2))
    total = sum(runs)
    tied = float((((runs[0] * old + runs[1] * new) / total) ** 3).sum())
    if len(levels) == 1:
        return 0.5, None
    if runs == (len(before), len(after)):  # these are all the runs
        return chance, rank_sum_tails(after, before)[1]
    deviation = math.sqrt((1 - tied) * total**2 / (total - 1) / (12 * runs[0] * runs[1]))
    return chance, float(stats.norm.sf((chance - 0.5 - 0.5 / runs[0] / runs[1]) / deviation))


def _median(case: Case) -> str:
    return f"median {'infeasible' if case.median is None else number(case.median, 12)}"


def quality(old: Case, new: Case, problem: ProblemRecord) -> Change:
    costs = tie_groups(np.array(old.costs + new.costs), TIE_TOLERANCE, least_scale(problem))
    violations = tie_groups(np.array(old.violations + new.violations), TIE_TOLERANCE) + len(costs)
    before = np.r_[costs[: len(old.costs)], violations[: len(old.violations)]]
    after = np.r_[costs[len(old.costs) :], violations[len(old.violations) :]]
    chance, p = _rank_sum(before, after, (old.runs, new.runs))
    text = f"a new run loses {percent(chance)} of the time"
    return Change(old.name, "quality", _median(old), _median(new), chance - 0.5, text, p)


def rate(measure: str, old: Case, new: Case, *counts: int) -> Change:
    before, after = counts[0] / old.runs, counts[1] / new.runs
    table = [[counts[0], old.runs - counts[0]], [counts[1], new.runs - counts[1]]]
    varies = 0 < sum(counts) < old.runs + new.runs
    p = float(stats.fisher_exact(table, "greater").pvalue) if varies else None
    text = f"{100 * (after - before):+.1f} points"
    return Change(old.name, measure, percent(before), percent(after), before - after, text, p)


def effort(old: Case, new: Case) -> Change | None:
    """Medians of the share of runs that both solve, so that solving more, slowly, is no loss."""
    samples = [np.array(case.to_success) for case in (old, new)]
    if not (share := min(float(np.isfinite(sample).mean()) for sample in samples)):
        return None
    before, after = (float(sample[int(share / 2 * len(sample))]) for sample in samples)
    p = _rank_sum(samples[0], samples[1], (old.runs, new.runs))[1]
    rise, texts = after / before - 1, (f"{before:,.0f}", f"{after:,.0f}")
    return Change(old.name, "evaluations", *texts, rise, f"{rise:+.1%}", p)
