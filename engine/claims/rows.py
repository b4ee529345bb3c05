"""The evidence about one row of a results table."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from swarmsweep.claims.fit import below_optimum, check_claim, optimum_text
from swarmsweep.claims.names import versions_named
from swarmsweep.claims.near_misses import near_miss, statistics_near_miss
from swarmsweep.claims.plausibility import check_statistics
from swarmsweep.claims.printed import Printed
from swarmsweep.problems.catalogue import CATALOGUE, siblings_of
from swarmsweep.problems.definition import Definition
from swarmsweep.render.text_table import number

# A best cost resembles another version's if it is this near that optimum, relatively, and this
# many times farther from the optimum of the version that it claims.
_NEAR, _TIMES_FARTHER = 1e-3, 20
_ORDINARY_RUNS = 100


@dataclass(frozen=True)
class ResultRow:
    problem: str
    algorithm: str
    best: Printed | None = None
    worst: Printed | None = None
    mean: Printed | None = None
    std: Printed | None = None
    runs: int | None = None
    x: tuple[Printed, ...] | None = None
    line: int | None = None

    @property
    def costs(self) -> list[tuple[str, Printed]]:
        """Those that are printed, by name, in the order in which they must rise."""
        given = (("best", self.best), ("mean", self.mean), ("worst", self.worst))
        return [(name, cost) for name, cost in given if cost]


class Evidence(NamedTuple):
    flag: str
    text: str


def examine(row: ResultRow, assumed_runs: int) -> list[Evidence]:
    versions = [CATALOGUE[id] for id in versions_named(row.problem)]
    found = statistical_evidence(row, assumed_runs)
    if len(versions) == 1:
        return _against_version(row, versions[0]) + found
    if versions and not fitting(row, [version.id for version in versions]):
        return [Evidence("fits-no-version", _why_no_version(row, versions)), *found]
    return found


def _why_no_version(row: ResultRow, versions: list[Definition]) -> str:
    """By what fails on the version that comes nearest."""
    opening, lowest = "no version of this family allows this result", _lowest(row)
    if not row.x:
        assert lowest
        name, cost = lowest
        least = min(versions, key=lambda version: version.least_known_f or 0)
        return (
            f"{opening}: the {name} {cost} is below {optimum_text(least, cost)} of {least.id}, "
            f"which is the lowest of all{near_miss(least, None, cost)}"
        )
    if len(row.x) != len(names := versions[0].names):
        return f"{opening}: it has {len(names)} variables, not {len(row.x)}"
    misfits = {version.id: _misfit(version, row.x, row.best) for version in versions}
    nearest = min(misfits, key=lambda id: misfits[id].remoteness)
    return f"{opening}. The nearest is {nearest}: at the printed point, {misfits[nearest].reason}"


class _Misfit(NamedTuple):
    reason: str
    remoteness: tuple[float, ...]


def _misfit(version: Definition, x: tuple[Printed, ...], f: Printed | None) -> _Misfit:
    """After a near miss, a cost that agrees is the surest sign of the version that was meant."""
    failures, near = check_claim(version, x, f), near_miss(version, x, f)
    is_other_cost = any(failure.kind == "cost" for failure in failures)
    gap = abs(version.values(np.array([each.value for each in x]))[0] - f.value) if f else 0
    remoteness = (not near, is_other_cost, len(failures), math.inf if math.isnan(gap) else gap)
    return _Misfit(" and ".join(failure.text for failure in failures) + near, remoteness)


def statistical_evidence(row: ResultRow, assumed_runs: int) -> list[Evidence]:
    runs = row.runs or assumed_runs
    if not (fault := check_statistics(row.best, row.worst, row.mean, row.std, runs)):
        return []
    text = fault.explain(runs)
    if row.runs is None and fault.runs_needed and fault.runs_needed <= _ORDINARY_RUNS:
        text += ", and the table does not say how many there were, so this may be nothing"
    else:
        text += statistics_near_miss((row.best, row.worst, row.mean, row.std), runs)
    return [Evidence(fault.flag, text)]


def _lowest(row: ResultRow) -> tuple[str, Printed] | None:
    return next(iter(row.costs), None)


def fitting(row: ResultRow, ids: list[str]) -> list[Definition]:
    """The versions that allow the row's cost and point, the highest optimum first."""
    lowest = _lowest(row)
    versions = sorted((CATALOGUE[id] for id in ids), key=lambda version: -(version.best_f or 0))
    if row.x:
        return [version for version in versions if not check_claim(version, row.x, row.best)]
    return [version for version in versions if not (lowest and below_optimum(version, lowest[1]))]


def listed(versions: list[Definition]) -> str:
    return ", ".join(f"{version.id} ({number(version.best_f, 7)})" for version in versions)


def _against_version(row: ResultRow, claimed: Definition) -> list[Evidence]:
    found, lowest = [], _lowest(row)
    failures = check_claim(claimed, row.x, row.best) if row.x else []
    below = lowest is not None and below_optimum(claimed, lowest[1])
    others = fitting(row, siblings_of(claimed.id)) if failures or below or not row.x else []
    instead = f"it is possible on {listed(others)}" if others else "no other version allows it"
    if lowest and below:
        name, cost = lowest
        text = f"the {name} {cost} is below {optimum_text(claimed, cost)}"
        text += near_miss(claimed, None, cost)
        found.append(Evidence("best-below-optimum", f"{text}; {instead}"))
    if failures:
        text = f"at the printed point, {' and '.join(failure.text for failure in failures)}"
        text += near_miss(claimed, row.x, row.best)
        found.append(Evidence("point-does-not-fit", text + (f"; {instead}" if not below else "")))
    if row.best and (
        similar := [other for other in others if _resembles(row.best, other, claimed)]
    ):
        text = f"the best {row.best} is much nearer to the optimum of {listed(similar)}"
        found.append(
            Evidence("looks-like-another-version", f"{text} than to {number(claimed.best_f, 7)}")
        )
    return found


def _resembles(best: Printed, other: Definition, claimed: Definition) -> bool:
    assert other.best_f is not None and claimed.best_f is not None
    far = max(best.low - claimed.best_f, claimed.best_f - best.high)
    near = max(abs(best.low - other.best_f), abs(best.high - other.best_f))
    return near <= _NEAR * abs(other.best_f) and far > _TIMES_FARTHER * near
