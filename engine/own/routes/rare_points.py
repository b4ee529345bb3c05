"""Points that take each side of each branch of a formula, however small its share of the box.

Where compiled code is too pessimistic, no run ends, so scoring the ends of runs cannot show it. Nor
will random points, if the region is small. But a trace knows each question that it asks, and how
far a point is from the other answer, so a short search can go there. It counts its work and not its
time, so that a function takes the same path on every machine.
"""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from swarmsweep.kernels.state import noise
from swarmsweep.kernels.tracing.graph import Graph, Node, Term, needed_for
from swarmsweep.kernels.tracing.interpret import interpret
from swarmsweep.kernels.tracing.operations import LOGICAL, Op
from swarmsweep.kernels.tracing.ranges import Ranges
from swarmsweep.kernels.tracing.trace import Traced
from swarmsweep.problems.variables import Variable, sample

_MOST_POINTS = 64
_MOST_NODES = 20_000  # questions that come later in a formula are not looked at
_MOST_WORK = 40_000  # nodes worked out, each for a whole generation
_SAMPLE, _TOGETHER, _TRIALS = 128, 16, 32  # points; goals searched at once; trials for each
_MOST_GENERATIONS, _PATIENCE = 60, 6
_OFF_THE_EDGE = 1e-10  # relative; on the very edge of a branch, rounding decides
_NEAR, _FAR = 1e-300, 1e300
_CHOICES = (Op.MAX, Op.MIN, Op.MAXIMUM, Op.MINIMUM, Op.FMAX, Op.FMIN)
_OF_POSITIVES = (Op.SQRT, Op.LOG, Op.LOG2, Op.LOG10, Op.POWER)


@np.errstate(all="ignore")
def rare_points(traced: Traced, variables: Sequence[Variable]) -> list[np.ndarray]:
    """The rarest come first. A noisy formula gets the first draws of seed 0."""
    search = _Search(traced, variables)
    if not search.goals:
        return []
    points = sample(variables, _SAMPLE, with_edges=True).T
    margins = search.margins(search.goals, points)
    missed, found = np.flatnonzero(~(margins > 0).any(axis=1)), []
    for first in range(0, len(missed), _TOGETHER):
        batch = missed[first : first + _TOGETHER]
        starts = points[:, margins[batch].argmax(axis=1)]
        found += search.climb([search.goals[i] for i in batch], starts)
    is_open = np.ones(len(margins), bool)
    for goal in np.argsort((margins > 0).sum(axis=1), kind="stable"):
        if is_open[goal] and margins[goal, best := margins[goal].argmax()] > 0:
            found.append(points[:, best])
            is_open &= margins[:, best] <= 0
    distinct = {point.tobytes(): point for point in found}
    return [search.off_the_edge(point) for point in distinct.values()][:_MOST_POINTS]


