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
from collections.abc import Callable, Iterable
from typing import Protocol, TypeAlias, TypeVar

import numpy as np
from llvmlite import ir
from numba import carray, types
from numba.extending import intrinsic
from numpy.random import Generator

from swarmsweep.kernels.compiling.decorators import kernel, native, rare, specialise
from swarmsweep.kernels.compiling.private import (
    CFunc,
    Context,
    CPUDispatcher,
    Intrinsic,
    Lowered,
    Typer,
    TypingError,
    Values,
    cgutils,
    global_compiler_lock,
    impl_ret_borrowed,
)
from swarmsweep.kernels.simd.intrinsics import emitted
from swarmsweep.kernels.simd.lanes import LANES, where
from swarmsweep.kernels.simd.memory import Row, row
from swarmsweep.kernels.simd.values import DOUBLE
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
FORMULA: CPUDispatcher = None
DIMS = 0
GATHER: CPUDispatcher = None
MEASURE: CPUDispatcher = None
MEASURED = False
MEASURE_G: CPUDispatcher = None
MEASURE_H: CPUDispatcher = None


Measure: TypeAlias = Callable[[float, float], float]  # see declare/rule.py
PointValues: TypeAlias = tuple[float, np.ndarray, np.ndarray]  # f, g and h
State = TypeVar("State")


class CFunction(Protocol):
    @property
    def address(self) -> int: ...


class Entry:
    """A problem's C functions. Blocks compile when first needed.

    A noisy problem has `draws`, the methods that make its further inputs (see noise.py). If it is
    in Python it has `draw_from` instead, to be told where its generator is.
    """

    def __init__(
        self,
        point: CFunction,
        compile_block: Callable[[Measure | None], CFunction] | None = None,
        draws: tuple[str, ...] = (),
        draw_from: Callable[[Callable[[], Generator]], None] | None = None,
        compile_values_block: Callable[[], CFunction] | None = None,
    ) -> None:
        self.point, self.draws, self.draw_from = point, draws, draw_from
        self._compile_block = compile_block
        self._blocks: dict[Measure | None, CFunction] = {}
        self._compile_values_block = compile_values_block

    @functools.cached_property
    def values_block(self) -> CFunction | None:
        with global_compiler_lock:
            return self._compile_values_block() if self._compile_values_block else None

    def block(self, measure: Measure | None = None) -> CFunction | None:
        if self._compile_block and measure not in self._blocks:
            with global_compiler_lock:
                self._blocks.setdefault(measure, self._compile_block(measure))
        return self._blocks.get(measure)


def split_values(values: np.ndarray) -> PointValues:
    """What `evaluate_point` wrote, as (f, g, h)."""
    middle = CONSTRAINTS + max(int(values[INEQUALITIES]), 0)
    g, h = values[CONSTRAINTS:middle], values[middle : middle + int(values[EQUALITIES])]
    return float(values[COST]), g.copy(), h.copy()


def point_inputs(entry: Entry, x: np.ndarray, rng: Generator | None) -> np.ndarray:
    """What `evaluate_point` reads: a copy of x, and then a noisy problem's draws from `rng`."""
    x = np.array(x, float)
    if not entry.draws:
        return x
    assert rng
    return np.append(x, noise.draw(rng, entry.draws))


def evaluate_once(entry: Entry, x: np.ndarray, rng: Generator | None = None) -> PointValues | None:
    """(f, g, h), or None if the formula raised. A noisy problem draws from `rng`."""
    inputs, values = point_inputs(entry, x, rng), np.empty(VALUES_SIZE)
    if entry.draw_from:
        assert rng
        entry.draw_from(lambda: rng)
    values[INEQUALITIES] = -1
    C_POINT(entry.point.address)(inputs.ctypes.data, values.ctypes.data)
    return None if values[INEQUALITIES] < 0 else split_values(values)


def _is_number(kind: types.Type) -> bool:
    return isinstance(kind, types.Integer | types.Float)


def is_scalar(kind: types.Type) -> bool:
    """Whether a result of this Numba type is made of plain numbers, with no list or array."""
    if isinstance(kind, types.BaseTuple):
        return all(map(is_scalar, kind))
    return _is_number(kind) or kind == types.none


@intrinsic
def attempt_call(typer: Typer, formula: types.Dispatcher, x: types.Type) -> Lowered:
    """(whether it raised, formula(x)). A `try` statement would stop the loop from vectorising."""
    signature = formula.get_call_type(typer, (x,), {})
    compiled = formula.dispatcher.overloads[signature.args]
    result = types.Tuple([types.boolean, signature.return_type])

    def emit(context: Context, builder: ir.IRBuilder, _: object, given: Values) -> ir.Value:
        context.add_linking_libs([compiled.library])
        status, value = context.call_internal_no_propagate(
            builder, compiled.fndesc, signature, [given[1]]
        )
        return context.make_tuple(builder, result, [status.is_error, value])

    return result(formula, x), emit


@emitted(types.none())
def _no_overlap(builder: ir.IRBuilder) -> None:
    """Tell LLVM that the caller's pointers do not overlap."""
    for argument in builder.function.args:
        argument.add_attribute("noalias")


