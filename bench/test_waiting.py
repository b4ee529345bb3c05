"""The wait for a first result, as a share of that of 1150f56, which optimised each helper apart.

Times are those of the processor, for a whole new process and all that it starts.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from against_revision import installed

EARLIER = "1150f56"
ROUNDS = 3

SOLVE = """
import sys, warnings
import swarmsweep as sw
warnings.simplefilter("error", UserWarning)  # such as that of falling back to Python
sw.solve("welded-beam/v2", sys.argv[1])
"""
RING_SWARM = """
import numpy as np
import swarmsweep as sw

@sw.optimiser
def ring(run, rng, particles=40, c1=1.49445, c2=1.49445, cap=0.2):
    dims, span = len(run.lower), run.upper - run.lower
    x = run.lower + rng.random((particles, dims)) * span
    v = np.zeros((particles, dims))
    best = x.copy()
    scores = [run.evaluate(x[i]) for i in range(particles)]
    while run.running:
        inertia = 0.9 - 0.5 * run.progress
        for i in range(particles):
            leader = i
            for j in ((i - 1) % particles, (i + 1) % particles):
                if run.better(scores[j], scores[leader]):
                    leader = j
            own, social = best[i] - x[i], best[leader] - x[i]
            v[i] = inertia * v[i] + c1 * rng.random(dims) * own + c2 * rng.random(dims) * social
            v[i] = np.clip(v[i], -cap * span, cap * span)
            x[i] = np.clip(x[i] + v[i], run.lower, run.upper)
            if rng.random() < 0.02:
                d = rng.integers(dims)
                moved = x[i, d] + 0.1 * span[d] * rng.normal()
                x[i, d] = min(max(moved, run.lower[d]), run.upper[d])
            score = run.evaluate(x[i])
            if run.better(score, scores[i]):
                best[i] = x[i]
                scores[i] = score
"""


def processor_seconds(python, algorithm, folder, cache):
    def so_far():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start = so_far()
    env = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", **cache}
    subprocess.run([python, "-c", SOLVE, algorithm], cwd=folder, env=env, check=True)
    return so_far() - start


def waits(python, algorithm, folder, is_cold=True):
    """With nothing cached, with everything, and after an edit of one line of the user's swarm."""
    source = Path(folder, "mine.py")
    source.write_text(RING_SWARM)
    with tempfile.TemporaryDirectory() as empty:
        cache = {"NUMBA_CACHE_DIR": empty} if is_cold else {}
        found = {"first": processor_seconds(python, algorithm, folder, cache)}
        found["cached"] = processor_seconds(python, algorithm, folder, cache)
        if algorithm.startswith(source.name):
            source.write_text(RING_SWARM.replace("0.9 - 0.5 *", "0.95 - 0.55 *"))
            found["edited"] = processor_seconds(python, algorithm, folder, cache)
    return found


@pytest.mark.parametrize("algorithm", ["epsilon-de", "hybrid", "mine.py:ring"])
def test_the_wait(algorithm, figure, timed, tmp_path):
    if not timed:
        if algorithm != "epsilon-de":
            pytest.skip("one case shows that the measurement works")
        assert waits(sys.executable, algorithm, tmp_path, is_cold=False)["cached"] > 0
        return
    pythons = (sys.executable, installed(EARLIER))
    turns = [[waits(python, algorithm, tmp_path) for python in pythons] for _ in range(ROUNDS)]
    targets = {"first": 0.5, "edited": 1 / 3, "cached": 1}
    for case in turns[0][0]:
        figure(f"s, {case}", statistics.median(now[case] for now, _ in turns))
        share = statistics.median(now[case] / earlier[case] for now, earlier in turns)
        figure(f"of {EARLIER}'s time, {case}", share, at_most=round(targets[case], 3))
