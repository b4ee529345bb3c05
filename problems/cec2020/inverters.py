"""CEC 2020, RC45 to RC50: when a multilevel inverter should switch, for the least distortion."""

from math import pi

import numpy as np

from swarmsweep.problems.cec2020.define import define, series
from swarmsweep.problems.definition import ArrayFormula, Values

HARMONICS = [k for k in range(5, 98, 2) if k % 3 and k != 89]
_WEIGHTS = np.array([1 / k**4 for k in HARMONICS])


def inverter(levels: int, modulation: float, pattern: str) -> ArrayFormula:
    """At each angle, in degrees, the voltage steps up or down as `pattern` says."""
    signs, steps = np.array([1.0 if sign == "+" else -1.0 for sign in pattern]), levels // 2

    def formula(angles: np.ndarray) -> Values:
        radians = angles * (pi / 180)
        waves = {k: np.cos(k * radians) for k in (1, 5)}
        doubled_sixth = 2 * np.cos(6 * radians)
        for k in range(7, HARMONICS[-1] + 1, 2):
            if k % 3:  # cos(k a) = 2 cos(6 a) cos((k - 6) a) - cos((k - 12) a)
                waves[k] = doubled_sixth * waves[k - 6] - waves[abs(k - 12)]
        amplitudes = np.array([np.sum(signs * waves[k]) for k in HARMONICS])
        distortion = np.sqrt(np.sum(_WEIGHTS * amplitudes**2) / np.sum(_WEIGHTS)) / steps
        return (
            distortion,
            angles[:-1] - angles[1:] + 1e-6,
            np.sum(signs * waves[1]) - steps * modulation,
        )

    return formula


_NOTE = (
    "The program works in degrees, with gaps of 1e-6, and the report in radians, with gaps of "
    "1e-5. The report cuts the pattern of signs short, and omits the modulation. The program's "
    "harmonics skip the 89th."
)
_CASES = {  # the levels, the modulation, the pattern and the stated optimum
    45: (3, 0.32, "+-+-+-+-+-+-+-+-+-+-+-+-+", 0.03073936),
    46: (5, 0.32, "+-++-+-+--+-++-+-+--+-++-", 0.020240335),
    47: (7, 0.36, "+-+++---++--+++---++--+++", 0.012783068),
    48: (9, 0.32, "++++-+---+--++++-+---+--++++-+", 0.016787535766),
    49: (11, 0.3333, "+-+++---++++--+---++++-++--+--", 0.00931187418),
    50: (13, 0.32, "+++-+-+-++++----+-+-++++---+-+", 0.01505147),
}

VERSIONS = tuple(
    define(
        number,
        f"Inverter with {levels} levels",
        inverter(levels, modulation, pattern),
        series("angle", range(1, len(pattern) + 1), 0, 90),
        stated,
        _NOTE,
    )
    for number, (levels, modulation, pattern, stated) in _CASES.items()
)
