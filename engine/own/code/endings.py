"""Last words, when a user's code ends the process: by C's `exit`, an abort or a segfault.

Fortran's STOP is `exit(0)`, which would pass for success. Such code has to run in this process,
where its state is. So while it runs, handlers stand ready to say where the process was, and to end
it with the status of a failed run. They read that from the stack, so an evaluation pays nothing.

The handlers need the GNU C library. `os._exit` can be turned into an exception everywhere.
"""

import atexit
import contextlib
import ctypes
import functools
import os
import platform
import signal
import sys
import threading
import types
from collections.abc import Callable, Iterator, Sequence
from os import _exit
from typing import NamedTuple, NoReturn, TypeVar

from swarmsweep.kernels.compiling.machine_code import MachineCode
from swarmsweep.kernels.tracing.references import is_users_file

_RUN_FAILED = 3
_EXIT = 0  # the cause that is no signal
_SIGNALS = ("SIGSEGV", "SIGBUS", "SIGABRT", "SIGFPE", "SIGILL")
_SA_ONSTACK, _STACK_BYTES = 0x08000000, 2**20
_HAS_HANDLERS = platform.libc_ver()[0] == "glibc" and platform.machine() in ("x86_64", "aarch64")

# `speak` is Python, and may wait for ever: for the GIL, if a thread of a library has crashed, or
# for a damaged heap. So an alarm tries it again in the main thread, and a second alarm gives up.
_HANDLER = f"""
@speak = global ptr null
@cause = global i32 0
declare ptr @signal(i32, ptr)
declare i32 @alarm(i32)
declare void @_exit(i32)

define void @at_exit(ptr %armed) {{
  %is_armed = load i1, ptr %armed
  br i1 %is_armed, label %end, label %pass
end:
  call void @on_end(i32 {_EXIT})
  br label %pass
pass:
  ret void
}}
define void @on_end(i32 %cause) {{
  store i32 %cause, ptr @cause
  call void @attempt(ptr @again)
  ret void
}}
define void @again(i32 %alarm) {{
  call void @attempt(ptr @give_up)
  ret void
}}
define void @give_up(i32 %alarm) {{
  call void @_exit(i32 {_RUN_FAILED})
  ret void
}}
define void @attempt(ptr %next) {{
  call ptr @signal(i32 14, ptr %next)
  call i32 @alarm(i32 5)
  %speak = load ptr, ptr @speak
  %cause = load i32, ptr @cause
  call void %speak(i32 %cause)
  call i32 @alarm(i32 0)
  ret void
}}
"""

Stack = list[types.FrameType]  # the innermost frame first
Value = TypeVar("Value")


def held_in(stack: Stack, kind: type[Value], name: str | None = None) -> Value | None:
    """The innermost variable of that type, and of that name if one is given, in our own code."""
    for frame in stack:
        if frame.f_globals.get("__name__", "").startswith("swarmsweep."):
            for variable, value in frame.f_locals.items():
                if isinstance(value, kind) and name in (None, variable):
                    return value
    return None


def complain(message: str) -> None:
    os.write(2, f"Error: {message}\n".encode(errors="backslashreplace"))


class _Watch(NamedTuple):
    thread: int
    describe: Callable[[Stack], str | None]
    report: Callable[[str], None]


class _Action(ctypes.Structure):
    _fields_ = (
        ("handler", ctypes.c_void_p),
        ("mask", ctypes.c_uint64 * 16),
        ("flags", ctypes.c_int),
        ("restorer", ctypes.c_void_p),
    )


_watches: list[_Watch] = []
_lock, _speaking = threading.Lock(), threading.Lock()
_installed = contextlib.ExitStack()
_replaced: dict[int, _Action] = {}


@contextlib.contextmanager
def watching(
    describe: Callable[[Stack], str | None],
    functions: Sequence[types.FunctionType] = (),
    report: Callable[[str], None] = complain,
) -> Iterator[None]:
    """`describe` says what has failed, from a thread's stack; None if that is not its business.

    With `functions`, which are the user's, `os._exit` raises, under whatever name they have it.
    """
    watch = _Watch(threading.get_ident(), describe, report)
    with contextlib.ExitStack() as undo:
        with _lock:
            undo.callback(_stop, watch)
            _watches.append(watch)
            if len(_watches) == 1 and _HAS_HANDLERS:
                _install()
            spaces = {id(function.__globals__): function.__globals__ for function in functions}
            for space in [vars(os), *spaces.values()] if functions else ():
                _replace_exit(space)
        if _HAS_HANDLERS:
            undo.enter_context(_spare_stack())
        yield


def _stop(watch: _Watch) -> None:
    with _lock:
        _watches.remove(watch)
        if not _watches:
            _installed.close()


def _replace_exit(space: dict[str, object]) -> None:
    for name in [name for name, value in list(space.items()) if value is _exit]:
        space[name] = _refuse_exit
        _installed.callback(space.__setitem__, name, _exit)


