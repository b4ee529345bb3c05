"""Compiled optimisers and rules are held to their Python."""

import inspect
import operator
import re
import warnings

import numpy as np
import pytest
from helpers import cli, snapshot

import swarmsweep as sw
from swarmsweep.own.holding.notes import Notes
from swarmsweep.sweep import holding

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(autouse=True)
def no_verdicts_from_before(monkeypatch, tmp_path):
    monkeypatch.setattr("swarmsweep.own.code.verdicts.cache_file", lambda key, _: tmp_path / key)


@sw.problem([(-5, 5)] * 3, best_f=0.0)
def sphere(x):
    return np.sum((x - 1) ** 2)


def simulator(calls):
    @sw.problem([(-5, 5)] * 3, compile=False)
    def simulated(x):
        calls.append(1)
        return np.sum((x - 1) ** 2)

    return simulated


def ends(problem, algorithm, seeds=3, evaluations=2000, **options):
    options = {"jobs": 1, **options}
    runs = sw.sweep(problem, algorithm, seeds, evaluations=evaluations, **options).runs
    return runs.select(["f", "x", "evaluations"]).to_pylist()


def line_of(function, text):
    lines, first = inspect.getsourcelines(function)
    return first + next(i for i, line in enumerate(lines) if text in line)


def climber(run, rng, late=2.0, near=-1.0, turns=False):
    """It goes wrong once the run is `late` or the cost is `near`: 64 bits do not hold 2**70."""
    x, step = rng.uniform(run.lower, run.upper), 0.5
    best, large = run.evaluate(x), 2**35
    while run.running:
        if run.progress > late or 0 < abs(best.f - near) < 1e-12:
            step = 0.01 + large * large / 1e22
        if turns and float(large * large) > 1:
            step = 0.2
        y = x + step * rng.standard_normal(len(x))
        score = run.evaluate(y)
        if run.better(score, best):
            x, best = y, score


def as_python(problem, function=climber, **options):
    return ends(problem, sw.optimiser(function, compile=False), **options)


@pytest.mark.parametrize(
    ("params", "evaluation", "cause"),
    [
        ({"late": 0.99}, "1,982", "step = 0.01"),
        ({"turns": [False, True]}, "2", "if turns"),
    ],
)
def test_a_fault_is_named_and_python_gives_the_results(params, evaluation, cause, tmp_path):
    line = line_of(climber, cause)
    message = rf"climber runs as Python.*At evaluation {evaluation},.*holding.py, line {line}\."
    with pytest.warns(UserWarning, match=message):
        found = ends(sphere, sw.optimiser(climber), params=params, out=tmp_path / "study")
    assert found == as_python(sphere, params=params)
    with pytest.warns(UserWarning, match=message):  # as another process would find it
        assert sw.optimiser(climber).frozen().interpreted


def test_a_case_is_checked_once(monkeypatch):
    assert ends(sphere, sw.optimiser(climber)) == as_python(sphere)
    monkeypatch.setattr(holding, "_hold_on_new_run", lambda *_: 1 / 0)
    ends(sphere, sw.optimiser(climber), seeds=[7])
    with pytest.raises(ZeroDivisionError):
        ends(sphere, sw.optimiser(climber), params={"late": 3.0})


@pytest.mark.slow
def test_the_end_of_a_run_that_is_too_long_for_python_is_reached_in_a_shorter_one(monkeypatch):
    monkeypatch.setattr("swarmsweep.own.holding.trial.MOST_NUMBERS", 3000)
    with pytest.warns(UserWarning, match="in a trial of 250 evaluations with stand-in scores"):
        ends(sphere, sw.optimiser(climber), 1, 20_000, params={"late": 0.99})


