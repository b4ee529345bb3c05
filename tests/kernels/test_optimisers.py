"""Every point that each algorithm evaluates, against its plain twin."""

import contextlib
import operator

import numpy as np
import pytest
import twin_competitors
import twin_modern
import twin_optimisers
from twin_rules import Referee, Spent

import swarmsweep as sw
from swarmsweep.kernels.optimisers.solo.repair import least_step
from swarmsweep.kernels.registry import ALGORITHMS, OPTIMISERS, RULES

LOWER, UPPER = [-2, -1, 0.5], [3, 4, 9]


def lopsided(x):
    return x[0] * x[1] + x[2], [x[0] * x[0] - x[1], 0.02 * (2 - x[2])]


def with_equality(x):
    return *lopsided(x), [x[0] + x[1] - 0.3 * x[2]]


def curved(x):
    """A Newton step lands on a straight constraint, where rounding would decide what is next."""
    return x[0] * x[1] + x[2], [x[0] * x[0] - x[1], 0.02 * (x[2] - 5) ** 2 - 0.1]


def evaluated_points(algorithm, formula, seed, budget, params):
    seen = []

    @sw.problem(np.c_[LOWER, UPPER], compile=False)
    def watched(x):
        seen.append(x.tolist())
        return formula(x.tolist())

    sw.solve(watched, algorithm, seed=seed, evaluations=budget, params=params)
    return seen


def assert_same_points(
    algorithm,
    twin,
    formula,
    options=None,
    rule_settings=None,
    extra=None,
    budget=300,
    tolerance=1e-8,
):
    options, rule_settings = options or {}, rule_settings or {}
    parts = ALGORITHMS[algorithm]
    params = {parts.parameters[0].name: 14, **options, **rule_settings, **(extra or {})}
    for seed in (0, 1):
        referee = Referee(
            (formula, LOWER, UPPER), parts.rule.name, seed, 14, budget, **rule_settings
        )
        with contextlib.suppress(Spent):
            twin(referee, **options)
        ours = evaluated_points(algorithm, formula, seed, budget, params)
        np.testing.assert_allclose(ours, referee.points, rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize("formula", [lopsided, with_equality])
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("optimiser", OPTIMISERS)
def test_every_pair(optimiser, rule, formula):
    if (rule, optimiser) == ("sr", "pso"):
        assert_same_points(
            "sr-pso", twin_optimisers.sr_pso, formula, None, {"pf": 0.45, "final_pf": 1}
        )
    else:
        twins = vars(twin_optimisers) | vars(twin_competitors) | vars(twin_modern)
        assert_same_points(f"{rule}-{optimiser}", twins[optimiser], formula)


@pytest.mark.parametrize(
    "options",
    [
        *({"schedule": name, "inertia": 0.9} for name in ("constant", "linear", "random", "none")),
        {"coefficients": "varying"},
        {"neighbourhood": "ring"},
        {"draws": "particle"},
    ],
    ids=str,
)
def test_pso_options(options):
    assert_same_points("vch-pso", twin_optimisers.pso, lopsided, options)


def test_exponential_crossover():
    assert_same_points("sf-de", twin_optimisers.de, lopsided, {"crossover": "exp"})


@pytest.mark.parametrize(
    ("rule", "settings"),
    [
        ("epsilon", {"control": 0.9}),
        ("alpha", {"relax": "all", "span": 2.0}),
        ("static", {"penalty": 0.5}),
        ("sr", {"pf": 0.3, "final_pf": 0.3}),
        ("sr", {"pf": 0.0}),
    ],
)
@pytest.mark.parametrize("formula", [lopsided, with_equality])
def test_rule_settings(rule, settings, formula):
    assert_same_points(f"{rule}-de", twin_optimisers.de, formula, rule_settings=settings)


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("fs-pso", lopsided),
        ("hpso", lopsided),
        ("hpso", with_equality),
        ("saspso", lopsided),
        ("saspso", with_equality),
    ],
)
def test_published_methods(name, formula):
    assert_same_points(name, getattr(twin_optimisers, name.replace("-", "_")), formula)


@pytest.mark.parametrize("formula", [lopsided, with_equality])
@pytest.mark.parametrize(
    ("name", "twin", "options", "others"),
    [
        ("vch-ga", twin_optimisers.ga, {"line_rate": 0.5}, {}),
        ("sf-csa", twin_competitors.csa, {"infeasible": "refused"}, {}),
        ("sf-lshade", twin_modern.lshade, {}, {"budget": 600}),
        ("cpso", twin_competitors.cpso, {"swarms": 3, "round": 3}, {"budget": 700}),
        ("pso-ga", twin_competitors.pso_ga, {"refinements": 3}, {"budget": 1200}),
        ("nm-pso", twin_competitors.nm_pso, {}, {"extra": {"repairs": 0}}),
        ("colshade", twin_modern.colshade, {}, {"budget": 500}),
        ("colshade", twin_modern.colshade, {"follows": "program"}, {"budget": 500}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_methods_and_options(name, twin, options, others, formula):
    assert_same_points(name, twin, formula, options, **others)


@pytest.mark.parametrize("formula", [curved, with_equality])
def test_epsilon_maes(formula):
    options = {"control_generations": 9}
    assert_same_points("epsilon-maes", twin_modern.maes, formula, options, tolerance=1e-5)


def test_the_twins_sorting_network_sorts():
    rng = np.random.default_rng(0)
    for count in range(2, 70):
        items = list(enumerate(rng.random(count)))
        assert twin_modern.merge_exchange(items.copy(), operator.lt) == sorted(
            items, key=lambda item: item[1]
        )


def test_nm_pso_pays_for_its_repairs():
    normal = np.array([1, 1, -0.3])
    points = evaluated_points("nm-pso", lambda x: (0.0, None, normal @ x), 3, 5, {})
    first, *probes, repaired = np.array(points)
    assert np.array_equal(np.array(probes) != first, np.eye(3))
    projection = first - normal * (normal @ first) / (normal @ normal)
    assert repaired == pytest.approx(np.clip(projection, LOWER, UPPER), abs=1e-6)


@pytest.mark.parametrize("formula", [lopsided, with_equality])
def test_epsilon_deg_between_repairs(formula):
    assert_same_points(
        "epsilon-deg", twin_optimisers.deg, formula, None, {"control": 0.8}, {"gradient_rate": 0}
    )


def test_a_repair_projects_onto_a_plane_and_pays_for_its_gradient():
    normal = np.array([1, 1, -0.3])
    params = {"population": 4, "gradient_rate": 1, "control": 0}
    points = evaluated_points("epsilon-deg", lambda x: (0.0, None, normal @ x), 3, 9, params)
    trial, *probes, repaired = np.array(points[4:])
    assert np.array_equal(np.array(probes) != trial, np.eye(3))
    projection = trial - normal * (normal @ trial) / (normal @ normal)
    assert repaired == pytest.approx(np.clip(projection, LOWER, UPPER), abs=1e-6)


def test_the_newton_step_is_the_pseudoinverses():
    from numba import njit

    step, rng = njit(lambda j, r: least_step(j, r)), np.random.default_rng(0)
    for rows, dims in ((1, 1), (2, 5), (6, 6)):
        jacobian = rng.normal(size=(rows, dims)) * 10.0 ** rng.integers(-3, 4, (rows, 1))
        jacobian = np.vstack([jacobian, 2 * jacobian[0], np.zeros(dims)])
        residual = jacobian @ rng.normal(size=dims)
        assert step(jacobian.copy(), residual.copy()) == pytest.approx(
            np.linalg.pinv(jacobian) @ residual, rel=1e-5
        )
