"""The protocols of CEC 2014, 2017 and 2022, and errors that no added constant can change."""

import dataclasses
import itertools

import numpy as np
import pytest
from helpers import cli

import swarmsweep as sw
from swarmsweep.problems.bound import scores
from swarmsweep.results import store_of
from swarmsweep.stats.cells import read_cells
from swarmsweep.stats.compare import compare, joint_ranks
from swarmsweep.tuning.held_out import choose_held_out


def test_the_first_half_of_the_score_of_2017_is_the_published_one():
    field = scores.entrants_means("cec2017")
    found = scores.scores_2017(field, sw.list_problems("cec2017/*-*"))
    assert len(found) == 12
    for name, (by_errors, _) in found.items():
        allowed = 1e-3 if name == "IDEbestNsize" else 3e-5
        assert by_errors == pytest.approx(scores.PUBLISHED_2017[name][0], rel=allowed), name


def test_the_score_of_2017_by_hand():
    ids = ["cec2017/f01-d10", "cec2017/f01-d100"]
    field = {"a": dict(zip(ids, (0, 1), strict=True)), "b": dict(zip(ids, (0, 4), strict=True))}
    assert scores.scores_2017(field, ids) == {
        "a": (50, 50),
        "b": pytest.approx((12.5, 50 * 11 / 19)),
    }
    assert scores.scores_2017(field, ids[:1]) == {"a": (50, 50), "b": (50, 50)}


def test_the_example_in_the_report_of_2022():
    """Best first, its runs are p r q q r p q p r q p r."""
    places = {name: [i for i, run in enumerate("prqqrpqprqpr") if run == name] for name in "pqr"}
    field = [
        scores.Runs([i for i in own if i < 5], [i / 99 for i in own if i >= 5])
        for own in places.values()
    ]
    assert scores.wins_2022(field) == [16, 18, 14]


def test_the_wins_of_2022_are_those_of_every_pair_of_runs():
    field = [runs["cec2022/f02-d10"] for runs in scores.entrants_runs_2022().values()]
    keys = [[(0, n) for n in each.evaluations] + [(1, e) for e in each.errors] for each in field]
    wins = [0.0] * len(keys)
    for (i, own), (_, other) in itertools.permutations(enumerate(keys), 2):
        wins[i] += sum((a < b) + (a == b) / 2 for a in own for b in other)
    assert scores.wins_2022(field) == wins and set(map(len, keys)) == {30}


def test_the_files_and_tables_of_2022(tmp_path):
    flags = ("--problem", "cec2022/f0[14]*", "--dimensions", 10, "--algorithm", "sf-lshade")
    printed = cli("run", "--protocol", "cec2022", *flags, "--out", tmp_path).stdout
    assert "EA4eig (entrant)" in printed and "2 of the 24" in printed and "T0" in printed
    results = sw.load(tmp_path)
    report = results.report()
    report.save(tmp_path / "report", ["md"])
    solved, unsolved = (
        np.loadtxt(tmp_path / f"report/cec2022/sf-lshade_{n}_10.txt") for n in (1, 4)
    )
    runs = results.runs.to_pylist()
    assert solved.shape == unsolved.shape == (17, 30)
    assert solved[16].tolist() == [run["evaluations_to_success"] for run in runs[:30]]
    assert set(solved[15]) == {1e-8} and set(unsolved[16]) == {200_000}
    assert unsolved[15].tolist() == [run["f"] - 800 for run in runs[30:]]
    points = results.replay("cec2022/f04-d10", "sf-lshade", 7)["f"].to_numpy()
    assert unsolved[[0, 1, 5], 7].tolist() == [points[:n].min() - 800 for n in (200, 316, 2000)]
    score = report.tables["cec2022-score"]
    assert sum(float(row[2].replace(",", "")) for row in score.rows) == 2 * 45 * 30 * 30
    ((_, size, *seconds, ratio),) = report.tables["cec2022-complexity"].rows
    loop, bare, whole = map(float, seconds)
    assert size == "10" and float(ratio) == pytest.approx((whole - bare) / loop, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(("year", "has_entrants"), [(2017, True), (2014, False)])
def test_the_files_and_tables_of_2017_and_2014(year, has_entrants, tmp_path):
    name = f"cec{year}"
    problems = [f"{name}/f{number:02}-d10" for number in (2, 3, 18)]
    results = sw.sweep(problems, "sf-de", protocol=name, jobs=1)
    report = results.report()
    report.save(tmp_path, ["md"])
    solved, unsolved = (np.loadtxt(tmp_path / f"{name}/sf-de_{n}_10.txt") for n in (3, 18))
    assert solved.shape == (14, 51) and not solved[-1].any() and solved[0].all()
    assert (np.diff(unsolved, axis=0) <= 0).all()
    _, _, *figures = report.tables[f"{name}-errors"].rows[2]
    last = unsolved[-1]
    expected = [last.min(), last.max(), np.median(last), last.mean(), last.std(ddof=1)]
    assert list(map(float, figures)) == pytest.approx(expected, rel=1e-4)
    assert (f"{name}-score" in report.tables) == has_entrants
    if has_entrants:
        assert "2 of the 116" in report.tables["cec2017-score"].notes[0]
        assert report.tables["cec2017-entrants"].rows[0][2:4] == ["1", "0"]


def test_an_added_constant_changes_no_tie_and_no_test():
    (cell,) = read_cells(store_of(sw.sweep("classic/f01-d2", "sf-pso", 30, evaluations=1)))
    rng = np.random.default_rng(0)
    errors = np.round(10 ** rng.uniform(-9.5, [[-6], [-5.5]], (2, 30)) * 2**40) / 2**40

    def judged(constant):
        problem = dataclasses.replace(cell.problem, best_f=constant, target=constant + 1e-8)
        cells = [dataclasses.replace(cell, problem=problem, f=row + constant) for row in errors]
        return np.concatenate(joint_ranks(cells)).tolist(), compare(*cells)

    ranks, comparison = judged(0.0)
    assert (ranks, comparison) == judged(100.0) == judged(3000.0)
    assert len({rank for rank, error in zip(ranks, errors.flat, strict=True) if error <= 1e-8}) == 1
    assert len(set(ranks)) > 15


def test_how_far_a_stopped_run_overshoots_makes_no_winner():
    results = sw.sweep("welded-beam/v2", ["sf-de", "sf-lshade"], 32, rtol=0.3, stop="target")
    assert compare(*read_cells(store_of(results))).ties == 32


def test_sizes_of_a_function_are_one_piece_of_evidence():
    results = sw.sweep(["classic/f01", "classic/f09"], ["sf-de", "sf-pso"], 8, dimensions=[2, 3, 4])
    assert "the 2 distinct problems" in " ".join(str(results.report()).split())
    held_out = choose_held_out([f"classic/f0{n}-d{size}" for size in (10, 30) for n in range(1, 7)])
    assert len(held_out) == 4 and len({id[:-4] for id in held_out}) == 2
