"""What is known of an evaluated point, and how constraints become a violation."""

import math
from typing import Any, NamedTuple

from swarmsweep.kernels.compiling.decorators import kernel, rolled
from swarmsweep.kernels.simd.lanes import Lanes, Mask, where
from swarmsweep.kernels.simd.memory import Row

SCORE_SIZE = 3
MEASURE_ROW = SCORE_SIZE  # where a rule's own measure of violation follows a stored score


class Score(NamedTuple):
    """Each field is one number, or one per lane."""

    f: Any  # the cost to minimise
    violation: Any  # the sum of max(0, g) and of max(0, |h| - tolerance)
    violated: Any  # how many of those terms are positive


@kernel
def score_cost(f: float) -> Score:
    """The score before any constraint. A NaN cost counts as one violation without limit."""
    return Score(f, where(f != f, math.inf, 0.0), where(f != f, 1.0, 0.0))


@kernel
def add_constraint(score: Score, g: float) -> Score:
    """Add one constraint g <= 0. A NaN makes the sum NaN until `settle`."""
    met = g <= 0
    return Score(
        score.f,
        where(met, score.violation, score.violation + g),
        where(met, score.violated, score.violated + 1),
    )


@kernel
def settle(score: Score) -> Score:
    """A NaN constraint is violated without limit."""
    violation = where(score.violation < math.inf, score.violation, math.inf)
    return Score(score.f, violation, score.violated)


@kernel
def load_score(row: Row) -> Score:
    return Score(row[0], row[1], row[2])


@kernel
def store_score(row: Row, score: Score) -> None:
    row[0], row[1], row[2] = score


@kernel
def keep_score(wins: Mask, score: Score, row: Row) -> None:
    """Overwrite a stored score in the winning lanes."""
    row[0] = where(wins, score.f, row[0])
    row[1] = where(wins, score.violation, row[1])
    row[2] = where(wins, score.violated, row[2])


@kernel
def clamp(value: Lanes, low: Lanes, high: Lanes) -> Lanes:
    """NaN becomes `low`, so nothing escapes the interval."""
    value = where(value > low, value, low)
    return where(value < high, value, high)


@rolled
def keep_point(wins: Mask, x: Row, row: Row, dims: int) -> None:
    """Overwrite a stored point in the winning lanes."""
    for d in range(dims):
        row[d] = where(wins, x[d], row[d])


@rolled
def copy_point(x: Row, row: Row, dims: int) -> None:
    for d in range(dims):
        row[d] = x[d]
