"""Quartiles of cost and violation against evaluations, from one pass over the traces."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from swarmsweep.stats.cells import Cell
from swarmsweep.store.base import Store

MOST_RUNS = 200_000  # held at once; each cell gets an equal share
_QUARTILES = np.array([0.25, 0.5, 0.75])
TARGETS = np.logspace(-8, 2, 51)  # errors, relative to the best cost unless that is 0


@dataclass(frozen=True)
class Curve:
    evaluations: np.ndarray
    cost: np.ndarray  # (3, points), signed to minimise; infinite while a run has nothing feasible
    violation: np.ndarray  # (3, points)
    runs: int
    solved: np.ndarray  # the share of pairs of a run and a target in which it has reached that


def convergence(
    store: Store, cells: list[Cell], bests: Mapping[str, float | None] = {}
) -> dict[tuple[str, str], Curve]:
    """By (problem, label). At each point, a run counts with its last row up to there.

    `bests` has the cost on each problem from which its targets are measured, signed to minimise.
    """
    numbers, keyed = store.manifest.cells, {(c.problem.id, c.algorithm, c.config): c for c in cells}
    ours = {numbers[key]: c for key, c in keyed.items() if key in numbers and c.evaluations.any()}
    if not ours or not store.manifest.trace:
        return {}
    budgets = np.unique([cell.evaluations.max() for cell in ours.values()])
    steps = 50 if len(budgets) == 1 else 100  # a small budget has only these
    spaced = np.r_[
        np.geomspace(1, budgets[-1], steps), np.linspace(0, budgets[-1], 51)[1:], budgets
    ]
    grid = np.unique(np.round(spaced).astype(np.int64))
    seeds = {n: cell.seeds[: max(MOST_RUNS // len(ours), 1)] for n, cell in ours.items()}
    tables = {n: np.full((2, len(kept), len(grid)), np.nan) for n, kept in seeds.items()}
    for piece in store.pieces("traces", ["seed", "evaluations", "f", "violation"]):
        column = np.searchsorted(grid, piece["evaluations"])
        last = np.ones(len(column), bool)
        last[:-1] = (
            (np.diff(column) != 0) | (np.diff(piece["seed"]) != 0) | (np.diff(piece["cell"]) != 0)
        )
        kept, column = {name: values[last] for name, values in piece.items()}, column[last]
        for number in tables.keys() & set(np.unique(kept["cell"]).tolist()):
            mine = np.flatnonzero((kept["cell"] == number) & (kept["seed"] <= seeds[number][-1]))
            row = np.searchsorted(seeds[number], kept["seed"][mine])
            violation = kept["violation"][mine]
            cost = np.where(violation == 0, ours[number].sign * kept["f"][mine], np.inf)
            tables[number][:, row, column[mine]] = cost, violation
    return {
        (c.problem.id, c.label): _curve(grid, tables.pop(number), c, bests.get(c.problem.id))
        for number, c in ours.items()
    }


def _curve(grid: np.ndarray, table: np.ndarray, cell: Cell, best: float | None) -> Curve:
    for j in range(1, len(grid)):
        gap = np.isnan(table[:, :, j])
        table[:, :, j][gap] = table[:, :, j - 1][gap]
    shown = np.flatnonzero(~np.isnan(table[1]).any(axis=0) & (grid <= cell.evaluations.max()))
    solved = np.zeros(len(shown))
    if best is not None:
        targets = best + TARGETS * (abs(best) or 1)
        solved = 1 - np.searchsorted(targets, table[0][:, shown]).mean(axis=0) / len(targets)
    table.sort(axis=1)
    # Not interpolated, since halfway to infinity is no number.
    places = np.ceil(_QUARTILES * table.shape[1]).astype(int) - 1
    cost, violation = table[:, places][:, :, shown]
    return Curve(grid[shown], cost, violation, table.shape[1], solved)
