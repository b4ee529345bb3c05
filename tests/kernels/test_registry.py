"""What holds for every algorithm. A new one is tested by being added."""

import math
import re

import numpy as np
import pytest
from algorithms_page import algorithms_page
from helpers import ROOT, cli
from scipy import stats

import swarmsweep as sw
from swarmsweep.kernels.registry import ALGORITHMS
from swarmsweep.render.algorithm_text import algorithm_text

every_algorithm = pytest.mark.parametrize("name", ALGORITHMS)


@sw.optimiser
def random_search(run, rng):
    x = np.empty(len(run.lower))
    while run.running:
        for d in range(len(x)):
            x[d] = rng.uniform(run.lower[d], run.upper[d])
        run.evaluate(x)


@every_algorithm
@pytest.mark.parametrize("budget", [1, 777])
def test_the_budget_is_exact_and_only_allowed_points_are_tried(name, budget):
    seen = []

    @sw.problem(
        [(-1, 1), (0, 5), (2, 2), None],
        steps=[0, 1, 0, 0],
        values=[None, None, None, [1, 2.5]],
        compile=False,
    )
    def hostile(x):
        seen.append(x)
        return (
            (math.nan if x[0] < -0.6 else -x[0] - x[1]),
            (math.inf if x[0] > 0.8 else -1),
            x[3] - 1,
        )

    results = sw.sweep(hostile, name, 2, evaluations=budget)
    assert (len(seen), results.runs["evaluations"].to_pylist()) == (2 * budget, [budget] * 2)
    assert results.traces.to_table()["evaluations"][-1].as_py() == budget
    a, b, c, d = np.array(seen).T
    assert (abs(a) <= 1).all()
    assert set(b) <= set(range(6)) and set(c) == {2} and set(d) <= {1, 2.5}
    for run, tried in zip(results.runs.to_pylist(), (seen[:budget], seen[budget:]), strict=True):
        costs = [-x[0] - x[1] for x in tried if -0.6 <= x[0] <= 0.8 and x[3] == 1]
        assert run["feasible"] == bool(costs)
        assert not costs or run["f"] == min(costs)


@every_algorithm
def test_a_run_is_the_same_in_any_batch_and_scores_as_reported(name):
    def run(seeds):
        results = sw.sweep(["spring/integer", "cec2006/g05"], name, seeds, evaluations=1500)
        rows = results.runs.to_pylist() + results.traces.to_table().to_pylist()
        return [row for row in rows if row["seed"] == 17]

    together = run(19)
    assert together == run([17]) == run([3, 4, 17, 99])
    for row in together[:2]:
        found = sw.get_problem(row["problem"]).evaluate(row["x"])
        assert (found.f, found.violation, found.violated) == (
            row["f"],
            row["violation"],
            row["violated"],
        )


@every_algorithm
def test_a_config_is_the_same_beside_others_in_a_block(name):
    reals = [p for p in ALGORITHMS[name].parameters if p.per_lane]
    grid = {p.name: [p.default, p.default / 2] for p in (reals[0], reals[-1])}
    for run in sw.sweep("cec2006/g11", name, 1, params=grid, evaluations=600).runs.to_pylist():
        alone = sw.solve(
            "cec2006/g11", name, params={key: run[key] for key in grid}, evaluations=600
        )
        assert alone.x.tolist() == run["x"]


@every_algorithm
def test_it_beats_random_search(name):
    runs = sw.sweep("cec2006/g09", [name, random_search], 16, evaluations=10_000, trace=0).runs
    costs = np.where(runs["feasible"], runs["f"], np.inf).reshape(2, -1)
    assert stats.mannwhitneyu(*costs, alternative="less").pvalue < 1e-3


@pytest.mark.slow
@every_algorithm
def test_no_run_stalls_at_its_first_population(name):
    seeds = 12 if ALGORITHMS[name].optimiser.solo else 64
    results = sw.sweep(["pressure-vessel/v1", "welded-beam/v2"], name, seeds, trace=10**6, jobs=1)
    rows = results.traces.to_table().to_pylist()
    for first, last in zip(rows[::2], rows[1::2], strict=True):
        assert (first["generation"], last["evaluations"]) == (0, 25_050)
        assert last["violation"] == 0
        assert first["violation"] > 0 or last["f"] < first["f"]


@every_algorithm
def test_it_states_its_standing(name):
    text = algorithm_text(ALGORITHMS[name])
    assert re.search("Standing: (checked against|reconstructed from|swarmsweep's own)", text)


def test_fs_pso_reports_a_start_that_never_completes():
    results = sw.sweep(
        ["cec2006/g05", "spring/continuous", "himmelblau/v1"], "fs-pso", 1, evaluations=1000
    )
    runs = results.runs.to_pylist()
    assert [(run["feasible"], bool(run["failure"])) for run in runs] == [
        (False, True),
        (True, True),
        (True, False),
    ]
    assert "fs-pso failed in 1 of 1 run on cec2006/g05" in str(results)
    assert "feasible start" in sw.solve("cec2006/g05", "fs-pso", evaluations=50).failure


def test_a_weak_penalty_still_reports_its_cheapest_feasible_point():
    results = sw.sweep("himmelblau/v1", "static-pso", 4, params={"penalty": 0})
    assert all(results.runs["feasible"].to_pylist())
    assert results.traces.to_table()["feasible_fraction"][-1].as_py() == 0


def test_the_default_solver_finds_the_papers_optima():
    for id in sw.list_problems("paper"):
        found = sw.solve(id, evaluations=25_000)
        assert found.feasible
        assert found.f == pytest.approx(sw.get_problem(id).best_f, rel=1e-6)


def test_epsilon_deg_solves_problems_with_equalities():
    results = sw.sweep(
        ["cec2006/g05", "cec2006/g13", "cec2006/g21"],
        "epsilon-deg",
        3,
        evaluations=500_000,
        trace=0,
    )
    assert results.summary()["success_rate"].to_pylist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("fs-de", "no rule for comparing"),
        ("vch-deg", "only epsilon-deg"),
        ("vch-hpso", "its own way"),
        ("epsilon-colshade", "its own way"),
        ("sf-maes", "only epsilon-maes"),
        ("de", "Did you mean 'vch-de'"),
        ("epsilom-de", "Did you mean 'epsilon-de'"),
        (len, "@sw.rule"),
    ],
)
def test_a_pair_that_makes_no_sense_is_refused_with_the_reason(name, message):
    with pytest.raises(sw.InputError, match=message):
        sw.solve("himmelblau/v1", name)


def test_algorithms_with_other_parameters_share_a_folder(tmp_path):
    import polars

    sw.sweep("himmelblau/v1", "sf-pso", 2, params={"c1": 1}, out=tmp_path)
    results = sw.sweep(
        "himmelblau/v1", ["sf-pso", "sr-de"], 2, params={"c1": 1, "pf": 0.3}, out=tmp_path
    )
    stored = polars.read_parquet(str(tmp_path / "runs/*.parquet"))
    assert stored["pf"].to_list() == [None, None, 0.3, 0.3]
    assert stored["c1"].to_list() == [1, 1, None, None]
    assert stored["f"].to_list() == results.runs["f"].to_pylist()


def test_the_algorithms_page_is_in_step_with_the_code():
    assert (ROOT / "docs/algorithms.md").read_text(encoding="utf-8") == algorithms_page(), (
        "run `make docs`"
    )
    assert "Standing: reconstructed from a summary." in cli("algorithms", "hpso").stdout
    assert re.search(r"^colshade .* checked against the original$", cli("algorithms").stdout, re.M)
