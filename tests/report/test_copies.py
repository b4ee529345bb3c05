"""Runs that are copies of one are no evidence, and honest runs that agree are not copies."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import swarmsweep as sw

TRUSS = "three-bar-truss/v1"
WHOLE = {"x1": 1, "x2": 1}
# A search can end on the same bits in every run on each of these.
EXACT = [
    sw.problem([(1, 2)] * 2, name="corner")(lambda x: x[0] + np.pi * x[1]),
    sw.problem([(0, 5)] * 2, name="origin", best_f=0)(lambda x: x[0] + x[1]),
    sw.problem([(0, 4)] * 2, name="grid", steps=WHOLE)(lambda x: (x[0] - 3.3) ** 2 + x[1] / 7),
    sw.problem([(0, 1)] * 2, name="flat")(lambda x: 0 * x[0] + 1 / 3),
    sw.problem([(0, 1)] * 2, name="hopeless")(lambda x: (x[0], x[0] + x[1] + 1 / 3)),
]


def words(shown):
    return " ".join(str(shown).split())


def climb(run, rng):
    x = rng.uniform(run.lower, run.upper)
    best = run.evaluate(x)
    while run.running:
        y = x + 0.4 * (run.upper - run.lower) * rng.standard_normal(len(x))
        y = np.clip(y, run.lower, run.upper)
        if run.better(score := run.evaluate(y), best):
            x, best = y, score


@sw.optimiser(compile=False)
def honest(run, rng, population=10):
    climb(run, rng)


@sw.optimiser(compile=False)
def fixed(run, rng, population=10, seeds=1):
    climb(run, np.random.default_rng(42 + run.seed % seeds))


@sw.optimiser(compile=False)
def library(run, rng):
    def cost(x):
        score = run.evaluate(x)
        return score.f + 1e4 * score.violation

    optimize.differential_evolution(cost, optimize.Bounds(run.lower, run.upper), popsize=4, seed=1)


def sweep(problems, algorithms, seeds=20, **options):
    return sw.sweep(problems, algorithms, seeds, **{"evaluations": 150, "jobs": 1, **options})


@pytest.mark.parametrize("trace", [0, 1])
def test_a_library_with_a_fixed_seed_wins_nothing(trace):
    results = sweep(TRUSS, [library, honest], trace=trace)
    copies, others = np.reshape(results.runs["f"], (2, 20))
    assert stats.wilcoxon(copies, others, alternative="less").pvalue < 0.01
    report, said = results.report(focus="library"), f"library on {TRUSS} are copies of one run"
    assert words(report).startswith(f"No winner can be named on {TRUSS}. The runs of {said}")
    assert "library wins" not in words(report) and "p = " not in words(report)
    assert all(said in words(shown) and "run.seed" in words(shown) for shown in (report, results))
    focus = report.tables["focus"]
    assert said in words(focus.markdown()) and said in focus.latex() and not focus.bold
    assert focus.rows[-1][-1] == "0 / 0 / 0"


def test_copies_of_a_few_runs_are_found_too():
    results = sweep(TRUSS, fixed, params={"seeds": [3, 20]})
    assert f"fixed seeds=3 on {TRUSS} are copies of 3 runs" in words(results)
    assert "The runs of fixed seeds=20" not in words(results)


def test_copies_on_one_problem_settle_the_doubt_on_another():
    assert "copies" not in words(sweep(EXACT[0], fixed, trace=0))
    both = sweep([EXACT[0], TRUSS], fixed, trace=0)
    assert f"on corner and {TRUSS} are copies of one run" in words(both)


def test_the_others_are_still_tested_among_themselves():
    results = sweep(TRUSS, [fixed, honest, "sf-pso"])
    alone = results.select(algorithms=["honest", "sf-pso"]).report().tables["pairs"].rows
    pairs = results.report().tables["pairs"].rows
    assert [row for row in pairs if "fixed" not in row] == alone
    assert [row[3] for row in pairs if "fixed" in row] == ["not tested"] * 2


@pytest.mark.parametrize("trace", [0, 1])
def test_honest_runs_that_all_reach_one_optimum_are_no_copies(trace):
    results = sweep(EXACT, [honest, "sf-pso"], trace=trace, evaluations=300)
    ends = results.to_pandas().query("algorithm == 'honest'").groupby("problem")
    assert (ends[["f", "violation"]].nunique() == 1).all(axis=None)
    assert "copies" not in words(results.report()) + words(results.select(algorithms="honest"))
    assert "not tested" not in results.report().tables["pairs"].text()


def test_a_constraint_that_holds_every_run_to_the_last_bit_raises_only_a_doubt():
    @sw.optimiser(compile=False)
    def halving(run, rng):
        low, high = rng.uniform(0, 0.3), rng.uniform(0.4, 1)
        while run.running:
            middle = (low + high) / 2
            low, high = (low, middle) if run.evaluate([middle]).feasible else (middle, high)

    wall = sw.problem([(0, 1)], name="wall")(lambda x: (x[0], 1 / 3 - x[0]))
    results = sweep(wall, [halving, honest], trace=0)
    assert set(results.runs["f"].to_pylist()[:20]) == {1 / 3}
    assert words(results.report()).startswith("halving wins")
    assert "Every run of halving on wall has the same result" in words(results.report())
    assert "copies" not in words(sweep(wall, [halving, honest], trace=1).report())


def test_included_copies_are_found_in_a_study_and_in_a_table():
    ours, theirs = sweep(TRUSS, honest), sweep(TRUSS, library)
    for included in (theirs, theirs.to_pandas()):
        assert words(ours.report(included)).startswith("No winner can be named")
    best = sw.get_problem(TRUSS).best_f
    for cost in (best, round(best, 4)):
        table = pd.DataFrame({"problem": TRUSS, "algorithm": "exact", "f": [cost] * 20})
        text = words(ours.report(table))
        assert text.startswith("exact wins") and "copies" not in text


def test_a_tuning_or_a_sensitivity_study_says_that_its_confirmation_is_of_copies():
    @sw.optimiser(compile=False)
    def seeded(run, rng, step=0.001):
        own, x = np.random.default_rng(42), (run.lower + run.upper) / 2
        while run.running:
            run.evaluate(x + step * own.standard_normal(len(x)))

    vary, options = {"step": (0.01, 0.5)}, {"evaluations": 60, "jobs": 1}
    tuning = sw.tune(TRUSS, seeded, vary, runs=40, seeds=10, **options)
    for report in (tuning, sw.sensitivity(TRUSS, seeded, vary, points=8, seeds=2, **options)):
        assert "copies of one run" in words(report) and "p-values mean nothing" in words(report)


@sw.problem([(-5, 5)] * 3, best_f=0)
def noisy(x, rng):
    return np.sum((x - 1) ** 2) + 1e-4 * rng.uniform()


@pytest.mark.parametrize("trace", [0, 1])
def test_copies_on_a_noisy_problem_are_known_by_their_points(trace):
    results = sweep(noisy, [fixed, honest], trace=trace)
    runs = results.select(algorithms="fixed").runs.to_pydict()
    assert (len(set(runs["f"])), len(set(map(tuple, runs["x"])))) == (20, 1)
    said = "No winner can be named on noisy. The runs of fixed on noisy are copies of one run"
    assert words(results.report()).startswith(said)
    assert "copies" not in words(results.select(algorithms="honest"))


def test_honest_runs_that_reach_one_corner_through_noise_are_no_copies():
    slope = sw.problem([(1, 2)] * 2, name="slope")(lambda x, rng: x.sum() + 1e-6 * rng.uniform())
    results = sweep(slope, honest)
    assert results.runs["x"].to_pylist() == [[1, 1]] * 20 and "copies" not in words(results)


def test_a_check_says_which_side_is_copies(tmp_path):
    sound, copied = (sweep(TRUSS, {"name": way, "label": "mine"}) for way in (honest, fixed))
    copied.save_baseline(tmp_path / "copied.json")
    said = f"The runs of mine on {TRUSS} are copies of one run"
    outcome = sw.check(sound, copied)
    assert f"Candidate: {said}" in words(outcome) and "Baseline:" not in words(outcome)
    assert said in outcome.json() and "p-values mean nothing" in outcome.markdown()
    assert f"Baseline: {said}" in words(sw.check(tmp_path / "copied.json", sound))
    assert "copies" not in words(sw.check(sound, sound))
