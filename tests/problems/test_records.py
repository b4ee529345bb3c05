"""Each point that beats a competition's stated cost does so, and for the reason that it gives.

Only what evaluates one of the organisers' networks or feed tables needs their data files.
"""

import high_precision
import numpy as np
import pytest
from exact_cec2020 import mp
from scipy import optimize
from test_cec2020 import linear_optimum, problem_or_skip

import swarmsweep as sw
from swarmsweep.problems.catalogue import CATALOGUE
from swarmsweep.problems.cec2020.reasons import REASONS
from swarmsweep.problems.records import Cause
from swarmsweep.render.catalogue_text import problem_list

RECORDS = {id: problem.record for id, problem in CATALOGUE.items() if problem.record}
G22, RATIONS = "cec2006/g22", ["cec2020/rc54", "cec2020/rc56"]
SMOOTH = [id for id in RECORDS if RECORDS[id].reason.exact_f and id not in (G22, *RATIONS)]


def test_the_records_and_their_causes():
    expected = {
        Cause.DESIGN: ["g22", "rc22", "rc45", "rc46", "rc50"],
        Cause.TOLERANCE: ["rc07", "rc35", "rc36", "rc37", "rc38", "rc39", "rc54", "rc56"],
        Cause.LOOPHOLE: ["rc42", "rc43", "rc44"],
    }
    assert expected == {
        cause: [id.partition("/")[2] for id in RECORDS if RECORDS[id].reason.cause is cause]
        for cause in Cause
    }
    assert {f"cec2020/rc{number:02}" for number in REASONS} == RECORDS.keys() - {G22}


@pytest.mark.parametrize("id", RECORDS)
def test_a_record_is_in_the_box_and_its_note_says_why_it_is_lower(id):
    record, problem = RECORDS[id], sw.get_problem(id)
    assert record.f < record.stated and CATALOGUE[id].least_known_f == record.f
    assert (problem.lower <= record.x).all() and (record.x <= problem.upper).all()
    assert record.reason.cause.value in problem.note and record.reason.detail in problem.note
    if exact := record.reason.exact_f:
        share_kept = (record.stated - exact) / (record.stated - record.f)
        assert (share_kept > 0.5) == (record.reason.cause is Cause.DESIGN)
        assert str(exact) in problem.note


@pytest.mark.slow
@pytest.mark.parametrize("id", RECORDS)
def test_a_record_holds_at_40_digits(id):
    problem, record = problem_or_skip(id), RECORDS[id]
    found = high_precision.values(id, record.x)
    assert high_precision.is_feasible(found) and problem.evaluate(record.x).feasible
    assert float(found[0]) == pytest.approx(record.f, rel=1e-10)


@pytest.mark.parametrize("id", SMOOTH)
def test_the_cost_with_exact_equalities_is_what_slsqp_finds(id):
    problem, record = problem_or_skip(id), RECORDS[id]
    values = CATALOGUE[id].values
    constraints = [{"type": "eq", "fun": lambda x: values(x)[2]}]
    if len(problem.evaluate(record.x).g):
        constraints.append({"type": "ineq", "fun": lambda x: -values(x)[1]})
    found = optimize.minimize(
        lambda x: values(x)[0],
        record.x,
        method="SLSQP",
        bounds=optimize.Bounds(problem.lower, problem.upper),
        constraints=constraints,
        options={"ftol": 1e-12, "maxiter": 60},
    )
    assert abs(values(found.x)[2]).max() < 1e-8
    gain = record.stated - record.f
    assert found.fun == pytest.approx(record.reason.exact_f, abs=0.01 * gain)


