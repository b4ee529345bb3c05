import json
import math

import numpy as np
import pytest
from helpers import cli
from scipy import stats

import swarmsweep as sw
from swarmsweep.errors import InputError
from swarmsweep.regression.changes import _rank_sum

PROBLEM = "welded-beam/v2"
UNTIMED = {"speed": float("inf")}


def study(first=0, problem=PROBLEM, algorithm="vch-pso", seeds=128, **options):
    return sw.sweep(problem, algorithm, range(first, first + seeds), trace=0, jobs=1, **options)


def regressions(outcome):
    return {e["measure"] for e in json.loads(outcome.json())["measures"] if e["regression"]}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("check") / "baseline.json"
    study().save_baseline(path)
    return path


def edited(stored, tmp_path, edit, name="edited.json"):
    whole = json.loads(stored.read_text())
    edit(whole)
    (tmp_path / name).write_text(json.dumps(whole))
    return tmp_path / name


def test_other_seeds_pass(stored):
    outcome = sw.check(stored, study(1000), UNTIMED)
    assert outcome.passed and outcome and str(outcome).startswith("PASS")
    sw.assert_no_regression(stored, study(1000), UNTIMED)


def test_worse_results_fail_and_better_ones_pass(stored):
    worse = study(1000, evaluations=5000)
    assert regressions(sw.check(stored, worse, UNTIMED)) == {"quality", "success"}
    assert "the budget went from 25,050 to 5,000" in str(sw.check(stored, worse))
    assert sw.check(worse, stored, UNTIMED).passed
    assert sw.check(stored, worse, UNTIMED | {"quality": 0.5, "success": 1}).passed
    with pytest.raises(AssertionError, match="vch-pso on welded-beam/v2: success went from"):
        sw.assert_no_regression(stored, worse)


def test_the_rates_and_their_test_are_the_runs_own():
    before, after = (study(problem="cec2006/g06", evaluations=n) for n in (600, 200))
    counts = [sum(each.runs["feasible"].to_pylist()) for each in (before, after)]
    measures = json.loads(sw.check(before, after).json())["measures"]
    (found,) = (each for each in measures if each["measure"] == "feasibility")
    exact = stats.fisher_exact([[n, 128 - n] for n in counts], "greater").pvalue
    assert found["regression"] and found["worse_by"] == (counts[0] - counts[1]) / 128
    assert exact <= found["p"] <= 4 * exact


def test_the_median_is_that_of_all_runs():
    results = study(seeds=1000, evaluations=500)
    median = np.median(results.runs["f"])
    assert f"median {median:.12g}" in str(sw.check(results, results))


def test_later_success_fails(stored, tmp_path):
    def delay(whole):
        (case,) = whole["cases"]
        case["to_success"] = [t if isinstance(t, dict) else 1.3 * t for t in case["to_success"]]

    outcome = sw.check(stored, edited(stored, tmp_path, delay))
    assert regressions(outcome) == {"evaluations"} and "+30.0%" in str(outcome)


@pytest.mark.parametrize("seed", range(20))
def test_the_rank_sum_test_of_large_samples_is_scipys(seed):
    rng = np.random.default_rng(seed)
    before, after = (rng.integers(0, 2 + seed**2, rng.integers(51, 150)) for _ in range(2))
    theirs = stats.mannwhitneyu(after, before, alternative="greater", method="asymptotic")
    expected = theirs.statistic / len(before) / len(after), theirs.pvalue
    assert _rank_sum(before, after, (len(before), len(after))) == pytest.approx(expected)


def test_a_maximised_problem_is_worse_when_lower():
    problem = sw.problem([(-1, 1)], name="hill/v1", maximise=True)(lambda x: -(x[0] ** 2))
    short, long = (study(problem=problem, seeds=32, evaluations=n) for n in (50, 1000))
    assert regressions(sw.check(long, short, UNTIMED)) == {"quality"}
    assert sw.check(short, long, UNTIMED).passed


def test_no_table_is_shown_if_no_case_can_be_compared(stored):
    outcome = sw.check(stored, study(problem="himmelblau/v1"))
    for text in (str(outcome), outcome.markdown()):
        assert "- Not in the baseline: vch-pso on himmelblau/v1." in text
        assert "verdict" not in text


def test_a_missing_renamed_or_changed_case_fails(stored):
    missing = sw.check(stored, study(problem="himmelblau/v1"))
    assert not missing and f"Missing from the candidate: vch-pso on {PROBLEM}" in str(missing)
    renamed = sw.check(stored, study(algorithm="sf-pso"))
    assert not renamed and "If it is now sf-pso" in " ".join(str(renamed).split())
    old, new = (
        study(problem=sw.problem([(-1, 1)], name="bowl/v1")(f), seeds=4, evaluations=100)
        for f in (lambda x: x[0] ** 2, lambda x: x[0] ** 2 - 1)
    )
    assert not sw.check(old, new) and "Problem bowl/v1 has changed" in str(sw.check(old, new))
    assert sw.check(stored, study(algorithm=["vch-pso", "sf-pso"]), UNTIMED).passed


