"""A copy of a function, and of all that it reaches, in which nothing can have an effect.

The user's functions, classes and data are copied, so a change to them shows in the copy and not in
the original. What harmless.py lists is let through, in forms that take symbols. Anything else
becomes a stand-in that ends the trace when it is used, and before it can act.
"""

import builtins
import copy
import enum
import functools
import importlib
import inspect
import sys
import types
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from swarmsweep.kernels.tracing import copies, harmless, libraries
from swarmsweep.kernels.tracing.arrays import Array, read_only
from swarmsweep.kernels.tracing.branches import Merger
from swarmsweep.kernels.tracing.foreign import (
    EFFECT_ADVICE,
    FOREIGN_ADVICE,
    RNG_ADVICE,
    WRITING_METHODS,
    Foreign,
)
from swarmsweep.kernels.tracing.forms import indexing, making, python, shapes
from swarmsweep.kernels.tracing.forms.wrappers import LibraryObject, with_arrays
from swarmsweep.kernels.tracing.handlers import keep_watch_on, plainly
from swarmsweep.kernels.tracing.kinds import NUMERIC_KINDS
from swarmsweep.kernels.tracing.references import instructions_in, is_users_module
from swarmsweep.kernels.tracing.snapshots import PLAIN, UNSET
from swarmsweep.kernels.tracing.state import MARK, HasEffect, current, place_among, refuse
from swarmsweep.kernels.tracing.watch import Watch, attributes_of

_HOLDERS = (*copies.CONTAINERS, tuple, frozenset, types.SimpleNamespace)
_SUBSTITUTES = (
    (numba.prange, range),
    (np.r_, shapes.Joiner(np.hstack)),
    (np.c_, shapes.Joiner(np.column_stack)),
    (np.s_, np.s_),
    (sys.float_info, sys.float_info),
    (NotImplemented, NotImplemented),
)


