"""The ways in which we compile a function, with their options in one place."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from types import FunctionType
from typing import Any, TypeVar

import numba
from numba import types

from swarmsweep.errors import InputError
from swarmsweep.kernels.compiling.entries import EntryCache
from swarmsweep.kernels.compiling.keys import key_of
from swarmsweep.kernels.compiling.pipelines import with_attributes
from swarmsweep.kernels.compiling.private import (
    CFunc,
    CPUDispatcher,
    Signature,
    compiler,
    global_compiler_lock,
)
from swarmsweep.kernels.compiling.session import compiler_session

Function = TypeVar("Function", bound=Callable[..., object])

# IEEE arithmetic: division by zero gives infinity, and no reordering, so that a run's bits do not
# depend on vector width. A callee without these would inherit its first caller's.
IEEE = {"error_model": "numpy", "fastmath": False}
HELPER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # only compiled code calls it
_OURS = {"boundscheck": False, **IEEE}

_ROLLED = with_attributes()
_APART = with_attributes("noinline")
# An aligned stack keeps spilled vectors within cache lines. Intel would default to 256 bits.
_ENTRY = with_attributes("noinline", "alignstack(64)", '"prefer-vector-width"="512"')


class Helper(CPUDispatcher):
    """A function for compiled code to call. It has no machine code of its own."""

    @classmethod
    def of(cls, function: Function, passes: type = compiler.Compiler, **options: bool) -> Function:
        settings = {"nopython": True, **IEEE, **HELPER, **options}
        return cls(function, targetoptions=settings, pipeline_class=passes)

    def __call__(self, *arguments: object) -> object:
        """Python may call it too. That compiles a caller."""
        return cached_jit(self._caller, (numba.typeof(arguments),))(arguments)

    @functools.cached_property
    def _caller(self) -> Callable[[tuple[object, ...]], object]:
        return lambda arguments: self(*arguments)


class _Kernel(Helper):
    """Numba would compile it again for each whole number that a call spells out."""

    def get_call_template(self, args: Sequence[types.Type], kws: dict[str, types.Type]) -> object:
        named = {name: _plain(kind) for name, kind in kws.items()}
        return super().get_call_template(list(map(_plain, args)), named)


def _plain(kind: types.Type) -> types.Type:
    is_spelt_out = isinstance(kind, types.IntegerLiteral | types.BooleanLiteral)
    return kind.literal_type if is_spelt_out else kind


def kernel(function: Function) -> Function:
    """Compile a helper into each of its callers."""
    return _Kernel.of(function, forceinline=True, boundscheck=False)


def rolled(function: Function) -> Function:
    """A `kernel` whose loops run over the variables, and are too short to gain from unrolling."""
    return _Kernel.of(function, _ROLLED, forceinline=True, boundscheck=False)


def rare(function: Function) -> Function:
    """Compile a helper that is off the hot path, and keep it out of its callers' code."""
    return _Kernel.of(function, _APART, forceinline=False, boundscheck=False)


def specialise(template: Function, name: str, **constants: object) -> Function:
    """A copy of a function in which some globals have other values."""
    copy: Any = FunctionType(template.__code__, {**template.__globals__, **constants}, name)
    copy.__qualname__ = "".join(c if c.isalnum() else "_" for c in f"{template.__name__}_{name}")
    return copy


def native(function: Callable[..., object], signature: Signature) -> CFunc:
    """Compile now to a C function, which has an `address` and runs without the GIL."""
    require_compiler()
    compiled = CFunc(function, (signature.args, signature.return_type), {}, {**_OURS}, _ENTRY)
    compiled._cache = cache_of(function, signature)
    with compiler_session():
        compiled.compile()
    return compiled


@functools.cache
def cached_jit(function: Function, arguments: tuple[types.Type, ...]) -> Function:
    """Compile now to a function that Python can call, and that runs without the GIL."""
    require_compiler()
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OURS)(function)
    compiled._cache = cache_of(function, arguments)
    with compiler_session():
        compiled.compile(arguments)
    compiled.disable_compile()
    return compiled


def cache_of(function: Callable[..., object], signature: object) -> EntryCache:
    return EntryCache(key_of(function, signature))


def llvm_text(compiled: CFunc) -> str:
    """Its optimised code, whether or not it came from the cache."""
    with global_compiler_lock:
        return str(compiled._library._get_module_for_linking())


@contextlib.contextmanager
def own_bounds_checks() -> Iterator[None]:
    """NUMBA_BOUNDSCHECK=0 would turn off the checks that users' code is compiled with."""
    with global_compiler_lock:
        chosen = numba.config.BOUNDSCHECK
        numba.config.BOUNDSCHECK = chosen or None
        try:
            yield
        finally:
            numba.config.BOUNDSCHECK = chosen


def require_compiler() -> None:
    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, and swarmsweep's kernels cannot run without Numba. Unset "
            "it. To step through a function of your own, give it compile=False."
        )
