"""What an optimiser can do with a whole population, its parameters, and how it is compiled."""

import random
import shutil
import warnings

import duckdb
import numpy as np
import pytest
from helpers import ROOT, cli, python

import swarmsweep as sw
from swarmsweep.sweep import progress

RULES = ["sf", "vch", "epsilon", "alpha", "sr", "static", "penalty"]


def whole(run, rng, population=37, F=0.6, CR=0.9):
    X = rng.uniform(run.lower, run.upper, (population, len(run.lower)))
    scores = run.evaluate_all(X)
    while run.running:
        best = X[run.order(scores)[0]]
        V = X + F * (best - X) + F * (X[rng.permutation(population)] - X[::-1])
        U = np.where(rng.random(X.shape) < CR, V, X)
        trials = run.evaluate_all(U)
        wins = run.better(trials, scores)
        X[wins] = U[wins]
        scores[wins] = trials[wins]


def one_by_one(run, rng, population=37, F=0.6, CR=0.9):
    X = rng.uniform(run.lower, run.upper, (population, len(run.lower)))
    scores = [run.evaluate(x) for x in X]
    while run.running:
        best = X[run.order(scores)[0]]
        V = X + F * (best - X) + F * (X[rng.permutation(population)] - X[::-1])
        U = np.where(rng.random(X.shape) < CR, V, X)
        trials = [run.evaluate(u) for u in U]
        for i in range(population):
            if run.better(trials[i], scores[i]):
                X[i], scores[i] = U[i], trials[i]


@sw.problem([(-1, 1)] * 3, maximise=True)
def noisy(x, rng):
    return x.sum() + rng.normal(), x[0]


def outcome(optimiser, rule):
    problems = ["spring/integer", "three-bar-truss/v1", "cec2006/g15", noisy]
    results = sw.sweep(problems, sw.combine(rule, optimiser), 2, evaluations=500, jobs=1)
    return results.runs.to_pylist(), results.traces.to_table().to_pylist()


@pytest.mark.parametrize("rule", RULES)
def test_a_population_in_lanes_gives_the_runs_and_traces_of_one_point_at_a_time(rule):
    expected = outcome(sw.optimiser(one_by_one, name="mine", compile=False), rule)
    assert {run["evaluations"] for run in expected[0]} == {500}
    assert outcome(sw.optimiser(whole, name="mine", compile=False), rule) == expected
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert outcome(COMPILED, rule) == expected


COMPILED = sw.optimiser(whole, name="mine")


def in_python(function, problem="spring/integer", rule="sf", **options):
    algorithm = sw.combine(rule, sw.optimiser(function, compile=False))
    return sw.sweep(problem, algorithm, **{"seeds": 1, "jobs": 1} | options)


@pytest.mark.parametrize(
    ("rule", "key"),
    [("sf", lambda s: (s.violation, s.f)), ("vch", lambda s: (s.violated, s.violation, s.f))],
)
def test_order_is_the_rules_and_keeps_equals_in_place(rule, key):
    seen = []

    def look(run, rng):
        X = rng.uniform(run.lower, run.upper, (60, 3))
        scores = run.evaluate_all(np.vstack([X, X]))
        seen.extend([run.order(scores), list(scores), run.discrete, run.constraints()[0], X[-1]])

    in_python(look, "spring/continuous", rule)
    order, scores, discrete, g, last = seen
    assert order.tolist() == sorted(range(120), key=lambda i: key(scores[i]))
    assert g.tolist() == sw.get_problem("spring/continuous").evaluate(last).g.tolist()
    assert not discrete.any()


def juggle(run, rng):
    """Evaluates one last point, which depends on everything that it has worked out."""
    a = run.evaluate_all(rng.uniform(run.lower, run.upper, (5, 3)))
    b = run.evaluate_all([run.lower + (run.upper - run.lower) * k / 5 for k in range(5)])
    kept = a[0]
    a[0] = b[4]
    both = np.concatenate([a, b])
    chosen = both[run.order(both)[:3]] + np.where(run.better(a, b), a, b)[1:]
    total = chosen.f.sum() + kept.f + both.violated.sum() + run.better(kept, b).sum()
    if run.discrete.sum() != 1 or len(both[~both.feasible]) != np.sum(both.violation > 0):
        raise ValueError("wrong")
    run.evaluate(run.lower + (run.upper - run.lower) * (total % 1))


