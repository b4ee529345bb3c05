"""`hybrid` against known optima, and its parts against SciPy."""

import numpy as np
import pytest
from numba import njit
from scipy import optimize

import swarmsweep as sw
from swarmsweep.kernels.optimisers.solo.hybrid import quadratic


@pytest.mark.parametrize(
    ("id", "evaluations"),
    [
        ("cec2006/g22", 100_000),  # 19 equalities, with terms from 1 to 1e7
        ("cec2006/g14", 30_000),  # NaN on its bounds
        ("cec2020/rc01", 30_000),
        ("cec2020/rc07", 100_000),
        ("cec2020/rc14", 30_000),  # whole numbers that the formula rounds
        ("pressure-vessel/discrete", 100_000),  # and those on a grid
    ],
)
def test_it_solves_hard_problems_in_every_run(id, evaluations):
    assert (
        sw.sweep(id, "hybrid", 3, evaluations=evaluations, trace=0)
        .summary()["success_rate"][0]
        .as_py()
        == 1
    )


def test_it_is_a_black_box_and_lanes_change_nothing():
    """As Python, with no name and no optimum, every evaluation is seen to be charged."""
    calls = []

    def formula(x):
        return x[0] * x[1] - x[2] * x[3] * x[4], x[0] - x[4] * x[4], x[1] * x[2] + x[3] - 2

    def counted(x):
        calls.append(1)
        return formula(x)

    box = {"bounds": [(-1, 3)] * 5, "steps": [0, 0, 0, 0.25, 0], "maximise": True, "name": "p"}
    quick = sw.sweep(sw.problem(**box, best_f=9)(formula), "hybrid", 2, evaluations=6001)
    slow = sw.sweep(sw.problem(**box, compile=False)(counted), "hybrid", 2, evaluations=6001)
    assert len(calls) == 2 * 6001
    assert quick.runs["x"] == slow.runs["x"]
    assert quick.traces.to_table() == slow.traces.to_table()


def test_it_agrees_with_scipy_on_random_convex_problems():
    rng = np.random.default_rng(0)
    for size in (2, 12, 30):
        centre, mixing, rows = (
            rng.normal(size=size),
            rng.normal(size=(size, size)),
            rng.normal(size=(size // 2, size)),
        )

        def cost(x, centre=centre, mixing=mixing):
            return np.sum((mixing @ (x - centre)) ** 2) + np.sum(np.exp(x / 3))

        limits = [
            optimize.LinearConstraint(rows, ub=0.1),
            optimize.NonlinearConstraint(lambda x: x @ x, 0, size / 4),
        ]
        bounds = [(-1, 1)] * size
        theirs = optimize.minimize(
            cost,
            np.zeros(size),
            method="SLSQP",
            bounds=bounds,
            constraints=limits,
            tol=1e-12,
            options={"maxiter": 500},
        )
        ours = sw.solve(sw.from_scipy(cost, bounds, limits), "hybrid", evaluations=40_000)
        assert ours.feasible and ours.f == pytest.approx(theirs.fun, rel=1e-7)


@njit
def steps_from_warm_starts(slopes, low, high, inverse, gradients):
    rows, limits = quadratic.sparse_rows(slopes), quadratic.Limits(low, high, np.zeros(len(low)))
    active = quadratic.new_active_set(len(low), len(inverse))
    return [quadratic.best_step(active, rows, limits, inverse, g.copy()) for g in gradients]


@pytest.mark.slow
def test_a_step_meets_the_conditions_of_karush_kuhn_and_tucker():
    rng = np.random.default_rng(0)
    for _ in range(60):
        count, size = rng.integers(1, 25, 2)
        slopes = rng.normal(size=(count, size)) * (rng.random((count, size)) < 0.6)
        slopes[-1] = 2 * slopes[0]
        rows, root = np.vstack([slopes, np.eye(size)]), rng.normal(size=(size, size))
        inside, widths = rows @ rng.normal(size=size), rng.choice([1e-4, 1, np.inf], (2, len(rows)))
        low, high, inverse = inside - widths[0], inside + widths[1], root @ root.T + np.eye(size)
        gradients = rng.normal(size=(3, size)) * 5
        for gradient, (step, multipliers) in zip(
            gradients, steps_from_warm_starts(slopes, low, high, inverse, gradients), strict=True
        ):
            assert step == pytest.approx(-inverse @ (gradient + multipliers @ rows), abs=1e-7)
            assert (rows @ step > low - 1e-8).all() and (rows @ step < high + 1e-8).all()
            limits = np.where(multipliers > 0, high, low)[multipliers != 0]
            assert (rows @ step)[multipliers != 0] == pytest.approx(limits, abs=1e-8)
