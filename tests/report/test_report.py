import csv
import html
import re
import shutil
import subprocess

import numpy as np
import pytest
from helpers import cli, snapshot

import swarmsweep as sw
from swarmsweep.stats.cells import read_cells
from swarmsweep.stats.convergence import convergence

BEAM = "welded-beam/v2"
HOSTILE = r"=_<b>$\frac{$ & 50% #1 |[ε]é沼 ../x"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    out = tmp_path_factory.mktemp("study")
    algorithms = ["vch-pso", {"name": "sf-de", "label": HOSTILE}]
    sw.sweep([BEAM, "cec2006/g20"], algorithms, 24, evaluations=9000, out=out)
    return out, cli("report", out).stdout


def test_it_leads_with_the_answer_and_the_page_needs_nothing_else(study):
    out, printed = study
    assert printed.startswith(f"{HOSTILE} wins on")
    page = (out / "report/report.html").read_text(encoding="utf-8")
    assert page.index(html.escape(f"{HOSTILE} wins on")) < page.index("<table")
    assert "<b>" not in page
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page)
    )
    assert page.count("<img") == 12
    assert sw.get_problem(BEAM).fingerprint in page
    assert "none feasible" in printed


def test_tables_and_figures_come_in_every_format(study):
    folder = study[0] / "report"
    for ending, mark in (("pdf", b"%PDF"), ("png", b"\x89PNG"), ("svg", b"<?xml")):
        assert [
            path.read_bytes().startswith(mark) for path in folder.glob(f"figures/*.{ending}")
        ] == [True] * 12
    with (folder / "tables/summary.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    summary = sw.load(study[0]).summary().to_pylist()
    assert rows[0]["algorithm"] == f"'{HOSTILE}"
    assert float(rows[1]["mean"]) == pytest.approx(summary[0]["mean"], rel=1e-9)
    lines = [
        line
        for line in (folder / "tables/summary.md").read_text(encoding="utf-8").splitlines()
        if line.startswith("|")
    ]
    assert {len(re.findall(r"(?<!\\)\|", line)) for line in lines} == {14}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(study, tmp_path):
    command = [
        "pdflatex",
        "-halt-on-error",
        "-interaction=nonstopmode",
        study[0] / "report/tables.tex",
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout


def test_the_rerun_file_reruns_it(study, tmp_path):
    cli("run", study[0] / "report/rerun.toml", "--out", tmp_path)
    assert sw.load(tmp_path).runs == sw.load(study[0]).runs


def test_a_report_replaces_only_its_own_files(tmp_path):
    report = sw.sweep(BEAM, "sf-pso", 2, generations=2, trace=0).report()
    report.save(tmp_path / "r", ["csv"])
    (tmp_path / "r/notes.txt").write_text("mine")
    report.save(tmp_path / "r", "html")
    assert set(snapshot(tmp_path / "r")) == {
        ".swarmsweep-files",
        "notes.txt",
        "report.html",
        "rerun.toml",
    }
    with pytest.raises(sw.InputError, match="other files"):
        report.save(tmp_path)


def test_convergence_is_the_quartiles_of_the_traces():
    results = sw.sweep("spring/continuous", ["vch-pso", "sf-de"], 300, generations=450, trace=1)
    traces = results.traces.to_table().to_pandas()
    for (_, label), curve in convergence(results._store, read_cells(results._store)).items():
        mine = traces[traces.algorithm == label]
        assert curve.evaluations[-1] == mine.evaluations.max()
        for j in range(0, len(curve.evaluations), 7):
            last = mine[
                mine.evaluations == mine.evaluations[mine.evaluations <= curve.evaluations[j]].max()
            ]
            places = [74, 149, 224]
            assert list(curve.cost[:, j]) == list(
                np.sort(np.where(last.violated, np.inf, last.f))[places]
            )
            assert list(curve.violation[:, j]) == list(np.sort(last.violation)[places])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "algorithms", "options", "words"),
    [
        (BEAM, ["sf-pso", {"name": "sf-pso", "label": "twin"}], {}, "give the same results"),
        (BEAM, ["sf-pso", "sf-de"], {"seeds": 1}, "so few runs"),
        (BEAM, ["sf-pso"], {"seeds": 1, "evaluations": 1}, "in 1 run"),
        ("cec2006/g05", ["sf-pso", "sf-de", "sf-ga"], {}, "found no feasible point"),
        (
            "welded-beam/v[12]",
            ["sf-pso", "sf-de"],
            {"evaluations": None, "generations": 3},
            "Unequal budgets on welded-beam/v1 and",
        ),
        ("spring/*", ["sf-pso", "vch-pso", "static-pso"], {"evaluations": 20}, "never pooled"),
        (
            sw.problem([(0, 1)], maximise=True)(lambda x: x[0]),
            ["sf-pso", "sf-de"],
            {},
            "median value",
        ),
        (sw.problem([(0, 1)], best_f=0)(lambda x: np.inf), ["sf-pso", "sf-de"], {}, "same results"),
        (BEAM, "sf-pso", {"params": {"c1": list(range(30))}}, "the best 20 are tested"),
    ],
)
def test_odd_studies_make_sense(problem, algorithms, options, words):
    report = sw.sweep(problem, algorithms, **{"seeds": 8, "evaluations": 300, **options}).report()
    text = " ".join([str(report), *(text_table.text() for text_table in report.tables.values())])
    assert words in " ".join(text.split())
    assert not re.search(r"\bnan\b", text, re.I)
    assert report._repr_html_().count("&lt;img") == len(report.figures) > 1


