"""Compile a plain function, with its helpers, as it stands now. The original is not touched.

Numba wants every helper decorated and takes no list or dict as a constant, so it is given copies
in which that is put right. Indexing is checked, and existing `@njit` options are not kept.
"""

import collections
import contextlib
import dataclasses
import functools
import operator
import os
import re
import sys
import traceback
import types
import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import is_jitted, overload

from swarmsweep.kernels.compiling.decorators import Helper, own_bounds_checks
from swarmsweep.kernels.compiling.private import compiler
from swarmsweep.kernels.compiling.session import compiler_session
from swarmsweep.kernels.tracing.references import (
    closure_of,
    globals_of,
    is_users_file,
    is_users_module,
    names_in,
)
from swarmsweep.own.code.inspection import first_line

Result = TypeVar("Result")
Edit = Callable[[types.CodeType], types.CodeType]
_DICT = "ConstantDict"


class NotCompiled(Exception):
    def __init__(self, reason: str, place: str | None = None, is_lasting: bool = True) -> None:
        self.reason, self.place = reason, place
        self.is_lasting = is_lasting  # false if another try might succeed

    def explain(self, function: object) -> str:
        """Where and why. If Numba names no line, the function's first stands in."""
        return f"{self.place or first_line(function)}: {self.reason}"


def jit_copy(function: object, inline: bool = True, pipeline: type = compiler.Compiler) -> Helper:
    """A Numba dispatcher, for compiled code to call. It compiles, or fails to, with its caller.

    `pipeline` takes the place of Numba's own.
    """
    jit = functools.partial(Helper.of, passes=pipeline, forceinline=inline, boundscheck=True)
    copy = _Copier(function, jit).convert(function, frozenset())
    if not is_jitted(copy):
        raise NotCompiled(f"it is a {type(function).__name__} object, not a function")
    return copy


def plain_copy(
    function: object, edit: Edit | None = None, names: Mapping[str, object] | None = None
) -> Callable[..., Any]:
    """The same code with no `@njit` left in it, to check the compiled copy against.

    `edit` changes the code of each function in it, which may then read these further `names`.
    """
    copier = _Copier(function, jit=None)
    copier.edit, copier.names = edit or copier.edit, names or {}
    return copier.convert(function, frozenset())


def attempt(compile: Callable[[], Result]) -> Result:
    """Run a compilation, turning Numba's page of errors into a NotCompiled of one line."""
    try:
        with warnings.catch_warnings(), own_bounds_checks(), compiler_session():
            warnings.simplefilter("ignore", numba.NumbaWarning)
            return compile()
    except NotCompiled:
        raise
    except Exception as error:  # Numba raises many kinds
        raise _explain(error) from None


def _explain(error: Exception) -> NotCompiled:
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    lines = (line.strip() for line in text.splitlines())
    reason = next((s for s in lines if s and not s.startswith("Failed in")), type(error).__name__)
    reason = re.sub(r"Function\(<[^>]*?(\w+)(?: at \w+)?>\)", r"\1", reason)
    reason = re.sub(r"(: Cannot determine| found for signature|\. Raised from).*", "", reason)
    lacked = re.search(r"module '([\w.]+)' has no attribute '(\w+)'", reason)
    if lacked and hasattr(sys.modules.get(lacked[1]), lacked[2]):  # which only our copy lacks
        reason = f"{lacked[1]}.{lacked[2]} can be read only by writing just that"
    places = re.findall(r'File "(.+?)", line (\d+)', text)
    places += re.findall(r"Raised from (.+?) \((\d+)", text)
    for frame, _ in traceback.walk_tb(error.__traceback__):
        # Unsupported statements, such as `with`, leave their place only in Numba's bytecode reader.
        with contextlib.suppress(KeyError, AttributeError):
            state = frame.f_locals["state"]
            places.append((state._bytecode.func_id.filename, state.get_inst().lineno))
    own = (
        f"{os.path.abspath(file) if os.path.exists(file) else file}, line {line}"
        for file, line in places
        if is_users_file(file)
    )
    is_passing = isinstance(error, MemoryError | OSError | ImportError | RecursionError)
    return NotCompiled(reason.rstrip(".:"), next(own, None), is_lasting=not is_passing)