def timings(costs, cpu="one"):
    def edit(whole):
        whole["speeds"][0]["costs"], whole["cpus"] = list(costs), [cpu]

    return edit


def test_stored_speed_fails_only_beyond_the_noise_between_processes(stored, tmp_path):
    usual = np.linspace(1, 1.1, 8)
    before = edited(stored, tmp_path, timings(usual), "before.json")

    def outcome(*args, margins=None):
        return sw.check(before, edited(stored, tmp_path, timings(*args)), margins)

    def verdict(*args, **options):
        return json.loads(outcome(*args, **options).json())["measures"][-1]["verdict"]

    assert regressions(outcome(3 * usual)) == {"speed"}
    assert [verdict(times * usual) for times in (0.4, 1, 2.1)] == ["ok", *["inconclusive"] * 2]
    assert verdict(3 * usual, margins={"speed": 2.5}) == "inconclusive"
    assert outcome([*usual[:6], 9, 9]).passed and outcome(1.35 * usual).passed
    for arguments, words in (
        ((1.35 * usual,), "It looks slower for vch-pso"),
        ((2 * usual, "other"), "Speed cannot be compared across CPU models"),
        (([2, 2],), "Too few runs to judge the speed"),
    ):
        text = " ".join(str(outcome(*arguments)).split())
        assert words in text and "swarmsweep check OLD/study.toml NEW/study.toml" in text
    assert "inconclusive" not in str(outcome(1.35 * usual, margins=UNTIMED))


@pytest.mark.slow
def test_a_really_slower_kernel_fails():
    """It is slower by so much that no noise on the machine can hide it."""

    def quick(a, b):
        return a.f < b.f

    def slow(a, b):
        wasted = a.f
        for _ in range(300):
            wasted = math.sqrt(abs(wasted) + 2.0)
        return a.f < b.f or wasted > 3

    old, new = (
        study(algorithm=sw.combine(sw.rule(rule, name="greedy"), "pso"), evaluations=2000)
        for rule in (quick, slow)
    )
    assert old.runs["f"] == new.runs["f"]
    assert regressions(sw.check(old, new)) == {"speed"}
    assert sw.check(new, old).passed


def test_a_baseline_is_small_and_says_what_its_study_says(tmp_path):
    large, other = study(seeds=4096, evaluations=500), study(10_000, evaluations=400)
    large.save_baseline(tmp_path / "b.json")
    assert (tmp_path / "b.json").stat().st_size < 8000
    assert sw.check(tmp_path / "b.json", other).json() == sw.check(large, other).json()


DAMAGE = {
    "no cases": lambda whole: whole.update(cases=[]),
    "no problems": lambda whole: whole.update(problems=[]),
    "counts": lambda whole: whole["cases"][0].update(successes=10**6),
    "text for a list": lambda whole: whole["cases"][0].update(costs="1"),
    "text for a number": lambda whole: whole["cases"][0].update(budget="x"),
    "no time": lambda whole: whole["speeds"][0].update(costs=[0] * 8),
    "cpus": lambda whole: whole.update(cpus=3),
    "no id": lambda whole: whole["problems"][0].update(id=None),
    "no name": lambda whole: whole["problems"][0]["variables"][0].pop("name"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_baseline_is_refused(stored, tmp_path, damage):
    with pytest.raises(InputError, match="is not a baseline, or is damaged"):
        sw.check(edited(stored, tmp_path, DAMAGE[damage]), stored)


@pytest.mark.parametrize(
    ("margins", "message"),
    [({"sucess": 0.1}, "success"), ({"speed": -1}, "0 or more"), ({"success": 5}, "give 0.05")],
)
def test_a_bad_margin_is_refused(stored, margins, message):
    with pytest.raises(InputError, match=message):
        sw.check(stored, stored, margins)


def test_the_commands(tmp_path):
    study(out=tmp_path / "old")
    study(1000, evaluations=5000, out=tmp_path / "new")
    cli("baseline", "old", "b.json", cwd=tmp_path)
    assert cli("check", "b.json", "old", cwd=tmp_path).stdout.startswith("PASS")
    files = ("--markdown", "c.md", "--json", "c.json")
    assert "WORSE" in cli("check", "b.json", "new", *files, status=1, cwd=tmp_path).stdout
    assert (tmp_path / "c.md").read_text().startswith("**FAIL")
    assert json.loads((tmp_path / "c.json").read_text())["passed"] is False
    assert (
        "inputs" in cli("check", "b.json", "old", "--json", "b.json", status=2, cwd=tmp_path).stderr
    )
    assert "not a baseline" in cli("baseline", "old", "c.json", status=2, cwd=tmp_path).stderr
    cli("check", "b.json", "nowhere", status=2, cwd=tmp_path)
