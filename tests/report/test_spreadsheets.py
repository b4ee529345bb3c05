"""Tables on their way in from a spreadsheet, and on their way out to one."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import swarmsweep as sw
from swarmsweep.render.text_table import TextTable

TRUSS = "three-bar-truss/v1"


def words(shown):
    return " ".join(str(shown).split())


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


@pytest.fixture(scope="module")
def ours():
    return sw.sweep(TRUSS, "sf-pso", 20, evaluations=200)


def their_row(report):
    table = report.tables["summary"]
    (row,) = (row for row in table.rows if row[1] == "theirs")
    return dict(zip(table.header, row, strict=True))


@pytest.mark.parametrize("form", ["frame", "csv", "xlsx", "with violations", "with seeds"])
def test_blank_cells_that_pad_a_column_are_no_runs(ours, form, tmp_path):
    mine = np.array(ours.runs["f"])
    costs = np.linspace(264, np.quantile(mine, 0.2), 10).round(6)
    padded = pd.DataFrame({"theirs": costs}).reindex(range(20))
    table = padded.melt(var_name="algorithm", value_name="f")
    table.insert(0, "problem", TRUSS)
    if form == "with violations":
        table["violation"] = 0
    if form == "with seeds":
        table["seed"] = [*range(10), *[None] * 10]
    if form in ("csv", "xlsx"):
        path = tmp_path / f"theirs.{form}"
        (table.to_csv if form == "csv" else table.to_excel)(path, index=False)
        table = path
    report = ours.report(table)
    assert (their_row(report)["runs"], their_row(report)["feasible"]) == ("10", "100%")
    assert "are no runs, and are left out: 10 of theirs" in words(report)
    test = stats.mannwhitneyu(mine, costs, method="exact")
    *_, effect, p, better = report.tables["pairs"].rows[0]
    assert (effect, better) == (f"{test.statistic / 200:.2f} (large)", "theirs")
    assert p == f"{test.pvalue:.2g}"


@pytest.mark.parametrize("cells", [",3,", ",,no", "NA,,", "nan,0,"])
def test_a_run_with_no_cost_that_is_not_just_blank_is_infeasible(ours, cells, tmp_path):
    lines = [f"{TRUSS},theirs,{rest}" for rest in ("264,0,yes", cells)]
    (tmp_path / "t.csv").write_text("\n".join(["problem,algorithm,f,violation,feasible", *lines]))
    report = ours.report(tmp_path / "t.csv")
    assert (their_row(report)["runs"], their_row(report)["feasible"]) == ("2", "50.0%")
    assert "count as infeasible: 1 of theirs" in words(report)


def test_a_table_of_nothing_but_blanks_is_refused(ours):
    with pytest.raises(sw.InputError, match="each f is blank"):
        ours.report(pd.DataFrame({"problem": TRUSS, "algorithm": "theirs", "f": [None, None]}))


@sw.optimiser(compile=False)
def odd(run, rng, mode="=3+3", x1=7):
    while run.running:
        run.evaluate(rng.uniform(run.lower, run.upper))


def test_no_csv_has_a_formula_or_two_columns_of_one_name(ours, tmp_path):
    algorithms = [{"name": "sf-pso", "label": label} for label in ("=1+1", "problem", "@a")]
    results = sw.sweep(TRUSS, [*algorithms, odd], 3, evaluations=100, jobs=1)
    results.export(tmp_path / "export")
    texts = {path.name: path.read_text() for path in tmp_path.glob("export/*.csv")}
    texts |= {name: table.csv() for name, table in results.report(focus="=1+1").tables.items()}
    for name, text in texts.items():
        header, *rows = rows_of(text)
        assert len(set(header)) == len(header), name
        assert not [c for row in (header, *rows) for c in row if c.startswith(("=", "@"))], name
    assert rows_of(texts["focus"])[0][1] == "'=1+1"
    last = list(csv.DictReader(io.StringIO(texts["runs.csv"])))[-1]
    assert (last["mode"], last["x1 (parameter)"]) == ("'=3+3", "7")
    assert float(last["x1"]) == results.runs["x"].to_pylist()[-1][0]
    again = ours.report(tmp_path / "export/runs.csv").tables["summary"]
    assert {"=1+1", "@a"} < {row[1] for row in again.rows}


def test_a_column_of_numbers_keeps_its_numbers_and_guards_its_text():
    numbers, texts = ["-1.5e-07", "-1,200", "+3", "-inf", "-"], ["=3+3", "-1+1", "-2*", "@A1"]
    table = TextTable("", ["name", "value"], [["a", entry] for entry in (*numbers, *texts)])
    assert [row[1] for row in rows_of(table.csv())[1:]] == [*numbers, *(f"'{t}" for t in texts)]
