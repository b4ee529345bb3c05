"""Short ways to write Numba's intrinsics, where the types of the arguments are fixed."""

import inspect
from collections.abc import Callable

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from swarmsweep.kernels.compiling.private import Context, Intrinsic, Lowered, Signature, Values


def emitted(signature: Signature) -> Callable[[Callable[..., ir.Value | None]], Intrinsic]:
    """Decorate a function of a builder and LLVM values. Compiled code calls it with the values."""

    def decorate(emit: Callable[..., ir.Value | None]) -> Intrinsic:
        def lower(typer: object, *kinds: types.Type) -> Lowered:
            return signature, lambda context, builder, _, given: emit(builder, *given)

        # functools.wraps would change its module too, and it would then have no key in the cache.
        lower.__name__, vars(lower)["__signature__"] = emit.__name__, inspect.signature(emit)
        return intrinsic(lower)

    return decorate


def pointer_at(kind: types.Type) -> Intrinsic:
    """A compiled function from an address to a pointer of this type."""

    def emit(context: Context, builder: ir.IRBuilder, _: object, given: Values) -> ir.Value:
        return builder.inttoptr(given[0], context.get_value_type(kind))

    return intrinsic(lambda typer, address: (kind(types.int64), emit))
