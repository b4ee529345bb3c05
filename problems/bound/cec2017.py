"""The functions of the CEC 2017 competition, as its organisers' code defines them.

They are numbered from 1 to 30, as in the code and the entrants' files. F2 was withdrawn, so the
suite has 29. The latest report closes that gap, so its Fn is Fn+1 here from its F2 on.
"""

from dataclasses import replace

import numpy as np

from swarmsweep.problems.bound.forms import (
    ACKLEY,
    BENT_CIGAR,
    DIFFERENT_POWERS,
    DISCUS,
    ELLIPTIC,
    GRIEWANK,
    GRIEWANK_ROSENBROCK,
    HAPPYCAT,
    HGBAT,
    KATSUURA,
    LEVY,
    LUNACEK,
    RASTRIGIN,
    ROSENBROCK,
    SCHAFFER_F6,
    SCHAFFER_F7,
    SCHWEFEL,
    WEIERSTRASS,
    ZAKHAROV,
    Composition,
    Frame,
    Hybrid,
    unrotated,
)
from swarmsweep.problems.bound.protocols import CEC2017
from swarmsweep.problems.bound.table import Archive, Function, competition
from swarmsweep.problems.suite import Sizes

# fmt: off
HYBRIDS = {
    11: Hybrid((0.2, ZAKHAROV), (0.4, ROSENBROCK), (0.4, RASTRIGIN)),
    12: Hybrid((0.3, ELLIPTIC), (0.3, SCHWEFEL), (0.4, BENT_CIGAR)),
    13: Hybrid((0.3, BENT_CIGAR), (0.3, ROSENBROCK), (0.4, LUNACEK)),
    14: Hybrid((0.2, ELLIPTIC), (0.2, ACKLEY), (0.2, SCHAFFER_F7), (0.4, RASTRIGIN)),
    15: Hybrid((0.2, BENT_CIGAR), (0.2, HGBAT), (0.3, RASTRIGIN), (0.3, ROSENBROCK)),
    16: Hybrid((0.2, SCHAFFER_F6), (0.2, HGBAT), (0.3, ROSENBROCK), (0.3, SCHWEFEL)),
    17: Hybrid((0.1, KATSUURA), (0.2, ACKLEY), (0.2, GRIEWANK_ROSENBROCK), (0.2, SCHWEFEL),
               (0.3, RASTRIGIN)),
    18: Hybrid((0.2, ELLIPTIC), (0.2, ACKLEY), (0.2, RASTRIGIN), (0.2, HGBAT), (0.2, DISCUS)),
    19: Hybrid((0.2, BENT_CIGAR), (0.2, RASTRIGIN), (0.2, GRIEWANK_ROSENBROCK), (0.2, WEIERSTRASS),
               (0.2, SCHAFFER_F6)),
    20: Hybrid((0.1, HGBAT), (0.1, KATSUURA), (0.2, ACKLEY), (0.2, RASTRIGIN), (0.2, SCHWEFEL),
               (0.2, SCHAFFER_F7)),
}
COMPOSITIONS = {
    #                function      σ   λ      bias
    21: Composition((ROSENBROCK,   10, 1,       0),
                    (ELLIPTIC,     20, 1e-6,  100),
                    (RASTRIGIN,    30, 1,     200)),
    22: Composition((RASTRIGIN,    10, 1,       0),
                    (GRIEWANK,     20, 10,    100),
                    (SCHWEFEL,     30, 1,     200)),
    23: Composition((ROSENBROCK,   10, 1,       0),
                    (ACKLEY,       20, 10,    100),
                    (SCHWEFEL,     30, 1,     200),
                    (RASTRIGIN,    40, 1,     300)),
    24: Composition((ACKLEY,       10, 10,      0),
                    (ELLIPTIC,     20, 1e-6,  100),
                    (GRIEWANK,     30, 10,    200),
                    (RASTRIGIN,    40, 1,     300)),
    25: Composition((RASTRIGIN,    10, 10,      0),
                    (HAPPYCAT,     20, 1,     100),
                    (ACKLEY,       30, 10,    200),
                    (DISCUS,       40, 1e-6,  300),
                    (ROSENBROCK,   50, 1,     400)),
    26: Composition((SCHAFFER_F6,  10, 5e-4,    0),
                    (SCHWEFEL,     20, 1,     100),
                    (GRIEWANK,     20, 10,    200),
                    (ROSENBROCK,   30, 1,     300),
                    (RASTRIGIN,    40, 10,    400)),
    27: Composition((HGBAT,        10, 10,      0),
                    (RASTRIGIN,    20, 10,    100),
                    (SCHWEFEL,     30, 2.5,   200),
                    (BENT_CIGAR,   40, 1e-26, 300),
                    (ELLIPTIC,     50, 1e-6,  400),
                    (SCHAFFER_F6,  60, 5e-4,  500)),
    28: Composition((ACKLEY,       10, 10,      0),
                    (GRIEWANK,     20, 10,    100),
                    (DISCUS,       30, 1e-6,  200),
                    (ROSENBROCK,   40, 1,     300),
                    (HAPPYCAT,     50, 1,     400),
                    (SCHAFFER_F6,  60, 5e-4,  500)),
    29: Composition((HYBRIDS[15],  10, 1,       0),
                    (HYBRIDS[16],  30, 1,     100),
                    (HYBRIDS[17],  50, 1,     200)),
    30: Composition((HYBRIDS[15],  10, 1,       0),
                    (HYBRIDS[18],  30, 1,     100),
                    (HYBRIDS[19],  50, 1,     200)),
}
# fmt: on

