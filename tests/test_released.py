"""What a released version stored, and its public names, still work. See data/released/README.md."""

import inspect
import json
import shutil
import sys

import pyarrow.parquet as pq
import pytest
import typer
from helpers import ROOT

import swarmsweep as sw
from swarmsweep.cli.app import app

RELEASED = ROOT / "tests/data/released"
PROBLEMS = ["mine.py:bowl", "mine.py:tank", "spring/continuous"]
ALGORITHMS = ["vch-pso", "mine.py:lenient", "mine.py:scatter"]
same_python = pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="digests are of bytecode")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def sweep(seeds, **options):
    return sw.sweep(PROBLEMS, ALGORITHMS, seeds, evaluations=200, trace=4, jobs=1, **options)


def test_a_study_opens_whole_and_reports(folder):
    results = sw.load("study")
    key = [(name, "ascending") for name in ("problem", "algorithm", "seed")]
    assert results.runs.sort_by(key) == pq.read_table("study/runs").sort_by(key)
    assert (len(results.runs), results.traces.count_rows()) == (
        27,
        len(pq.read_table("study/traces")),
    )
    assert f"{results}\n" == (folder / "report.txt").read_text()
    assert "27 runs" in results.report().save("page", ["html"]).read_text(encoding="utf-8")


@same_python
def test_a_study_extends_when_nothing_has_changed(folder):
    before = sw.load("study").runs
    assert sweep(3, out="study").runs == before
    assert json.loads((folder / "study/study.json").read_text())["format"] == 2
    extended = sweep(5, out="study").runs
    assert extended["x"] == sweep(5).runs["x"]
    assert [run for run in extended.to_pylist() if run["seed"] < 3] == before.to_pylist()


@same_python
@pytest.mark.parametrize(
    "edit", [("Tank(1.5)", "Tank(1.6)"), ("2.0, 0.5", "2.0, 0.6"), ("a.f <", "a.f <=")]
)
def test_a_study_refuses_an_edit(folder, edit):
    (folder / "mine.py").write_text((folder / "mine.py").read_text().replace(*edit))
    with pytest.raises(sw.InputError, match="its code has changed"):
        sweep(5, out="study")


def test_a_sensitivity_study_opens_reports_and_extends(folder):
    results = sw.load("sensitivity")
    assert len(results.runs) == 4 * 4 * 2
    assert "On 64 fresh seeds" in " ".join(str(results.report()).split())
    vary, options = (
        {"c1": (0.5, 2.5), "c2": (0.5, 2.5)},
        {"points": 8, "seeds": 3, "evaluations": 500},
    )
    extended = sw.sensitivity("spring/continuous", "vch-pso", vary, out="sensitivity", **options)
    assert str(extended) == str(sw.sensitivity("spring/continuous", "vch-pso", vary, **options))


def test_a_baseline_opens_and_equals_its_study(folder):
    outcome = json.loads(sw.check("baseline.json", "study").json())
    assert outcome["passed"]
    assert len({each["case"] for each in outcome["measures"] if each["measure"] == "quality"}) == 9


@same_python
def test_a_baseline_passes_todays_runs_of_the_same_code(folder):
    assert sw.check("baseline.json", sweep(3), {"speed": float("inf")}).passed


NEW_DEFAULTS = {("sensitivity", "seeds"): "None"}  # it starts with the same 8, and may add more
OPAQUE = ("Algorithm", "Optimiser", "Rule")  # they are only passed back to the package


def public_surface():
    """By name, the arguments of each function and method, or the flags of each command."""

    def arguments(function):
        return [
            [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
            for each in inspect.signature(function).parameters.values()
        ]

    surface = {}
    for name in sw.__all__:
        value = getattr(sw, name)
        surface[name] = arguments(value) if inspect.isfunction(value) else []
        members = {**getattr(value, "__dataclass_fields__", {}), **vars(value)}
        for key, member in members.items() if inspect.isclass(value) and name not in OPAQUE else ():
            if not key.startswith("_"):
                surface[f"{name}.{key}"] = arguments(member) if inspect.isfunction(member) else []
    for name, command in typer.main.get_command(app).commands.items():
        surface[f"swarmsweep {name}"] = [
            [each.opts[0], each.param_type_name, None if each.required else "optional"]
            for each in command.params
        ]
    return surface


def test_the_public_names_arguments_and_flags_are_those_that_are_pinned():
    """A deliberate addition is pinned by adding it to the file. Nothing is ever taken out."""
    assert public_surface() == json.loads((ROOT / "tests/data/public_surface.json").read_text())


@pytest.mark.parametrize(
    ("name", "released"), json.loads((RELEASED / "surface.json").read_text()).items()
)
def test_a_released_call_still_means_what_it_did(name, released):
    def positional(parameters):
        return [each[0] for each in parameters if each[1] in ("POSITIONAL_OR_KEYWORD", "argument")]

    now = {each[0]: each for each in public_surface()[name]}
    assert positional(now.values())[: len(positional(released))] == positional(released)
    for argument, kind, default in released:
        default = NEW_DEFAULTS.get((name, argument), default)
        assert now.pop(argument)[1:] == [kind, default] or default is None
    assert all(default is not None or "VAR" in kind for _, kind, default in now.values())
