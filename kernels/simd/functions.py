"""The vector elementary functions, for optimisers. Each takes Lanes, or plain numbers.

They give the same bits on every machine, which the C library's do not.
"""

from collections.abc import Callable

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from swarmsweep.kernels.compiling.private import Context, Intrinsic, Lowered, Values
from swarmsweep.kernels.simd import circular, exponential
from swarmsweep.kernels.simd.lanes import lanes
from swarmsweep.kernels.simd.values import DOUBLE, INT32, Real, function_in, spread


def _for_numba(name: str, definition: Callable[[Real], Real]) -> Intrinsic:
    def call(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
        width = vector.type.count
        function = function_in(builder.module, f"swarmsweep.{name}.{width}", definition, width)
        function.attributes.add("alwaysinline")
        return builder.call(function, [vector])

    def emit(context: Context, builder: ir.IRBuilder, _: object, given: Values) -> ir.Value:
        if given[0].type != DOUBLE:
            return call(builder, given[0])
        return builder.extract_element(call(builder, spread(builder, given[0], 1)), INT32(0))

    def lower(typer: object, value: types.Type) -> Lowered:
        kind = lanes if value == lanes else types.float64
        return kind(kind), emit

    return intrinsic(lower)


exp = _for_numba("exp", exponential.exp)
log = _for_numba("log", exponential.log)
sin = _for_numba("sin", circular.sin)
cos = _for_numba("cos", circular.cos)
acos = _for_numba("acos", circular.acos)
atan = _for_numba("atan", circular.atan)
sqrt = _for_numba("sqrt", Real.sqrt)