_IDLE = (
    "A fifth of the rotated variables have no effect, since the Schaffer part reads the start of "
    "the shuffled vector in place of its own share."
)
NOTES = {
    2: "It was withdrawn as unstable, and is in no suite or protocol. The code calls abs on a "
    "double, which some compilers cut to an integer. Here it is not cut.",
    3: "The code weights the inner sum by the index. The report does not.",
    5: "The code scales by 5.12/100, which the report omits.",
    6: "The code has Schaffer's F7 with a squared sine, unscaled and not rotated: it computes the "
    "rotation, and does not read it.",
    7: "The code scales by 10/100 where the report has 600/100, and rotates only the cosine term.",
    8: "The report calls it non-continuous, but the code writes over its rounding. So it is F5 "
    "with other data.",
    9: "The code does not scale, as the report does. Its optimum is not at the shift, but at the "
    "shift plus the solution v of M v = (1, ..., 1).",
    11: "The code weights Zakharov's inner sum by the index. The report does not.",
    13: "The Lunacek part takes its signs from the first entries of the unshuffled shift.",
    14: _IDLE,
    20: f"The code begins with HGBat, and the report with HappyCat. {_IDLE}",
    26: "The report's heights are 1e-26, 10, 1e-6, 10 and 5e-4.",
}


def _where_z_is_one(frame: Frame) -> np.ndarray:
    return frame.shift + np.linalg.solve(frame.matrix, np.ones(len(frame.shift)))


_FUNCTIONS = {
    1: Function(BENT_CIGAR, 100),
    2: Function(DIFFERENT_POWERS, 200, is_withdrawn=True),
    3: Function(ZAKHAROV, 300),
    4: Function(ROSENBROCK, 400),
    5: Function(RASTRIGIN, 500),
    6: Function(unrotated(SCHAFFER_F7), 600),
    7: Function(LUNACEK, 700),
    8: Function(RASTRIGIN, 800),
    9: Function(replace(LEVY, offset=0), 900, optimum=_where_z_is_one),
    10: Function(SCHWEFEL, 1000),
    **{number: Function(form, 100 * number) for number, form in (HYBRIDS | COMPOSITIONS).items()},
}
FUNCTIONS = {n: replace(function, note=NOTES.get(n, "")) for n, function in _FUNCTIONS.items()}

SUITE = competition(
    "cec2017",
    FUNCTIONS,
    Sizes((10, 30, 50, 100), usual=30),
    "Awad, Ali, Suganthan, Liang and Qu (2016), and their cec17_test_func.cpp",
    Archive(
        "CEC2017-BoundContrained/2c54cad/CEC17_fast_pow-C++.zip",
        "51e7f55dc5cddf263ec128771dee1db6a2d0e2816b3d650160eb51960f269a1e",
        2017,
    ),
    CEC2017,
)
