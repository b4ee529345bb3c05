"""What people really write, and the path that each kind of code takes."""

import dataclasses
import functools
import math
import time

import numba
import numpy as np
import pytest
import twins
from helpers import trace_rows

import swarmsweep as sw
from swarmsweep.kernels.problem import bridge

BOX = [(-2, 3), (-1, 4)]
LIMIT = 1.5
WEIGHTS = [1, 2.0]
SETTINGS = {"limit": 1.5, "weight": 2}


@dataclasses.dataclass
class Material:
    limit: float


STEEL = Material(1.5)


def square(value, weight=1.0):
    return weight * value * value


@numba.njit(fastmath=True)
def jitted(x):
    return x[0] * x[0] + 2 * x[1] * x[1], 1.5 - x[0] - x[1]


def with_helpers(x):
    a, b = x
    return square(a) + square(b, 2.0), (LIMIT - a - b, 0, -1.0)


def with_constants(x):
    f = WEIGHTS[0] * x[0] * x[0] + SETTINGS["weight"] * x[-1] * x[-1]
    return f, (STEEL.limit - x[0] - x[1],), None


def with_parameters(weight, x, limit=0.0):
    return x[0] * x[0] + weight * x[1] * x[1], limit - x[0] - x[1], ()


def with_a_list(x):
    constraints = [1.5 - x[0] - x[1]]
    for value in x:
        constraints.append(value - 100)
    return x[0] * x[0] + 2 * x[1] * x[1], constraints


def with_arrays(x):
    return np.sum(np.array([1.0, 2.0]) * x * x), (np.array([1.5 - x[0] - x[1]]), -1, x - 100)


def overwrites_x(x):
    f, g = x[0] * x[0] + 2 * x[1] * x[1], 1.5 - x[0] - x[1]
    x[:] = 99
    return f, g


def doubles_x(x):  # on a tuple, x + x would join where an array adds
    twice = x + x
    return twice[0] * x[0] / 2 + twice[1] * x[1], 1.5 - x[0] - x[1]


def loops_while(x):
    y = x.copy()
    while y[0] < 1e3:
        y[0] += 1.5
    return x[0] * x[0] + 2 * x[1] * x[1], [1.5 - x[0] - x[1], -y[0]]


def sleeps(x):
    time.sleep(0)
    return x[0] * x[0] + 2 * x[1] * x[1], [1.5 - x[0] - x[1], -1]


def plain(x):
    return x[0] * x[0] + 2 * x[1] * x[1], [1.5 - x[0] - x[1]]


@pytest.mark.filterwarnings("ignore:Problem sleeps")
@pytest.mark.parametrize(
    ("function", "path"),
    [
        (with_helpers, "lanes"),
        (with_constants, "lanes"),
        (jitted, "lanes"),
        (functools.partial(with_parameters, 2, limit=1.5), "lanes"),
        (lambda x: jitted(x), "lanes"),
        (with_a_list, "lanes"),
        (with_arrays, "lanes"),
        (overwrites_x, "lanes"),
        (doubles_x, "lanes"),
        (loops_while, "compiled"),
        (sleeps, "python"),
    ],
)
def test_every_way_to_write_a_problem_gives_the_twins_bits(function, path):
    problem = sw.problem(BOX)(function)
    results = sw.sweep(problem, "vch-pso", 5, generations=12)
    assert problem.path == path
    twin = (plain, [-2, -1], [3, 4])
    for run in results.runs.to_pylist():
        x, trace, _ = twins.algorithm_3(twin, twins.RULES["vch"], run["seed"], 12)
        assert (run["x"], trace_rows(results, run["seed"])) == (x, trace)
    assert problem.evaluate(x).f == trace[-1][0]


