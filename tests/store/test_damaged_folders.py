"""A folder that is damaged, or in use, is refused by name and left as it is."""

import functools
import importlib
import json
import operator
import shutil

import pytest
from helpers import cli, snapshot

import swarmsweep as sw
from swarmsweep.sweep.execute import execute

PROBLEM = "three-bar-truss/v1"
SMALL = {"evaluations": 200, "seeds": 2, "jobs": 1}
VARY = {"c1": (1, 2), "c2": (1, 2)}
STUDIES = {
    "sweep": functools.partial(sw.sweep, PROBLEM, "sf-pso", params={"c1": 1.5}, **SMALL),
    "tuning": functools.partial(sw.tune, PROBLEM, "sf-pso", VARY, runs=30, **SMALL),
    "sensitivity": functools.partial(sw.sensitivity, PROBLEM, "sf-pso", VARY, points=2, **SMALL),
}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    root = tmp_path_factory.mktemp("stored")
    for kind, study in STUDIES.items():
        study(out=root / kind)
    return root


def edited(source, target, keys, value):
    path = shutil.copytree(source, target) / "study.json"
    whole = json.loads(path.read_text())
    *parents, last = (int(key) if key.isdigit() else key for key in keys.split("."))
    functools.reduce(operator.getitem, parents, whole["study"])[last] = value
    path.write_text(json.dumps(whole))
    return target


@pytest.mark.parametrize(
    ("kind", "keys", "value", "reason"),
    [
        ("sweep", "seeds", [[0, 2**50, 1]], "1,125,899,906,842,624 seeds"),
        ("sweep", "seeds", [[0, 2, 1], [1, 3, 1]], "not ranges in order"),
        ("sweep", "seeds", [[0, 2, 10**30]], "not ranges in order"),
        ("sweep", "evaluations", "many", "budget is 'many'"),
        ("sweep", "trace", -1, "trace=-1"),
        ("sweep", "options.protocol", "cec1999", "protocol is 'cec1999'"),
        ("sweep", "options.rtol", -1, "rtol=-1"),
        ("sweep", "problems.0.id", "\ud800", "is not text"),
        ("sweep", "problems.0.variables", [], "has no variables"),
        ("sweep", "problems.0.target", None, "only one of best_f and target"),
        ("sweep", "problems.0.seconds_per_evaluation", 0, "0.0 seconds"),
        ("sweep", "algorithms.0.configs", {}, "no configs"),
        ("sweep", "algorithms.0.defaults.c1", "x", "c1=1.5"),
        ("sweep", "algorithms.0.defaults.c2", float("nan"), "c2=nan"),
        ("sweep", "algorithms.0.defaults.particles", 10**30, "particles=1000"),
        ("tuning", "options.tuning.tuned_on", [], "not those that it tuned on"),
        ("tuning", "options.tuning.held_out", ["other"], "not those that it tuned on"),
        ("tuning", "options.tuning.vary.other", "0:1", "winner is not of the parameters"),
        ("sensitivity", "options.sensitivity.settings.0", "other", "settings are not of"),
        ("sensitivity", "options.sensitivity.vary", {"c1": "1:2"}, "do not make a 'sobol'"),
        ("sensitivity", "options.sensitivity.design", "grid", "do not make a 'grid'"),
    ],
)
def test_a_study_json_that_no_sweep_wrote(stored, tmp_path, kind, keys, value, reason):
    before = snapshot(folder := edited(stored / kind, tmp_path / "copy", keys, value))
    for use in (sw.load, lambda out: STUDIES[kind](out=out)):
        with pytest.raises(sw.InputError, match=f"study.json is damaged: .*{reason}"):
            use(folder)
    assert snapshot(folder) == before


def test_damage_that_shows_only_when_it_is_read(stored, tmp_path):
    folder = edited(stored / "sweep", tmp_path / "a", "algorithms.0.defaults.c2", "x")
    with pytest.raises(sw.InputError, match="not of the types that the runs have"):
        sw.load(folder).to_pandas()
    folder = edited(stored / "sensitivity", tmp_path / "b", "options.sensitivity.response", "x")
    with pytest.raises(sw.InputError, match="its response is 'x'"):
        sw.load(folder).report()
    folder = edited(stored / "sensitivity", tmp_path / "d", "options.sensitivity.vary.c1", [1, 2])
    with pytest.raises(sw.InputError, match="does not list every value of c1"):
        sw.load(folder).report()
    folder = shutil.copytree(stored / "tuning", tmp_path / "c")
    shutil.copytree(stored / "sweep", folder / "heats/round-99-1")
    with pytest.raises(sw.InputError, match="round-99-1 is damaged: it is no heat"):
        sw.load(folder).report()


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        (".replacing", b"3", "is damaged"),
        (".replacing", b"[[]]", "is damaged"),
        (".replacing", b"\xff", "is damaged"),
        (".replacing", None, "is not a file"),
        ("runs/x.parquet", None, "is not a file"),
        ("traces/x.parquet", None, "is not a file"),
        ("study.json", None, "is not a file"),
        (".lock", None, "is not a file"),
        ("runs", b"", "is not a folder"),
        (".next", b"", "is not a folder"),
        ("replaced", b"", "is not a folder"),
    ],
)
def test_the_wrong_thing_under_one_of_its_names(stored, tmp_path, name, content, reason):
    path = shutil.copytree(stored / "sweep", tmp_path / "copy") / name
    shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
    path.mkdir() if content is None else path.write_bytes(content)
    before = snapshot(tmp_path)
    with pytest.raises(sw.InputError) as refusal:
        STUDIES["sweep"](out=tmp_path / "copy", replace="sf-pso")
    assert f"{path} {reason}" in str(refusal.value) and snapshot(tmp_path) == before


def test_a_report_on_a_damaged_folder_exits_with_2(stored, tmp_path):
    (shutil.copytree(stored / "sweep", tmp_path / "copy") / "runs/x.parquet").mkdir()
    assert "x.parquet is not a file" in cli("report", tmp_path / "copy", status=2).stderr


@pytest.mark.parametrize("kind", ["tuning", "sensitivity"])
def test_a_second_study_is_refused_between_any_two_stages_of_the_first(kind, tmp_path, monkeypatch):
    module = importlib.import_module("swarmsweep.sweep.execute")
    expected, refusals = str(STUDIES[kind]()), []

    def execute_and_intrude(*arguments, **options):
        store = execute(*arguments, **options)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(module, "execute", execute)
            with pytest.raises(sw.InputError, match="Another sweep is writing") as refusal:
                STUDIES[kind](out=tmp_path)
        refusals.append(refusal)
        return store

    monkeypatch.setattr(module, "execute", execute_and_intrude)
    assert str(STUDIES[kind](out=tmp_path)) == expected and len(refusals) > 1
    monkeypatch.undo()
    assert str(STUDIES[kind](out=tmp_path)) == expected
