"""A compiler pass for masks of two or more dimensions, to which Numba gives a wrong type.

Types are not yet known, so each index that might be such a mask goes through a function. That
turns a mask into its coordinates, and leaves anything else alone.
"""

import numpy as np
from numba import types

from swarmsweep.kernels.compiling.pipelines import function_pass
from swarmsweep.kernels.compiling.private import CompilerState, ir
from swarmsweep.own.code.by_type import Body, by_type
from swarmsweep.own.code.statements import called, definition, operation, rewrite

_NEVER_MASKS = ("build_tuple", "pair_first")  # the second is a loop's variable


@by_type
def as_index(index: types.Type) -> Body:
    if isinstance(index, types.Array) and index.dtype == types.boolean and index.ndim > 1:
        return lambda index: np.nonzero(index)
    return lambda index: index


def _may_be_a_mask(function: ir.FunctionIR, variable: ir.Var) -> bool:
    """Numba must still be able to see that a constant index, or a slice, is constant."""
    found = definition(function, variable)
    if isinstance(found, ir.Const | ir.Global | ir.FreeVar):
        return isinstance(found.value, np.ndarray)
    if getattr(found, "op", "") == "call":
        return getattr(definition(function, found.func), "value", None) is not slice
    return getattr(found, "op", "") not in _NEVER_MASKS


@function_pass
def unfold_masks(state: CompilerState) -> None:
    def unfolded(statement: ir.Stmt) -> list[ir.Stmt]:
        use = statement.value if isinstance(statement, ir.Assign) else statement
        is_indexing = isinstance(use, ir.SetItem) or operation(statement) == "getitem"
        body: list[ir.Stmt] = []
        if is_indexing and _may_be_a_mask(state.func_ir, use.index):
            use.index = called(as_index, [use.index], body)
        return [*body, statement]

    rewrite(state.func_ir, unfolded)
