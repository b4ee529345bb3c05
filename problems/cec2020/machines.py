"""CEC 2020: the mechanical problems from RC15 to RC32 that are short formulas."""

import inspect
from math import acos, asin, exp, log, log10, pi, sqrt

from swarmsweep.problems.cec2020.define import counts, define, entry, same_as, series, whole
from swarmsweep.problems.definition import Point, Values
from swarmsweep.problems.engineering.pressure_vessel import pressure_vessel
from swarmsweep.problems.variables import box

_VESSEL = inspect.unwrap(pressure_vessel())  # as Python, to be traced
WIRES = (
    *(0.009, 0.0095, 0.0104, 0.0118, 0.0128, 0.0132, 0.014, 0.015, 0.0162, 0.0173, 0.018, 0.020),
    *(0.023, 0.025, 0.028, 0.032, 0.035, 0.041, 0.047, 0.054, 0.063, 0.072, 0.080, 0.092, 0.0105),
    *(0.120, 0.135, 0.148, 0.162, 0.177, 0.192, 0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331),
    *(0.362, 0.394, 0.4375, 0.500),
)


def refrigeration(x: Point) -> Values:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13, x14 = x

    def exchanger(diameter: float, head: float, wall: float, length: float) -> float:
        along = (63098.88 * diameter * head + 5441.5 * diameter**2) * length
        return along + (115055.5 * diameter**1.664 + 6172.27 * diameter**2) * wall

    insulation = (140.53 * x1 + 281.29 * x3) * x11 + 70.26 * x1**2 + 281.29 * (x1 + x3) * x3
    condenser_drop, evaporator_drop = x8**1.8812 * x12**0.3424, x7**1.893 * x11**0.316
    pumping = (14437 * condenser_drop * x10 / (x14 * x9) + 20470.2 * evaporator_drop) * x7 * x1**2
    heat = (62.08 * x8**0.2 / (x12 * x10) - 1.333 * x8) * x13**2.1195
    return exchanger(x2, x4, x6, x12) + exchanger(x1, x3, x5, x11) + insulation + pumping, (
        1.524 / x7 - 1,
        1.524 / x8 - 1,
        0.07789 * x1 - 2 * x9 / x7 - 1,
        7.05305 * x1**2 * x10 / (x9 * x8 * x2 * x14) - 1,
        0.0833 * x14 / x13 - 1,
        0.04771 * x10 * condenser_drop - 1,
        0.0488 * x9 * evaporator_drop - 1,
        0.0099 * x1 / x3 - 1,
        0.0193 * x2 / x4 - 1,
        0.0298 * x1 / x5 - 1,
        47.136 * x2**0.333 * x12 / x10 + heat - 1,
        0.056 * x2 / x6 - 1,
        2 / x9 - 1,
        2 / x10 - 1,
        x12 / x11 - 1,
    )


def vessel_in_sixteenths(x: Point) -> Values:
    return _VESSEL((0.0625 * whole(x[0]), 0.0625 * whole(x[1]), x[2], x[3]))


def clutch_brake(x: Point) -> Values:
    inner, outer, thickness, force, surfaces = x
    turning, cubes, squares = pi * 250 / 30, outer**3 - inner**3, outer**2 - inner**2
    sliding = turning * 2 / 3 * cubes / (outer**2 * inner**2)
    pressure = force / (pi * squares)
    torque = 2 / 3 * 0.6 * force * surfaces * cubes / squares
    stopping_time = 55 * turning / (torque + 3)
    return pi * squares * thickness * (surfaces + 1) * 7.8e-6, (
        inner - outer + 20,
        (surfaces + 1) * (thickness + 0.5) - 30,
        pressure - 1,
        pressure * sliding - 10,
        sliding - 10,
        stopping_time - 15,
        1.5 * 40 - torque,
        -stopping_time,
    )


def step_cone_pulley(x: Point) -> Values:
    *diameters, width = (millimetres * 1e-3 for millimetres in x)
    distance, mass, belts, tension_ratios, powers = 3, 0.0, [], [], []
    for diameter, speed in zip(diameters, (750, 450, 250, 150), strict=True):
        ratio = speed / 350
        mass += 7200 * width * pi / 4 * diameter**2 * (1 + ratio**2)
        straight = (ratio - 1) ** 2 * diameter**2 / (4 * distance) + 2 * distance
        belts.append(pi * diameter / 2 * (1 + ratio) + straight)
        tension_ratio = exp(0.35 * (pi - 2 * asin((ratio - 1) * diameter / (2 * distance))))
        tension_ratios.append(tension_ratio)
        powers.append(1.75e6 * 8e-3 * width * (1 - 1 / tension_ratio) * pi * diameter * speed / 60)
    limits = [2 - ratio for ratio in tension_ratios] + [0.75 * 745.6998 - power for power in powers]
    return mass, limits, [belts[0] - belt for belt in belts[1:]]


