"""The 57 real-world problems of the CEC 2020 competition, as its organisers' program defines them.

Variables and constraints are in that program's order. Its report is wrong or incomplete for most of
the problems, and each problem's note says how.
"""

from swarmsweep.problems.cec2020.data import DATA
from swarmsweep.problems.suite import Protocol, Suite, from_files

_NUMBERS = {
    "chemical": range(1, 8),
    "process": range(8, 15),
    "machines": (*range(15, 22), 23, 25, *range(28, 33)),
    "gears": (22, 26),
    "gripper": (24,),
    "structures": (27, 33),
    "power": range(34, 44),
    "wind": (44,),
    "inverters": range(45, 51),
    "feed": range(51, 58),
}
_FILES = {f"cec2020/rc{n:02}": file for file, numbers in _NUMBERS.items() for n in numbers}
_IDS = tuple(sorted(_FILES))


def size_class(variables: int) -> int:
    """From 0 to 4. It sets a problem's budget, and its weight in the score."""
    return sum(variables > most for most in (10, 30, 50, 150))


def _tenths(variables: int) -> tuple[int, ...]:
    tenth = (10_000, 20_000, 40_000, 80_000, 100_000)[size_class(variables)]
    return tuple(tenth * k for k in range(1, 11))


SUITE = Suite(
    "cec2020",
    _IDS,
    from_files(__name__, _FILES),
    subsets={"cec2020-no-data": tuple(id for id in _IDS if id not in DATA.needs)},
    data=DATA,
    protocol=Protocol(
        fixes="each problem's budget by its number of variables",
        runs=25,
        checkpoints=_tenths,
        trace=10,
        timed_evaluations=100_000,
        leaves_open=("rtol", "atol"),
        section="swarmsweep.report.cec2020",
    ),
    in_star=True,
)
