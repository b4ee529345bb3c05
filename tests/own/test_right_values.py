"""Python is the definition: the right values of functions on which compiled code can go wrong."""

import math

import numpy as np
import pytest
from helpers import python

import swarmsweep as sw
from swarmsweep.kernels.tracing.arithmetic import REAL_FORMS, whole_power
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.own.code.inspection import costs_returned_alone

PRICE = np.array([5.0, 3.0, 1.0, 4.0])


def scaled(x):
    d, m = x
    return abs(m * 10 ** int(d) - 0.47)


def scaled_after_a_search(x):
    """The tracer cannot follow this loop, and Numba by itself makes 0 of 10 ** -1."""
    d, m = x
    steps = 0.0
    while steps < m * 100:
        steps += 1
    return abs(m * 10 ** int(d) - 0.47)


@pytest.mark.parametrize(
    ("function", "path"), [(scaled, "lanes"), (scaled_after_a_search, "compiled")]
)
def test_a_negative_whole_power(function, path):
    problem = sw.problem({"d": (-1, 6), "m": (1, 10)}, steps={"d": 1})(function)
    found = sw.solve(problem, evaluations=4000)
    assert (found.x[0], problem.path) == (-1, path)
    assert (found.x[1], found.f) == pytest.approx((4.7, 0), abs=1e-6)


def order_cost(x):
    q = x[0]
    if q < 100:
        price = 10.0
    elif q > 100:
        price = 8.0
    return 1000 * price + 5000 / q + 0.5 * q


def order_cost_after_a_search(x):
    q, steps = x[0], 0.0
    while steps < q * 10:
        steps += 1
    if q < 100:
        price = 10.0
    elif q > 100:
        price = 8.0
    return 1000 * price + 5000 / q + 0.5 * q


@pytest.mark.filterwarnings("ignore:Problem order_cost_after")
@pytest.mark.parametrize("function", [order_cost, order_cost_after_a_search])
def test_a_variable_without_a_value_is_an_error_where_it_is_read(function):
    with pytest.raises(sw.RunError, match=r"x = \[100.0\]: UnboundLocalError.*'price'"):
        sw.sweep(sw.problem([(1, 300)], steps=[1])(function), "vch-pso", 16)
    assert sw.solve(sw.problem([(2, 300)], steps=[3])(function)).x == [101]


def gives_up_with(failure):
    def function(x):
        if x[0] <= 0:
            return failure
        inside = math.hypot(x[0] - 1, x[1] - 1.05) - 0.05
        return x[0] - math.log(x[0]) + x[1] ** 2, [inside, x[1] - 2, 0.5 - x[0]]

    return function


@pytest.mark.filterwarnings("ignore:Problem function starts again")
@pytest.mark.parametrize("compile", [True, False])
@pytest.mark.parametrize("failure", [np.inf, 1e10, (1e10, None), (np.inf, [])], ids=str)
def test_a_point_that_lacks_its_constraints_is_not_feasible(failure, compile):
    problem = sw.problem([(-1, 5)] * 2, compile=compile)(gives_up_with(failure))
    runs = sw.sweep(problem, "vch-pso", 16 if compile else 4, evaluations=6000, jobs=1).runs
    assert runs["f"].to_pylist() == pytest.approx([2] * len(runs), abs=0.01)
    assert all(runs["feasible"].to_pylist())
    assert not problem.evaluate([-0.5, 1]).feasible
    assert problem.path == ("lanes" if compile else "python")


def test_a_simulator_that_gives_up_is_still_called_once_for_each_evaluation():
    calls = []

    @sw.problem([(-1, 0.1)], compile=False)
    def simulator(x):
        calls.append(1)
        if x[0] <= 0:
            return 1e10
        return x[0], 0.05 - x[0]

    runs = sw.sweep(simulator, "vch-pso", 5, evaluations=500, jobs=1).runs
    assert len(calls) == 2500
    assert runs["f"].to_pylist() == pytest.approx([0.05] * 5, abs=0.01)


def test_a_cost_that_is_never_finite_is_noted():
    results = sw.sweep(sw.problem([(0, 1)])(lambda x: np.inf), "vch-pso", 4, generations=2)
    for text in (str(results), str(results.report())):
        assert "found no finite cost in 4 of 4 runs" in " ".join(text.split())


@pytest.mark.parametrize("compile", [True, False])
def test_a_root_of_a_negative_number_is_nan(compile):
    @sw.problem({"a": (1, 2), "b": (1, 3)}, maximise=True, compile=compile)
    def wave(x):
        return math.sqrt(2) * math.cos(x[0]) ** math.sin(x[1])

    assert sw.solve(wave, evaluations=3000).f == pytest.approx(1.29654, abs=1e-5)
    assert math.isnan(wave.evaluate([1.8, 2]).f)
    assert wave.path == ("lanes" if compile else "python")


