"""Which cells' runs are copies of one another, as they are when an optimiser fixes its own seed.

Runs that are alike in all that is stored need not be copies: honest runs reach the same optimum,
to the last bit, on a grid or at a bound. So each repeated run is given a *variety*, a low estimate
of the ways in which an independent run could have differed from it. That of a run which shows only
an optimum is 1. Runs are copies if so much repetition, out of so much variety, cannot be chance.

On a noisy problem even copies differ in their costs, so there runs are told apart by their points.
"""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from swarmsweep.render.text_table import listing
from swarmsweep.stats.cells import Cell, least_scale
from swarmsweep.stats.ties import TIE_TOLERANCE, are_tied
from swarmsweep.store.base import Store

_LEAST_REPEATED = 0.1  # of a cell's runs; fewer repeats hardly move a test
_CHANCE = 1e-3
_SCREENED = 1000  # runs of each cell, whose points are read to see whether any repeat
_AT_OPTIMUM = 1e-7  # relative; a search that has converged is at least this near to it
# Varieties: of a search's whole way to a point, of a point where nothing holds a search, and of a
# cost or a grid's point that is known not to be the best.
_OF_A_PATH, _OF_A_POINT, _OF_A_COST, _OF_A_GRID = 1e12, 100, 8, 4
_TRACED = ("evaluations", "f", "violation", "feasible_fraction")
REMEDY = (
    "For independent runs, an optimiser must draw from its rng, or give run.seed to an outside "
    "library in place of a fixed seed. One with no randomness needs a random start."
)


class _Histories(NamedTuple):
    """Of a cell's runs, in order of seed."""

    x: np.ndarray
    digest: np.ndarray  # of the whole trace
    steps: np.ndarray  # the rows of the trace at which the best point had changed
    opening: np.ndarray  # its first cost, or its first violation


class _Repetition(NamedTuple):
    distinct: int  # the runs that differ in anything that is stored
    is_beyond_chance: bool = False
    is_unexplained: bool = False  # all are alike, and nothing suggests that they are at an optimum


def with_copies(store: Store | None, cells: list[Cell], beside: Sequence[Cell] = ()) -> list[Cell]:
    """The cells of this store, or of a table, with `originals` set where their runs are copies."""
    suspects = _suspects(store, cells)
    if not suspects:
        return cells
    histories = _histories(store, suspects) if store else {}
    rivals, doubted = defaultdict(list), set(map(id, suspects))
    for cell in (*cells, *beside):
        rivals[cell.problem.id].append(cell)
    fields = {problem: _Field(group, doubted) for problem, group in rivals.items()}
    found = {id(c): _repetition(c, histories.get(id(c)), fields[c.problem.id]) for c in suspects}
    # An algorithm that repeats itself on one problem loses the benefit of the doubt on the others.
    shown = {c.label: found[id(c)].distinct for c in suspects if found[id(c)].is_beyond_chance}

    def judged(cell: Cell) -> Cell:
        distinct, is_beyond_chance, is_unexplained = found[id(cell)]
        if is_beyond_chance or distinct <= min(shown.get(cell.label, 0), len(cell) - 1):
            return dataclasses.replace(cell, originals=distinct)
        return dataclasses.replace(cell, may_be_copies=is_unexplained)

    return [judged(cell) if id(cell) in found else cell for cell in cells]


def _outcomes(cell: Cell) -> np.ndarray:
    """A row of bits for each run."""
    columns = (cell.f, cell.violation, cell.evaluations, cell.evaluations_to_success)
    return np.column_stack(columns).astype(float).view(np.uint64)


def _repeats_much(records: np.ndarray) -> bool:
    return len(np.unique(records, axis=0)) <= (1 - _LEAST_REPEATED) * len(records)


def _suspects(store: Store | None, cells: list[Cell]) -> list[Cell]:
    """A built-in algorithm draws from its seed alone, and a built-in problem has no noise."""
    if store:
        users = {record.label for record in store.manifest.algorithms if record.code}
        cells = [cell for cell in cells if cell.algorithm in users]
    found = {id(cell) for cell in cells if _repeats_much(_outcomes(cell))}
    heads = {id(c): c.first(_SCREENED) for c in cells if c.problem.code and id(c) not in found}
    if store and heads:
        histories = _histories(store, list(heads.values()), with_traces=False)
        found |= {key for key, head in heads.items() if _repeats_much(histories[id(head)].x)}
    return [cell for cell in cells if id(cell) in found]