def test_python_code_warns_once_naming_the_line_and_the_cost():
    problem = sw.problem(BOX)(sleeps)
    with pytest.warns(UserWarning) as caught:
        sw.sweep(problem, ["sf-pso", "vch-pso"], 2, generations=1)
        sw.solve(problem, "sf-pso", generations=1)
    (warning,) = caught
    assert f"test_own_problems.py, line {sleeps.__code__.co_firstlineno + 1}" in str(
        warning.message
    )
    assert "times slower" in str(warning.message)


@pytest.mark.filterwarnings("ignore:Problem counted")
@pytest.mark.parametrize("evaluations", [1, 50, 137])
def test_the_reported_count_is_the_real_one(evaluations):
    calls = []

    @sw.problem(BOX)
    def counted(x):
        calls.append(x)
        return x[0]

    runs = sw.sweep(counted, "sf-pso", 19, evaluations=evaluations, jobs=1).runs
    assert runs["evaluations"].to_pylist() == [evaluations] * 19
    assert len(calls) == 19 * evaluations


@pytest.mark.parametrize("compile", [True, False])
def test_equalities_follow_equation_10(compile):
    def ring(x):
        return x[0] + x[1], x[0] - 2, (x[0] * x[0] + x[1] * x[1] - 1, 0)

    problem = sw.problem(BOX, equality_tolerance=0.01, compile=compile)(ring)
    results = sw.sweep(problem, "sf-pso", 3, generations=30)

    def relaxed(x):
        f, g, h = ring(x)
        return f, [g, abs(h[0]) - 0.01]

    twin = twins.algorithm_3((relaxed, [-2, -1], [3, 4]), twins.RULES["sf"], 2, 30)
    assert trace_rows(results, 2) == twin[1]
    assert problem.evaluate([1.004, 0]).feasible
    assert problem.evaluate([1.1, 0]).violation == pytest.approx(0.2)


def test_maximising_reports_the_raw_value():
    def hill(x):
        return 5 - (x[0] - 1) ** 2 - x[1] ** 2, 0.5 - x[1]

    up = sw.sweep(sw.problem(BOX, maximise=True, best_f=4.75)(hill), "vch-pso", 8, generations=40)
    negated = sw.problem(BOX, best_f=-4.75)(lambda x: (-hill(x)[0], hill(x)[1]))
    down = sw.sweep(negated, "vch-pso", 8, generations=40)
    assert up.runs["f"].to_pylist() == [-f for f in down.runs["f"].to_pylist()]
    assert up.runs["evaluations_to_success"] == down.runs["evaluations_to_success"]
    assert up.summary()["best"][0].as_py() == max(up.runs["f"].to_pylist())
    assert up.traces.to_table()["f"][-1] == up.runs["f"][-1]


@pytest.mark.parametrize("bad", [math.nan, math.inf])
@pytest.mark.parametrize("compile", [True, False])
def test_bad_values_in_part_of_the_box_are_avoided(bad, compile):
    @sw.problem(BOX, compile=compile)
    def patchy(x):
        return (bad if x[0] < 2 else x[0] + x[1]), (bad if x[1] < 3 else -1.0)

    for run in sw.sweep(patchy, ["sf-pso", "vch-pso"], 4, generations=120).runs.to_pylist():
        assert run["feasible"]
        assert run["f"] == pytest.approx(5, abs=1e-3)


@pytest.mark.parametrize(
    ("f", "g", "violation", "feasible"),
    [
        (math.nan, -1.0, math.inf, False),
        (1.0, math.nan, math.inf, False),
        (1.0, math.inf, math.inf, False),
        (1.0, 2.0, 2.0, False),
        (math.inf, -math.inf, 0.0, True),
    ],
)
def test_bad_values_everywhere_still_give_a_true_answer(f, g, violation, feasible):
    problem = sw.problem(BOX)(lambda x: (f, g))
    results = sw.sweep(problem, ["sf-pso", "vch-pso"], 4, generations=3)
    for run in results.runs.to_pylist():
        assert (repr(run["f"]), run["violation"], run["feasible"]) == (repr(f), violation, feasible)
        assert all(low <= v <= high for v, (low, high) in zip(run["x"], BOX, strict=True))
        assert problem.evaluate(run["x"]).violated == run["violated"]
    assert "nan" not in str(results)