class _Copier:
    def __init__(
        self, function: object, jit: Callable[[types.FunctionType], Helper] | None
    ) -> None:
        self._jit = jit
        self._home, self._compiled = getattr(function, "__module__", None), jit is not None
        self._copies: dict[int, tuple[object, Callable[..., object]]] = {}
        self.edit: Edit = lambda code: code
        self.names: Mapping[str, object] = {}

    def convert(self, value: Any, attributes: frozenset[str]) -> Any:
        """`attributes` are those that the code which uses `value` may read from it."""
        if is_jitted(value):
            return self._function(value.py_func)
        if isinstance(value, types.FunctionType):
            own = is_users_module(value.__module__) or value.__module__ == self._home
            return self._function(value) if own else value
        if isinstance(value, functools.partial):
            return self._partial(value)
        if isinstance(value, types.ModuleType) and is_users_module(value):
            module = types.ModuleType(value.__name__)
            for name in attributes & vars(value).keys():
                setattr(module, name, self.convert(vars(value)[name], attributes - {name}))
            return module
        if hasattr(type(value), "__wrapped__"):  # a problem, used as a helper
            return self.convert(value.__wrapped__, attributes)
        return self._constant(value, attributes) if self._compiled else value

    def _constant(self, value: object, attributes: frozenset[str]) -> object:
        try:
            if isinstance(value, list) and (array := np.array(value)).dtype.kind in "if":
                return array
            if isinstance(value, np.ndarray):
                return value.copy()  # Numba would point at a large one, not hold it
            if dataclasses.is_dataclass(value) or isinstance(value, types.SimpleNamespace):
                name = "Constants"
                fields = {n: v for n, v in vars(value).items() if n in attributes}
            elif type(value) is dict:
                name, fields = _DICT, value
            else:
                return value
            members = (self.convert(field, attributes) for field in fields.values())
            return collections.namedtuple(name, fields)(*members) if fields else value
        except (ValueError, TypeError, RecursionError):
            return value

    def _function(self, function: Any) -> Callable[..., object]:
        if id(function) not in self._copies:
            code = function.__code__
            cells = {name: types.CellType() for name in code.co_freevars}
            # To load cached code, Numba imports its module. The user's may not be importable.
            module = __name__ if self._compiled else function.__module__
            space = {"__name__": module, "__builtins__": function.__builtins__, **self.names}
            copy = types.FunctionType(
                self.edit(code), space, None, function.__defaults__, tuple(cells.values())
            )
            copy.__kwdefaults__ = function.__kwdefaults__
            copy.__dict__ = {} if self._compiled else dict(vars(function))
            self._copies[id(function)] = function, self._jit(copy) if self._jit else copy
            attributes = names_in(code).attributes
            space.update({n: self.convert(v, attributes) for n, v in globals_of(function).items()})
            for name, value in closure_of(function).items():
                cells[name].cell_contents = self.convert(value, attributes)
        return self._copies[id(function)][1]

    def _partial(self, bound: functools.partial[object]) -> Callable[..., object]:
        if not all(name.isidentifier() for name in bound.keywords):
            return bound
        space = {"__name__": "__main__", "function": bound.func}
        space |= {f"a{i}": value for i, value in enumerate(bound.args)}
        space |= {f"k_{name}": value for name, value in bound.keywords.items()}
        arguments = [*(f"a{i}" for i in range(len(bound.args))), "x"]
        arguments += [f"{name}=k_{name}" for name in bound.keywords]
        return self._function(eval(f"lambda x: function({', '.join(arguments)})", space))


def _read_constant(container, key):  # type: ignore[no-untyped-def]  # Numba compares annotations
    is_dict = isinstance(container, numba.types.BaseNamedTuple)
    if is_dict and container.instance_class.__name__ == _DICT:
        name = getattr(key, "literal_value", None)
        if name in container.fields:
            index = container.fields.index(name)
            return lambda container, key: container[index]
    return None


overload(operator.getitem, prefer_literal=True, jit_options={"forceinline": True})(_read_constant)
