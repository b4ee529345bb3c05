"""Work out a formula's nodes with NumPy, for many points at once, without compiling it.

The elementary functions are the C library's, so last bits may differ from compiled code's.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from swarmsweep.kernels.tracing.graph import Formula
from swarmsweep.kernels.tracing.operations import OF_SCIPY, Op


def _of_math(function: Callable[[float], float]) -> np.vectorize:
    def of_one(value: float) -> float:
        try:
            return function(value)
        except (ValueError, OverflowError):
            return math.nan

    return np.vectorize(of_one, otypes=[float])


_OPERATIONS: dict[Op, Callable[..., ArrayLike]] = {
    **{op: _of_math(getattr(math, op.name.lower())) for op in OF_SCIPY},
    Op.MAX: lambda a, b: np.where(np.greater(b, a), b, a),
    Op.MIN: lambda a, b: np.where(np.less(b, a), b, a),
    Op.FMA: lambda a, b, c: a * b + c,
    Op.SELECT: np.where,
}  # the others are NumPy's ufuncs


def interpret(formula: Formula, places: list[int], inputs: np.ndarray) -> dict[int, np.ndarray]:
    """`places` come from `needed_for`. `inputs` has a row for each input, and so has each value."""
    values: dict[int, np.ndarray] = {}
    for place in places:
        operation, operands, detail = formula.nodes[place]
        given = [values[operand] for operand in operands]
        if operation is Op.INPUT:
            value = inputs[detail]
        elif operation is Op.CONSTANT:
            value = np.float64(formula.nodes[place].value)
        elif operation is Op.LOOKUP:
            value = formula.tables.take(np.asarray(given[0]).astype(int), mode="clip")
        elif operation is Op.PRODUCT:
            value = formula.matrices[detail] @ np.array(np.broadcast_arrays(*given, inputs[0])[:-1])
        elif operation is Op.ROW:
            value = given[0][detail]
        else:
            value = (_OPERATIONS.get(operation) or getattr(np, operation))(*given)
        values[place] = np.asarray(value, float)
    return values
