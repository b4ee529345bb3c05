"""The paired check. Its statistics are tested on made-up times, and its processes on real ones."""

import json
import math
import os
import random
import sys

import numpy as np
import pytest
from helpers import cli
from scipy import stats

import swarmsweep as sw
from swarmsweep.regression import paired, turns
from swarmsweep.regression.paired import Tally, ratio_of
from swarmsweep.regression.shared_code import shared_code_notes
from swarmsweep.regression.sides import read_sides
from swarmsweep.regression.turns import Pace

CASES = [("problem", f"algorithm {number}", "default") for number in range(8)]
STUDY = """
problems = ["spring/continuous", "mine.py:bowl"]
algorithms = [{name = "mine.py:walk", label = "mine", params = {step = [0.1, 0.2]}}]
seeds = 3
evaluations = 5
"""
MINE = """
import time

import swarmsweep as sw
from helper import PAUSE

bowl = sw.problem([(-1, 1)], name="bowl")(lambda x: x[0] ** 2)
print("Printing does not disturb the timer.")


@sw.optimiser(compile=False)
def walk(run, rng, step=0.1):
    while run.running:
        if PAUSE and step == 0.2:
            time.sleep(PAUSE)
        run.evaluate(run.lower + step * rng.random() * (run.upper - run.lower))
"""


def checkout(folder, pause=0, study=STUDY):
    folder.mkdir(parents=True)
    files = {"study.toml": study, "mine.py": MINE, "helper.py": f"PAUSE = {pause}"}
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder / "study.toml"


def simulated_check(rng, slowdown):
    """One process in ten is a third slower throughout. There is time for 40 rounds."""
    tally = Tally(CASES, margin=0.05)
    for _ in range(40):
        old, new = np.log(np.where(rng.random(2) < 0.1, 1.33, 1))
        for case in (waiting := tally.undecided()):
            true = math.log(slowdown if case == CASES[0] else 1)
            tally.paces[case].append(Pace(true + new - old + rng.normal(0, 0.02), 1e-8))
        if not waiting:
            break
    return [case for case in CASES if tally.finding(case).verdict == "WORSE"]


def test_slow_processes_raise_no_alarm_and_hide_no_slowdown():
    rng = np.random.default_rng(0)
    assert sum(bool(simulated_check(rng, 1)) for _ in range(20)) <= 1
    assert sum(simulated_check(rng, 1.15) == CASES[:1] for _ in range(20)) >= 15