@pytest.mark.parametrize("table", [PRICE, list(PRICE)], ids=["array", "list"])
def test_a_float_as_an_index_gets_a_hint(table):
    with pytest.raises(sw.RunError, match=r"use int\(x\[i\]\)"):
        sw.solve(sw.problem([(0, 3)], steps=[1])(lambda x: table[x[0]]))


def test_numba_cannot_be_told_to_skip_our_bounds_checks(tmp_path):
    script = """
import numpy as np, swarmsweep as sw
def reads_past_the_end(x):
    y, i = x.copy(), 0
    while y[0] < 1e3:
        y[0] += 1.5
    return x[0] + 0 * y[1 + int(0.5 < x[1] < 0.501)]
problem = sw.problem([(0, 1)] * 2)(reads_past_the_end)
print(problem.path)
try:
    problem.evaluate([0.5, 0.5005])
except sw.RunError as error:
    print(error)
"""
    output = python("-c", script, env={"NUMBA_BOUNDSCHECK": "0"})
    assert output.startswith("compiled") and "IndexError" in output


def test_a_branch_that_raises_is_an_error_only_for_the_points_that_take_it():
    def guarded(x):
        if not x[0] > -5:
            raise AssertionError(f"{x[0]:.2f} is out of range")
        if x[1] > 0.999:
            raise ValueError(f"the mesh folded at {x[1]:.1f}")
        return -x[1]

    safe = sw.problem([(0, 1), (0, 0.9)])(guarded)
    assert (sw.solve(safe).f, safe.path) == (pytest.approx(-0.9), "lanes")
    with pytest.raises(sw.RunError, match=r"ValueError: the mesh folded at 1\.0"):
        sw.solve(sw.problem([(0, 1), (0, 1)])(guarded))


def test_a_point_outside_the_box_gets_pythons_value():
    problem = sw.problem([(1, 3)], steps=[1])(lambda x: sum(range(int(x[0]))) + 0.5)
    assert (problem.evaluate([10]).f, problem.path) == (45.5, "lanes")


def test_rounding_on_the_edge_of_a_branch_is_no_disagreement(recwarn):
    def walled(x):
        return 1e10 if np.sum(np.sin(x) ** 3) < 2 else np.sum(x)

    problem = sw.problem([(0, 1.5)] * 9)(walled)
    sw.sweep(problem, "sf-de", 16, evaluations=200_000, trace=0, jobs=1)
    assert (problem.path, recwarn.list) == ("lanes", [])


def spoilt_by_a_handler(x):
    try:
        return sum(x[x > 0].tolist()) - math.sqrt(0.01 - (x[0] - 0.3) ** 2 - (x[1] - 0.6) ** 2)
    except Exception:
        return 1e10


def test_a_handler_does_not_catch_the_tracers_failure():
    problem = sw.problem([(-1, 1)] * 2)(spoilt_by_a_handler)
    with pytest.warns(UserWarning, match="runs as Python.*test_right_values.py, line.*tolist"):
        found = sw.solve(problem, evaluations=6000)
    assert found.f == pytest.approx(0.9 - 0.1 * math.sqrt(3), abs=1e-4)


def test_what_a_mask_picks_is_a_copy():
    @sw.problem([(0, 100)] * 2, steps=[1, 1])
    def rebate(x):
        y = x.copy()
        full = y[y == 37]
        y[y == 37] = 0
        return sum((x - 30) ** 2) / 100 + y.sum() / 1000 - full.sum() / 10

    found = sw.solve(rebate)
    assert (list(found.x), found.f, rebate.path) == ([37, 37], pytest.approx(-6.42), "lanes")


def test_a_point_that_lanes_leave_to_python_sends_the_problem_there():
    problem = sw.problem([(0, 1)])(
        lambda x: sorted([np.sqrt(abs(x[0] - 0.737) - 0.001), 2.0, 1.0])[1]
    )
    assert (problem.evaluate([0.5]).f, problem.path) == (1, "lanes")
    with pytest.warns(UserWarning, match="runs as Python from now on"):
        found = problem.evaluate([0.737]).f
    np.testing.assert_equal(found, sorted([math.nan, 2.0, 1.0])[1])  # NaN from Python 3.13


def bonus(is_due):
    """0.5 if it is due, for the array is then of whole numbers. A trace always makes it 0."""
    amounts = np.array([0 if is_due else 0.0])
    amounts[0] = 0.5
    return 0.5 - amounts[0]


