"""How far tuning takes the paper's swarm, and whether its two rules part.

    python bench/tuned_swarms.py [paper] [cec2006] [cec2020]

Each rule is tuned on each suite, over the ranges of examples/tune.toml and with the paper's 25,050
evaluations. A third of the suite is held out. CEC 2020 needs its data files. It takes about 20
minutes, and the tunings resume from build/.
"""

import dataclasses
import sys
import tomllib
from collections import Counter
from pathlib import Path

import numpy as np

import swarmsweep as sw
from swarmsweep.render.text_table import TextTable, percent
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
CONSTRAINTS = {"1 to 5": range(6), "6 to 15": range(6, 16), "16 or more": range(16, 10**6)}


def cells_of(suite, algorithm, params):
    """All infeasible runs tie. To rank them by violation would be to judge by SF's own measure."""
    cells = read_cells(sw.sweep(suite, algorithm, SEEDS, params=params, trace=0)._store)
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


def constraints(id):
    problem = sw.get_problem(id)
    point = problem.evaluate(problem.lower)
    return len(point.g) + len(point.h)


def main(suites):
    gains, parting = [], {"defaults": {}, "tuned": {}}
    for suite in suites:
        ids, cells = sw.list_problems(suite), {"defaults": {}, "tuned": {}}
        held_out = choose_held_out(ids)
        for rule in RULES:
            out = FOLDER / f"{suite}-{rule}"
            best = sw.tune(suite, rule, VARY, runs=RUNS[suite], seeds=16, out=out).best
            print(suite, rule, best, flush=True)
            usual = cells["defaults"][rule] = cells_of(suite, rule, {})
            tuned = cells["tuned"][rule] = cells_of(suite, rule, best)
            found = verdicts(usual, tuned)
            tallies = [tally(found, set(ids) - set(held_out)), tally(found, held_out)]
            gains.append([suite, rule, *rates(usual), *rates(tuned), *tallies])
        for setting, by_rule in cells.items():
            parting[setting] |= verdicts(by_rule["vch-pso"], by_rule["sf-pso"])
    header = ["suite", "rule", "feasible", "success", "tuned: feasible", "success"]
    title = "Tuned against the defaults: better, no different, worse"
    print(TextTable(title, [*header, "tuned on", "held out"], gains).markdown(), end="\n\n")
    rows = []
    for name, counts in CONSTRAINTS.items():
        ids = [id for id in parting["tuned"] if constraints(id) in counts]
        rows.append([name, str(len(ids)), *(tally(found, ids) for found in parting.values())])
    title = "SF against VCH: better, no different, worse"
    print(TextTable(title, ["constraints", "problems", *parting], rows).markdown())


if __name__ == "__main__":
    main(sys.argv[1:] or list(RUNS))
