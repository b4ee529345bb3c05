"""Functions that act outside their process, or that end it."""

import concurrent.futures
import contextvars
import ctypes
import functools
import io
import json
import math
import os
import pathlib
import platform
import re
import runpy
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import warnings
from os import system as shell
from os.path import join

import numpy as np
import pandas as pd
import pytest
import scipy.integrate
import scipy.interpolate
import scipy.io
import scipy.stats
from helpers import ROOT, cli
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem

import swarmsweep as sw
from swarmsweep.kernels.problem import bridge
from swarmsweep.own.code.reach import Means, reach_of
from swarmsweep.own.routes.python import python_route
from swarmsweep.own.routes.route import Subject
from swarmsweep.problems.variables import Variable
from swarmsweep.sweep import dispatch, plan, pool

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="calls the C library")
needs_glibc = pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs its handlers")
LIBC = None if sys.platform == "win32" else ctypes.CDLL(None)
DECK, MODE = pathlib.Path("deck.in"), "w"
SPLINE = scipy.interpolate.CubicSpline([0, 1, 2], [0, 1, 4])


def write_deck(x):
    with open("deck.in", MODE) as deck:
        print(x, file=deck)


class Solver:
    def __call__(self, x):
        return self.solve(x)

    def solve(self, x):
        return float(subprocess.check_output(["solver"]))


def imports_late(x):
    import subprocess

    subprocess.call("solver")


def removes_late(x):
    import os.path

    os.remove(os.path.join("a", "b"))


def renames_late(x):
    from os import rename

    rename("a", "b")


def passes_os_on(x):
    (lambda module: module.replace("a", "b"))(os)


def tidies_text(x):
    import os.path
    from os.path import basename

    names = basename(os.path.join("a", "b")).replace("a", "b").split()
    names.remove("b")


class Plant:
    def save(self, x):
        return 0.1 * x[0]

    def cost(self, x):
        return x[0] - self.save(x)


PLANT = Plant()


def reads(x):
    with open(join(os.environ["DATA"], "table")) as table:
        return (
            x[0] * float(table.read()) + json.loads(DECK.read_text()) + np.loadtxt(io.StringIO("1"))
        )


@pytest.mark.parametrize(
    ("function", "means", "what"),
    [
        (Solver(), Means.PROGRAM, "subprocess.check_output"),
        (imports_late, Means.PROGRAM, "subprocess.call"),
        (lambda x: shell("solver"), Means.PROGRAM, "os.system"),
        (lambda x: os.popen("solver").read(), Means.PROGRAM, "os.popen"),
        (lambda x: LIBC.solve(), Means.FOREIGN_CODE, "ctypes.CDLL"),
        (functools.partial(lambda run, x: run(x), write_deck), Means.FILES, "open"),
        (lambda x: DECK.write_text(""), Means.FILES, "write_text"),
        (lambda x: DECK.open("ab"), Means.FILES, "open"),
        (lambda x: np.savetxt("deck.in", x), Means.FILES, "savetxt"),
        (lambda x: getattr(np, "save" if x else "load")(x), Means.FILES, "save"),
        (lambda x: x.tofile("deck.in"), Means.FILES, "tofile"),
        (lambda x: np.load("deck.npy", mmap_mode="r+"), Means.FILES, "load"),
        (lambda x: pd.Series(x).to_csv("deck.in"), Means.FILES, "to_csv"),
        (lambda x: scipy.io.savemat("deck", {}), Means.FILES, "savemat"),
        (lambda x: shutil.copy("a", "deck.in"), Means.FILES, "shutil.copy"),
        (lambda x: os.open("deck.in", os.O_WRONLY), Means.FILES, "os.open"),
        (lambda x: os.replace("a".replace("a", "b"), "c"), Means.FILES, "os.replace"),
        (removes_late, Means.FILES, "os.remove"),
        (renames_late, Means.FILES, "os.rename"),
        (passes_os_on, Means.FILES, "os.replace"),
        (lambda x: DECK.rename("old"), Means.FILES, "rename"),
        (lambda x: DECK.with_suffix(".new").replace(target=DECK), Means.FILES, "replace"),
        (lambda x: DECK.rename(pd.Series(x).name), Means.UNSEEN, "rename"),
        (lambda x: pd.Series(x).to_string(buf="deck.in"), Means.FILES, "to_string"),
        (lambda x: pd.Series(x).to_string(*["deck.in"]), Means.FILES, "to_string"),
        (lambda x: list(map(pd.Series(x).to_json, ["deck.in"])), Means.FILES, "to_json"),
        (lambda x: pd.Series(x).to_csv(DECK.name.upper(), index=False), Means.FILES, "to_csv"),
        (lambda x: np.save("deck", PLANT.save(x)), Means.FILES, "save"),
        (lambda x: os.chdir("there"), Means.UNSEEN, "os.chdir"),
        (sw.from_scipy(write_deck, [(0, 1)]).__wrapped__, Means.FILES, "open"),
        (sw.from_pymoo(FunctionalProblem(1, write_deck, xl=0, xu=1)), Means.FILES, "open"),
        (lambda x: socket.gethostname(), Means.UNSEEN, "socket.gethostname"),
        (lambda x: eval("solver()"), Means.UNSEEN, "eval"),
    ],
)
def test_each_way_out_of_the_process_is_found_without_a_call(function, means, what):
    reach = reach_of(function)
    assert (reach.means, reach.what, reach.makes_folders) == (means, what, False)
    assert re.search(r"test_simulators\.py, line \d+$", reach.place)


