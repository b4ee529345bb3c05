"""A compiler pass for masks of two or more dimensions, to which Numba gives a wrong type.

Types are not yet known, so each index that might be such a mask goes through a function. That
turns a mask into its coordinates, and leaves anything else alone.
"""

from typing import Any

import numpy as np
from numba import types

from swarmsweep.kernels.compiling.private import FunctionPass, ir, register_pass
from swarmsweep.own.code.by_type import by_type
from swarmsweep.own.code.statements import called, definition, refresh

_NEVER_MASKS = ("build_tuple", "pair_first")  # the second is a loop's variable


@by_type
def as_index(index: Any) -> Any:
    if isinstance(index, types.Array) and index.dtype == types.boolean and index.ndim > 1:
        return lambda index: np.nonzero(index)
    return lambda index: index


def _may_be_a_mask(function: Any, variable: Any) -> bool:
    """Numba must still be able to see that a constant index, or a slice, is constant."""
    found = definition(function, variable)
    if isinstance(found, ir.Const | ir.Global | ir.FreeVar):
        return isinstance(found.value, np.ndarray)
    if getattr(found, "op", "") == "call":
        return getattr(definition(function, found.func), "value", None) is not slice
    return getattr(found, "op", "") not in _NEVER_MASKS


@register_pass(mutates_CFG=False, analysis_only=False)
class UnfoldMasks(FunctionPass):
    _name = "swarmsweep_unfold_masks"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        function = state.func_ir
        for block in function.blocks.values():
            body: list[Any] = []
            for statement in block.body:
                use = statement.value if isinstance(statement, ir.Assign) else statement
                is_indexing = isinstance(use, ir.SetItem) or getattr(use, "op", "") == "getitem"
                if is_indexing and _may_be_a_mask(function, index := use.index):
                    use.index = called(as_index, [index], body)
                body.append(statement)
            block.body = body
        refresh(function)
        return True
