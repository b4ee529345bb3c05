"""The budgets and records of the competitions with bounds only."""

from swarmsweep.problems.suite import Protocol

_PERCENTAGES = (1, 2, 3, 5, *range(10, 101, 10))


def _percentages(variables: int) -> tuple[int, ...]:
    return tuple(100 * variables * percentage for percentage in _PERCENTAGES)


def _powers(variables: int) -> tuple[int, ...]:
    """The floor of D^(k/5 - 3) times the budget. Whole numbers settle the last digit."""
    budget, counts = {10: 200_000, 20: 1_000_000}[variables], []
    for k in range(16):
        count = round(variables ** (k / 5 - 3) * budget)
        counts.append(count - (count**5 * variables**15 > budget**5 * variables**k))
    return tuple(counts)


CEC2014 = CEC2017 = Protocol(
    fixes="10,000 evaluations for each variable, and a stop at an error of 1e-8",
    runs=51,
    checkpoints=_percentages,
    trace=25,
    timed_evaluations=200_000,
    settings={"atol": 1e-8, "stop": "target"},
    section="swarmsweep.report.bound",
)
CEC2022 = Protocol(
    fixes="200,000 evaluations at 10 variables and 1,000,000 at 20, and a stop at 1e-8",
    runs=30,
    checkpoints=_powers,
    trace=25,
    timed_evaluations=200_000,
    settings={"atol": 1e-8, "stop": "target"},
    section="swarmsweep.report.bound",
)
