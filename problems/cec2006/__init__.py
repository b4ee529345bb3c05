"""The 24 problems of the CEC 2006 competition on constrained optimisation.

Success is a feasible cost within 1e-4 of the best known, as in its technical report. The best known
points that lie on a constraint are moved just inside it, so that rounding leaves them feasible.
"""

from swarmsweep.problems.suite import Protocol, Suite, from_files

_FILES = {
    f"cec2006/g{number:02}": f"g{first:02}_g{last:02}"
    for first, last in ((1, 8), (9, 16), (17, 24))
    for number in range(first, last + 1)
}

SUITE = Suite(
    "cec2006",
    tuple(_FILES),
    from_files(__name__, _FILES),
    protocol=Protocol(
        fixes="500,000 evaluations and a tolerance of 1e-4",
        runs=25,
        checkpoints=lambda variables: (5_000, 50_000, 500_000),
        trace=25,
        timed_evaluations=10_000,
        settings={"evaluations": 500_000, "atol": 1e-4},
        section="swarmsweep.report.cec2006",
    ),
    in_star=True,
    reserves_ids=True,
)