def thrust_bearing(x: Point) -> Values:
    radius, recess, viscosity, flow = x
    exponent = (10.04 - log10(log10(8.122e6 * viscosity + 0.8))) / 3.55
    warming = 2 * (10**exponent - 560)
    friction = 9336 * flow * 0.0307 * 0.5 * warming
    drag = (2 * pi * 750 / 60) ** 2 * 2 * pi * viscosity
    film = drag / friction * (radius**4 / 4 - recess**4 / 4) - 1e-5
    pressure = 6 * viscosity * flow / (pi * film**3) * log(radius / recess)
    land = radius**2 - recess**2
    load = pi * pressure / 2 * land / (log(radius / recess) - 1e-5)
    return (flow * pressure / 0.7 + friction) / 12, (
        101000 - load,
        pressure - 1000,
        warming - 50,
        0.001 - film,
        recess - radius,
        0.0307 / (386.4 * pressure) * (flow / (2 * pi * radius * film)) - 0.001,
        load / (pi * land + 1e-5) - 5000,
    )


def rolling_bearing(x: Point) -> Values:
    pitch, ball, balls, inner, outer, least_ball, most_ball, ring, mobility, width_share = x
    balls, outside, bore, gamma = whole(balls), 160, 90, ball / pitch
    gap = outside - bore - 2 * ball
    a, b, c = (outside - bore) / 2 - 0.75 * gap, outside / 2 - gap / 4 - ball, bore / 2 + gap / 4
    assembly_angle = 2 * pi - 2 * acos((a**2 + b**2 - c**2) / (2 * a * b))
    curvatures = (inner * (2 * outer - 1) / (outer * (2 * inner - 1))) ** 0.41
    factor = (
        37.91 * (1 + (1.04 * ((1 - gamma) / (1 + gamma)) ** 1.72 * curvatures) ** (10 / 3)) ** -0.3
    )
    factor *= gamma**0.3 * (1 - gamma) ** 1.39 / (1 + gamma) ** (1 / 3)
    factor *= (2 * inner / (2 * inner - 1)) ** 0.41
    size = 3.647 * ball**1.4 if ball > 25.4 else ball**1.8
    return factor * balls ** (2 / 3) * size, (
        balls - 1 - assembly_angle / (2 * asin(gamma)),
        least_ball * (outside - bore) - 2 * ball,
        2 * ball - most_ball * (outside - bore),
        width_share * 30 - ball,
        (outside + bore) / 2 - pitch,
        pitch - (0.5 + mobility) * (outside + bore),
        ring * ball - (outside - pitch - ball) / 2,
        0.515 - inner,
        0.515 - outer,
    )


def gas_compressor(x: Point) -> Values:
    length, ratio, diameter, x4 = x
    pipe = 8.61e5 * sqrt(length) * ratio * diameter ** (-2 / 3) / sqrt(x4) + 3.69e4 * diameter
    return pipe + (7.72e8 * ratio**0.219 - 765.43e6) / length, ((x4 + 1) / ratio**2 - 1,)


def wire_spring(x: Point) -> Values:
    coils, diameter, wire = whole(x[0]), x[1], entry(WIRES, x[2])
    index = diameter / wire
    wahl_factor = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    stiffness = 11.5e6 * wire**4 / (8 * coils * diameter**3)
    free_length = 1000 / stiffness + 1.05 * (coils + 2) * wire
    return pi**2 * diameter * wire**2 * (coils + 2) / 4, (
        8000 * wahl_factor * diameter / (pi * wire**3) - 189000,
        free_length - 14,
        0.2 - wire,
        diameter - 3,
        3 - index,
        300 / stiffness - 6,
        0.0,
        1.25 - 700 / stiffness,
    )


def continuous_gear_train(x: Point) -> Values:
    return (1 / 6.931 - x[0] * x[1] / (x[2] * x[3])) ** 2


_ORDER = "The report has the constraints in another order."

