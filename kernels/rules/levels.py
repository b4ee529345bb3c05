"""The ε-level and α-level rules, under which a violation up to a falling level counts as none.

The α rule keeps 1 - μ in place of the satisfaction μ, and 1 - α in place of α, so that lower is
better under both.
"""

import math

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.kernels.declare.parameters import Parameter, settings_reader
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.declare.rule import Rule
from swarmsweep.kernels.simd.lanes import LANES, Lanes, Mask, any_lane, every_lane, where
from swarmsweep.kernels.state.run import Run
from swarmsweep.kernels.state.scores import Score

_EQUALITIES, _ALL = range(2)
_RELAX = Parameter(
    "relax", "equalities", "which problems get a level above zero", choices=("equalities", "all")
)
EPSILON_PARAMETERS = (
    Parameter("control", 0.2, "share of the budget after which the level is zero", most=1),
    _RELAX,
    Parameter("exponent", 5.0, "how steeply ε falls", most=1000),
    Parameter("quantile", 0.2, "the first ε is this quantile of the first violations", most=1),
)
ALPHA_PARAMETERS = (
    Parameter("control", 0.5, "share of the budget after which the level is zero", most=1),
    _RELAX,
    Parameter("beta", 0.1, "share of its distance to 1 that α covers in a generation", most=1),
    Parameter(
        "span", 10_000.0, "the violation at which satisfaction is 0", least=1e-300, most=1e300
    ),
)
_read_epsilon, _read_alpha = settings_reader(EPSILON_PARAMETERS), settings_reader(ALPHA_PARAMETERS)


# The columns of run.level.
_NOW, _FIRST, _EXPONENT = range(3)


@kernel
def _by_level(a: Score, b: Score, level: Lanes) -> Mask:
    by_cost = ((a.violation <= level) & (b.violation <= level)) | (a.violation == b.violation)
    return (by_cost & (a.f < b.f)) | (~by_cost & (a.violation < b.violation))


@kernel
def _beats_at_level(run: Run, a: Score, b: Score) -> Mask:
    return _by_level(a, b, run.level[_NOW])


@kernel
def _beats_at_zero(run: Run, a: Score, b: Score) -> Mask:
    return _by_level(a, b, 0.0)


@kernel
def _advance_epsilon(run: Run) -> None:
    """ε is the first ε times (1 - spent / control) ^ exponent."""
    level, spent = run.level, run.evaluations / run.budget
    if run.generation == 0:
        level[_NOW] = 0
    elif run.evaluations < run.budget:
        epsilon = _read_epsilon(run.rule_settings)
        if run.generation == 1:
            level[_FIRST] = _first_level(run, epsilon.relax, _quantile(run, epsilon.quantile))
        level[_NOW] = where(spent < epsilon.control, 1 - spent / epsilon.control, 0.0)
        level[_EXPONENT] = epsilon.exponent
        for k in range(LANES):
            if level[_NOW, k] > 0 and level[_FIRST, k] != 0:
                level[_NOW, k] = level[_FIRST, k] * level[_NOW, k] ** level[_EXPONENT, k]
            else:
                level[_NOW, k] = 0.0


@kernel
def _advance_alpha(run: Run) -> None:
    level, spent = run.level, run.evaluations / run.budget
    if run.generation == 0:
        level[_NOW] = 0
    elif run.evaluations < run.budget:
        alpha = _read_alpha(run.rule_settings)
        if run.generation == 1:
            level[_NOW] = _first_level(run, alpha.relax, (_quantile(run, 0.0) + _mean(run)) / 2)
        else:
            level[_NOW] *= 1 - alpha.beta
        level[_NOW] = where(spent < alpha.control, level[_NOW], 0.0)


@kernel
def _largest_excess(so_far: float, excess: float) -> float:
    return max(so_far, excess)


@kernel
def _dissatisfaction(run: Run, largest_excess: Lanes) -> Lanes:
    share = largest_excess / _read_alpha(run.rule_settings).span
    return where(share < 1, share, 1.0)


@kernel
def _first_level(run: Run, relax: int, level: Lanes) -> Lanes:
    return where(((run.has_equalities[0] > 0) | (relax == _ALL)) & (level < math.inf), level, 0.0)


@kernel
def _quantile(run: Run, share: Lanes) -> Lanes:
    """The least first violation that at least this share of them do not exceed."""
    too_low, found = every_lane(-math.inf), every_lane(math.inf)
    for i in range(run.population):
        value, rank = run.first_violations[i], every_lane(0.0)
        if not any_lane((too_low < value) & (value < found)):
            continue  # the points are in random order, so about log(n) of them are counted
        for j in range(run.population):
            rank = where(run.first_violations[j] <= value, rank + 1, rank)
        enough = rank >= share * run.population
        found = where(enough & (value < found), value, found)
        too_low = where(~enough & (value > too_low), value, too_low)
    return found


@kernel
def _mean(run: Run) -> Lanes:
    total = every_lane(0.0)
    for i in range(run.population):
        total += run.first_violations[i]
    return total / run.population


EPSILON = Rule(
    "epsilon",
    "ε-level: violations up to a falling ε are ignored",
    _beats_at_level,
    parameters=EPSILON_PARAMETERS,
    finally_beats=_beats_at_zero,
    advance=_advance_epsilon,
    standing=Standing.ORIGINAL,
)
ALPHA = Rule(
    "alpha",
    "α-level: the same, for the least satisfied constraint",
    _beats_at_level,
    parameters=ALPHA_PARAMETERS,
    finally_beats=_beats_at_zero,
    advance=_advance_alpha,
    measure=_largest_excess,
    scale=_dissatisfaction,
    standing=Standing.RECONSTRUCTED,
)
