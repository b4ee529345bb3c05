"""Tuning, on made-up optimisers whose best setting is known, and on the real swarm."""

import ast
import functools
import json
import shlex
import shutil
import tomllib
import warnings

import numpy as np
import pytest
from helpers import cli, snapshot

import swarmsweep as sw
from swarmsweep.tuning.held_out import choose_held_out

VARY = {"a": (-5, 5), "b": (0.001, 10, "log"), "steps": (1, 20), "kind": ["x", "y", "z"]}
SWARM = {"c1": (0.2, 3), "particles": (10, 60), "draws": ["coordinate", "particle"]}


def line(name, low=0, **options):
    """Its cost is x. The made-up optimiser can tell one from another by the lower bound."""
    return sw.problem([(low, 1e6)], name=name, **options)(lambda x: x[0])


LINES = [line(f"line{number}", best_f=0) for number in range(3)]


@sw.optimiser(compile=False)
def aimed(run, rng, a=0.0, b=1.0, steps=1, kind="x"):
    """It is best at a = 2, b = 0.1, steps = 7 and kind = y. With a lower bound of 1, at a = -4."""
    best_a = 2 if run.lower[0] == 0 else -4
    miss = (a - best_a) ** 2 + np.log(b / 0.1) ** 2 + (steps - 7) ** 2 / 9 + 3 * (kind != "y")
    run.evaluate(run.lower + miss + rng.exponential(1))


def words(report):
    return " ".join(str(report).split())


@pytest.mark.slow
@pytest.mark.parametrize("tuning_seed", range(3))
def test_it_finds_the_known_best_through_noise(tuning_seed):
    found = sw.tune(LINES, aimed, VARY, runs=5000, evaluations=1, tuning_seed=tuning_seed, jobs=1)
    assert found.best["a"] == pytest.approx(2, abs=0.6) and 0.05 < found.best["b"] < 0.2
    assert found.best["steps"] in (6, 7, 8) and found.best["kind"] == "y"
    assert found.carries_over is True and "It carries over: it is better on line2" in words(found)


def test_held_out_problems_play_no_part_and_can_refute_the_winner():
    options = {"runs": 400, "evaluations": 1, "params": {"kind": "y"}, "seeds": 32}
    alone = sw.tune(LINES[0], aimed, {"a": (-5, 5)}, **options)
    tested = sw.tune(LINES[0], aimed, {"a": (-5, 5)}, held_out=line("other", 1), **options)
    assert alone.best == tested.best and alone.best["kind"] == "y"
    assert alone.carries_over is None and "is unknown, since none was held out" in words(alone)
    assert tested.carries_over is False and "The defaults do better on other" in words(tested)


def test_a_maximised_problem_and_infeasible_runs_rank_rightly():
    """More is better up to 5, and past that is infeasible. No optimum is given."""
    hill = sw.problem([(0, 10)], name="hill", maximise=True)(lambda x: (x[0], x[0] - 5))

    @sw.optimiser(compile=False)
    def fixed(run, rng, at=1.0):
        run.evaluate(np.array([at]))

    found = sw.tune(hill, fixed, {"at": (0, 10)}, runs=600, evaluations=1)
    assert 4.8 < found.best["at"] <= 5
    assert "median value tuned value" in words(found) and "higher is better" in words(found)


def test_a_loss_does_not_carry_over_by_winning_elsewhere():
    """The range leaves out the default, and lies around what is best for the other problem."""
    options = {"runs": 100, "evaluations": 1, "seeds": 32, "held_out": line("other", 1)}
    found = sw.tune(LINES[0], aimed, {"a": (-5, -3)}, **options)
    assert found.carries_over is False
    assert "There is no gain to carry over: it is better on other" in words(found)
    assert "keep the defaults. What was varied leaves out the default, a=0.0." in words(found)


def test_the_advice_fits_the_cause():
    def advice(**options):
        return words(sw.tune(LINES[0], aimed, {"a": (-5, 5)}, runs=60, evaluations=1, **options))

    assert "cannot find one with fewer than 6 --seeds" in advice(seeds=5)
    assert "No run succeeds" in advice(response="success")
    versions = [line(f"line/v{number}") for number in range(3)]
    found = sw.tune(versions, aimed, {"a": (-5, 1.5)}, runs=600, evaluations=1, seeds=32)
    assert "Another version of line/v2 was tuned on" in words(found)
    assert "A wider range may do better for a" in words(found)


