"""A copy of a function, and of all that it reaches, in which nothing can have an effect.

The user's functions, classes and data are copied, so a change to them shows in the copy and not in
the original. What harmless.py lists is let through, in forms that take symbols. Anything else
becomes a stand-in that ends the trace when it is used, and before it can act.

Each original is watched, so that an edit is noticed, and so is each copy, so that an effect is.
"""

import abc
import builtins
import collections
import copy
import enum
import functools
import importlib
import inspect
import sys
import types
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from swarmsweep.kernels.tracing import harmless, libraries
from swarmsweep.kernels.tracing.arrays import Array, read_only
from swarmsweep.kernels.tracing.branches import Merger
from swarmsweep.kernels.tracing.foreign import EFFECT_ADVICE, WRITING_METHODS, Foreign, Uncached
from swarmsweep.kernels.tracing.forms import indexing, making, python, shapes
from swarmsweep.kernels.tracing.forms.wrappers import LibraryObject, with_arrays
from swarmsweep.kernels.tracing.handlers import has_handlers, keep_watch_on, plainly
from swarmsweep.kernels.tracing.kinds import NUMERIC_KINDS, is_numeric
from swarmsweep.kernels.tracing.references import instructions_in, is_users_module, names_in
from swarmsweep.kernels.tracing.rewrite import rewritten
from swarmsweep.kernels.tracing.snapshots import PLAIN, UNSET, read
from swarmsweep.kernels.tracing.state import MARK, HasEffect, current, place_among, refuse
from swarmsweep.kernels.tracing.watch import Watch, attributes_of, contents_of

_CONTAINERS = (list, dict, set, collections.deque)
_METACLASSES = (type, abc.ABCMeta)
_SLOTS = (types.MemberDescriptorType, types.GetSetDescriptorType)
_NOT_COPIED = ("__del__", "__init_subclass__", "_abc_impl")
_HOLDERS = (*_CONTAINERS, tuple, frozenset, types.SimpleNamespace)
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
        self.copies: dict[object, tuple[object, object]] = {}  # by the id of the kept original
        self.outside: set[int] = set()  # the ids of the copies
        self.codes: list[types.CodeType] = []
        self.merger = Merger(self.outside)
        self.builtins = {
            MARK: True,
            "__import__": self._import,
            "__build_class__": builtins.__build_class__,
            "__merged__": self.merger.merged,
            "__branch__": self.merger.branch,
            "__merging__": self.merger.merging,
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
            for code in self.codes
            for step in instructions_in(code)
            if step.argval == name and step.positions and step.positions.lineno
        ]
        return place_among([line for _, line in sorted(uses, key=lambda use: use[0])])

    def copy(self, value: object, name: str = "an argument") -> Any:
        """`name` is what the function calls it."""
        if isinstance(value, (*PLAIN, types.EllipsisType)) and not isinstance(value, enum.Enum):
            return value
        if id(value) not in self.copies:
            self.keep(value, self._made(value, name))
        return self.copies[id(value)][1]

    def adopt(self, value: object) -> object:
        """What a library hands over may come from outside, as a function in a table's cell does."""
        space = value.__globals__ if inspect.isfunction(value) else {}
        is_traced = space.get("__builtins__") is self.builtins
        is_inside = is_traced or id(value) in self.outside or id(type(value)) in self.outside
        home = libraries.module_of(value)
        is_data = home in ("builtins", "numpy") and not (callable(value) or inspect.ismodule(value))
        if is_inside or is_data or home.startswith(f"{__package__}."):
            return value
        return self.copy(value, "an entry of a table")

    def keep(self, value: object, made: object) -> Any:
        """An object that may refer to itself is kept before it is filled."""
        self.copies[id(value)] = value, made
        self.outside.add(id(made))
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
            return _copy_class(self, value, name)
        if isinstance(value, enum.Enum):
            is_safe = _copy_class(self, type(value), name) is type(value)
            return value if is_safe else self.foreign(value, name)
        if (made := self._callable(value, name)) is not None:
            return made
        if isinstance(value, _HOLDERS) or self.is_followed(type(value)):
            return _copy_instance(self, value, name)
        if isinstance(value, types.MappingProxyType):
            self.originals.members(name, lambda: dict(value))
            return types.MappingProxyType({k: self.copy(v, name) for k, v in value.items()})
        return self.of_a_library(value, name)

    def foreign(self, value: object, name: str) -> Foreign:
        return Foreign(*libraries.objection_to(value, name), value, self._attribute)

    def _attribute(self, owner: object, name: str) -> object:
        if (id(owner), name) not in self.copies:
            value = plainly(getattr, owner, name)
            if inspect.getattr_static(owner, name, None) is value:
                self.originals.members(name, lambda: {name: getattr(owner, name, UNSET)})
            whole_name = f"{owner.__name__}.{name}" if inspect.ismodule(owner) else name
            self.copies[id(owner), name] = value, self.copy(value, whole_name)
        return self.copies[id(owner), name][1]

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
            return _copy_function(self, value)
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
            return Uncached(self.copy(value.func, name))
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
        if (stand_in := libraries.for_function(value)) is not None:
            return stand_in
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


