"""The basic functions of the CEC suites, as the organisers' code has them.

Each takes z, which is the point after its shift, scale, rotation and offset. The least value of
each is 0. The classic suite uses several as they stand.
"""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
from numpy import cos, exp, pi, sin, sqrt


def _power(base: int, exponent: Fraction) -> float:
    """A constant whose bits are the same everywhere, as those of the C library's `pow` are not."""
    return float(Decimal(base) ** (Decimal(exponent.numerator) / exponent.denominator))


def counting(z: np.ndarray) -> np.ndarray:
    """The number of each variable, from 1."""
    return np.arange(1, len(z) + 1)


def elliptic(z: np.ndarray) -> float:
    weights = [_power(10, Fraction(6 * i, len(z) - 1)) for i in range(len(z))]
    return np.sum(np.array(weights) * z * z)


def bent_cigar(z: np.ndarray) -> float:
    return z[0] ** 2 + 1e6 * np.sum(z[1:] ** 2)


def discus(z: np.ndarray) -> float:
    return 1e6 * z[0] ** 2 + np.sum(z[1:] ** 2)


def different_powers(z: np.ndarray) -> float:
    return np.sum(abs(z) ** counting(z))


def zakharov(z: np.ndarray) -> float:
    weighted = np.sum(0.5 * counting(z) * z)
    return np.sum(z**2) + weighted**2 + weighted**4


def _valley(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return 100 * (a**2 - b) ** 2 + (a - 1) ** 2


def rosenbrock(z: np.ndarray) -> float:
    return np.sum(_valley(z[:-1], z[1:]))


def ackley(z: np.ndarray) -> float:
    spread, ripple = np.sum(z**2) / len(z), np.sum(cos(2 * pi * z)) / len(z)
    return 20 - 20 * exp(-0.2 * sqrt(spread)) + (math.e - exp(ripple))


def weierstrass(z: np.ndarray) -> float:
    """At the optimum each cosine is -1, which gives the constant that is taken away."""
    k = np.arange(21)
    heights, waves = 1 / 2**k, cos(np.outer(2 * pi * 3**k, z + 0.5))
    return np.sum(heights @ waves) + len(z) * np.sum(heights)


def griewank(z: np.ndarray) -> float:
    return np.sum(z**2) / 4000 - np.prod(cos(z / sqrt(counting(z)))) + 1


def rastrigin(z: np.ndarray) -> float:
    return np.sum(z**2 - 10 * cos(2 * pi * z) + 10)


def schwefel(z: np.ndarray) -> float:
    """Beyond 500 it is folded back, and a penalty is added."""
    size = abs(z)
    folded = np.where(size > 500, 500 - np.fmod(size, 500), size)
    waves = np.sum(np.copysign(folded, z) * sin(sqrt(folded)))
    excess = np.sum(np.maximum(size - 500, 0) ** 2) / (10_000 * len(z))
    return 418.9828872724338 * len(z) - waves + excess


def katsuura(z: np.ndarray) -> float:
    powers = 2 ** np.arange(1, 33)
    scaled = np.outer(powers, z)
    teeth = (1 / powers) @ abs(scaled - np.rint(scaled))
    product = np.prod(1 + counting(z) * teeth) ** (10 / _power(len(z), Fraction(6, 5)))
    return 10 / len(z) ** 2 * (product - 1)


def happycat(z: np.ndarray) -> float:
    squares, total = np.sum(z**2), np.sum(z)
    return sqrt(sqrt(abs(squares - len(z)))) + (0.5 * squares + total) / len(z) + 0.5


def hgbat(z: np.ndarray) -> float:
    squares, total = np.sum(z**2), np.sum(z)
    return sqrt(abs(squares**2 - total**2)) + (0.5 * squares + total) / len(z) + 0.5


def griewank_rosenbrock(z: np.ndarray) -> float:
    valley = _valley(z, np.roll(z, -1))
    return np.sum(valley**2 / 4000 - cos(valley) + 1)


def schaffer_f6(z: np.ndarray) -> float:
    squares = z**2 + np.roll(z, -1) ** 2
    return np.sum(0.5 + (sin(sqrt(squares)) ** 2 - 0.5) / (1 + 0.001 * squares) ** 2)


def schaffer_f7(z: np.ndarray) -> float:
    radius = sqrt(z[:-1] ** 2 + z[1:] ** 2)
    return (np.sum(sqrt(radius) * (1 + sin(50 * radius**0.2) ** 2)) / (len(z) - 1)) ** 2


def levy(z: np.ndarray) -> float:
    w = 1 + (z - 1) / 4
    middle = np.sum((w[:-1] - 1) ** 2 * (1 + 10 * sin(pi * w[:-1] + 1) ** 2))
    return sin(pi * w[0]) ** 2 + middle + (w[-1] - 1) ** 2 * (1 + sin(2 * pi * w[-1]) ** 2)


def lunacek(z: np.ndarray, rotated: np.ndarray) -> float:
    """Only the cosines are of the rotated point."""
    near, depth = 2.5, 1.0
    s = 1 - 1 / (2 * math.sqrt(len(z) + 20) - 8.2)
    far = -math.sqrt((near * near - depth) / s)
    funnels = np.minimum(np.sum(z**2), depth * len(z) + s * np.sum((z + (near - far)) ** 2))
    return funnels + 10 * (len(z) - np.sum(cos(2 * pi * rotated)))
