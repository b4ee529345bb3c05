"""The lightest gearbox.

x1 is the face width, x2 the tooth module, x3 the number of teeth, x4 and x5 the lengths of the
shafts and x6 and x7 their diameters. Scaling belongs to a version: it changes how SF ranks points.
"""

from math import sqrt

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.problems.definition import Definition, Formula, Point, Values
from swarmsweep.problems.variables import Variable, numbered, stepped


def speed_reducer(c: float, k: float, normalised: bool) -> Formula:
    @kernel
    def formula(x: Point) -> Values:
        x1, x2, x3, x4, x5, x6, x7 = x
        gears = 0.7854 * x1 * x2**2 * (3.3333 * x3**2 + 14.9334 * x3 - 43.0934)
        shafts = c * (x6**3 + x7**3) + 0.7854 * (x4 * x6**2 + x5 * x7**2)
        f = gears - 1.508 * x1 * (x6**2 + x7**2) + shafts
        pitch, tooth = x2 * x3, x1 * x2**2 * x3
        stiffness1, stiffness2 = pitch * x6**4 / x4**3, pitch * x7**4 / x5**3
        stress1 = sqrt((745 * x4 / pitch) ** 2 + k) / x6**3
        stress2 = sqrt((745 * x5 / pitch) ** 2 + 157.5e6) / x7**3
        if normalised:
            return f, (
                27 / tooth - 1,
                397.5 / (tooth * x3) - 1,
                1.93 / stiffness1 - 1,
                1.93 / stiffness2 - 1,
                stress1 / 110 - 1,
                stress2 / 85 - 1,
                pitch / 40 - 1,
                5 * x2 / x1 - 1,
                x1 / (12 * x2) - 1,
                (1.5 * x6 + 1.9) / x4 - 1,
                (1.1 * x7 + 1.9) / x5 - 1,
            )
        return f, (
            27 - tooth,
            397.5 - tooth * x3,
            1.93 - stiffness1,
            1.93 - stiffness2,
            10 * stress1 - 1100,
            10 * stress2 - 850,
            pitch - 40,
            5 - x1 / x2,
            x1 / x2 - 12,
            1.5 * x6 + 1.9 - x4,
            1.1 * x7 + 1.9 - x5,
        )

    return formula


def _box(shortest: float) -> tuple[Variable, ...]:
    return numbered(
        (2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (shortest, 8.3), (2.9, 3.9), (5, 5.5)
    )


USUAL = speed_reducer(c=7.4777, k=16.9e6, normalised=True)

VERSIONS = (
    Definition(
        "speed-reducer/x5-7.3",
        USUAL,
        stepped(_box(7.3), x3=1),
        2994.47106614682,
        (3.50000000000035, 0.7, 17, 7.3, 7.715319911479212, 3.3502146660966168, 5.2866544649804865),
        source="DIRECTGOLib, with the bound of the CEC 2020 real-world suite",
    ),
    Definition(
        "speed-reducer/x5-7.8",
        USUAL,
        stepped(_box(7.8), x3=1),
        2996.348164968529,
        (3.50000000000035, 0.7, 17, 7.3, 7.8, 3.3502146660966168, 5.2866832297581805),
        source="DIRECTGOLib",
        note="The source leaves x3 continuous.",
    ),
    Definition(
        "speed-reducer/cec2020-rc15",
        speed_reducer(c=7.477, k=16.91e6, normalised=False),
        _box(7.3),
        2994.424465756736,
        (3.50000000000035, 0.7, 17, 7.3, 7.715319911479212, 3.3505409491060614, 5.2866544649804865),
        source="RC15 of the CEC 2020 real-world suite",
    ),
)
