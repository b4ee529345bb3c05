"""The route through the tracer."""

import functools
import sys

from swarmsweep.kernels.tracing.graph import Formula, TooLarge
from swarmsweep.kernels.tracing.harmless import PACKAGES
from swarmsweep.kernels.tracing.scoring import compile_entry
from swarmsweep.kernels.tracing.state import Untraceable
from swarmsweep.kernels.tracing.trace import SIZE_ADVICE, Traced, trace
from swarmsweep.own.routes.route import IN_LANES, Route, Subject

_FOLLOWED = frozenset(("pymoo", "swarmsweep.own"))
_SECONDS_PER_VARIABLE, _SECONDS_PER_OPERATION, _SECONDS_PER_MATRIX_ENTRY = 2e-9, 1e-10, 3e-11


def _home_of(function: object) -> set[str]:
    """A function of an installed package is followed through that package."""
    function = getattr(function, "func", function)
    package = str(getattr(function, "__module__", "")).partition(".")[0]
    return {package} - {"swarmsweep", *PACKAGES, *sys.stdlib_module_names}


def trace_subject(subject: Subject) -> Traced:
    domains = [variable.domain for variable in subject.variables]
    packages = _FOLLOWED | _home_of(subject.function)
    return trace(subject.function, domains, subject.takes_rng, packages)


def traced_route(formula: Formula, parts: int, subject: Subject) -> Route:
    try:
        entry = compile_entry(formula, subject.maximise, subject.equality_tolerance)
    except TooLarge as excess:
        raise Untraceable(f"it has {excess}", SIZE_ADVICE) from None
    seconds = (
        _SECONDS_PER_VARIABLE * len(subject.variables)
        + _SECONDS_PER_OPERATION * len(formula.nodes)
        + _SECONDS_PER_MATRIX_ENTRY * sum(matrix.size for matrix in formula.matrices)
    )
    rebuild = functools.partial(traced_route, formula, parts)
    return Route(IN_LANES, entry, seconds, rebuild, parts)