def in_a_nest(x):
    if x[0] < 0.9:
        return 0.0
    return -bonus(x[2] + x[3] < 0.01) if abs(x[1] - 0.3) < 0.001 else 0.0


@pytest.mark.parametrize(
    ("function", "steps"),
    [
        (lambda x: -bonus(0.7321 < x[0] < 0.7322), None),
        (lambda x: -bonus(np.sum((x - 0.37) ** 2) < 1e-4), None),
        (lambda x: -bonus(np.all(x == 0.37)), [0.01] * 4),
        (lambda x: -bonus(np.isnan(np.sqrt(np.hypot(x[0] - 0.3, x[1] - 0.6) - 0.002))), None),
        (in_a_nest, None),
    ],
    ids=["sliver", "ball", "one point of a grid", "NaN", "nested"],
)
def test_a_small_region_that_is_too_pessimistic_is_found_before_any_run(
    function, steps, monkeypatch
):
    monkeypatch.setattr("swarmsweep.own.routes.choice.jitted_routes", lambda _: iter(()))
    with pytest.warns(UserWarning, match="Python gives f = -0.5 and compiled code gives f = -?0"):
        assert sw.problem([(0, 1)] * 4, steps=steps, name="rare")(function).path == "python"


def dips_on_a_sliver(x):
    return np.fabs(x[0])


@pytest.fixture
def a_fault_in_lanes(monkeypatch):
    """Their `fabs` dips near 0.737. No probe is there, and no branch leads there."""

    def dipping(a):
        return abs(a) - 20 * (-whole_power((a - 0.7371) / 0.005, 32)).apply(Op.EXP)

    monkeypatch.setitem(REAL_FORMS, "fabs", dipping)


@pytest.mark.usefixtures("a_fault_in_lanes")
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_disagreement_in_the_results_is_named_and_its_runs_are_redone(jobs, tmp_path):
    problem = sw.problem([(0, 1)])(dips_on_a_sliver)
    assert problem.path == "lanes"
    options = {"seeds": 20, "evaluations": 200, "jobs": jobs}
    with pytest.warns(UserWarning, match=r"starts again as Python.*at x = \[0\.7[34]"):
        found = sw.sweep(["spring/continuous", problem], "sf-pso", out=tmp_path, **options)
    plain = sw.problem([(0, 1)], compile=False)(dips_on_a_sliver)
    expected = sw.sweep(["spring/continuous", plain], "sf-pso", **options)
    assert sw.load(tmp_path).runs == found.runs == expected.runs
    assert found.traces.count_rows() == expected.traces.count_rows()
    assert problem.path == "python"


@pytest.mark.usefixtures("a_fault_in_lanes")
def test_a_wrong_run_that_an_earlier_sample_missed_is_set_aside(tmp_path, monkeypatch):
    options = {"evaluations": 200, "out": tmp_path, "jobs": 1}
    with monkeypatch.context() as patch:
        patch.setattr("swarmsweep.own.routes.agreement.Agreement.on_runs", lambda *_: None)
        first = sw.sweep(sw.problem([(0, 1)])(dips_on_a_sliver), "sf-pso", 8, **options)
        assert min(first.runs["f"].to_pylist()) < 0
    with pytest.warns(UserWarning, match="8 earlier runs have been moved"):
        runs = sw.sweep(sw.problem([(0, 1)])(dips_on_a_sliver), "sf-pso", 16, **options).runs
    assert len(runs) == 16 and min(runs["f"].to_pylist()) >= 0
    assert len(list((tmp_path / "damaged").iterdir())) == 2


def test_all_runs_are_scored_again_if_that_is_cheap_and_otherwise_the_best():
    from swarmsweep.own.routes.agreement import Reported

    agreement = sw.problem([(0, 1)])(lambda x: x[0] ** 2)._definition.frozen()._choice.agreement
    x = np.linspace(0.1, 1, 500)

    def is_noticed(wrong_one, seconds):
        f = x**2 - 1e-4 * (np.arange(500) == wrong_one)
        return bool(agreement.on_runs(Reported(x[:, None], f, 0 * f, 0 * f, 0 * f + 1), seconds))

    assert [is_noticed(i, math.inf) for i in (0, 250, 499, None)] == [True, True, True, False]
    assert [is_noticed(i, 0.0) for i in (0, 250)] == [True, False]


def test_a_failures_cost_is_found_however_python_loads_it():
    def model(x):
        if x[0] < 0:
            return 99
        if x[1] < 0:
            return 1e10
        return x[0], x[1]

    assert costs_returned_alone(model) == {99, 1e10, math.inf, -math.inf}
