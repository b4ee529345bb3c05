"""What stands for each thing that a traced function reaches in a library."""

import types

import numpy as np

from swarmsweep.kernels.tracing.foreign import FOREIGN_ADVICE, RNG_ADVICE
from swarmsweep.kernels.tracing.forms import wrappers
from swarmsweep.kernels.tracing.forms.registry import FORMS, name_of
from swarmsweep.kernels.tracing.handlers import Function
from swarmsweep.kernels.tracing.harmless import is_harmless_function
from swarmsweep.kernels.tracing.state import refuse

# As against callable objects that have data of their own.
_FUNCTIONS: tuple[type, ...] = (type, np.ufunc, types.FunctionType, type(len), type(np.sum))
_RANDOM_MODULES = ("random.", "secrets.", "numpy.random.")
_RANDOM_MAKERS = ("default_rng", "RandomState", "SFC64", "PCG64", "MT19937", "Generator")


def module_of(value: object) -> str:
    """Where a function or class is defined, or else the object's class."""
    is_code = isinstance(value, type) or hasattr(type(value), "__get__") or callable(value)
    module = getattr(value, "__module__", None) if is_code else None
    return (module if isinstance(module, str) else type(value).__module__).lstrip("_")


def objection_to(value: object, name: str) -> tuple[str, str]:
    """What is wrong with using it, and what to do instead."""
    owner = value.__self__ if isinstance(value, types.BuiltinMethodType) else None
    if any(f"{module_of(thing)}.".startswith(_RANDOM_MODULES) for thing in (value, owner)):
        return f"{name}, whose draws the seed does not fix", RNG_ADVICE
    return f"{name}, which may have effects or cannot be followed", FOREIGN_ADVICE


def _seeded_maker(maker: Function) -> Function:
    """A generator that the function seeds itself gives the same numbers in every evaluation."""

    def make(*seed: object, **options: object) -> "_Seeded":
        if all(argument is None for argument in (*seed, *options.values())):
            refuse("it draws random numbers", RNG_ADVICE)
        given = (getattr(argument, "generator", argument) for argument in seed)
        return _Seeded(maker(*given, **options))

    return make


class _Seeded:
    __slots__ = ("generator",)  # with no dict, a snapshot knows that it cannot be put back

    def __init__(self, generator: object) -> None:
        self.generator = generator

    def __getattr__(self, name: str) -> wrappers.LibraryFunction:
        return wrappers.LibraryFunction(getattr(self.generator, name))


def for_function(value: object) -> object:
    """What stands for a harmless function or class. None for anything else."""
    if callable(value) and any(value is getattr(np.random, name) for name in _RANDOM_MAKERS):
        return _seeded_maker(value)
    if not isinstance(value, _FUNCTIONS) or not is_harmless_function(value):
        return None
    package = module_of(value).partition(".")[0]
    if not isinstance(value, type):
        is_plain = package not in wrappers.WRAPPED_PACKAGES
    elif package == "numpy":  # such as `poly1d` and `ndindex`, which take symbols as they are
        has_form = issubclass(value, np.ndarray | np.datetime64) or name_of(value) in FORMS
        is_plain = value is np.ndarray or not has_form
    else:
        is_plain = not wrappers.is_wrapped(value)
    return value if is_plain else wrappers.wrapped_function(value)
