"""A method under the CEC 2020 protocol, beside an entrant.

    python bench/cec2020.py hybrid SASS FOLDER
    python bench/cec2020.py colshade COLSHADE FOLDER RUNS.csv

The study is kept in FOLDER, and resumes. Without RUNS.csv, medians are compared. That file has the
entrants' own runs, which carry no licence and so are not in this project. Its columns are problem
(RC01), algorithm, f and violation. With it, a rank-sum test compares each problem's runs.
"""

import csv
import sys
import time
from collections import defaultdict

from scipy import stats

import swarmsweep as sw
from swarmsweep.problems.cec2020.score import entrants
from swarmsweep.render.text_table import TextTable
from swarmsweep.stats.compare import holm


def outcome(f, violation, digits):
    """Outcomes sort from the best to the worst."""
    return float(f"{violation:.{digits}g}"), float(f"{f:.{digits}g}")


def our_runs(method, folder):
    started = time.perf_counter()
    results = sw.sweep("cec2020", method, protocol="cec2020", out=folder)
    print(f"{time.perf_counter() - started:.0f} s for the runs that were missing")
    runs = defaultdict(list)
    for run in results.runs.select(["problem", "checkpoints"]).to_pylist():
        last = run["checkpoints"][-1]
        runs[run["problem"]].append((last["f"], last["mean_violation"]))
    return runs


def median(runs, digits):
    return sorted(outcome(*run, digits) for run in runs)[len(runs) // 2]


def shown(f_and_violation):
    violation, f = f_and_violation
    return f"v = {violation:.2g}" if violation else f"{f:.8g}"


def feasible(runs):
    return sum(violation == 0 for _, violation in runs)


def compare_medians(ours, entrant):
    """Costs are compared at the 8 digits that the entrants printed."""
    always = sum(feasible(runs) == len(runs) for runs in ours.values())
    print(f"Feasible in every run on {always} problems")
    rows = []
    for id, figures in entrants()[entrant].items():
        mine, theirs = median(ours[id], 8), outcome(*figures["median"], 8)
        if mine != theirs:
            rows.append([id, shown(mine), shown(theirs), "better" if mine < theirs else "worse"])
    print(TextTable("Medians that differ", ["problem", "ours", entrant, ""], rows).markdown())


def compare_runs(ours, entrant, path):
    """Costs tie at 6 digits, so that the last printed digit does not decide a test."""
    theirs = defaultdict(list)
    with open(path, newline="") as file:
        for row in csv.DictReader(file):
            if row["algorithm"] == entrant:
                id = f"cec2020/{row['problem'].lower()}"
                theirs[id].append((float(row["f"]), float(row["violation"])))
    tests = []
    for id in ours:
        sides = [[outcome(*run, 6) for run in side[id]] for side in (ours, theirs)]
        order = sorted({*sides[0], *sides[1]})
        places = [[order.index(run) for run in side] for side in sides]
        tests.append(stats.mannwhitneyu(*places).pvalue if len(order) > 1 else 1.0)
    rows = [
        [
            id,
            *(shown(median(side[id], 8)) for side in (ours, theirs)),
            f"{feasible(ours[id])}; {feasible(theirs[id])}",
            f"{p:.1g}",
        ]
        for id, p in zip(ours, holm(tests), strict=True)
        if p < 0.05
    ]
    header = ["problem", "our median", "theirs", "feasible runs", "p, with Holm"]
    print(TextTable("Told apart", header, rows).markdown())


if __name__ == "__main__":
    method, entrant, folder, *published = sys.argv[1:]
    if published:
        compare_runs(our_runs(method, folder), entrant, published[0])
    else:
        compare_medians(our_runs(method, folder), entrant)
