"""A function with effects has them once for each evaluation, and never outside a run."""

import collections
import functools
import itertools
import logging
import random
import re
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.special
import scipy.stats

import swarmsweep as sw
from swarmsweep.sweep import dispatch, plan

BOX = [(0, 1)] * 2
CALLS = 0


class Model:
    made = 0

    def __init__(self):
        self.calls = 0

    def on_self(self, x):
        self.calls += 1
        return x[0]

    def on_class(self, x):
        Model.made += 1
        return x[0]


def cases(folder):
    """By name: a function, and a way to count its effects."""
    log, table, tally = [], collections.Counter(), np.zeros(1)
    queue, tickets, model = collections.deque(), itertools.count(), Model()
    frame, file = pd.DataFrame({"n": [0]}), folder / "log.txt"
    file.touch()
    count, remember = 0, log.append
    remember_each = np.vectorize(remember, [object])
    start, made = CALLS, Model.made

    def on_a_global(x):
        global CALLS
        CALLS += 1
        return x[0]

    def on_a_closure(x):
        nonlocal count
        count += 1
        return x[0]

    def on_itself(x):
        on_itself.calls += 1
        return x[0]

    def on_a_default(x, seen=[]):  # noqa: B006
        seen.append(1)
        return x[0]

    def on_a_dict(x):
        table["calls"] += 1
        return x[0]

    def on_an_array(x):
        try:
            tally[0] += 1
        except BaseException:
            return 1.0
        return x[0]

    def on_a_frame(x):
        frame.iat[0, 0] += 1
        return x[0]

    def in_a_file(x):
        with open(file, "a") as opened:
            opened.write("x\n")
        return x[0]

    def through_pandas(x):
        frame.to_csv(str(file), mode="a", header=False)
        return x[0]

    def lines():
        return len(file.read_text().splitlines())

    on_itself.calls = 0
    return {
        "global": (on_a_global, lambda: CALLS - start),
        "closure": (on_a_closure, lambda: count),
        "function": (on_itself, lambda: on_itself.calls),
        "default": (on_a_default, lambda: len(on_a_default.__defaults__[0])),
        "dict": (on_a_dict, lambda: table["calls"]),
        "array": (on_an_array, lambda: tally[0]),
        "frame": (on_a_frame, lambda: frame.iat[0, 0]),
        "list": (lambda x: log.append(x) or x[0], lambda: len(log)),
        "alias": (lambda x: remember(1) or x[0], lambda: len(log)),
        "deque": (lambda x: queue.append(1) or x[0], lambda: len(queue)),
        "iterator": (lambda x: x[0] + 0 * next(tickets), lambda: int(repr(tickets)[6:-1])),
        "vectorize": (lambda x: remember_each(1) or x[0], lambda: len(log)),
        "self": (model.on_self, lambda: model.calls),
        "class": (model.on_class, lambda: Model.made - made),
        "file": (in_a_file, lines),
        "pandas": (through_pandas, lines),
    }


@pytest.mark.parametrize(
    "name",
    [
        *("global", "closure", "function", "default", "dict", "array", "frame", "list", "alias"),
        *("deque", "iterator", "vectorize", "self", "class", "file", "pandas"),
    ],
)
def test_one_effect_for_each_evaluation(name, tmp_path):
    function, effects = cases(tmp_path)[name]
    problem = sw.problem(BOX, name="counted")(function)
    with pytest.warns(UserWarning, match=r"test_effects\.py, line \d+"):
        assert problem.path == "python"
    assert effects() == 0
    sw.sweep(problem, "sf-pso", 5, evaluations=30, jobs=1)
    assert effects() == 150


@pytest.mark.filterwarnings("ignore:Problem")
def test_printing_and_logging_happen_only_in_runs(capfd, caplog):
    def prints(x):
        if x[0] > 0.5:
            print("high")
        else:
            print("low")
        return x[0]

    def logs(x):
        logging.getLogger("model").warning("called")
        return x[0]

    def starts_a_process(x):
        subprocess.run([sys.executable, "-S", "-c", "print('child')"])
        return x[0]

    problems = [sw.problem(BOX)(each) for each in (prints, logs, starts_a_process)]
    assert {each.path for each in problems} == {"python"}
    assert (capfd.readouterr().out, caplog.records) == ("", [])
    sw.sweep(problems, "sf-pso", 3, evaluations=2, jobs=1)
    words = capfd.readouterr().out.split()
    assert (len(words), words.count("child"), len(caplog.records)) == (12, 6, 6)


def bessel(x):
    return scipy.special.j0(x[0])


def eigenvalue(x):
    return np.linalg.eigvalsh([[x[0], 1], [1, x[1]]])[0]


def rounds_as_text(x):
    return float(f"{x[0]:.2f}")


