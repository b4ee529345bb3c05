"""CEC 2020, RC01 to RC07: industrial chemical processes."""

from collections.abc import Sequence
from math import log, sqrt
from typing import NamedTuple

import numpy as np

from swarmsweep.problems.cec2020.define import define, series
from swarmsweep.problems.definition import Constraints, Point, Values
from swarmsweep.problems.variables import Variable, box, numbered


def _log_gap(difference: float) -> float:
    """The program keeps the logarithm of a temperature difference finite in this way."""
    return log(abs(difference) + 1e-8)


def two_exchangers(x: Point) -> Values:
    area1, area2, duty1, mean_gap1, duty2, mean_gap2, middle, hot1, hot2 = x
    return (
        35 * area1**0.6 + 35 * area2**0.6,
        (),
        (
            200 * area1 * mean_gap1 - duty1,
            200 * area2 * mean_gap2 - duty2,
            duty1 - 10000 * (middle - 100),
            duty2 - 10000 * (300 - middle),
            duty1 - 10000 * (600 - hot1),
            duty2 - 10000 * (900 - hot2),
            mean_gap1 * (_log_gap(hot1 - 100) - _log_gap(600 - middle)) - hot1 + middle + 500,
            mean_gap2 * (_log_gap(hot2 - middle) - log(600)) - hot2 + middle + 600,
        ),
    )


def three_exchangers(x: Point) -> Values:
    duty1, duty2, duty3, gap1, gap2, gap3, cold1, cold2, hot1, hot2, hot3 = x
    areas = (duty1 / (120 * gap1), duty2 / (80 * gap2), duty3 / (40 * gap3))
    return (
        sum(area**0.6 for area in areas),
        (),
        (
            duty1 - 1e4 * (cold1 - 100),
            duty2 - 1e4 * (cold2 - cold1),
            duty3 - 1e4 * (500 - cold2),
            duty1 - 1e4 * (300 - hot1),
            duty2 - 1e4 * (400 - hot2),
            duty3 - 1e4 * (600 - hot3),
            gap1 * (_log_gap(hot1 - 100) - _log_gap(300 - cold1)) - hot1 - cold1 + 400,
            gap2 * (_log_gap(hot2 - cold1) - _log_gap(400 - cold2)) - hot2 + cold1 - cold2 + 400,
            gap3 * (_log_gap(hot3 - cold2) - log(100)) - hot3 + cold2 + 100,
        ),
    )


def alkylation(x: Point) -> Values:
    olefin, acid, alkylate, strength, octane, ratio, performance = x
    spending = 1.715 * olefin + 0.035 * olefin * ratio + 4.0565 * alkylate + 10 * acid
    diluted = alkylate * strength
    return 0.063 * alkylate * octane - spending, (
        (0.0059553571 * ratio**2 - 0.1175625 * ratio - 1) * olefin + 0.88392857 * alkylate,
        (1.1088 + 0.1303533 * ratio - 0.0066033 * ratio**2) * olefin - alkylate,
        (6.66173269 * ratio - 191.20592) * ratio
        + 172.39878 * octane
        - 56.596669 * strength
        - 10000,
        (1.08702 - 0.03762 * ratio) * ratio + 0.32175 * strength - octane + 56.85075,
        (0.006198 * performance - 1) * diluted + (2462.3121 - 25.125634 * strength) * acid,
        (161.18996 - performance) * diluted + (5000 * strength - 489510) * acid,
        0.33 * performance - octane + 44.333333,
        0.022556 * octane - 0.007595 * performance - 1,
        0.00061 * alkylate - 0.0005 * olefin - 1,
        0.819672 * olefin - alkylate + 0.819672,
        (24500 - 250 * strength) * acid - diluted,
        (1020.4082 * strength - 100000) * acid + 1.2244898 * diluted,
        6.25 * olefin * (ratio + 1) - 7.625 * alkylate - 100000,
        1.22 * alkylate - olefin * (ratio + 1) + 1,
    )


def reactors(x: Point) -> Values:
    a1, a2, b1, b2, volume1, volume2 = x
    k1, k3 = 0.09755988, 0.0391908
    k2, k4 = 0.99 * k1, 0.9 * k3
    return (
        -b2,
        (sqrt(volume1) + sqrt(volume2) - 4,),
        (
            a1 + k1 * a2 * volume1 - 1,
            a2 - a1 + k2 * a2 * volume2,
            b1 + a1 + k3 * b1 * volume1 - 1,
            b2 - b1 + a2 - a1 + k4 * b2 * volume2,
        ),
    )


