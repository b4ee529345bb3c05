"""Turn a formula into the C functions through which optimisers call it.

Optimiser and problem meet at a function pointer, so each compiles once, whatever the other is.

    score_block(x, score, run)   scores all lanes in a vectorised loop; nonzero if one raised
    evaluate_point(x, values)    writes f, the counts of g and h, then g and h, for one point
    values_block(x, rows)        writes the same for all lanes; nonzero if one raised

Only a traced formula whose counts never change has the last.

A formula returns f, (f, g) or (f, g, h). Each of g and h is None, a number, or a tuple, list or
array of numbers.
"""

import ctypes
import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import carray, types
from numba.extending import intrinsic

from swarmsweep.kernels.compiling.decorators import kernel, native, rare, specialise
from swarmsweep.kernels.compiling.private import (
    TypingError,
    cgutils,
    global_compiler_lock,
    impl_ret_borrowed,
)
from swarmsweep.kernels.simd.lanes import LANES, where
from swarmsweep.kernels.simd.memory import Row, row
from swarmsweep.kernels.state import noise
from swarmsweep.kernels.state.run import RUN, Run
from swarmsweep.kernels.state.scores import MEASURE_ROW, Score, add_constraint, score_cost, settle

MOST_CONSTRAINTS = 10_000

# The layout of `values`. A failed evaluation leaves INEQUALITIES as its caller set it: negative.
COST, INEQUALITIES, EQUALITIES, CONSTRAINTS = range(4)
VALUES_SIZE = CONSTRAINTS + MOST_CONSTRAINTS

_REALS = types.CPointer(types.float64)
BLOCK = types.int64(row, row, RUN)
POINT = types.int64(_REALS, _REALS)
C_POINT = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p)

# Given their values for each problem by `specialise`.
FORMULA: Any = None
DIMS: Any = None
GATHER: Any = None
MEASURE: Any = None
MEASURED: Any = None
MEASURE_G: Any = None
MEASURE_H: Any = None


class Entry:
    """A problem's C functions, each of which has an `address`. Blocks compile when first needed.

    A noisy problem has `draws`, the methods that make its further inputs (see noise.py). If it is
    in Python it has `draw_from` instead, to be told where its generator is.
    """

    def __init__(
        self,
        point: Any,
        compile_block: Callable[[Any], Any] | None = None,
        draws: tuple[str, ...] = (),
        draw_from: Callable[[Callable[[], Any]], None] | None = None,
        compile_values_block: Callable[[], Any] | None = None,
    ) -> None:
        self.point, self.draws, self.draw_from = point, draws, draw_from
        self._compile_block = compile_block
        self._blocks: dict[Any, Any] = {}
        self._compile_values_block = compile_values_block

    @functools.cached_property
    def values_block(self) -> Any:
        with global_compiler_lock:
            return self._compile_values_block() if self._compile_values_block else None

    def block(self, measure: Any = None) -> Any:
        if self._compile_block and measure not in self._blocks:
            with global_compiler_lock:
                self._blocks.setdefault(measure, self._compile_block(measure))
        return self._blocks.get(measure)


