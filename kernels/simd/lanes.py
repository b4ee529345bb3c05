"""Vector types for Numba: one value per lane, and one run per lane.

An asynchronous swarm cannot be vectorised over its particles, but runs are independent. With these
types an optimiser is written as for one run and advances LANES of them. Each operator is one LLVM
vector instruction, which LLVM splits to fit the CPU. The arithmetic in a lane is plain IEEE, so its
bits are the same at any vector width.

    Lanes   float64    + - * /, comparisons, abs, floor, system_exp
    Words   uint64     + ^ | << >>
    Mask    bool       & | ~, where(mask, a, b), any_lane(mask)

Plain numbers are broadcast. `if` on a Mask does not compile: choose with `where`.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from swarmsweep.kernels.compiling.private import (
    Context,
    DataModelManager,
    Lowered,
    Signature,
    Values,
)
from swarmsweep.kernels.simd.intrinsics import emitted
from swarmsweep.kernels.simd.values import DOUBLE, INT32, INT64, call_named, is_any_set, spread

# Two AVX-512 registers a value: enough independent work to hide latency, few enough to stay in
# registers and to waste little on 20 seeds.
LANES = 16

Lanes: TypeAlias = Any
Words: TypeAlias = Any
Mask: TypeAlias = Any


class Vector(types.Type):
    def __init__(self, element: types.Type) -> None:
        self.element = element
        super().__init__(name=f"Vector({element})")


lanes, words, mask = Vector(types.float64), Vector(types.uint64), Vector(types.boolean)
DOUBLES, INTEGERS = ir.VectorType(DOUBLE, LANES), ir.VectorType(INT64, LANES)
Instruction: TypeAlias = Callable[..., ir.Value]  # of a builder and the operands
Operator: TypeAlias = Callable[..., object]


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, vector: Vector) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


def converted(
    context: Context, builder: ir.IRBuilder, value: ir.Value, given: types.Type, wanted: types.Type
) -> ir.Value:
    """LLVM code for `value` as the wanted type. A plain number is broadcast to make a vector."""
    if isinstance(wanted, Vector) and given != wanted:
        return spread(builder, context.cast(builder, value, given, wanted.element), LANES)
    return context.cast(builder, value, given, wanted)


def _common(*operands: types.Type) -> Vector | None:
    """The one vector type among operands that are otherwise plain numbers."""
    vectors = {
        operand for operand in operands if not isinstance(operand, types.Number | types.Boolean)
    }
    only = vectors.pop() if len(vectors) == 1 else None
    return only if isinstance(only, Vector) else None


def _binary(
    operators: tuple[Operator, ...], emit: dict[Vector, Instruction], result: Vector | None = None
) -> None:
    def typer(left: types.Type, right: types.Type) -> Vector | None:
        vector = _common(left, right)
        return (result or vector) if vector in emit else None

    def lower(context: Context, builder: ir.IRBuilder, call: Signature, given: Values) -> ir.Value:
        vector = _common(*call.args)
        assert vector
        pairs = zip(given, call.args, strict=True)
        return emit[vector](builder, *(converted(context, builder, *p, vector) for p in pairs))

    for function in operators:
        type_callable(function)(lambda context: typer)
        lower_builtin(function, Vector, Vector)(lower)
        for plain in (types.Number, types.Boolean):
            lower_builtin(function, Vector, plain)(lower)
            lower_builtin(function, plain, Vector)(lower)


def _comparison(function: Operator, symbol: str) -> None:
    compare = _B.fcmp_unordered if symbol == "!=" else _B.fcmp_ordered
    _binary((function,), {lanes: lambda builder, a, b: compare(builder, symbol, a, b)}, mask)


def _unary(function: Operator, vector: Vector, emit: Instruction) -> None:
    type_callable(function)(lambda context: lambda value: vector if value == vector else None)
    lower_builtin(function, Vector)(lambda context, builder, _, values: emit(builder, *values))


def _llvm(name: str) -> Instruction:
    return lambda builder, value: call_named(builder, f"llvm.{name}.v{LANES}f64", DOUBLES, value)


def floor(value: Lanes) -> Lanes:
    raise TypeError("only compiled code has lanes")


def system_exp(value: Lanes) -> Lanes:
    """The C library's, lane by lane. Unlike `exp` in functions.py, its bits vary by system."""
    raise TypeError("only compiled code has lanes")


_B = ir.IRBuilder
_binary((operator.add, operator.iadd), {lanes: _B.fadd, words: _B.add})
_binary((operator.sub, operator.isub), {lanes: _B.fsub})
_binary((operator.mul, operator.imul), {lanes: _B.fmul})
_binary((operator.truediv, operator.itruediv), {lanes: _B.fdiv})
_binary((operator.and_, operator.iand), {mask: _B.and_})
_binary((operator.or_, operator.ior), {mask: _B.or_, words: _B.or_})
_binary((operator.xor,), {words: _B.xor})
_binary((operator.lshift,), {words: _B.shl})
_binary((operator.rshift,), {words: _B.lshr})
_comparison(operator.lt, "<")
_comparison(operator.le, "<=")
_comparison(operator.gt, ">")
_comparison(operator.ge, ">=")
_comparison(operator.eq, "==")
_comparison(operator.ne, "!=")
_unary(operator.neg, lanes, _B.fneg)
_unary(operator.invert, mask, lambda b, m: b.xor(m, ir.Constant(m.type, [1] * LANES)))
_unary(abs, lanes, _llvm("fabs"))
_unary(floor, lanes, _llvm("floor"))
_unary(system_exp, lanes, _llvm("exp"))


@intrinsic
def where(
    typer: object, condition: types.Type, chosen: types.Type, otherwise: types.Type
) -> Lowered:
    """`chosen` in the lanes where `condition` holds. With plain numbers it is a plain choice."""
    result = _common(chosen, otherwise) or (lanes if condition == mask else types.float64)

    def emit(context: Context, builder: ir.IRBuilder, call: Signature, given: Values) -> ir.Value:
        pairs = zip(given[1:], call.args[1:], strict=True)
        return builder.select(given[0], *(converted(context, builder, *p, result) for p in pairs))

    return result(condition, chosen, otherwise), emit


@intrinsic
def every_lane(typer: object, number: types.Type) -> Lowered:
    """The same number, or truth value, in each lane."""
    result = mask if isinstance(number, types.Boolean) else lanes

    def emit(context: Context, builder: ir.IRBuilder, _: object, given: Values) -> ir.Value:
        return converted(context, builder, given[0], number, result)

    return result(number), emit


any_lane = emitted(types.boolean(mask))(is_any_set)


@emitted(types.float64(lanes))
def first_lane(builder: ir.IRBuilder, values: ir.Value) -> ir.Value:
    return builder.extract_element(values, INT32(0))


@emitted(types.float64(lanes))
def largest(builder: ir.IRBuilder, values: ir.Value) -> ir.Value:
    """The largest number in any lane."""
    return call_named(builder, f"llvm.vector.reduce.fmax.v{LANES}f64", DOUBLE, values)


@emitted(lanes(words))
def to_float(builder: ir.IRBuilder, integers: ir.Value) -> ir.Value:
    return builder.uitofp(integers, DOUBLES)
