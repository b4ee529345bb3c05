"""What a tuning concludes, in words: whether there is a gain, and what to try next."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from swarmsweep.kernels.registry import ALGORITHMS
from swarmsweep.problems.catalogue import family_of
from swarmsweep.render.text_table import listing, plural
from swarmsweep.sensitivity.design import Factor
from swarmsweep.stats.compare import SIGNIFICANCE
from swarmsweep.store.manifest import AlgorithmRecord, TuningPlan
from swarmsweep.tuning.confirmation import BETTER, LEVEL, WORSE, Confirmation
from swarmsweep.tuning.sampler import Setting

_AT_AN_END = 0.02  # of a range
_FRINGE = 0.1  # of the last round's settings, at each end of a range
_RARE = 0.25  # of them, for a listed value


@dataclass(frozen=True)
class Conclusion:
    plan: TuningPlan
    factors: list[Factor]
    usual: AlgorithmRecord
    best: Setting
    last_round: list[Setting]
    found: list[Confirmation]

    @property
    def seen(self) -> list[Confirmation]:
        return [item for item in self.found if item.tuned.problem.id in self.plan["tuned_on"]]

    @property
    def unseen(self) -> list[Confirmation]:
        return [item for item in self.found if item.tuned.problem.id in self.plan["held_out"]]

    @property
    def carries_over(self) -> bool | None:
        return _gains(self.seen) and _gains(self.unseen) if self.unseen else None

    def answer(self) -> list[str]:
        setting = ", ".join(f"{factor.name}={self.best[factor.name]}" for factor in self.factors)
        return [
            f"The best setting found for {self.usual.label} is {setting}.",
            f"On {plural(len(self.found[0].tuned), 'fresh seed')}, against the defaults, it is "
            f"{_tally(self.seen, 'that it was tuned on')}.",
            self._carrying_over(),
        ]

    def _carrying_over(self) -> str:
        if not self.unseen:
            return (
                "Whether it carries over to other problems is unknown, since none was held out. "
                "Name some with --held-out."
            )
        losses = _count(self.unseen, WORSE)
        if not _gains(self.seen):
            verdict = "There is no gain to carry over"
        elif self.carries_over:
            verdict = "It carries over in part" if losses else "It carries over"
        else:
            verdict = "It does not carry over" if losses else "No gain carries over"
        return f"{verdict}: it is {_tally(self.unseen, 'held out')}."

    def cautions(self) -> list[str]:
        cautions = []
        if losses := [item.tuned.problem.id for item in self.found if item.verdict == WORSE]:
            cautions.append(f"The defaults do better on {listing(losses)}.")
        if not _gains(self.seen):
            return [*cautions, f"The tuning shows no gain, so keep the defaults. {self._remedy()}"]
        families = {family_of(id, by_name=True) for id in self.plan["tuned_on"]}
        if kin := [id for id in self.plan["held_out"] if family_of(id, by_name=True) in families]:
            cautions.append(
                f"Another version of {listing(kin)} was tuned on, which makes it a weak test."
            )
        if ends := [factor.name for factor in self.factors if self._could_be_wider(factor)]:
            cautions.append(
                f"A wider range may do better for {listing(ends)}, which ended at an edge."
            )
        if apart := [factor.name for factor in self.factors if self._stands_apart(factor)]:
            cautions.append(
                f"The winner's {listing(apart)} is unlike most of the last round's, so the search "
                "may not have settled. Compare it with another --tuning-seed, or allow more --runs."
            )
        return cautions

    def _remedy(self) -> str:
        """For the likeliest reason that there is no gain."""
        cells = [cell for item in self.seen for cell in (item.usual, item.tuned)]
        fewest_seeds = math.floor(math.log2(2 * len(self.found) / SIGNIFICANCE)) + 1
        if len(cells[0]) < fewest_seeds:
            return f"But the test cannot find one with fewer than {fewest_seeds} --seeds."
        if self.plan["response"] != "error" and not any(cell.success_rate for cell in cells):
            return "No run succeeds, so allow more --evaluations, or a looser --rtol."
        is_solved = all(item.usual.success_rate == 1 for item in self.seen)
        if is_solved and self.plan["response"] != "evaluations":
            return "They solve every problem, so try --response evaluations."
        defaults = self.usual.defaults
        if outside := [f.name for f in self.factors if not f.includes(defaults[f.name])]:
            values = listing([f"{name}={defaults[name]}" for name in outside])
            return f"What was varied leaves out the default, {values}."
        return "Allow more --runs or --seeds, or vary other parameters."

    def _could_be_wider(self, factor: Factor) -> bool:
        """Whether it ended at an edge of its range that is not the parameter's own limit."""
        if not factor.is_range:
            return False
        declared = getattr(ALGORITHMS.get(self.usual.name), "parameters", ())
        limits = [end for p in declared if p.name == factor.name for end in (p.least, p.most)]
        scale: Any = np.log if factor.log else np.asarray
        ends, value = scale(factor.values), scale(self.best[factor.name])
        is_near = abs(ends - value) < _AT_AN_END * (ends[1] - ends[0])
        return any(is_near & [end not in limits for end in factor.values])

    def _stands_apart(self, factor: Factor) -> bool:
        values: list[Any] = [setting[factor.name] for setting in self.last_round]
        best: Any = self.best[factor.name]
        if not values:
            return False
        if not factor.is_range:
            return values.count(best) < _RARE * len(values)
        return not min(values) <= best <= max(values)

    def spread(self, factor: Factor) -> str | None:
        """Of its values in the last round."""
        values: list[Any] = [setting[factor.name] for setting in self.last_round]
        best = self.best[factor.name]
        if not values:
            return None
        if not factor.is_range:
            return f"{values.count(best) / len(values):.0%} had {best}"
        low, high = np.quantile(values, (_FRINGE, 1 - _FRINGE), method="nearest").tolist()
        return f"{low} to {high}"


def _count(found: list[Confirmation], verdict: str) -> int:
    return sum(item.verdict == verdict for item in found)


def _gains(found: list[Confirmation]) -> bool:
    return _count(found, BETTER) > _count(found, WORSE)


def _tally(found: list[Confirmation], which: str) -> str:
    if len(found) == 1:
        return f"{found[0].verdict} on {found[0].tuned.problem.id}, the problem {which}"
    verdicts = [verdict for verdict in (BETTER, LEVEL, WORSE) if _count(found, verdict)]
    counts = listing([f"{verdict} on {_count(found, verdict)}" for verdict in verdicts])
    return f"{counts} of the {len(found)} problems {which}"
