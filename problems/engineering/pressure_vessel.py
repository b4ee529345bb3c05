"""The cheapest cylinder with hemispherical heads that holds 1,296,000 cubic inches.

With the first three constraints tight, the cost is monotone in the radius. So the optimum takes the
longest cylinder allowed (or, in v2, the shortest), and the bounds decide it.
"""

import functools
from math import pi

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.problems.definition import Definition, Formula, Point, Values
from swarmsweep.problems.variables import Variable, box, stepped


def pressure_vessel(c: float = 3.1661, k: float = 19.84, last_on_head: bool = False) -> Formula:
    @kernel
    def formula(x: Point) -> Values:
        shell, head, radius, length = x
        last = k * head**2 * length if last_on_head else k * shell**2 * radius
        material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
        return material + c * shell**2 * length + last, (
            0.0193 * radius - shell,
            0.00954 * radius - head,
            1296000 - pi * radius**2 * length - 4 / 3 * pi * radius**3,
            length - 240,
        )

    return formula


def _usual(longest: float, thickness: tuple[float, float] = (0, 99)) -> tuple[Variable, ...]:
    return box(shell=thickness, head=thickness, radius=(10, 200), length=(10, longest))


def _sandgren(shell: float, head: float) -> tuple[Variable, ...]:
    return box(shell=(shell, 12.5), head=(head, 12.5), radius=(0, 240), length=(0, 240))


def _plates(variables: tuple[Variable, ...]) -> tuple[Variable, ...]:
    return stepped(variables, shell=0.0625, head=0.0625)


_proven = functools.partial(Definition, proven=True)
_GAUGES = (0.0625, 6.1875)

VERSIONS = (
    _proven(
        "pressure-vessel/v1",
        pressure_vessel(),
        _usual(200),
        5885.332773616458,
        (0.7781686413752359, 0.38464916262796633, 40.31961872410145, 200),
        source="Mirjalili 2015",
    ),
    _proven(
        "pressure-vessel/v1-l240",
        pressure_vessel(),
        _usual(240),
        5804.376216756262,
        (0.7275909293537389, 0.35964857336967193, 37.69901188360964, 240),
        source="v1 with the length limit of DEFT-FUNNEL; Table 7 of Jan et al. 2021",
        note="That Table 7 uses this version is inferred: its best cost needs a length above 230.",
    ),
    _proven(
        "pressure-vessel/v2",
        pressure_vessel(last_on_head=True),
        _usual(200),
        5345.114860998862,
        (1.258846989440766, 0.6222487191328966, 65.22523261350466, 10),
        source="Table 8 of Jan et al. 2021",
        inferred=True,
        note="No source prints this cost. It is the only small change to v1's terms that fits "
        "Table 8, whose design costs 7319.0 under v1.",
    ),
    _proven(
        "pressure-vessel/discrete",
        pressure_vessel(),
        _plates(_usual(200, _GAUGES)),
        6059.714335048436,
        (0.8125, 0.4375, 42.09844559585071, 176.6365958425265),
        source="Yang et al. 2013; the CEC 2020 real-world suite",
    ),
    _proven(
        "pressure-vessel/discrete-l240",
        pressure_vessel(),
        _plates(_usual(240, _GAUGES)),
        5850.383060329162,
        (0.75, 0.375, 38.860103626939114, 221.365471356109),
        source="the published cost 5850.383",
        inferred=True,
    ),
    _proven(
        "pressure-vessel/sandgren",
        pressure_vessel(c=3.1611),
        _plates(_sandgren(1.125, 0.625)),
        7197.72892777709,
        (1.125, 0.625, 58.290155440408675, 43.69265623887487),
        source="Sandgren 1988, as in DEoptimR",
        note="The least thicknesses are folded into the bounds. The upper bounds are not active.",
    ),
    _proven(
        "pressure-vessel/sandgren-3.1661",
        pressure_vessel(),
        _plates(_sandgren(1.125, 0.625)),
        7198.005420367351,
        (1.125, 0.625, 58.290155440408675, 43.69265623887487),
        source="the cost 7198.0428 quoted by Mirjalili 2015",
        inferred=True,
    ),
    _proven(
        "pressure-vessel/sandgren-continuous",
        pressure_vessel(c=3.1611),
        _sandgren(1.1, 0.6),
        7019.031094525973,
        (1.1, 0.6, 56.994818652844046, 51.0012517339619),
        source="Sandgren 1988, as in DEoptimR",
    ),
    _proven(
        "pressure-vessel/narrow-continuous",
        pressure_vessel(),
        box(shell=(1.1, 1.375), head=(0.625, 1), radius=(25, 150), length=(25, 240)),
        7163.739568875252,
        (1.1, 0.625, 56.994818652844046, 51.0012517339619),
        source="DIRECTGOLib",
    ),
    _proven(
        "pressure-vessel/3.1611",
        pressure_vessel(c=3.1611),
        _usual(200),
        5884.727227182038,
        (0.7781686413752359, 0.38464916262796633, 40.31961872410145, 200),
        source="Sandgren's cost in the box of v1",
        inferred=True,
    ),
    _proven(
        "pressure-vessel/3.1611-discrete",
        pressure_vessel(c=3.1611),
        _plates(_usual(200, _GAUGES)),
        6059.131296284815,
        (0.8125, 0.4375, 42.09844559585071, 176.6365958425265),
        source="Sandgren's cost in the box of discrete",
        inferred=True,
    ),
    _proven(
        "pressure-vessel/19.8621",
        pressure_vessel(c=3.1611, k=19.8621),
        _usual(200),
        5885.266807551996,
        (0.7781686413752359, 0.38464916262796633, 40.31961872410145, 200),
        source="enoppy 0.1.1",
    ),
)
