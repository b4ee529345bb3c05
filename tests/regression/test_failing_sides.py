"""A side of a paired check that hangs, ends early or has something to say."""

import contextlib
import dataclasses
import json
import random
import subprocess
import sys
import types

import psutil
import pytest
from helpers import wait_until

import swarmsweep as sw
from swarmsweep.regression import pulse, turns, watchdog
from swarmsweep.regression.sides import read_sides

STUDY = """
problems = ["spring/continuous", "mine.py:bowl"]
algorithms = [{name = "sf-pso", params = {particles = [5, 6]}}]
seeds = 1
evaluations = 3
"""
MINE = """
import ctypes, os, pathlib, subprocess, sys
import swarmsweep as sw

MARK = pathlib.Path(__file__).with_name("mark")


def wait_for_ever():
    program = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(9999)"])
    MARK.write_text(str(program.pid))
    program.wait()


@sw.problem([(-1, 1)], compile=False)
def bowl(x):
    {}
    return x[0] ** 2
"""


def side_with(folder, statement, more=""):
    """However busy the machine is, its patience lasts until its code has left the mark."""

    class Patience(float):
        def __mul__(self, factor):
            return self

        def __lt__(self, silence):
            return (folder / "mark").exists() and silence > 2

    (folder / "mine.py").write_text(MINE.format(statement))
    (folder / "study.toml").write_text(STUDY + more)
    sides = read_sides(folder / "study.toml", folder / "study.toml", None)
    return dataclasses.replace(sides[1], patience=Patience(2))


def has_ended(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return psutil.Process(process).status() == psutil.STATUS_ZOMBIE
    return True


CASE = r"The new side, .*study.toml, failed in the case sf-pso particles=[56] on bowl\. "


@pytest.mark.slow
@pytest.mark.parametrize("more", ["", "jobs = 2"])
def test_a_hang_is_ended_with_its_program_and_named(tmp_path, more):
    side = side_with(tmp_path, "wait_for_ever()", more)
    with pytest.raises(sw.RunError, match=CASE + r"It seems to hang \(.*mine.py, line 11\)"):
        side.run(tmp_path / "out")
    wait_until(lambda: has_ended(int((tmp_path / "mark").read_text())))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="calls the C library")
def test_a_hang_that_holds_the_gil_is_named_in_the_turns(tmp_path):
    side = side_with(tmp_path, "MARK.touch(); ctypes.PyDLL(None).sleep(9999)")
    case = {"problems": f"{tmp_path}/mine.py:bowl", "algorithms": "sf-pso", "jobs": 1}
    with (
        contextlib.closing(turns.Round((side,), turns.any_core(), random.Random(0))) as timers,
        pytest.raises(sw.RunError, match=r"new side.* the case sf-pso on bowl\. It seems to hang"),
    ):
        timers.time({"new": case})


@pytest.mark.skipif(sys.platform == "win32", reason="calls the C library")
def test_a_side_that_ends_with_status_0_and_no_word_is_named(tmp_path):
    side = side_with(tmp_path, "ctypes.CDLL(None)._exit(0)")
    with pytest.raises(sw.RunError, match=CASE + "Its process ended early, with status 0"):
        side.run(tmp_path / "out")


@pytest.mark.slow
def test_a_sides_warnings_are_passed_on(tmp_path):
    side = side_with(tmp_path, "pathlib.Path('deck.in').write_text('')", "jobs = 2")
    side = dataclasses.replace(side, root=tmp_path)
    with pytest.warns(UserWarning, match=r"(?s)On the new side: Problem bowl.*TemporaryDirectory"):
        assert len(side.run(tmp_path / "out")[0].runs()) == 4


def test_only_progress_counts_as_a_sign_of_life(tmp_path, monkeypatch):
    run = types.SimpleNamespace(first=0, lane=0, lanes=1, evaluations=0)
    watched = pulse.Pulse(str(tmp_path))
    watched._launch = run, "case", []
    steps = iter(
        [
            lambda: None,
            lambda: setattr(run, "evaluations", 1),
            lambda: setattr(run, "lane", 1),
            lambda: None,
            watched._count_compiler(1),
            lambda: None,
            watched._count_compiler(-1),
        ]
    )
    beats = []

    def sleep(_):
        beats.append(json.loads(next(tmp_path.glob("*.json")).read_text())["beats"])
        next(steps)()

    monkeypatch.setattr(pulse, "time", types.SimpleNamespace(sleep=sleep))
    with pytest.raises(StopIteration):
        watched._watch()
    assert beats == [1, 1, 2, 3, 3, 4, 5, 5]


def test_a_process_is_left_alone_while_it_gives_signs(tmp_path, monkeypatch):
    """Each look takes a second of a made-up clock. The signs stop after the 30th."""
    looks = []

    def wait(_):
        looks.append(1)
        sign = {"beats": min(len(looks), 30), "running": True, "case": "", "place": ""}
        (tmp_path / "1.json").write_text(json.dumps(sign))

    monkeypatch.setattr(watchdog, "time", types.SimpleNamespace(monotonic=lambda: len(looks)))
    with subprocess.Popen(
        [sys.executable, "-S", "-c", "input()"], stdin=subprocess.PIPE
    ) as process:
        watchdog.Watchdog(process, tmp_path, 5)._watch(types.SimpleNamespace(wait=wait))
        assert process.wait(60) != 0
    assert len(looks) == 36
