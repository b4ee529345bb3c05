"""The 23 classic functions, as `Get_Functions_details.m` of the grey wolf optimiser has them.

The first 13 take any number of variables from 2 to 1,000. All but F8 of those have their optimum
within 1 of the centre of the box in every coordinate, which flatters methods that drift there.
"""

import functools
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import cos, exp, pi, sin, sqrt

from swarmsweep.problems.bound.basics import ackley, counting, griewank, rastrigin, rosenbrock
from swarmsweep.problems.bound.table import NEGLIGIBLE_ERROR
from swarmsweep.problems.definition import Definition
from swarmsweep.problems.suite import Sizes, Suite, without_size
from swarmsweep.problems.variables import numbered

SIZES = Sizes((10, 30, 50, 100), usual=30, others=range(2, 1001))


def sphere(x: np.ndarray) -> float:
    return np.sum(x**2)


def schwefel_2_22(x: np.ndarray) -> float:
    return np.sum(abs(x)) + np.prod(abs(x))


def schwefel_1_2(x: np.ndarray) -> float:
    return np.sum(np.cumsum(x) ** 2)


def schwefel_2_21(x: np.ndarray) -> float:
    return np.max(abs(x))


def step(x: np.ndarray) -> float:
    return np.sum((x + 0.5) ** 2)


def quartic(x: np.ndarray, rng: np.random.Generator) -> float:
    return np.sum(counting(x) * x**4) + rng.random()


def schwefel_2_26(x: np.ndarray) -> float:
    return -np.sum(x * sin(sqrt(abs(x))))


def _penalty(x: np.ndarray, edge: float) -> float:
    return 100 * np.sum(np.maximum(abs(x) - edge, 0) ** 4)


def penalised_1(x: np.ndarray) -> float:
    y = (x + 1) / 4
    waves = 10 * sin(pi * (1 + y)) ** 2
    inner = waves[0] + np.sum(y[:-1] ** 2 * (1 + waves[1:])) + y[-1] ** 2
    return pi / len(x) * inner + _penalty(x, 10)


def penalised_2(x: np.ndarray) -> float:
    waves, last = sin(3 * pi * x) ** 2, (x[-1] - 1) ** 2 * (1 + sin(2 * pi * x[-1]) ** 2)
    return 0.1 * (waves[0] + np.sum((x[:-1] - 1) ** 2 * (1 + waves[1:])) + last) + _penalty(x, 5)


def foxholes(x: np.ndarray) -> float:
    places = np.array([-32, -16, 0, 16, 32])
    distances = (x[0] - np.tile(places, 5)) ** 6 + (x[1] - np.repeat(places, 5)) ** 6
    return 1 / (1 / 500 + np.sum(1 / (counting(distances) + distances)))


def kowalik(x: np.ndarray) -> float:
    a = np.array([1957, 1947, 1735, 1600, 844, 627, 456, 342, 323, 235, 246]) / 10_000
    b = 1 / np.array([0.25, 0.5, 1, 2, 4, 6, 8, 10, 12, 14, 16])
    return np.sum((a - x[0] * (b * b + x[1] * b) / (b * b + x[2] * b + x[3])) ** 2)


def six_hump_camel(x: np.ndarray) -> float:
    u, v = x
    return 4 * u**2 - 2.1 * u**4 + u**6 / 3 + u * v - 4 * v**2 + 4 * v**4


def branin(x: np.ndarray) -> float:
    u, v = x
    trough = v - 5.1 / (4 * pi * pi) * u**2 + 5 / pi * u - 6
    return trough**2 + 10 * (1 - 1 / (8 * pi)) * cos(u) + 10


def goldstein_price(x: np.ndarray) -> float:
    u, v = x
    first = 19 - 14 * u + 3 * u**2 - 14 * v + 6 * u * v + 3 * v**2
    second = 18 - 32 * u + 12 * u**2 + 48 * v - 36 * u * v + 27 * v**2
    return (1 + (u + v + 1) ** 2 * first) * (30 + (2 * u - 3 * v) ** 2 * second)


def _hartmann(x: np.ndarray, steepness: list[list[float]], centres: list[list[float]]) -> float:
    distances = np.sum(np.array(steepness) * (x - np.array(centres)) ** 2, axis=1)
    return -np.sum(np.array([1, 1.2, 3, 3.2]) * exp(-distances))


def hartmann_3(x: np.ndarray) -> float:
    steepness = [[3.0, 10, 30], [0.1, 10, 35], [3.0, 10, 30], [0.1, 10, 35]]
    centres = [
        [0.3689, 0.117, 0.2673],
        [0.4699, 0.4387, 0.747],
        [0.1091, 0.8732, 0.5547],
        [0.03815, 0.5743, 0.8828],
    ]
    return _hartmann(x, steepness, centres)


