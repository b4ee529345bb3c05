"""The rules that need only the two points: SF, VCH and stochastic ranking."""

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.kernels.declare.parameters import Parameter, settings_reader
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.declare.rule import Rule
from swarmsweep.kernels.simd.lanes import Mask, where
from swarmsweep.kernels.simd.streams import uniform
from swarmsweep.kernels.state.run import Run
from swarmsweep.kernels.state.scores import Score

SR_PARAMETERS = (
    Parameter("pf", 0.475, "initial probability that costs decide despite a violation", most=1),
    Parameter(
        "final_pf", 0.025, "pf falls linearly to this, if it is lower", most=1, capped_by="pf"
    ),
)
_read_chances = settings_reader(SR_PARAMETERS)


@kernel
def superiority_of_feasibility(run: Run, a: Score, b: Score) -> Mask:
    """Algorithm 1. Feasible points have no violation, so its second and third cases are one."""
    both_feasible = (a.violated == 0) & (b.violated == 0)
    return (both_feasible & (a.f < b.f)) | (a.violation < b.violation)


@kernel
def violation_count(run: Run, a: Score, b: Score) -> Mask:
    """Algorithm 2: fewer violated constraints first, and Algorithm 1 among equals."""
    same_count = a.violated == b.violated
    return (a.violated < b.violated) | (same_count & superiority_of_feasibility(run, a, b))


@kernel
def stochastic_ranking(a: Score, b: Score, lucky: Mask) -> Mask:
    by_cost = ((a.violated == 0) & (b.violated == 0)) | lucky
    return (by_cost & (a.f < b.f)) | (~by_cost & (a.violation < b.violation))


@kernel
def _ranks_with_luck(run: Run, a: Score, b: Score) -> Mask:
    return stochastic_ranking(a, b, uniform(run.rule_stream) < run.level[0])


@kernel
def _lower_chance(run: Run) -> None:
    """A chance that stays near a half suits a sort. In duels it never lets a search settle."""
    first, last = _read_chances(run.rule_settings)
    fall = where(last < first, first - last, 0.0)
    run.level[0] = first - fall * (run.evaluations / run.budget)


@kernel
def costs_first(a: Score, b: Score, wins: Mask) -> Mask:
    """`wins`, except that a point whose cost is NaN ranks below all that have a cost."""
    return (a.f == a.f) & (wins | (b.f != b.f))


SF = Rule(
    "sf",
    "superiority of feasibility: feasible first, then least violation",
    superiority_of_feasibility,
    feasibility_first=True,
    standing=Standing.ORIGINAL,
)
VCH = Rule(
    "vch",
    "violation constraint handling: fewest violated constraints, then SF",
    violation_count,
    feasibility_first=True,
    standing=Standing.ORIGINAL,
)
SR = Rule(
    "sr",
    "stochastic ranking: costs sometimes decide despite a violation",
    _ranks_with_luck,
    parameters=SR_PARAMETERS,
    finally_beats=superiority_of_feasibility,
    beats_best=superiority_of_feasibility,  # with luck it would drift out of the feasible region
    advance=_lower_chance,
    revision=2,
    standing=Standing.ORIGINAL,
)