@pytest.mark.parametrize(
    "function",
    [
        reads,
        tidies_text,
        lambda x: os.path.join("a", "b").replace("a", "b").split().remove("b"),
        lambda x: float(DECK.read_text().replace(",", ".")),
        lambda x: pd.Series(x).rename("a").to_string().count("1"),
        lambda x: pd.read_csv(DECK).rename(columns={"a": "b"}).to_csv(index=False),
        lambda x: PLANT.cost(x) - PLANT.save(x),
        lambda x: x[0] if x[0] < 1 else os.abort(),
        lambda x: print(x, file=sys.stderr) or SPLINE(x[0]),
        lambda x: scipy.integrate.quad(math.exp, 0, x[0])[0] + scipy.stats.norm.cdf(x[0]),
        lambda x: np.linalg.eigvalsh(np.outer(x, x))[0] + {"w": 1}["w"],
        sw.from_pymoo(get_problem("g4")),
    ],
)
def test_computing_and_reading_are_no_way_out(function):
    assert reach_of(function) is None


def test_objects_that_were_made_beforehand_are_shared(tmp_path):
    with tempfile.TemporaryDirectory() as name, open(tmp_path / "deck", "w") as deck:
        table, folder = np.memmap(tmp_path / "table", mode="w+", shape=1), pathlib.Path(name)
        for function in (
            lambda x: print(x, file=deck),
            lambda x: table.fill(x[0]),
            lambda x: (folder / "deck.in").write_text(""),
        ):
            reach = reach_of(function)
            assert (reach.means, reach.makes_folders) == (Means.FILES, False)


def test_a_pygmo_problem_is_looked_into():
    pygmo = pytest.importorskip("pygmo")

    class Wrapped:
        def fitness(self, x):
            return [write_deck(x)]

        def get_bounds(self):
            return [0], [1]

    assert reach_of(sw.from_pygmo(Wrapped())).what == "open"
    assert reach_of(sw.from_pygmo(pygmo.cec2006(4))) is None


def copies_a_deck(x):
    DECK.write_text(repr(float(x[0])))
    subprocess.run(["cp", "deck.in", "deck.out"], check=True)
    return float(pathlib.Path("deck.out").read_text())


@pytest.fixture
def pools(monkeypatch, tmp_path):
    """Any work is worth a pool. Each one is counted, and its batches are run here."""

    def run_in_pool(plan, numbers, jobs):
        started.append(jobs)
        return ((number, dispatch.run_here(plan.batch(number))) for number in numbers)

    started = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(dispatch, "_WORTH_A_POOL", 0.0)
    monkeypatch.setattr(dispatch, "cores", lambda: 2)
    monkeypatch.setattr(pool, "run_in_pool", run_in_pool)
    return started