def hartmann_6(x: np.ndarray) -> float:
    steepness = [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
    centres = [
        [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
        [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
        [0.2348, 0.1415, 0.3522, 0.2883, 0.3047, 0.6650],
        [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
    ]
    return _hartmann(x, steepness, centres)


def shekel(x: np.ndarray, wells: int) -> float:
    # Each well's four coordinates, and its breadth.
    table = np.array(
        [
            [4, 4, 4, 4, 0.1],
            [1, 1, 1, 1, 0.2],
            [8, 8, 8, 8, 0.2],
            [6, 6, 6, 6, 0.4],
            [3, 7, 3, 7, 0.4],
            [2, 9, 2, 9, 0.6],
            [5, 5, 3, 3, 0.3],
            [8, 1, 8, 1, 0.7],
            [6, 2, 6, 2, 0.5],
            [7, 3.6, 7, 3.6, 0.5],
        ]
    )[:wells]
    return -np.sum(1 / (np.sum((x - table[:, :4]) ** 2, axis=1) + table[:, 4]))


class _Function(NamedTuple):
    """One whose optimum is a single number has any size, and `least` is then for each variable."""

    title: str
    formula: Callable[..., float]
    box: tuple[float, float] | list[tuple[float, float]]
    least: float = 0.0
    optimum: float | tuple[float, ...] = 0.0


# fmt: off
_FUNCTIONS = {
    1:  _Function("sphere",          sphere,        (-100, 100)),
    2:  _Function("Schwefel 2.22",   schwefel_2_22, (-10, 10)),
    3:  _Function("Schwefel 1.2",    schwefel_1_2,  (-100, 100)),
    4:  _Function("Schwefel 2.21",   schwefel_2_21, (-100, 100)),
    5:  _Function("Rosenbrock",      rosenbrock,    (-30, 30), 0, 1),
    6:  _Function("step",            step,          (-100, 100), 0, -0.5),
    7:  _Function("noisy quartic",   quartic,       (-1.28, 1.28)),
    8:  _Function("Schwefel 2.26",   schwefel_2_26, (-500, 500), -418.9828872724337,
                  420.96874635998205),
    9:  _Function("Rastrigin",       rastrigin,     (-5.12, 5.12)),
    10: _Function("Ackley",          ackley,        (-32, 32)),
    11: _Function("Griewank",        griewank,      (-600, 600)),
    12: _Function("penalised 1",     penalised_1,   (-50, 50), 0, -1),
    13: _Function("penalised 2",     penalised_2,   (-50, 50), 0, 1),
    14: _Function("Shekel's foxholes", foxholes, (-65.536, 65.536), 0.99800383779445,
                  (-31.97833, -31.97833)),
    15: _Function("Kowalik", kowalik, (-5, 5), 0.00030748598780560,
                  (0.192833452, 0.190836251, 0.123117296, 0.135765996)),
    16: _Function("six-hump camel", six_hump_camel, (-5, 5), -1.0316284534898774,
                  (0.089842013, -0.712656403)),
    17: _Function("Branin", branin, [(-5, 10), (0, 15)], 5 / (4 * pi), (pi, 2.275)),
    18: _Function("Goldstein-Price", goldstein_price, (-2, 2), 3, (0, -1)),
    19: _Function("Hartmann 3", hartmann_3, (0, 1), -3.8627821478207554,
                  (0.114614347, 0.555648850, 0.852546953)),
    20: _Function("Hartmann 6", hartmann_6, (0, 1), -3.3219951715842426,
                  (0.201707615, 0.146780946, 0.476744850, 0.275342391, 0.311651875, 0.657275163)),
    21: _Function("Shekel 5", functools.partial(shekel, wells=5), (0, 10), -10.153199679058229,
                  (4.000037153, 4.000133277, 4.000037153, 4.000133277)),
    22: _Function("Shekel 7", functools.partial(shekel, wells=7), (0, 10), -10.402940566818664,
                  (4.000572917, 4.000689365, 3.999489709, 3.999606161)),
    23: _Function("Shekel 10", functools.partial(shekel, wells=10), (0, 10), -10.536409816692046,
                  (4.000746531, 4.000592937, 3.999663398, 3.999509802)),
}
# fmt: on
_NOTES = {
    6: "The code has no floor, so it is a shifted sphere.",
    7: "Each evaluation adds a fresh uniform number from 0 to 1, and a run reports its least value "
    "with that noise. The optimum is of the function without it.",
    17: "The grey wolf optimiser's paper has the box [-5, 5].",
    18: "Some packages have the box [-5, 5].",
    20: "The code has 0.1415 where other sources have 0.1451, whose optimum is -3.32237.",
}


def _size_of(function: _Function, wanted: int) -> int:
    return len(function.optimum) if isinstance(function.optimum, tuple) else wanted


def _case(id: str) -> tuple[int, int] | None:
    if found := re.fullmatch(r"classic/f([0-9]{2})-d([1-9][0-9]{0,3})", id):
        number, size = map(int, found.groups())
        if number in _FUNCTIONS and size == _size_of(_FUNCTIONS[number], size) and size in SIZES:
            return number, size
    return None


def _build(id: str) -> Definition:
    case = _case(id)
    assert case
    number, size = case
    title, formula, box, least, optimum = _FUNCTIONS[number]
    return Definition(
        id,
        formula,
        numbered(*(box if isinstance(box, list) else [box] * size)),
        float(least if isinstance(optimum, tuple) else least * size),
        optimum if isinstance(optimum, tuple) else [optimum] * size,
        "Mirjalili, Mirjalili and Lewis (2014), and their Get_Functions_details.m",
        proven=number <= 13 or number in (17, 18),
        note=_NOTES.get(number, ""),
        negligible_error=NEGLIGIBLE_ERROR,
        traced=True,
        is_noisy=formula is quartic,
        title=title,
    )


SUITE = Suite(
    "classic",
    tuple(f"classic/f{n:02}-d{_size_of(each, SIZES.usual)}" for n, each in _FUNCTIONS.items()),
    _build,
    family_of=without_size,
    has_unlisted=lambda id: _case(id) is not None,
    sizes=SIZES,
)
