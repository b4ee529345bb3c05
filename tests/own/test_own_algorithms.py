import contextlib

import numpy as np
import pytest
from helpers import ROOT, cli, trace_rows

import swarmsweep as sw
from swarmsweep.sweep import plan

SPRING = "spring/continuous"
EXAMPLES = ROOT / "examples/own_algorithms.py"
both_ways = pytest.mark.parametrize("compile", [True, False])
BIAS = 0.0


def my_vch(a, b):
    if a.feasible and b.feasible:
        return a.f < b.f
    return (a.violated, a.violation) < (b.violated, b.violation)


def my_sr(a, b, context, chance=0.2):
    if (a.feasible and b.feasible) or context.random < chance:
        return a.f < b.f
    return a.violation < b.violation


def climber(run, rng, population=10, step=0.05):
    x = np.array([rng.uniform(run.lower[d], run.upper[d]) for d in range(len(run.lower))])
    best = run.evaluate(x)
    while run.running:
        y = x.copy()
        y[int(rng.random() * len(y))] *= 1 + step * rng.standard_normal()
        score = run.evaluate(y)
        if run.better(score, best):
            x, best = y, score


def outcomes(algorithm, seeds=5, **options):
    results = sw.sweep(SPRING, algorithm, seeds, evaluations=600, **options)
    return results.runs["x"].to_pylist(), trace_rows(results, 2)


@both_ways
def test_a_users_rule_gives_the_bits_of_the_built_in_that_it_copies(compile):
    vch, sr = sw.rule(my_vch, compile=compile), sw.rule(compile=compile)(my_sr)
    assert vch.frozen().interpreted != compile
    assert outcomes(vch) == outcomes("vch-pso")
    assert outcomes(sw.combine(vch, "ga")) == outcomes("vch-ga")
    # The built-in's luck falls unless it is held, and does not touch a built-in optimiser's best.
    walker, steady = sw.optimiser(climber, compile=False), {"pf": 0.45, "final_pf": 0.45}
    ours = outcomes(sw.combine(sr, walker), params={"chance": 0.45})
    assert ours == outcomes(sw.combine("sr", walker), params=steady)


def test_an_optimiser_is_the_same_compiled_or_not_and_takes_any_rule():
    fast, slow = sw.optimiser(climber), sw.optimiser(climber, compile=False)
    assert not fast.frozen().interpreted
    assert (
        outcomes(fast, params={"step": 0.2})
        == outcomes(slow, params={"step": 0.2})
        != outcomes(fast)
    )
    for rule in ("vch", "alpha", "sr"):
        assert outcomes(sw.combine(rule, fast)) == outcomes(sw.combine(rule, slow))
    assert outcomes(sw.combine(sw.rule(my_vch), fast)) == outcomes(sw.combine("vch", slow))


@both_ways
def test_an_optimiser_can_neither_overspend_nor_leave_the_box(compile):
    seen = []

    @sw.problem([(0, 1)], compile=False)
    def watched(x):
        seen.append(x[0])
        return x[0]

    @sw.optimiser(compile=compile)
    def greedy(run, rng):
        while True:
            run.evaluate(np.array([rng.normal(0.5, 2)]))
            run.evaluate(np.array([np.nan]))

    runs = sw.sweep(watched, greedy, 2, evaluations=101).runs.to_pydict()
    assert (runs["evaluations"], runs["failed_evaluations"]) == ([101, 101], [50, 50])
    assert (len(seen), min(seen), max(seen)) == (102, 0, 1)


def test_catching_exceptions_does_not_buy_evaluations():
    @sw.optimiser(compile=False)
    def stubborn(run, rng):
        while True:
            with contextlib.suppress(Exception):
                run.evaluate(run.lower)

    assert sw.solve(SPRING, stubborn, evaluations=30).evaluations == 30


