"""The 30 functions of the CEC 2014 competition, as its organisers' code defines them."""

from swarmsweep.problems.bound.forms import (
    ACKLEY,
    BENT_CIGAR,
    DISCUS,
    ELLIPTIC,
    GRIEWANK,
    GRIEWANK_ROSENBROCK,
    HAPPYCAT,
    HGBAT,
    KATSUURA,
    RASTRIGIN,
    ROSENBROCK,
    SCHAFFER_F6,
    SCHWEFEL,
    WEIERSTRASS,
    Composition,
    Hybrid,
    unrotated,
)
from swarmsweep.problems.bound.protocols import CEC2014
from swarmsweep.problems.bound.table import Archive, Function, competition
from swarmsweep.problems.suite import Sizes

_CENTRED = (
    "The code takes 1 from each z, which brings the optimum to the shift. The report does not."
)
_ORIGIN = (
    "Its third component sits at the origin, whose error is exactly 200. That rewards methods "
    "which drift to the centre."
)

# fmt: off
HYBRIDS = {
    17: Hybrid((0.3, SCHWEFEL), (0.3, RASTRIGIN), (0.4, ELLIPTIC)),
    18: Hybrid((0.3, BENT_CIGAR), (0.3, HGBAT), (0.4, RASTRIGIN)),
    19: Hybrid((0.2, GRIEWANK), (0.2, WEIERSTRASS), (0.3, ROSENBROCK), (0.3, SCHAFFER_F6)),
    20: Hybrid((0.2, HGBAT), (0.2, DISCUS), (0.3, GRIEWANK_ROSENBROCK), (0.3, RASTRIGIN)),
    21: Hybrid((0.1, SCHAFFER_F6), (0.2, HGBAT), (0.2, ROSENBROCK), (0.2, SCHWEFEL),
               (0.3, ELLIPTIC)),
    22: Hybrid((0.1, KATSUURA), (0.2, HAPPYCAT), (0.2, GRIEWANK_ROSENBROCK), (0.2, SCHWEFEL),
               (0.3, ACKLEY)),
}
_COMPOSITIONS = {
    #                function              σ   λ      bias
    23: Composition((ROSENBROCK,           10, 1,       0),
                    (ELLIPTIC,             20, 1e-6,  100),
                    (BENT_CIGAR,           30, 1e-26, 200),
                    (DISCUS,               40, 1e-6,  300),
                    (unrotated(ELLIPTIC),  50, 1e-6,  400)),
    24: Composition((unrotated(SCHWEFEL),  20, 1,       0),
                    (RASTRIGIN,            20, 1,     100),
                    (HGBAT,                20, 1,     200)),
    25: Composition((SCHWEFEL,             10, 0.25,    0),
                    (RASTRIGIN,            30, 1,     100),
                    (ELLIPTIC,             50, 1e-7,  200)),
    26: Composition((SCHWEFEL,             10, 0.25,    0),
                    (HAPPYCAT,             10, 1,     100),
                    (ELLIPTIC,             10, 1e-7,  200),
                    (WEIERSTRASS,          10, 2.5,   300),
                    (GRIEWANK,             10, 10,    400)),
    27: Composition((HGBAT,                10, 10,      0),
                    (RASTRIGIN,            10, 10,    100),
                    (SCHWEFEL,             10, 2.5,   200),
                    (WEIERSTRASS,          20, 25,    300),
                    (ELLIPTIC,             20, 1e-6,  400)),
    28: Composition((GRIEWANK_ROSENBROCK,  10, 2.5,     0),
                    (HAPPYCAT,             20, 10,    100),
                    (SCHWEFEL,             30, 2.5,   200),
                    (SCHAFFER_F6,          40, 5e-4,  300),
                    (ELLIPTIC,             50, 1e-6,  400)),
    29: Composition((HYBRIDS[17],          10, 1,       0),
                    (HYBRIDS[18],          30, 1,     100),
                    (HYBRIDS[19],          50, 1,     200)),
    30: Composition((HYBRIDS[20],          10, 1,       0),
                    (HYBRIDS[21],          30, 1,     100),
                    (HYBRIDS[22],          50, 1,     200)),
}
# fmt: on

FUNCTIONS = {
    1: Function(ELLIPTIC, 100),
    2: Function(BENT_CIGAR, 200),
    3: Function(DISCUS, 300),
    4: Function(ROSENBROCK, 400),
    5: Function(ACKLEY, 500),
    6: Function(WEIERSTRASS, 600),
    7: Function(GRIEWANK, 700),
    8: Function(unrotated(RASTRIGIN), 800),
    9: Function(RASTRIGIN, 900),
    10: Function(unrotated(SCHWEFEL), 1000),
    11: Function(SCHWEFEL, 1100),
    12: Function(KATSUURA, 1200),
    13: Function(HAPPYCAT, 1300, _CENTRED),
    14: Function(HGBAT, 1400, _CENTRED),
    15: Function(GRIEWANK_ROSENBROCK, 1500),
    16: Function(SCHAFFER_F6, 1600, "The report adds 1 to each z. The code does not."),
    **{number: Function(form, 100 * number) for number, form in HYBRIDS.items()},
    **{number: Function(form, 100 * number, _ORIGIN) for number, form in _COMPOSITIONS.items()},
}

SUITE = competition(
    "cec2014",
    FUNCTIONS,
    Sizes((10, 30, 50, 100), usual=30),
    "Liang, Qu and Suganthan (2013), and their cec14_test_func.cpp",
    Archive(
        "CEC2014/9848808/cec14-c-code.zip",
        "1a210560398ca7a50be6adf1e5e90602222519ef23b6e31aba8847e109761876",
        2014,
    ),
    CEC2014,
)
