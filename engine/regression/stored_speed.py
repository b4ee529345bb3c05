"""Judge speed from the times that two studies stored, which were taken in different processes."""

import math
from collections.abc import Collection

import numpy as np

from swarmsweep.regression.baseline import Baseline, Speed
from swarmsweep.regression.changes import (
    INCONCLUSIVE,
    SIGNIFICANCE,
    Change,
    Finding,
    Speeds,
    verdict_of,
)
from swarmsweep.render.text_table import listing, plural
from swarmsweep.stats.significance import rank_sum_tails

# How far apart the times of the same code can be in two processes: see docs/measurements.md.
PROCESS_NOISE = 2.5
FEWEST_TIMINGS = 5
_ADVICE = "To decide it, time both sides in turns: swarmsweep check OLD/study.toml NEW/study.toml"


def least_ratio(old: Speed, new: Speed) -> float:
    """Of the new time to the old, allowing for the scatter within each study."""
    return float(np.quantile(new.costs, 0.25) / np.quantile(old.costs, 0.75))


def _finding(old: Speed, new: Speed, margin: float) -> Finding:
    before, after = (float(np.median(case.costs)) for case in (old, new))
    ratio = after / before
    low, high = least_ratio(old, new) / PROCESS_NOISE, PROCESS_NOISE / least_ratio(new, old)
    p = rank_sum_tails(np.array(new.costs), np.array(old.costs))[1]
    change = Change(
        f"{old.algorithm} on {old.problem}",
        "speed",
        f"{1e6 * before:.4g} units",
        f"{1e6 * after:.4g} units",
        ratio - 1,
        f"{ratio:.2f} times the time, {low:.2f} to {high:.2f}",
        p,
    )
    is_worse = ratio > 1 + margin and low > 1 and p < SIGNIFICANCE
    return Finding(change, p, verdict_of(is_worse, high <= 1 + margin), (low, high))


def stored_speeds(
    baseline: Baseline, candidate: Baseline, margin: float, changed: Collection[str]
) -> Speeds:
    """Problems that have `changed` are left out."""
    findings, notes = _findings(baseline, candidate, margin, changed)
    open_cases = [finding for finding in findings if finding.verdict == INCONCLUSIVE]
    if margin == math.inf or not (open_cases or notes):
        return Speeds(findings, [], notes)
    if not open_cases:
        return Speeds(findings, [f"Speed is inconclusive. {' '.join(notes)} {_ADVICE}"], [])
    remark = (
        f"Speed is inconclusive in {plural(len(open_cases), 'case')}, since the same code can take "
        f"{PROCESS_NOISE:g} times as long in another process."
    )
    if slower := [found.change.case for found in open_cases if found.change.worse_by > margin]:
        remark += f" It looks slower for {listing(slower, 4)}."
    return Speeds(findings, [f"{remark} {_ADVICE}"], notes)


def _findings(
    baseline: Baseline, candidate: Baseline, margin: float, changed: Collection[str]
) -> tuple[list[Finding], list[str]]:
    """Those that can be made, and why others cannot."""
    if len(cpus := sorted({*baseline.cpus, *candidate.cpus})) > 1:
        return [], [f"Speed cannot be compared across CPU models: {listing(cpus)}."]
    if len({*baseline.calibrations, *candidate.calibrations}) > 1:
        return [], ["Speed cannot be compared, as the calibration differs. Renew the baseline."]
    speeds = {(speed.problem, speed.algorithm): speed for speed in candidate.speeds}
    findings, few = [], []
    for old in baseline.speeds:
        new = speeds.get((old.problem, old.algorithm))
        if new is None or old.problem in changed:
            continue
        if old.lanes == new.lanes and min(len(old.costs), len(new.costs)) >= FEWEST_TIMINGS:
            findings.append(_finding(old, new, margin))
        else:
            few.append(f"{old.algorithm} on {old.problem}")
    if few:
        return findings, [f"Too few runs to judge the speed of {listing(few)}. 80 are enough."]
    return findings, []
