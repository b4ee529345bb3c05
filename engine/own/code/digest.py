"""A digest of a user's function with every helper and constant that it reaches.

It decides when to compile again, and whether stored results are of the same code. Comments, blank
lines and docstrings do not count. Files that the function reads are not seen.
"""

import collections
import contextlib
import enum
import functools
import hashlib
import sys
import types
from collections.abc import Callable, Mapping
from importlib.machinery import PathFinder
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

import numpy as np
from numba.extending import is_jitted

from swarmsweep.kernels.declare.digests import Digests
from swarmsweep.kernels.tracing.data import data_in, pickled_hash
from swarmsweep.kernels.tracing.references import (
    closure_of,
    globals_of,
    is_installed,
    is_users_module,
    names_in,
    steps_of,
)

_PLAIN = (type(None), bool, int, float, complex, str, bytes, np.generic, range, slice)
_STATE = (*_PLAIN, list, dict, set, collections.deque, np.ndarray)
# Special methods that no evaluation runs, unless it makes an object.
_CONSTRUCTORS = ("__init__", "__new__", "__post_init__")
_NEVER_RUN = ("__repr__", "__str__", "__del__", "__init_subclass__", "__getstate__", "__setstate__")
_READING_BY_NAME = ("getattr", "hasattr", "vars", "__dict__", "attrgetter", "methodcaller")

# What stands for state, by (the id of its owner, its name): the owner, kept alive, and a hash or
# the names that it first held.
Pins = dict[tuple[int, str | None], tuple[Any, Any]]


def _hash(text: object) -> str:
    return hashlib.sha256(repr(text).encode(errors="replace")).hexdigest()[:16]


