"""Built-in problems against values computed independently, at 40 digits."""

import json
import math
import re

import numpy as np
import pytest
import reference_values
from catalogue_page import catalogue_page
from helpers import ROOT, cli

import swarmsweep as sw
from swarmsweep.problems.model import definition_of

REFERENCE = json.loads(reference_values.FILE.read_text())
WITHOUT_A_POINT = {f"cec2020/rc{number}" for number in (34, 40, 41, 47, 49, 51)}


@pytest.mark.parametrize("id", REFERENCE)
def test_a_reference_is_what_its_generator_gives(id):
    assert REFERENCE[id] == reference_values.reference(id)


@pytest.mark.parametrize("id", REFERENCE)
def test_a_version_matches_its_reference(id):
    problem, reference = sw.get_problem(id), REFERENCE[id]
    assert np.c_[problem.lower, problem.upper].tolist() == reference["bounds"]
    assert problem.best_f == pytest.approx(reference["best_f"], rel=1e-13, abs=0)
    assert [each.step for each in definition_of(problem).variables] == reference["steps"]
    for point in reference["points"]:
        result = problem.evaluate(point["x"])
        assert result.f == pytest.approx(point["f"], rel=1e-12)
        assert result.g == pytest.approx(point["g"], rel=1e-11)
        assert result.violation == pytest.approx(sum(g for g in point["g"] if g > 0))
        assert result.violated == sum(g > 0 for g in point["g"])


@pytest.mark.parametrize("id", [id for id in sw.list_problems() if id not in WITHOUT_A_POINT])
def test_the_stored_optimum_is_a_feasible_success(id):
    problem = sw.get_problem(id)
    result = problem.evaluate(problem.best_x)
    assert result.feasible == (id != "cec2006/g20") == definition_of(problem).has_feasible_best
    assert result.f == pytest.approx(problem.best_f, rel=1e-11 if result.feasible else 1e-9, abs=0)
    assert result.f <= definition_of(problem).target(None, None)[0]


def test_the_truss_violates_everything_at_the_origin():
    result = sw.get_problem("three-bar-truss/v1").evaluate([0, 0])
    assert (result.f, result.violation, result.violated, result.feasible) == (0, math.inf, 3, False)


def test_the_spring_is_violated_where_it_divides_by_zero():
    assert sw.get_problem("spring/continuous").evaluate([0.5, 0.5, 10]).g[1] == math.inf


def test_a_point_outside_the_box_is_not_feasible():
    truss = sw.get_problem("three-bar-truss/v1")
    assert truss.evaluate([1, 1]).feasible
    outside = truss.evaluate([1.25, 1])
    assert (outside.feasible, outside.violation, outside.violated) == (False, 0.25, 1)


@pytest.mark.parametrize("x", [[1], [1, 2, 3], [[1, 2]], "ab", None, ["a", "b"]])
def test_a_point_of_the_wrong_shape_is_refused(x):
    with pytest.raises(sw.InputError, match=r"2 numbers \(x1, x2\)"):
        sw.get_problem("three-bar-truss/v1").evaluate(x)


def test_every_version_has_its_own_fingerprint():
    ids = sw.list_problems()
    equal = ["cec2006/g04", *(f"cec2020/rc{number}" for number in (15, 17, 19, 20, 32))]
    assert len({sw.get_problem(id).fingerprint for id in ids}) == len(ids) - len(equal)
    assert sw.get_problem("cec2006/g04").fingerprint == sw.get_problem("himmelblau/v1").fingerprint


@pytest.mark.parametrize("number", range(1, 25))
def test_cec_2006_matches_pygmo(number):
    pygmo = pytest.importorskip("pygmo")
    ours, theirs = sw.get_problem(f"cec2006/g{number:02}"), pygmo.problem(pygmo.cec2006(number))
    assert np.array_equal([ours.lower, ours.upper], theirs.get_bounds())
    best = pygmo.cec2006(number).best_known()
    assert ours.best_f == pytest.approx(theirs.fitness(best)[0], rel=1e-9)
    assert ours._definition.target(None, None)[0] == ours.best_f + 1e-4
    points = np.random.default_rng(number).uniform(ours.lower, ours.upper, (200, len(best)))
    for x in (best, *points):
        found = ours.evaluate(x)
        assert len(found.h) == theirs.get_nec()
        assert [found.f, *found.h, *found.g] == pytest.approx(
            theirs.fitness(x), rel=1e-10, abs=1e-8
        )


@pytest.mark.slow
def test_runs_on_every_problem_report_points_that_score_as_reported():
    for run in sw.sweep("*", "vch-pso", 3, generations=10, trace=0, jobs=1).runs.to_pylist():
        found = sw.get_problem(run["problem"]).evaluate(run["x"])
        assert (found.f, found.violation, found.violated) == (
            run["f"],
            run["violation"],
            run["violated"],
        )


def test_suites_and_patterns():
    counts = [
        len(sw.list_problems(name)) for name in ("paper", "Engineering", "cec2006", "welded-beam/*")
    ]
    assert counts == [9, 32, 24, 5]
    assert set(sw.list_problems("engineering")) == set(REFERENCE)
    runs = sw.sweep(
        ["paper", "welded-beam/*", "spring/continuous"], "sf-pso", 1, generations=0
    ).runs
    assert runs["problem"].to_pylist() == [
        *sw.list_problems("paper"),
        "welded-beam/deb2000",
        "welded-beam/cec2020-rc19",
    ]
    for name, hint in (
        ("welded-bean/*", r"'welded-beam/\*'"),
        ("enginering", "'engineering'"),
        ("g06", "cec2006/g06"),
    ):
        with pytest.raises(sw.InputError, match=hint):
            sw.sweep(name, "sf-pso")


def test_a_family_shows_only_what_differs():
    text = cli("problems", "spring").stdout
    assert text.splitlines()[1].split() == [
        "version",
        "best",
        "cost",
        "direct_shear",
        "frequency",
        "stiffness",
        "d",
        "N",
    ]
    assert re.search(r"^integer .* 71785 .*\[2, 15\] by 1$", text, re.M)


def test_the_catalogue_page_is_in_step_with_the_code():
    assert (ROOT / "docs/catalogue.md").read_text(encoding="utf-8") == catalogue_page(), (
        "run `make docs`"
    )