class Sandbox:
    """`packages` are followed as the user's own code is."""

    def __init__(self, packages: frozenset[str]) -> None:
        self.originals = Watch()  # a change to one makes the trace stale
        self.effects = Watch()  # a change to one is an effect of the function
        self._packages = packages
        self._copies: dict[object, tuple[object, object]] = {}  # by the id of the kept original
        self._outside: set[int] = set()  # the ids of the copies
        self._codes: list[types.CodeType] = []
        self._merger = Merger(self._outside)
        self.builtins = {
            MARK: True,
            "__import__": self._import,
            "__build_class__": builtins.__build_class__,
            "__merged__": self._merger.merged,
            "__branch__": self._merger.branch,
            "__merging__": self._merger.merging,
            "__subscript__": indexing.subscript,
            "__is__": python.is_same,
            "__key__": np.s_,
        }

    def refuse_effects(self) -> None:
        if name := self.effects.change():
            reason = f"it changes {name}, which outlasts the call"
            current().stop(HasEffect(reason, EFFECT_ADVICE, self._line_with(name)))

    def _line_with(self, name: str) -> str | None:
        """Of an assignment to the name, or else of any use of it."""
        uses = [
            (not step.opname.startswith("STORE"), (code.co_filename, step.positions.lineno))
            for code in self._codes
            for step in instructions_in(code)
            if step.argval == name and step.positions and step.positions.lineno
        ]
        return place_among([line for _, line in sorted(uses, key=lambda use: use[0])])

    def copy(self, value: object, name: str = "an argument") -> Any:
        """`name` is what the function calls it."""
        if isinstance(value, (*PLAIN, types.EllipsisType)) and not isinstance(value, enum.Enum):
            return value
        if id(value) not in self._copies:
            self.keep(value, self._made(value, name))
        return self._copies[id(value)][1]

    def adopt(self, value: object) -> object:
        """What a library hands over may come from outside, as a function in a table's cell does."""
        space = value.__globals__ if inspect.isfunction(value) else {}
        is_traced = space.get("__builtins__") is self.builtins
        is_inside = is_traced or id(value) in self._outside or id(type(value)) in self._outside
        home = libraries.module_of(value)
        is_data = home in ("builtins", "numpy") and not (callable(value) or inspect.ismodule(value))
        if is_inside or is_data or home.startswith(f"{__package__}."):
            return value
        return self.copy(value, "an entry of a table")

    def kept(self, value: object) -> Any:
        """Its copy, if it has one yet."""
        return self._copies.get(id(value), (None, None))[1]

    def keep(self, value: object, made: object) -> Any:
        """An object that may refer to itself is kept before it is filled."""
        self._copies[id(value)] = value, made
        self._outside.add(id(made))
        return made

    def is_followed(self, value: object) -> bool:
        module = getattr(value, "__module__", None) or "__main__"
        if not isinstance(module, str) or module.startswith("_cython"):  # which has no file
            return False
        is_listed = any(f"{module}.".startswith(f"{package}.") for package in self._packages)
        return is_listed or is_users_module(module)

    def _made(self, value: object, name: str) -> object:
        for original, substitute in _SUBSTITUTES:
            if value is original:
                return substitute
        if isinstance(value, np.ndarray) and type(value) in (np.ndarray, np.memmap):
            return self._array(value, name)
        if isinstance(value, types.ModuleType):
            return self.foreign(value, value.__name__)
        if isinstance(value, type):
            return copies.copy_class(self, value, name)
        if isinstance(value, enum.Enum):
            is_safe = copies.copy_class(self, type(value), name) is type(value)
            return value if is_safe else self.foreign(value, name)
        if (made := self._callable(value, name)) is not None:
            return made
        if isinstance(value, _HOLDERS) or self.is_followed(type(value)):
            return copies.copy_instance(self, value, name)
        if isinstance(value, types.MappingProxyType):
            self.originals.members(name, lambda: dict(value))
            return types.MappingProxyType({k: self.copy(v, name) for k, v in value.items()})
        return self.of_a_library(value, name)

    def foreign(self, value: object, name: str) -> Foreign:
        if libraries.is_random(value):
            why, advice = "whose draws the seed does not fix", RNG_ADVICE
        else:
            why, advice = "which may have effects or cannot be followed", FOREIGN_ADVICE
        return Foreign(f"{name}, {why}", advice, value, self._attribute)

    def _attribute(self, owner: object, name: str) -> object:
        if (id(owner), name) not in self._copies:
            value = plainly(getattr, owner, name)
            if inspect.getattr_static(owner, name, None) is value:
                self.originals.members(name, lambda: {name: getattr(owner, name, UNSET)})
            whole_name = f"{owner.__name__}.{name}" if inspect.ismodule(owner) else name
            self._copies[id(owner), name] = value, self.copy(value, whole_name)
        return self._copies[id(owner), name][1]

    def _import(self, name: str, space: object, _: object, members: Any, level: int = 0) -> object:
        if level or not (name in sys.modules or name in harmless.MODULES):
            refuse(f"it imports {name} as it runs", "Import that at the top of the file")
        return self.copy(__import__(name, fromlist=members), name)

    def _array(self, array: np.ndarray, name: str) -> Array | np.ndarray:
        self.originals.whole(name, array)
        if array.dtype.kind in NUMERIC_KINDS:
            return read_only(array)
        made = np.array(array)
        if array.dtype == object:
            for place in np.ndindex(array.shape):
                made[place] = self.copy(array[place], name)
        made.flags.writeable = False
        return made

    def _callable(self, value: Any, name: str) -> object:
        """None for anything but a function, or something that wraps one."""
        if is_jitted(value):
            return self.copy(value.py_func, name)
        if value is importlib.import_module:
            return lambda module: self._import(module, None, None, ["*"])
        if isinstance(value, types.FunctionType) and self.is_followed(value):
            return copies.copy_function(self, value)
        if isinstance(value, types.MethodType) and self.is_followed(value.__func__):
            function, owner = self.copy(value.__func__, name), self.copy(value.__self__, name)
            return types.MethodType(function, owner)
        if isinstance(value, functools.partial):
            parts = (value.func, value.args, value.keywords)
            function, arguments, keywords = (self.copy(part, name) for part in parts)
            return functools.partial(function, *arguments, **keywords)
        if isinstance(value, staticmethod | classmethod):
            return type(value)(self.copy(value.__func__, name))
        if isinstance(value, property):
            return property(*(self.copy(accessor, name) for accessor in (value.fget, value.fset)))
        if isinstance(value, functools.cached_property):
            return copies.Uncached(self.copy(value.func, name))
        if isinstance(value, np.vectorize):
            return making.vectorize(self.copy(value.pyfunc, name), value.otypes)
        is_cache = isinstance(value, functools._lru_cache_wrapper)
        if is_cache or isinstance(getattr(type(value), "__wrapped__", None), property):
            return self.copy(value.__wrapped__, name)  # a cache, or a problem used as a helper
        if isinstance(value, types.MethodType | types.BuiltinMethodType):
            return self._bound(value, name)
        return None

    def _bound(self, method: types.MethodType | types.BuiltinMethodType, name: str) -> object:
        owner = method.__self__
        if owner is builtins:
            if method.__name__ not in harmless.BUILTINS:
                return self.foreign(method, name)
            return python.BUILTINS.get(method, method)
        if owner is None or isinstance(owner, types.ModuleType):
            return python.BUILTINS.get(method) or self.of_a_library(method, name)
        made = self.copy(owner, name)
        is_listed = method.__name__ in harmless.METHODS or not isinstance(made, LibraryObject)
        if isinstance(made, Foreign) or not is_listed or method.__name__ in WRITING_METHODS:
            return self.foreign(method, name)
        return getattr(made, method.__name__)

    def of_a_library(self, value: object, name: str) -> object:
        if libraries.is_random_maker(value):
            return libraries.seeded_maker(value)
        if libraries.is_function(value) and harmless.is_harmless_function(value):
            return libraries.for_tracing(value)
        if not harmless.is_harmless_object(value) or hasattr(type(value), "__next__"):
            return self.foreign(value, name)
        held = [attribute for attribute in attributes_of(value).values() if callable(attribute)]
        if any(getattr(each, "__module__", None) and self.is_followed(each) for each in held):
            return self.foreign(value, name)  # it would call the original
        try:
            made = copy.deepcopy(value)
        except Exception:
            return self.foreign(value, name)
        self.originals.whole(name, value)
        self.effects.whole(name, made)
        return with_arrays(made)

    def wrap(self, plain: types.FunctionType, original: types.FunctionType) -> object:
        """What the traced code calls in place of a function's plain copy."""
        self._outside.add(id(plain))
        self._codes.append(original.__code__)
        keep_watch_on(plain.__code__)
        return self._merger.merging(plain)
