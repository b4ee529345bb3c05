"""The `rng` of a noisy function, as it is traced. Each draw becomes one more input."""

import math
from typing import NoReturn

import numpy as np

from swarmsweep.kernels.tracing.arrays import array_of, as_array
from swarmsweep.kernels.tracing.forms.registry import Shape, Value
from swarmsweep.kernels.tracing.graph import Node
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.state import current, refuse
from swarmsweep.kernels.tracing.symbols import Symbol, cast, term_of


class Draws:
    """Has those methods of NumPy's Generator that scale one standard draw for each number."""

    def __init__(self, variables: int) -> None:
        self._variables = variables
        self.made: tuple[str, ...] = ()  # the name of the standard method behind each

    def _draw(self, method: str, size: Shape | None, *parameters: Value) -> Value:
        shapes = (as_array(parameter).shape for parameter in parameters)
        shape = np.broadcast_shapes(*shapes) if size is None else np.broadcast_shapes(size)
        first, count = self._variables + len(self.made), math.prod(shape)
        current().graph.check_size(count)
        self.made += (method,) * count
        inputs = (current().graph.add(Node(Op.INPUT, (), first + i)) for i in range(count))
        drawn = [Symbol(operand, float) for operand in inputs]
        return drawn[0] if size is None and not shape else array_of(drawn, shape)

    def random(self, size: Shape | None = None) -> Value:
        return self._draw("random", size)

    def standard_normal(self, size: Shape | None = None) -> Value:
        return self._draw("standard_normal", size)

    def standard_exponential(self, size: Shape | None = None) -> Value:
        return self._draw("standard_exponential", size)

    def uniform(self, low: Value = 0.0, high: Value = 1.0, size: Shape | None = None) -> Value:
        return _scaled(self._draw("random", size, low, high), np.subtract(high, low), low)

    def normal(self, loc: Value = 0.0, scale: Value = 1.0, size: Shape | None = None) -> Value:
        return _scaled(self._draw("standard_normal", size, loc, scale), scale, loc)

    def lognormal(self, mean: Value = 0.0, sigma: Value = 1.0, size: Shape | None = None) -> Value:
        return np.exp(self.normal(mean, sigma, size))

    def exponential(self, scale: Value = 1.0, size: Shape | None = None) -> Value:
        return _scaled(self._draw("standard_exponential", size, scale), scale, 0.0)

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__"):
            raise AttributeError(name)
        advice = "Make it of rng.random, uniform, normal, lognormal or exponential"
        refuse(f"rng.{name} has no form in lanes", advice)


def _scaled(drawn: Value, scale: Value, shift: Value) -> Value:
    current().raise_when(term_of(np.any(as_array(scale) < 0)), ValueError("scale < 0"))
    value = shift + scale * drawn
    return cast(value, float) if isinstance(value, Symbol) else value
