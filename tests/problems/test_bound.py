"""The suites with bounds only, against their organisers' code and against minionpy.

data/bound_values.csv has what the organisers' C gives, and for `classic` what Octave gives for
Get_Functions_details.m with no noise. The points are drawn again here.
"""

import csv
import random

import minionpy
import numpy as np
import pytest
from helpers import ROOT

import swarmsweep as sw
from swarmsweep.problems.catalogue import CATALOGUE, SUITES, missing_data

with open(ROOT / "tests/data/bound_values.csv") as file:
    VALUES = {
        (row["suite"], int(row["function"]), int(row["size"])): np.array(
            row["values"].split(), float
        )
        for row in csv.DictReader(file)
    }
PEERS = {
    "cec2014": minionpy.CEC2014Functions,
    "cec2017": minionpy.CEC2017Functions,
    "cec2020-bound": minionpy.CEC2020Functions,
    "cec2022": minionpy.CEC2022Functions,
}
ONLY_IN_THE_ARCHIVE = ("cec2020-bound", 5, 5)  # minionpy has other numbers for it


def id_of(suite, number, size):
    return f"{suite}/f{number:02}-d{size}"


def cases(*suites):
    """CEC 2022 has nearly every basic function, so it and the classic ones are the quick cases."""
    return [
        pytest.param(
            *case,
            id=id_of(*case),
            marks=[] if case[0] in ("cec2022", "classic") and case[2] <= 10 else pytest.mark.slow,
        )
        for case in VALUES
        if case[0] in suites
    ]


def agrees_in_minionpy(suite, number, size):
    return suite != "cec2020-bound" or (number != 4 and (number, size) not in ((5, 5), (6, 15)))


def scored_in_lanes(problem, points):
    found = []

    def survey(run, rng):
        found.extend(score.f for score in run.evaluate_all(points))

    sw.solve(problem, sw.optimiser(survey, compile=False), evaluations=len(points))
    return found


@pytest.mark.parametrize(("suite", "number", "size"), cases(*PEERS))
def test_a_competitions_function(suite, number, size, suite_data):
    problem = sw.get_problem(id_of(suite, number, size))
    if (suite, number, size) == ONLY_IN_THE_ARCHIVE and missing_data(problem.id):
        with pytest.raises(sw.InputError, match="swarmsweep data cec2020-bound"):
            problem.evaluate(np.zeros(size))
        return
    files = (1, 2, 3, 7, 4, 16, 6, 22, 24, 25)[number - 1] if "2020" in suite else number
    shifts = np.loadtxt(suite_data / suite / f"shift_data_{files}.txt", ndmin=2)[:, :size]
    expected = VALUES[suite, number, size]
    draws = random.Random(int(suite[3:7]) * 10**6 + number * 1000 + size)

    def offset():
        return np.array([2 * draws.random() - 1 for _ in range(size)])

    points = [np.zeros(size), shifts[0], *(100 * offset() for _ in range(3))]
    points += [shift + offset() for shift in shifts[: len(expected) - len(points)]]
    assert [problem.evaluate(x).f for x in points] == pytest.approx(expected, rel=1e-11)

    best = problem.evaluate(problem.best_x)
    assert best.feasible and best.f == pytest.approx(problem.best_f, abs=1e-9, rel=0)
    assert (problem.path, set(problem.lower), set(problem.upper)) == ("lanes", {-100}, {100})

    rng = np.random.default_rng([number, size])
    reach = np.logspace(-6, 2.3, 24)[:, None]
    fresh = np.clip(problem.best_x + reach * rng.uniform(-1, 1, (24, size)), -100, 100)
    found = [problem.evaluate(x).f for x in fresh]
    assert min(found) >= problem.best_f - 1e-9
    if size == SUITES[suite].sizes.official[0]:
        assert scored_in_lanes(problem, fresh) == found
    if agrees_in_minionpy(suite, number, size):
        assert found == pytest.approx(PEERS[suite](number, size)(fresh.tolist()), rel=1e-9)


@pytest.mark.parametrize(("suite", "number", "size"), cases("classic"))
def test_a_classic_function(suite, number, size):
    problem = sw.get_problem(id_of(suite, number, size))
    draws = random.Random(23 * 10**6 + number * 1000 + size)
    shares = np.array([draws.random() for _ in range(3 * size)]).reshape(3, size)
    points = [problem.best_x, *(problem.lower + (problem.upper - problem.lower) * shares)]
    noise = np.random.Generator(np.random.SFC64(2**54)).random() if number == 7 else 0
    expected = VALUES[suite, number, size]
    found = [problem.evaluate(x).f - noise for x in points]
    assert found == pytest.approx(expected, rel=1e-11, abs=1e-12)
    assert problem.best_f == pytest.approx(expected[0], rel=1e-12, abs=1e-12)
    assert problem.path == "lanes"


def test_every_official_size_has_its_values():
    ids = {id for name in (*PEERS, "classic") for id in sw.list_problems(f"{name}/*-*")}
    withdrawn = {id_of("cec2017", 2, size) for size in (10, 30, 50, 100)}
    assert ids | withdrawn == {id_of(*case) for case in VALUES} and not ids & withdrawn


@pytest.mark.slow
@pytest.mark.parametrize("id", [id for id in sw.list_problems("classic") if id > "classic/f14"])
def test_no_search_finds_less_than_a_classic_optimum(id):
    costs = sw.sweep(id, "sf-de", 64, evaluations=40_000, trace=0, jobs=1).runs["f"].to_pylist()
    assert min(costs) == pytest.approx(CATALOGUE[id].best_f, abs=1e-12)


def test_the_noisy_quartic_has_fresh_noise_that_follows_the_seed():
    def runs(seeds):
        return sw.sweep("classic/f07-d5", "sf-de", seeds, evaluations=2000).runs.to_pylist()

    together = runs(20)
    assert together[17:18] == runs([17])
    noises = [run["f"] - np.sum(np.arange(1, 6) * np.array(run["x"]) ** 4) for run in together]
    assert len(set(noises)) == 20 and 0 <= min(noises) <= max(noises) < 0.1


def test_the_origin_of_a_composition_of_2014_has_an_error_of_200():
    problem = sw.get_problem("cec2014/f23-d10")
    assert problem.evaluate(np.zeros(10)).f == problem.best_f + 200 and "origin" in problem.note


def test_success_is_an_absolute_error_of_1e_8_whatever_rtol_is():
    with pytest.warns(UserWarning, match="rtol has no effect on cec2022/f01-d10"):
        runs = sw.sweep("cec2022/f01-d10", "sf-de", 32, evaluations=21_000, rtol=0.1).runs
    errors = np.array(runs["f"]) - 300
    assert (np.array(runs["evaluations_to_success"].is_valid()) == (errors <= 1e-8)).all()
    assert errors.min() <= 1e-8 < errors.max() < 30


def test_the_records_of_2022_are_those_in_its_report():
    checkpoints = SUITES["cec2022"].protocol.checkpoints
    assert checkpoints(10)[::5] == (200, 2_000, 20_000, 200_000) and checkpoints(10)[1] == 316
    assert checkpoints(20)[::5] == (125, 2_500, 50_000, 1_000_000) and checkpoints(20)[1] == 227
