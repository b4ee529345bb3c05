import math

import numpy as np
import pytest
from helpers import cli, snapshot

import swarmsweep as sw

# The Ishigami function's indices, from its closed form with a = 7 and b = 0.1.
V1, V2, V13 = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * math.pi**8 * (1 / 18 - 1 / 50)
LINE = sw.problem([(0, 100)], best_f=0, name="line")(lambda x: x[0])


@sw.optimiser
def ishigami(run, rng, a=0.0, b=0.0, c=0.0, idle=0.0, noise=0.0):
    """Its error is the Ishigami function, plus noise that depends on seed and setting."""
    jitter = (
        noise * math.sqrt(2) * math.sin(1e6 * rng.random() * (a + 2**0.5 * b + 3**0.5 * c + idle))
    )
    run.evaluate(np.array([50 + math.sin(a) * (1 + 0.1 * c**4) + 7 * math.sin(b) ** 2 + jitter]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "points", "noise"), [("sobol", 2048, 0), ("sobol", 2048, 6), ("grid", None, 6)]
)
def test_the_indices_of_the_ishigami_function(design, points, noise):
    span = (-math.pi, math.pi) if points else [math.pi * (i - 9.5) / 10 for i in range(20)]
    vary = {"a": span, "b": span, "c": span, "idle": [0, 1]}
    options = {"design": design, "points": points, "params": {"noise": noise}, "evaluations": 1}
    found = sw.sensitivity(LINE, ishigami, vary, response="error", seeds=4, **options)
    table, variance = found.indices.to_pydict(), V1 + V2 + V13 + noise**2 / 4
    assert table["first"] == pytest.approx(np.array([V1, V2, 0, 0]) / variance, abs=0.04)
    assert table["total"] == pytest.approx(np.array([V1 + V13, V2, V13, 0]) / variance, abs=0.04)
    assert table["noise"][0] == pytest.approx(noise**2 / 4 / variance, abs=0.03)
    assert all(
        0 < high - low < 0.25
        for low, high in zip(table["total_low"][:3], table["total_high"], strict=False)
    )
    assert found.best["line"]["a"] == pytest.approx(-math.pi / 2, abs=0.7)
    assert "beats the defaults" in " ".join(str(found).split())


def test_it_is_an_ordinary_study_with_equal_budgets_and_fresh_confirmation(tmp_path):
    flags = [
        "sensitivity",
        "--problem",
        "welded-beam/v2",
        "--algorithm",
        "vch-pso",
        "--out",
        tmp_path,
        "--seeds",
        4,
    ]
    flags += [
        "--vary",
        "particles=10:13",
        "--vary",
        "velocity_cap=0.001:1:log",
        "--vary",
        "boundary=stop,clamp",
        "--evaluations",
        2000,
    ]
    first = cli(*flags, "--points", 16).stdout
    assert "velocity_cap matters most" in first
    runs = sw.load(tmp_path).runs.to_pandas()
    assert (set(runs.evaluations), set(runs.particles)) == ({2000}, {10, 11, 12, 13})
    assert set(runs.groupby("config").seed.apply(tuple)) == {(0, 1, 2, 3)}
    assert 0.01 < runs.velocity_cap.median() < 0.1
    (confirmation,) = (tmp_path / "confirmation").iterdir()
    assert min(sw.load(confirmation).runs["seed"].to_pylist()) == 4
    assert len(list(tmp_path.glob("report/figures/*.png"))) == 7
    stored = snapshot(tmp_path / "runs")
    assert cli("report", tmp_path, "--format", "html").stdout == first
    assert cli("sensitivity", tmp_path / "report/rerun.toml", "--out", tmp_path).stdout == first
    assert snapshot(tmp_path / "runs") == stored
    cli(*flags, "--points", 32, "--response", "error")
    assert stored.items() < snapshot(tmp_path / "runs").items()
    assert "what is varied" in cli(*flags, "--vary", "c1=1:2", "--points", 16, status=2).stderr


@pytest.mark.parametrize(
    ("problem", "vary", "response", "words"),
    [
        ("welded-beam/v2", "c1", "success", "success rate is 0 in every run"),
        ("welded-beam/v2", "c1", "evaluations", "in every run"),
        ("cec2006/g05", "c1", "error", "no feasible point"),
        ("himmelblau/v1", "final_c1", "error", "have no effect"),
    ],
)
def test_a_constant_or_missing_response_is_explained(problem, vary, response, words):
    found = sw.sensitivity(
        problem, "sf-pso", {vary: (1, 2)}, points=8, response=response, evaluations=100
    )
    assert words in " ".join(str(found).split())
    assert found.indices["total"].to_pylist() == [None]
    assert words in found._repr_html_()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"vary": {}}, "what to vary"),
        ({"vary": {"c1": (2, 1)}}, "low to high"),
        ({"vary": {"c1": "0:1:log"}}, "above 0"),
        ({"vary": {"c1": "1-2"}}, "must be a number"),
        ({"vary": {"c1": "1:1"}}, "two or more"),
        ({"vary": {"particles": (0, 9)}}, "at least 1"),
        ({"vary": {"dampin": (0, 1)}}, "Did you mean 'damping'"),
        ({"params": {"c1": 1}}, "both set and varied"),
        ({"params": {"c2": [1, 2]}}, "one value"),
        ({"points": 100}, "such as 128"),
        ({"response": "sucess"}, "Did you mean 'success'"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(sw.InputError, match=message):
        sw.sensitivity("himmelblau/v1", "sf-pso", **{"vary": {"c1": (1, 2)}, **change})
