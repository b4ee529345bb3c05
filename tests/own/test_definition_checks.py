"""A best point that does not fit its function, and functions that were made in a loop."""

import pytest

import swarmsweep as sw
from swarmsweep.sweep.study import build_study

pytestmark = pytest.mark.filterwarnings("error")
BOX = [(0, 5)] * 2


def plate(x):
    return 1398.5 + x[0] + x[1], 1000 * (1 - x[0] * x[1])


@pytest.mark.parametrize(
    ("best", "message"),
    [
        ({"best_f": 1400, "best_x": [1, 1]}, "best_f is 1400, but the cost at best_x is 1400.5"),
        ({"best_f": 1401, "best_x": [1, 1]}, "best_f is 1401"),
        ({"best_f": 1399.5, "best_x": [0.5, 0.5]}, "violates constraint 1 by 750"),
        ({"best_x": [1, 6]}, "x2 = 6, which is not allowed"),
        ({"best_x": [1, 1.5], "steps": [0, 1]}, "x2 = 1.5, which is not allowed"),
    ],
)
def test_a_best_point_that_does_not_fit(best, message):
    with pytest.warns(UserWarning, match=message):
        sw.solve(sw.problem(BOX, **best)(plate), "sf-pso", evaluations=1)


def test_a_rounded_best_point_fits():
    problem = sw.problem(BOX, best_f=1400.5, best_x=[0.99997, 1])(plate)
    assert problem.evaluate(problem.best_x).violation == pytest.approx(0.03)


def test_a_simulator_is_not_called_for_its_best_point():
    calls = []
    define = sw.problem(BOX, best_f=1400, best_x=[1, 1], compile=False)
    problem = define(lambda x: calls.append(x) or plate(x))
    sw.solve(problem, "sf-pso", evaluations=3)
    assert len(calls) == 3
    with pytest.warns(UserWarning, match="the cost at best_x is 1400.5"):
        problem.evaluate(problem.best_x)
    assert len(calls) == 4


def test_problems_that_were_made_in_a_loop():
    late, sized, bound, boxes = [], [], [], []
    for k in (1, 2, 3):
        late.append(sw.problem(BOX, name=f"p{k}")(lambda x: k * x[0]))  # noqa: B023
        sized.append(sw.problem([(0, k)], name=f"p{k}")(lambda x: k * x[0]))  # noqa: B023
        bound.append(sw.problem(BOX, name=f"p{k}")(lambda x, k=k: k * x[0]))
        boxes.append(sw.problem([(0, k)], name=f"p{k}")(lambda x: x[0]))
    with pytest.warns(UserWarning, match=r"p1, p2 and p3 have one fingerprint.*k=k"):
        build_study(late, "sf-pso")
    with pytest.warns(UserWarning, match="p1, p2 and p3 have one function"):
        build_study(sized, "sf-pso")
    for problems in (bound, boxes):
        assert len(build_study(problems, "sf-pso").problems) == 3


def test_optimisers_that_were_made_in_a_loop():
    late, bound = [], []
    for k in (1, 2):
        late.append(sw.optimiser(name=f"o{k}")(lambda run, rng: run.evaluate([k])))  # noqa: B023
        bound.append(sw.optimiser(name=f"o{k}")(lambda run, rng, k=k: run.evaluate([k])))
    with pytest.warns(UserWarning, match="o1 and o2 have one function"):
        build_study("spring/continuous", late)
    paired = [sw.combine(rule, late[0]) for rule in ("sf", "vch")]
    labelled = [{"name": late[0], "label": label} for label in "ab"]
    for algorithms in (bound, paired, labelled):
        assert len(build_study("spring/continuous", algorithms).methods) == 2