def _histories(store: Store, cells: list[Cell], with_traces: bool = True) -> dict[int, _Histories]:
    """By the `id` of each cell."""
    wanted = {store.manifest.cells[c.problem.id, c.algorithm, c.config]: c for c in cells}
    found = {
        id(cell): _Histories(
            np.zeros((len(cell), len(cell.problem.variables))),
            *(np.zeros(len(cell), kind) for kind in (np.uint64, int, float)),
        )
        for cell in cells
    }
    for kind, names in [("runs", ["x"]), *[("traces", ["generation", *_TRACED])] * with_traces]:
        for piece in store.pieces(kind, ["seed", *names]):
            for number in wanted.keys() & set(np.unique(piece["cell"]).tolist()):
                cell = wanted[number]
                is_wanted = (piece["cell"] == number) & (piece["seed"] <= cell.seeds[-1])
                rows = {name: column[is_wanted] for name, column in piece.items()}
                runs = np.searchsorted(cell.seeds, rows["seed"])
                if kind == "traces":
                    _add_trace(found[id(cell)], runs, rows)
                elif len(runs):
                    found[id(cell)].x[runs] = np.stack(list(rows["x"]))
    return found


def _add_trace(histories: _Histories, runs: np.ndarray, rows: dict[str, np.ndarray]) -> None:
    """Digests of rows are summed, since a run's rows may come in more than one piece."""
    digest = np.zeros(len(runs), np.uint64)
    for name in _TRACED:
        digest = (digest ^ rows[name].astype(float).view(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        digest ^= digest >> np.uint64(32)
    np.add.at(histories.digest, runs, digest)
    state = np.where(rows["violation"] == 0, rows["f"], rows["violation"])
    moved = (runs[1:] == runs[:-1]) & (state[1:] != state[:-1])
    np.add.at(histories.steps, runs[1:][moved], 1)
    is_first = rows["generation"] == 0
    histories.opening[runs[is_first]] = state[is_first]


class _Field:
    """All the results on one problem. They show which costs are optima, local or global."""

    def __init__(self, cells: list[Cell], doubted: set[int]) -> None:
        self._problem, self._sign = cells[0].problem, cells[0].sign
        costs = [cell.sign * cell.f[cell.feasible] for cell in cells]
        trusted = [own for cell, own in zip(cells, costs, strict=True) if id(cell) not in doubted]
        # A cost is listed twice if runs that are not in doubt have it.
        levels = np.unique(np.concatenate(costs))
        self._costs = np.sort(np.concatenate([levels, *map(np.unique, trusted)]))

    def _ties(self, cost: float, others: np.ndarray, tolerance: float) -> np.ndarray:
        return are_tied(np.array(cost), others, tolerance, least_scale(self._problem))

    def is_optimum(self, cost: float) -> bool:
        """Whether it is the best known, as far as digits can tell, or another run has it too."""
        problem, at = self._problem, np.searchsorted(self._costs, cost)
        if self._ties(cost, self._costs[max(at - 1, 0) : at + 2], TIE_TOLERANCE).sum() > 1:
            return True
        if problem.best_f is None or problem.target is None:
            return False
        # A user's best_f, or a table's cost, may be rounded.
        if problem.code or problem.negligible_error or _is_round(cost):
            return cost <= self._sign * problem.target
        best = self._sign * problem.best_f
        return cost < best or bool(self._ties(cost, np.array(best), _AT_OPTIMUM))

    def is_beaten(self, cost: float) -> bool:
        """A user's best_f does not count, since it may be out of reach."""
        is_known = self._problem.best_f is not None and not self._problem.code
        return is_known or self._costs[0] < cost


def _repetition(cell: Cell, histories: _Histories | None, field: _Field) -> _Repetition:
    records = _outcomes(cell)
    if histories and _is_noisy(cell, histories.x):
        return _repetition_of_points(cell, histories.x)
    if histories:
        records = np.column_stack([records, histories.x.view(np.uint64), histories.digest])
    _, firsts, counts = np.unique(records, axis=0, return_index=True, return_counts=True)
    runs, distinct = len(cell), len(firsts)
    if distinct > (1 - _LEAST_REPEATED) * runs:
        return _Repetition(distinct)
    variety, keys = math.inf, np.where(cell.feasible, cell.sign * cell.f, cell.violation)
    for run in firsts[counts > 1]:
        is_shared = (keys[firsts] == keys[run]).sum() > 1
        is_stray = bool(cell.feasible[run]) and not (is_shared or field.is_optimum(keys[run]))
        is_beaten = is_stray and field.is_beaten(keys[run])
        if histories:
            variety = min(variety, _variety(cell, histories, run, is_stray, is_beaten))
        else:  # a table's costs may be rounded, or be an optimum that nothing else has reached
            variety = _OF_A_COST if is_beaten and not _is_round(cell.f[run]) else 1
        if variety < 2 * distinct:
            is_natural = histories and not is_beaten and not _position(cell, histories.x[run])[1]
            is_unexplained = distinct == 1 and runs > 2 and is_stray and not is_natural
            return _Repetition(distinct, is_unexplained=is_unexplained)
    return _Repetition(distinct, _is_beyond_chance(runs, distinct, variety))


def _is_noisy(cell: Cell, x: np.ndarray) -> bool:
    """Whether one point has scored differently in two runs."""
    points = x.view(np.uint64)
    scored = np.column_stack([points, _outcomes(cell)[:, :2]])
    return len(np.unique(points, axis=0)) < len(np.unique(scored, axis=0))


def _repetition_of_points(cell: Cell, x: np.ndarray) -> _Repetition:
    """Noise leads no search to the last bit, but a constraint can hold one coordinate there."""
    points, counts = np.unique(x, axis=0, return_counts=True)
    runs, distinct = len(cell), len(points)
    arbitrary = min((_position(cell, point)[1] for point in points[counts > 1]), default=0)
    if arbitrary > 1 and _repeats_much(x):
        return _Repetition(distinct, _is_beyond_chance(runs, distinct, _OF_A_POINT))
    return _Repetition(distinct, is_unexplained=distinct == 1 and runs > 2 and arbitrary > 0)


def _is_beyond_chance(runs: int, distinct: int, variety: float) -> bool:
    """By the chance that, whichever runs are the originals, each of the others repeats one."""
    log_choices = (
        math.lgamma(runs + 1) - math.lgamma(distinct + 1) - math.lgamma(runs - distinct + 1)
    )
    log_chance = log_choices + (runs - distinct) * math.log(distinct / variety)
    return bool(log_chance < math.log(_CHANCE))


def _position(cell: Cell, x: np.ndarray) -> tuple[bool, int]:
    """Whether it is no corner, and its coordinates that are on no bound, grid or round number."""
    is_inside, arbitrary = False, 0
    for value, variable in zip(x, cell.problem.variables, strict=True):
        margin = 1e-8 * (variable["upper"] - variable["lower"])
        if variable["lower"] + margin < value < variable["upper"] - margin:
            is_inside = True
            arbitrary += not (variable["step"] or variable["values"] or _is_round(value))
    return is_inside, arbitrary


def _variety(cell: Cell, histories: _Histories, run: int, is_stray: bool, is_beaten: bool) -> float:
    """A stray cost is one that is not known to be an optimum."""
    is_inside, arbitrary = _position(cell, histories.x[run])
    steps = int(histories.steps[run])
    if arbitrary and steps:
        return _OF_A_PATH
    # Each step is taken for a toss of a coin, but independent runs may all open on a plateau.
    variety = 2.0 ** min(steps - (steps > 0 and _is_round(histories.opening[run])), 30)
    # From any start, a few gradients may take the same number of evaluations to succeed.
    if (spent := cell.evaluations_to_success[run]) > 3 * (len(cell.problem.variables) + 1):
        variety *= math.sqrt(spent)
    # A constraint can hold one coordinate to its last bit. If two trade off, rounding moves both.
    is_unheld = arbitrary > 1 or (arbitrary and is_beaten)
    if is_unheld and (is_stray or not cell.feasible[run]) and not _is_round(cell.f[run]):
        return _OF_A_POINT * variety
    return _OF_A_GRID * variety if is_inside and is_beaten else variety


def _is_round(value: float) -> bool:
    """Whether it has eight digits or fewer, but for rounding. So have infinity and NaN."""
    return not math.isfinite(value) or math.isclose(value, float(f"{value:.8g}"), rel_tol=1e-13)


def doubt_notes(cells: list[Cell]) -> list[str]:
    """One sentence on the cells that may be copies, or none."""
    names = [f"{cell.label} on {cell.problem.id}" for cell in cells if cell.may_be_copies]
    if not names:
        return []
    return [
        f"Every run of {listing(names, 3)} has the same result. That may be an optimum. If instead "
        "the runs are copies of one, as a fixed seed would make them, their tests mean nothing."
    ]


def check_notes(store: Store, cells: list[Cell]) -> list[str]:
    """For one side of a check, whose verdict stands: a method with no randomness can regress."""
    cells = with_copies(store, cells)
    notes = copies_notes(cells, "their p-values mean nothing")
    return [*notes, *[REMEDY] * bool(notes), *doubt_notes(cells)]


def confirmation_notes(store: Store, cells: list[Cell]) -> list[str]:
    """For a setting against the defaults. A method with no randomness may truly gain by one."""
    consequence = "the confirmation's p-values mean nothing"
    notes = copies_notes(with_copies(store, cells), consequence)
    return [*notes, REMEDY] if notes else []


def copies_notes(cells: list[Cell], consequence: str = "no test uses them") -> list[str]:
    """One sentence for each algorithm, or for all of them if there are many."""
    copied = defaultdict(list)
    for cell in cells:
        if cell.originals:
            copied[cell.label].append(cell)
    groups = list(copied.values())
    if len(groups) > 3:
        groups = [[cell for group in groups for cell in group]]
    notes = []
    for group in groups:
        labels = listing(list(dict.fromkeys(cell.label for cell in group)), 3)
        problems = listing(list(dict.fromkeys(cell.problem.id for cell in group)), 3)
        most = max(cell.originals for cell in group)
        same = all(cell.originals == most for cell in group)
        originals = "one run" if most == 1 else f"{'' if same else 'at most '}{most:,} runs"
        notes.append(
            f"The runs of {labels} on {problems} are copies of {originals}, so they are not "
            f"independent, and {consequence}."
        )
    return notes
