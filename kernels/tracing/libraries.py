"""What stands for each thing that a traced function reaches in a library."""

import types
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.foreign import RNG_ADVICE
from swarmsweep.kernels.tracing.forms.registry import FORMS, name_of
from swarmsweep.kernels.tracing.forms.wrappers import (
    WRAPPED_PACKAGES,
    LibraryFunction,
    is_wrapped,
    wrapped_function,
)
from swarmsweep.kernels.tracing.state import refuse

_RANDOM_MODULES = ("random.", "secrets.", "numpy.random.")
_RANDOM_MAKERS = ("default_rng", "RandomState", "SFC64", "PCG64", "MT19937", "Generator")


def module_of(value: Any) -> str:
    """Where a function or class is defined, or else the object's class."""
    is_code = isinstance(value, type) or hasattr(type(value), "__get__") or callable(value)
    module = getattr(value, "__module__", None) if is_code else None
    return (module if isinstance(module, str) else type(value).__module__).lstrip("_")


def is_random(value: Any) -> bool:
    owner = getattr(value, "__self__", None) if isinstance(value, types.BuiltinMethodType) else None
    return any(f"{module_of(thing)}.".startswith(_RANDOM_MODULES) for thing in (value, owner))


def seeded_maker(maker: Any) -> Any:
    """A generator that the function seeds itself gives the same numbers in every evaluation."""

    def make(*seed: Any, **options: Any) -> Any:
        if all(argument is None for argument in (*seed, *options.values())):
            refuse("it draws random numbers", RNG_ADVICE)
        given = (getattr(argument, "generator", argument) for argument in seed)
        return _Seeded(maker(*given, **options))

    return make


class _Seeded:
    __slots__ = ("generator",)  # with no dict, a snapshot knows that it cannot be put back

    def __init__(self, generator: Any) -> None:
        self.generator = generator

    def __getattr__(self, name: str) -> Any:
        return LibraryFunction(getattr(self.generator, name))


def for_tracing(value: Any) -> Any:
    """What stands for a harmless function or class."""
    package = module_of(value).partition(".")[0]
    if not isinstance(value, type):
        is_plain = package not in WRAPPED_PACKAGES
    elif package == "numpy":  # such as `poly1d` and `ndindex`, which take symbols as they are
        is_plain = value is np.ndarray or not (
            issubclass(value, np.ndarray | np.datetime64) or name_of(value) in FORMS
        )
    else:
        is_plain = not is_wrapped(value)
    return value if is_plain else wrapped_function(value)


def is_random_maker(value: Any) -> bool:
    return any(value is getattr(np.random, name) for name in _RANDOM_MAKERS)


def is_function(value: Any) -> bool:
    """As against a callable object that has data of its own."""
    kinds = (type, np.ufunc, types.FunctionType, types.BuiltinFunctionType, type(np.sum))
    return isinstance(value, kinds)
