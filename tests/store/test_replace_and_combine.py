"""Replacing one algorithm's runs, and reading several studies, or part of one, as a study."""

import itertools
import os
import pathlib
import shutil

import pytest
from helpers import cli, snapshot

import swarmsweep as sw

PROBLEMS = ["spring/continuous", "three-bar-truss/v1"]


def sweep(c1, **options):
    mine = {"name": "vch-pso", "label": "mine", "params": {"c1": c1}}
    return sw.sweep(PROBLEMS, [mine, "sf-de"], 5, evaluations=300, jobs=1, **options)


def everything(results):
    order = [(name, "ascending") for name in ("problem", "algorithm", "seed", "generation")]
    return results.runs, results.traces.to_table().sort_by(order)


def test_a_replaced_study_equals_a_fresh_one_and_the_old_runs_open(tmp_path):
    old = everything(sweep(1.0, out=tmp_path).select(algorithms="mine"))
    with pytest.raises(sw.InputError, match="add --replace mine"):
        sweep(2.0, out=tmp_path)
    assert everything(sweep(2.0, out=tmp_path, replace="mine")) == everything(sweep(2.0))
    assert everything(sw.load(tmp_path / "replaced/001")) == old
    assert not list(tmp_path.glob(".[nr]*"))


def test_what_was_made_from_the_old_runs_goes_with_them(tmp_path):
    old = sweep(1.0, out=tmp_path)
    old.report(focus="mine").save(tmp_path / "report", "tex")
    old.export(tmp_path / "for/others", "csv")
    made = {name: snapshot(tmp_path / name) for name in ("report", "for/others")}
    assert any(name.endswith("focus.tex") for name in made["report"])
    (tmp_path / "report/notes.txt").write_text("my own")
    sweep(1.0, out=tmp_path / "inner").export(tmp_path / "inner/csv", "csv")
    inner = snapshot(tmp_path / "inner")

    new = sweep(2.0, out=tmp_path, replace="mine")
    assert {name: snapshot(tmp_path / "replaced/001" / name) for name in made} == made
    assert [path.name for path in (tmp_path / "report").glob("[!.]*")] == ["notes.txt"]
    assert not (tmp_path / "for/others").exists() and snapshot(tmp_path / "inner") == inner

    new.export(tmp_path / "report", "csv")
    sweep(3.0, out=tmp_path, replace="mine")
    assert snapshot(tmp_path / "replaced/001/report") == made["report"]
    assert (tmp_path / "replaced/002/report/runs.csv").exists()
    assert not (tmp_path / "replaced/002/replaced").exists()


class Killed(BaseException):
    pass


@pytest.mark.slow
def test_a_kill_at_any_step_loses_nothing(tmp_path, monkeypatch):
    old, new = sweep(1.0, out=tmp_path / "whole"), everything(sweep(2.0))
    theirs, mine = (everything(old.select(algorithms=name)) for name in ("sf-de", "mine"))
    table = (old.export(tmp_path / "whole/csv", "csv") / "runs.csv").read_bytes()
    left = [-1]

    def mortal(change):
        def changed(*arguments, **keywords):
            if left[0] == 0:
                raise Killed
            left[0] -= 1
            return change(*arguments, **keywords)

        return changed

    for name in ("replace", "rename", "unlink", "link", "rmdir"):
        monkeypatch.setattr(os, name, mortal(getattr(os, name)))
    for steps in itertools.count():
        folder = shutil.copytree(tmp_path / "whole", tmp_path / str(steps))
        left[0] = steps
        try:
            sweep(2.0, out=folder, replace="mine")
            break
        except Killed:
            left[0] = -1
        assert everything(sw.load(folder).select(algorithms="sf-de")) == theirs
        places = [folder, *folder.glob("replaced/0*")]
        assert mine in [everything(sw.load(place).select(algorithms="mine")) for place in places]
        assert table in [path.read_bytes() for path in folder.glob("**/csv/runs.csv")]
        if (folder / "csv/runs.csv").exists():
            assert everything(sw.load(folder).select(algorithms="mine")) == mine
        assert everything(sweep(2.0, out=folder, replace="mine")) == new
        assert not (folder / "csv/runs.csv").exists()
    left[0] = -1
    assert steps > 20


@pytest.mark.slow
def test_replace_on_the_command_line(tmp_path):
    run = ("run", "--problem", PROBLEMS[0], "--algorithm", "sf-de", "--algorithm", "sf-pso")
    run += ("--evaluations", "100D", "--out", tmp_path)
    cli(*run)
    assert set(sw.load(tmp_path).runs["evaluations"].to_pylist()) == {300}
    before = snapshot(tmp_path)
    assert "40, of which 20 are stored" in cli(*run, "--replace", "sf-de", "--dry-run").stdout
    assert "Did you mean 'sf-de'" in cli(*run, "--replace", "sf-d", status=2).stderr
    assert "--out" in cli(*run[:-2], "--replace", "sf-de", status=2).stderr
    assert snapshot(tmp_path) == before
    cli("export", tmp_path)
    said = cli(*run, "--replace", "sf-de").stderr
    assert "The old runs of sf-de are kept in" in said and "made from them: csv" in said


def test_folders_load_as_one_and_a_shared_run_counts_once(tmp_path):
    def part(name, problems, algorithms, seeds):
        sw.sweep(problems, algorithms, seeds, evaluations=300, out=tmp_path / name)
        return tmp_path / name

    both = ["sf-pso", "sf-de"]
    folders = [
        part("a", PROBLEMS, "sf-pso", 4),
        part("b", PROBLEMS, both, "2:6"),
        part("c", PROBLEMS, "sf-de", 3),
    ]
    whole, joined = sw.sweep(PROBLEMS, both, 6, evaluations=300), sw.load([*folders, folders[0]])
    assert everything(joined) == everything(whole)
    assert str(joined.report()) == str(whole.report())
    one = sw.sweep(PROBLEMS[0], "sf-de", 6, evaluations=300)
    assert everything(joined.select("spring", "*de")) == everything(one)
    assert joined.to_pandas()["f"].tolist() == whole.runs["f"].to_pylist()
    text = cli("report", *folders, "--problem", "spring/*", "--format", "html").stdout
    assert "spring/continuous" in text and "truss" not in text
    with pytest.raises(sw.InputError, match="The study has: sf-pso, sf-de"):
        joined.select(algorithms="other")


def test_folders_that_disagree_are_refused(tmp_path):
    data = tmp_path / "shift.txt"

    def shifted(x):
        return (x[0] - float(pathlib.Path(data).read_text())) ** 2

    def study(name, algorithm="sf-pso", upper=1, shift="0", evaluations=60):
        data.write_text(shift)
        problem = sw.problem([(0, upper)], compile=False)(shifted)
        algorithms = {"name": algorithm, "label": "mine"}
        sw.sweep(problem, algorithms, 2, evaluations=evaluations, out=tmp_path / name)
        return tmp_path / name

    first = study("first")
    for message, change in {
        "the algorithm was sf-pso, and is now sf-de": {"algorithm": "sf-de"},
        "upper bound": {"upper": 2},
        "the budget was 60": {"evaluations": 70},
        "seed 0: its cost and violation were": {"shift": "0.5"},
    }.items():
        with pytest.raises(sw.InputError, match=message):
            sw.load([first, study(next(iter(change)), **change)])