@intrinsic
def _parts(typer: object, result: types.Type) -> Lowered:
    """A formula's result as (f, g, h)."""
    packed = isinstance(result, types.BaseTuple)
    kinds = list(result) if packed else [result]
    if not 1 <= len(kinds) <= 3 or not _is_number(kinds[0]):
        raise TypingError("the result must be f, (f, g) or (f, g, h), with one number for f")
    missing = 3 - len(kinds)
    padded = types.Tuple([types.float64, *kinds[1:], *[types.none] * missing])

    def emit(context: Context, builder: ir.IRBuilder, _: object, given: Values) -> ir.Value:
        f, *rest = cgutils.unpack_tuple(builder, given[0]) if packed else given
        f, nothing = context.cast(builder, f, kinds[0], types.float64), context.get_dummy_value()
        parts = context.make_tuple(builder, padded, [f, *rest, *[nothing] * missing])
        return impl_ret_borrowed(context, builder, padded, parts)

    return padded(result), emit


@rare
def _fold_items(step: CPUDispatcher, state: State, extra: object, items: Iterable[object]) -> State:
    for item in items:
        state = _fold(step, state, extra, item)
    return state


@intrinsic
def _fold(
    typer: Typer, step: types.Dispatcher, state: types.Type, extra: types.Type, values: types.Type
) -> Lowered:
    """`state = step(state, extra, value)` for each number in `values`, with tuples unrolled."""
    loop = types.Dispatcher(_fold_items)

    def plan(kind: types.Type) -> Callable[[Context, ir.IRBuilder, Values], ir.Value]:
        """What emits the steps, given the state, the extra and a value of this type."""
        if isinstance(kind, types.BaseTuple) or kind == types.none:
            steps = [] if kind == types.none else [plan(member) for member in kind]

            def unrolled(context: Context, builder: ir.IRBuilder, given: Values) -> ir.Value:
                so_far, more, value = given
                for i, emit in enumerate(steps):
                    so_far = emit(context, builder, [so_far, more, builder.extract_value(value, i)])
                return so_far

            return unrolled
        wanted: tuple[types.Type, ...]
        if _is_number(kind):
            function, wanted = step, (state, extra, types.float64)
        elif isinstance(kind, types.Array | types.List):
            function, wanted = loop, (step, state, extra, kind)
        else:
            raise TypingError(f"a constraint must be a number, not {kind}")
        signature = function.get_call_type(typer, wanted, {})

        def single(context: Context, builder: ir.IRBuilder, given: Values) -> ir.Value:
            passed = [*given[:2], context.cast(builder, given[2], kind, wanted[-1])]
            if function is loop:
                passed.insert(0, context.get_dummy_value())
            return context.get_function(function, signature)(builder, passed)

        return single

    whole = plan(values)
    return state(step, state, extra, values), lambda c, b, _, given: whole(c, b, given[1:])


def _tuple_reader(lane_width: int) -> Intrinsic:
    @intrinsic
    def read(typer: object, x: types.Type, lane: types.Type, dims: types.Type) -> Lowered | None:
        if not isinstance(dims, types.IntegerLiteral):
            return None
        result = types.UniTuple(types.float64, dims.literal_value)

        def emit(context: Context, builder: ir.IRBuilder, _: object, given: Values) -> ir.Value:
            start = builder.gep(builder.bitcast(given[0], DOUBLE.as_pointer()), [given[1]])
            places = (cgutils.intp_t(d * lane_width) for d in range(result.count))
            numbers = [builder.load(builder.gep(start, [place])) for place in places]
            return context.make_tuple(builder, result, numbers)

        return result(x, types.int64, dims), emit

    return read


_tuple_from_lane, _tuple_from_point = _tuple_reader(LANES), _tuple_reader(1)


@kernel
def _array_from_point(x: types.CPointer, lane: int, dims: int) -> np.ndarray:
    return carray(x, dims)


@kernel
def _add_inequality(score: Score, tolerance: float, g: float) -> Score:
    return add_constraint(score, g)


@kernel
def _add_equality(score: Score, tolerance: float, h: float) -> Score:
    return add_constraint(score, abs(h) - tolerance)  # Eq. 10 of Jan et al.


@kernel
def _append(count: int, values: types.CPointer, value: float) -> int:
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


def _point(x: types.CPointer, values: types.CPointer) -> int:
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


def compile_block(
    formula: CPUDispatcher, dims: int, name: str, measure: Measure | None = None
) -> CFunc:
    """With a `measure` (see declare/rule.py), the block writes it below each score."""
    constants = {"FORMULA": formula, "DIMS": dims, "MEASURED": measure is not None}
    if measure is not None:
        name = f"{name}_{measure.__name__}"
        constants["MEASURE_G"] = kernel(specialise(_measure_inequality, name, MEASURE=measure))
        constants["MEASURE_H"] = kernel(specialise(_measure_equality, name, MEASURE=measure))
    return native(specialise(_block, name, **constants), BLOCK)


def compile_point(formula: CPUDispatcher, dims: int, name: str, as_tuple: bool = True) -> CFunc:
    gather = _tuple_from_point if as_tuple else _array_from_point
    return native(specialise(_point, name, FORMULA=formula, DIMS=dims, GATHER=gather), POINT)


@kernel
def score_values(run: Run, values: Row, inequalities: float, equalities: float) -> Score:
    """The score of one point's values, or of all lanes'. It is `score_block`'s, to the bit."""
    score, middle = score_cost(run.sign * values[COST]), CONSTRAINTS + int(inequalities)
    for j in range(CONSTRAINTS, middle):
        score = add_constraint(score, values[j])
    for j in range(middle, middle + int(equalities)):
        score = add_constraint(score, abs(values[j]) - run.equality_tolerance)
    return settle(score)
