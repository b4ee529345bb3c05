"""The 10 functions with bounds only of CEC 2020, as its organisers' code defines them.

They are functions of 2014 and 2017 with other data. The code has not been compared with the report.
"""

from swarmsweep.problems.bound import cec2014, cec2017
from swarmsweep.problems.bound.forms import (
    BENT_CIGAR,
    GRIEWANK_ROSENBROCK,
    LUNACEK,
    SCHWEFEL,
    Hybrid,
)
from swarmsweep.problems.bound.table import Archive, Function, competition
from swarmsweep.problems.suite import Sizes

_SHARES = "Its first part has the variables that are left over, and not its last as in other years."
_FROM_10 = f"{_SHARES} The organisers let it be left out at 5 variables."


def _first_has_the_rest(hybrid: Hybrid) -> Hybrid:
    return Hybrid(*hybrid.parts, rest=0)


FUNCTIONS = {
    1: Function(BENT_CIGAR, 100),
    2: Function(SCHWEFEL, 1100),
    3: Function(LUNACEK, 700),
    4: Function(
        GRIEWANK_ROSENBROCK,
        1900,
        "Some copies of the code neither shift nor rotate it, and have its optimum at the origin.",
        files=7,
    ),
    5: Function(_first_has_the_rest(cec2014.HYBRIDS[17]), 1700, _SHARES, files=4),
    6: Function(_first_has_the_rest(cec2017.HYBRIDS[16]), 1600, _FROM_10, files=16, lacks=(5,)),
    7: Function(_first_has_the_rest(cec2014.HYBRIDS[21]), 2100, _FROM_10, files=6, lacks=(5,)),
    8: Function(cec2017.COMPOSITIONS[22], 2200, files=22),
    9: Function(cec2017.COMPOSITIONS[24], 2400, files=24),
    10: Function(cec2017.COMPOSITIONS[25], 2500, files=25),
}

SUITE = competition(
    "cec2020-bound",
    FUNCTIONS,
    Sizes((5, 10, 15, 20), usual=10),
    "the organisers' cec20_test_func.cpp",
    Archive(
        "2020-Bound-Constrained-Opt-Benchmark/d8b4c52/Software.zip",
        "08e4a8eb9dd63efa1d0750397157756240739249203fa4df701c3738ec80b0b2",
        2020,
    ),
)
