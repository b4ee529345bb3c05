"""CEC 2020, RC08 to RC14: process synthesis and design, with some whole-number variables."""

from math import exp, log

from swarmsweep.problems.cec2020.define import counts, define, series, switches, whole
from swarmsweep.problems.definition import Point, Values
from swarmsweep.problems.variables import box, numbered


def synthesis(x: Point) -> Values:
    flow, unit = x[0], whole(x[1])
    return 2 * flow + unit, (1.25 - flow**2 - unit, flow + unit - 1.6)


def synthesis_and_design(x: Point) -> Values:
    x1, x2, unit = x[0], x[1], whole(x[2])
    return 2 * x1 + x2 - unit, (x2 - x1 + unit,), (x1 - 2 * exp(-x2),)


def flow_sheet(x: Point) -> Values:
    x1, x2, unit = x[0], x[1], whole(x[2])
    return 5 * (x1 - 0.5) ** 2 - 0.7 * unit + 0.8, (
        -exp(x1 - 0.2) - x2,
        x2 + 1.1 * unit + 1,
        x1 - unit - 0.2,
    )


def two_reactors(x: Point) -> Values:
    feed1, feed2, volume1, volume2, built1, built2, feed = x
    built1, built2 = whole(built1), whole(built2)
    output1 = 0.9 * (1 - exp(-0.5 * volume1)) * feed1
    output2 = 0.8 * (1 - exp(-0.4 * volume2)) * feed2
    cost = 7.5 * built1 + 5.5 * built2 + 7 * volume1 + 6 * volume2 + 5 * feed
    limits = (
        volume1 - 10 * built1,
        volume2 - 10 * built2,
        feed1 - 20 * built1,
        feed2 - 20 * built2,
    )
    return (
        cost,
        limits,
        (
            built1 + built2 - 1,
            output1 + output2 - 10,
            feed1 + feed2 - feed,
            output1 * built1 + output2 * built2 - 10,
        ),
    )


def larger_synthesis(x: Point) -> Values:
    x1, x2, x3 = x[:3]
    y1, y2, y3, y4 = map(whole, x[3:])
    choices = (y1 - 1) ** 2 + (y2 - 1) ** 2 + (y3 - 1) ** 2 - log(y4 + 1)
    return choices + (x1 - 1) ** 22 + (x2 - 2) ** 2 + (x3 - 3) ** 2, (
        x1 + x2 + x3 + y1 + y2 + y3 - 5,
        y3**2 + x1**2 + x2**2 + x3**2 - 5.5,
        x1 + y1 - 1.2,
        x2 + y2 - 1.8,
        x3 + y3 - 2.5,
        x1 + y4 - 1.2,
        y2**2 + x2**2 - 1.64,
        y3**2 + x3**2 - 4.25,
        y2**2 + x3**2 - 4.64,
    )


def process_design(x: Point) -> Values:
    x1, x2, x3 = x[:3]
    y1, y2 = map(whole, x[3:])
    return 40792.141 - 5.357854 * x1**2 - 0.835689 * y1 * x3 - 37.29329 * y1, (
        85.334407 + 0.0056858 * y2 * x3 + 0.0006262 * y1 * x2 - 0.0022053 * y1**2 * x3 - 92,
        80.51249 + 0.0071317 * y2 * x3 + 0.0029955 * y1 * x2 + 0.0021813 * x1**2 - 110,
        9.300961 + 0.0047026 * y1 * x2 + 0.0012547 * y1 * x1 + 0.0019085 * x1 * x2 - 25,
    )


def batch_plant(x: Point) -> Values:
    units, volumes = [whole(count) for count in x[:3]], x[3:6]
    cycle1, cycle2, batch1, batch2 = x[6:]
    size_factors, hours1, hours2 = ((2, 4), (3, 6), (4, 3)), (8, 20, 8), (16, 4, 4)
    stages = range(3)
    return 250 * sum(units[j] * volumes[j] ** 0.6 for j in stages), (
        40000 * cycle1 / batch1 + 20000 * cycle2 / batch2 - 6000,
        [size_factors[j][0] * batch1 + size_factors[j][1] * batch2 - volumes[j] for j in stages],
        [hours1[j] - units[j] * cycle1 for j in stages],
        [hours2[j] - units[j] * cycle2 for j in stages],
    )


_AGREES = "No difference from the report is known."

VERSIONS = (
    define(
        8, "Process synthesis 1", synthesis, (*box(flow=(0, 1.6)), *switches("unit")), 2, _AGREES
    ),
    define(
        9,
        "Process synthesis and design",
        synthesis_and_design,
        (*numbered((0.5, 1.4), (0.5, 1.4)), *switches("unit")),
        2.557654574,
        _AGREES,
    ),
    define(
        10,
        "Flow sheeting",
        flow_sheet,
        (*numbered((0.2, 1), (-2.22554, -1)), *switches("unit")),
        1.0765430833,
        _AGREES,
    ),
    define(
        11,
        "Two reactors",
        two_reactors,
        (
            *series("feed", (1, 2), 0, 20),
            *series("volume", (1, 2), 0, 10),
            *switches("built1", "built2"),
            *box(feed=(0, 40)),
        ),
        99.238463653,
        "The report has an eighth variable, a fifth equality, bounds of 100, and exponents of "
        "the other sign.",
    ),
    define(
        12,
        "Process synthesis 2",
        larger_synthesis,
        (*series("x", (1, 2, 3), 0, 100), *switches("y1", "y2", "y3", "y4")),
        2.9248305537,
        "The program raises x1 - 1 to the power 22, where the report squares it. The cost is "
        "infinite where y4 rounds to -1.",
    ),
    define(
        13,
        "Process design",
        process_design,
        (*series("x", (1, 2, 3), 27, 45), *counts(y1=(78, 102), y2=(33, 45))),
        26887,
        "The report has the other sign on two terms of the cost, and other variables in g1 and "
        "g3. It is no version of Himmelblau's problem. The organisers round its optimum down.",
    ),
    define(
        14,
        "Batch plant",
        batch_plant,
        (
            *counts(units1=(1, 3), units2=(1, 3), units3=(1, 3)),
            *series("volume", (1, 2, 3), 250, 2500),
            *box(cycle1=(6, 20), cycle2=(4, 16), batch1=(40, 700), batch2=(10, 450)),
        ),
        53638.942722,
        "The program adds both products in each limit on a volume, where the report limits each "
        "by itself. The report gives the bounds by formulas, and the constraints in another "
        "order.",
    ),
)
