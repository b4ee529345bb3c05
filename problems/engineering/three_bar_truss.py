"""The lightest three-bar truss: x1 is the area of each outer bar and x2 that of the middle one.

The stresses divide by zero on the edge x1 = 0, where an optimiser that clamps will land. There they
are infinite or NaN, and count as violated.
"""

from math import sqrt

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.problems.definition import Definition, Point, Values
from swarmsweep.problems.variables import box


@kernel
def three_bar_truss(x: Point) -> Values:
    x1, x2 = x
    q = sqrt(2) * x1**2 + 2 * x1 * x2
    stresses = (2 * (sqrt(2) * x1 + x2) / q, 2 * x2 / q, 2 / (x1 + sqrt(2) * x2))
    return 100 * (2 * sqrt(2) * x1 + x2), (stresses[0] - 2, stresses[1] - 2, stresses[2] - 2)


VERSIONS = (
    Definition(
        "three-bar-truss/v1",
        three_bar_truss,
        box(x1=(0, 1), x2=(0, 1)),
        263.8958433764684,
        (0.7886751345948523, 0.40824829046388345),
        source="RC20 of the CEC 2020 real-world suite; Table 9 of Jan et al. 2021",
    ),
)
