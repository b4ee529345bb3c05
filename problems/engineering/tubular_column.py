"""The cheapest tube, of mean diameter d and thickness t, that carries a compressive load.

Many programs repeat the bounds as four more constraints. These versions do not.
"""

from math import pi

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.problems.definition import Definition, Formula, Point, Values
from swarmsweep.problems.variables import box


def tubular_column(c: float, rounded: bool) -> Formula:
    @kernel
    def formula(x: Point) -> Values:
        d, t = x
        f, inertia = c * d * t + 2 * d, d * t * (d**2 + t**2)
        if rounded:
            return f, (1.59 - d * t, 47.4 - inertia)
        yielding = 2500 / (500 * pi * d * t)
        buckling = 8 * 2500 * 250**2 / (850000 * pi**3 * inertia)
        return f, (yielding - 1, buckling - 1)

    return formula


VARIABLES = box(d=(2, 14), t=(0.2, 0.8))

VERSIONS = (
    Definition(
        "tubular-column/9.82",
        tubular_column(c=9.82, rounded=False),
        VARIABLES,
        26.53132788013384,
        (5.451156234255131, 0.29196547714369236),
        source="Example 1.1 of Rao 1996, as in Basic_Optimization_Rao, with the scaling of enoppy",
    ),
    Definition(
        "tubular-column/rounded",
        tubular_column(c=9.8, rounded=True),
        VARIABLES,
        26.486361472447815,
        (5.452180736224179, 0.29162642929942345),
        source="problem 8 of the MATLAB collection ProbInfo.m",
    ),
)
