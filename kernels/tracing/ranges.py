"""The least and greatest value that each node can take inside the box, by interval arithmetic."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.tracing.graph import Graph, Node, Term
from swarmsweep.kernels.tracing.operations import LOGICAL, OPERATORS, Op

Range = tuple[float, float]
_ANYTHING = (-math.inf, math.inf)
_BOUNDED = (Op.SIN, Op.COS, Op.TANH, Op.ATAN, Op.ERF)

# Operations whose extremes lie at the ends of their operands' ranges.
_MONOTONIC: dict[Op, Callable[..., float]] = {
    **{op: OPERATORS[op] for op in (Op.ADD, Op.SUB, Op.MUL, Op.NEG)},
    **{op: getattr(np, op) for op in (Op.DIV, Op.FLOOR, Op.CEIL, Op.TRUNC, Op.RINT, Op.SQRT)},
    **dict.fromkeys((Op.MAXIMUM, Op.FMAX, Op.MAX), np.maximum),
    **dict.fromkeys((Op.MINIMUM, Op.FMIN, Op.MIN), np.minimum),
}


class Domain(NamedTuple):
    """What one variable can be."""

    lower: float
    upper: float
    values: tuple[float, ...] = ()  # all of them, if they are few


class Ranges:
    def __init__(self, graph: Graph, domains: Sequence[Domain]) -> None:
        self._graph, self._domains = graph, domains
        self._known: list[Range] = []
        self._finite: list[bool] = []
        self._table_range, self._tables_are_finite = (math.inf, -math.inf), True
        self._entries_seen = 0

    def of(self, term: Term) -> Range:
        for node in self._graph.nodes[len(self._known) : term.place + 1]:
            self._known.append(self._work_out(node))
        return self._known[term.place]

    def is_finite(self, term: Term) -> bool:
        """Whether it is sure to be neither NaN nor infinite. A range says nothing of NaN."""
        self.of(term)
        for place in range(len(self._finite), term.place + 1):
            node = self._graph.nodes[place]
            is_bounded = all(map(math.isfinite, self._known[place])) or node.operation in _BOUNDED
            are_finite = node.operation in LOGICAL or all(self._finite[p] for p in node.operands)
            is_bounded &= node.operation is not Op.LOOKUP or self._tables_are_finite
            divisor = self._known[node.operands[1]] if node.operation is Op.FMOD else (1, 1)
            self._finite.append(is_bounded and are_finite and not divisor[0] <= 0 <= divisor[1])
        return self._finite[term.place]

    def is_within(self, term: Term, low: float, high: float) -> bool:
        least, most = self.of(term)
        return self.is_finite(term) and low <= least and most <= high

    def _of_tables(self) -> Range:
        if new := self._graph.tables[self._entries_seen :]:
            self._entries_seen += len(new)
            self._tables_are_finite &= bool(np.isfinite(new).all())
            low, high = self._table_range
            low, high = np.fmin.reduce(new, initial=low), np.fmax.reduce(new, initial=high)
            self._table_range = float(low), float(high)
        return self._table_range

    def listed(self, term: Term) -> tuple[float, ...]:
        """The values of a discrete variable, if that is what the term is."""
        node = term.node
        is_variable = node.operation is Op.INPUT and node.detail < len(self._domains)
        return self._domains[node.detail].values if is_variable else ()

    def _work_out(self, node: Node) -> Range:
        operation, operands = node.operation, [self._known[operand] for operand in node.operands]
        if (value := node.value) is not None:
            return value, value
        if operation is Op.INPUT and node.detail < len(self._domains):
            return self._domains[node.detail][:2]
        if operation in LOGICAL:
            return 0.0, 1.0
        if operation is Op.SELECT:
            return min(operands[1][0], operands[2][0]), max(operands[1][1], operands[2][1])
        if operation is Op.LOOKUP and self._graph.tables:
            return self._of_tables()
        if operation is Op.ABS:
            return 0.0, max(map(abs, operands[0]))
        if operation is Op.COPYSIGN:
            return -max(map(abs, operands[0])), max(map(abs, operands[0]))
        if operation is Op.FMOD:
            return -max(map(abs, operands[1])), max(map(abs, operands[1]))
        through_zero = operation is Op.DIV and operands[1][0] <= 0 <= operands[1][1]
        if operation not in _MONOTONIC or through_zero:
            return _ANYTHING
        ends = list(itertools.starmap(_MONOTONIC[operation], itertools.product(*operands)))
        return _ANYTHING if any(map(math.isnan, ends)) else (float(min(ends)), float(max(ends)))
