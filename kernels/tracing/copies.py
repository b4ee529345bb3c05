"""A sandbox's copies of the user's functions, classes and objects.

Each original is watched, so that an edit is noticed, and so is each copy, so that an effect is.
"""

import abc
import builtins
import collections
import enum
import inspect
import types
from collections.abc import Callable
from typing import Any, Protocol

from swarmsweep.kernels.tracing import harmless
from swarmsweep.kernels.tracing.foreign import Foreign
from swarmsweep.kernels.tracing.forms import python
from swarmsweep.kernels.tracing.handlers import has_handlers
from swarmsweep.kernels.tracing.references import names_in
from swarmsweep.kernels.tracing.rewrite import rewritten
from swarmsweep.kernels.tracing.snapshots import UNSET, read
from swarmsweep.kernels.tracing.state import current
from swarmsweep.kernels.tracing.watch import Watch, attributes_of, contents_of

CONTAINERS = (list, dict, set, collections.deque)
_METACLASSES = (type, abc.ABCMeta)
_SLOTS = (types.MemberDescriptorType, types.GetSetDescriptorType)
_NOT_COPIED = ("__del__", "__init_subclass__", "_abc_impl")


class Copier(Protocol):
    """What these functions need of the sandbox."""

    originals: Watch
    effects: Watch
    builtins: dict[str, object]

    def copy(self, value: object, name: str) -> Any: ...
    def keep(self, value: object, made: object) -> Any: ...
    def kept(self, value: object) -> Any: ...
    def wrap(self, plain: types.FunctionType, original: types.FunctionType) -> object: ...
    def is_followed(self, value: object) -> bool: ...
    def foreign(self, value: object, name: str) -> Foreign: ...
    def of_a_library(self, value: object, name: str) -> object: ...


class Uncached:
    """A `cached_property` that leaves no mark on its object."""

    def __init__(self, function: Callable[[object], object]) -> None:
        self._function = function

    def __get__(self, instance: object, owner: type | None = None) -> object:
        return self if instance is None else self._function(instance)


def copy_function(sandbox: Copier, function: types.FunctionType) -> object:
    code, global_names = rewritten(function.__code__), names_in(function.__code__).globals
    space: dict[str, Any] = {"__builtins__": sandbox.builtins, "__name__": function.__module__}
    space["__warningregistry__"] = {}  # which a library's warning would otherwise add
    cells = {name: types.CellType() for name in function.__code__.co_freevars}
    plain = types.FunctionType(code, space, None, None, tuple(cells[n] for n in code.co_freevars))
    made = sandbox.keep(function, sandbox.wrap(plain, function))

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


def _reaches_nothing(sandbox: Copier, kind: type) -> bool:
    """Whether the user's methods of a class, its constructor apart, use only their arguments."""
    members = (getattr(m, "fget", m) for name, m in vars(kind).items() if name != "__init__")
    methods = list(filter(sandbox.is_followed, filter(inspect.isfunction, members)))
    if any(has_handlers(method.__code__) for method in methods):  # which no hook would watch
        return False
    used = [names_in(method.__code__) for method in methods]
    return not any(use.globals or use.written_variables or use.written_attributes for use in used)


def copy_class(sandbox: Copier, kind: type, name: str) -> object:
    if python.needs_stand_in(kind):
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
    if sandbox.kept(kind):  # a method of a base class has reached it
        return sandbox.kept(kind)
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


def copy_instance(sandbox: Copier, value: object, name: str) -> object:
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
    elif isinstance(value, CONTAINERS):
        base.__init__(made, [sandbox.copy(item, name) for item in value])
    if isinstance(value, collections.defaultdict):
        made.default_factory = sandbox.copy(value.default_factory, name)
    if isinstance(value, CONTAINERS):
        sandbox.originals.members(name, lambda: contents_of(value))
        sandbox.effects.members(name, lambda: contents_of(made))
    _fill_attributes(sandbox, value, made)
    return made


def _fill_attributes(sandbox: Copier, value: object, made: object) -> None:
    if type(made).__dictoffset__:
        attributes = {key: sandbox.copy(held, key) for key, held in attributes_of(value).items()}
        object.__getattribute__(made, "__dict__").update(attributes)
        sandbox.originals.members("", lambda: attributes_of(value))
        sandbox.effects.members("", lambda: attributes_of(made))
