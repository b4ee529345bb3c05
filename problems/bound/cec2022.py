"""The 12 functions of the CEC 2022 competition, as its organisers' code defines them."""

from swarmsweep.problems.bound import cec2017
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
    LEVY,
    RASTRIGIN,
    ROSENBROCK,
    SCHAFFER_F6,
    SCHAFFER_F7,
    SCHWEFEL,
    ZAKHAROV,
    Composition,
    Hybrid,
    unrotated,
)
from swarmsweep.problems.bound.protocols import CEC2022
from swarmsweep.problems.bound.table import Archive, Function, competition
from swarmsweep.problems.suite import Sizes

# fmt: off
_FORMS: dict[int, Hybrid | Composition] = {
    6: Hybrid((0.4, BENT_CIGAR), (0.4, HGBAT), (0.2, RASTRIGIN)),
    7: Hybrid((0.1, HGBAT), (0.2, KATSUURA), (0.2, ACKLEY), (0.2, RASTRIGIN), (0.1, SCHWEFEL),
              (0.2, SCHAFFER_F7)),
    8: Hybrid((0.3, KATSUURA), (0.2, HAPPYCAT), (0.2, GRIEWANK_ROSENBROCK), (0.1, SCHWEFEL),
              (0.2, ACKLEY)),
    #                function              σ   λ      bias
    9:  Composition((ROSENBROCK,           10, 1,       0),
                    (ELLIPTIC,             20, 1e-6,  200),
                    (BENT_CIGAR,           30, 1e-26, 300),
                    (DISCUS,               40, 1e-6,  100),
                    (unrotated(ELLIPTIC),  50, 1e-6,  400)),
    10: Composition((unrotated(SCHWEFEL),  20, 1,       0),
                    (RASTRIGIN,            10, 1,     200),
                    (HGBAT,                10, 1,     100)),
    11: Composition((SCHAFFER_F6,          20, 5e-4,    0),
                    (SCHWEFEL,             20, 1,     200),
                    (GRIEWANK,             30, 10,    300),
                    (ROSENBROCK,           30, 1,     400),
                    (RASTRIGIN,            20, 10,    200)),
    12: Composition((HGBAT,                10, 10,      0),
                    (RASTRIGIN,            20, 10,    300),
                    (SCHWEFEL,             30, 2.5,   500),
                    (BENT_CIGAR,           40, 1e-26, 100),
                    (ELLIPTIC,             50, 1e-6,  400),
                    (SCHAFFER_F6,          60, 5e-4,  200)),
}
# fmt: on

FUNCTIONS = {
    1: Function(ZAKHAROV, 300, cec2017.NOTES[3]),
    2: Function(ROSENBROCK, 400),
    3: Function(unrotated(SCHAFFER_F7), 600, f"The report names Schaffer's F6. {cec2017.NOTES[6]}"),
    4: Function(
        RASTRIGIN,
        800,
        "The report calls it non-continuous, but the code writes over its rounding.",
    ),
    5: Function(
        LEVY,
        900,
        "The code does not scale, takes w = 1 + z/4, and has a plus in the sine where the report "
        "has a minus.",
    ),
    6: Function(_FORMS[6], 1800),
    7: Function(
        _FORMS[7],
        2000,
        f"The report lists seven shares for the six parts. {cec2017.NOTES[14]}",
    ),
    8: Function(_FORMS[8], 2200),
    9: Function(
        _FORMS[9],
        2300,
        "The report has a third height of 1e-6, and rotates the fifth component.",
    ),
    10: Function(_FORMS[10], 2400, "The report calls the Schwefel component rotated."),
    11: Function(_FORMS[11], 2600, cec2017.NOTES[26]),
    12: Function(_FORMS[12], 2700),
}

SUITE = competition(
    "cec2022",
    FUNCTIONS,
    Sizes((10, 20), usual=20),
    "Kumar, Price, Mohamed, Hadi and Suganthan (2021), and their cec22_test_func.cpp",
    Archive(
        "2022-SO-BO/de20505/CEC2022.zip",
        "dd46b9efcfe79253c1dc0cb0f09c7f0ed0e24d5eb235ee14ca09be29f7def626",
        2022,
    ),
    CEC2022,
)