def test_an_optimiser_that_stops_early_reports_what_it_spent():
    @sw.optimiser(compile=False)
    def brief(run, rng, population=10):
        for _ in range(next(lengths)):
            run.evaluate(rng.uniform(run.lower, run.upper))

    lengths = iter([7, 20, 35, 100])
    results = sw.sweep(SPRING, brief, 4, evaluations=100, trace=4)
    assert results.runs["evaluations"].to_pylist() == [7, 20, 35, 100]
    rows = results.traces.to_table().to_pylist()
    assert [(r["seed"], r["generation"], r["evaluations"]) for r in rows] == [
        (0, 0, 7),
        (1, 0, 10),
        (1, 1, 20),
        (2, 0, 10),
        (2, 3, 35),
        (3, 0, 10),
        (3, 4, 50),
        (3, 8, 90),
        (3, 9, 100),
    ]
    assert [trace_rows(results, seed)[-1][0] for seed in range(4)] == results.runs["f"].to_pylist()


@both_ways
def test_exceptions_name_the_part_the_seed_and_the_message(compile):
    @sw.rule(compile=compile)
    def fussy(a, b, context):
        if context.generation == 3:
            raise ValueError("no more")
        return a.f < b.f

    @sw.optimiser(compile=compile)
    def clumsy(run, rng):
        run.evaluate(np.zeros(9))

    with pytest.raises(
        sw.RunError, match=r"Rule fussy failed on spring.* seed 5: ValueError: no more"
    ):
        sw.sweep(SPRING, fussy, [5, 6, 7])
    with pytest.raises(
        sw.RunError, match=r"Optimiser clumsy failed .* seed 5: .*for each variable"
    ):
        sw.solve(SPRING, clumsy, seed=5)
    with pytest.raises(sw.RunError, match=r"Problem lambda failed .*IndexError"):
        sw.solve(sw.problem([(0, 1)])(lambda x: x[1]), sw.optimiser(climber, compile=compile))


@pytest.mark.filterwarnings("ignore:.*runs as Python")
def test_mistakes_are_explained():
    for part, message in (
        (sw.rule(lambda a, b: a.f - b.f), "True or False"),
        (sw.rule(lambda a, b: a.cost < b.cost), "no attribute 'cost'"),
        (sw.optimiser(lambda run, rng: None), "without evaluating"),
    ):
        with pytest.raises(sw.RunError, match=message):
            sw.solve(SPRING, part)
    for make, message in (
        (lambda: sw.rule(lambda a: True), r"takes \(a, b\)"),
        (lambda: sw.optimiser(lambda run, rng, f=0.5: None), "clash"),
        (lambda: sw.rule(my_vch, name="vch"), "built-in"),
        (lambda: sw.combine(sw.rule(lambda a, b, c1=1: True), "pso"), "Both parts"),
    ):
        with pytest.raises(sw.InputError, match=message):
            make()


def test_an_edit_reaches_workers_and_stops_a_resume(tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "LEAST_SECONDS", 1e-6)
    mine = sw.rule(lambda a, b: a.violation + BIAS * a.f < b.violation + BIAS * b.f)
    algorithms = [mine, sw.combine(mine, sw.optimiser(climber, compile=False))]
    first = outcomes(algorithms, 20, jobs=2, out=tmp_path)
    assert first == outcomes(algorithms, 20, jobs=1)
    monkeypatch.setitem(globals(), "BIAS", 1.0)
    assert first != outcomes(algorithms, 20, jobs=2) == outcomes(algorithms, 20, jobs=1)
    with pytest.raises(sw.InputError, match="BIAS of lambda"):
        outcomes(algorithms, 20, out=tmp_path)


def test_from_the_command_line(tmp_path):
    flags = ("--algorithm", f"{EXAMPLES}:patient-de", "--algorithm", f"{EXAMPLES}:strategy")
    done = cli(
        "run", "--problem", SPRING, *flags, "--seeds", 2, "--set", "slack=0,0.1", "--out", tmp_path
    )
    assert "Warning" not in done.stderr
    summary = sw.load(tmp_path).summary().to_pylist()
    assert [(row["algorithm"], row["config"]) for row in summary] == [
        ("patient-de", "slack=0.0"),
        ("patient-de", "slack=0.1"),
        ("strategy", "default"),
    ]
    assert "runs compiled" in cli("algorithms", f"{EXAMPLES}:patient").stdout
    assert "Did you mean 'patient'" in cli("algorithms", f"{EXAMPLES}:patint-de", status=2).stderr
