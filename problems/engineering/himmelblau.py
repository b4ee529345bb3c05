"""Himmelblau's nonlinear problem. Its versions differ in one coefficient."""

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.problems.definition import Definition, Formula, Point, Values
from swarmsweep.problems.variables import box


def himmelblau(c: float) -> Formula:
    @kernel
    def formula(x: Point) -> Values:
        x1, x2, x3, x4, x5 = x
        f = 5.3578547 * x3**2 + 0.8356891 * x1 * x5 + 37.293239 * x1 - 40792.141
        u = 85.334407 + 0.0056858 * x2 * x5 + c * x1 * x4 - 0.0022053 * x3 * x5
        v = 80.51249 + 0.0071317 * x2 * x5 + 0.0029955 * x1 * x2 + 0.0021813 * x3**2
        w = 9.300961 + 0.0047026 * x3 * x5 + 0.0012547 * x1 * x3 + 0.0019085 * x3 * x4
        return f, (u - 92, -u, v - 110, 90 - v, w - 25, 20 - w)

    return formula


VARIABLES = box(x1=(78, 102), x2=(33, 45), x3=(27, 45), x4=(27, 45), x5=(27, 45))

VERSIONS = (
    Definition(
        "himmelblau/v1",
        himmelblau(c=0.0006262),
        VARIABLES,
        -30665.53867178332,
        (78, 33, 29.995256025686313, 45, 36.775812905783866),
        source="Himmelblau 1972, as in CEC 2006 g04; Table 1 of Jan et al. 2021",
    ),
    Definition(
        "himmelblau/v2",
        himmelblau(c=0.00026),
        VARIABLES,
        -31025.56024249794,
        (78, 33, 27.07099710518012, 45, 44.96924255010125),
        source="Eq. 11 and Table 2 of Jan et al. 2021",
        note="Eq. 11 writes g1 for what is u here. This optimum violates g1 of v1 by 1.285.",
    ),
)
