"""Send a user's function to a worker by value.

Pickle would send a name to import. A worker that imported it earlier would then run stale code,
and a worker on another machine would not find it.
"""

import contextlib
import ctypes
import functools
import importlib
import io
import marshal
import pickle
import sys
import threading
import types
import uuid
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import cloudpickle
import numba
from numba.extending import is_jitted

from swarmsweep.kernels.compiling.private import CPUDispatcher
from swarmsweep.kernels.tracing.references import is_users_module
from swarmsweep.own.code.digest import Digest

_REGISTRY_LOCK, _UNPACKING_LOCK = threading.Lock(), threading.Lock()


class CannotShip(Exception):
    pass


@dataclass(frozen=True)
class PackedFunction:
    pickled: bytes  # the function, and those of its `imports` that this process has imported
    imports: tuple[str, ...]  # the user's modules that the function imports as it runs
    path: tuple[str, ...]  # where to find those
    sweep: str  # differs between sweeps for Python code, so a worker keeps no state from the last

    def open(self) -> Callable[..., object]:
        sys.path += [folder for folder in self.path if folder not in sys.path]
        for name in self.imports:
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        function, modules = pickle.loads(self.pickled)
        sys.modules.update(modules)
        return function


def fields_of(instance: Any, kind: type | None = None, /, **changed: object) -> dict[str, Any]:
    """The arguments that would make a dataclass again, or its base class of that kind."""
    return {f.name: getattr(instance, f.name) for f in fields(kind or instance) if f.init} | changed


def _jit_again(function: Callable[..., object], options: dict[str, object]) -> CPUDispatcher:
    return numba.jit(**options)(function)


def _cache_again(
    function: Callable[..., object], parameters: dict[str, Any]
) -> Callable[..., object]:
    return functools.lru_cache(**parameters)(function)


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> object:
        if is_jitted(value):  # Numba would match it to a copy that the worker has from before
            return _jit_again, (value.py_func, value.targetoptions)
        if isinstance(value, functools._lru_cache_wrapper) and is_users_module(value.__module__):
            return _cache_again, (value.__wrapped__, value.cache_parameters())  # not by its name
        if isinstance(value, ctypes.CDLL):  # it would be pickled, and then fail to load
            raise TypeError("a library that ctypes has loaded belongs to this process")
        if isinstance(value, types.CodeType):  # cloudpickle drops the file name, which errors need
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


def pack(function: Callable[..., object], digest: Digest, interpreted: bool) -> PackedFunction:
    """A module that is imported inside the function goes as it is in memory, if it can."""
    modules = {name: sys.modules[name] for name in digest.imports if name in sys.modules}
    try:
        pickled = _pickled_by_value((function, modules), digest.modules | modules.keys())
    except CannotShip:
        pickled = _pickled_by_value((function, {}), digest.modules)
    path = tuple(sys.path) if digest.imports else ()
    sweep = uuid.uuid4().hex if interpreted else ""
    return PackedFunction(pickled, tuple(digest.imports), path, sweep)


def _pickled_by_value(value: object, modules: set[str]) -> bytes:
    with _REGISTRY_LOCK, contextlib.ExitStack() as undo:
        for name in modules - cloudpickle.list_registry_pickle_by_value():
            if name in sys.modules and is_users_module(name):
                cloudpickle.register_pickle_by_value(sys.modules[name])
                undo.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        file = io.BytesIO()
        try:
            _Pickler(file).dump(value)
        except Exception as error:
            raise CannotShip(str(error)) from None
    return file.getvalue()


def unpack_once(build: Callable[..., object], packed: PackedFunction, *facts: object) -> object:
    """`build(function, *facts)`, once in each worker, so that it compiles the function once."""
    with _UNPACKING_LOCK:
        return _built(build, packed, facts)


@functools.lru_cache(maxsize=64)
def _built(
    build: Callable[..., object], packed: PackedFunction, facts: tuple[object, ...]
) -> object:
    return build(packed.open(), *facts)
