"""Would a finding go away if a last digit were slightly different?"""

from collections.abc import Sequence

from swarmsweep.claims.fit import check_claim
from swarmsweep.claims.plausibility import check_statistics
from swarmsweep.claims.printed import Printed
from swarmsweep.problems.definition import Definition

_MOST_SUSPECTS = 12  # each one takes a search
_SLIPS = {1: "off by 1", 9: "wrong"}  # how far a last digit is off, and that in words


def near_miss(problem: Definition, x: Sequence[Printed] | None, f: Printed | None) -> str:
    """For a claim that does not fit. A clause to follow the reason, or nothing."""
    figures, cost = [*(x or ()), *([f] if f else [])], len(x or ())
    if x is not None and len(x) != len(problem.names):
        return ""

    def fits(loose: Sequence[int], units: int) -> bool:
        tried = [each.loosened(units) if i in loose else each for i, each in enumerate(figures)]
        return not check_claim(problem, tried[:cost] or None, tried[cost] if f else None)

    everything = range(len(figures))
    if not fits(everything, max(_SLIPS)):
        return ""
    suspects = {cost: f"the cost {f}"} if f else {}
    suspects |= {i: f"{problem.names[i]} = {figures[i]}" for i in range(min(cost, _MOST_SUSPECTS))}
    for units, slip in _SLIPS.items():
        if culprit := next((name for i, name in suspects.items() if fits([i], units)), None):
            return f"; this is a near miss, which fits if the last digit of {culprit} is {slip}"
        if fits(everything, units):
            return f"; this is a near miss, which fits if several last digits are {slip}"
    return ""


def statistics_near_miss(figures: Sequence[Printed | None], runs: int) -> str:
    """Likewise for a best, worst, mean and deviation."""
    best, worst, mean, std = (figure and figure.loosened(1) for figure in figures)
    if check_statistics(best, worst, mean, std, runs):
        return ""
    return f"; this is a near miss, which passes if last digits are {_SLIPS[1]}"
