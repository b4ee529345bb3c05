"""The route through Numba.

With x as a tuple, a scalar formula can be inlined into a loop over lanes that LLVM may vectorise.
With x as an array, it is called for one point at a time.
"""

import contextlib
import functools
import json
import re
from collections.abc import Iterator, Sequence

from numba import types

from swarmsweep.kernels.compiling.cache import cache_file, read_cached, write_cached
from swarmsweep.kernels.compiling.decorators import kernel, llvm_text, specialise
from swarmsweep.kernels.compiling.keys import key_of
from swarmsweep.kernels.compiling.private import CFunc, CPUDispatcher
from swarmsweep.kernels.problem import bridge
from swarmsweep.own.code.jit import NotCompiled, attempt, jit_copy
from swarmsweep.own.natural.pipelines import OfFormulas
from swarmsweep.own.routes.route import COMPILED, IN_LANES, Route, Subject

_LONGEST_TUPLE = 200
_LONGEST_SCALAR_TUPLE = 16  # off the vector path, a loop reads an array faster than a longer tuple
_SECONDS_PER_VARIABLE = {IN_LANES: 2e-9, COMPILED: 2e-8}

INNER: CPUDispatcher = None  # given its value by `specialise`


def _outer(x: Sequence[float]) -> object:
    return INNER(x)  # leaves default arguments to Numba


def jitted_routes(subject: Subject) -> Iterator[Route]:
    """Those that compile, the likely fastest first."""
    dims, spare = len(subject.variables), None
    for as_tuple in (True, False) if dims <= _LONGEST_TUPLE else (False,):
        with contextlib.suppress(NotCompiled):
            route = jitted_route(as_tuple, subject)
            if as_tuple and route.path != IN_LANES and dims > _LONGEST_SCALAR_TUPLE:
                spare = route
            else:
                yield route
    if spare:
        yield spare


def jitted_route(as_tuple: bool, subject: Subject) -> Route:
    """What is learnt by compiling is cached beside the code, so that it is not done again."""
    dims = len(subject.variables)
    inner = jit_copy(subject.function, pipeline=OfFormulas)
    formula: CPUDispatcher = kernel(specialise(_outer, "user", INNER=inner))
    key = key_of(formula, dims, as_tuple)
    note = cache_file(key) if key else None
    known = json.loads(read_cached(note) or "{}")
    if not known:
        x = types.UniTuple(types.float64, dims) if as_tuple else types.float64[::1]
        attempt(lambda: formula.compile((x,)))
        returned = formula.overloads[x,].signature.return_type
        known["has_block"] = as_tuple and bridge.is_scalar(returned)
    point = attempt(lambda: bridge.compile_point(formula, dims, "user", as_tuple))

    def block(measure: bridge.Measure | None) -> CFunc:
        return attempt(lambda: bridge.compile_block(formula, dims, "user", measure))

    entry = bridge.Entry(point, block if known["has_block"] else None)
    if "path" not in known:
        is_in_lanes = known["has_block"] and is_vectorised(entry.block())
        known["path"] = IN_LANES if is_in_lanes else COMPILED
        write_cached(note, json.dumps(known).encode())
    seconds = _SECONDS_PER_VARIABLE[known["path"]] * dims
    return Route(known["path"], entry, seconds, functools.partial(jitted_route, as_tuple))


def is_vectorised(block: CFunc) -> bool:
    """Whether the loop over lanes was vectorised: only then are whole vectors of scores stored."""
    signs = r"^vector\.(body|ph)|store <(?:[48]|16) x double>"
    return bool(re.search(signs, llvm_text(block), re.M))