def pooling(x: Point) -> Values:
    product1, product2, crude_a, crude_b, direct1, direct2, pooled1, pooled2, sulphur = x
    spending = 6 * crude_a + 16 * crude_b + 10 * (direct1 + direct2)
    quality = (
        sulphur * pooled1 + 2 * direct1 - 2.5 * product1,
        sulphur * pooled2 + 2 * direct2 - 1.5 * product2,
    )
    return (
        spending - 9 * product1 - 15 * product2,
        quality,
        (
            pooled1 + pooled2 - crude_a - crude_b,
            product1 - pooled1 - direct1,
            product2 - pooled2 - direct2,
            sulphur * (pooled1 + pooled2) - 3 * crude_a - crude_b,
        ),
    )


class Column(NamedTuple):
    """The shares of the three components in what enters and leaves a separator."""

    feed: np.ndarray
    top: np.ndarray
    bottom: np.ndarray


def _splitters(flow: Sequence[float]) -> Constraints:
    return (
        flow[1] + flow[2] + flow[3] + flow[4] - 300,
        flow[6] - flow[7] - flow[8],
        flow[9] - flow[10] - flow[11] - flow[12],
        flow[14] - flow[15] - flow[16] - flow[17],
        flow[18] - flow[19] - flow[20],
    )


def _balances(
    flow: Sequence[float], first: Column, second: Column, into: Sequence[np.ndarray]
) -> Constraints:
    """Of each component: across both separators, and then across the mixers before them."""
    return (
        into[0] - flow[6] * first.top - flow[9] * first.bottom,
        into[1] - flow[14] * second.top - flow[18] * second.bottom,
        flow[1] / 3 + flow[15] * second.top - into[0],
        flow[2] / 3 + flow[10] * first.bottom - into[1],
    )


def _product(flow: Sequence[float], first: Column, second: Column) -> np.ndarray:
    from_first = flow[7] * first.top + flow[11] * first.bottom
    from_second = flow[16] * second.top + flow[19] * second.bottom
    return flow[3] / 3 + from_first + from_second - np.array([30, 50, 30])


def sharp_separation(x: np.ndarray) -> Values:
    flow = (0.0, *x[:20])  # streams count from 1
    first, second = Column(*x[20:29].reshape(3, 3).T), Column(*x[29:38].reshape(3, 3).T)
    return (
        0.9979 + 0.00432 * flow[5] + 0.01517 * flow[13],
        (),
        (
            _splitters(flow),
            _balances(flow, first, second, (flow[5] * first.feed, flow[13] * second.feed)),
            _product(flow, first, second),
            [shares.sum() - 1 for shares in (*first, *second)],
            (first.top[1:], first.bottom[0], second.top[2], second.bottom[:2]),
        ),
    )


def nonsharp_separation(x: np.ndarray) -> Values:
    def pick(*numbers: int) -> np.ndarray:
        return x[np.array(numbers) - 1]

    flow = (0.0, *x[:20])
    first = Column(pick(33, 34, 36), pick(21, 42, 43), pick(41, 23, 44))
    second = Column(pick(38, 39, 40), pick(45, 22, 48), pick(46, 47, 30))
    into = pick(25, 29, 35), pick(37, 27, 32)
    light1, light2, heavy1, heavy2 = pick(24, 26, 28, 31)  # recoveries of the key components
    rate1 = -0.0139904 + 0.0093514 * light1 + 0.0077308 * heavy1
    rate1 += -0.0005719 * first.feed[0] + 0.0042656 * first.feed[1]
    rate2 = -0.0661588 + 0.0338147 * light2 + 0.0373349 * heavy2
    rate2 += 0.0016371 * second.feed[0] + 0.0288996 * second.feed[1]
    return (
        0.23947 + rate1 * flow[5] + 0.75835 + rate2 * flow[13],
        (),
        (
            _splitters(flow),
            flow[6] * first.top[0] - light1 * into[0][0],
            flow[14] * second.top[1] - light2 * into[1][1],
            flow[9] * first.bottom[1] - heavy1 * into[0][1],
            flow[18] * second.bottom[2] - heavy2 * into[1][2],
            into[0] - flow[5] * first.feed,
            into[1] - flow[13] * second.feed,
            _balances(flow, first, second, into),
            [shares.sum() - 1 for shares in (*first, *second)],
            (first.top[2], second.bottom[0]),
            _product(flow, first, second),
        ),
    )


