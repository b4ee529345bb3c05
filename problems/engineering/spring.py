"""The lightest tension spring: wire diameter d, coil diameter D and N active coils.

The shear constraint divides by zero on d = D, which is inside the box. It is violated there.
"""

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.problems.definition import Definition, Formula, Point, Values
from swarmsweep.problems.variables import box, stepped


def spring(stiffness: float, direct_shear: float, frequency: float) -> Formula:
    @kernel
    def formula(x: Point) -> Values:
        d, D, N = x
        deflection = 1 - D**3 * N / (stiffness * d**4)
        shear = D * (4 * D - d) / (12566 * d**3 * (D - d)) + 1 / (direct_shear * d**2) - 1
        surge = 1 - frequency * d / (D**2 * N)
        return (N + 2) * D * d**2, (deflection, shear, surge, (d + D) / 1.5 - 1)

    return formula


USUAL = spring(stiffness=71785, direct_shear=5108, frequency=140.45)
USUAL_BOX = box(d=(0.05, 2), D=(0.25, 1.3), N=(2, 15))

VERSIONS = (
    Definition(
        "spring/continuous",
        USUAL,
        USUAL_BOX,
        0.012665232788319417,
        (0.05168906108277084, 0.3567177397995384, 11.28896575161504),
        source="Arora 1989, as in RC17 of the CEC 2020 real-world suite; Table 6 of Jan et al. "
        "2021",
    ),
    Definition(
        "spring/integer",
        USUAL,
        stepped(USUAL_BOX, N=1),
        0.012666021010678458,
        (0.05189732266620446, 0.3617486712994982, 11),
        source="section 4.3.3 of Jan et al. 2021",
        note="Not RC30 of CEC 2020, which is another spring.",
    ),
    Definition(
        "spring/71875",
        spring(stiffness=71875, direct_shear=12566 / 2.46, frequency=140.54),
        box(d=(0.05, 0.2), D=(0.25, 1.3), N=(2, 15)),
        0.012678675544238759,
        (0.05169590900242801, 0.35688333254290494, 11.293375424125458),
        source="DIRECTGOLib",
    ),
)
