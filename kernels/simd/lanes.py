"""Vector types for Numba: one value per lane, and one run per lane.

An asynchronous swarm cannot be vectorised over its particles, but runs are independent. With these
types an optimiser is written as for one run and advances LANES of them. Each operator is one LLVM
vector instruction, which LLVM splits to fit the CPU. The arithmetic in a lane is plain IEEE, so its
bits are the same at any vector width.

    Lanes   float64    + - * /, comparisons, abs, floor, exp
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

from swarmsweep.kernels.compiling.private import cgutils

# Two AVX-512 registers a value: enough independent work to hide latency, few enough to stay in
# registers and to waste little on 20 seeds.
LANES = 16

Lanes: TypeAlias = Any
Words: TypeAlias = Any
Mask: TypeAlias = Any


class Vector(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(name=f"Vector({element})")


lanes, words, mask = Vector(types.float64), Vector(types.uint64), Vector(types.boolean)
DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_INDEX = ir.IntType(32)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


def broadcast(context: Any, builder: Any, value: Any, given: Any, wanted: Vector) -> Any:
    """LLVM code for `value` as a vector, which it may be already."""
    if given == wanted:
        return value
    blank = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    scalar = context.cast(builder, value, given, wanted.element)
    first = builder.insert_element(blank, scalar, _INDEX(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_INDEX, LANES), None))


def _common(*operands: Any) -> Vector | None:
    """The one vector type among operands that are otherwise plain numbers."""
    vectors = {
        operand for operand in operands if not isinstance(operand, types.Number | types.Boolean)
    }
    only = vectors.pop() if len(vectors) == 1 else None
    return only if isinstance(only, Vector) else None


def _binary(
    operators: tuple[Any, ...], emit: dict[Vector, Callable[..., Any]], result: Vector | None = None
) -> None:
    def typer(left: Any, right: Any) -> Any:
        vector = _common(left, right)
        return (result or vector) if vector in emit else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _common(*signature.args)
        assert vector
        pairs = zip(values, signature.args, strict=True)
        return emit[vector](builder, *(broadcast(context, builder, *p, vector) for p in pairs))

    for function in operators:
        type_callable(function)(lambda context: typer)
        lower_builtin(function, Vector, Vector)(lower)
        for plain in (types.Number, types.Boolean):
            lower_builtin(function, Vector, plain)(lower)
            lower_builtin(function, plain, Vector)(lower)


def _comparison(function: Any, symbol: str) -> None:
    compare = _B.fcmp_unordered if symbol == "!=" else _B.fcmp_ordered
    _binary((function,), {lanes: lambda builder, a, b: compare(builder, symbol, a, b)}, mask)


def _unary(function: Any, vector: Vector, emit: Callable[..., Any]) -> None:
    type_callable(function)(lambda context: lambda value: vector if value == vector else None)
    lower_builtin(function, Vector)(lambda context, builder, _, values: emit(builder, *values))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        prototype = ir.FunctionType(DOUBLES, [DOUBLES])
        function = cgutils.get_or_insert_function(
            builder.module, prototype, f"llvm.{name}.v{LANES}f64"
        )
        return builder.call(function, [value])

    return emit


def floor(value: Lanes) -> Lanes:
    raise TypeError("only compiled code has lanes")


def exp(value: Lanes) -> Lanes:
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
_unary(exp, lanes, _llvm("exp"))  # the C library's, lane by lane; functions.py has a vector one


@intrinsic
def where(typer: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen` in the lanes where `condition` holds. With plain numbers it is a plain choice."""
    result = _common(chosen, otherwise) or (lanes if condition == mask else types.float64)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convert = broadcast if isinstance(result, Vector) else type(context).cast
        pairs = zip(values[1:], signature.args[1:], strict=True)
        return builder.select(values[0], *(convert(context, builder, *p, result) for p in pairs))

    return result(condition, chosen, otherwise), emit


@intrinsic
def every_lane(typer: Any, number: Any) -> Any:
    """The same number, or truth value, in each lane."""
    result = mask if isinstance(number, types.Boolean) else lanes

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return broadcast(context, builder, values[0], signature.args[0], result)

    return result(number), emit


@intrinsic
def any_lane(typer: Any, condition: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = ir.IntType(LANES)
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], bits), bits(0))

    return types.boolean(mask), emit


@intrinsic
def first_lane(typer: Any, values: Any) -> Any:
    return types.float64(lanes), lambda c, builder, _, v: builder.extract_element(v[0], _INDEX(0))


@intrinsic
def largest(typer: Any, values: Any) -> Any:
    """The largest number in any lane."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        prototype = ir.FunctionType(ir.DoubleType(), [DOUBLES])
        name = f"llvm.vector.reduce.fmax.v{LANES}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, prototype, name), given)

    return types.float64(lanes), emit


@intrinsic
def to_float(typer: Any, integers: Any) -> Any:
    return lanes(words), lambda context, builder, _, values: builder.uitofp(values[0], DOUBLES)
