"""An optimiser ends when its budget does, whatever loop it is in, and Ctrl-C always ends it."""

import signal
import subprocess
import sys

import numpy as np
import pytest
from helpers import COMMAND, wait_until

import swarmsweep as sw


def stubborn(run, rng, loop=0):
    x = rng.uniform(run.lower, run.upper)
    if loop == 0:  # a roulette, on the scores of a generation that the budget cuts short
        while True:
            chance = np.array([np.exp(-run.evaluate(x * rng.random()).f) for _ in range(7)])
            for i in range(7):
                while not rng.random() < chance[i]:
                    pass
    while run.running:
        run.evaluate(x * rng.random())
    while loop == 1:
        x[0] = 1 - x[0]
    for k in range(2**62 if loop == 2 else 0):
        x[0] += k
    while loop == 3:
        try:  # noqa: SIM105
            run.evaluate(x)
        except:  # noqa: E722
            pass


def nested(run, rng):
    run.evaluate_all(rng.uniform(run.lower, run.upper, (run.budget, 2)))
    while True:
        try:
            while True:
                rng.random()
        except BaseException:
            pass


@sw.problem([(0, 1)] * 2)
def plane(x):
    return x[0] + x[1]


def ends(function, compile, **options):
    optimiser = sw.optimiser(function, compile=compile)
    runs = sw.sweep(plane, optimiser, 2, evaluations=45, jobs=1, **options).runs
    assert optimiser.frozen().interpreted != compile
    return runs.select(["x", "evaluations"]).to_pylist()


def test_it_ends_with_its_budget(monkeypatch):
    monkeypatch.setattr("swarmsweep.own.overtime._SECONDS", 0.05)
    compiled, python = (ends(stubborn, way, params={"loop": [0, 1, 2, 3]}) for way in (True, False))
    assert compiled == python
    assert {run["evaluations"] for run in compiled + ends(nested, False)} == {45}
    assert sys.gettrace() is None


def test_it_may_tidy_up_after_its_budget():
    tidied = []

    def tidy(run, rng):
        try:
            while True:
                run.evaluate(rng.random(2))
        except BaseException:
            tidied.extend(k for k in range(3))
        tidied.append("done")

    ends(tidy, False)
    assert tidied == [0, 1, 2, "done"] * 2


SPINNING = """
import pathlib
import numpy as np
import swarmsweep as sw

@sw.problem([(0, 1)], compile=False)
def signalling(x):
    pathlib.Path("begun").touch()
    return x[0] - 7

@sw.optimiser(compile={compile})
def spinner(run, rng):
    is_real = run.evaluate(np.zeros(1)).f == -7
    while is_real:
        try:
            while True:
                rng.random()
        except:
            pass
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
@pytest.mark.parametrize("compile", [True, False])
def test_ctrl_c_ends_a_loop_that_evaluates_nothing(compile, tmp_path):
    (tmp_path / "mine.py").write_text(SPINNING.format(compile=compile))
    flags = ["--problem", "mine.py:signalling", "--algorithm", "mine.py:spinner", "--jobs", "1"]
    options = {"cwd": tmp_path, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, "run", *flags], **options) as process:
        try:
            wait_until((tmp_path / "begun").exists, 300)
            process.send_signal(signal.SIGINT)
            errors = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 130 and "Traceback" not in errors, errors
    assert "runs as Python" not in errors