VERSIONS = (
    same_as(
        15,
        "Speed reducer",
        "speed-reducer/cec2020-rc15",
        2994.4244658,
        "No difference from the report is known.",
    ),
    define(
        16,
        "Refrigeration system",
        refrigeration,
        series("x", range(1, 15), 0.001, 5),
        0.032213000814,
        f"{_ORDER} It also misprints x11 as x111.",
    ),
    same_as(
        17,
        "Spring 1",
        "spring/continuous",
        0.012665232788,
        "The report garbles g2. The program declares three constraints and computes four.",
    ),
    define(
        18,
        "Pressure vessel",
        vessel_in_sixteenths,
        (*counts(shell=(1, 99), head=(1, 99)), *box(radius=(10, 200), length=(10, 200))),
        5885.3327736,
        "It is pressure-vessel/discrete, with the thicknesses counted in sixteenths of an inch. "
        f"{_ORDER} The organisers' optimum is that of their first release, which did not round.",
        same_as="pressure-vessel/discrete",
        proven=True,
    ),
    same_as(
        19,
        "Welded beam",
        "welded-beam/cec2020-rc19",
        1.6702177263,
        f"The program's buckling load divides by √30, and the report's by 6. {_ORDER}",
    ),
    same_as(20, "Three-bar truss", "three-bar-truss/v1", 263.89584338, _ORDER),
    define(
        21,
        "Clutch brake",
        clutch_brake,
        box(inner=(60, 80), outer=(90, 110), thickness=(1, 3), force=(0, 1000), surfaces=(2, 9)),
        0.2352424579,
        "The variables are whole numbers in the report, and continuous in the program. That "
        f"declares seven constraints and computes eight. {_ORDER}",
    ),
    define(
        23,
        "Step-cone pulley",
        step_cone_pulley,
        (
            *series("diameter", (1, 2), 0, 60),
            *series("diameter", (3, 4), 0, 90),
            *box(width=(0, 90)),
        ),
        16.069868725,
        "The report lacks the bounds, the speeds, the factor π/4 of the mass and the square of "
        "the diameter in a belt's length. The program reads x in millimetres, and puts the "
        "shafts 3 m apart.",
    ),
    define(
        25,
        "Thrust bearing",
        thrust_bearing,
        box(radius=(1, 16), recess=(1, 16), viscosity=(1e-6, 16 * 1e-6), flow=(1, 16)),
        1616.1197651,
        "The report reverses every inequality, has them in another order, and has the pressure "
        "for the warming in one. The program divides the cost by 12, has 560 for 559.7, and "
        "shifts three quantities by 1e-5.",
    ),
    define(
        28,
        "Rolling bearing",
        rolling_bearing,
        (
            *box(pitch=(125, 150), ball=(10.5, 31.5)),
            *counts(balls=(5, 50)),
            *box(
                inner=(0.515, 0.6),
                outer=(0.515, 0.6),
                least_ball=(0.4, 0.5),
                most_ball=(0.6, 0.7),
                ring=(0.3, 0.4),
                mobility=(0.02, 0.1),
                width_share=(0.6, 0.85),
            ),
        ),
        14614.135715,
        "The report maximises the load capacity, and the program minimises it. The report omits "
        "three of its factors. The organisers' optimum needs 4 balls, which the report and some "
        "entrants' copies allow, and the final program does not.",
    ),
    define(
        29,
        "Gas compressor",
        gas_compressor,
        box(length=(20, 50), ratio=(1, 10), diameter=(20, 50), x4=(0.1, 60)),
        2964895.4173,
        "No difference from the report is known.",
    ),
    define(
        30,
        "Spring 2",
        wire_spring,
        (*counts(coils=(1, 70)), *box(diameter=(0.6, 3)), *counts(wire=(1, 42))),
        2.6138840583,
        "The 25th wire is 0.0105 in both sources, where 0.105 would fit the sequence. The report "
        "also has 0.0331 for 0.331. In exact arithmetic g7 is 0. The program gives its rounding "
        "error, which then decides feasibility, and this gives 0. The organisers' optimum is "
        "that of their first release, which did not round.",
    ),
    define(
        31,
        "Gear train",
        continuous_gear_train,
        series("teeth", range(1, 5), 12, 60),
        0,
        "The report counts teeth, and lists the bounds as constraints. The program neither "
        "rounds nor constrains, so this is not gear-train/integer.",
        proven=True,
    ),
    same_as(
        32,
        "Himmelblau's problem",
        "himmelblau/v1",
        -30665.538672,
        f"The report misprints two coefficients, and drops x2 from a term. {_ORDER}",
    ),
)
