"""What we change in Numba while it compiles for us. Others' use of it is left as it was."""

import contextlib
import gc
import itertools
import secrets
from collections.abc import Iterator
from types import FunctionType

import numba
from numba import types

from swarmsweep.kernels.compiling import helpers, walrus
from swarmsweep.kernels.compiling.keys import is_at_home, key_of, package_of
from swarmsweep.kernels.compiling.linking import Piece
from swarmsweep.kernels.compiling.private import (
    Environment,
    FunctionIdentity,
    Interpreter,
    _dynfunc,
    compiler,
    cpu_target,
    global_compiler_lock,
)
from swarmsweep.kernels.compiling.shortcuts import shortcuts

_usual_compile, _usual_internal = compiler.compile_extra, compiler.compile_internal
_PACKAGES = ("swarmsweep", "numba", "builtins")  # the last has what `eval` makes


@contextlib.contextmanager
def compiler_session() -> Iterator[None]:
    """Numba's lock is held throughout, so no other thread sees the changes."""
    with global_compiler_lock, contextlib.ExitStack() as stack:
        if compiler.compile_extra is not _compile:
            # A function's symbol has a serial number. Cached code of any two processes can meet.
            numbers = itertools.count(secrets.randbits(60))
            changes = [
                (compiler, "compile_extra", _compile),
                (compiler, "compile_internal", _compile_subroutine),
                (FunctionIdentity, "_unique_ids", numbers),
                (Interpreter, "_end_current_block", walrus.end_block),
                *shortcuts(),
            ]
            for owner, name, replacement in changes:
                stack.callback(setattr, owner, name, getattr(owner, name))
                setattr(owner, name, replacement)
            stack.enter_context(_collector_paused())
        yield


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """Compiling makes millions of small objects, and collecting them takes a sixth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # they join the oldest generation, without being looked at
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()


def _compile_subroutine(
    typer: object,
    context: object,
    library: Piece,
    function: FunctionType,
    *rest: object,
    **more: object,
) -> compiler.CompileResult:
    return _usual_internal(typer, context, Piece(library.name), function, *rest, **more)


def _compile(
    typer: object,
    context: object,
    function: FunctionType,
    args: tuple[types.Type, ...],
    return_type: types.Type | None,
    flags: compiler.Flags,
    locals: dict[str, types.Type],
    library: object = None,
    pipeline_class: type = compiler.Compiler,
) -> compiler.CompileResult:
    """A helper is a function that only compiled code can call."""
    is_ours = library is None and context is cpu_target.target_context
    is_ours = is_ours and package_of(function) in _PACKAGES

    def run(library: object) -> compiler.CompileResult:
        given = args, return_type, flags, locals, library, pipeline_class
        return _usual_compile(typer, context, function, *given)

    if not is_ours:
        return run(library)
    if flags.no_compile or not flags.no_cpython_wrapper:
        return run(Piece(function.__qualname__))
    flags.no_compile = flags.no_cfunc_wrapper = True
    facts = args, return_type, flags.get_mangle_string(), sorted(locals.items()), pipeline_class
    key = key_of(function, facts, numba.config.BOUNDSCHECK) if is_at_home(function) else None
    if key and (known := helpers.load(key)):
        return _callable_result(known)
    result = run(Piece(function.__qualname__))
    helper = helpers.Helper(result.signature, result.fndesc, result.library)
    if key:
        helpers.save(key, helper)
    return _callable_result(helper)


def _callable_result(helper: helpers.Helper) -> compiler.CompileResult:
    """Numba knows a compiled function by its entry point, so it is given one that leads nowhere."""
    context, (signature, descriptor, piece) = cpu_target.target_context, helper
    environment = Environment.from_fndesc(descriptor)
    entry = _dynfunc.make_function(helpers, descriptor.qualname, "", 0, environment, (piece,))
    context.insert_user_function(entry, descriptor, [piece])
    return compiler.compile_result(
        typing_context=context.typing_context,
        target_context=context,
        entry_point=entry,
        signature=signature,
        objectmode=False,
        lifted=(),
        fndesc=descriptor,
        library=piece,
        environment=environment,
        reload_init=list(piece._reload_init),
    )
