"""Names for machine code, made from all that can shape it.

A function that is compiled counts by its bytecode and by every value that it reaches, so an edit
elsewhere in its file changes nothing. Python that emits code, or defines a type, counts by the
source of its module and of what that imports. Numba's and NumPy's own functions count by their
versions. Whatever reaches something else has no key, and is not cached.
"""

import dataclasses
import dis
import functools
import hashlib
import random
import sys
import weakref
from types import CodeType, EllipsisType, FunctionType, ModuleType, NoneType

import numpy as np
from numba import types
from numba.extending import is_jitted

from swarmsweep.kernels.compiling.cache import hash_of
from swarmsweep.kernels.compiling.private import Intrinsic, Signature
from swarmsweep.kernels.compiling.sources import hash_with_imports

_PLAIN = (NoneType, EllipsisType, bool, int, float, complex, str, bytes, slice, range)
_VERSIONED = ("builtins", "math", "cmath", "_operator", "numpy", "numba", "random")
_LARGEST_ARRAY = 10**6  # bytes; Numba keeps only the address of a larger one
_COMPILER = "swarmsweep.kernels.compiling.decorators"
_NONE: frozenset[str] = frozenset()

# Those of our own kernels, which never change.
_DIGESTS: weakref.WeakKeyDictionary[FunctionType, str] = weakref.WeakKeyDictionary()


class _Unknown(Exception):
    pass


def key_of(compiled: object, *facts: object) -> str | None:
    """For a function that Numba is to compile, with these further facts."""
    describer = _Describer()
    try:
        function = describer.compiled(getattr(compiled, "py_func", compiled))
        return hash_of(function, describer.value(facts), _source_of(_COMPILER))
    except (_Unknown, RecursionError):
        return None


def package_of(value: object) -> str:
    return _module_of(value).partition(".")[0]


def is_at_home(function: FunctionType) -> bool:
    """Whether it has its module's globals, which a copy or the result of `eval` has not."""
    return function.__globals__ is getattr(sys.modules.get(_module_of(function)), "__dict__", None)


def _module_of(value: object) -> str:
    return str(getattr(value, "__module__", None) or type(value).__module__)


def _source_of(module: str) -> str:
    if (found := hash_with_imports(module)) is None:
        raise _Unknown
    return found


def _home_of(value: object) -> str:
    """What stands for the code that defines it."""
    package = package_of(value)
    return package if package in _VERSIONED else _source_of(_module_of(value))


@functools.lru_cache(maxsize=4096)
def _names_in(code: CodeType) -> tuple[frozenset[str], frozenset[str]]:
    """The globals that it reads, and all its names, among which are the attributes."""
    loads = ("LOAD_GLOBAL", "LOAD_NAME")
    read = {step.argval for step in dis.get_instructions(code) if step.opname in loads}
    inner = [_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return (
        frozenset(read.union(*(each for each, _ in inner))),
        frozenset(code.co_names).union(*(each for _, each in inner)),
    )


def _enclosed_by(function: FunctionType) -> tuple[object, ...]:
    try:
        cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
    except ValueError:  # a variable that is not assigned yet
        raise _Unknown from None
    return cells, function.__defaults__, tuple((function.__kwdefaults__ or {}).items())


class _Describer:
    def __init__(self) -> None:
        self._seen: dict[int, int] = {}  # functions, in the order in which they were met

    def value(self, value: object, attributes: frozenset[str] = _NONE) -> object:
        """`attributes` are those that the code which uses `value` may read from it."""
        if type(value) in _PLAIN or isinstance(value, np.generic | np.dtype):
            return repr(value)
        if isinstance(value, tuple | list):
            members = [self.value(member, attributes) for member in value]
            return type(value).__name__, getattr(value, "_fields", ()), members
        if type(value) is frozenset:
            return sorted(repr(self.value(member)) for member in value)
        if type(value) is np.ndarray and value.nbytes <= _LARGEST_ARRAY:
            if value.dtype.hasobject:
                raise _Unknown
            contents = hashlib.sha256(value.tobytes()).digest()
            return value.shape, value.strides, value.dtype.descr, contents
        if isinstance(value, ModuleType):
            names = sorted(attributes & vars(value).keys())
            return [(name, self.value(vars(value)[name], attributes - {name})) for name in names]
        if isinstance(value, CodeType):
            variables = value.co_names, value.co_varnames, value.co_freevars, value.co_cellvars
            counts = value.co_argcount, value.co_kwonlyargcount, value.co_flags
            steps = value.co_code, value.co_exceptiontable
            return steps, variables, counts, self.value(value.co_consts)
        return self._of_a_library(value)

    def _of_a_library(self, value: object) -> object:
        if isinstance(value, types.Omitted):  # whose key is an address
            return "omitted", self.value(value.value)
        if isinstance(value, types.Type):
            return self.value((type(value), value.key))
        if isinstance(value, Signature):
            return self.value((value.return_type, value.args))
        if isinstance(value, Intrinsic):
            return self.value(value._defn)
        if is_jitted(value):
            return self._dispatcher(value)
        if isinstance(value, FunctionType) and is_at_home(value):
            home = _home_of(value), value.__module__, value.__qualname__
            return self._again(value) or (home, self.value((value.__code__, _enclosed_by(value))))
        if isinstance(value, type) and hasattr(value, "_fields") and not _has_own_name(value):
            return value.__name__, value._fields
        if isinstance(value, type) and package_of(value) == "swarmsweep":
            return _home_of(value), value.__qualname__, self.value(getattr(value, "steps", ()))
        if dataclasses.is_dataclass(value) and package_of(value) == "swarmsweep":
            fields = [getattr(value, field.name) for field in dataclasses.fields(value)]
            return self.value((type(value), fields))
        name = getattr(value, "__name__", "")
        if getattr(random, name, None) is value:
            return "random", name
        if callable(value) and package_of(value) in _VERSIONED and _has_own_name(value):
            return _module_of(value), name
        raise _Unknown

    def _dispatcher(self, dispatcher: types.Dispatcher) -> object:
        options = sorted(dispatcher.targetoptions.items()), sorted(dispatcher.locals.items())
        pipeline = dispatcher._compiler.pipeline_class
        return self.compiled(dispatcher.py_func), self.value((options, pipeline))

    def compiled(self, function: object) -> object:
        if not isinstance(function, FunctionType):
            raise _Unknown
        is_copy, package = not is_at_home(function), package_of(function)
        if package == "numba" and not is_copy:
            return self.value(function)
        if package == "swarmsweep" and not is_copy:
            if function not in _DIGESTS:
                # Numba imports its module to load the code, so a move counts as an edit.
                _DIGESTS[function] = hash_of(
                    function.__module__, _Describer()._reached_by(function)
                )
            return _DIGESTS[function]
        maker = _home_of(function) if package == "swarmsweep" else None
        return self._again(function) or (maker, self._reached_by(function))

    def _reached_by(self, function: FunctionType) -> object:
        read, attributes = _names_in(function.__code__)
        space = function.__globals__
        reached = [(name, space[name]) for name in sorted(read) if name in space]
        return self.value((function.__code__, reached, _enclosed_by(function)), attributes)

    def _again(self, function: FunctionType) -> object:
        """None when it is first met."""
        if id(function) in self._seen:
            return "again", self._seen[id(function)]
        self._seen[id(function)] = len(self._seen)
        return None


def _has_own_name(value: object) -> bool:
    """Not so for a ufunc that the user has made."""
    name = getattr(value, "__name__", "")
    return getattr(sys.modules.get(_module_of(value)), name, None) is value