def test_a_simulator_is_called_for_no_check():
    calls = []
    assert ends(simulator(calls), sw.optimiser(climber)) == as_python(simulator([]))
    with pytest.warns(UserWarning, match="stand-in scores"):
        found = ends(simulator(calls), sw.optimiser(climber), params={"late": 0.99})
    assert found == as_python(simulator([]), params={"late": 0.99})
    assert len(calls) == 2 * 3 * 2000


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_fault_that_needs_real_costs_is_found_before_a_run_is_stored(jobs, tmp_path):
    calls = []

    @sw.problem([(-5, 5)] * 3, compile=False)
    def stepped(x):
        calls.append(1)
        return max(np.floor(np.sum(x**2)), 2.0) + 1e-13

    options = {"params": {"near": 2.0}, "evaluations": 300}
    with pytest.warns(UserWarning) as caught:
        ends(stepped, sw.optimiser(climber), out=tmp_path / "study", jobs=jobs, **options)
    fault, loss = (str(warning.message) for warning in caught)
    assert re.search(r"differs from its Python on stepped with seed \d\. At", fault)
    assert jobs > 1 or f"so {len(calls) - 3 * 300:,} calls" in loss
    expected = sw.sweep(stepped, sw.optimiser(climber, compile=False), 3, jobs=1, **options)
    stored = sw.load(tmp_path / "study")
    assert stored.runs == expected.runs
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert len(ends(stepped, sw.optimiser(climber), 4, out=tmp_path / "study", **options)) == 4


@pytest.mark.slow
def test_stored_runs_of_code_that_is_later_found_wrong_are_not_added_to(tmp_path):
    folder, options = tmp_path / "study", {"evaluations": 300}
    ends(sphere, sw.optimiser(climber), out=folder, params={"late": [2.0]}, **options)
    before, options["params"] = snapshot(folder), {"late": [2.0, 0.5]}
    with pytest.warns(UserWarning), pytest.raises(sw.InputError, match="--replace climber"):
        ends(sphere, sw.optimiser(climber), out=folder, **options)
    assert snapshot(folder) == before
    with pytest.warns(UserWarning, match="runs as Python"):
        found = ends(sphere, sw.optimiser(climber), out=folder, replace="climber", **options)
    assert found == as_python(sphere, **options)


def rare(run, rng, wary=False):
    """In the run with seed 2, and no other, it divides by zero."""
    while run.running:
        share = 5 // (np.int64(run.seed - 2) if wary else run.seed - 2)
        run.evaluate(share * rng.random(3))


@pytest.mark.parametrize("is_simulated", [False, True])
def test_an_error_in_any_run_is_pythons_own(is_simulated):
    calls = []
    problem = simulator(calls) if is_simulated else sphere
    message = rf"with seed 2: ZeroDivisionError.*line {line_of(rare, 'share =')}\)"
    with pytest.raises(sw.RunError, match=message):
        ends(problem, sw.optimiser(rare), evaluations=50)
    assert len(calls) == 100 * is_simulated
    options = {"params": {"wary": True}, "evaluations": 50}
    with pytest.warns(UserWarning) as caught:
        assert ends(problem, sw.optimiser(rare), **options) == as_python(problem, rare, **options)
    assert "with seed 2. Compiled code raises where Python does not" in str(caught[0].message)
    assert ["so 100 calls" in str(each.message) for each in caught[1:]] == [True] * is_simulated


def test_an_error_that_only_python_raises_is_reported():
    def inverse(run, rng):
        run.evaluate(np.full(3, 1 / run.evaluate(np.ones(3)).f))

    with pytest.raises(sw.RunError, match=r"ZeroDivisionError.*holding.py, line"):
        ends(sphere, sw.optimiser(inverse))


def chaotic(run, rng):
    """Its sums and exponentials differ in the last bit, and every step doubles that."""
    state = rng.random(64)
    while run.running:
        state = (2 * state + np.mean(np.exp(state)) + np.sum(state - state.mean())) % 1.0
        run.evaluate(state[:3])


