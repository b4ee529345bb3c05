"""How far tuning takes the paper's swarm, and whether its two rules part.

    python bench/tuned_swarms.py [paper] [cec2006] [cec2020]

Each rule is tuned on each suite, over the ranges of examples/tune.toml and with the paper's 25,050
evaluations. A third of the suite is held out. CEC 2020 needs its data files. It takes about 25
minutes, and resumes from build/.
"""

import dataclasses
import sys
import tomllib
from collections import Counter
from pathlib import Path

import numpy as np

import swarmsweep as sw
from swarmsweep.render.text_table import TextTable, percent
from swarmsweep.results import store_of
from swarmsweep.stats.cells import read_cells
from swarmsweep.stats.ties import TIE_TOLERANCE
from swarmsweep.tuning.confirmation import BETTER, LEVEL, WORSE, confirm
from swarmsweep.tuning.held_out import choose_held_out

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "build/tuned-swarms"
VARY = tomllib.loads((ROOT / "examples/tune.toml").read_text())["vary"]
RULES = ("sf-pso", "vch-pso")
RUNS = {"paper": 138_000, "cec2006": 100_000, "cec2020": 40_000}
SEEDS = range(10**6, 10**6 + 128)
MANY = 10  # constraints


def cells_of(suite, algorithm, params, out):
    """All infeasible runs tie. To rank them by violation would be to judge by SF's own measure."""
    results = sw.sweep(suite, algorithm, SEEDS, params=params, trace=0, out=out)
    cells = read_cells(store_of(results))
    return [dataclasses.replace(cell, violation=np.where(cell.feasible, 0.0, 1)) for cell in cells]


def verdicts(first, second):
    """By problem, how the second did against the first."""
    cells = [cell for pair in zip(first, second, strict=True) for cell in pair]
    return {item.tuned.problem.id: item.verdict for item in confirm(cells, "error", TIE_TOLERANCE)}


def tally(found, ids):
    counts = Counter(found[id] for id in ids)
    return ", ".join(str(counts[verdict]) for verdict in (BETTER, LEVEL, WORSE))


def rates(cells):
    """Success is over the problems that have a best known cost."""
    successes = [cell.success_rate for cell in cells if cell.success_rate is not None]
    return [percent(np.mean([cell.feasible for cell in cells])), percent(np.mean(successes))]


def kind(id):
    problem = sw.get_problem(id)
    point = problem.evaluate(problem.lower)
    is_many = len(point.g) + len(point.h) >= MANY
    return "yes" if len(point.h) else "no", f"{MANY} or more" if is_many else f"0 to {MANY - 1}"


def main(suites):
    gains, parting, feasible = [], {"defaults": {}, "tuned": {}}, {}
    for suite in suites:
        ids, cells = sw.list_problems(suite), {"defaults": {}, "tuned": {}}
        held_out = choose_held_out(ids)
        for rule in RULES:
            out = FOLDER / f"{suite}-{rule}"
            best = sw.tune(suite, rule, VARY, runs=RUNS[suite], seeds=16, out=out).best
            print(suite, rule, best, flush=True)
            usual = cells["defaults"][rule] = cells_of(suite, rule, {}, f"{out}-defaults")
            tuned = cells["tuned"][rule] = cells_of(suite, rule, best, f"{out}-tuned")
            found = verdicts(usual, tuned)
            tallies = [tally(found, set(ids) - set(held_out)), tally(found, held_out)]
            gains.append([suite, rule, *rates(usual), *rates(tuned), *tallies])
        for id, *pair in zip(ids, *cells["defaults"].values(), strict=True):
            feasible[id] = [cell.feasible.mean() for cell in pair]
        for setting, by_rule in cells.items():
            parting[setting] |= verdicts(by_rule["vch-pso"], by_rule["sf-pso"])
    header = ["suite", "rule", "feasible", "success", "tuned: feasible", "success"]
    title = "Tuned against the defaults: better, no different, worse"
    print(TextTable(title, [*header, "tuned on", "held out"], gains).markdown(), end="\n\n")
    rows = []
    for group in sorted(set(map(kind, feasible))):
        ids = [id for id in feasible if kind(id) == group]
        shares = np.array([feasible[id] for id in ids])
        counts = [str(len(ids)), str(sum(~shares.any(axis=1)))]
        tallies = [tally(found, ids) for found in parting.values()]
        rows.append([*group, *counts, *map(percent, shares.mean(axis=0)), *tallies])
    header = ["equalities", "constraints", "problems", "never feasible", "SF feasible", "VCH"]
    title = "SF against VCH: better, no different, worse"
    print(TextTable(title, [*header, *parting], rows).markdown())


if __name__ == "__main__":
    main(sys.argv[1:] or list(RUNS))
