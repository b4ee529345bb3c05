"""A study's algorithms among the entrants of CEC 2017 or CEC 2022."""

from collections import defaultdict

import numpy as np

from swarmsweep.problems.bound import scores
from swarmsweep.render.contents import NamedTable
from swarmsweep.render.text_table import MISSING, TextTable, listing, number, percent
from swarmsweep.stats.cells import Cell, as_tabled

_Ours = dict[str, dict[str, Cell]]  # by label and problem
_CREDITS = {
    "cec2017": "The entrants' results are their authors', as submitted to the organisers and kept "
    "in the repository Ravby/metaheuristic-convergence-analysis.",
    "cec2022": "The entrants' results are their authors', as kept in the repository "
    "Ravby/metaheuristic-convergence-analysis. Those of EA4eig and MTT-SHADE are corrected sets of "
    "unknown origin, from kusmierzrafal/comparison_of_evolutionary_algorithms_mvmo_tlbo_hs.",
}


def _mean_error(cell: Cell) -> float:
    """To the nine digits that the entrants' have."""
    return float(f"{as_tabled(cell.problem, cell.f).mean():.9g}")


def _entrant(name: str) -> str:
    return f"{name} (entrant)"


def _placed(totals: dict[str, float]) -> list[tuple[str, str]]:
    """Each name after its place, highest first."""
    names = sorted(totals, key=lambda name: -totals[name])
    return [(str(1 + sum(t > totals[name] for t in totals.values())), name) for name in names]


def _score_2017(ours: _Ours, problems: list[str]) -> TextTable:
    field = {_entrant(name): means for name, means in scores.entrants_means("cec2017").items()}
    field |= {name: {id: _mean_error(own[id]) for id in problems} for name, own in ours.items()}
    found = scores.scores_2017(field, problems)
    published = {_entrant(name): f"{sum(both):.2f}" for name, both in scores.PUBLISHED_2017.items()}
    rows = [
        [place, name, *(f"{value:.2f}" for value in (sum(found[name]), *found[name]))]
        for place, name in _placed({name: sum(both) for name, both in found.items()})
    ]
    header = ["place", "algorithm", "score", "by errors", "by ranks"]
    notes = [
        "Higher is better. Each half is 50 times the field's least sum over the algorithm's own: "
        "of mean errors, and of their ranks, with weights 0.1 to 0.4 on the four sizes. So every "
        "score depends on the whole field.",
        "Among the entrants alone, the half by errors is the published one to five digits, and for "
        "IDEbestNsize to three. The half by ranks is not, since the runs of LSHADE-cnEpSin, which "
        f"came third with {published[_entrant('LSHADE-cnEpSin')]}, have not been found.",
    ]
    if len(problems) == len(field[_entrant("jSO")]):
        header.append("as published")
        rows = [[*row, published.get(row[1], MISSING)] for row in rows]
    return TextTable("Among the entrants of CEC 2017", header, rows, notes, (1,))


def _runs(cell: Cell) -> scores.Runs:
    has_succeeded = cell.evaluations_to_success != 0
    errors = as_tabled(cell.problem, cell.f[~has_succeeded])
    return scores.Runs(cell.evaluations_to_success[has_succeeded].tolist(), errors.tolist())


def _score_2022(ours: _Ours, problems: list[str]) -> TextTable:
    field = {_entrant(name): runs for name, runs in scores.entrants_runs_2022().items()}
    field |= {name: {id: _runs(own[id]) for id in problems} for name, own in ours.items()}
    wins, duels = np.zeros((2, len(field)))
    for id in problems:
        runs = [own[id] for own in field.values()]
        counts = np.array([len(each.evaluations) + len(each.errors) for each in runs])
        wins += scores.wins_2022(runs)
        duels += counts * (counts.sum() - counts)
    totals, shares = (dict(zip(field, each, strict=True)) for each in (wins, wins / duels))
    rows = [
        [place, name, f"{totals[name]:,.1f}", percent(shares[name])]
        for place, name in _placed(shares)
    ]
    notes = [
        "Higher is better. On each function every run meets every run of the others: successes by "
        f"their evaluations, and then the rest by their errors, to {scores.DIGITS_2022} digits. A "
        "win scores 1 and a tie a half. Places go by the share won, which allows for a different "
        "number of runs.",
        "The published scores cannot be reproduced: their totals are not those that the stated "
        "rule must give. Co-PPSO, MTT-SHADE, SPHH-Ensemble and ZOCMAES are left out, since their "
        "counts of evaluations contradict their errors.",
    ]
    header = ["place", "algorithm", "score", "share won"]
    return TextTable("Among the entrants of CEC 2022", header, rows, notes, (1,))


def _beside(theirs: scores.Means, cells: list[Cell]) -> TextTable:
    rows = []
    for cell in cells:
        mean, means = _mean_error(cell), {name: of[cell.problem.id] for name, of in theirs.items()}
        least = min(means.values())
        best = [name for name, value in means.items() if value == least]
        place = 1 + sum(value < mean for value in means.values())
        figures = (number(value, 4) for value in (mean, np.median([*means.values()]), least))
        whose = best[0] if len(best) == 1 else f"{len(best)} entrants"
        rows.append([cell.problem.id, cell.label, str(place), *figures, whose])
    header = ["problem", "algorithm", "place", "mean error", "middle entrant", "best entrant", "by"]
    notes = [f"Its place is by mean error, beside {listing(list(theirs), len(theirs))}."]
    return TextTable("Mean errors beside the entrants'", header, rows, notes, (0, 1, 6))


def entrants_tables(protocol: str, cells: list[Cell]) -> list[NamedTable]:
    """There are none for a competition whose entrants' results are not held."""
    theirs = scores.entrants_means(protocol)
    official = next(iter(theirs.values()), {})
    cells = [cell for cell in cells if cell.problem.id in official]
    ours: _Ours = defaultdict(dict)
    for cell in cells:
        ours[cell.label][cell.problem.id] = cell
    tables = [NamedTable(f"{protocol}-entrants", _beside(theirs, cells))] if cells else []
    if problems := [id for id in official if ours and all(id in own for own in ours.values())]:
        score = (_score_2017 if protocol == "cec2017" else _score_2022)(ours, problems)
        if len(problems) < len(official):
            covered = f"This covers {len(problems)} of the {len(official)} functions and sizes"
            score.notes.insert(0, f"{covered}, so it is not the competition's score.")
        tables.insert(0, NamedTable(f"{protocol}-score", score, printed=True))
    for table in tables:
        table.text_table.notes.append(_CREDITS[protocol])
    return tables
