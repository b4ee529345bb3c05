"""How often `check` is wrong, with its default margins.

    python bench/error_rates.py [quality] [stored] [slowdown] [quiet] [loaded]

The last two take about an hour each.
"""

import contextlib
import itertools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from processes import SWARMSWEEP

import swarmsweep as sw
from swarmsweep.checking import DEFAULT_SECONDS
from swarmsweep.regression.baseline import read_baseline
from swarmsweep.regression.check import PAIRED_MARGINS
from swarmsweep.regression.paired import paired_speeds
from swarmsweep.regression.sides import read_sides
from swarmsweep.regression.stored_speed import least_ratio

TRIALS, SLOWDOWNS, STORED_STUDIES = 200, 16, 30
EXAMPLE = Path(__file__).parents[1] / "examples/regression.toml"
LOAD = """
import random, time
import numpy as np

x = np.ones(2**20)
while True:
    end = time.monotonic() + random.uniform(0.05, 3)
    while time.monotonic() < end:
        x = np.sqrt(x * x)
    time.sleep(random.uniform(0.05, 3))
"""
# Appended to a copy of the package. One case's kernel first makes a run of an eighth of the budget,
# which adds about 15% to its time, since early generations cost the most.
SLOWER = """
import os
from swarmsweep.kernels.run.launch import Launcher
from swarmsweep.problems.catalogue import CATALOGUE

def slower(self, search, algorithm, seeds, usual=Launcher._search):
    problem, name = os.environ["SLOWER_CASE"].split()
    run = self._run
    if algorithm.name == name and np.array_equal(run.arrays["upper"], CATALOGUE[problem].upper):
        budget = run.budget
        run.budget = budget // 8
        usual(self, search, algorithm, seeds)
        run.budget = budget
    return usual(self, search, algorithm, seeds)

Launcher._search = slower
"""
unused_seeds = itertools.count(0, 10_000)


@contextlib.contextmanager
def load_that_comes_and_goes():
    """A process for each core, which works on 16 MB and rests, for up to 3 s each."""
    others = [subprocess.Popen([sys.executable, "-c", LOAD]) for _ in range(os.cpu_count())]
    try:
        yield
    finally:
        for other in others:
            other.kill()


MACHINES = {"quiet": contextlib.nullcontext, "loaded": load_that_comes_and_goes}


def regressions(outcome):
    measures = json.loads(outcome.json())["measures"]
    return [(found["case"], found["measure"]) for found in measures if found["regression"]]


def study(seeds, **options):
    first = next(unused_seeds)
    seeds = range(first, first + seeds)
    return sw.sweep("welded-beam/v2", "vch-pso", seeds, trace=0, jobs=1, **options)


def quality():
    """The budgets are those within which 55% and 45% succeed: near a half, a rate varies most."""
    same = sum(not sw.check(study(128), study(128), {"speed": np.inf}) for _ in range(TRIALS))
    print(f"The same on other seeds, 128 of them: {same} alarms in {TRIALS}")
    spent = study(20_000, generations=100, rtol=0.1).runs["evaluations_to_success"]
    budgets = np.quantile(spent.fill_null(10**9), [0.55, 0.45]).astype(int).tolist()
    caught = 0
    for _ in range(TRIALS):
        outcome = sw.check(*(study(1000, evaluations=budget, rtol=0.1) for budget in budgets))
        caught += any(measure == "success" for _, measure in regressions(outcome))
    print(f"Success falls from 55% to 45%, 1,000 seeds: {caught} alarms in {TRIALS}")


def stored():
    """Each run of the example is a new process, and each is the baseline of every other."""
    with tempfile.TemporaryDirectory() as folder:
        files = []
        for name, machine in MACHINES.items():
            with machine():
                for number in range(STORED_STUDIES):
                    out = Path(folder, f"{name}-{number}")
                    command = [*SWARMSWEEP, "run", EXAMPLE, "--out", out]
                    subprocess.run(command, check=True, capture_output=True)
                    files.append(out.with_suffix(".json"))
                    sw.load(out).save_baseline(files[-1])
        pairs = list(itertools.permutations(files, 2))
        alarms = sum(not sw.check(*pair) for pair in pairs)
        speeds = {file: read_baseline(file).speeds for file in files}
    worst = [max(map(least_ratio, speeds[old], speeds[new])) for old, new in pairs]
    print(f"Against a stored baseline: {alarms} alarms in {len(pairs):,}")
    print(f"The worst case's ratio passes {np.quantile(worst, 0.99):.2f} in 1% of the pairs")
    print(f"The highest is {max(worst):.2f}")


def slowdown():
    """Whole checks, with each of the cases slowed in its turn."""
    cells = [cell[:2] for cell in _manifests(read_sides(EXAMPLE, EXAMPLE, None))["old"].cells]
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, side, "study.toml") for side in ("old", "new")]
        for file in files:
            shutil.copytree(Path(sw.__file__).parent, file.parent / "swarmsweep")
            shutil.copy(EXAMPLE, file)
        with (files[1].parent / "swarmsweep/api.py").open("a") as module:
            module.write(SLOWER)
        for name, machine in MACHINES.items():
            with machine():
                _slow_each(name, files, itertools.islice(itertools.cycle(cells), SLOWDOWNS))


def _slow_each(name, files, cells):
    caught, seconds, ratios = 0, [], []
    for problem, algorithm in cells:
        os.environ["SLOWER_CASE"] = f"{problem} {algorithm}"
        case, started = f"{algorithm} on {problem}", time.perf_counter()
        outcome = sw.check(*files)
        seconds.append(time.perf_counter() - started)
        caught += regressions(outcome) == [(case, "speed")]
        measures = json.loads(outcome.json())["measures"]
        ratios += [m["worse_by"] for m in measures if (m["case"], m["measure"]) == (case, "speed")]
    print(
        f"One case slowed by {np.median(ratios):.0%} ({min(ratios):.0%} to {max(ratios):.0%}), "
        f"{name}: {caught} caught in {len(seconds)}. {_times(seconds)}"
    )


def _manifests(sides):
    with tempfile.TemporaryDirectory() as folder:
        return {side.name: side.run(Path(folder, side.name))[0].manifest for side in sides}


def _times(seconds):
    return f"A check took a median of {np.median(seconds):.0f} s, and at most {max(seconds):.0f} s."


def _unchanged(name, at_once):
    """Only the turns are repeated. The studies have the same seeds, and so the same results."""
    sides = read_sides(EXAMPLE, EXAMPLE, None)
    manifests = _manifests(sides)

    def timed(_):
        started = time.perf_counter()
        speeds = paired_speeds(sides, manifests, PAIRED_MARGINS["speed"], DEFAULT_SECONDS)
        return {found.verdict for found in speeds.findings}, time.perf_counter() - started

    with MACHINES[name](), ThreadPoolExecutor(at_once) as pool:
        verdicts, seconds = zip(*pool.map(timed, range(TRIALS)), strict=True)
    alarms, undecided = (
        sum(word in found for found in verdicts) for word in ("WORSE", "inconclusive")
    )
    print(f"Unchanged, {name}: {alarms} alarms and {undecided} inconclusive in {TRIALS}.")
    print(_times(seconds))


def quiet():
    _unchanged("quiet", at_once=1)


def loaded():
    """Two checks run at once, and so load each other too."""
    _unchanged("loaded", at_once=2)


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    for part in (quality, stored, slowdown, quiet, loaded):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