@pytest.mark.parametrize(
    ("response", "style"), [("error", "close"), ("success", "sure"), ("evaluations", "quick")]
)
def test_each_response_has_its_own_winner(response, style):
    @sw.optimiser(compile=False)
    def styled(run, rng, style="poor"):
        hits = style == "sure" or (style != "poor" and rng.random() < 0.8)
        for _ in range(0 if style == "quick" else 5):
            run.evaluate(np.array([9.0]))
        run.evaluate(np.array([(0 if style == "close" else 5e-5) if hits else 1.0]))

    vary = {"style": ["poor", "close", "sure", "quick"]}
    found = sw.tune(LINES[0], styled, vary, response=response, runs=1500, evaluations=6)
    assert found.best == {"style": style} and "better on line0" in words(found)


def test_a_parameter_without_effect_is_not_sold_as_a_gain():
    found = sw.tune("himmelblau/v1", "sf-pso", {"final_c1": (0, 1)}, runs=100, evaluations=200)
    assert "The tuning shows no gain, so keep the defaults" in words(found)


def test_the_command_keeps_its_budget_resumes_and_gives_a_setting_to_paste(tmp_path):
    flags = ["tune", "--problem", "welded-beam/v2", "--problem", "spring/continuous"]
    flags += ["--held-out", "himmelblau/v1", "--algorithm", "vch-pso", "--evaluations", 500]
    flags += ["--vary", "c1=0.2:3", "--vary", "particles=10:60", "--set", "c2=1.5", "--runs", 1500]
    flags += ["--out", tmp_path]
    printed = cli(*flags).stdout
    heats = [sw.load(folder).runs.to_pandas() for folder in sorted(tmp_path.glob("heats/*"))]
    assert 1000 < sum(map(len, heats)) <= 1500
    assert {id for heat in heats for id in heat.problem} == {"welded-beam/v2", "spring/continuous"}
    final = sw.load(tmp_path).runs.to_pandas()
    seeds = [seed for runs in (*heats, final) for seed in set(runs.seed)]
    assert len(seeds) == len(set(seeds))

    *_, as_flags, _, as_toml, _, as_python = printed.splitlines()
    best = tomllib.loads(as_toml)["params"]
    assert best == ast.literal_eval(as_python.strip().removeprefix("params="))
    assert shlex.split(as_flags)[1::2] == [f"{name}={value}" for name, value in best.items()]
    again = sw.sweep("himmelblau/v1", ["vch-pso", "sf-pso"], 64, params=best, evaluations=500)
    rival = sw.sweep("himmelblau/v1", "sf-pso", 64, evaluations=500)
    tuned = final[(final.algorithm == "vch-pso tuned") & (final.problem == "himmelblau/v1")]
    assert again.runs["f"].to_pylist() == [*tuned.f, *rival.runs["f"].to_pylist()]
    assert best["vch-pso.c2"] == 1.5

    stored = snapshot(tmp_path / "heats")
    assert cli("report", tmp_path, "--format", "html").stdout == printed
    shutil.rmtree(tmp_path / "heats/final-2")
    next(tmp_path.glob("heats/round-02-1/runs/*")).unlink()
    assert cli("tune", tmp_path / "report/rerun.toml", "--out", tmp_path).stdout == printed
    untouched = {
        name for name, data in snapshot(tmp_path / "heats").items() if stored[name] == data
    }
    assert {name.split("/")[0] for name in stored.keys() - untouched} <= {"final-2", "round-02-1"}
    assert "tuning_seed was 0" in cli(*flags, "--tuning-seed", 1, status=2).stderr


