"""Arithmetic in place, such as `X -= X[0]`. NumPy reads all of the right side before it writes."""

import numpy as np
from llvmlite.ir import IRBuilder, Value
from numba import types
from numba.extending import intrinsic

from swarmsweep.kernels.compiling.private import Context, Lowered, Values, arrayobj, cgutils, ir
from swarmsweep.own.code.by_type import Body, by_type, helper
from swarmsweep.own.code.statements import called, definition, operation
from swarmsweep.own.meaning.typed import Typed

_NEW_ARRAYS = ("binop", "unary")


@intrinsic
def _overlap(typer: object, first: types.Array, second: types.Array) -> Lowered:
    def emit(context: Context, builder: IRBuilder, _: object, given: Values) -> Value:
        ends = []
        for kind, value in zip((first, second), given, strict=True):
            array = context.make_array(kind)(context, builder, value)
            sizes = (cgutils.unpack_tuple(builder, each) for each in (array.shape, array.strides))
            ends += arrayobj.get_array_memory_extents(
                context, builder, kind, array, *sizes, array.data
            )
        return arrayobj.extents_may_overlap(context, builder, *ends)

    return types.boolean(first, second), emit


@by_type
def _copy(array: types.Type) -> Body:
    """In the same layout, so that it has the same type."""
    if array.layout == "F":
        return lambda array: array.T.copy().T
    return lambda array: array.copy()


@helper
def _apart(target: np.ndarray, operand: np.ndarray) -> np.ndarray:
    return _copy(operand) if _overlap(target, operand) else operand


def without_overlap(typed: Typed, statement: ir.Stmt) -> list[ir.Stmt] | None:
    body: list[ir.Stmt] = []
    if operation(statement) == "inplace_binop":
        value = statement.value
        if _may_overlap(typed, value.lhs, value.rhs):
            operand = called(_apart, [value.lhs, value.rhs], body)
            value = ir.Expr.inplace_binop(
                value.fn, value.immutable_fn, value.lhs, operand, value.loc
            )
            return [*body, ir.Assign(value, statement.target, statement.loc)]
    return None


def _may_overlap(typed: Typed, target: ir.Var, operand: ir.Var) -> bool:
    first, second = typed[target], typed[operand]
    if not (isinstance(first, types.Array) and isinstance(second, types.Array)):
        return False
    is_new = operand.is_temp and getattr(definition(typed.code, operand), "op", "") in _NEW_ARRAYS
    return first.dtype == second.dtype and not is_new