def test_notebooks_get_tables_and_pictures(study):
    results = sw.load(study[0])
    assert html.escape(HOSTILE) in results._repr_html_()
    assert results.report().figures[f"error-{BEAM}"]._repr_png_().startswith(b"\x89PNG")


def test_another_tools_results_join_in(study, tmp_path):
    rows = [
        f"Welded-Beam/V2;theirs;{f};{v};{i}"
        for i, (f, v) in enumerate([("1,7249", 0), ("1,5", 0), ("0,1", 3), ("NA", "")])
    ]
    (tmp_path / "t.csv").write_text(
        "\n".join(["Problem;Algorithm;F;Violation;Seed", *rows, "welded-beam/v1;theirs;2,4;0;0"])
    )
    report = sw.load(study[0]).report(tmp_path / "t.csv")
    (row,) = (row for row in report.tables["summary"].rows if row[1] == "theirs")
    assert (row[2], row[3], row[6], row[8], row[-1]) == ("4", "1.5*", "1.7249*", "50.0%", "unknown")
    text = " ".join(str(report).split())
    assert all(
        each in text
        for each in ("1 run better than", "lacks them: welded-beam/v1", "budgets unknown")
    )
    for line, message in (
        ("welded-beam,a,2,0,0", "Name the version"),
        (f"{BEAM},a,2,,0", "'violation'"),
        (f"{BEAM},a,2,0,1", "repeated"),
    ):
        (tmp_path / "t.csv").write_text(
            f"problem,algorithm,f,violation,seed\n{BEAM},a,2,0,1\n{line}"
        )
        assert message in cli("report", study[0], "--include", tmp_path / "t.csv", status=2).stderr


def test_the_cec_protocol_records_exact_checkpoints(tmp_path):
    flags = ("--problem", "cec2006/g05", "--algorithm", "sf-de", "--seeds", 5, "--out", tmp_path)
    assert "success performance" in cli("run", "--protocol", "cec2006", *flags).stdout
    results = sw.load(tmp_path)
    runs, problem = results.runs.to_pylist(), sw.get_problem("cec2006/g05")
    assert [each["evaluations"] for each in runs[0]["checkpoints"]] == [5000, 50_000, 500_000]
    early = [
        problem.evaluate(sw.solve(problem, "sf-de", seed=s, evaluations=5000).x) for s in range(5)
    ]
    assert [run["checkpoints"][0]["f"] for run in runs] == [each.f for each in early]
    amounts = [[*np.maximum(e.g, 0), *(abs(h) * (abs(h) > 1e-4) for h in e.h)] for e in early]
    median = sorted(range(5), key=lambda i: (np.mean(amounts[i]), early[i].f))[2]
    assert not early[median].feasible
    tables = results.report().tables
    c = ", ".join(str(sum(a > level for a in amounts[median])) for level in (1, 0.01, 1e-4))
    row = tables["cec2006-errors"].rows[0]
    error = f"{early[median].f - problem.best_f:.4e} ({early[median].violated})"
    assert (row[4], row[6], row[7]) == (error, c, f"{np.mean(amounts[median]):.4g}")
    spent = [run["evaluations_to_success"] for run in runs if run["evaluations_to_success"]]
    assert tables["cec2006-success"].rows[0][-1] == f"{np.mean(spent) * 5 / len(spent):,.0f}"
    assert (
        "Drop generations"
        in cli("run", "--protocol", "cec2006", *flags, "--generations", 9, status=2).stderr
    )


def test_csv_export_keeps_every_bit(study, tmp_path):
    cli("export", study[0], "--out", tmp_path)
    results = sw.load(study[0])
    with (tmp_path / "runs.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row, run in zip(rows, results.runs.to_pylist(), strict=True):
        assert [float(row[n]) for n in ("f", *(f"x{i}" for i in range(1, 25))) if row[n]] == [
            run["f"],
            *run["x"],
        ]
    assert rows[-1]["algorithm"] == f"'{HOSTILE}"
    assert (tmp_path / "traces.csv").read_bytes().count(b"\n") == results.traces.count_rows() + 1


def test_iohinspector_loads_the_ioh_export(study, tmp_path):
    import iohinspector

    cli("export", study[0], "--format", "ioh", "--out", tmp_path)
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path))
    assert (len(manager.overview), set(manager.overview["algorithm_name"])) == (
        96,
        {"vch-pso", HOSTILE},
    )
    data = manager.load(monotonic=False, include_meta_data=True).to_pandas()
    results = sw.load(study[0])
    finals = data.groupby(["function_name", "algorithm_name", "run_id"]).raw_y.min()
    for run in results.runs.to_pylist():
        stand_in = data[data.function_name == run["problem"]].raw_y.max()
        final = finals[run["problem"], run["algorithm"], run["seed"] + 1]
        assert final == run["f"] < stand_in if run["feasible"] else final == stand_in
    trace = (
        results.traces.to_table()
        .to_pandas()
        .query(f"problem == '{BEAM}' and algorithm == 'vch-pso' and seed == 3 and violated == 0")
    )
    mine = data.query(f"function_name == '{BEAM}' and algorithm_name == 'vch-pso' and run_id == 4")
    assert set(trace.drop_duplicates("f").evaluations) | {1, 9000} == set(mine.evaluations)