def test_a_stopped_tuning_says_so_and_resumes_to_the_same_winner(tmp_path, monkeypatch):
    def tune(**options):
        return sw.tune("spring/*", "vch-pso", SWARM, runs=800, evaluations=300, **options)

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("swarmsweep.tuning.sampler.Sampler.centres", interrupt)
        tune(out=tmp_path)
    with pytest.raises(sw.InputError, match="not finished"):
        sw.load(tmp_path).report()
    with pytest.raises(sw.InputError, match="it is a tuning"):
        sw.sweep("spring/*", "vch-pso", evaluations=300, trace=0, out=tmp_path)
    assert str(tune(out=tmp_path)) == str(tune())
    with pytest.raises(sw.InputError, match="c2 was") as refusal:
        tune(out=tmp_path, params={"c2": 1})
    assert "replace" not in str(refusal.value)
    assert "On 48 fresh seeds" in words(tune(out=tmp_path, seeds=48))


@sw.optimiser(compile=False)
def whole(run, rng, c=2):
    run.evaluate(run.lower + (c - 1.5) ** 2)


@sw.optimiser(compile=False)
def real(run, rng, c=2.0):
    run.evaluate(run.lower + (c - 1.5) ** 2)


STUDIES = [functools.partial(sw.tune, runs=60), functools.partial(sw.sensitivity, points=4)]


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES)
def test_a_default_that_makes_a_real_parameter_whole_is_pointed_out(study):
    for span in ((0.0, 4.0), "0:4", (1.0, 100.0, "log")):
        with pytest.warns(UserWarning, match=r"write c=2\.0"):
            study(LINES[0], whole, {"c": span}, seeds=2)
    for values in ((0.5, 4), [1, 1.5]):
        with pytest.raises(sw.InputError, match=r"write c=2\.0"):
            study(LINES[0], whole, {"c": values}, seeds=2)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*whole numbers")
        for vary in ({"c": "0:4:int"}, {"c": (0, 50)}, {"c": [1, 2]}, {"population": (2.0, 6.0)}):
            study(LINES[0], whole, vary, seeds=2)


def test_the_remedy_for_a_whole_default_finds_the_real_best():
    found = sw.tune(LINES[0], real, {"real.c": (0.0, 4.0)}, runs=300)
    assert found.best["c"] == pytest.approx(1.5, abs=0.05)


def test_a_stored_tuning_keeps_the_problems_that_it_held_out(tmp_path):
    problems = [line(f"line{k}", low=k) for k in range(3)]
    options = {"runs": 100, "evaluations": 1, "seeds": 16, "out": tmp_path}
    first = sw.tune(problems, aimed, {"a": (-5, 5)}, held_out=problems[2:0:-1], **options)
    assert sw.tune(problems, aimed, {"a": (-5, 5)}, **options).best == first.best
    plan = json.loads((tmp_path / "study.json").read_text())["study"]["options"]["tuning"]
    assert plan["held_out"] == ["line2", "line1"]


def test_a_third_is_held_out_in_whole_families():
    assert len(choose_held_out(sw.list_problems("cec2006"))) == 8
    assert choose_held_out(["a/1", "a/2"]) == [] and choose_held_out(["a/1", "a/2", "a/3"]) == [
        "a/3"
    ]
    for suite in ("paper", "engineering"):
        ids = sw.list_problems(suite)
        held_out = choose_held_out(ids)
        families = [{id.split("/")[0] for id in ids if (id in held_out) == side} for side in (0, 1)]
        assert len(held_out) == len(ids) // 3 and not families[0] & families[1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"vary": {}}, "what to vary"),
        ({"algorithm": ["sf-pso", "vch-pso"]}, "one algorithm"),
        ({"params": {"c1": 1}}, "both set and varied"),
        ({"held_out": "himmelblau/*"}, "none is left"),
        ({"held_out": "himmelblue"}, "Unknown problem"),
        ({"vary": {"c1": "0.5-2"}}, "Write a range as LOW:HIGH"),
        ({"vary": {"draws": ("particle", "coordinate")}}, "as a list"),
        ({"runs": 10}, "at least 30"),
        ({"response": "sucess"}, "Did you mean 'success'"),
        ({"problems": line("blind"), "response": "success"}, "no best_f"),
        ({"seeds": [2**41]}, "not fresh"),
        ({"tuning_seed": -1}, "at least 0"),
    ],
)
def test_bad_input(change, message):
    arguments = {"problems": "himmelblau/v1", "algorithm": "sf-pso", "vary": {"c1": (1, 2)}}
    with pytest.raises(sw.InputError, match=message):
        sw.tune(**arguments | change)