@pytest.mark.slow
def test_rounding_that_grows_is_no_fault():
    compiled = ends(sphere, optimiser := sw.optimiser(chaotic), evaluations=500)
    assert compiled != as_python(sphere, chaotic, evaluations=500)
    assert not optimiser.frozen().interpreted


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "given", "compiled", "is_excused"),
    [
        (np.sum, [np.array([0.1, 0.2, -0.3])], [0.0], True),
        (operator.pow, [0.999, 5000], [0.999**5000 * (1 + 5e-13)], True),
        (np.exp, [np.array([40.0, 0.0])], [np.exp(40.0), 1.001], False),
        (np.sin, [1e15], [0.5], False),
        (np.linalg.solve, [np.array([[1, 1], [1, 1 + 1e-14]]), np.ones(2)], [0.9, 0.1], False),
        (np.linalg.eigh, [np.diag([1.0, 2.0])], [1, 2, -1, 0, 0, 1], False),
    ],
)
def test_a_touchy_step_is_excused_its_last_bits_and_no_more(function, given, compiled, is_excused):
    notes = Notes(sw.optimiser(chaotic))
    notes._next, differences = lambda site: np.array(compiled, float), []
    notes._differs = differences.append
    notes._rounded(0, function, *given)
    assert differences == ([] if is_excused else [0])


def schedule(run, rng, rate=0.35):
    """Python and NumPy round each of these differently."""
    x = rng.uniform(run.lower, run.upper)
    while run.running:
        blank = 0 * run.evaluate(x).f + 0 * run.evaluate_all(x[None])[0].violation
        steps = round(rate + blank, 1), round(0.1 - 0.1 * run.progress, 2)
        x = np.array([*steps, round(rate + 0 * run.lower[0], 1)]) * rng.random()


def banded(a, b, context, tolerance=0.35):
    allowed = round(tolerance + 0 * context.progress, 1) + round(tolerance + 0 * a.violated, 1)
    allowed += round(tolerance + 0 * context.random, 1)
    if a.violation <= allowed and b.violation <= allowed:
        return a.f < b.f
    return a.violation < b.violation


def test_what_a_run_gives_is_rounded_as_in_python():
    options = {"evaluations": 200}
    assert ends(sphere, sw.optimiser(schedule), **options) == as_python(sphere, schedule, **options)
    rules = (sw.combine(sw.rule(banded, compile=compile), "de") for compile in (True, False))
    compiled, python = (ends("three-bar-truss/v1", rule) for rule in rules)
    assert compiled == python


def test_a_wrong_rounding_is_no_last_bit(monkeypatch):
    def grid(run, rng):
        run.evaluate(np.full(3, round(0.05, 1)))

    monkeypatch.setattr("swarmsweep.own.parts.key_of", lambda *_: None)
    monkeypatch.setattr("swarmsweep.own.meaning.floats._rounding", lambda *_: None)
    with pytest.warns(UserWarning, match=r"asks for x\[0\] = 0.0, and Python for 0.1\."):
        ends(sphere, sw.optimiser(grid))


def tightening(a, b, context):
    allowed = 10**-context.generation
    if a.violation <= allowed and b.violation <= allowed:
        return a.f < b.f
    return a.violation < b.violation


def overflowing(a, b, context):
    large = 2**35 + context.generation
    allowed = 1e-23 * (large * large) if context.progress > 0.9 else 0.0
    if a.violation <= allowed and b.violation <= allowed:
        return a.f < b.f
    return a.violation < b.violation


def test_a_rule_is_held_on_the_duels_of_a_run():
    def under(function, compile):
        return ends("three-bar-truss/v1", sw.combine(sw.rule(function, compile=compile), "de"))

    assert under(tightening, True) == under(tightening, False)
    line = line_of(overflowing, "allowed = 1e-23")
    with pytest.warns(UserWarning, match=rf"At evaluation 1,[89]\d\d it is asked.*line {line}\."):
        assert under(overflowing, True) == under(overflowing, False)


@pytest.mark.slow
def test_the_command_line_says_it_once_and_replays_the_run(tmp_path):
    source = f"import swarmsweep as sw\n\n@sw.optimiser\n{inspect.getsource(climber)}"
    (tmp_path / "mine.py").write_text(source)
    flags = ["--problem", "spring/continuous", "--algorithm", "mine.py:climber", "--seeds", 2]
    flags += ["--set", "late=0.5", "--evaluations", 400]
    done = cli("run", *flags, "--out", "study", cwd=tmp_path)
    assert done.stderr.count("runs as Python") == 1 and "mine.py, line 10" in done.stderr
    replayed = cli(
        "replay", "study", *flags[:2], "--algorithm", "climber", "--seed", 1, cwd=tmp_path
    )
    assert "runs as Python" not in replayed.stderr
