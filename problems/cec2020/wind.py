"""CEC 2020, RC44: where to put 15 wind turbines, so that their wakes cost the least power.

The wind has 24 directions. In each, its speed follows a Weibull distribution of shape 2, whose
scale a turbine's wakes reduce.
"""

import math
from math import cos, exp, sin, sqrt

import numpy as np

from swarmsweep.problems.cec2020.define import define
from swarmsweep.problems.definition import Values
from swarmsweep.problems.variables import box

TURBINES, RADIUS, SPREAD, THRUST = 15, 40, 0.01, 0.8
SCALES = np.array(
    [7, 5, 5, 5, 5, 4, 5, 6, 7, 7, 8, 9.5, 10, 8.5, 8.5, 6.5, 4.6, 2.6, 8, 5, 6.4, 5.2, 4.5, 3.9]
)
CHANCES = np.array(
    [
        *(0.0003, 0.0072, 0.0237, 0.0242, 0.0222, 0.0301, 0.0397, 0.0268, 0.0626, 0.0801, 0.1025),
        *(0.1445, 0.1909, 0.1162, 0.0793, 0.0082, 0.0041, 0.0008, 0.0010, 0.0005, 0.0013, 0.0031),
        *(0.0085, 0.0222),
    ]
)
CUT_IN, BIN, BINS, CUT_OUT, RATED_POWER = 3.5, 0.3, 35, 25, 1500

_ANGLES = [math.radians(15 * k + 7.5) for k in range(12)]  # the other twelve are their opposites
_COSINES, _SINES = (np.array([[function(angle)] for angle in _ANGLES]) for function in (cos, sin))
_FIRST, _SECOND = np.triu_indices(TURBINES, 1)
_TO_FIRST, _TO_SECOND = np.eye(TURBINES)[_FIRST], np.eye(TURBINES)[_SECOND]


def _power_steps() -> list[float]:
    """How much a turbine's power rises at the start of each bin of speed, and after the last."""
    middles = (CUT_IN + BIN * (k + 0.5) for k in range(BINS))
    powers = [0.0, *(RATED_POWER / (1 + 5 * exp(7.5 - speed)) for speed in middles), RATED_POWER]
    return [float(step) for step in np.diff(powers)]


_POWER_STEPS = _power_steps()


def _deficits(east: np.ndarray, north: np.ndarray) -> np.ndarray:
    """The share of the wind that each turbine loses, with a row for each direction.

    `east` and `north` lead from the first of each pair of turbines to the second.
    """
    along, across = _COSINES * east + _SINES * north, _COSINES * north - _SINES * east
    in_wake = np.abs(across) < 2 * RADIUS + SPREAD * np.abs(along)
    deficit = (1 - sqrt(1 - THRUST)) / (1 + SPREAD / RADIUS * np.abs(along)) ** 2
    squared = np.where(in_wake, deficit**2, 0.0)
    forward, backward = np.where(along > 0, squared, 0.0), np.where(along < 0, squared, 0.0)
    with_wind = forward @ _TO_SECOND + backward @ _TO_FIRST
    against_wind = forward @ _TO_FIRST + backward @ _TO_SECOND
    return np.sqrt(np.concatenate([with_wind, against_wind]))


def _mean_power(scale: np.ndarray) -> np.ndarray:
    """The chance of a speed above v is exp(-(v / scale)²). Each bin's follows from the last's."""
    rate = -1 / scale**2
    above = np.exp(rate * CUT_IN**2)
    ratio, change = np.exp(rate * (2 * CUT_IN * BIN + BIN**2)), np.exp(rate * (2 * BIN**2))
    power = -RATED_POWER * np.exp(rate * CUT_OUT**2)
    for step in _POWER_STEPS:
        power = power + step * above
        above, ratio = above * ratio, ratio * change
    return power


def wind_farm(x: np.ndarray) -> Values:
    east, north = x[0::2][_SECOND] - x[0::2][_FIRST], x[1::2][_SECOND] - x[1::2][_FIRST]
    powers = _mean_power(SCALES[:, None] * (1 - _deficits(east, north)))
    is_limited = _SECOND < TURBINES - 1  # the program leaves out the last turbine
    return -(CHANCES @ powers.sum(axis=1)), 5 * RADIUS - np.sqrt(east**2 + north**2)[is_limited]


VERSIONS = (
    define(
        44,
        "Wind farm",
        wind_farm,
        box(**{f"{axis}{k}": (40, 1960) for k in range(1, 16) for axis in ("east", "north")}),
        -6273.1715,
        "The report maximises the power, and gives neither the wind nor the constants. The "
        "program declares 105 limits on spacing and computes 91, so the last turbine may stand "
        "anywhere.",
    ),
)
