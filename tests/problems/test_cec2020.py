"""The 57 problems, against values that the organisers' own program gave under GNU Octave.

The points are uniform in the box. Two kinds are left out, because the program's own values there
are not reproducible: those where RC24's linkage cannot close or its force has a pole, and those
where rounding makes RC30's g7 positive.
"""

import json

import exact_cec2020
import numpy as np
import pytest
from helpers import ROOT, cli
from scipy import optimize

import swarmsweep as sw
from swarmsweep.problems.catalogue import CATALOGUE
from swarmsweep.problems.cec2020 import feed, power, structures

VALUES = json.loads((ROOT / "tests/data/cec2020_values.json").read_text())
IDS = sw.list_problems("cec2020")


def problem_or_skip(id):
    if id not in sw.list_problems("*"):
        pytest.skip("needs the organisers' data files: swarmsweep data cec2020")
    return sw.get_problem(id)


@pytest.mark.parametrize("id", IDS)
def test_values_are_the_organisers(id):
    problem, reference = sw.get_problem(id), VALUES[id]
    assert [problem.lower.tolist(), problem.upper.tolist()] == reference["bounds"]
    problem_or_skip(id)
    for point in reference["points"]:
        found = problem.evaluate(point["x"])
        ours, theirs = (found.f, found.g, found.h), (point[part] for part in "fgh")
        for part, (mine, given) in enumerate(zip(ours, theirs, strict=True)):
            tolerance = 1e-5 if (id, part) == ("cec2020/rc24", 0) else 1e-9  # Octave's own search
            assert np.shape(mine) == np.shape(given)
            np.testing.assert_allclose(mine, np.array(given, float), tolerance, tolerance)


def network(rng, count):
    lines = np.array(
        [[k // 2 + 1, k + 1, *rng.uniform(0.01, 0.1, 2), 0, 1] for k in range(1, count)]
    )
    conductance, susceptance = rng.normal(size=(2, count, count)) * (
        rng.random((count, count)) < 0.5
    )
    loads = np.ones((2, count, 6))
    loads[..., 0], loads[..., 5] = rng.random((2, count)), rng.choice([0, 0.9, 3.4], (2, count))
    return lines, conductance, susceptance, *loads


@pytest.mark.parametrize(
    ("name", "variables", "options"),
    [
        ("phase_balancing", 30, {}),
        ("generator_sizing", 33, {"with_capacitors": False}),
        ("generator_sizing", 38, {"with_capacitors": True}),
        *(("optimal_power_flow", 38, {"aim": aim}) for aim in ("loss", "fuel", "both")),
        ("connected_microgrid", 14, {}),
        ("islanded_microgrid", 16, {"aim": "mismatch"}),
        *(("islanded_microgrid", 26, {"aim": aim}) for aim in ("active", "both")),
    ],
)
def test_a_power_family_on_a_made_up_network(name, variables, options):
    lines, conductance, susceptance, active, reactive = network(np.random.default_rng(0), 8)
    if name in ("phase_balancing", "optimal_power_flow"):
        active, reactive = active[:, 0], reactive[:, 0]
    grid = (lines,) if name == "islanded_microgrid" else (conductance, susceptance)
    assert_like_twin(
        power, name, (*grid, active, reactive), variables, buses=(4, 5, 6, 7, 8), **options
    )


def test_the_feed_families_on_made_up_tables():
    rng = np.random.default_rng(0)
    assert_like_twin(feed, "beef_ration", [rng.random((7, 40))], 40, needs=feed._BEEF[52])
    assert_like_twin(feed, "dairy_ration", [rng.random((14, 9))], 9, needs=feed._DAIRY[55])


def assert_like_twin(module, name, tables, variables, **options):
    formula = getattr(module, name)(*tables, **options)
    problem = sw.problem([(0, 1)] * variables, compile=False)(lambda x: formula(x))
    x = np.random.default_rng(1).random(variables)
    found = problem.evaluate(x)
    f, g, h = getattr(exact_cec2020, name)(*tables, exact_cec2020.exact(x), **options)
    assert [found.f, *found.g, *found.h] == pytest.approx(
        [float(v) for v in (f, *g, *h)], abs=1e-11, rel=1e-11
    )


def test_seven_sweeps_find_the_trusss_frequencies_over_its_whole_box():
    from scipy.linalg import eigh

    problem, rng = sw.get_problem("cec2020/rc27"), np.random.default_rng(0)
    for x in [*CATALOGUE[problem.id].sample(100), *rng.choice([0.645e-4, 50e-4], (200, 10))]:
        stiffness, mass = (
            (table @ x).reshape(8, 8) for table in (structures._STIFFNESS, structures._MASS)
        )
        hertz = np.sqrt(eigh(stiffness, mass + 454 * np.eye(8))[0][:3]) / (2 * np.pi)
        assert problem.evaluate(x).g == pytest.approx([7, 15, 20] / hertz - 1, abs=1e-10)


def linear_optimum(problem, tolerance):
    """Of a ration, with its equalities held to this. None if nothing is feasible."""
    size = len(problem.names)
    points = [problem.evaluate(x) for x in (*(1 + np.eye(size)), np.ones(size))]
    totals = np.r_[np.full(size, size + 1), size]
    table = np.array([[p.f, *p.g, *(p.h - tolerance), *(-p.h - tolerance)] for p in points])
    if len(points[0].g):
        table[:, 9:13] *= totals[:, None]  # a share times the total is linear
    slopes = table[:-1] - table[-1]
    constants = table[-1] - slopes.sum(axis=0)
    tight = {"primal_feasibility_tolerance": 1e-10}
    found = optimize.linprog(
        slopes[:, 0], slopes[:, 1:].T, -constants[1:], bounds=(0, 10), options=tight
    )
    return found.fun


@pytest.mark.parametrize("number", range(51, 58))
def test_a_rations_optimum_is_its_linear_programmes(number):
    problem = problem_or_skip(f"cec2020/rc{number}")
    expected = None if number == 51 else pytest.approx(problem.best_f, rel=1e-8)
    assert linear_optimum(problem, 1e-4) == expected


def test_the_suite_and_its_paths():
    assert [f"cec2020/rc{number:02}" for number in range(1, 58)] == IDS
    assert len(sw.list_problems("cec2020-no-data")) == 40
    assert [id for id in IDS if CATALOGUE[id].path != "lanes"] == ["cec2020/rc24"]


def test_a_problem_is_described_with_its_formula_and_its_note():
    text = " ".join(cli("problems", "cec2020/rc28").stdout.split())
    assert "balls rounded 4.51 50.49" in text and "assembly_angle =" in text
    assert "The stated optimum, 14614.135715, cannot be reached." in text
    assert "Did you mean 'cec2020/rc05'" in cli("problems", "rc05", status=2).stderr


def test_the_audit_uses_the_corrected_optima_and_knows_the_equal_versions(tmp_path):
    rows = [
        "RC18,a,5885.3328",
        "RC28,a,14614.136",
        "RC22,a,0.52325",
        "RC19,a,1.724852",
        "RC51,a,1",
        "g22,a,236.35",
    ]
    (tmp_path / "t.csv").write_text("\n".join(["problem,algorithm,best", *rows]))
    vessel, bearing, gears, beam, ration, g22 = sw.audit(tmp_path / "t.csv").verdicts
    assert "best-below-optimum" in vessel.flags and "pressure-vessel/v1" in vessel.evidence[0]
    assert bearing.flags == ("best-below-optimum",)
    assert beam.flags == ("looks-like-another-version",) and "welded-beam/v2" in beam.evidence[0]
    assert not (gears.flags or ration.flags or g22.flags)
