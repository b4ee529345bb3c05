"""The digest of users' code that study format 1 and baseline format 1 hold.

It misses some edits that digest.py sees. It is computed only to compare with records of those
formats, so its results must never change, faults included.
"""

import bisect
import collections
import dis
import enum
import functools
import hashlib
import sys
import types
from collections.abc import Mapping
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

import numpy as np
from numba.extending import is_jitted

from swarmsweep.kernels.tracing.data import pickled_hash
from swarmsweep.kernels.tracing.references import (
    closure_of,
    globals_of,
    instructions_in,
    is_installed,
    is_users_module,
)
from swarmsweep.own.code.digest import Pins

_PLAIN = (type(None), bool, int, float, complex, str, bytes, np.generic, enum.Enum, range, slice)
_STATE = (*_PLAIN, list, dict, set, collections.deque, np.ndarray)
_MUTATORS = (
    *("add", "append", "clear", "extend", "insert"),
    *("pop", "put", "setdefault", "update", "write"),
)
_NAMED_LOADS = ("LOAD_GLOBAL", "LOAD_DEREF", "LOAD_ATTR", "LOAD_METHOD")


def _hash(text: object) -> str:
    return hashlib.sha256(repr(text).encode()).hexdigest()[:16]


def _named(code: types.CodeType, *operations: str) -> list[str]:
    return [step.argval for step in instructions_in(code) if step.opname in operations]


def _written(code: types.CodeType) -> set[str]:
    changes, last_loaded = set(), {}
    for step in instructions_in(code):
        start = (step.positions.lineno, step.positions.col_offset) if step.positions else None
        is_load = step.opname in _NAMED_LOADS
        if step.opname == "STORE_SUBSCR" or (is_load and step.argval in _MUTATORS):
            changes.add(start)
        elif is_load:
            last_loaded[start] = step.argval
    rebound = set(_named(code, "STORE_DEREF")) & set(code.co_freevars)
    changed = {last_loaded[start] for start in changes & last_loaded.keys()}
    return {*_named(code, "STORE_GLOBAL", "STORE_ATTR"), *rebound, *changed}


class Format1Digest:
    """`parts` is the result. State is described once, and kept in `pinned` for later looks."""

    def __init__(self, function: object, pinned: Pins) -> None:
        self._pinned = pinned
        self._home = getattr(function, "__module__", None)
        self._attributes: set[str] = {"__call__"}
        self._written: set[str] = set()
        known = None
        while known != (len(self._attributes), len(self._written)):
            known = (len(self._attributes), len(self._written))
            self.parts: dict[str, str] = {}
            self._seen: dict[int, tuple[int, object]] = {}
            self.parts["the function"] = _hash(self._describe(function))

    def _describe(self, value: object) -> object:
        if isinstance(value, _PLAIN):
            return repr(value)
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return value.shape, str(value.dtype), hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, tuple):
            return getattr(value, "_fields", ()), [self._describe(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(repr(self._describe(item)) for item in value)
        if isinstance(value, types.CodeType):
            return self._code(value)
        if id(value) in self._seen:
            return "again", self._seen[id(value)][0]
        self._seen[id(value)] = len(self._seen), value
        return self._container(value)

    def _container(self, value: Any) -> object:
        if isinstance(value, list | np.ndarray):
            return [self._describe(item) for item in value]
        if isinstance(value, dict):
            return [(self._describe(key), self._describe(item)) for key, item in value.items()]
        if is_jitted(value):
            return self._describe(value.py_func)
        if isinstance(value, functools.partial):
            return self._describe((value.func, value.args, value.keywords))
        if isinstance(value, types.MethodType):
            return self._describe((value.__func__, value.__self__))
        if isinstance(value, property):
            return self._describe(value.fget)
        if isinstance(value, types.ModuleType):
            if not is_users_module(value):
                return value.__name__
            return self._members(value, vars(value), self._attributes)
        if isinstance(value, types.FunctionType) and self._is_users(value):
            return self._function(value)
        if isinstance(value, type) and self._is_users(value):
            # A constructor runs only if the class is reached by name, not through an instance.
            is_made = value.__name__ in self._attributes
            wanted = self._attributes | ({"__init__"} if is_made else set())
            return self._members(value, vars(value), wanted), self._describe(value.__bases__)
        if callable(wrapped := getattr(value, "__wrapped__", None)):  # a cache, or a problem
            return self._describe(wrapped)
        if isinstance(value, type | types.FunctionType | types.BuiltinFunctionType):
            return value.__name__
        if isinstance(value, types.SimpleNamespace) or self._is_users(type(value)):
            names = getattr(value, "__slots__", ())
            slots = {name: getattr(value, name) for name in names if hasattr(value, name)}
            state = {**getattr(value, "__dict__", {}), **slots}
            return self._members(value, state, set(state)), self._describe(type(value))
        return self._pin(value, None, value)

    def _is_users(self, value: object) -> bool:
        module = getattr(value, "__module__", None)
        ours = str(module).startswith("swarmsweep.")
        is_at_home = module == self._home and isinstance(value, types.FunctionType)
        return is_users_module(module) or (is_at_home and not ours)

    def _function(self, function: types.FunctionType) -> object:
        code = function.__code__
        self._attributes.update(
            _named(code, "LOAD_ATTR", "LOAD_METHOD", "LOAD_GLOBAL", "LOAD_NAME")
        )
        self._written |= _written(code)
        reached = {**globals_of(function), **closure_of(function)}
        for name, value in reached.items():
            self._note(name, self._member(function, name, value))
        for name in _named(code, "IMPORT_NAME"):
            spec = PathFinder.find_spec(name.partition(".")[0])
            is_standard = name in sys.stdlib_module_names
            if spec and spec.origin and not (is_standard or is_installed(spec.origin)):
                self._note(name, Path(spec.origin).read_bytes())
        defaults = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
        return self._code(function.__code__), [self._describe(default) for default in defaults]

    def _note(self, name: str, description: object) -> None:
        self.parts[name] = _hash((self.parts.get(name), description))

    def _members(self, owner: object, space: Mapping[str, object], wanted: set[str]) -> object:
        return [(n, self._member(owner, n, space[n])) for n in sorted(wanted & space.keys())]

    def _member(self, owner: object, name: str, value: object) -> object:
        if name in self._written and isinstance(value, _STATE):
            return self._pin(owner, name, value)
        return self._describe(value)

    def _pin(self, owner: object, name: str | None, value: object) -> object:
        if (id(owner), name) not in self._pinned:
            self._pinned[id(owner), name] = owner, _hash(pickled_hash(value))
        return self._pinned[id(owner), name][1]

    def _code(self, code: types.CodeType) -> object:
        steps = [step for step in dis.get_instructions(code) if step.opname != "NOP"]
        offsets = [step.offset for step in steps]

        def operand(step: dis.Instruction) -> object:
            if step.opcode in dis.hasjrel:
                return bisect.bisect_left(offsets, step.argval)
            constant = step.opcode in dis.hasconst
            return self._describe(code.co_consts[step.arg or 0] if constant else step.argval)

        arguments = code.co_varnames[: code.co_argcount]
        return arguments, [(step.opname, operand(step)) for step in steps]