@pytest.mark.parametrize("count", [3, 9, 10, 25])
def test_the_interval_is_scipys(count):
    sample = np.random.default_rng(count).normal(0.1, 0.05, count)
    found = ratio_of(list(sample), cases=8)
    assert math.log(found.estimate) == pytest.approx(stats.trim_mean(sample, 0.1))
    if count < 10:  # nothing is trimmed
        ends = stats.ttest_1samp(sample, 0).confidence_interval()
    else:
        ends = stats.mstats.trimmed_mean_ci(sample, (count // 10 / count,) * 2)
    assert np.log([found.low, found.high]) == pytest.approx(ends, rel=1e-6)
    assert found.least < found.low


def test_two_processes_a_side_decide_nothing():
    tally = Tally(CASES[:1], margin=0.05)
    tally.paces[CASES[0]] += [Pace(math.log(3), 1e-8)] * 2
    assert tally.undecided() == CASES[:1]


@pytest.mark.slow
def test_each_side_runs_its_own_code(tmp_path):
    """One config is a thousand times as slow, and the margin is wider than any noise."""
    checkout(tmp_path / "old side")
    checkout(tmp_path / "new side", pause=0.01)
    files = ("old side/study.toml", "new side/study.toml")
    flags = ("--margin", "speed=9", "--json", "c.json", "--old-python", sys.executable)
    printed = cli("check", *files, *flags, status=1, cwd=tmp_path).stdout
    measures = json.loads((tmp_path / "c.json").read_text())["measures"]
    assert {(m["case"], m["measure"]) for m in measures if m["verdict"] != "ok"} == {
        ("mine step=0.2 on spring/continuous", "speed"),
        ("mine step=0.2 on bowl", "speed"),
    }
    assert sum(m["measure"] == "speed" for m in measures) == 4
    assert printed.startswith("FAIL: 2 regressions") and "Both sides ran" not in printed
    assert sorted(os.listdir(tmp_path)) == ["c.json", "new side", "old side"]
    assert not list(tmp_path.glob("*/*-results"))


def test_quality_is_judged_and_speed_is_inconclusive_when_the_time_is_up(tmp_path, monkeypatch):
    monkeypatch.setattr(paired, "Round", None)  # no process may start
    for name, budget in (("old", 5000), ("new", 500)):
        text = f'problems = "welded-beam/v2"\nalgorithms = "vch-pso"\nevaluations = {budget}'
        (tmp_path / f"{name}.toml").write_text(text)
    outcome = sw.check(tmp_path / "old.toml", tmp_path / "new.toml", seconds=1e-12)
    whole = json.loads(outcome.json())
    verdicts = {measure["measure"]: measure["verdict"] for measure in whole["measures"]}
    assert (verdicts["quality"], verdicts["speed"]) == ("worse", "inconclusive")
    assert whole["margins"]["speed"] == 0.05 and "--seconds" in whole["notes"][0]


def test_a_side_runs_at_the_top_of_its_checkout_and_shared_code_is_noticed(tmp_path):
    old, new = checkout(tmp_path / "base/bench"), checkout(tmp_path / "bench")
    sides = read_sides(old, new, None)
    assert [side.root for side in sides] == [tmp_path / "base", tmp_path]
    own, outside = str(tmp_path / "lib.py"), str(tmp_path.parent / "tool.py")
    (note,) = shared_code_notes(sides, dict.fromkeys(("old", "new"), ("sw", own, outside)))
    assert own in note and outside not in note


@pytest.mark.slow
def test_a_change_that_shared_code_would_hide_is_an_error(tmp_path, monkeypatch):
    """Both checkouts keep the helper in src/, and only the new one's is on the path."""
    files = [checkout(tmp_path / name, pause) for name, pause in (("old", 0), ("new", 1e-6))]
    for file in files:
        (file.parent / "src").mkdir()
        (file.parent / "helper.py").rename(file.parent / "src/helper.py")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "new/src"), prepend=os.pathsep)
    with pytest.raises(sw.InputError, match=r"Both sides ran .*new/src/helper.py, though .*old"):
        sw.check(*files, {"speed": math.inf})


def test_a_first_turn_is_not_counted_even_if_it_uses_up_the_time(monkeypatch):
    class Timer:
        def __init__(self, *replies):
            self.replies = iter(replies)

        def tell(self, *_):
            pass

        hear = tell

        def ask(self, request):
            return next(self.replies) if request == "turn" else None

    monkeypatch.setattr(turns, "_SECONDS_A_CASE", 0)
    pair = turns.Round((), 0, random.Random(0))
    pair._timers = {"old": Timer(500.0, 1.0), "new": Timer(500.0, 10.0)}
    assert pair.time({"old": {}, "new": {}}) == Pace(math.log(10), 1.0)


def test_a_side_that_cannot_run_is_named(tmp_path):
    old = checkout(tmp_path / "old", study='problems = "sprung"\nalgorithms = "vch-pso"')
    with pytest.raises(sw.InputError, match=r"The old side, .*study.toml, failed. Unknown problem"):
        sw.check(old, checkout(tmp_path / "new"))


@pytest.mark.parametrize(
    ("sides", "options", "message"),
    [
        (("a.toml", "b.json"), {}, "Give two study files"),
        (("a.json", "b.json"), {"seconds": 5}, "are for two study files"),
        (("a.toml", "missing.toml"), {}, "missing.toml"),
        (("a.toml", "a.toml"), {"seconds": 0}, "above 0"),
        (("a.toml", "a.toml"), {"old_python": "no/such/python"}, "is not a program"),
    ],
)
def test_bad_input(tmp_path, sides, options, message):
    (tmp_path / "a.toml").write_text(STUDY)
    with pytest.raises(sw.InputError, match=message):
        sw.check(*(tmp_path / name for name in sides), **options)
