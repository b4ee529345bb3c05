"""From a function to a Formula."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from swarmsweep.kernels.problem.returned import TRUTH_VALUE, BadResult, Returned, read_result
from swarmsweep.kernels.tracing.arrays import Array, Selection, array_of, as_array, holds_symbols
from swarmsweep.kernels.tracing.branches import Outcome, explore, fold
from swarmsweep.kernels.tracing.graph import Answers, Formula, Node, Term, TooLarge, where
from swarmsweep.kernels.tracing.handlers import watch_handlers
from swarmsweep.kernels.tracing.noise import Draws
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.ranges import Domain
from swarmsweep.kernels.tracing.sandbox import Sandbox
from swarmsweep.kernels.tracing.snapshots import Snapshot
from swarmsweep.kernels.tracing.state import (
    Restart,
    Trace,
    Untraceable,
    current,
    genuine,
    refuse,
)
from swarmsweep.kernels.tracing.symbols import Symbol, kind_of, term_of, type_of
from swarmsweep.kernels.tracing.watch import Watch

MOST_VARIABLES = 2_000
SIZE_ADVICE = "Use a smaller model, or move what does not depend on x out of the function"


class Traced(NamedTuple):
    formula: Formula
    sources: Watch  # all that the formula was made from
    parts: int  # the most that it returns, of f, g and h
    doubts: list[Untraceable]
    leaves_points: bool  # whether it fails at some, where only Python knows the value
    ways: list[Answers]  # what leads to each side of each branch


class _Result(NamedTuple):
    """What one way returns, or several merged."""

    cost: Term
    inequalities: list[Term]
    equalities: list[Term]
    inequality_count: Term
    equality_count: Term


def trace(
    function: Any,
    domains: Sequence[Domain],
    takes_rng: bool = False,
    packages: frozenset[str] = frozenset(),
) -> Traced:
    """Raises Untraceable if it cannot. It calls only what harmless.py lists."""
    if len(domains) > MOST_VARIABLES:
        raise Untraceable(f"it has more than {MOST_VARIABLES:,} variables", SIZE_ADVICE)
    unmerged: set[Any] = set()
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


def _attempt(function: Any, variables: int, takes_rng: bool, sandbox: Sandbox) -> Traced:
    current().adopt = sandbox.adopt
    graph, copy = current().graph, sandbox.copy(function, "the function")
    symbols = [Symbol(graph.add(Node(Op.INPUT, (), i)), np.float64) for i in range(variables)]
    draws = []

    def run() -> Returned:
        x, rng = array_of(symbols, (variables,)), Draws(variables)
        try:
            result = copy(x, rng=rng) if takes_rng else copy(x)
        finally:
            sandbox.refuse_effects()
            current().aliases.check()
        if text := current().made_text:
            current().stop(text)
        draws.append(rng.made)
        try:
            return read_result(result, _numbers_in)
        except BadResult as error:
            raise genuine(error) from None

    watch_handlers()
    outcomes = explore(run, Snapshot((), ()))
    if len(set(draws)) > 1:
        refuse("its random draws depend on x", "Draw first, and branch afterwards")
    parts = max((outcome.value.parts for outcome in outcomes if not outcome.error), default=0)
    result = _merged(outcomes, parts)
    fails = functools.reduce(Term.__or__, current().failures.values(), graph.term(0.0))
    formula = Formula(
        graph.nodes,
        np.array(graph.tables, float),
        graph.matrices,
        result.cost.place,
        [inequality.place for inequality in result.inequalities],
        [equality.place for equality in result.equalities],
        result.inequality_count.place,
        result.equality_count.place,
        fails.place,
        draws[0] if draws else (),
        current().most_ways,
    )
    made = current()
    return Traced(
        formula, sandbox.originals, parts, made.doubts, made.leaves_points, list(made.questions)
    )


def _numbers_in(value: Any) -> list[Any] | None:
    """What `read_result` does not know. None leaves the value to it."""
    if isinstance(value, Selection):  # the constraints that it leaves out are met
        return _numbers_in(np.where(value.mask, value.values, 0.0))
    if not isinstance(value, Symbol | Array | np.ndarray) or not holds_symbols(value):
        return None
    numbers = []
    for scalar in as_array(value).scalars():
        kind = kind_of(type_of(scalar))
        if kind == "b":
            raise BadResult(TRUTH_VALUE)
        numbers.append(
            np.where(scalar.imag == 0, scalar.real, math.nan)[()] if kind == "c" else scalar
        )
    return numbers


def _merged(outcomes: list[Outcome], parts: int) -> _Result:
    zero = term_of(0)
    if all(outcome.error for outcome in outcomes):
        current().fail_when(term_of(1))
        return _Result(zero, [], [], zero, zero)
    for outcome in outcomes:
        if not outcome.error:
            f, g, h = outcome.value.complete(parts)
            g, h = list(map(term_of, g)), list(map(term_of, h))
            outcome.value = _Result(term_of(f), g, h, term_of(len(g)), term_of(len(h)))

    def join(question: Term, a: _Result, b: _Result) -> _Result:
        def either(chosen: Any, otherwise: Any) -> Any:
            if isinstance(chosen, Term):
                return where(question, chosen, otherwise)
            pairs = itertools.zip_longest(chosen, otherwise, fillvalue=zero)
            return [where(question, *pair) for pair in pairs]

        return _Result(*map(either, a, b))

    result: _Result = fold(outcomes, join)
    return result
