"""From a function to a Formula."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.problem.returned import TRUTH_VALUE, BadResult, Returned, read_result
from swarmsweep.kernels.tracing.arrays import Array, Selection, array_of, as_array
from swarmsweep.kernels.tracing.branches import Outcome, explore, fold
from swarmsweep.kernels.tracing.graph import Answers, Formula, Node, Term, TooLarge, where
from swarmsweep.kernels.tracing.handlers import Function, watch_handlers
from swarmsweep.kernels.tracing.kinds import kind_of
from swarmsweep.kernels.tracing.noise import Draws
from swarmsweep.kernels.tracing.numeric import holds_symbols
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.ranges import Domain
from swarmsweep.kernels.tracing.sandbox import Sandbox
from swarmsweep.kernels.tracing.snapshots import Snapshot
from swarmsweep.kernels.tracing.state import Part, Restart, Trace, Untraceable, current, genuine
from swarmsweep.kernels.tracing.symbols import Scalar, Symbol, term_of
from swarmsweep.kernels.tracing.watch import Watch

MOST_VARIABLES = 2_000
SIZE_ADVICE = "Use a smaller model, or move what does not depend on x out of the function"

_Result = list[list[Term]]  # f, g, h, and the lengths of g and h, of one way or of several merged


class Traced(NamedTuple):
    formula: Formula
    sources: Watch  # all that the formula was made from
    parts: int  # the most that it returns, of f, g and h
    doubts: list[Untraceable]
    leaves_points: bool  # whether it fails at some, where only Python knows the value
    ways: list[Answers]  # what leads to each side of each branch


def trace(
    function: Function,
    domains: Sequence[Domain],
    takes_rng: bool = False,
    packages: frozenset[str] = frozenset(),
) -> Traced:
    """Raises Untraceable if it cannot. It calls only what harmless.py lists."""
    if len(domains) > MOST_VARIABLES:
        raise Untraceable(f"it has more than {MOST_VARIABLES:,} variables", SIZE_ADVICE)
    unmerged: set[Part] = set()
    while True:
        try:
            with Trace(domains, unmerged).active(), np.errstate(all="ignore"):
                return _attempt(function, len(domains), takes_rng, Sandbox(packages))
        except Restart:
            continue
        except TooLarge as excess:
            raise Untraceable(f"it has {excess}", SIZE_ADVICE) from None
        except (RecursionError, MemoryError):
            raise Untraceable("it is nested too deeply, or too large", SIZE_ADVICE) from None


def _attempt(function: Function, variables: int, takes_rng: bool, sandbox: Sandbox) -> Traced:
    made = current()
    made.adopt = sandbox.adopt
    graph, copy = made.graph, sandbox.copy(function, "the function")
    symbols = [Symbol(graph.add(Node(Op.INPUT, (), i)), np.float64) for i in range(variables)]
    draws = []

    def run() -> Returned:
        x, rng = array_of(symbols, (variables,)), Draws(variables)
        try:
            result = copy(x, rng=rng) if takes_rng else copy(x)
        finally:
            sandbox.refuse_effects()
            made.aliases.check()
        if made.made_text:
            made.stop(made.made_text)
        draws.append(rng.made)
        try:
            return read_result(result, _numbers_in)
        except BadResult as error:
            raise genuine(error) from None

    watch_handlers()
    outcomes = explore(run, Snapshot((), ()))
    if len(set(draws)) > 1:
        raise Untraceable("its random draws depend on x", "Draw first, and branch afterwards")
    parts = max((outcome.value.parts for outcome in outcomes if not outcome.error), default=0)
    merged = ([term.place for term in row] for row in _merged(outcomes, parts))
    (cost,), inequalities, equalities, (inequality_count, equality_count) = merged
    fails = functools.reduce(Term.__or__, made.failures.values(), graph.term(0.0))
    formula = Formula(
        graph.nodes,
        np.array(graph.tables, float),
        graph.matrices,
        cost,
        inequalities,
        equalities,
        inequality_count,
        equality_count,
        fails.place,
        draws[0] if draws else (),
        made.most_ways,
    )
    ways = list(made.questions)
    return Traced(formula, sandbox.originals, parts, made.doubts, made.leaves_points, ways)


def _numbers_in(value: object) -> list[object] | None:
    """What `read_result` does not know. None leaves the value to it."""
    if isinstance(value, Selection):  # the constraints that it leaves out are met
        return _numbers_in(np.where(value.mask, value.values, 0.0))
    if not isinstance(value, Symbol | Array | np.ndarray) or not holds_symbols(value):
        return None
    scalars = as_array(value).scalars()
    if "b" in map(kind_of, scalars):
        raise BadResult(TRUTH_VALUE)
    return [_real_or_nan(scalar) if kind_of(scalar) == "c" else scalar for scalar in scalars]


def _real_or_nan(z: Scalar) -> object:
    return np.where(z.imag == 0, z.real, math.nan)[()]


def _merged(outcomes: list[Outcome], parts: int) -> _Result:
    zero = term_of(0)
    if all(outcome.error for outcome in outcomes):
        current().fail_when(term_of(1))
        return [[zero], [], [], [zero, zero]]
    for outcome in outcomes:
        if not outcome.error:
            f, g, h = outcome.value.complete(parts)
            g, h = list(map(term_of, g)), list(map(term_of, h))
            outcome.value = [[term_of(f)], g, h, [term_of(len(g)), term_of(len(h))]]

    def join(question: Term, chosen: _Result, otherwise: _Result) -> _Result:
        return [
            [where(question, *pair) for pair in itertools.zip_longest(a, b, fillvalue=zero)]
            for a, b in zip(chosen, otherwise, strict=True)
        ]

    return fold(outcomes, join)
