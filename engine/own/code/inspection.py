"""What can be told of a user's function without running it."""

import dis
import inspect
import itertools
import math
import random
import types
from collections.abc import Callable, Iterator

import numpy as np

from swarmsweep.kernels.tracing.references import closure_of, instructions_in
from swarmsweep.own.code.digest import Digest

_RANDOM_MODULES = ("random", "secrets", "numpy.random")
_GENERATORS = (random.Random, np.random.Generator, np.random.RandomState)
_LOADS = ("LOAD_GLOBAL", "LOAD_DEREF")


def _code_of(function: object) -> types.CodeType | None:
    for holder in ("func", "py_func"):  # a partial, and Numba's
        function = getattr(function, holder, function)
    plain = function if hasattr(function, "__code__") else getattr(type(function), "__call__", None)  # noqa: B004
    return getattr(plain, "__code__", None)


def first_line(function: object) -> str:
    code = _code_of(function)
    return f"{code.co_filename}, line {code.co_firstlineno}" if code else "its function"


def takes_rng(function: Callable[..., object]) -> bool:
    """Whether it has a second argument `rng`, which needs a value."""
    try:
        parameters = inspect.signature(getattr(function, "py_func", function)).parameters
    except (TypeError, ValueError):
        return False
    rng = parameters.get("rng")
    return bool(rng and rng.default is rng.empty and list(parameters).index("rng") > 0)


def cannot_take(function: Callable[..., object], count: int, *keywords: str) -> str | None:
    """Why it cannot be called with so many arguments, and these keywords."""
    try:
        signature = inspect.signature(getattr(function, "py_func", function), follow_wrapped=False)
    except (TypeError, ValueError):
        return None
    try:
        signature.bind(*range(count), **dict.fromkeys(keywords))
    except TypeError:
        return f"its function takes ({', '.join(signature.parameters)})"
    return None


def _is_random(value: object) -> bool:
    if isinstance(value, types.ModuleType):
        return value.__name__ in _RANDOM_MODULES
    module = str(getattr(value, "__module__", "")) if callable(value) else ""
    owner = value.__self__ if inspect.isroutine(value) and hasattr(value, "__self__") else value
    return isinstance(owner, _GENERATORS) or f"{module}.".startswith(("random.", "numpy.random."))


def _random_draws(function: types.FunctionType) -> Iterator[dis.Instruction]:
    known = {**function.__globals__, **closure_of(function)}
    for first, second in itertools.pairwise(instructions_in(function.__code__)):
        value = known.get(first.argval) if first.opname in _LOADS else None
        imported = first.opname == "IMPORT_NAME" and first.argval in _RANDOM_MODULES
        is_rvs = first.opname in ("LOAD_ATTR", "LOAD_METHOD") and first.argval == "rvs"
        if _is_random(value) or (value is np and second.argval == "random") or imported or is_rvs:
            yield first


def unseeded_draw(digest: Digest) -> str | None:
    """Where the function reaches random numbers that do not come from the run's seed."""
    for function in digest.functions:
        for step in _random_draws(function):
            line = step.positions.lineno if step.positions else None
            return f"{function.__code__.co_filename}, line {line}"
    if digest.functions and any(map(_is_random, digest.library_objects)):
        return first_line(digest.functions[0])
    return None


def differs_under_numba(digest: Digest) -> bool:
    """Whether it has what Numba compiles, and should not.

    Those are effects, which it would drop or spare lanes would repeat, and an `except`, which
    would never see the errors of arithmetic.
    """
    for function in digest.functions:
        for step in instructions_in(function.__code__):
            is_name = step.opname in (*_LOADS, "LOAD_ATTR", "LOAD_METHOD")
            prints = is_name and step.argval in ("print", "objmode")
            rebinds = step.opname == "STORE_DEREF" and step.argval in function.__code__.co_freevars
            if prints or rebinds or step.opname == "PUSH_EXC_INFO":
                return True
    return unseeded_draw(digest) is not None


def costs_returned_alone(function: object) -> frozenset[float]:
    """The constants in statements like `return 1e10`, if another is like `return f, g`."""
    code, constants, has_constraints = _code_of(function), {math.inf, -math.inf}, False
    for before, step in itertools.pairwise(dis.get_instructions(code) if code else ()):
        value = step.argval if step.opname == "RETURN_CONST" else None
        if step.opname == "RETURN_VALUE":
            has_constraints |= before.opname == "BUILD_TUPLE" and before.argval > 1
            value = before.argval if before.opname in ("LOAD_CONST", "LOAD_SMALL_INT") else None
            if before.opname == "LOAD_GLOBAL":
                value = getattr(function, "__globals__", {}).get(before.argval)
        if isinstance(value, int | float):
            constants.add(value)
    return frozenset(constants if has_constraints else ())
