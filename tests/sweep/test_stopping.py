"""`stop="target"` ends a run at its success, and changes nothing before that."""

import numpy as np
import pytest
from helpers import cli

import swarmsweep as sw
from swarmsweep.kernels.registry import OPTIMISERS, PUBLISHED

BUDGET = 6000


def climb(run, rng):
    x = run.lower + rng.random(len(run.lower)) * (run.upper - run.lower)
    best = run.evaluate(x)
    while run.running:
        steps = rng.normal(size=(20, len(x))) * (run.upper - run.lower) * 0.2 * (1 - run.progress)
        points = np.minimum(np.maximum(x + steps, run.lower), run.upper)
        scores = run.evaluate_all(points)
        first = run.order(scores)[0]
        if run.better(scores[first], best):
            x, best = points[first], scores[first]


def rows_by_seed(table):
    found = {}
    for row in table.to_pylist():
        found.setdefault(row["seed"], []).append(row)
    return found


@pytest.mark.parametrize(
    "algorithm",
    [
        "vch-pso",
        "colshade",
        *(pytest.param(f"epsilon-{name}", marks=pytest.mark.slow) for name in OPTIMISERS),
        *(pytest.param(name, marks=pytest.mark.slow) for name in PUBLISHED if name != "colshade"),
        pytest.param(sw.optimiser(climb), marks=pytest.mark.slow, id="compiled"),
        pytest.param(sw.optimiser(climb, compile=False), id="python"),
    ],
)
def test_a_stopped_run_is_the_start_of_the_whole_run(algorithm):
    def sweep(seeds, **options):
        problem = "three-bar-truss/v1"
        return sw.sweep(problem, algorithm, seeds, evaluations=BUDGET, rtol=2e-3, jobs=1, **options)

    whole, stopped = sweep(19), sweep(19, stop="target")
    traces, whole_traces = (rows_by_seed(each.traces.to_table()) for each in (stopped, whole))
    pairs = list(zip(stopped.runs.to_pylist(), whole.runs.to_pylist(), strict=True))
    for run, full in pairs:
        success, (*before, last) = full["evaluations_to_success"], traces[run["seed"]]
        assert run["evaluations_to_success"] == success
        assert run == full if success is None else run["evaluations"] == success
        assert before == whole_traces[run["seed"]][: len(before)]
        assert (last["evaluations"], last["f"]) == (run["evaluations"], run["f"])
    seed = next(run["seed"] for run, full in pairs if run["evaluations"] < full["evaluations"])
    run = pairs[seed][0]
    points = whole.replay(run["problem"], run["algorithm"], seed).to_pylist()
    start = points[: run["evaluations"]]
    assert (run["x"], run["f"]) == (start[-1]["x"], start[-1]["f"])
    assert stopped.replay(run["problem"], run["algorithm"], seed).to_pylist() == start
    alone = sweep([seed], stop="target", trace=7)
    assert alone.runs.to_pylist() == [run]
    thinned = rows_by_seed(sweep(19, stop="target", trace=7).traces.to_table())[seed]
    assert alone.traces.to_table().to_pylist() == thinned and thinned[-1] == traces[seed][-1]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "algorithm", ["sf-pso", pytest.param(sw.optimiser(climb), marks=pytest.mark.slow)]
)
def test_a_simulator_is_not_called_once_a_run_has_stopped(algorithm):
    calls = []

    @sw.problem([(-1, 1)] * 2, best_f=0.0, compile=False)
    def bowl(x):
        calls.append(x)
        return x @ x

    results = sw.sweep(bowl, algorithm, 5, evaluations=BUDGET, atol=1e-3, stop="target")
    spent = results.runs["evaluations"].to_pylist()
    assert len(calls) == sum(spent) and len(set(spent)) > 1 and max(spent) < BUDGET / 2
    assert "of its budget" not in str(results) and "stops at its success" in str(results)


def test_runs_that_stop_are_never_mixed_with_runs_that_do_not(tmp_path):
    flags = ("run", "--problem", "classic/f01-d2", "--algorithm", "sf-de", "--out", tmp_path)
    cli(*flags, "--stop", "target", "--seeds", 2)
    assert "stop was target, and is now budget" in cli(*flags, "--seeds", 3, status=2).stderr
    cli(*flags, "--stop", "Target", "--seeds", 3)
    sw.load(tmp_path).report().save(tmp_path / "report", ["md"])
    assert 'stop = "target"' in (tmp_path / "report/rerun.toml").read_text()


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        ("classic/f01", {"stop": "taget"}, "Did you mean 'target'"),
        (sw.problem([(0, 1)], name="blind")(lambda x: x[0]), {"stop": "target"}, "has a best_f"),
        ("cec2006/g01", {"stop": "target", "protocol": "cec2006"}, "Drop stop"),
        ("cec2022/f01", {"stop": "budget", "protocol": "cec2022"}, "Drop stop"),
    ],
)
def test_a_stop_that_cannot_be_is_refused(problem, options, message):
    with pytest.raises(sw.InputError, match=message):
        sw.sweep(problem, "sf-pso", 1, **options)


def test_a_protocol_stops_and_keeps_the_last_point_for_its_later_records():
    runs = sw.sweep("cec2022/f01-d10", "sf-de", 3, protocol="cec2022").runs.to_pylist()
    for run in runs:
        assert run["evaluations"] == run["evaluations_to_success"] < 200_000
        for record in run["checkpoints"]:
            assert (record["f"] == run["f"]) == (record["evaluations"] >= run["evaluations"])
