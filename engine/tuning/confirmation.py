"""The tuned setting against the defaults, on each problem."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from swarmsweep.stats.cells import Cell
from swarmsweep.stats.compare import SIGNIFICANCE, compare, holm

BETTER, WORSE, LEVEL = "better", "worse", "no different"


@dataclass(frozen=True)
class Confirmation:
    usual: Cell
    tuned: Cell
    a12: float  # the chance that a tuned run is the better
    p: float  # with Holm's correction over the problems
    verdict: str


def _by_response(cell: Cell, response: str) -> Cell:
    """With the response in the place of the cost, so that runs are ranked by it."""
    if response == "error":
        return cell
    spent = cell.evaluations_to_success
    loss = np.where(spent > 0, 1.0 if response == "success" else spent, 1e18)
    return dataclasses.replace(cell, f=cell.sign * loss, feasible=np.ones(len(cell), bool))


def confirm(cells: list[Cell], response: str, tie_tolerance: float) -> list[Confirmation]:
    """`cells` has the defaults and then the tuned setting, for each problem in turn."""
    cells = [dataclasses.replace(cell, tie_tolerance=tie_tolerance) for cell in cells]
    pairs = list(zip(cells[::2], cells[1::2], strict=True))
    tests = [
        compare(_by_response(tuned, response), _by_response(usual, response))
        for usual, tuned in pairs
    ]
    confirmations = []
    for (usual, tuned), test, p in zip(pairs, tests, holm([t.p for t in tests]), strict=True):
        verdict = LEVEL
        if p < SIGNIFICANCE:
            verdict = BETTER if test.first_leads else WORSE
        confirmations.append(Confirmation(usual, tuned, test.a12, p, verdict))
    return confirmations
