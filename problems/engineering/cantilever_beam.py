"""The lightest cantilever of five hollow square sections, under a limit on its deflection."""

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.problems.definition import Definition, Point, Values
from swarmsweep.problems.variables import numbered


@kernel
def cantilever_beam(x: Point) -> Values:
    x1, x2, x3, x4, x5 = x
    deflection = 61 / x1**3 + 37 / x2**3 + 19 / x3**3 + 7 / x4**3 + 1 / x5**3
    return 0.0624 * (x1 + x2 + x3 + x4 + x5), deflection - 1


VERSIONS = (
    Definition(
        "cantilever-beam/v1",
        cantilever_beam,
        numbered(*[(0.01, 100)] * 5),
        1.3399563605990745,
        (
            6.016015894150892,
            5.309173857413503,
            4.49432957332338,
            3.5014749704254955,
            2.1526653296729736,
        ),
        source="enoppy 0.1.1",
        proven=True,
        note="Mirjalili 2015 prints 0.6224 and 27, but its results need 0.0624 and 37.",
    ),
)