def test_scores_behave_alike_compiled_and_in_python():
    @sw.problem([(0, 4)] * 3, steps={"x2": 1})
    def mixed(x):
        return x @ x, 2 - x[0]

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        compiled = sw.sweep(mixed, sw.optimiser(juggle), 1).replay(mixed, "juggle", 0)
    plain = in_python(juggle, mixed).replay(mixed.id, "sf-juggle", 0)
    np.testing.assert_allclose(compiled["x"].to_pylist(), plain["x"].to_pylist(), 1e-9)


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda run: run.evaluate_all(run.lower), "a row for each point"),
        (lambda run: run.evaluate_all(np.ones((4, 2))), "a number for each variable"),
        (lambda run: run.order([1.0, 2.0]), "must come from run.evaluate"),
        (lambda run: np.argmin(run.evaluate_all([run.lower])), "Rank them with run.order"),
    ],
)
def test_a_slip_is_explained(use, message):
    with pytest.raises(sw.RunError, match=message):
        in_python(lambda run, rng: use(run))


def test_pycma_runs_under_its_rule_and_repeats():
    names = [f"{ROOT}/examples/cma_es.py:{rule}-cma_es" for rule in ("sf", "vch")]
    first, again = (sw.sweep("welded-beam/v2", names, 2, evaluations=3000).runs for _ in range(2))
    assert first == again and all(first["feasible"].to_pylist())
    assert len(set(first["f"].to_pylist())) == 4 and max(first["f"].to_pylist()) < 2


def careless(run, rng):
    best = run.evaluate(run.lower)
    while run.running:
        x = np.array([np.random.uniform(0.05, 2), np.random.rand(), 2 + 13 * random.random()])
        if (score := run.evaluate(x)) < best:
            best = score


@pytest.mark.parametrize("compile", [True, False])
def test_global_draws_repeat_and_ordering_scores_is_warned_of(compile):
    mine, before = sw.optimiser(careless, compile=compile), np.random.get_state()[1].tolist()
    with pytest.warns(UserWarning, match=r"test_populations.py, line \d+\).*ignores feasibility"):
        both = sw.sweep("spring/continuous", mine, [3, 2**40], evaluations=200, jobs=1).runs
        alone = sw.solve("spring/continuous", mine, seed=2**40, evaluations=200)
    assert both["x"].to_pylist()[0] != both["x"].to_pylist()[1] == alone.x.tolist()
    assert np.random.get_state()[1].tolist() == before
    assert mine.frozen().interpreted != compile


def test_a_rule_that_orders_scores_is_warned_of():
    with pytest.warns(UserWarning, match="ignores feasibility"):
        sw.solve("spring/continuous", sw.rule(lambda a, b: a < b, name="naive"), evaluations=100)


SWITCHES = """
import swarmsweep as sw

@sw.optimiser
def lshade(run, rng, F=0.25, high=False, side="left"):
    run.evaluate(run.lower + (run.upper - run.lower) * (F + 0.5 * high + 0.125 * (side == "右")))
    run.evaluate(run.lower)

@sw.rule
def picky(a, b, mode="cost"):
    return a.f < b.f if mode == "cost" else a.violation < b.violation
"""