def _copy_function(sandbox: Sandbox, function: types.FunctionType) -> object:
    code, global_names = rewritten(function.__code__), names_in(function.__code__).globals
    space: dict[str, Any] = {"__builtins__": sandbox.builtins, "__name__": function.__module__}
    space["__warningregistry__"] = {}  # which a library's warning would otherwise add
    cells = {name: types.CellType() for name in function.__code__.co_freevars}
    plain = types.FunctionType(code, space, None, None, tuple(cells[n] for n in code.co_freevars))
    sandbox.outside.add(id(plain))
    sandbox.codes.append(function.__code__)
    keep_watch_on(code)
    made = sandbox.keep(function, sandbox.merger.merging(plain))

    def reached() -> dict[str, object]:
        known = collections.ChainMap(function.__globals__, vars(builtins))
        closure = zip(cells, map(read, function.__closure__ or ()), strict=True)
        return {name: known.get(name, UNSET) for name in global_names} | dict(closure)

    sandbox.originals.members("", reached)
    sandbox.originals.members("", lambda: contents_of((function.__code__, function.__defaults__)))
    for name, value in reached().items():
        if value is not UNSET and name in cells:
            cells[name].cell_contents = sandbox.copy(value, name)
        elif value is not UNSET:
            space[name] = sandbox.copy(value, name)
    plain.__defaults__ = sandbox.copy(function.__defaults__, "a default argument")
    plain.__kwdefaults__ = sandbox.copy(function.__kwdefaults__, "a default argument")
    _fill_attributes(sandbox, function, made)
    sandbox.effects.members("", lambda: space | {name: read(cell) for name, cell in cells.items()})
    return made


def _reaches_nothing(sandbox: Sandbox, kind: type) -> bool:
    """Whether the user's methods of a class, its constructor apart, use only their arguments."""
    members = (getattr(m, "fget", m) for name, m in vars(kind).items() if name != "__init__")
    methods = list(filter(sandbox.is_followed, filter(inspect.isfunction, members)))
    if any(has_handlers(method.__code__) for method in methods):  # which no hook would watch
        return False
    used = [names_in(method.__code__) for method in methods]
    return not any(use.globals or use.written_variables or use.written_attributes for use in used)


def _copy_class(sandbox: Sandbox, kind: type, name: str) -> object:
    if is_numeric(kind):
        return python.stand_in(kind)
    is_error = issubclass(kind, BaseException)
    if kind.__module__ == "builtins" or (is_error and not sandbox.is_followed(kind)):
        is_harmless = is_error or kind.__name__ in harmless.BUILTINS
        return python.BUILTINS.get(kind, kind) if is_harmless else sandbox.foreign(kind, name)
    if issubclass(kind, enum.Enum):  # which cannot be copied
        return kind if _reaches_nothing(sandbox, kind) else sandbox.foreign(kind, name)
    if not sandbox.is_followed(kind):
        return sandbox.of_a_library(kind, name)
    bases = [sandbox.copy(base, name) for base in kind.__bases__ if base.__module__ != "typing"]
    if id(kind) in sandbox.copies:  # a method of a base class has reached it
        return sandbox.copy(kind)
    if any(type(ancestor) not in _METACLASSES for ancestor in (kind, *bases)):
        return sandbox.foreign(kind, name)
    current().has_exits |= "__exit__" in vars(kind)
    metaclass: Callable[..., type] = type(kind)
    made = metaclass(kind.__name__, tuple(bases), {"__module__": kind.__module__})
    sandbox.keep(kind, made)
    sandbox.originals.members("", lambda: dict(vars(kind)))
    for key, member in list(vars(kind).items()):
        is_method = callable(member) or isinstance(member, classmethod) or key == "__hash__"
        if key.startswith("__dataclass") or type(member).__name__ == "_tuplegetter":
            setattr(made, key, member)
        elif key in _NOT_COPIED or isinstance(member, _SLOTS):
            continue
        elif is_method or not key.startswith("__"):
            setattr(made, key, sandbox.copy(member, key))
    sandbox.effects.members("", lambda: dict(vars(made)))
    return made


def _copy_instance(sandbox: Sandbox, value: object, name: str) -> object:
    """Of a container, or of a class of the user's. No constructor runs."""
    kind = sandbox.copy(type(value), name)
    if isinstance(kind, Foreign):
        return sandbox.foreign(value, name)
    ancestors = (base for base in type(value).__mro__ if base.__module__ not in ("typing", "abc"))
    base: Any = next(ancestor for ancestor in ancestors if not sandbox.is_followed(ancestor))
    if isinstance(value, tuple | frozenset):
        made = base.__new__(kind, [sandbox.copy(item, name) for item in value])
    else:
        made = sandbox.keep(value, base.__new__(kind))
    if isinstance(value, dict):
        for key, entry in value.items():
            base.__setitem__(made, sandbox.copy(key, name), sandbox.copy(entry, name))
    elif isinstance(value, _CONTAINERS):
        base.__init__(made, [sandbox.copy(item, name) for item in value])
    if isinstance(value, collections.defaultdict):
        made.default_factory = sandbox.copy(value.default_factory, name)
    if isinstance(value, _CONTAINERS):
        sandbox.originals.members(name, lambda: contents_of(value))
        sandbox.effects.members(name, lambda: contents_of(made))
    _fill_attributes(sandbox, value, made)
    return made


def _fill_attributes(sandbox: Sandbox, value: object, made: object) -> None:
    if type(made).__dictoffset__:
        attributes = {key: sandbox.copy(held, key) for key, held in attributes_of(value).items()}
        object.__getattribute__(made, "__dict__").update(attributes)
        sandbox.originals.members("", lambda: attributes_of(value))
        sandbox.effects.members("", lambda: attributes_of(made))
