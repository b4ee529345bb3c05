"""No feasible point beats an optimum that is marked as proven. Each has a proof of its own kind."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from exact_problems import VERSIONS

import swarmsweep as sw
from swarmsweep.problems.catalogue import CATALOGUE

VESSELS = [id for id in VERSIONS if id.startswith("pressure-vessel/")]


def test_these_are_all_the_proven_optima():
    """RC18 is a vessel, RC31 is a square that reaches 0, and test_cec2020.py solves the rations.

    RC33 is a compliance, which falls as any density rises, and its best point is the solid plate.
    The suites with bounds only are built around their optima, and test_bound.py has those.
    """
    proven = {id for id, problem in CATALOGUE.items() if problem.proven and "-d" not in id[-5:]}
    real_world = {f"cec2020/rc{number}" for number in (18, 31, 33, *range(52, 58))}
    others = {"gear-train/integer", "cantilever-beam/v1", "cec2006/g12"}
    assert proven == {*VESSELS, *others, *real_world}


def least_cost(version, low, high):
    """A bound on the cost of every feasible vessel whose radius is between `low` and `high`.

    The cost rises with each variable. The walls need be no thinner than at the least radius, and
    the cylinder no shorter than at the greatest.
    """
    step = (version.steps or [0])[0]
    walls = [rate * low for rate in (0.0193, 0.00954)]
    walls = [math.ceil(wall / step - 1e-12) * step if step else wall for wall in walls]
    needed = [*walls, low, 1296000 / (math.pi * high**2) - 4 * high / 3]
    least = [max(each, box[0]) for each, box in zip(needed, version.bounds, strict=True)]
    if any(each > box[1] for each, box in zip(least, version.bounds, strict=True)):
        return math.inf
    return float(version.formula(*least)[0])


def has_cheaper_vessel(version, cost):
    """Branch and bound on the radius."""
    open_intervals = [version.bounds[2]]
    while open_intervals:
        low, high = open_intervals.pop()
        if least_cost(version, low, high) < cost:
            if high - low < 1e-11:
                return True
            open_intervals += [(low, (low + high) / 2), ((low + high) / 2, high)]
    return False


@pytest.mark.parametrize("id", VESSELS)
def test_a_pressure_vessel_by_branch_and_bound(id):
    best = sw.get_problem(id).best_f
    assert not has_cheaper_vessel(VERSIONS[id], best * (1 - 1e-10))
    assert has_cheaper_vessel(VERSIONS[id], best * (1 + 1e-10))


def test_the_gear_train_by_enumeration():
    products = {a * b for a, b in itertools.product(range(12, 61), repeat=2)}
    misses = (Fraction(abs(1000 * q - 6931 * p), 6931 * q) for p in products for q in products)
    best = float(min(misses) ** 2)
    assert sw.get_problem("gear-train/integer").best_f == pytest.approx(best, rel=1e-13, abs=0)


def test_the_cantilever_by_duality():
    """For any multiplier, the least value of the Lagrangian is a bound. It is convex in each x."""
    weights = np.array([61, 37, 19, 7, 1])
    multiplier = 0.0624 / 3 * np.sum(weights**0.25) ** (4 / 3)
    x = (3 * multiplier * weights / 0.0624) ** 0.25
    f, (g,) = VERSIONS["cantilever-beam/v1"].formula(*x)
    bound = float(f + multiplier * g)
    assert sw.get_problem("cantilever-beam/v1").best_f == pytest.approx(bound, rel=1e-13)


def test_g12_exceeds_its_optimum_by_a_sum_of_squares():
    problem = sw.get_problem("cec2006/g12")
    for x in np.random.default_rng(0).uniform(0, 10, (100, 3)):
        assert problem.evaluate(x).f - problem.best_f == pytest.approx(np.sum((x - 5) ** 2) / 100)