def warnings_of(work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        work()
    return [str(each.message) for each in caught]


@pytest.mark.parametrize(
    "study",
    [
        functools.partial(sw.sweep, seeds=4),
        functools.partial(sw.tune, vary={"c1": (1, 2)}, runs=60, seeds=2),
        functools.partial(sw.sensitivity, vary={"c1": (1, 2)}, points=4, seeds=2),
    ],
    ids=["sweep", "tune", "sensitivity"],
)
def test_a_simulator_goes_to_workers_only_if_it_is_told_to(study, pools):
    problem = sw.problem([(0, 1)], compile=False, best_f=0)(copies_a_deck)

    def said(**options):
        messages = warnings_of(lambda: study(problem, "sf-pso", evaluations=1, **options))
        return [message for message in messages if "copies_a_deck" in message]

    (reason,) = said()
    line = copies_a_deck.__code__.co_firstlineno + 2
    assert "one process" in reason and f"subprocess.run ({__file__}, line {line})" in reason
    assert (said(jobs=1), pools) == ([], [])
    (warning,) = said(jobs=2)
    assert "tempfile.TemporaryDirectory() as folder" in warning and "cwd=folder" in warning
    assert pools


def test_an_optimiser_that_writes_files_stays_and_a_plain_function_goes(pools):
    @sw.optimiser(compile=False)
    def outside(run, rng):
        write_deck(run.lower)
        run.evaluate(run.lower)

    problem = sw.problem([(0, 1)], compile=False)(lambda x: SPLINE(x[0]))
    with pytest.warns(UserWarning, match="Algorithm outside stays on one core"):
        sw.sweep(problem, outside, 2)
    assert not pools
    assert warnings_of(lambda: sw.sweep(problem, "sf-pso", 2, evaluations=1)) == []
    assert pools == [2]


def test_compiled_code_that_calls_c_stays_and_calls_it_for_no_spare_lane(pools, monkeypatch):
    monkeypatch.setattr(plan, "LEAST_SECONDS", 1e-9)
    dup = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int)(("dup", LIBC))
    problem = sw.problem([(0, 1)])(lambda x: x[0] + 0 * dup(-1))
    assert problem.path == "compiled"
    frozen = problem._definition.frozen()
    assert frozen.entry.block() is None
    assert frozen.route.rebuild(frozen.subject).entry.block() is None
    with pytest.warns(UserWarning, match="on one core"):
        sw.sweep(problem, "sf-pso", 32, evaluations=1)
    assert not pools


def test_a_loaded_library_is_not_sent_to_workers():
    problem = sw.problem([(0, 1)], compile=False)(lambda x: LIBC.getpid())
    with pytest.raises(sw.InputError, match=r"ctypes has loaded.*inside the function"):
        sw.sweep(problem, "sf-pso", 2, jobs=2)


def test_the_warning_about_speed_suits_a_simulator():
    (message,) = warnings_of(lambda: sw.problem([(0, 1)])(copies_a_deck).path)
    assert "subprocess.run" in message and "budget" in message and "folder of its own" in message
    assert "NumPy" not in message and "thousand times" not in message


def test_a_library_that_needs_plain_numbers_is_named_with_advice_that_fits():
    def decay(x):
        return scipy.integrate.solve_ivp(lambda t, y: -x[0] * y, (0, 1), [1.0]).y[0, -1]

    def clipped(x):
        return pd.Series([0.2, 0.7]).clip(x[0]).sum()

    (ode,), (frame,) = (
        warnings_of(lambda f=f: sw.problem([(0, 1)])(f).path) for f in (decay, clipped)
    )
    assert "goes to solve_ivp" in ode and "to_numpy" not in ode
    assert "goes to clip" in frame and "to_numpy" in frame


def test_the_example_scores_each_point_itself_on_workers(monkeypatch):
    beam = runpy.run_path(f"{ROOT}/examples/simulator.py")["beam"]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        results = sw.sweep(f"{ROOT}/examples/simulator.py", "sf-pso", 4, evaluations=3, jobs=2)
    for run in results.runs.to_pylist():
        width, height = run["x"]
        stress = 2000 * 500 * (height / 2) / (width * height**3 / 12)
        assert run["f"] == width * height
        assert run["violation"] == pytest.approx(max(stress / 150 - 1, 0))
    assert math.isnan(beam(np.array([10.0, 100.0])))  # which the solver refuses
    space = beam.__wrapped__.__globals__
    for solver in ("pass", "open('deck.out', 'w')", "print('*' * 8, file=open('deck.out', 'w'))"):
        monkeypatch.setitem(space, "COMMAND", [sys.executable, "-S", "-c", solver])
        assert math.isnan(beam(np.array([20.0, 50.0])))
    monkeypatch.setitem(space, "COMMAND", [f"{ROOT}/no-such-solver"])
    with pytest.raises(FileNotFoundError):
        beam(np.array([20.0, 50.0]))
    monkeypatch.setitem(space, "COMMAND", [sys.executable, "-S", "-c", "while True: pass"])
    monkeypatch.setitem(space, "SECONDS", 0.05)
    assert math.isnan(beam(np.array([20.0, 50.0])))


