"""The list of rules, and kernels that call the one which a run has.

An optimiser is compiled once for all rules. `run.rule` is the rule's place in the list, and each
kernel here is a chain of tests on it, with every rule's own kernel inlined.
"""

from collections.abc import Sequence

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.compiling.private import Context, Intrinsic, Lowered, Values, cgutils
from swarmsweep.kernels.declare.rule import Rule
from swarmsweep.kernels.rules import comparisons, duel, levels, penalties
from swarmsweep.kernels.rules.comparisons import costs_first
from swarmsweep.kernels.simd.lanes import Lanes, Mask
from swarmsweep.kernels.simd.values import BIT, INT64
from swarmsweep.kernels.state.run import Run
from swarmsweep.kernels.state.scores import Score

BUILT_IN = (
    comparisons.SF,
    comparisons.VCH,
    levels.EPSILON,
    levels.ALPHA,
    comparisons.SR,
    penalties.STATIC,
    penalties.PENALTY,
)
_ALL = (*BUILT_IN, duel.ANY_USERS)


def place_of(rule: Rule) -> int:
    if rule.beats is duel.ANY_USERS.beats:
        return _ALL.index(duel.ANY_USERS)
    return [known.name for known in BUILT_IN].index(rule.name)


def _switch(kernels: Sequence[types.Dispatcher]) -> Intrinsic:
    """A compiled function of (place, arguments) that calls `kernels[place](*arguments)`."""
    distinct = tuple(dict.fromkeys(kernels))
    places = [sum(1 << place for place, used in enumerate(kernels) if used is k) for k in distinct]

    @intrinsic
    def switch(typer: object, place: types.Type, arguments: types.BaseTuple) -> Lowered:
        callees = [types.Dispatcher(function) for function in distinct]
        signatures = [callee.get_call_type(typer, tuple(arguments), {}) for callee in callees]
        result = signatures[-1].return_type

        def emit(context: Context, builder: ir.IRBuilder, _: object, given: Values) -> ir.Value:
            def answer(case: int) -> None:
                value = context.get_function(callees[case], signatures[case])(builder, passed)
                value = context.cast(builder, value, signatures[case].return_type, result)
                builder.store(value, slot)
                builder.branch(end)

            passed = cgutils.unpack_tuple(builder, given[1])
            slot = cgutils.alloca_once(builder, context.get_value_type(result))
            end = builder.append_basic_block()
            for case, bits in enumerate(places[:-1]):
                with builder.if_then(builder.trunc(builder.lshr(INT64(bits), given[0]), BIT)):
                    answer(case)
            answer(-1)
            builder.position_at_end(end)
            return builder.load(slot)

        return result(types.int64, arguments), emit

    return switch


@kernel
def _stay(run: Run) -> None:
    pass


@kernel
def _add(so_far: float, excess: float) -> float:
    return so_far + excess


@kernel
def _unscaled(run: Run, measure: Lanes) -> Lanes:
    return measure


_beats = _switch([rule.beats for rule in _ALL])
_finally_beats = _switch([rule.finally_beats or rule.beats for rule in _ALL])
_beats_best = _switch([rule.beats_best or rule.beats for rule in _ALL])
_advance = _switch([rule.advance or _stay for rule in _ALL])
_measure = _switch([rule.measure or _add for rule in _ALL])
_scale = _switch([rule.scale or _unscaled for rule in _ALL])


@kernel
def beats(run: Run, a: Score, b: Score) -> Mask:
    return costs_first(a, b, _beats(run.rule, (run, a, b)))


@kernel
def finally_beats(run: Run, a: Score, b: Score) -> Mask:
    return costs_first(a, b, _finally_beats(run.rule, (run, a, b)))


@kernel
def beats_best(run: Run, a: Score, b: Score) -> Mask:
    return costs_first(a, b, _beats_best(run.rule, (run, a, b)))


@rare
def advance_rule(run: Run) -> None:
    _advance(run.rule, (run,))


@kernel
def measure_step(run: Run, so_far: float, excess: float) -> float:
    return _measure(run.rule, (so_far, excess))


@kernel
def as_measured(run: Run, measure: Lanes) -> Lanes:
    return _scale(run.rule, (run, measure))
