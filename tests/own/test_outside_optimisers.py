"""The `run` that a Python optimiser hands to threads, copies and libraries."""

import copy
import importlib
import multiprocessing.pool
import pickle
import random
import runpy
import sys
import threading
import time
import types
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import ROOT
from scipy.optimize import differential_evolution

import swarmsweep as sw
from swarmsweep.sweep import cautions

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
in_python = sw.optimiser(compile=False)


@sw.problem([(0, 9)], compile=False)
def slow_line(x):
    time.sleep(0.002)
    return x[0], x[0] - 100


@sw.problem([(0, 5)] * 3, best_f=0.0)
def sphere(x):
    return np.sum(x**2)


def runs_of(problem, optimiser, seeds=2, evaluations=100, **options):
    results = sw.sweep(problem, optimiser, seeds, evaluations=evaluations, jobs=1, **options)
    return results.runs.to_pydict()


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, multiprocessing.pool.ThreadPool])
def test_threads_get_their_own_scores_and_share_one_budget(pool):
    pairs = []

    @in_python
    def threaded(run, rng):
        def score(x):
            f = run.evaluate(x).f
            time.sleep(0.003)
            pairs.append((x[0], f, run.constraints()[0][0] + 100))

        with pool(3) as threads:
            while True:
                list(threads.map(score, [[5.0], [1.0], [7.0], [3.0]]))

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*does not repeat")  # threads come in any order
        runs = runs_of(slow_line, threaded, evaluations=10)
    assert (runs["x"], runs["f"], runs["evaluations"]) == ([[1.0]] * 2, [1.0] * 2, [10, 10])
    assert len(pairs) == 20 and all(x == f == g for x, f, g in pairs)


def test_a_thread_that_outlives_its_run_cannot_spend_the_next():
    kept, refusals = [], []

    def late():
        with pytest.raises(RuntimeError, match="the run is over") as refusal:
            kept[0].evaluate([0.0])
        refusals.append(refusal)

    @in_python
    def forgetful(run, rng):
        kept.append(run)
        if len(kept) == 2:
            (thread := threading.Thread(target=late)).start()
            thread.join()
        run.evaluate([4.0])

    assert runs_of(slow_line, forgetful)["f"] == [4.0, 4.0] and len(refusals) == 1


def test_a_copy_of_the_run_is_the_run_and_another_process_is_refused():
    @in_python
    def copying(run, rng):
        assert copy.copy(run) is run
        copy.deepcopy({"run": run})["run"].evaluate([2.0])

    @in_python
    def sending(run, rng):
        pickle.dumps(run)

    assert runs_of(slow_line, copying)["f"] == [2.0, 2.0]
    with pytest.raises(sw.RunError, match=r"another process.*let jobs spread.*line \d+"):
        runs_of(slow_line, sending)


def test_pygmo_may_copy_a_problem_that_holds_the_run():
    pygmo = pytest.importorskip("pygmo")

    class Wrapped:
        def __init__(self, run):
            self.run = run

        def fitness(self, x):
            return [self.run.evaluate(x).f]

        def get_bounds(self):
            return self.run.lower, self.run.upper

    @in_python
    def islander(run, rng):
        members = pygmo.population(Wrapped(run), 10, seed=run.seed)
        pygmo.algorithm(pygmo.de(gen=run.budget, ftol=0, xtol=0, seed=run.seed)).evolve(members)

    runs = runs_of(sphere, islander, evaluations=600)
    assert runs["evaluations"] == [600, 600] and 0.1 > runs["f"][0] != runs["f"][1]


@pytest.mark.slow
@pytest.mark.parametrize("compile", [True, False])
def test_the_seed_is_given_and_a_nan_loses(compile):
    @sw.optimiser(compile=compile)
    def careless(run, rng):
        points = np.full((6, 3), np.nan)
        points[4], points[5, :2] = run.seed, 0.0
        scores = run.evaluate_all(points)
        if run.order(scores)[0] == 4:
            run.evaluate(points[0])

    runs = runs_of(sphere, careless, [2, 3])
    assert runs["x"] == [[2.0] * 3, [3.0] * 3]
    assert (runs["evaluations"], runs["failed_evaluations"]) == ([7, 7], [6, 6])


def wrapping_scipy(seed_of):
    def wrapped(run, rng):
        bounds = np.column_stack([run.lower, run.upper])
        differential_evolution(lambda x: run.evaluate(x).f, bounds, rng=seed_of(run), tol=0)

    return in_python(wrapped)


def test_a_library_with_no_seed_is_pointed_out_and_the_problem_is_not_called_for_that():
    calls = []

    @sw.problem([(0, 5)] * 3, compile=False)
    def counted(x):
        calls.append(1)
        return np.sum(x**2)

    with pytest.warns(UserWarning, match=r"wrapped does not repeat.*seed=run\.seed"):
        runs_of(counted, wrapping_scipy(lambda run: np.random.default_rng()))
    assert len(calls) == 200
    runs_of(sphere, wrapping_scipy(lambda run: run.seed))


