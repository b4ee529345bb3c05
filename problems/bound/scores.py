"""The scores of CEC 2017 and CEC 2022, and what they need of the entrants' results.

The figures are the entrants' own. docs/bound.md says where they were found.
"""

import csv
import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

Means = Mapping[str, Mapping[str, float]]  # of the error, by algorithm and problem
DIGITS_2022 = 7  # of an error. The entrants printed between seven and nine
_WEIGHTS_2017 = {10: 0.1, 30: 0.2, 50: 0.3, 100: 0.4}
# Score 1 and score 2, from the organisers' slides. The last entrant's runs have not been found.
PUBLISHED_2017 = {
    "EBOwithCMAR": (50, 48.012),
    "jSO": (49.689, 47.076),
    "LSHADE-SPACMA": (46.438, 50),
    "DES": (45.935, 43.202),
    "MM-OED": (45.956, 40.116),
    "IDEbestNsize": (29.85, 27.679),
    "RB-IPOP-CMA-ES": (3.7925, 33.612),
    "MOS-SOCO2013": (18.942, 17.343),
    "MOS-SOCO2011": (11.085, 19.305),
    "PPSO": (3.9254, 17.355),
    "DYYPO": (0.59337, 17.031),
    "TLBO-FL": (0.028731, 16.246),
    "LSHADE-cnEpSin": (46.816, 49.743),
}


class Runs(NamedTuple):
    """One algorithm's on one problem."""

    evaluations: Sequence[float]  # of those that reached 1e-8
    errors: Sequence[float]  # of the rest


def _rows(name: str) -> list[dict[str, str]]:
    with Path(__file__).with_name(name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@functools.cache
def entrants_means(suite: str) -> Means:
    """It is empty for a competition whose results are not held."""
    rows = _rows(f"{suite}_means.csv") if suite in ("cec2017", "cec2022") else [{}]
    names = [name for name in rows[0] if name != "problem"]
    return {name: {f"{suite}/{row['problem']}": float(row[name]) for row in rows} for name in names}


@functools.cache
def entrants_runs_2022() -> Mapping[str, Mapping[str, Runs]]:
    """Of the nine whose counts of evaluations agree with their errors."""
    found: dict[str, dict[str, Runs]] = {}
    for row in _rows("cec2022_runs.csv"):
        entrant, problem, *lists = row.values()
        runs = Runs(*([float(number) for number in text.split()] for text in lists))
        found.setdefault(entrant, {})[f"cec2022/{problem}"] = runs
    return found


def scores_2017(field: Means, problems: Sequence[str]) -> dict[str, tuple[float, float]]:
    """Each is 50 times the least weighted sum over its own: of mean errors, and of their ranks."""
    errors = np.array([[means[id] for id in problems] for means in field.values()])
    weights = np.array([_WEIGHTS_2017[int(id.rpartition("-d")[2])] for id in problems])
    sums = np.array([errors @ weights, rankdata(errors, axis=0) @ weights])
    least = sums.min(axis=1, keepdims=True)
    scores = 50 * np.divide(least, sums, out=np.ones_like(sums), where=sums > least)
    return {name: (first, second) for name, (first, second) in zip(field, scores.T, strict=True)}


def wins_2022(field: Sequence[Runs]) -> list[float]:
    """On one problem, the times that a run of each beats a run of another. A tie counts a half.

    Runs that succeed come first, by their evaluations, and then the rest by their errors.
    """
    keys = [
        [(0, spent) for spent in runs.evaluations]
        + [(1, float(f"{error:.{DIGITS_2022}g}")) for error in runs.errors]
        for runs in field
    ]
    _, places = np.unique(np.concatenate(keys), axis=0, return_inverse=True)
    ranks = np.split(rankdata(-places.ravel()), np.cumsum([len(own) for own in keys])[:-1])
    return [float(own.sum() - len(own) * (len(own) + 1) / 2) for own in ranks]