def test_scaling_the_cost_changes_nothing():
    def run(scale):
        problem = sw.problem(BOX)(lambda x: (scale * (x[0] + x[1]), 1 - x[0] * x[1]))
        return sw.sweep(problem, "vch-pso", 8, generations=60).runs

    assert run(1.0)["x"] == run(2.0**40)["x"]
    assert all(run(1e12)["feasible"].to_pylist())


def test_equal_and_huge_bounds():
    problem = sw.problem([(2, 2), (-8e307, 8e307)])(lambda x: x[0] + abs(x[1]))
    for x in (
        sw.sweep(problem, "sf-pso", 4, params={"velocity_cap": math.inf}).runs["x"].to_pylist()
    ):
        assert x[0] == 2
        assert abs(x[1]) <= 8e307


def test_discrete_variables_take_every_allowed_value_and_no_other():
    seen = []

    def watched(x):
        seen.append(x.tolist())
        return math.sin(len(seen))

    bounds = {"n": (-1.5, 3.7), "tenth": (0, 0.3), "odd": (1, 8), "gauge": None, "fixed": (4, 4)}
    steps = {"n": 1, "tenth": 0.1, "odd": 2, "fixed": 1}
    problem = sw.problem(bounds, steps=steps, values={"gauge": [5, 0.25, 1]}, compile=False)(
        watched
    )
    runs = sw.sweep(problem, "vch-pso", 3, generations=10).runs
    assert [sorted(set(column)) for column in zip(*seen, strict=True)] == [
        [-1, 0, 1, 2, 3],
        [0, 0.1, 0.2, 0.3],
        [1, 3, 5, 7],
        [0.25, 1, 5],
        [4],
    ]
    assert all(x in seen for x in runs["x"].to_pylist())
    assert problem.evaluate([3, 0.1 * 2, 7, 5, 4]).feasible
    for off in (
        [2.5, 0, 1, 1, 4],
        [4, 0, 1, 1, 4],
        [0, 0.15, 1, 1, 4],
        [0, 0, 8, 1, 4],
        [0, 0, 1, 2, 4],
    ):
        assert problem.evaluate(off).violated == 1


def test_compiled_integers_reach_both_bounds():
    problem = sw.problem([(2, 15), (2, 15)], steps=[1, 1])(lambda x: x[0] - x[1])
    assert sw.sweep(problem, "sf-pso", 16, generations=30).runs["x"].to_pylist() == [[2, 15]] * 16


@pytest.mark.slow
@pytest.mark.parametrize(("steps", "is_slow"), [(1, False), (300_000, True)])
def test_only_a_slow_formula_gives_up_full_blocks_of_seeds(steps, is_slow, tmp_path, monkeypatch):
    """Python's side of a call is slowed, as it is on a busy machine, and must not count."""

    def iterates(x):
        done, y = x[0] * 0, x[0]
        while done < steps:
            done, y = done + 1, math.cos(y)
        return y

    def slowly(*arguments, usual=bridge.evaluate_once):
        time.sleep(0.005)
        return usual(*arguments)

    monkeypatch.setattr(bridge, "evaluate_once", slowly)
    problem = sw.problem([(0, 1)])(iterates)
    assert problem.path == "compiled"
    sw.sweep(problem, "sf-pso", 4, evaluations=150, jobs=1, out=tmp_path)
    assert (len(list(tmp_path.glob("runs/*.parquet"))) > 1) == is_slow


def test_a_function_past_the_tracers_size_is_compiled():
    def bowl(x):
        total = 0.0
        for d in range(len(x)):
            total += x[d] * x[d]
        return total

    for dims, path in ((2000, "lanes"), (2001, "compiled")):
        problem = sw.problem([(-1, 1)] * dims)(bowl)
        assert (problem.evaluate([0.5] * dims).f, problem.path) == (dims / 4, path)
