"""The rules that add a weight times the violation to the cost. `run.level` holds the weight."""

import math

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.kernels.declare.parameters import Parameter
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.declare.rule import Rule
from swarmsweep.kernels.simd.lanes import Lanes, Mask, every_lane, where
from swarmsweep.kernels.state.run import Run, last_generation
from swarmsweep.kernels.state.scores import Score


@kernel
def _penalised(score: Score, weight: Lanes) -> Lanes:
    total = score.f + where(score.violated == 0, 0.0, weight * score.violation)
    return where(total == total, total, math.inf)


@kernel
def _beats_penalised(run: Run, a: Score, b: Score) -> Mask:
    return _penalised(a, run.level[0]) < _penalised(b, run.level[0])


@kernel
def _set_fixed_weight(run: Run) -> None:
    run.level[0] = run.rule_settings[0]


@kernel
def _rising_weight(generation: int) -> Lanes:
    k = max(generation, 1)
    return every_lane(k * math.sqrt(k))


@kernel
def _set_rising_weight(run: Run) -> None:
    run.level[0] = _rising_weight(run.generation)


@kernel
def _beats_at_last_weight(run: Run, a: Score, b: Score) -> Mask:
    weight = _rising_weight(last_generation(run))
    return _penalised(a, weight) < _penalised(b, weight)


@kernel
def _staged_penalty(so_far: float, q: float) -> float:
    """θ(q) q^γ(q) of an excess q, with the stages of Parsopoulos and Vrahatis (2002)."""
    theta = where(q < 0.001, 10.0, where(q <= 0.1, 20.0, where(q <= 1, 100.0, 300.0)))
    return so_far + theta * where(q < 1, q, q * q)


STATIC = Rule(
    "static",
    "static penalty: f + penalty × violation",
    _beats_penalised,
    parameters=(Parameter("penalty", 1e6, "cost of a unit of violation", most=1e300),),
    advance=_set_fixed_weight,
    standing=Standing.ORIGINAL,
)
PENALTY = Rule(
    "penalty",
    "non-stationary multi-stage penalty, weighted k√k in generation k",
    _beats_penalised,
    finally_beats=_beats_at_last_weight,
    advance=_set_rising_weight,
    measure=_staged_penalty,
    standing=Standing.RECONSTRUCTED,
)
