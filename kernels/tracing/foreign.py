"""Stand-ins for objects that a traced function reaches, and that may have effects when used."""

import inspect
import types
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from swarmsweep.kernels.tracing.state import refuse

EFFECT_ADVICE = (
    "A function with effects stays in Python, so that each evaluation has them. If they are not "
    "needed, remove them, or move them out of the function"
)
FOREIGN_ADVICE = (
    "Write that step with NumPy or math, or move it out of the function if it does not depend on x"
)
RNG_ADVICE = "Write it as def f(x, rng), and draw from rng, which is the run's own NumPy Generator"
_Read = Callable[[object, str], object]
WRITING_METHODS = frozenset(("tofile", "dump"))  # the only two of NumPy's scalars and arrays
_USES = (
    *("call", "bool", "len", "iter", "next", "getitem", "setitem", "delitem", "contains", "enter"),
    *("exit", "float", "int", "index", "str", "format", "array"),
    *("eq", "ne", "lt", "le", "gt", "ge"),
    *("add", "radd", "sub", "rsub", "mul", "rmul", "truediv", "rtruediv", "matmul", "rmatmul"),
    *("setattr", "delattr", "instancecheck", "subclasscheck"),
)


class Foreign:
    """A module, or an object that is not known. Its data can be read, but a use ends the trace."""

    __slots__ = ("_object", "_read", "_refusal")
    __hash__ = object.__hash__

    def __init__(self, what: str, advice: str, value: object = None, read: _Read = getattr) -> None:
        object.__setattr__(self, "_refusal", (f"it uses {what}", advice))
        object.__setattr__(self, "_object", value)
        object.__setattr__(self, "_read", read)

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        refuse(*self._refusal)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if not isinstance(self._object, types.ModuleType):
            found = inspect.getattr_static(self._object, name, self._refuse)
            runs_code = hasattr(type(found), "__get__") or inspect.ismethod(found)
            if runs_code and not inspect.ismemberdescriptor(found):
                self._refuse()
        return self._read(self._object, name)


for _use in _USES:
    setattr(Foreign, f"__{_use}__", Foreign._refuse)  # noqa: SLF001  (users' code sees this class)


class Uncached:
    """A `cached_property` that leaves no mark on its object."""

    def __init__(self, function: Callable[[object], object]) -> None:
        self._function = function

    def __get__(self, instance: object, owner: type | None = None) -> object:
        return self if instance is None else self._function(instance)


class Wrapper:
    """What a traced function sees in place of an object of a library's. See wrappers.py."""

    __slots__ = ("__wrapped__",)
    __wrapped__: Any


def throughout(function: Callable[[Any], object]) -> Callable[[object], Any]:
    """Makes a function go through plain lists, tuples and dicts, and act on what is in them."""

    def apply(value: Any) -> object:
        if type(value) is dict:
            return {unwrapped(key): apply(item) for key, item in value.items()}
        return type(value)(map(apply, value)) if type(value) in (list, tuple) else function(value)

    return apply


def unwrapped(value: object) -> Any:
    return value.__wrapped__ if isinstance(value, Wrapper) else value


def refuse_writing(frame: types.FrameType, event: str, function: Any) -> None:
    """A hook for profilers, since NumPy's own scalars and arrays have no stand-ins."""
    is_writing = event == "c_call" and function.__name__ in WRITING_METHODS
    if is_writing and isinstance(getattr(function, "__self__", None), np.generic | np.ndarray):
        refuse(f"it uses {function.__name__}, which writes a file", "Move that out of the function")
