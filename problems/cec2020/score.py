"""The score by which CEC 2020 ranked its entrants. Lower is better.

entrants.csv has the summary figures of the eight entrants' own results, as they stand in
the competition's repository (P-N-Suganthan/2020-RW-Constrained-Optimisation). DEQL has no figures
for some problems, and a placeholder for RC27 that the published scores include.
"""

import csv
import math
from collections.abc import Mapping
from importlib.resources import files

from swarmsweep.problems.cec2020 import SUITE, size_class

PARTS = {"best": 0.5, "mean": 0.3, "median": 0.2}

Figures = dict[str, tuple[float, float]]  # for each part, a cost and a mean violation
Field = Mapping[str, Mapping[str, Figures]]  # by algorithm, and then by problem


def entrants() -> Field:
    text = files(__package__).joinpath("entrants.csv").read_text(encoding="utf-8")
    field: dict[str, dict[str, Figures]] = {}
    for row in csv.DictReader(text.splitlines()):
        figures = {part: (float(row[part]), float(row[f"{part}_v"])) for part in PARTS}
        field.setdefault(row["entrant"], {})[f"cec2020/{row['problem']}"] = figures
    return field


def _shares(results: dict[str, tuple[float, float]]) -> dict[str, float]:
    """From 0 for the best to 1 for the worst. One with no finite result is left out."""
    feasible = [f for f, violation in results.values() if violation == 0 and math.isfinite(f)]
    worst = max(feasible, default=0.0)
    adjusted = {
        name: worst + violation if violation else f for name, (f, violation) in results.items()
    }
    adjusted = {name: value for name, value in adjusted.items() if math.isfinite(value)}
    low, high = min(adjusted.values(), default=0), max(adjusted.values(), default=0)
    return {name: (value - low) / (high - low or 1) for name, value in adjusted.items()}


def scores(field: Field, problems: list[str], digits: int = 17) -> dict[str, dict[str, float]]:
    """Each algorithm's parts, and their weighted sum as "score", with costs rounded to `digits`.

    A missing result counts as the worst. The problems' weights are scaled to sum to 1.
    """
    weights = {id: 1 + size_class(len(SUITE.build(id).names)) for id in problems}
    found = {name: dict.fromkeys(PARTS, 0.0) for name in field}
    for id, weight in weights.items():
        for part in PARTS:
            given = {name: results[id][part] for name, results in field.items() if id in results}
            shares = _shares(
                {name: (float(f"{f:.{digits}g}"), v) for name, (f, v) in given.items()}
            )
            for name in field:
                found[name][part] += shares.get(name, 1.0) * weight / sum(weights.values())
    for parts in found.values():
        parts["score"] = sum(share * parts[part] for part, share in PARTS.items())
    return found
