"""Holding a compiled optimiser to its Python costs less than compiling it does."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

# The check's time includes all that the engine compiles for its sake alone.
MEASURE = """
import json, sys, time
import numpy as np
import published_optimisers
import swarmsweep as sw
from swarmsweep.sweep.compiling import compiled_manifest
from swarmsweep.sweep.holding import hold_ahead
from swarmsweep.sweep.study import build_study

def chaotic(run, rng):
    state = rng.random(64)
    while run.running:
        state = (2 * state + np.mean(np.exp(state))) % 1.0
        run.evaluate(run.lower + state[: len(run.lower)] * (run.upper - run.lower))

name, evaluations = sys.argv[1], int(sys.argv[2])
optimiser = sw.optimiser(getattr(published_optimisers, name, chaotic))
study = build_study("paper", optimiser, 2, evaluations=evaluations)
study.manifest()
marks = [time.process_time()]
compiled_manifest(study)
study.methods[0].algorithm.prepare()
marks.append(time.process_time())
hold_ahead(study)
marks.append(time.process_time())
assert not optimiser.frozen().interpreted
print(json.dumps(np.diff(marks).tolist()))
"""


@pytest.mark.parametrize(
    ("name", "evaluations"),
    [
        ("multiverse", 25_000),
        ("grey_wolves", 25_000),
        ("cma_es", 25_000),
        ("annealing", 10_000_000),
        ("chaotic", 25_000),
    ],
)
def test_the_check(name, evaluations, figure, timed, tmp_path):
    """With nothing cached, and then with everything."""
    if not timed and name != "chaotic":
        pytest.skip("one case shows that the measurement works")
    env = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[1] / "tests")}
    env |= {"NUMBA_CACHE_DIR": str(tmp_path)} if timed else {}
    (script := tmp_path / "measure.py").write_text(MEASURE)
    command = [sys.executable, script, name, str(evaluations)]
    (compiling, checking), (_, again) = (
        json.loads(subprocess.run(command, env=env, check=True, capture_output=True).stdout)
        for _ in range(2)
    )
    # A search that magnifies a last bit is compiled twice, so its check must cost more than once.
    most = None if name == "chaotic" else 1
    figure("times the time of compiling", checking / compiling, at_most=most)
    figure("the same, in a second process", again / compiling, at_most=0.01)