def _sharp_box() -> tuple[Variable, ...]:
    flows = [150 if n in (2, 4, 7, 11, 12, 15, 17, 19) else 90 for n in range(1, 21)]
    shares = [1, 1.2, 1, 1, 1, 0.5, 1, 1, 0.5, 0.5, 0.5, 1.2, 0.5, 1.2, 1.2, 0.5, 1.2, 1.2]
    return numbered(*((0, most) for most in flows + shares))


def _nonsharp_box() -> tuple[Variable, ...]:
    bounds: dict[int, tuple[float, float]] = dict.fromkeys(range(1, 21), (0, 35))
    bounds |= dict.fromkeys(range(21, 49), (0, 1))
    bounds |= dict.fromkeys((2, 3, 5, 13, 14, 15), (0, 90)) | {4: (0, 140)}
    bounds |= dict.fromkeys((25, 27, 29, 32, 35, 37), (0, 30))
    bounds |= dict.fromkeys((24, 26, 28, 31), (0.849999, 1))
    return numbered(*bounds.values())


_LOGARITHMS = (
    "The program takes each logarithm of a variable as ln(|t| + 1e-8), and the report as ln t."
)
_NEGATED = "The report maximises, and the program minimises the negative."

VERSIONS = (
    define(
        1,
        "Heat exchanger network 1",
        two_exchangers,
        box(
            area1=(0, 10),
            area2=(0, 200),
            duty1=(0, 100),
            mean_gap1=(0, 200),
            duty2=(1000, 2e6),
            mean_gap2=(0, 600),
            middle=(100, 600),
            hot1=(100, 600),
            hot2=(100, 900),
        ),
        189.31162966,
        _LOGARITHMS,
    ),
    define(
        2,
        "Heat exchanger network 2",
        three_exchangers,
        (
            *box(duty1=(1e4, 0.819 * 1e6), duty2=(1e4, 1.131 * 1e6), duty3=(1e4, 2.05 * 1e6)),
            *series("gap", (1, 2, 3), 0, 0.05074),
            *box(
                cold1=(100, 200),
                cold2=(100, 300),
                hot1=(100, 300),
                hot2=(100, 300),
                hot3=(100, 400),
            ),
        ),
        7049.036954,
        f"{_LOGARITHMS} The cost is infinite where a gap is 0.",
    ),
    define(
        3,
        "Alkylation unit",
        alkylation,
        box(
            olefin=(1000, 2000),
            acid=(0, 100),
            alkylate=(2000, 4000),
            strength=(0, 100),
            octane=(0, 100),
            ratio=(0, 20),
            performance=(0, 200),
        ),
        -4529.1197395,
        f"{_NEGATED} It is the report's sixth problem.",
    ),
    define(
        4,
        "Reactor network",
        reactors,
        box(a1=(0, 1), a2=(0, 1), b1=(0, 1), b2=(0, 1), volume1=(1e-5, 16), volume2=(1e-5, 16)),
        -0.38826043623,
        f"{_NEGATED} It is the report's seventh problem, with the constraints in another order.",
    ),
    define(
        5,
        "Haverly's pooling",
        pooling,
        box(
            product1=(0, 100),
            product2=(0, 200),
            crude_a=(0, 100),
            crude_b=(0, 100),
            direct1=(0, 100),
            direct2=(0, 100),
            pooled1=(0, 200),
            pooled2=(0, 100),
            sulphur=(0, 200),
        ),
        -400.0056,
        f"{_NEGATED} It is the report's third problem. The optimum uses the tolerance on "
        "equalities.",
    ),
    define(
        6,
        "Blending, pooling and separation",
        sharp_separation,
        _sharp_box(),
        1.8638304088,
        "It is the report's fourth problem. The report has 0.333 for a third, and x35 for x38 in "
        "h11.",
    ),
    define(
        7,
        "Nonsharp separation",
        nonsharp_separation,
        _nonsharp_box(),
        1.5670451,
        "It is the report's fifth problem, with the constraints in another order. The report has "
        "0.333 for a third, 0.85 for 0.849999, and a bound of 150 on every flow.",
    ),
)
