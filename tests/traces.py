"""Compare a function with its trace. That is interpreted, so nothing is compiled."""

import numpy as np

from swarmsweep.kernels.tracing.graph import needed_for
from swarmsweep.kernels.tracing.interpret import interpret
from swarmsweep.kernels.tracing.ranges import Domain
from swarmsweep.kernels.tracing.trace import trace


def compare_with_trace(function, points):
    """How many points the trace leaves to Python. At all others it must give Python's values."""
    box = [Domain(*ends) for ends in zip(points.min(axis=0), points.max(axis=0), strict=True)]
    formula = trace(function, box).formula
    results = [formula.fails, formula.cost, *formula.inequalities]
    values = interpret(formula, needed_for(formula.nodes, results), points.T)
    table = np.transpose([np.broadcast_to(values[place], len(points)) for place in results])
    fails, found = table[:, 0] != 0, table[:, 1:]
    wanted = found.copy()
    for i in np.flatnonzero(~fails):
        result = function(points[i].copy())
        wanted[i] = np.hstack(result) if isinstance(result, tuple) else result
    is_wrong = ~np.isclose(found, wanted, rtol=1e-12, atol=1e-12, equal_nan=True).all(axis=1)
    assert not is_wrong.any(), (function, *(rows[is_wrong][0] for rows in (points, found, wanted)))
    return np.count_nonzero(fails)
