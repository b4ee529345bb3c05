import dataclasses

import numpy as np
import pytest
from helpers import cli

import swarmsweep as sw
from swarmsweep.problems.cec2020.score import entrants, scores
from swarmsweep.render.algorithm_text import overview
from swarmsweep.report.comparison import protocol_section
from swarmsweep.stats.cells import read_cells

PROBLEMS = ["cec2020/rc01", "cec2020/rc16", "cec2020/rc31"]
# The final ranking, from the organisers' slides.
PUBLISHED = {"SASS": 0.0802, "COLSHADE": 0.1161, "sCMAgES": 0.1742, "EnMODE": 0.1986}
PUBLISHED |= {"BP-εMAg-ES": 0.2347, "VMCH": 0.2836, "DEQL": 0.5660, "FCHA": 0.8755}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    out = tmp_path_factory.mktemp("protocol")
    return sw.sweep(PROBLEMS, ["sf-de", "sf-pso"], protocol="cec2020", out=out), out


def test_the_published_scores_are_reproduced():
    found = scores(entrants(), sw.list_problems("cec2020"))
    assert {name: round(parts["score"], 4) for name, parts in found.items()} == PUBLISHED
    assert round(scores(entrants(), sw.list_problems("cec2020"), 6)["SASS"]["score"], 4) == 0.0567


def test_a_result_that_is_no_number_scores_as_the_worst_and_spoils_no_other():
    pairs = {"a": (1.0, 0.0), "b": (2.0, 0.0), "c": (0.0, 2.0), "d": (np.nan, np.inf)}
    field = {
        name: {PROBLEMS[0]: dict.fromkeys(("best", "mean", "median"), pair)}
        for name, pair in pairs.items()
    }
    found = [parts["score"] for parts in scores(field, PROBLEMS[:1]).values()]
    assert found == pytest.approx([0, 1 / 3, 1, 1])


def test_budgets_follow_the_dimension_and_each_tenth_is_recorded(results):
    runs = results[0].runs.to_pylist()
    assert [run["evaluations"] for run in runs[::50]] == [100_000, 200_000, 100_000]
    for run in runs[::25]:
        moments = [state["evaluations"] for state in run["checkpoints"]]
        assert moments == [run["evaluations"] // 10 * k for k in range(1, 11)]
    shorter = sw.solve(PROBLEMS[1], "sf-de", evaluations=60_000)
    assert runs[50]["checkpoints"][2]["f"] == shorter.f


def test_the_official_table_and_files(results, tmp_path):
    runs = results[0].runs.to_pylist()[25:50]
    sizes = np.array([abs(sw.get_problem(PROBLEMS[0]).evaluate(run["x"]).h) for run in runs])
    violations, costs = (sizes * (sizes > 1e-4)).mean(axis=1), np.array([run["f"] for run in runs])
    middle = np.lexsort((costs, violations))[12]
    assert violations[middle] > 0
    report = results[0].report()
    *names, feasible, counts = report.tables["cec2020-outcomes"].rows[1]
    expected = [costs[middle], violations[middle], costs.mean(), violations.mean()]
    assert list(map(float, names[4:8])) == pytest.approx(expected, rel=5e-3)
    bins = np.histogram(sizes[middle], [1e-4, 0.01, 1, np.inf])[0][::-1]
    assert counts == ", ".join(map(str, bins))
    assert float(feasible[:-1]) == 100 * np.mean(violations == 0)
    report.save(tmp_path, ["csv"])
    assert np.loadtxt(tmp_path / "cec2020/sf-pso_RC01_F.txt").shape == (10, 25)
    assert np.loadtxt(tmp_path / "cec2020/sf-pso_RC01_CV.txt")[-1] == pytest.approx(violations)


def test_the_report_places_the_algorithms_and_warns(results):
    table = results[0].report().tables["cec2020-score"]
    assert len(table.rows) == 10 and {"sf-de", "SASS (entrant)"} < {row[1] for row in table.rows}
    assert "3 problems of the 57" in table.notes[0] and "sensitive to rounding" in table.latex()


def test_both_protocols_report_t1_and_t2(results):
    older = sw.sweep("cec2006/g06", "sf-de", 3, protocol="cec2006").report()
    for table in (
        results[0].report().tables["cec2020-complexity"],
        older.tables["cec2006-complexity"],
    ):
        bare, whole, ratio = map(float, table.rows[0][2:])
        assert bare > 0 and ratio == pytest.approx(whole / bare - 1, rel=0.02, abs=0.02)


def test_it_resumes_and_refuses_another_budget(results):
    flags = ("run", "--problem", PROBLEMS[0], "--algorithm", "sf-de", "--out", results[1])
    assert "Among the entrants" in cli(*flags, "--protocol", "CEC2020").stdout
    assert "the budget was that of cec2020" in cli(*flags, status=2).stderr
    assert (
        "Drop evaluations"
        in cli(*flags, "--protocol", "cec2020", "--evaluations", 9, status=2).stderr
    )


def test_hybrid_is_never_ranked_on_this_suite_without_saying_that_it_was_tuned_there():
    """The runs are another method's under its name, since hybrid takes a minute to compile."""
    results = sw.sweep("cec2020/rc08", "sf-de", 2, protocol="cec2020")
    store, words = results._store, "tuned on the problems of CEC 2020 and did not compete"
    assert words not in " ".join(str(results.report()).split())
    store.manifest.algorithms[0] = dataclasses.replace(store.manifest.algorithms[0], name="hybrid")
    score = protocol_section(store, read_cells(store)).items[0].text_table
    tables = results.report(focus="sf-de").tables
    for shown in (
        results,
        score,
        *(tables[name] for name in ("cec2020-score", "summary", "focus")),
    ):
        assert words in " ".join(str(shown).split())


def test_hybrid_is_not_listed_as_a_published_method():
    blocks = {block.split()[0]: block for block in overview().split("\n\n")}
    assert "colshade" in blocks["published"] and "hybrid" not in blocks["published"]
    assert "hybrid" in blocks["unpublished"]
