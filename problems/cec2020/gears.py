"""CEC 2020, RC22 and RC26: gear sets, in which every variable is a whole number."""

import math
from math import acos, cos, pi, sin

import numpy as np

from swarmsweep.problems.cec2020.define import counts, define, entry, whole
from swarmsweep.problems.definition import Point, Values
from swarmsweep.problems.variables import Variable

MODULES = (1.75, 2.0, 2.25, 2.5, 2.75, 3.0)
FACE_WIDTHS = (3.175, 5.715, 8.255, 12.7)
POSITIONS = (12.7, 25.4, 38.1, 50.8, 63.5, 76.2, 88.9, 101.6, 114.3)
_UNDEFINED = 1e6  # the program's value for a constraint that cannot be worked out


def planetary_gears(x: Point) -> Values:
    n1, n2, n3, n4, n5, n6 = map(whole, x[:6])
    planets, module1, module2 = (
        entry((3.0, 4.0, 5.0), x[6]),
        entry(MODULES, x[7]),
        entry(MODULES, x[8]),
    )
    second = n6 * (n1 * n3 + n2 * n4) / (n1 * n3 * (n6 - n4))
    ratio_errors = (n6 / n4 - 3.11, second - 1.84, 3.11 - n2 * n6 / (n1 * n3))
    outer, inner, spacing = n6 - n3, n4 + n5, sin(pi / planets)
    cosine = (outer**2 + inner**2 - (n3 + n5) ** 2) / (2 * outer * inner)
    apart = outer**2 + inner**2 - 2 * outer * inner * cos(2 * pi / planets - acos(cosine))
    limits = (
        module2 * (n6 + 2.5) - 220,
        module1 * (n1 + 2 * n2 + 2) - 220,
        module2 * (n4 + 2 * n5 + 2) - 220,
        abs(module1 * (n1 + n2) - module2 * outer) - module1 - module2,
        n2 + 2.5 - (n1 + n2) * spacing,
        n3 + 2.5 - outer * spacing,
        n5 + 2.5 - inner * spacing,
        (n3 + n5 + 2.5) ** 2 - apart if abs(cosine) <= 1 else _UNDEFINED,
        2 * n3 + n4 + 5 - n6,
        n4 + 2 * n5 + 5 - n6,
    )
    return max(ratio_errors), limits, (math.fmod(n6 - n4, planets),)


def gearbox(x: Point) -> Values:
    """Each array has an entry for each of the four stages."""
    pinion, gear = np.array([whole(count) for count in x[:8]]).reshape(4, 2).T
    width = np.array([entry(FACE_WIDTHS, position) for position in x[8:12]])
    shaft_x, shaft_y = np.array([entry(POSITIONS, position) for position in x[12:]]).reshape(2, 5)
    distance = np.sqrt((shaft_x[1:] - shaft_x[0]) ** 2 + (shaft_y[1:] - shaft_y[0]) ** 2)
    teeth, angle, duty = pinion + gear, 20 * pi / 180, 55.9 * 1.5 * 1.6
    pinion_diameter, gear_diameter = 2 * distance * pinion / teeth, 2 * distance * gear / teeth

    slowing = np.array([1.0, *np.cumprod(gear / pinion)[:3]])
    load = (366000 * slowing / (pi * 5000) + pinion_diameter) / (4 * width * distance**2)
    bending = load * teeth**2 / pinion - 2090 * 0.2 / (0.0167 * duty)
    pitting = load * teeth**3 / (gear * pinion**2)
    pitting -= (3290 / 464) ** 2 * sin(angle) * cos(angle) / (0.0334 * duty)
    contact = 1.4 * pi * cos(angle) + sin(angle) * teeth / 2
    for count in (pinion, gear):
        contact = contact - count * np.sqrt(sin(angle) ** 2 / 4 + 1 / count + 1 / count**2)

    in_case = []
    for count, shafts in ((pinion, [0, 2, 3, 4]), (gear, [1, 2, 3, 4])):
        reach = (count + 2) * distance / teeth
        for centre in (shaft_x[shafts], shaft_y[shafts]):
            in_case += [centre + reach - 127, reach - centre]

    # Each face width allows a range of pitches. A factor is zero unless the stage has that width.
    a, b, c, d = (width - allowed for allowed in FACE_WIDTHS)
    factors, pitches = (
        (-b * c * d, a * c * d, -a * b * d, a * b * c),
        (1.812, 0.945, 0.646, 0.504, 0.0),
    )
    enough = [(pitches[k + 1] * distance - teeth) * factors[k] for k in range(4)]
    counted = (teeth, teeth, pinion[[0, 1, 1, 2]] + gear, teeth)  # the third is the program's slip
    not_too_many = [(counted[k] - pitches[k] * distance) * factors[k] for k in range(4)]

    speed = 5000 * np.prod(pinion) / np.prod(gear)
    mass = pi / 1000 * np.sum(width * distance**2 * (pinion**2 + gear**2) / teeth**2)
    return mass, (
        [np.where(np.isinf(stress), _UNDEFINED, stress) for stress in (bending, pitting)],
        contact,
        25.4 - pinion_diameter,
        25.4 - gear_diameter,
        in_case,
        enough,
        not_too_many,
        (245 - speed, speed - 255),
    )


def _gearbox_variables() -> tuple[Variable, ...]:
    stages = range(1, 5)
    teeth = {f"{wheel}{stage}": (7, 76) for stage in stages for wheel in ("pinion", "gear")}
    widths = {f"width{stage}": (1, 4) for stage in stages}
    shafts = {f"{axis}{shaft}": (1, 9) for axis in "xy" for shaft in range(5)}
    return counts(**teeth, **widths, **shafts)


VERSIONS = (
    define(
        22,
        "Planetary gears",
        planetary_gears,
        counts(
            n1=(17, 96),
            n2=(14, 54),
            n3=(14, 51),
            n4=(17, 46),
            n5=(14, 51),
            n6=(48, 124),
            planets=(1, 3),
            module1=(1, 6),
            module2=(1, 6),
        ),
        0.52576870748,
        "The cost is the largest signed error of a ratio, where the report takes their sizes. "
        "The report has the constraints in another order. Where g8's arccosine is undefined, g8 "
        "is 1e6. Given a whole population at once, the program does that to every member if it "
        "must to one. This scores each point by itself.",
    ),
    define(
        26,
        "Four-stage gearbox",
        gearbox,
        _gearbox_variables(),
        35.359231973,
        "The report has a pressure angle of 120° for 20°, and a least diameter of 25 for 25.4. "
        "It garbles g9 to g12, and reverses g61 to g64. The program measures every centre "
        "distance from the first pinion, and puts each later pinion on its own gear's shaft. Its "
        "g79 and g80 count the pinion of the stage before.",
    ),
)
