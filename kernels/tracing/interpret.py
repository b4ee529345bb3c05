"""Work out a formula's nodes with NumPy, for many points at once, without compiling it.

The elementary functions are the C library's, so last bits may differ from compiled code's.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.graph import Formula, Node


def _of_math(function: Callable[[float], float]) -> Callable[[Any], Any]:
    def of_one(value: float) -> float:
        try:
            return function(value)
        except (ValueError, OverflowError):
            return math.nan

    return np.vectorize(of_one, otypes=[float])


_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{"sub": np.subtract, "mul": np.multiply, "div": np.divide, "neg": np.negative},
    **{"lt": np.less, "le": np.less_equal, "eq": np.equal, "ne": np.not_equal},
    **{name: getattr(np, f"logical_{name}") for name in ("and", "or", "not")},
    **{name: _of_math(getattr(math, name)) for name in ("erf", "erfc", "gamma", "lgamma")},
    "max": lambda a, b: np.where(b > a, b, a),
    "min": lambda a, b: np.where(b < a, b, a),
    "fma": lambda a, b, c: a * b + c,
    "select": np.where,
}  # the others have NumPy's names


def needed_for(nodes: Sequence[Node], places: Iterable[int]) -> list[int]:
    """These places and all that they are made from, in order."""
    needed = set(places)
    for place in range(max(needed, default=-1), -1, -1):
        if place in needed:
            needed.update(nodes[place].operands)
    return sorted(needed)


def interpret(formula: Formula, places: Sequence[int], inputs: np.ndarray) -> dict[int, Any]:
    """`places` come from `needed_for`. `inputs` has a row for each input, and so has each value."""
    values: dict[int, Any] = {}
    for place in places:
        operation, operands, detail = formula.nodes[place]
        given = [values[operand] for operand in operands]
        if operation == "input":
            value = inputs[detail]
        elif operation == "constant":
            value = np.float64(float.fromhex(detail))
        elif operation == "lookup":
            value = formula.tables.take(np.asarray(given[0]).astype(int), mode="clip")
        elif operation == "product":
            value = formula.matrices[detail] @ np.array(np.broadcast_arrays(*given, inputs[0])[:-1])
        elif operation == "row":
            value = given[0][detail]
        else:
            value = (_OPERATIONS.get(operation) or getattr(np, operation))(*given)
        values[place] = np.asarray(value, float)
    return values