def _goals(traced: Traced, graph: Graph, ranges: Ranges) -> list[Term]:
    """The ways through the function's branches, and then the choices inside its operations."""
    goals = []
    for answers in itertools.islice(traced.ways, _MOST_NODES // 10):
        if all(place < _MOST_NODES for place, _ in answers):
            goals.append(graph.term(1.0).given(answers))
    for place, node in enumerate(traced.formula.nodes[:_MOST_NODES]):
        operands = [Term(graph, operand) for operand in node.operands]
        if node.operation in LOGICAL:
            goals += [Term(graph, place), ~Term(graph, place)]
        elif node.operation in _CHOICES:
            goals += [operands[0] < operands[1], operands[0] > operands[1]]
        elif node.operation in _OF_POSITIVES and ranges.of(operands[0])[0] <= 0:
            goals.append(operands[0] <= 0)
    return [goal for goal in goals if goal.value is None]


def _margin(node: Node, is_true: Any, values: dict[int, Any], margins: dict[int, Any]) -> Any:
    """Above 0 where the node is true, and further from 0 the further it is from changing."""
    operation, (first, last) = node.operation, (node.operands[0], node.operands[-1])
    if operation is Op.NOT:
        return -margins[first]
    if operation in (Op.AND, Op.OR):
        sign = 1 if operation is Op.AND else -1
        a, b = sign * margins[first], sign * margins[last]
        return sign * np.where(np.maximum(a, b) > 0, np.minimum(a, b), a + b)
    gap = np.fmin(abs(values[first] - values[last]) + _NEAR, _FAR)
    return np.where(is_true, gap, -gap)


class _Search:
    def __init__(self, traced: Traced, variables: Sequence[Variable]) -> None:
        graph = Graph(traced.formula.nodes, limited=False)
        ranges = Ranges(graph, [variable.domain for variable in variables])
        self.goals = list(dict.fromkeys(goal.place for goal in _goals(traced, graph, ranges)))
        self._formula, self._variables = replace(traced.formula, nodes=graph.nodes), variables
        draws = traced.formula.draws
        self._draws = noise.draw(noise.stream_of(0), draws) if draws else np.zeros(0)
        self._lower, self._upper = np.array([(v.lower, v.upper) for v in variables]).T[..., None]
        self._rng, self._work = np.random.default_rng(0), 0

    def margins(self, goals: list[int], points: np.ndarray, needed: Any = None) -> np.ndarray:
        """A row for each goal, and a column for each of the points, which are columns too."""
        nodes, count = self._formula.nodes, points.shape[1]
        needed = needed or needed_for(nodes, goals)
        inputs = np.vstack([points, np.repeat(self._draws[:, None], count, axis=1)])
        values = interpret(self._formula, needed, inputs)
        margins: dict[int, Any] = {}
        for place in needed:
            if nodes[place].operation in LOGICAL:
                margins[place] = _margin(nodes[place], values[place], values, margins)
        return np.array([np.broadcast_to(margins[goal], count) for goal in goals])

    def climb(self, goals: list[int], starts: np.ndarray) -> list[np.ndarray]:
        """A hill climber for each goal, side by side. It gives the points of those that arrive."""
        if self._work > _MOST_WORK:
            return []
        needed, each = needed_for(self._formula.nodes, goals), np.arange(len(goals))
        best, heights = starts.copy(), np.full(len(goals), -np.inf)
        steps, progress = np.zeros_like(best), np.zeros(len(goals))
        for generation in range(_MOST_GENERATIONS):
            self._work += len(needed) + len(best)
            if self._work > _MOST_WORK or generation - progress.max() > _PATIENCE:
                break
            trials = self._trials(best, steps)
            margins = self.margins(goals, trials.reshape(len(best), -1), needed)
            margins = margins.reshape(len(goals), len(goals), _TRIALS)[each, each]
            winners = margins.argmax(axis=1)
            reached, points = margins[each, winners], trials[:, each, winners]
            is_better = reached > heights
            progress[(heights < 0) & (reached > 0.99 * heights)] = generation
            steps[:, is_better] = (points - best)[:, is_better]
            best[:, is_better], heights[is_better] = points[:, is_better], reached[is_better]
        return list(best.T[heights > 0])

    def _trials(self, best: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """By variable, goal and trial. Steps are of any size, or like the last that helped."""
        rng, shape = self._rng, (*best.shape, _TRIALS)
        widths = (self._upper - self._lower)[..., None]
        last = np.sqrt(np.mean((steps[..., None] / np.fmax(widths, _NEAR)) ** 2, axis=0))
        spread = rng.random(shape[1:])
        is_fresh = (np.arange(_TRIALS) % 2 == 0) | (last == 0)
        sizes = np.where(is_fresh, 10 ** (-4 * spread**2), last * 10 ** (2 * spread - 1.3))
        shares = np.where(np.arange(_TRIALS) % 4 == 0, 1 / len(best), 1.0)
        moves = rng.standard_normal(shape) * sizes * widths * (rng.random(shape) < shares)
        moves += steps[..., None] * rng.choice([0, 0, 0.5, 1], shape[1:])
        trials = np.clip(best[..., None] + moves, self._lower[..., None], self._upper[..., None])
        for row, variable in zip(trials, self._variables, strict=True):
            if variable.values:
                allowed = np.array(variable.values)
                row[...] = allowed[np.searchsorted((allowed[1:] + allowed[:-1]) / 2, row)]
            elif variable.step:
                first, step, scale, count = variable.ladder
                rungs = np.clip(np.rint((row * scale - first) / step), 0, count - 1)
                row[...] = (first + rungs * step) / scale
        return trials

    def off_the_edge(self, point: np.ndarray) -> np.ndarray:
        """A variable on a bound stays there, as searches leave it."""
        is_inside = (self._lower[:, 0] < point) & (point < self._upper[:, 0])
        moved = point * (1 + _OFF_THE_EDGE * is_inside * self._rng.uniform(-1, 1, len(point)))
        return np.array(
            [v.nearest(x) for v, x in zip(self._variables, moved.tolist(), strict=True)]
        )