ENDS = """
import ctypes, os, swarmsweep as sw
from os import _exit as leave

libc = ctypes.CDLL(None)
typed_exit = ctypes.CFUNCTYPE(None, ctypes.c_int)(("exit", libc))

@sw.problem([(0, 1)], compile={compile})
def model(x):
    if {condition}:
        {statement}
    return x[0]

@sw.optimiser(compile=False)
def search(run, rng):
    run.evaluate(run.lower)
    libc.abort()
"""


@functools.cache
def first_point(seed):
    plain = sw.problem([(0, 1)], compile=False)(lambda x: x[0])
    return float(sw.solve(plain, "sf-pso", seed=seed, evaluations=1).x[0])


def run_that_ends(folder, statement, *flags, compile=False, condition=None):
    """It ends at the first point of seed 3."""
    condition = condition or f"x[0] == {first_point(3)!r}"
    source = ENDS.format(statement=statement, compile=compile, condition=condition)
    (folder / "ends.py").write_text(source)
    flags = flags or ("--algorithm", "sf-pso", "--jobs", 1)
    flags += ("--problem", "ends.py", "--seeds", 5, "--evaluations", 1, "--out", "out")
    return cli("run", *flags, status=3, cwd=folder).stderr


@needs_glibc
@pytest.mark.parametrize(
    ("statement", "cause", "options"),
    [
        ("libc.exit(0)", "C's exit", {}),
        ("ctypes.string_at(0)", "SIGSEGV", {}),
        ("os.abort()", "SIGABRT", {}),
        ("os._exit(0)", "os._exit(0)", {}),
        ("leave(0)", "os._exit(0)", {}),
        ("typed_exit(0)", "C's exit", {"compile": True}),
    ],
)
def test_code_that_ends_the_process_gives_the_seed_and_the_point(
    tmp_path, statement, cause, options
):
    said = run_that_ends(tmp_path, statement, **options)
    assert f"Problem model failed under sf-pso with seed 3, at x = [{first_point(3)!r}]" in said
    assert cause in said
    if not options:
        assert "ends.py, line 11" in said
        assert sw.load(tmp_path / "out").runs["seed"].to_pylist() == [0, 1, 2]


@pytest.mark.slow
@needs_glibc
def test_a_worker_leaves_its_last_words(tmp_path):
    said = run_that_ends(
        tmp_path, "ctypes.CDLL(None).exit(0)", "--algorithm", "sf-pso", "--jobs", 2
    )
    assert f"with seed 3, at x = [{first_point(3)!r}]" in said.splitlines()[-1]


@needs_glibc
def test_an_end_outside_an_evaluation_is_put_down_to_its_cause(tmp_path):
    said = run_that_ends(tmp_path, "pass", "--algorithm", "ends.py:search", "--jobs", 1)
    assert "Algorithm search failed on model with seed 0" in said
    (other := tmp_path / "other").mkdir()
    said = run_that_ends(other, "typed_exit(0)", compile=True, condition="x[0] == 1")
    assert "Problem model failed outside any run, at x = [1.0]" in said
    (tmp_path / "loads.py").write_text("import ctypes\nctypes.CDLL(None).exit(0)")
    assert "Cannot load" in cli("problems", tmp_path / "loads.py", status=3).stderr


def test_a_function_may_fork_and_the_process_is_left_as_it_was():
    real = os._exit

    @sw.problem([(0, 1)], compile=False)
    def forks(x):
        if (child := os.fork()) == 0:
            os._exit(7)
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])

    assert sw.solve(forks, "sf-pso", evaluations=1).f == 7
    assert os._exit is real
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


def test_a_copy_of_a_runs_context_shares_its_state_and_another_thread_does_not():
    def fails_above_one(x, rng):
        return rng + [0.0, 1.0][int(x[0])]

    entry = python_route(Subject(fails_above_one, (Variable("x", 0, 9),), False, 0.0, True)).entry
    entry.point.watch(5)
    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        for x in (1.0, 2.0):
            pool.submit(
                contextvars.copy_context().run, bridge.evaluate_once, entry, [x], 10
            ).result()
        assert pool.submit(bridge.evaluate_once, entry, [0.0], 20).result()[0] == 20
    assert entry.point.watched() == [([1.0], 11.0, [], [])]
    assert isinstance(entry.point.take_error(), IndexError)
