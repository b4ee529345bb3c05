import re

import pytest
from helpers import ROOT, cli, python, snapshot

import swarmsweep as sw
from swarmsweep.sweep.study_file import read_study_file

STUDY = """\
# Größe
problems = ["spring/continuous"]
seeds = [4, 2]
generations = 6

[params]
c1 = [1, 2]
c2 = 1.25

[[algorithms]]
name = "sf-pso"

[[algorithms]]
name = "sf-pso"
label = "Größe =1"
params = { c1 = 0.5, boundary = "stop" }
"""


def run(tmp_path, data):
    (tmp_path / "study.toml").write_bytes(data)
    return sw.sweep(**{**read_study_file(tmp_path / "study.toml"), "out": None}).runs


def test_labels_and_grids(tmp_path):
    rows = run(tmp_path, STUDY.encode()).to_pylist()
    assert [(r["algorithm"], r["c1"], r["c2"], r["boundary"], r["seed"]) for r in rows] == [
        (label, c1, 1.25, boundary, seed)
        for label, c1, boundary in [
            ("sf-pso", 1, "reverse"),
            ("sf-pso", 2, "reverse"),
            ("Größe =1", 0.5, "stop"),
        ]
        for seed in (2, 4)
    ]
    params = {"c1": 0.5, "c2": 1.25, "boundary": "stop"}
    assert (
        rows[-1]["f"]
        == sw.solve("spring/continuous", "sf-pso", seed=4, generations=6, params=params).f
    )


@pytest.mark.filterwarnings("ignore:.*code page")
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_files_saved_on_windows(tmp_path, encoding, newline):
    assert run(tmp_path, STUDY.replace("\n", newline).encode(encoding)) == run(
        tmp_path, STUDY.encode()
    )


def test_names_in_another_case(tmp_path):
    shouted = STUDY.upper().replace("GRÖSSE", "Größe")
    assert run(tmp_path, shouted.encode()) == run(tmp_path, STUDY.encode())


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("seeds", "seed"), "Did you mean 'seeds'"),
        (("label", "lable"), "Did you mean 'label'"),
        (("c2 =", "dampng ="), "Did you mean 'damping'"),
        (("seeds = [4, 2]", "seeds = 1\nSEEDS = 2"), "twice"),
        (('label = "Größe =1"', ""), "own label"),
        (("generations = 6", "generations = 1e99"), "limit"),
        (("seeds = [4, 2]", "seeds = 99_000_000_000"), "limit"),
        (("c2 = 1.25", "c2 = 1,25"), "(?s)line 8.*decimal point"),
        (('"stop"', "stop"), "in quotes"),
        (('"spring/continuous"', r'"C:\Users\me.py:f"'), "forward slashes"),
        (("generations = 6", "generations = 2020-01-01"), "whole number"),
    ],
)
def test_mistakes_are_named(tmp_path, edit, message):
    with pytest.raises(sw.InputError, match=message):
        run(tmp_path, STUDY.replace(*edit).encode())


def test_results_go_beside_the_file_and_flags_override_it(tmp_path):
    (tmp_path / "s.toml").write_text(STUDY, encoding="utf-8")
    cli("run", tmp_path / "s.toml", "--evaluations", 77, "--set", "C2=3")
    runs = sw.load(tmp_path / "s-results").runs.to_pylist()
    assert {(run["evaluations"], run["c2"]) for run in runs} == {(77, 3)}
    assert len(runs) == 6


@pytest.mark.slow
@pytest.mark.parametrize(
    "example", sorted((ROOT / "examples").glob("*.toml")), ids=lambda p: p.name
)
def test_the_example_studies_run(example, tmp_path):
    command = {
        "sensitivity.toml": ["sensitivity", "--points", 8, "--most-seeds", 8],
        "tune.toml": ["tune", "--runs", 300, "--evaluations", 500],
    }.get(example.name, ["run"])
    assert "Incomplete" not in cli(*command, example, "--out", tmp_path).stdout
    assert len(sw.load(tmp_path).runs) > 100


@pytest.mark.slow
@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_the_example_scripts_run(example, tmp_path):
    assert "100%" in python(example, cwd=tmp_path)


@pytest.mark.slow
def test_a_dry_run_counts_exactly_guesses_the_disk_and_writes_nothing(tmp_path):
    flags = ("run", "--problem", "welded-beam/v2", "--algorithm", "sf-pso", "--out", tmp_path / "o")
    flags += ("--set", "particles=20,50", "--generations", 300)
    text = cli(*flags, "--seeds", 500, "--dry-run").stdout
    assert re.search(rf"runs +1,000\nevaluations +{500 * 70 * 301:,}\ntime +about [\d.]+ s", text)
    assert not (tmp_path / "o").exists()
    cli(*flags, "--seeds", 500)
    stored = snapshot(tmp_path)
    amount, unit = re.search(r"disk +about ([\d.,]+) (\w+)", text).groups()
    guess = float(amount.replace(",", "")) * {"kB": 1e3, "MB": 1e6}[unit]
    assert 0.5 < guess / sum(map(len, stored.values())) < 2
    assert "1,200, of which 1,000 are stored" in cli(*flags, "--seeds", 600, "--dry-run").stdout
    assert snapshot(tmp_path) == stored