def test_g22_is_beaten_with_every_equality_met_exactly():
    """Given x8 and x9, the equalities can be solved in turn."""
    x8, x9 = mp.mpf(130), mp.mpf(170)
    x5, x6, x7 = 10**5 * (x8 - 100), 10**5 * (x9 - x8), 10**5 * (500 - x9)
    x10, x11, x12 = 430 - x8, 440 - x9 + x8, 160 + x9
    x16, x17 = x11 - x8, x12 - x9
    x18, x19, x20, x21, x22 = map(mp.log, (x10 - 100, 300 - x8, x16, 400 - x9, x17))
    x13, x14 = (x8 + x10 - 400) / (x18 - x19), (x9 + x11 - x8 - 400) / (x20 - x21)
    x15 = (x12 - x9 - 100) / (x22 - mp.mpf("4.60517"))
    areas = [x5 / (120 * x13), x6 / (80 * x14), x7 / (40 * x15)]
    cost = sum(area ** mp.mpf("0.6") for area in areas) + 1e-9
    x = [cost, *areas, x5, x6, x7, x8, x9, x10, x11, x12, x13, x14, x15, x16, x17]
    found = sw.get_problem(G22).evaluate([*map(float, [*x, x18, x19, x20, x21, x22])])
    assert found.feasible and abs(found.h).max() < 1e-8
    assert round(found.f, 4) == RECORDS[G22].reason.exact_f


@pytest.mark.parametrize("id", RATIONS)
def test_a_rations_record_is_only_the_last_hundredth_of_the_tolerance(id):
    problem, record = problem_or_skip(id), RECORDS[id]
    assert linear_optimum(problem, 0.99e-4) > record.stated
    exact = linear_optimum(problem, 0)
    assert (exact and round(exact, 2)) == record.reason.exact_f


def test_the_gears_need_no_tolerance():
    x = RECORDS["cec2020/rc22"].x
    found = sw.get_problem("cec2020/rc22").evaluate(x)
    assert x == [round(value) for value in x] and found.h == [0] and found.g.max() < -1


def test_the_microgrids_collapse():
    def state(id):
        x = dict(zip(CATALOGUE[id].names, RECORDS[id].x, strict=True))
        sizes = [np.hypot(x[f"real_v{bus}"], x[f"imaginary_v{bus}"]) for bus in range(2, 39)]
        return round(min(sizes), 2), round(max(sizes), 2), f"{x['frequency']:.1g}"

    assert state("cec2020/rc42") == (0.45, 0.49, "1")
    assert state("cec2020/rc43") == (0.47, 0.5, "4e-42")


def test_the_wind_farm_beats_nothing_once_its_last_turbine_stands_apart():
    problem, record = sw.get_problem("cec2020/rc44"), RECORDS["cec2020/rc44"]
    *others, last = np.reshape(record.x, (15, 2))
    assert np.hypot(*(last - others[9])) < 1e-6
    grid = np.mgrid[40:1961:20, 40:1961:20].reshape(2, -1).T
    legal = grid[np.linalg.norm(grid[:, None] - others, axis=2).min(axis=1) >= 200]
    best = min(CATALOGUE[problem.id].values(np.ravel([*others, place]))[0] for place in legal)
    assert best > record.stated and f"{best:.1f}" in record.reason.detail


@pytest.mark.parametrize(("id", "is_artefact"), [("cec2020/rc44", True), ("cec2020/rc22", False)])
def test_an_artefact_is_called_one_wherever_its_cost_is_used(id, is_artefact, tmp_path):
    cost = f"{RECORDS[id].f:.6g}"
    (tmp_path / "table.csv").write_text(f"problem,algorithm,best\n{id},theirs,{cost}\n")
    results = sw.sweep(id, "sf-pso", 2, evaluations=50, jobs=1)
    report = results.report()
    shown = [problem_list([CATALOGUE[id]]).text(), results, report]
    shown += [report.tables["problems"].text(), sw.audit(problem=id, f=cost)]
    for text in (*shown, sw.audit(tmp_path / "table.csv")):
        said = f"On {id}, the best known cost is an artefact" in " ".join(str(text).split())
        assert said == is_artefact, text
