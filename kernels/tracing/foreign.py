"""Stand-ins for objects that a traced function reaches, and that may have effects when used."""

import inspect
import types
from collections.abc import Callable
from typing import Any, NoReturn

from swarmsweep.kernels.tracing.state import refuse

EFFECT_ADVICE = (
    "A function with effects stays in Python, so that each evaluation has them. If they are not "
    "needed, remove them, or move them out of the function"
)
FOREIGN_ADVICE = (
    "Write that step with NumPy or math, or move it out of the function if it does not depend on x"
)
RNG_ADVICE = "Write it as def f(x, rng), and draw from rng, which is the run's own NumPy Generator"
_USES = (
    *("call", "bool", "len", "iter", "next", "getitem", "setitem", "delitem", "contains", "enter"),
    *("exit", "float", "int", "index", "str", "format", "array"),
    *("eq", "ne", "lt", "le", "gt", "ge"),
    *("add", "radd", "sub", "rsub", "mul", "rmul", "truediv", "rtruediv", "matmul", "rmatmul"),
    *("setattr", "delattr", "instancecheck", "subclasscheck"),
)


class Opaque:
    """It may be passed about, but any use of it ends the trace."""

    __slots__ = ("_refusal",)
    __hash__ = object.__hash__

    def __init__(self, what: str, advice: str) -> None:
        object.__setattr__(self, "_refusal", (f"it uses {what}", advice))

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        refuse(*self._refusal)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        self._refuse()


for _use in _USES:
    setattr(Opaque, f"__{_use}__", Opaque._refuse)  # noqa: SLF001  (users' code sees this class)


class Foreign(Opaque):
    """A module, or an object of a library that is not known. Its data can be read."""

    __slots__ = ("_object", "_read")

    def __init__(self, what: str, advice: str, value: Any, read: Callable[[Any, str], Any]) -> None:
        super().__init__(what, advice)
        object.__setattr__(self, "_object", value)
        object.__setattr__(self, "_read", read)

    def __getattr__(self, name: str) -> Any:
        value = self._object
        if name.startswith("__"):
            raise AttributeError(name)
        if not isinstance(value, types.ModuleType):
            found = inspect.getattr_static(value, name, self._refuse)
            runs_code = hasattr(type(found), "__get__") or inspect.ismethod(found)
            if runs_code and not inspect.ismemberdescriptor(found):
                self._refuse()
        return self._read(value, name)
