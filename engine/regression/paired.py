"""Judge speed from paired turns, in rounds, until every case is decided or the time is up.

One process can be slow throughout, so the turns of a round are not independent. Each round gives
one ratio for a case, and the interval is over the rounds.
"""

import contextlib
import math
import random
import statistics
import time
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import stats

from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.regression.baseline import case_name
from swarmsweep.regression.changes import INCONCLUSIVE, Change, Finding, Speeds, verdict_of
from swarmsweep.regression.sides import Side
from swarmsweep.regression.turns import Pace, Round, any_core
from swarmsweep.render.text_table import MISSING, listing, plural
from swarmsweep.store.base import CellKey
from swarmsweep.store.manifest import Manifest, unpack_seeds
from swarmsweep.sweep.progress import status_line

FEWEST_ROUNDS = 3
FALSE_ALARM = 0.005  # the chance, at one look, that any case which is just at its margin fails
_TRIMMED = 0.1  # of the rounds, at each end
_SEEDS_A_ROUND = 16 * LANES


class Ratio(NamedTuple):
    """Of the new side's time to the old side's."""

    estimate: float
    low: float  # of its 95% interval
    high: float
    least: float  # a much surer bound, since a false alarm costs the most


def ratio_of(log_ratios: list[float], cases: int) -> Ratio:
    """A trimmed mean, with Tukey and McLaughlin's interval."""
    count, cut = len(log_ratios), int(_TRIMMED * len(log_ratios))
    kept = np.sort(log_ratios)[cut : count - cut]
    if count < FEWEST_ROUNDS:
        return Ratio(math.exp(kept.mean()), 0.0, math.inf, 0.0)
    winsorised = np.clip(log_ratios, kept[0], kept[-1])
    error = winsorised.std(ddof=1) * math.sqrt(count) / len(kept)
    reach, sure_reach = stats.t.isf([0.025, FALSE_ALARM / cases], len(kept) - 1) * error
    return Ratio(*np.exp(kept.mean() + np.array([0, -reach, reach, -sure_reach])).tolist())


class Tally:
    """What the rounds so far say of each case."""

    def __init__(self, cases: list[CellKey], margin: float) -> None:
        self.paces: dict[CellKey, list[Pace]] = {case: [] for case in cases}
        self._margin = margin

    def undecided(self) -> list[CellKey]:
        return [case for case in self.paces if self.finding(case).verdict == INCONCLUSIVE]

    def finding(self, case: CellKey) -> Finding:
        if not (paces := self.paces[case]):
            untimed = Change(case_name(*case), "speed", MISSING, MISSING, 0.0, "not timed", None)
            return Finding(untimed, None, INCONCLUSIVE)
        ratio, low, high, least = ratio_of([pace.log_ratio for pace in paces], len(self.paces))
        before = statistics.median(pace.old_seconds for pace in paces)
        interval = f", {low:.2f} to {high:.2f}" if len(paces) >= FEWEST_ROUNDS else ""
        change = Change(
            case_name(*case),
            "speed",
            _duration(before),
            _duration(before * ratio),
            ratio - 1,
            f"{ratio:.2f} times the time{interval}",
            None,
        )
        verdict = verdict_of(least > 1 + self._margin, high <= 1 + self._margin)
        return Finding(change, None, verdict, (low, high) if interval else None)


def _duration(seconds: float) -> str:
    units = (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9))
    name, unit = next((unit for unit in units if seconds >= unit[1]), units[-1])
    return f"{seconds / unit:.4g} {name}"


def paired_speeds(
    sides: tuple[Side, Side], manifests: Mapping[str, Manifest], margin: float, seconds: float
) -> Speeds:
    """`manifests` has the study of each side, by its name."""
    cases = [case for case in manifests["old"].cells if case in manifests["new"].cells]
    if not cases or margin == math.inf:
        return Speeds([], [], [])
    tally, order, core = Tally(cases, margin), random.Random(), any_core()
    start, rounds = time.monotonic(), 0
    with status_line() as show:
        while (waiting := tally.undecided()) and time.monotonic() < start + seconds:
            rounds += 1
            show(f"Timing, round {rounds}: {plural(len(waiting), 'case')} to decide")
            seeds = _some_seeds(manifests["new"], order)
            with contextlib.closing(Round(sides, core, order)) as timers:
                for case in order.sample(waiting, len(waiting)):
                    if time.monotonic() >= start + seconds:
                        break
                    arguments = {
                        side.name: side.case_arguments(manifests[side.name], case, seeds)
                        for side in sides
                    }
                    tally.paces[case].append(timers.time(arguments))
    spent = time.monotonic() - start
    method = (
        f"Speed is the time of an evaluation, from {plural(rounds, 'pair')} of processes that took "
        f"turns for {spent:.0f} s."
    )
    remarks = [_time_is_up(tally, waiting, margin, seconds, spent)] if waiting else []
    return Speeds([tally.finding(case) for case in cases], remarks, [method])


def _time_is_up(
    tally: Tally, waiting: list[CellKey], margin: float, seconds: float, spent: float
) -> str:
    """The time that it advises is enough for the fewest rounds, twice over."""
    timings = max(1, sum(map(len, tally.paces.values())))
    for_fewest = FEWEST_ROUNDS * len(tally.paces) * spent / timings
    enough = 10 * math.ceil(max(3 * seconds, 2 * for_fewest) / 10)
    return (
        f"Speed is inconclusive for {listing([case_name(*case) for case in waiting], 4)}: the "
        f"time was up before it was surely within or past the margin of {100 * margin:g}%. "
        f"Allow more with --seconds {enough}."
    )


def _some_seeds(manifest: Manifest, order: random.Random) -> list[int]:
    """Other ones in each round, since a run's time can depend on its seed. Blocks are full."""
    seeds = unpack_seeds(manifest.seeds)
    count = min(_SEEDS_A_ROUND, len(seeds) // LANES * LANES or len(seeds))
    return seeds[order.sample(range(len(seeds)), count)].tolist()
