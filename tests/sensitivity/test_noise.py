"""Seed noise: intervals that allow for it, and the seeds that are added to overcome it."""

import re

import numpy as np
import pytest

import swarmsweep as sw
from swarmsweep.sensitivity import indices

LINE = sw.problem([(-1000, 1000)], best_f=-1000, name="line")(lambda x: x[0])


@sw.optimiser(compile=False)
def noisy(run, rng, a=0.0, idle=0.0, noise=0.0):
    """a gives a variance of 1. The noise is new for each seed and setting."""
    jitter = np.sqrt(2) * np.sin(1e6 * rng.random() * (a + np.sqrt(2) * idle))
    run.evaluate(np.array([np.sqrt(12) * a + noise * jitter]))


def study(noise, **options):
    vary = {"a": (0, 1), "idle": (0, 1)}
    options |= {"params": {"noise": noise}, "points": 32, "evaluations": 1, "jobs": 1}
    found = sw.sensitivity(LINE, noisy, vary, response="error", **options)
    return found, " ".join(str(found).split())


def seeds_in(text):
    return int(re.search(r"with (\d+) seeds", text)[1])


@pytest.mark.slow
def test_seeds_are_added_until_the_noise_is_a_third(tmp_path):
    """A variance of 25 falls to half of a's with 50 seeds."""
    found, text = study(5, most_seeds=500, out=tmp_path)
    assert 48 <= seeds_in(text) <= 96 and found.indices["noise"][0].as_py() <= 1 / 3
    assert "a matters most" in text and "--most-seeds" not in text
    assert len(sw.load(tmp_path).runs) == 32 * 4 * seeds_in(text)
    assert study(5, most_seeds=500)[1] == text == study(5, most_seeds=500, out=tmp_path)[1]


def test_parameters_that_it_cannot_rank_are_not_ranked(tmp_path):
    @sw.optimiser(compile=False)
    def even(run, rng, a=0.0, b=0.0):
        run.evaluate(np.array([a + b]))

    def study_of(points):
        vary = {"a": (0, 1), "b": (0, 1)}
        options = {"points": points, "evaluations": 1, "seeds": 2, "out": tmp_path}
        return " ".join(str(sw.sensitivity(LINE, even, vary, response="error", **options)).split())

    text = study_of(16)
    assert "cannot tell which parameter matters most" in text and "add --points 64" in text
    with pytest.raises(sw.InputError, match="points was 16, and is now 8") as refusal:
        study_of(8)
    assert "replace" not in str(refusal.value) and "configs" not in str(refusal.value)


@pytest.mark.slow
def test_a_short_budget_says_how_many_it_would_take():
    for options in ({"seeds": 16}, {"most_seeds": 16}):
        text = study(5, **options)[1]
        assert seeds_in(text) == 16 and 48 <= int(re.search(r"--most-seeds (\d+)", text)[1]) <= 112
    assert seeds_in(study(0.1)[1]) == 8
    with pytest.raises(sw.InputError, match="most_seeds must be at least 16"):
        study(5, seeds=16, most_seeds=8)


def test_what_was_not_measured_is_not_given_as_zero():
    """With rare successes, no two seeds succeed at one setting, and the products are all zero."""
    vary = {"c1": (0.5, 2.5), "c2": (0.5, 2.5), "final_c1": (0, 1)}
    found = sw.sensitivity(
        "spring/continuous", "vch-pso", vary, points=32, seeds=4, response="success", rtol=3e-5
    )
    assert "not measured" in str(found) and "0.000 to 0.000" not in str(found)
    assert all(high is None or high > 0 for high in found.indices["total_high"].to_pylist())
    text = study(0)[1]  # here the idle parameter is measured, and has no effect
    assert "below 0.001" in text and "0.000 to 0.000" not in text


def test_intervals_allow_for_seeds_that_each_favour_other_settings(monkeypatch):
    """The second parameter does nothing on average, but each seed has a slope of its own in it."""
    monkeypatch.setattr(indices, "_RESAMPLES", 40)
    rng, covered = np.random.default_rng(0), 0
    for _ in range(20):
        a, b = rng.normal(size=(2, 2, 256))
        first, second = np.r_[a[0], b[0], b[0], a[0]], np.r_[a[1], b[1], a[1], b[1]]
        found = indices.sobol_indices(first + rng.normal(0, 3, (8, 1)) * second, factors=2)
        assert found.total[2, 1] > 0.01
        covered += found.total[1, 1] == 0
    assert covered >= 18