@pytest.mark.parametrize(
    ("function", "advice"),
    [(bessel, "j0.*np.interp"), (eigenvalue, "eigvalsh.*formulas.md"), (rounds_as_text, "round")],
)
def test_a_fallback_names_the_line_and_what_to_write(function, advice):
    with pytest.warns(UserWarning) as caught:
        assert sw.problem(BOX)(function).path == "python"
    (message,) = (str(each.message) for each in caught)
    assert f"test_effects.py, line {function.__code__.co_firstlineno + 1}: " in message
    assert re.search(advice, message)
    assert not re.search("_impl|Numba|nopython|Symbol|dtype|ufunc", message)


def test_a_disagreement_names_the_step_that_is_to_blame():
    weights = np.array([200, 100], np.uint8)
    with pytest.warns(UserWarning, match="small integers wrap round"):
        problem = sw.problem(BOX)(lambda x: (weights * (x > 0.5) * 2).sum() + weights.item(0))
        assert problem.path == "python"


@pytest.mark.filterwarnings("ignore:Problem counted runs as Python")
def test_a_function_that_changes_objects_stays_in_this_process(monkeypatch):
    monkeypatch.setattr(dispatch, "_WORTH_A_POOL", 0.0)
    monkeypatch.setattr(dispatch, "cores", lambda: 2)
    seen = []
    problem = sw.problem(BOX, name="counted")(lambda x: seen.append(x) or x[0])
    with pytest.warns(UserWarning, match="stays on one core"):
        sw.sweep(problem, "sf-pso", 5, evaluations=10)
    assert len(seen) == 50


def test_a_cached_helper_reaches_workers():
    @functools.cache
    def weight():
        return 2.0

    problem = sw.problem([(1, 1)], compile=False)(lambda x: weight() * x[0])
    assert sw.sweep(problem, "sf-pso", 2, evaluations=1, jobs=2).runs["f"].to_pylist() == [2, 2]


GENERATOR = np.random.default_rng(0)


@pytest.mark.parametrize("compile", [True, False])
@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.sum(np.arange(2) * x**4) + np.random.uniform(),
        lambda x: x[0] + random.gauss(0, 1),
        lambda x: x[0] + GENERATOR.normal(),
        lambda x: x[0] + np.random.default_rng().normal(),
        lambda x: x[0] + scipy.stats.norm.rvs(),
    ],
)
def test_draws_that_the_seed_does_not_fix_are_warned_of(function, compile):
    def states():
        return repr((GENERATOR.bit_generator.state, random.getstate(), np.random.get_state()))

    before = states()
    with pytest.warns(UserWarning, match=r"test_effects\.py, line.*def f\(x, rng\)") as caught:
        assert sw.problem(BOX, compile=compile)(function).path == "python"
    assert (len(caught), states()) == (1, before)


def quartic(x, rng):
    return np.sum(np.arange(1, 3) * x**4) + rng.uniform(0, 0.5), rng.normal(x, 0.25).sum() - 1


def branches_on_noise(x, rng):
    wear = rng.exponential(2.0)
    if x[0] > rng.random():
        return wear + rng.standard_normal(2)[1]
    return x[1] * rng.standard_normal(2)[0]


def rolls_dice(x, rng):
    return x[0] + rng.integers(6) / 8


@pytest.mark.parametrize(
    ("function", "path"), [(quartic, "lanes"), (branches_on_noise, "lanes"), (rolls_dice, "python")]
)
def test_a_noisy_problem_repeats_from_the_seed(function, path, monkeypatch):
    def runs(algorithm="sf-pso", seeds=19, jobs=1, compile=True):
        problem = sw.problem(BOX, compile=compile)(function)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore" if path == "python" else "error")
            table = sw.sweep(problem, algorithm, seeds, evaluations=150, jobs=jobs).runs
        assert problem.path == (path if compile else "python")
        return table

    whole = runs()
    assert len(set(whole["f"].to_pylist())) > 1 or function is rolls_dice
    assert runs(seeds=[7]) == whole.slice(7, 1)
    assert runs(compile=False)["f"].to_pylist() == pytest.approx(whole["f"].to_pylist(), rel=1e-12)
    assert runs("hpso", 2) == runs("hpso", 2)
    monkeypatch.setattr(plan, "LEAST_SECONDS", 1e-6)
    assert runs(jobs=2) == whole


def test_the_stream_is_numpys_for_a_seed_of_its_own():
    problem = sw.problem(BOX)(lambda x, rng: rng.normal())
    runs = sw.sweep(problem, "sf-pso", 4, evaluations=100).runs
    streams = (np.random.Generator(np.random.SFC64(seed + 2**54)) for seed in range(4))
    assert runs["f"].to_pylist() == [each.normal(size=100).min() for each in streams]
