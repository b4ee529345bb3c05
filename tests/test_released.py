"""What released versions stored, and their public names, still work. See data/released*/."""

import functools
import inspect
import json
import shutil
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest
import typer
from helpers import ROOT, snapshot

import swarmsweep as sw
from swarmsweep.cli.app import app
from swarmsweep.store.manifest import FORMAT

FOLDERS = {"e4b242a": ROOT / "tests/data/released", "1150f56": ROOT / "tests/data/released-1150f56"}
STUDIES = {  # the problems and the algorithms of each release's `study`
    "e4b242a": (
        ["mine.py:bowl", "mine.py:tank", "spring/continuous"],
        ["vch-pso", "mine.py:lenient", "mine.py:scatter"],
    ),
    "1150f56": (["mine.py:bowl", "spring/continuous"], ["vch-pso", "mine.py:climber"]),
}
same_python = pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="digests are of bytecode")


def written_by(*commits):
    return pytest.mark.parametrize("release", commits, indirect=True)


@pytest.fixture
def release(request, tmp_path, monkeypatch):
    """Its commit. The working folder is a copy of what it wrote."""
    shutil.copytree(FOLDERS[request.param], tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return request.param


def sweep(release, seeds, **options):
    return sw.sweep(*STUDIES[release], seeds, evaluations=200, trace=4, jobs=1, **options)


def cases(release):
    problems, algorithms = STUDIES[release]
    return len(problems) * len(algorithms)


@written_by(*FOLDERS)
def test_a_study_opens_whole_and_reports(release):
    results, runs = sw.load("study"), 3 * cases(release)
    key = [(name, "ascending") for name in ("problem", "algorithm", "seed")]
    assert results.runs.sort_by(key) == pq.read_table("study/runs").sort_by(key)
    assert (len(results.runs), results.traces.count_rows()) == (
        runs,
        len(pq.read_table("study/traces")),
    )
    assert f"{results}\n" == Path("report.txt").read_text()
    assert f"{runs} runs" in results.report().save("page", ["html"]).read_text(encoding="utf-8")


@same_python
@written_by(*FOLDERS)
def test_a_study_extends_when_nothing_has_changed(release):
    before = sw.load("study").runs
    assert sweep(release, 3, out="study").runs == before
    assert json.loads(Path("study/study.json").read_text())["format"] == FORMAT
    extended = sweep(release, 5, out="study").runs
    assert extended["x"] == sweep(release, 5).runs["x"]
    assert [run for run in extended.to_pylist() if run["seed"] < 3] == before.to_pylist()


@same_python
@pytest.mark.parametrize(
    ("release", "edit"),
    [
        ("e4b242a", ("Tank(1.5)", "Tank(1.6)")),
        ("e4b242a", ("2.0, 0.5", "2.0, 0.6")),
        ("e4b242a", ("a.f <", "a.f <=")),
        ("1150f56", ("2.0, 0.5", "2.0, 0.6")),
        ("1150f56", ("x + step", "x - step")),
    ],
    indirect=["release"],
)
def test_a_study_refuses_an_edit(release, edit):
    Path("mine.py").write_text(Path("mine.py").read_text().replace(*edit))
    with pytest.raises(sw.InputError, match="its code has changed"):
        sweep(release, 5, out="study")


@written_by("1150f56")
def test_a_study_of_a_miscompiled_optimiser_opens(release):
    results = sw.load("wrong")
    assert results.runs == pq.read_table("wrong/runs")
    assert results.summary().select(["algorithm", "runs", "success_rate"]).to_pylist() == [
        {"algorithm": "gatherer", "runs": 3, "success_rate": 0.0}
    ]


@written_by("1150f56")
def test_a_tuning_opens_reports_and_extends(release):
    best = {"c1": 0.872, "c2": 1.19}
    assert sw.load("tuning").report().best == best
    heats = {name: data for name, data in snapshot("tuning/heats").items() if ".parquet" in name}
    vary = {"c1": (0.5, 1.5), "c2": (0.5, 1.5)}
    options = {"runs": 30, "seeds": 6, "evaluations": 200, "jobs": 1}
    extended = sw.tune("spring/continuous", "vch-pso", vary, out="tuning", **options)
    assert extended.best == best and len(sw.load("tuning").runs) == 2 * 6
    assert heats and heats.items() <= snapshot("tuning/heats").items()
    assert str(extended) == str(sw.tune("spring/continuous", "vch-pso", vary, **options))


@written_by("e4b242a")
def test_a_sensitivity_study_opens_reports_and_extends(release):
    results = sw.load("sensitivity")
    assert len(results.runs) == 4 * 4 * 2
    assert "On 64 fresh seeds" in " ".join(str(results.report()).split())
    vary, options = (
        {"c1": (0.5, 2.5), "c2": (0.5, 2.5)},
        {"points": 8, "seeds": 3, "evaluations": 500},
    )
    extended = sw.sensitivity("spring/continuous", "vch-pso", vary, out="sensitivity", **options)
    assert str(extended) == str(sw.sensitivity("spring/continuous", "vch-pso", vary, **options))


@written_by(*FOLDERS)
def test_a_baseline_opens_and_equals_its_study(release):
    outcome = json.loads(sw.check("baseline.json", "study").json())
    assert outcome["passed"]
    checked = {each["case"] for each in outcome["measures"] if each["measure"] == "quality"}
    assert len(checked) == cases(release)


@same_python
@written_by(*FOLDERS)
def test_a_baseline_passes_todays_runs_of_the_same_code(release):
    assert sw.check("baseline.json", sweep(release, 3), {"speed": float("inf")}).passed


NEW_DEFAULTS = {("sensitivity", "seeds"): "None"}  # it starts with the same 8, and may add more
OPAQUE = ("Algorithm", "Optimiser", "Rule")  # they are only passed back to the package


@functools.cache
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
    ("name", "released"),
    [
        pytest.param(name, released, id=f"{commit}-{name}")
        for commit, folder in FOLDERS.items()
        for name, released in json.loads((folder / "surface.json").read_text()).items()
    ],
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


def extend_wrong(problem="mine.py:sphere", algorithms="mine.py:gatherer", **options):
    return sw.sweep(problem, algorithms, 5, evaluations=200, trace=4, jobs=1, **options)


@same_python
@written_by("1150f56")
@pytest.mark.parametrize("decorator", ["@sw.optimiser", "@sw.optimiser(compile=False)"])
def test_miscompiled_runs_are_never_added_to(release, decorator):
    Path("mine.py").write_text(Path("mine.py").read_text().replace("@sw.optimiser", decorator))
    refusal = r"not what it gives now.*stored at a feasible point with f = .*--replace gatherer"
    for problem in ("mine.py:sphere", ["mine.py:sphere", "mine.py:bowl"]):
        with pytest.raises(sw.InputError, match=refusal):
            extend_wrong(problem, out="wrong")
    assert len(sw.load("wrong").runs) == 3
    assert extend_wrong(out="wrong", replace="gatherer").runs["x"] == extend_wrong().runs["x"]
    assert max(extend_wrong(out="wrong").runs["f"].to_pylist()) < 1e-4


@same_python
@written_by("1150f56")
def test_runs_that_cannot_be_made_again_are_not_vouched_for(release):
    with pytest.raises(sw.InputError, match=r"cannot be checked.*--replace gatherer"):
        extend_wrong("mine.py:bowl", out="wrong")
    with pytest.warns(UserWarning, match=r"runs of gatherer.*may be wrong.*--replace gatherer"):
        extend_wrong(algorithms="vch-pso", out="wrong")
    sw.sweep("mine.py:sphere", "mine.py:gatherer", [9], evaluations=200, trace=4, out="new")
    with pytest.warns(UserWarning, match="read together with runs that were checked"):
        sw.load(["wrong", "new"])
