"""The cheapest bar, welded to a wall, that carries a load at its free end.

h is the size of the weld and l its length; t is the height of the bar and b its thickness. Versions
differ in the weld's polar moment, the buckling load, the deflection, and two side constraints. Only
the first two move the optimum, so a printed optimum cannot reveal the others.
"""

from collections.abc import Callable
from math import sqrt

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.problems.definition import Definition, Formula, Point, Values
from swarmsweep.problems.variables import box

P, L, E, G = 6000.0, 14.0, 30e6, 12e6  # load, overhang, Young's modulus, shear modulus
TAPER = sqrt(E / (4 * G)) / (2 * L)
OfWeld = Callable[[float, float, float], float]
OfBar = Callable[[float, float], float]


@kernel
def single_moment(h: float, length: float, s: float) -> float:
    return sqrt(2) * h * length * (length**2 * (1 / 12) + s**2)


@kernel
def double_moment(h: float, length: float, s: float) -> float:
    return 2 * sqrt(2) * h * length * (length**2 * (1 / 12) + s**2)


@kernel
def quarter_moment(h: float, length: float, s: float) -> float:
    return 2 * sqrt(2) * h * length * (length**2 / 4 + s**2)


@kernel
def rounded_moment(h: float, length: float, s: float) -> float:
    return 1.414 * h * length * (length**2 * (1 / 12) + s**2)


@kernel
def root_eg_load(t: float, b: float) -> float:
    return 4.013 * sqrt(E * G) / 6 / L**2 * t * b**3 * (1 - TAPER * t)


@kernel
def e_load(t: float, b: float) -> float:
    return 4.013 * E / 6 / L**2 * t * b**3 * (1 - TAPER * t)


@kernel
def root_30_load(t: float, b: float) -> float:
    return 4.013 * E / sqrt(30) / L**2 * t * b**3 * (1 - TAPER * t)


@kernel
def rounded_load(t: float, b: float) -> float:
    return 64746.022 * t * b**3 * (1 - 0.0282346 * t)


@kernel
def cubic(t: float, b: float) -> float:
    return 4 * P * L**3 / E / (t**3 * b)


@kernel
def square(t: float, b: float) -> float:
    return 6 * P * L**3 / E / (t**2 * b)


def welded_beam(
    polar_moment: OfWeld, buckling: OfBar, deflection: OfBar, constraints: int
) -> Formula:
    @kernel
    def formula(x: Point) -> Values:
        h, length, t, b = x
        bar_cost = 0.04811 * t * b * (L + length)
        f = 1.10471 * h**2 * length + bar_cost
        s = (h + t) / 2
        primary = P / sqrt(2) / (h * length)
        torsion = P * (L + length / 2) / polar_moment(h, length, s)  # stress per unit of radius
        shear = sqrt(primary**2 + primary * torsion * length + torsion**2 * (length**2 / 4 + s**2))
        bending = 6 * P * L / (b * t**2)
        first = (shear - 13600, bending - 30000, h - b)
        last = (deflection(t, b) - 0.25, P - buckling(t, b))
        if constraints == 5:
            return f, first + last
        return f, (*first, 0.10471 * h**2 + bar_cost - 5, 0.125 - h, *last)

    return formula


USUAL_BOX = box(h=(0.1, 2), l=(0.1, 10), t=(0.1, 10), b=(0.1, 2))

VERSIONS = (
    Definition(
        "welded-beam/v1",
        welded_beam(single_moment, root_eg_load, cubic, constraints=7),
        USUAL_BOX,
        2.380956580322518,
        (0.24436897580171354, 6.2175197151758095, 8.29147139048721, 0.244368975801738),
        source="Rao 1996, with the polar moment and buckling load of pymoo's welded beam; "
        "Table 3 of Jan et al. 2021",
        inferred=True,
        note="It gives l = 6.2175, as Table 3 prints. Its bounds, g4 and g5 are taken from v2.",
    ),
    Definition(
        "welded-beam/v2",
        welded_beam(double_moment, e_load, cubic, constraints=7),
        USUAL_BOX,
        1.724852308597365,
        (0.20572963978606917, 3.4704886656286185, 9.036623910358086, 0.20572963978608974),
        source="Coello 2000, as in DIRECTGOLib; Table 4 of Jan et al. 2021",
    ),
    Definition(
        "welded-beam/v3",
        welded_beam(quarter_moment, e_load, square, constraints=7),
        USUAL_BOX,
        1.6952471649037546,
        (0.20572963978606917, 3.253120040744653, 9.036623910358086, 0.20572963978608974),
        source="Mirjalili 2015; Table 5 of Jan et al. 2021",
        note="The source has 1.10471 in g4, which is not active. That Table 5 uses this version "
        "is inferred: all four of its rows match.",
    ),
    Definition(
        "welded-beam/deb2000",
        welded_beam(rounded_moment, rounded_load, cubic, constraints=5),
        box(h=(0.125, 10), l=(0.1, 10), t=(0.1, 10), b=(0.1, 10)),
        2.3811341168917894,
        (0.24436895344836895, 6.218606918429971, 8.291471769713194, 0.24436895344839338),
        source="Deb 2000, with the constants of SMT and pymoo, and the bounds of DEFT-FUNNEL",
        note="v1 with rounded constants, which give l = 6.2186.",
    ),
    Definition(
        "welded-beam/cec2020-rc19",
        welded_beam(quarter_moment, root_30_load, square, constraints=5),
        box(h=(0.125, 2), l=(0.1, 10), t=(0.1, 10), b=(0.1, 2)),
        1.6702177262798563,
        (0.198832307224319, 3.3373652986466436, 9.19202432248151, 0.19883230722433887),
        source="RC19 in the code of the CEC 2020 real-world suite",
        note="The suite's own report divides by 6 in place of sqrt(30), and so has v3's optimum.",
    ),
)
