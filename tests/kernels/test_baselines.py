"""Built-in methods are as strong as their authors' results, and are labelled for what they are."""

import numpy as np
import pytest

import swarmsweep as sw


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "problem", "evaluations", "published_mean"),
    [  # from Tables 1, 4, 7 and 9 of Jan et al.
        ("sr-pso", "pressure-vessel/v1", 100_000, 5942.84),
        ("vch-ga", "welded-beam/v2", 50_000, 1.727529),
        ("cpso", "pressure-vessel/discrete", 240_000, 6147.133),
        ("nm-pso", "spring/continuous", 80_000, 0.01273),
        ("sf-csa", "three-bar-truss/v1", 25_000, 263.896),
    ],
)
def test_the_published_mean_is_met(name, problem, evaluations, published_mean):
    (row,) = sw.sweep(problem, name, 16, evaluations=evaluations, trace=0).summary().to_pylist()
    assert row["feasible_rate"] == 1 and row["mean"] <= published_mean


def test_hpso_is_as_steady_as_published():
    runs = sw.sweep("himmelblau/v1", "hpso", 16, evaluations=81_000, trace=0).runs
    assert np.std(runs["f"], ddof=1) < 10 * 1.7e-6


@pytest.mark.parametrize(
    ("name", "least"),
    [("sr-de", 0.9), ("sf-fa", 0.3), ("saspso", 0.25), ("sf-lshade", 0.95), ("colshade", 0.9)],
)
def test_success_on_the_papers_problems(name, least):
    assert np.mean(sw.sweep("paper", name, 8, trace=0).summary()["success_rate"]) >= least


@pytest.mark.parametrize("name", ["colshade", "epsilon-maes"])
def test_the_modern_methods_meet_equalities(name):
    runs = sw.sweep(["cec2006/g05", "cec2006/g15"], name, 4, evaluations=100_000, trace=0).runs
    assert all(runs["feasible"].to_pylist())


def test_a_population_follows_the_dimension_and_sets_the_length_of_a_generation():
    problems = ["three-bar-truss/v1", "himmelblau/v1"]
    results = sw.sweep(problems, "sf-lshade", 1, params={"population": [0, 20]}, generations=9)
    assert results.runs["population"].to_pylist() == [36, 20, 90, 20]
    assert results.runs["evaluations"].to_pylist() == [360, 200, 900, 200]
    traces = results.traces.to_table().to_pandas()
    trace = traces[(traces.problem == "himmelblau/v1") & (traces.config == "population=0")]
    assert list(trace.evaluations) == list(range(90, 901, 90))
    assert trace.f.is_monotonic_decreasing and trace.feasible_fraction.between(0, 1).all()


def test_too_small_a_population_is_refused():
    with pytest.raises(sw.InputError, match=r"population must be .*4"):
        sw.solve("himmelblau/v1", "sf-lshade", params={"population": 3})
    with pytest.raises(sw.InputError, match=r"cannot start a range\. Start at 4"):
        sw.sensitivity("himmelblau/v1", "sf-lshade", {"population": (0, 50)})


@sw.rule
def cheaper(a, b):
    return a.f < b.f


def test_every_table_of_results_has_a_footnote_for_a_reconstruction():
    algorithms = ["sf-pso", {"name": "hpso", "label": "rival"}, sw.combine(cheaper, "ga")]
    results = sw.sweep("spring/continuous", algorithms, 3, evaluations=300)
    note = "rival and cheaper-ga are reconstructed from a summary"
    assert note in " ".join(str(results).split())
    for name in ("summary", "verdicts", "ranks", "pairs"):
        assert rf"\footnotesize {note}" in results.report().tables[name].latex()
    checked = sw.sweep("spring/continuous", ["sf-pso", "sf-csa"], 3, evaluations=300)
    assert "reconstructed" not in str(checked.report())