def split_values(values: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
    """What `evaluate_point` wrote, as (f, g, h)."""
    middle = CONSTRAINTS + max(int(values[INEQUALITIES]), 0)
    g, h = values[CONSTRAINTS:middle], values[middle : middle + int(values[EQUALITIES])]
    return float(values[COST]), g.copy(), h.copy()


def point_inputs(entry: Entry, x: np.ndarray, rng: Any) -> np.ndarray:
    """What `evaluate_point` reads: a copy of x, and then a noisy problem's draws from `rng`."""
    x = np.array(x, float)
    return np.append(x, noise.draw(rng, entry.draws)) if entry.draws else x


def evaluate_once(
    entry: Entry, x: np.ndarray, rng: Any = None
) -> tuple[float, np.ndarray, np.ndarray] | None:
    """(f, g, h), or None if the formula raised. A noisy problem draws from `rng`."""
    inputs, values = point_inputs(entry, x, rng), np.empty(VALUES_SIZE)
    if entry.draw_from:
        entry.draw_from(lambda: rng)
    values[INEQUALITIES] = -1
    C_POINT(entry.point.address)(inputs.ctypes.data, values.ctypes.data)
    return None if values[INEQUALITIES] < 0 else split_values(values)


def _is_number(kind: Any) -> bool:
    return isinstance(kind, types.Integer | types.Float)


def is_scalar(kind: Any) -> bool:
    """Whether a result of this Numba type is made of plain numbers, with no list or array."""
    if isinstance(kind, types.BaseTuple):
        return all(map(is_scalar, kind))
    return _is_number(kind) or kind == types.none


@intrinsic
def attempt_call(typer: Any, formula: Any, x: Any) -> Any:
    """(whether it raised, formula(x)). A `try` statement would stop the loop from vectorising."""
    signature = formula.get_call_type(typer, (x,), {})
    compiled = formula.dispatcher.overloads[signature.args]
    result = types.Tuple([types.boolean, signature.return_type])

    def emit(context: Any, builder: Any, _: Any, given: Any) -> Any:
        context.add_linking_libs([compiled.library])
        status, value = context.call_internal_no_propagate(
            builder, compiled.fndesc, signature, [given[1]]
        )
        return context.make_tuple(builder, result, [status.is_error, value])

    return result(formula, x), emit


@intrinsic
def _no_overlap(typer: Any) -> Any:
    """Tell LLVM that the caller's pointers do not overlap."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        for argument in builder.function.args:
            argument.add_attribute("noalias")
        return context.get_dummy_value()

    return types.none(), emit


@intrinsic
def _parts(typer: Any, result: Any) -> Any:
    """A formula's result as (f, g, h)."""
    packed = isinstance(result, types.BaseTuple)
    kinds = list(result) if packed else [result]
    if not 1 <= len(kinds) <= 3 or not _is_number(kinds[0]):
        raise TypingError("the result must be f, (f, g) or (f, g, h), with one number for f")
    missing = 3 - len(kinds)
    padded = types.Tuple([types.float64, *kinds[1:], *[types.none] * missing])

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        f, *rest = cgutils.unpack_tuple(builder, given[0]) if packed else given
        f, nothing = context.cast(builder, f, kinds[0], types.float64), context.get_dummy_value()
        parts = context.make_tuple(builder, padded, [f, *rest, *[nothing] * missing])
        return impl_ret_borrowed(context, builder, padded, parts)

    return padded(result), emit


@rare
def _fold_items(step: Any, state: Any, extra: Any, items: Any) -> Any:
    for item in items:
        state = _fold(step, state, extra, item)
    return state


@intrinsic
def _fold(typer: Any, step: Any, state: Any, extra: Any, values: Any) -> Any:
    """`state = step(state, extra, value)` for each number in `values`, with tuples unrolled."""
    loop = types.Dispatcher(_fold_items)

    def plan(kind: Any) -> Callable[..., Any]:
        if isinstance(kind, types.BaseTuple) or kind == types.none:
            steps = [] if kind == types.none else [plan(member) for member in kind]

            def unrolled(context: Any, builder: Any, so_far: Any, more: Any, value: Any) -> Any:
                for i, emit in enumerate(steps):
                    so_far = emit(context, builder, so_far, more, builder.extract_value(value, i))
                return so_far

            return unrolled
        wanted: tuple[Any, ...]
        if _is_number(kind):
            function, wanted = step, (state, extra, types.float64)
        elif isinstance(kind, types.Array | types.List):
            function, wanted = loop, (step, state, extra, kind)
        else:
            raise TypingError(f"a constraint must be a number, not {kind}")
        signature = function.get_call_type(typer, wanted, {})

        def single(context: Any, builder: Any, so_far: Any, more: Any, value: Any) -> Any:
            passed = [so_far, more, context.cast(builder, value, kind, wanted[-1])]
            if function is loop:
                passed.insert(0, context.get_dummy_value())
            return context.get_function(function, signature)(builder, passed)

        return single

    whole = plan(values)
    return state(step, state, extra, values), lambda c, b, _, given: whole(c, b, *given[1:])


def _tuple_reader(lane_width: int) -> Any:
    @intrinsic
    def read(typer: Any, x: Any, lane: Any, dims: Any) -> Any:
        if not isinstance(dims, types.IntegerLiteral):
            return None
        result = types.UniTuple(types.float64, dims.literal_value)

        def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
            start = builder.gep(
                builder.bitcast(given[0], context.get_value_type(_REALS)), [given[1]]
            )
            places = (cgutils.intp_t(d * lane_width) for d in range(result.count))
            numbers = [builder.load(builder.gep(start, [place])) for place in places]
            return context.make_tuple(builder, result, numbers)

        return result(x, types.int64, dims), emit

    return read


_tuple_from_lane, _tuple_from_point = _tuple_reader(LANES), _tuple_reader(1)


@kernel
def _array_from_point(x: Any, lane: int, dims: int) -> Any:
    return carray(x, dims)


@kernel
def _add_inequality(score: Score, tolerance: float, g: float) -> Score:
    return add_constraint(score, g)


@kernel
def _add_equality(score: Score, tolerance: float, h: float) -> Score:
    return add_constraint(score, abs(h) - tolerance)  # Eq. 10 of Jan et al.


@kernel
def _append(count: int, values: Any, value: float) -> int:
    if count < MOST_CONSTRAINTS:
        values[CONSTRAINTS + count] = value
    return count + 1


@kernel
def _count(count: int, extra: float, value: float) -> int:
    return count + 1


@kernel
def excess(g: float) -> float:
    return where(g <= 0, 0.0, where(g > 0, g, math.inf))


def _measure_inequality(so_far: float, tolerance: float, g: float) -> float:
    return MEASURE(so_far, excess(g))


def _measure_equality(so_far: float, tolerance: float, h: float) -> float:
    return MEASURE(so_far, excess(abs(h) - tolerance))


def _block(x: Row, scores: Row, run: Run) -> int:
    sign, tolerance = run.sign, run.equality_tolerance
    _no_overlap()
    failures = equalities = 0
    for k in range(LANES):
        raised, result = attempt_call(FORMULA, _tuple_from_lane(x, k, DIMS))
        failures += raised
        f, g, h = _parts(result)
        score = _fold(_add_inequality, score_cost(sign * f), tolerance, g)
        scores[0, k], scores[1, k], scores[2, k] = settle(_fold(_add_equality, score, tolerance, h))
        equalities = _fold(_count, 0, tolerance, h)
        if MEASURED:
            measure = _fold(MEASURE_G, where(f == f, 0.0, math.inf), tolerance, g)
            scores[MEASURE_ROW, k] = _fold(MEASURE_H, measure, tolerance, h)
    run.block_equalities = equalities
    return failures


def _point(x: Any, values: Any) -> int:
    raised, result = attempt_call(FORMULA, GATHER(x, 0, DIMS))
    if raised:
        return 0
    f, g, h = _parts(result)
    inequalities = _fold(_append, 0, values, g)
    total = _fold(_append, inequalities, values, h)
    if total <= MOST_CONSTRAINTS:
        values[COST], values[EQUALITIES] = f, total - inequalities
        values[INEQUALITIES] = inequalities
    return 0


def compile_block(formula: Any, dims: int, name: str, measure: Any = None) -> Any:
    """With a `measure` (see declare/rule.py), the block writes it below each score."""
    constants = {"FORMULA": formula, "DIMS": dims, "MEASURED": measure is not None}
    if measure is not None:
        name = f"{name}_{measure.__name__}"
        constants["MEASURE_G"] = kernel(specialise(_measure_inequality, name, MEASURE=measure))
        constants["MEASURE_H"] = kernel(specialise(_measure_equality, name, MEASURE=measure))
    return native(specialise(_block, name, **constants), BLOCK)


def compile_point(formula: Any, dims: int, name: str, as_tuple: bool = True) -> Any:
    gather = _tuple_from_point if as_tuple else _array_from_point
    return native(specialise(_point, name, FORMULA=formula, DIMS=dims, GATHER=gather), POINT)


@kernel
def score_values(values: Any, sign: float, tolerance: float) -> Score:
    """The score of what `evaluate_point` wrote. It equals what `score_block` gives, to the bit."""
    score = score_cost(sign * values[COST])
    equalities = CONSTRAINTS + int(values[INEQUALITIES])
    for j in range(CONSTRAINTS, equalities):
        score = _add_inequality(score, tolerance, values[j])
    for j in range(equalities, equalities + int(values[EQUALITIES])):
        score = _add_equality(score, tolerance, values[j])
    return settle(score)
