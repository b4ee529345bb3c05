"""The `run` that a Python optimiser hands to threads, copies and libraries."""

import copy
import multiprocessing.pool
import pickle
import random
import runpy
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import ROOT
from scipy.optimize import differential_evolution

import swarmsweep as sw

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
