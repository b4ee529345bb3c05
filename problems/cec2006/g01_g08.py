"""CEC 2006, problems g01 to g08."""

from math import cos, pi, sin, sqrt

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.problems.cec2006.define import define
from swarmsweep.problems.definition import Point, Values
from swarmsweep.problems.engineering.himmelblau import himmelblau


@define([(0, 1)] * 9 + [(0, 100)] * 3 + [(0, 1)], -15.0, "1 1 1 1 1 1 1 1 1 3 3 3 1")
@kernel
def g01(x: Point) -> Values:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13 = x
    f = 5 * (x1 + x2 + x3 + x4) - 5 * (x1**2 + x2**2 + x3**2 + x4**2)
    return f - (x5 + x6 + x7 + x8 + x9 + x10 + x11 + x12 + x13), (
        2 * x1 + 2 * x2 + x10 + x11 - 10,
        2 * x1 + 2 * x3 + x10 + x12 - 10,
        2 * x2 + 2 * x3 + x11 + x12 - 10,
        x10 - 8 * x1,
        x11 - 8 * x2,
        x12 - 8 * x3,
        x10 - 2 * x4 - x5,
        x11 - 2 * x6 - x7,
        x12 - 2 * x8 - x9,
    )


@define(
    [(0, 10)] * 20,
    -0.80361910412559,
    "3.16246061572185 3.12833142812967 3.09479212988791 3.06145059523469 3.02792915885555 "
    "2.9938260670173 2.95866871765285 2.9218422731245 0.49482511456933 0.4883571100549 "
    "0.48231642711865 0.47664475092742 0.47129550835493 0.46623099264167 0.46142004984199 "
    "0.45683664767217 0.45245876903267 0.44826762241853 0.4442470095876 0.4403828595633392",
    note="The report leaves 0 out of the box. A point with a zero violates g1.",
    traced=True,
)
@kernel
def g02(x: Point) -> Values:
    fourth_powers, squares, weighted, product, total = 0.0, 1.0, 0.0, 1.0, 0.0
    for i, value in enumerate(x):
        cosine = cos(value)
        fourth_powers += cosine**4
        squares *= cosine**2
        weighted += (i + 1) * value**2
        product *= value
        total += value
    return -abs((fourth_powers - 2 * squares) / sqrt(weighted)), (0.75 - product, total - 150)


@define(
    [(0, 1)] * 10,
    -1.00050010001,
    "0.3162435764728307 0.31624357741433834 0.3162435780123459 0.3162435756640179 "
    "0.31624357820552607 0.3162435773885507 0.3162435754729495 0.31624357716488394 "
    "0.3162435781559203 0.3162435761473101",
)
@kernel
def g03(x: Point) -> Values:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = x
    product = x1 * x2 * x3 * x4 * x5 * x6 * x7 * x8 * x9 * x10
    squares = x1**2 + x2**2 + x3**2 + x4**2 + x5**2 + x6**2 + x7**2 + x8**2 + x9**2 + x10**2
    return -1e5 * product, None, squares - 1  # 1e5 is sqrt(n) ** n


g04 = define(
    [(78, 102), (33, 45), (27, 45), (27, 45), (27, 45)],
    -30665.53867178332,
    "78 33 29.99525602568348 45 36.77581290578646",
    note="The same problem as himmelblau/v1.",
    same_as="himmelblau/v1",
    name="g04",
)(himmelblau(c=0.0006262))


@define(
    [(0, 1200)] * 2 + [(-0.55, 0.55)] * 2,
    5126.4967140071,
    "679.9451482970613 1026.0669760000885 0.11887636909441043 -0.3962334852151873",
    traced=True,
)
@kernel
def g05(x: Point) -> Values:
    x1, x2, x3, x4 = x
    f = 3 * x1 + 1e-6 * x1**3 + 2 * x2 + 2e-6 / 3 * x2**3
    h1 = 1000 * sin(-x3 - 0.25) + 1000 * sin(-x4 - 0.25) + 894.8 - x1
    h2 = 1000 * sin(x3 - 0.25) + 1000 * sin(x3 - x4 - 0.25) + 894.8 - x2
    h3 = 1000 * sin(x4 - 0.25) + 1000 * sin(x4 - x3 - 0.25) + 1294.8
    return f, (x3 - x4 - 0.55, x4 - x3 - 0.55), (h1, h2, h3)


@define([(13, 100), (0, 100)], -6961.81387558015, "14.095000000004983 0.8429607892257498")
@kernel
def g06(x: Point) -> Values:
    x1, x2 = x
    outside = 100 - (x1 - 5) ** 2 - (x2 - 5) ** 2
    inside = (x1 - 6) ** 2 + (x2 - 5) ** 2 - 82.81
    return (x1 - 10) ** 3 + (x2 - 20) ** 3, (outside, inside)


@define(
    [(-10, 10)] * 10,
    24.30620906818,
    "2.1719963414268113 2.3636830416034034 8.773925739131542 5.09598443745173 0.9906547565604497 "
    "1.43057392853463 1.32164415364306 9.828725765244739 8.280091588735095 8.3759266477347",
)
@kernel
def g07(x: Point) -> Values:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = x
    f = x1**2 + x2**2 + x1 * x2 - 14 * x1 - 16 * x2 + (x3 - 10) ** 2 + 4 * (x4 - 5) ** 2
    f += (x5 - 3) ** 2 + 2 * (x6 - 1) ** 2 + 5 * x7**2 + 7 * (x8 - 11) ** 2
    f += 2 * (x9 - 10) ** 2 + (x10 - 7) ** 2 + 45
    return f, (
        4 * x1 + 5 * x2 - 3 * x7 + 9 * x8 - 105,
        10 * x1 - 8 * x2 - 17 * x7 + 2 * x8,
        -8 * x1 + 2 * x2 + 5 * x9 - 2 * x10 - 12,
        3 * (x1 - 2) ** 2 + 4 * (x2 - 3) ** 2 + 2 * x3**2 - 7 * x4 - 120,
        5 * x1**2 + 8 * x2 + (x3 - 6) ** 2 - 2 * x4 - 40,
        x1**2 + 2 * (x2 - 2) ** 2 - 2 * x1 * x2 + 14 * x5 - 6 * x6,
        0.5 * (x1 - 8) ** 2 + 2 * (x2 - 4) ** 2 + 3 * x5**2 - x6 - 30,
        -3 * x1 + 6 * x2 + 12 * (x9 - 8) ** 2 - 7 * x10,
    )


@define([(0, 10)] * 2, -0.0958250414180359, "1.227971352607526 4.245373366122749", traced=True)
@kernel
def g08(x: Point) -> Values:
    x1, x2 = x
    f = -(sin(2 * pi * x1) ** 3) * sin(2 * pi * x2) / (x1**3 * (x1 + x2))
    return f, (x1**2 - x2 + 1, 1 - x1 + (x2 - 4) ** 2)


VERSIONS = (g01, g02, g03, g04, g05, g06, g07, g08)