def _refuse_exit(status: int) -> NoReturn:
    """A process that the function has forked must still be able to end."""
    if any(watch.thread == threading.get_ident() for watch in _watches):
        raise SystemExit(f"it called os._exit({status}), which would end the whole process")
    _last_words(f"os._exit({status})")
    _exit(status)


def _install() -> None:
    libc, (at_exit, ours, *_) = _libc(), _handlers()
    # Only finalising its owner takes a function off C's list, and that calls it. So it is disarmed
    # first, by a flag whose address stands for the owner too.
    armed = ctypes.c_bool(True)
    libc["__cxa_atexit"](ctypes.c_void_p(at_exit), ctypes.byref(armed), ctypes.byref(armed))
    _installed.callback(libc["__cxa_finalize"], ctypes.byref(armed))
    _installed.callback(setattr, armed, "value", False)
    for number in (getattr(signal, name) for name in _SIGNALS):
        if _is_fatal(before := _action_of(number)):
            _replaced[number] = before
            _installed.callback(_restore, number, ours)
            libc.sigaction(number, ctypes.byref(_Action(ours, flags=_SA_ONSTACK)), None)


def _action_of(number: int) -> _Action:
    _libc().sigaction(number, None, ctypes.byref(action := _Action()))
    return action


def _is_fatal(action: _Action) -> bool:
    """The default is, and Python's faulthandler. Java and Julia use these signals, and go on."""
    python = ctypes.cast(ctypes.pythonapi.Py_IsInitialized, ctypes.c_void_p).value or 0
    return not action.handler or _library_of(action.handler) == _library_of(python)


@functools.cache
def _library_of(address: int) -> int:
    """Where the shared library that holds an address begins."""
    found = (ctypes.c_void_p * 4)()  # a Dl_info
    _libc().dladdr(ctypes.c_void_p(address), found)
    return int(found[1] or 0)


def _restore(number: int, ours: int) -> None:
    if _action_of(number).handler == ours:  # a library that has been loaded since may have its own
        _libc().sigaction(number, ctypes.byref(_replaced[number]), None)


@contextlib.contextmanager
def _spare_stack() -> Iterator[None]:
    """For the handler, after the thread's own has overflowed, as Fortran's large arrays make it."""
    stack = ctypes.c_size_t * 3  # its start, flags and size
    memory, before = ctypes.create_string_buffer(_STACK_BYTES), stack()
    _libc().sigaltstack(stack(ctypes.addressof(memory), 0, _STACK_BYTES), before)
    try:
        yield
    finally:
        _libc().sigaltstack(before, None)


@functools.cache
def _libc() -> ctypes.CDLL:
    return ctypes.CDLL(None)


@functools.cache
def _handlers() -> tuple[int, int, MachineCode, object]:
    """The addresses of those for `exit` and for signals, and then what must be kept alive."""
    code, speak = MachineCode(_HANDLER), ctypes.CFUNCTYPE(None, ctypes.c_int)(_on_end)
    code.set_pointer("speak", ctypes.cast(speak, ctypes.c_void_p).value or 0)
    return code.address("at_exit"), code.address("on_end"), code, speak


def _on_end(cause: int) -> None:
    _last_words(signal.Signals(cause).name if cause else "C's exit or Fortran's STOP")
    if cause:
        _libc().sigaction(cause, ctypes.byref(_replaced[cause]), None)
        _libc()["raise"](cause)


def _last_words(cause: str) -> None:
    """It returns only if no user's code was running. The thread that ended is asked first."""
    innermost, this = sys._current_frames(), threading.get_ident()  # noqa: SLF001  (it is documented)
    newest_first = _watches[::-1]
    for watch in sorted(newest_first, key=lambda watch: watch.thread != this):
        threads = dict.fromkeys((this, watch.thread))
        stack = [frame for thread in threads for frame in _stack_from(innermost.get(thread))]
        if failure := watch.describe(stack):
            own = (frame for frame in stack if is_users_file(frame.f_code.co_filename))
            place = next((f" ({f.f_code.co_filename}, line {f.f_lineno})" for f in own), "")
            try:
                _speaking.acquire(timeout=2)  # if another thread has it, that ends the process
                watch.report(
                    f"{failure}: it ended the process, by {cause}{place}. Run such code as a "
                    "program of its own, and return NaN where it fails: see Simulators in "
                    "docs/own-problems.md. An output folder keeps the runs that were finished."
                )
                sys.stdout.flush()
                if _HAS_HANDLERS:
                    _libc().fflush(None)
            finally:
                _exit(_RUN_FAILED)


def _stack_from(frame: types.FrameType | None) -> Iterator[types.FrameType]:
    while frame:
        yield frame
        frame = frame.f_back


def _forget() -> None:
    global _lock
    _lock = threading.Lock()
    _watches.clear()


atexit.register(_installed.close)  # Python may end while a daemon thread is still in a run
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)
