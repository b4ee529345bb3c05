"""CEC 2020, RC51 to RC57: the cheapest ration for cattle.

A table has a column for each feed. Its first row is the price, and the others are nutrients. All
seven problems are linear programmes, though four constraints of the beef ration are written as
shares.
"""

import functools
from typing import NamedTuple

import numpy as np

from swarmsweep.problems.cec2020.define import define, series
from swarmsweep.problems.definition import ArrayFormula, Definition, Facts, Values

Range = tuple[float, float]
ROUGHAGE, CONCENTRATES = slice(0, 17), slice(33, 59)


class BeefNeeds(NamedTuple):
    dry_matter: float
    protein: Range
    energy: Range
    calcium: Range
    phosphorus: Range
    roughage_share: Range
    moisture_share: Range
    concentrates: Range


def beef_ration(table: np.ndarray, needs: BeefNeeds) -> ArrayFormula:
    def formula(amounts: np.ndarray) -> Values:
        price, dry_matter, moisture, energy, protein, calcium, phosphorus = table @ amounts
        total = np.sum(amounts)
        shares = np.sum(amounts[ROUGHAGE]) / total, moisture / total
        contents = (protein, energy, calcium, phosphorus, *shares, np.sum(amounts[CONCENTRATES]))
        limits = [
            (least - content, content - most)
            for content, (least, most) in zip(contents, needs[1:], strict=True)
        ]
        return price, limits, dry_matter - needs.dry_matter

    return formula


def dairy_ration(table: np.ndarray, needs: tuple[float, ...]) -> ArrayFormula:
    """The needs are for energy, two amino acids, calcium, phosphorus, and all ten amino acids."""
    nutrients = np.vstack([table[[11, 1, 2, 12, 13]], table[1:11].sum(axis=0)])

    def formula(amounts: np.ndarray) -> Values:
        return table[0] @ amounts, (), nutrients @ amounts - np.array(needs)

    return formula


_BEEF = {
    51: BeefNeeds(
        6.9,
        (1.09, 2.17),
        (4.87, 5.2),
        (0.043, 0.086),
        (0.023, 0.046),
        (0.295, 0.36),
        (0.3, 0.4712),
        (9.2, 11.5),
    ),
    52: BeefNeeds(
        9.8,
        (1.28, 2.56),
        (7.3, 7.81),
        (0.005, 0.094),
        (0.031, 0.062),
        (0.2, 0.24),
        (0.3, 0.4),
        (9.8, 16.4),
    ),
    53: BeefNeeds(
        8.7,
        (1.17, 2.34),
        (6.94, 7.43),
        (0.038, 0.076),
        (0.034, 0.068),
        (0.085, 0.111),
        (0.25, 0.4),
        (11.6, 14.5),
    ),
    54: BeefNeeds(
        5.6,
        (0.56, 1.12),
        (3.23, 3.46),
        (0.018, 0.036),
        (0.0116, 0.04),
        (0.25, 0.9),
        (0.3, 0.4384),
        (7.47, 9.34),
    ),
}
_DAIRY = {
    55: (25.67, 0.0218, 0.062, 0.034, 0.021, 0.999),
    56: (65.24, 0.066, 0.159, 0.103, 0.052, 2.644),
    57: (30.05, 0.0259, 0.077, 0.096, 0.025, 1.214),
}
_STATED = {51: 4550.8511497, 52: 3348.9821493, 53: 4997.606929, 54: 4240.5482538}
_STATED |= {55: 6696.4145128, 56: 14746.58, 57: 3213.2917019}
_NO_NUMBERS = "The report gives no numbers."
_ONLY_JUST = f"{_NO_NUMBERS} It is feasible only through the tolerance on equalities."
_NOTES = {
    51: f"{_NO_NUMBERS} No point is feasible: the published one violates by 4e-5.",
    55: _ONLY_JUST,
    56: _ONLY_JUST,
}


def _ration(number: int) -> Definition:
    if number in _BEEF:
        title, feeds = f"Beef ration {number - 50}", 59
        formula = functools.partial(beef_ration, needs=_BEEF[number])
    else:
        title, feeds = f"Dairy ration {number - 54}", 64
        formula = functools.partial(dairy_ration, needs=_DAIRY[number])
    variables, note = series("feed", range(1, feeds + 1), 0, 10), _NOTES.get(number, _NO_NUMBERS)
    facts = Facts(has_feasible_best=False) if number == 51 else Facts(proven=True)
    return define(number, title, formula, variables, _STATED[number], note, **facts)


VERSIONS = tuple(map(_ration, _STATED))