@pytest.mark.slow
def test_parameters_may_be_called_f_and_be_booleans_or_text(tmp_path):
    (file := tmp_path / "mine.py").write_text(SWITCHES, encoding="utf-8")
    run = ("run", "--problem", "three-bar-truss/v1", "--algorithm", f"{file}:lshade", "--seeds", 1)
    done = cli(*run, "--set", "high=false,true", "--set", "side=left,右", "--out", tmp_path / "a")
    assert "Python" not in done.stderr
    shutil.copy(file, elsewhere := tmp_path / "elsewhere.py")  # cached, under another module's name
    assert "Python" not in cli(*run[:4], f"{elsewhere}:lshade").stderr
    runs = sw.load(tmp_path / "a").runs
    assert [x[0] for x in runs["x"].to_pylist()] == [0.25, 0.375, 0.75, 0.875]
    assert runs["high"].to_pylist() == [False, False, True, True]
    costs = duckdb.sql(f"select f from '{tmp_path}/a/runs/*.parquet' order by 1").fetchall()
    assert [cost for (cost,) in costs] == runs["f"].to_pylist()
    exported = sw.load(tmp_path / "a").export(tmp_path / "csv") / "runs.csv"
    text = cli("report", tmp_path / "a", "--format", "html", "--include", exported).stdout
    assert "lshade high=True,side=右 (runs.csv)" in text
    cli("run", tmp_path / "a/report/rerun.toml", "--out", tmp_path / "b")
    assert sw.load(tmp_path / "b").runs == runs
    assert "Give true or false" in cli(*run, "--set", "high=2", status=2).stderr
    modes = sw.sweep("spring/continuous", f"{file}:picky", 1, params={"mode": ["cost", "other"]})
    assert len(set(modes.runs["f"].to_pylist())) == 2


CACHED = """
import numba.core.event, swarmsweep as sw
STEP = {step}

@sw.optimiser
def mine(run, rng):
    points = [run.lower + STEP * k for k in range(3)]
    run.evaluate(max(points, key=lambda x: x[0]))

with numba.core.event.install_recorder("numba:compile") as recorder:
    print(sw.solve("three-bar-truss/v1", mine).x[0], len(recorder.buffer) > 0)
"""


@pytest.mark.slow
def test_a_second_process_compiles_nothing_and_an_edit_is_seen():
    step = 2.0**-3 + np.random.default_rng().integers(2**30) * 2.0**-50  # never cached before
    assert python("-c", CACHED.format(step=step)) == f"{2 * step} True\n"
    assert python("-c", "\n" + CACHED.format(step=step)) == f"{2 * step} False\n"
    assert python("-c", CACHED.format(step=2 * step)) == f"{4 * step} True\n"


def test_one_warning_lists_every_obstacle_with_its_replacement():
    import functools

    def awkward(run, rng):
        points = rng.multivariate_normal(run.lower, np.eye(3), 4)
        total = sum(x[0] for x in points)
        run.evaluate(np.apply_along_axis(functools.partial(np.add, total), 0, points[0]))

    with pytest.warns(UserWarning) as caught:
        sw.solve("spring/continuous", sw.optimiser(awkward))
    (message,) = (str(warning.message) for warning in caught)
    for advice in ("np.linalg.cholesky", "square brackets", "for np.apply_along_axis, write"):
        assert advice in message


HISTORY, WEIGHTS = np.zeros(3), np.ones(3)


def test_a_global_that_is_written_to_is_named_as_the_obstacle():
    seen = []

    def recording(run, rng):
        HISTORY[0] = run.evaluate(run.lower * WEIGHTS[0]).f
        seen.append(WEIGHTS[1])

    with pytest.warns(UserWarning, match="(?s)the global HISTORY.*outer variable seen") as caught:
        sw.solve("spring/continuous", sw.optimiser(recording))
    assert "WEIGHTS" not in str(caught[0].message)


@pytest.mark.slow
def test_a_list_that_starts_empty_and_grows_by_sums_compiles():
    @sw.optimiser
    def wolves(run, rng):
        leaders = []
        while run.running:
            pack = [(run.evaluate(x), x) for x in rng.uniform(run.lower, run.upper, (5, 3))]
            leaders = sorted(leaders + pack, key=lambda t: (t[0].violation, t[0].f))[:2]
            run.evaluate(np.mean([x for _, x in leaders], axis=0))

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = sw.sweep("spring/continuous", wolves, 1, evaluations=300).runs["x"]
    assert found == in_python(wolves.function, "spring/continuous", evaluations=300).runs["x"]


def test_a_terminal_is_told_of_a_long_compilation(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0.0)
    monkeypatch.setattr(progress, "_is_terminal", lambda: True)
    sw.solve("spring/continuous", sw.rule(lambda a, b: a.f < b.f, name="fresh"), evaluations=50)
    assert "Compiling fresh-pso" in capsys.readouterr().err