def guess(run, rng, count):
    run.evaluate_all(rng.uniform(run.lower, run.upper, (count, len(run.lower))))


def test_a_library_with_no_seed_is_found_after_a_large_seeded_population():
    @in_python
    def late(run, rng):
        guess(run, rng, 1000)
        guess(run, np.random.default_rng(), 10)

    runs_of(sphere, late, evaluations=100)
    with pytest.warns(UserWarning, match="late does not repeat.*Draw from rng"):
        runs_of(sphere, late, evaluations=2000)


def test_a_library_that_reads_0_as_no_seed_is_pointed_out():
    @in_python
    def falsy(run, rng):
        guess(run, np.random.default_rng(run.seed or None), 10)

    runs_of(sphere, falsy, [1, 2])
    with pytest.warns(UserWarning, match=r"for seed 0, and not for seed 1.*run\.seed \+ 1"):
        runs_of(sphere, falsy, [0, 1])


def test_threads_that_come_in_another_order_are_named_as_the_cause():
    @in_python
    def threaded(run, rng):
        points = np.random.default_rng().permutation(rng.random((20, 3)))  # as threads may
        with ThreadPoolExecutor(2) as threads:
            list(threads.map(run.evaluate, points))

    with pytest.warns(UserWarning, match="from threads, whose order") as caught:
        runs_of(sphere, threaded)
    assert "Draw from rng" not in str(caught[0].message)


@pytest.mark.parametrize("compile", [True, False])
def test_a_large_seed_is_folded_to_32_bits_and_stays_apart_from_small_ones(compile):
    @sw.optimiser(compile=compile)
    def telling(run, rng):
        run.evaluate(np.full(1, float(run.seed)))

    line = sw.problem([(0, 2**60)], name="line")(lambda x: x[0])
    large = [2**32, 2**33, 2**40, 2**40 + 1, 2**53 - 1]
    told = runs_of(line, telling, [0, 1, 2**32 - 1, *large])["f"]
    assert told == [0, 1, 2**32 - 1, *(2**30 + seed % 1_000_000_007 for seed in large)]
    assert len(set(told)) == len(told) and max(told[3:]) + 1 < 2**31
    with pytest.warns(UserWarning, match=r"same run\.seed in two runs"):
        runs_of(line, telling, [2**40, 2**40 + 1_000_000_007])


def test_a_library_that_takes_32_bits_can_be_tuned():
    @in_python
    def legacy(run, rng, reach=1.0):
        run.evaluate(reach * np.random.RandomState(run.seed + 1).rand(3))

    tuning = sw.tune(sphere, legacy, {"reach": (0.1, 2.0)}, evaluations=1, runs=100, jobs=1)
    assert tuning.best["reach"] < 1


SLOW_PACKAGE = """
import time
from . import part
start = time.monotonic()
while time.monotonic() < start + 0.4:
    time.sleep(0.01)
WHOLE = True
"""
BUSY_LIBRARY = """
import time
def work(seconds):
    log.append("in")
    for _ in range(int(100 * seconds)):
        time.sleep(0.01)
    log.append("out")
"""


@pytest.fixture
def hurried(monkeypatch):
    monkeypatch.setattr(cautions, "_REPEAT_SECONDS", 0.05)
    monkeypatch.setattr("swarmsweep.own.holding.trial._SECONDS_TO_LEAVE", 0.05)
    monkeypatch.setattr("swarmsweep.own.overtime._SECONDS", 0.05)


@pytest.mark.parametrize("spent", [0, 1, 20])
def test_a_slow_import_is_neither_cut_off_nor_timed(spent, hurried, tmp_path, monkeypatch):
    name = f"slow_after_{spent}"
    (tmp_path / name).mkdir()
    (tmp_path / name / "__init__.py").write_text(SLOW_PACKAGE)
    (tmp_path / name / "part.py").write_text(f"import {name} as package")
    monkeypatch.syspath_prepend(tmp_path)

    @in_python
    def importing(run, rng):
        guess(run, np.random.default_rng(), spent)
        importlib.import_module(name)
        guess(run, np.random.default_rng(), 20 - spent)

    with pytest.warns(UserWarning, match="does not repeat"):
        assert runs_of(sphere, importing, evaluations=20)["evaluations"] == [20, 20]
    assert sys.modules[f"{name}.part"].package.WHOLE


