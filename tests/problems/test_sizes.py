"""Choosing problems: sizes, names of functions, and a user's own suite."""

import re

import pytest
from helpers import cli, python

import swarmsweep as sw
from swarmsweep.problems.catalogue import family_of
from swarmsweep.problems.sizes import ids_at, read_dimensions
from swarmsweep.sweep.study import build_study


def chosen(problems, dimensions=None):
    return [p.id for p in build_study(problems, "sf-pso", dimensions=dimensions).problems]


@pytest.mark.parametrize(
    ("entry", "dimensions", "count", "sizes"),
    [
        ("cec2017", None, 29, {30}),
        (" CEC2017 ", "30, 10", 58, {10, 30}),
        ("cec2017/*", None, 29, {30}),
        ("cec2017/f0[1-5]", None, 4, {30}),
        ("cec2017/f1?", [10, 50], 20, {10, 50}),
        ("cec2017/f1?-*", None, 40, {10, 30, 50, 100}),
        ("cec2017/f1?-*", 50, 10, {50}),
        ("cec2017/*-d100", [10], 29, {100}),
        ("cec2017/f05", [10, 50], 2, {10, 50}),
        ("cec2017/f02", None, 1, {30}),
        ("cec2014", range(10, 31, 20), 60, {10, 30}),
        ("cec2022", None, 12, {20}),
        ("cec2020-bound", [5, 10], 18, {5, 10}),
        ("classic", None, 23, {2, 3, 4, 6, 30}),
        ("classic", [10, 500], 36, {2, 3, 4, 6, 10, 500}),
        ("classic/*-d77", None, 13, {77}),
        ("classic/f16", [10, 30], 1, {2}),
    ],
)
def test_sizes(entry, dimensions, count, sizes):
    ids = ids_at(entry, read_dimensions(dimensions))
    assert (len(set(ids)), len(ids)) == (count, count)
    assert {len(sw.get_problem(id).names) for id in ids} == sizes


@pytest.mark.parametrize("pattern", ["*", "c*", "cec20*", "cec2020*", "*/*0*", "cec2020"])
def test_patterns_of_earlier_releases_reach_no_new_suite(pattern):
    assert not any(re.search(r"-d\d+$", id) for id in sw.list_problems(pattern))


@pytest.mark.parametrize(
    ("problems", "dimensions", "message"),
    [
        ("cec2022", [10, 30], "cec2022 has 10 or 20 variables, and not 30"),
        ("classic", 1, "any size from 2 to 1,000"),
        ("cec2017", "ten", "dimensions"),
        ("cec2017", [], "No dimensions"),
        ("paper", 30, "No problem has the dimensions"),
        ("cec2017/f05-d20", None, "cec2017/f05-d10, cec2017/f05-d30"),
        ("cec2017/F5_D30", None, "Did you mean 'cec2017/f05-d30'"),
        ("cec2020-bound/f06", 5, "cec2020-bound/f06-d10"),
        ("classic/f16-d30", None, "Name one: classic/f16-d2."),
        ("rastrigin", None, "its id: classic/f09-d30, cec2014/f08-d30"),
        ("Griewank's function", None, "classic/f11-d30"),
        ("shekel", None, "classic/f21-d4"),
    ],
)
def test_a_wrong_choice_leads_to_a_right_one(problems, dimensions, message):
    with pytest.raises(sw.InputError, match=message):
        chosen(problems, dimensions)


def test_dimensions_may_come_from_a_generator():
    assert chosen("classic/f01", (size for size in (2, 3))) == ["classic/f01-d2", "classic/f01-d3"]


def test_sizes_of_a_function_are_one_family():
    assert (
        family_of("cec2017/f05-d10") == family_of("cec2017/f05-d50") != family_of("cec2017/f06-d10")
    )


def test_the_command_says_which_size_it_takes(tmp_path):
    flags = ("run", "--problem", "classic/f01", "--algorithm", "sf-pso", "--evaluations", "5D")
    assert "classic is taken at 30 variables" in cli(*flags, "--out", tmp_path).stderr
    assert "is taken at" not in cli(*flags, "--dimensions", "2,7", "--out", tmp_path).stderr
    assert set(sw.load(tmp_path).runs["evaluations"].to_pylist()) == {10, 35, 150}
    assert "classic/f09-d30" in cli("problems", "Rastrigin").stdout


def test_a_problem_is_described_with_or_without_its_data(tmp_path):
    with_data = " ".join(cli("problems", "cec2022/f10-d10").stdout.split())
    env = {"SWARMSWEEP_DATA": str(tmp_path)}
    without = " ".join(cli("problems", "cec2022/f10-d10", env=env).stdout.split())
    for text in (with_data, without):
        assert "2400 + composition of unrotated Schwefel (σ 20" in text and "def hgbat" in text
    assert "fingerprint" in with_data and "swarmsweep data cec2022" in without


def test_importing_builds_no_problem():
    script = "import swarmsweep.problems.catalogue as c; print(c._problem.cache_info().currsize)"
    assert python("-c", script) == "0\n"


OWN_SUITE = """
import swarmsweep as sw

def make(k, name):
    return sw.problem([(0, 1)], name=name, compile=False)(lambda x: x[0] + k)

first = make(0, "alone")
BEAMS = [make(k, f"beam/v{k}") for k in (1, 2)]
MIXED = {"mine": first, "theirs": "classic/f01"}
SIZES = [1, 2]
"""


def test_a_users_own_suite(tmp_path):
    (file := tmp_path / "mine.py").write_text(OWN_SUITE)
    assert chosen(f"{file}:*") == ["alone", "beam/v1", "beam/v2"]
    assert chosen(f"{file}:BEAMS") == chosen(f"{file}:beam/*") == ["beam/v1", "beam/v2"]
    assert chosen([f"{file}:MIXED", f"{file}:BEAMS"], 3)[:2] == ["alone", "classic/f01-d3"]
    assert "beam/v2" in cli("problems", f"{file}:*").stdout
    flags = ("--problem", "mine.py:*", "--algorithm", "sf-pso", "--evaluations", 9, "--jobs", 2)
    cli("run", *flags, "--out", "out", cwd=tmp_path)
    assert sw.load(tmp_path / "out").replay("beam/v2", "sf-pso", 3)
    for name, message in (("SIZES", "must hold problems"), ("z*", "It has alone, beam/v1")):
        with pytest.raises(sw.InputError, match=message):
            chosen(f"{file}:{name}")
    file.write_text(OWN_SUITE.replace("beam/v{k}", "beam"))
    with pytest.raises(sw.InputError, match="Two problems are named beam"):
        chosen(f"{file}:*")
