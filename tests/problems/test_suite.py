"""Suites build only what is asked for, and the two that CONTRIBUTING.md describes can be added."""

import importlib
import json
import math
import re
import shutil

import pytest
from helpers import ROOT, python

import swarmsweep as sw
from swarmsweep.problems.catalogue import CATALOGUE, FOLDERS, family_of
from swarmsweep.tuning.held_out import choose_held_out

LOADED = """
import sys
import swarmsweep as sw

def formulas():
    return [name for name, module in sys.modules.items()
            if name.startswith("swarmsweep.problems.") and hasattr(module, "VERSIONS")]

sw.list_problems(), sw.list_problems("cec2020"), sw.list_problems("spring/*")
print(formulas())
sw.get_problem("spring/integer")
print(formulas())
"""
EXTENDED = """
import json
import swarmsweep as sw
from swarmsweep.tuning.held_out import choose_held_out

def refusal(id):
    try:
        sw.get_problem(id)
    except sw.InputError as error:
        return str(error)

fence = sw.get_problem("fence/v1")
sizes = ["bowls/p2-d2", "bowls/p2-d3", "bowls/p4-d2"]
sw.sweep(sizes, ["sf-pso", "vch-pso"], protocol="bowls", jobs=1, out="study")
results = sw.load("study")
report = results.report()
print(json.dumps({
    "fence": [fence.evaluate(fence.best_x).f, fence.evaluate(fence.best_x).feasible],
    "listed": sw.list_problems("bowls"),
    "star": sw.list_problems(),
    "value": sw.get_problem("bowls/p4-d3").evaluate([0, 3, -2]).f,
    "refusals": [refusal("bowls/p3-d10"), refusal("bowls/p2-d0")],
    "own": sw.problem([(0, 1)], name="bowls/p2-d10")(lambda x: x[0]).id,
    "runs": results.select("bowls").runs.select(["problem", "checkpoints"]).to_pylist(),
    "tables": list(report.tables),
    "text": " ".join(str(report).split()),
    "held_out": choose_held_out(["fence/v1", "cec2006/g01", *sizes[:2], "a", "b"]),
}))
"""


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """What a copy of the package does, once the page's steps have been followed in it."""
    folder = tmp_path_factory.mktemp("extended")
    package = folder / "swarmsweep"
    for source, target in (("engine", ""), ("kernels", "kernels"), ("problems", "problems")):
        shutil.copytree(ROOT / source, package / target)
    page = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    for file, text in re.findall(r"^```python (problems/\S+)\n(.*?)^```", page, re.S | re.M):
        (package / file).parent.mkdir(exist_ok=True)
        (package / file).write_text(text, encoding="utf-8")
    for file, opening, entry in (
        ("engineering/__init__.py", "_VERSIONS = {", '"fence": "v1",'),
        ("catalogue.py", "FOLDERS = (", '"bowls",'),
    ):
        path = package / "problems" / file
        path.write_text(path.read_text().replace(opening, opening + entry))
    return json.loads(python("-c", EXTENDED, cwd=folder))


def test_the_contributed_problem_joins_the_catalogue(extended):
    assert extended["fence"] == [pytest.approx(2 * math.sqrt(2 * 100)), True]
    assert set(extended["star"]) == {"fence/v1", *sw.list_problems()}


def test_the_contributed_suite_builds_any_size_and_reserves_no_id(extended):
    assert extended["listed"] == ["bowls/p2-d10", "bowls/p4-d10"]
    assert extended["value"] == 1 + 16 + 81
    assert all(refusal.startswith("Unknown problem") for refusal in extended["refusals"])
    assert extended["own"] == "bowls/p2-d10"


def test_the_contributed_protocol_has_its_own_runs_budgets_and_tables(extended):
    assert len(extended["runs"]) == 3 * 2 * 5
    for run in extended["runs"]:
        size = int(run["problem"][-1])
        assert [state["evaluations"] for state in run["checkpoints"]] == [100 * size, 200 * size]
    assert "bowls-complexity" in extended["tables"]
    assert not any(name.startswith("cec") for name in extended["tables"])


def test_sizes_of_one_function_count_once_in_a_report_and_in_a_tuning(extended):
    assert "Across the 2 distinct problems" in extended["text"]
    assert extended["held_out"] == ["bowls/p2-d2", "bowls/p2-d3"]


def test_listing_builds_nothing_and_a_problem_loads_only_its_own_file():
    assert python("-c", LOADED).splitlines() == ["[]", "['swarmsweep.problems.engineering.spring']"]


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_suite_lists_every_problem_that_its_files_define(folder):
    package = f"swarmsweep.problems.{folder}"
    files = (ROOT / "problems" / folder).glob("[!_]*.py")
    modules = [importlib.import_module(f"{package}.{file.stem}") for file in files]
    defined = {each.id for module in modules for each in getattr(module, "VERSIONS", ())}
    ids = importlib.import_module(package).SUITE.ids
    assert defined <= set(ids)
    assert [CATALOGUE[id].id for id in ids] == list(ids)


def test_a_competitions_copy_of_a_problem_is_held_out_with_its_family():
    ids = ["cec2006/g01", "cec2006/g02", "cec2020/rc17", "spring/integer", "mine/a", "mine/b"]
    assert list(map(family_of, ids)) == [*ids[:2], "spring", "spring", *ids[4:]]
    assert choose_held_out(ids) == ["cec2020/rc17", "spring/integer"]
    assert choose_held_out([*ids[:2], *ids[4:], *ids[2:4]]) == ["mine/a", "mine/b"]