@pytest.mark.parametrize("is_endless", [False, True])
def test_a_trial_is_not_interrupted_in_a_library_until_it_is_stuck_there(
    is_endless, hurried, monkeypatch
):
    library = types.ModuleType("busy_library")
    library.__file__, library.log = f"{np.__path__[0]}/busy.py", []
    exec(BUSY_LIBRARY, vars(library))
    monkeypatch.setitem(sys.modules, "busy_library", library)
    if is_endless:
        monkeypatch.setattr("swarmsweep.own.holding.trial._SECONDS_IN_A_LIBRARY", 0.05)

    @in_python
    def misled(run, rng):
        import busy_library

        if run.evaluate(run.lower).f != 0:  # a made-up score
            busy_library.work(1000 if is_endless else 0.4)
            while True:
                rng.random()

    assert runs_of(sphere, misled)["f"] == [0, 0]
    assert library.log == (["in"] if is_endless else ["in", "out"]) * 2


@pytest.mark.parametrize("library", [np.random, random])
def test_a_problem_that_seeds_a_global_generator_does_not_reset_the_optimiser(library):
    def bowl(seeds):
        @sw.problem([(-5, 5)] * 3, compile=False)
        def bowl(x):
            if seeds:
                library.seed(0)
                library.random()
            return np.sum(x**2)

        return bowl

    @in_python
    def guesser(run, rng):
        while run.running:
            run.evaluate([library.uniform(-5, 5) for _ in range(3)])

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Problem bowl")
        assert runs_of(bowl(True), guesser)["x"] == runs_of(bowl(False), guesser)["x"]


def test_an_optimiser_that_never_consults_its_rule_is_pointed_out():
    @in_python
    def greedy(run, rng):
        min(run.evaluate(rng.uniform(run.lower, run.upper)).f for _ in range(run.budget))

    runs_of("spring/continuous", greedy)
    with pytest.warns(UserWarning, match="greedy never consults its rule") as caught:
        runs_of("spring/continuous", [sw.combine(rule, greedy) for rule in ("sf", "vch")])
    assert len(caught) == 1


@sw.rule(compile=False)
def dearest(a, b):
    return a.f > b.f


def mealpy_alone(method, function, seed):
    import mealpy

    problem = {"bounds": mealpy.FloatVar([-5] * 4, [5] * 4), "obj_func": function, "log_to": None}
    mealpy.get_all_optimizers(verbose=False)[method](50, 30).solve(problem, seed=seed)


def pymoo_alone(method, function, seed):
    from pymoo.optimize import minimize
    from pymoo.problems.functional import FunctionalProblem

    kind = runpy.run_path(str(ROOT / "examples/pymoo_rivals.py"))["METHODS"][method]
    minimize(FunctionalProblem(4, function, xl=-5, xu=5), kind(30), ("n_gen", 50), seed=seed)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "alone", "methods"),
    [
        ("mealpy", mealpy_alone, ["OriginalGWO", "OriginalWOA", "OriginalDE"]),
        ("pymoo", pymoo_alone, ["GA", "DE", "PSO"]),
    ],
)
def test_the_examples_run_a_librarys_methods_under_the_rule(name, alone, methods):
    """With no constraints, each asks for the points that the library does by itself."""
    pytest.importorskip(name)
    rival = runpy.run_path(str(ROOT / f"examples/{name}_rivals.py"))[f"{name}_rival"]
    points = []

    def bowl(x):
        points.append(tuple(x))
        return np.sum((x - 1) ** 2)

    @sw.problem([(-5, 5)] * 4)
    def fenced(x):
        return np.sum(x**2), 1 - x[0]

    for method in methods:
        options = {"evaluations": 1500, "params": {"method": method}}
        runs_of(sw.problem([(-5, 5)] * 4, compile=False)(bowl), rival, [4], **options)
        ours, points[:] = points[:], []
        alone(method, bowl, 4)
        assert len(ours) == 1500 and set(ours[:1000]) <= set(points), method
        points.clear()
        led = runs_of(fenced, sw.combine("sf", rival), 3, **options)
        misled = runs_of(fenced, sw.combine(dearest, rival), 3, **options)
        assert all(led["feasible"]) and np.median(led["f"]) < np.median(misled["f"]), method


def test_pymoos_cma_es_goes_on_though_it_is_told_only_ranks():
    pytest.importorskip("pymoo")
    rival = runpy.run_path(str(ROOT / "examples/pymoo_rivals.py"))["pymoo_rival"]
    bowl = sw.problem([(-5, 5)] * 4, compile=False)(lambda x: np.sum((x - 1) ** 2))
    options = {"evaluations": 1500, "params": {"method": "CMAES"}}
    runs, again = (runs_of(bowl, rival, 2, **options) for _ in range(2))
    assert list(runs["evaluations"]) == [1500] * 2 and max(runs["f"]) < 1e-6
    assert list(runs["f"]) == list(again["f"])
