"""A report says when a budget went unspent, and when evaluations failed."""

import math

import numpy as np
import pytest
from helpers import ROOT

import swarmsweep as sw
from swarmsweep.stats.cells import read_cells

TRUSS = "three-bar-truss/v1"


def words(shown):
    return " ".join(str(shown).split())


@sw.optimiser(compile=False)
def quitter(run, rng, calls=20, every=1):
    for _ in range(calls if run.seed % every == 0 else 10**9):
        run.evaluate(rng.uniform(run.lower, run.upper))


def test_the_headline_and_the_tables_say_that_a_budget_went_unspent():
    results = sw.sweep(TRUSS, ["sf-pso", quitter], 10, evaluations=25_000, jobs=1)
    said = f"quitter used 0.1% of its budget on {TRUSS}: 20 of 25,000 evaluations a run."
    report = results.report(focus="quitter")
    assert words(report).startswith(f"sf-pso wins on {TRUSS}, with a large effect. {said}")
    assert "Unequal budgets" not in words(report)
    assert said in words(results) and said in results._repr_html_()
    page = report._repr_html_()
    assert page.index(said) < page.index("&lt;table")
    for table in (report.tables[name] for name in ("focus", "verdicts", "summary", "pairs")):
        assert said in words(table.markdown()) and said.replace("%", r"\%") in table.latex()
    assert said in words(results.select(algorithms="sf-pso").report(results))


@pytest.mark.parametrize(
    "budget", [{"evaluations": 400}, {"evaluations": "200D"}, {"generations": 7}]
)
def test_the_share_is_of_the_budget_however_that_is_given(budget):
    results = sw.sweep(TRUSS, quitter, 3, params={"calls": [100, 300]}, jobs=1, **budget)
    assert "quitter calls=100 used 25.0% of its budget" in words(results)
    assert "calls=300 used" not in words(results)


def test_a_budget_in_generations_is_what_a_full_run_spends():
    results = sw.sweep(TRUSS, "sf-pso", 2, generations=4, params={"particles": [10, 30]})
    assert [cell.budget for cell in read_cells(results._store)] == [50, 150]
    assert results.runs["evaluations"].to_pylist() == [50, 50, 150, 150]


def test_a_few_runs_that_stop_early_are_noted():
    results = sw.sweep(TRUSS, quitter, 8, params={"every": 4}, evaluations=200, jobs=1)
    for shown in (results, results.report()):
        assert "less than half of its budget in 2 of 8 runs" in words(shown)


def test_the_share_of_failed_evaluations_stands_beside_the_feasible_rate():
    @sw.optimiser(compile=False)
    def ruler(run, rng):
        for place in rng.permutation(100):
            run.evaluate([(place + 0.5) / 100])

    fragile = sw.problem([(0, 1)], name="fragile")(lambda x: math.nan if x[0] > 0.1 else x[0])
    results = sw.sweep(fragile, ruler, 4, evaluations=100, jobs=1)
    report = results.report()
    assert "failed evaluations feasible" in words(results)
    assert "90.0% 100%" in words(results)
    assert "100% feasible, in 4 runs; 90.0% of its evaluations failed" in words(report)
    table = report.tables["summary"]
    assert table.rows[0][table.header.index("failed evaluations")] == "90.0%"


def test_no_share_is_shown_where_none_failed_or_none_was_counted():
    sound = sw.problem([(0, 1)], name="sound")(lambda x: np.sum(x))
    old = sw.load(ROOT / "tests/data/released-1150f56/study")
    for results in (sw.sweep(sound, "sf-pso", 2, evaluations=100), old):
        assert "failed" not in words(results) + words(results.report())