class Digest:
    """One look at a function.

    State that the function itself changes, such as a call counter or a cache, must not make it a
    different function. That state is described once and kept in `pins`, which the caller passes to
    every look. So are those objects of libraries that hold more than data.
    """

    def __init__(self, function: object, pins: Pins) -> None:
        self.modules: set[str] = set()  # the user's own, as reached
        self.imports: set[str] = set()  # the user's own, imported inside a function
        self.has_jitted = False
        self._pins = pins
        self._home = getattr(function, "__module__", None)
        self._attributes: set[str] = set()
        self._written: set[tuple[int | None, str]] = set()  # by scope, or None for attributes
        self._overwritten: set[str] = set()
        self._texts: set[str] = set()
        self._written_keys: set[str] = set()
        growing = (self._attributes, self._written, self._texts, self._written_keys)
        known = None
        while known != [len(names) for names in growing]:
            known = [len(names) for names in growing]
            self.parts: dict[str, str] = {}  # by name, to say what has changed
            self.functions: list[types.FunctionType] = []  # the user's own, as reached
            self.library_objects: list[object] = []
            self.unpinned: Pins = {}  # all else that could turn out to be state
            self._state: list[object] = []
            self._seen: dict[int, list[object]] = {}
            self.parts["the function"] = _hash(self._describe(function))
        self.value = _hash(sorted(self.parts.items()))
        self.stored = Digests(self.parts)  # a Tracker completes it

    @property
    def has_state(self) -> bool:
        return bool(self._state)

    def state(self) -> str:
        """The pinned state as it is now."""
        return pickled_hash(self._state)

    def _describe(self, value: object) -> object:
        if isinstance(value, enum.Enum):
            return value.name, self._describe(value.value)
        if isinstance(value, _PLAIN):
            return repr(value)
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return value.shape, str(value.dtype), hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, tuple):
            kind = self._describe(type(value)) if self._is_users(type(value)) else None
            return kind, getattr(value, "_fields", ()), [self._describe(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(repr(self._describe(item)) for item in value)
        if isinstance(value, types.CodeType):
            return value.co_varnames[: value.co_argcount], steps_of(value, self._describe)
        if id(value) not in self._seen:
            self._seen[id(value)] = seen = [value, "itself"]
            seen[1] = _hash(self._container(value))
        return self._seen[id(value)][1]

    def _container(self, value: Any) -> object:
        if isinstance(value, list | np.ndarray):
            return [self._describe(item) for item in getattr(value, "flat", value)]
        if isinstance(value, dict):
            return [(self._describe(key), self._describe(item)) for key, item in value.items()]
        if is_jitted(value):
            self.has_jitted = True
            return self._describe(value.py_func)
        if isinstance(value, functools.partial):
            return self._describe((value.func, value.args, value.keywords))
        if isinstance(value, types.MethodType):
            return self._describe((value.__func__, value.__self__))
        if isinstance(value, property | functools.cached_property | np.vectorize):
            inner = (getattr(value, name, None) for name in ("fget", "fset", "func", "pyfunc"))
            return self._describe(tuple(inner))
        if isinstance(value, types.ModuleType):
            if not is_users_module(value):
                return value.__name__
            self.modules.add(value.__name__)
            return self._members(value, vars(value), self._attributes)
        if isinstance(value, types.FunctionType) and self._is_users(value):
            return self._function(value)
        if isinstance(value, type) and self._is_users(value):
            members = self._members(value, vars(value), self._used_of(value))
            return members, self._describe(value.__bases__)
        if callable(wrapped := getattr(value, "__wrapped__", None)):  # a cache, or a problem
            return self._describe(wrapped)
        if isinstance(value, type | types.FunctionType | types.BuiltinFunctionType | np.ufunc):
            owner = getattr(value, "__self__", None)
            self.library_objects.append(value)
            holds = owner if isinstance(owner, _STATE) else None
            package = str(getattr(value, "__module__", "")).partition(".")[0]
            return package, value.__name__, self._describe(holds)
        if isinstance(value, types.SimpleNamespace) or self._is_users(type(value)):
            return self._instance(value)
        if (data := data_in(value)) is not None:
            return type(value).__name__, self._describe(data)
        self.library_objects.append(value)
        return self._pin(value, None, lambda: pickled_hash(value))

    def _used_of(self, kind: type) -> set[str]:
        """The members of a class that an evaluation may use.

        A constructor runs only if the class is reached by name. A library's base class may call any
        method, as pymoo's calls `_evaluate`.
        """
        methods = {n for n, member in vars(kind).items() if isinstance(member, types.FunctionType)}
        packages = {
            base.__module__.partition(".")[0] for base in kind.__mro__ if not self._is_users(base)
        }
        if packages <= sys.stdlib_module_names:
            methods = {name for name in methods if name.startswith("__")}
        is_made = kind.__name__ in self._attributes
        return self._attributes | methods - {*_NEVER_RUN, *(() if is_made else _CONSTRUCTORS)}

    def _instance(self, value: object) -> object:
        slots = (name for kind in type(value).__mro__ for name in getattr(kind, "__slots__", ()))
        held = {name: getattr(value, name) for name in slots if hasattr(value, name)}
        held |= getattr(value, "__dict__", {})
        names = {
            name
            for name in held.keys() - {"__dict__", "__weakref__"}
            if not isinstance(getattr(type(value), name, None), functools.cached_property)
        }
        kind = self._describe(type(value))
        # An attribute that only the function sets may not be there yet.
        first_names = self._pins.setdefault((id(value), None), (value, " ".join(names)))[1].split()
        names -= {name for name in names if (None, name) in self._written} - set(first_names)
        return self._members(value, held, names), kind

    def _is_users(self, value: object) -> bool:
        module = getattr(value, "__module__", None)
        ours = str(module).startswith(("swarmsweep.", "_cython"))
        is_at_home = module == self._home and isinstance(value, types.FunctionType)
        if users := not ours and (is_users_module(module) or is_at_home):
            self.modules.add(module or "__main__")
        return users

    def _function(self, function: types.FunctionType) -> object:
        self.functions.append(function)
        names, scope = names_in(function.__code__), id(function.__globals__)
        self._attributes |= names.attributes | set(names.globals)
        self._texts |= names.texts
        if not self._attributes.isdisjoint(_READING_BY_NAME):
            self._attributes |= self._texts
        self._written |= {(scope, name) for name in names.written_variables}
        self._overwritten |= names.overwritten
        self._written_keys |= names.written_keys
        if function.__name__ not in _CONSTRUCTORS:  # which set up a new object
            self._written |= {(None, name) for name in names.written_attributes}
        for name, value in {**globals_of(function), **closure_of(function)}.items():
            self._note(name, self._member(function, name, value, scope))
        for name in names.imports:
            with contextlib.suppress(ImportError):  # a relative import, outside any package
                self._note_import(resolve_name(name, function.__globals__.get("__package__")))
        defaults = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
        return (
            self._describe(function.__code__),
            [self._member(function, f"default {i}", default) for i, default in enumerate(defaults)],
            self._members(function, vars(function), self._attributes),
        )

    def _note_import(self, name: str) -> None:
        """By the text of its file, which is there whether or not it has been imported yet."""
        folders, whole_name = None, ""
        for part in name.split("."):
            whole_name = f"{whole_name}.{part}".lstrip(".")
            if whole_name in sys.stdlib_module_names:
                return
            spec = PathFinder.find_spec(whole_name, folders)
            if not spec or (spec.origin and is_installed(spec.origin)):
                return
            if spec.origin:
                self.imports.add(whole_name)
                self._note(whole_name, Path(spec.origin).read_bytes())
            folders = list(spec.submodule_search_locations or ())

    def _note(self, name: str, description: object) -> None:
        self.parts[name] = _hash((self.parts.get(name), description))

    def _members(self, owner: object, space: Mapping[str, object], wanted: set[str]) -> object:
        scope = id(space) if isinstance(owner, types.ModuleType) else None
        return [(n, self._member(owner, n, space[n], scope)) for n in sorted(wanted & space.keys())]

    def _member(self, owner: object, name: str, value: Any, scope: int | None = None) -> object:
        if not isinstance(value, _STATE) and data_in(value) is None:
            return self._describe(value)
        is_attribute = not isinstance(owner, types.FunctionType) or scope is None
        is_written = (scope, name) in self._written or (
            is_attribute and (None, name) in self._written
        )
        if is_written or (id(owner), name) in self._pins:
            self._state.append(value)
            is_scratch = name in self._overwritten and isinstance(value, np.ndarray)
            first = self._pin(
                owner, name, lambda: value.shape if is_scratch else self._describe(value)
            )
            return (first, self._settings_in(value)) if isinstance(value, dict) else first
        self.unpinned[id(owner), name] = owner, _hash(self._describe(value))
        return self.unpinned[id(owner), name][1]

    def _settings_in(self, state: dict[str, object]) -> object:
        """A dict that the function writes to may hold numbers too that it only reads, by name."""
        first_keys = self._pins.setdefault((id(state), None), (state, frozenset(state)))[1]
        keys = (self._texts - self._written_keys) & first_keys & state.keys()
        return [
            (key, self._member(state, key, state[key]))
            for key in sorted(keys)
            if isinstance(state[key], _PLAIN)
        ]

    def _pin(self, owner: object, name: str | None, describe: Callable[[], object]) -> str:
        if (id(owner), name) not in self._pins:
            self._pins[id(owner), name] = owner, _hash(describe())
        return self._pins[id(owner), name][1]
