"""Choose the fastest route that agrees with Python.

A function is called here only after a trace or a compilation has shown that it has no effects.
"""

import contextlib
import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

from swarmsweep.kernels.tracing.state import HasEffect, Untraceable
from swarmsweep.kernels.tracing.trace import Traced
from swarmsweep.kernels.tracing.watch import Watch
from swarmsweep.own.code import inspection
from swarmsweep.own.code.digest import Digest
from swarmsweep.own.routes.agreement import Agreement
from swarmsweep.own.routes.jitted import jitted_routes
from swarmsweep.own.routes.python import as_python, python_route
from swarmsweep.own.routes.rare_points import rare_points
from swarmsweep.own.routes.route import IN_LANES, Route, Subject
from swarmsweep.own.routes.traced import trace_subject, traced_route

# Lanes compute every way through the branches. Past these, Numba's code is likely to be faster:
_WAYS_FOR_VECTORISED, _WAYS_FOR_COMPILED = 8, 64
_CALL_SECONDS = 3e-5  # a time above this is clear of the cost of calling compiled code from Python
_ADVICE = "Look for a step that depends on a type, or on how a library treats special values."


class Choice(NamedTuple):
    route: Route
    agreement: Agreement | None = None  # None in Python
    sources: Watch | None = None  # of the trace, if there is one


def choose_route(subject: Subject, digest: Digest) -> Choice:
    traced, obstacle, has_disagreed = None, "", False
    try:
        traced = trace_subject(subject)
    except Untraceable as refusal:
        obstacle = _explain(refusal, subject)
        if isinstance(refusal, HasEffect):
            return Choice(python_route(subject, obstacle=obstacle))
    points = rare_points(traced, subject.variables) if traced else None
    for route in _candidates(subject, digest, traced):
        if isinstance(route, Untraceable):
            obstacle = _explain(route, subject)
            continue
        agreement = Agreement(as_python(subject, digest.has_jitted), route)
        if difference := agreement.on_probes() or agreement.on_rare_points(points):
            place = inspection.first_line(subject.function)
            cause = _explain(traced.doubts[0], subject) if traced and traced.doubts else _ADVICE
            obstacle, has_disagreed = obstacle or f"{place}: {difference}. {cause}", True
            if traced and traced.leaves_points:  # Numba has answers of its own at such points
                break
            continue
        if route.path != IN_LANES:
            timed = agreement.seconds()
            seconds = timed if timed > _CALL_SECONDS else route.seconds
            route = dataclasses.replace(route, seconds=seconds, obstacle=obstacle)
        return Choice(route, agreement, traced.sources if traced else None)
    parts, plain = traced.parts if traced else 0, has_disagreed and digest.has_jitted
    return Choice(python_route(subject, parts, obstacle, plain))


def _explain(refusal: Untraceable, subject: Subject) -> str:
    place = refusal.place or inspection.first_line(subject.function)
    return f"{place}: {refusal.reason}. {refusal.advice}."


def _candidates(
    subject: Subject, digest: Digest, traced: Traced | None
) -> Iterator[Route | Untraceable]:
    """In order of likely speed. Each is compiled only when it is asked for."""
    suits_numba = not (subject.takes_rng or inspection.differs_under_numba(digest))
    jitted = jitted_routes(subject) if suits_numba else iter(())
    passed_over = []
    if traced:
        if traced.formula.most_ways > _WAYS_FOR_VECTORISED:
            with contextlib.suppress(StopIteration):
                first = next(jitted)
                if first.path == IN_LANES or traced.formula.most_ways > _WAYS_FOR_COMPILED:
                    yield first
                else:
                    passed_over.append(first)
        try:
            yield traced_route(traced.formula, traced.parts, subject)
        except Untraceable as refusal:
            yield refusal
    yield from passed_over
    yield from jitted
