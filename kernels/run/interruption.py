"""End a run from outside, whatever loop a user's code is in.

Built-in code asks whether its run is over at each evaluation. A user's loop may never evaluate, so
compiled loops ask `_must_end` now and then. That is a call into Python, which lets it hear Ctrl-C.
"""

import contextlib
import ctypes
import signal
import threading
import time
from collections.abc import Callable, Iterator
from types import CodeType, FrameType

import llvmlite.binding as llvm

from swarmsweep.kernels.state.run import CANCELLED, Run

# Compiled code leaks its arrays when it is thrown out, so it has this long to leave by itself.
_GRACE_SECONDS = 0.005


class _Current(threading.local):
    run: Run | None = None
    spent_at: float | None = None  # when its budget was first seen to be spent


_current = _Current()


_CALLBACKS: dict[CodeType, object] = {}  # by their code


def callback(function: Callable[..., int]) -> str:
    """Let compiled code call a function of 64-bit integers, by the name that this returns.

    An address would not do, since the code is cached. The function must not call other Python.
    """
    integers = [ctypes.c_int64] * (1 + function.__code__.co_argcount)
    _CALLBACKS[function.__code__] = wrapped = ctypes.CFUNCTYPE(*integers)(function)
    name = f"swarmsweep{function.__name__}"
    llvm.add_symbol(name, ctypes.cast(wrapped, ctypes.c_void_p).value)
    return name


def _must_end() -> int:
    run = _current.run
    if run is None or run.stop:
        return run is not None
    if run.evaluations < run.budget:
        return False
    _current.spent_at = _current.spent_at or time.thread_time()
    if time.thread_time() - _current.spent_at < _GRACE_SECONDS:
        return False
    run.overdraft += 1
    return True


MUST_END = callback(_must_end)


def tell_python_to_end() -> None:
    """If this thread is running an optimiser in Python."""
    if _current.run and _current.run.on_interrupt:
        _current.run.on_interrupt()


@contextlib.contextmanager
def in_progress(run: Run) -> Iterator[None]:
    """Around one block of runs. A problem may itself make runs, so these can nest."""
    outer = _current.run, _current.spent_at
    _current.run, _current.spent_at = run, None
    try:
        yield
    finally:
        _current.run, _current.spent_at = outer


@contextlib.contextmanager
def cancelled_by_ctrl_c(run: Run) -> Iterator[None]:
    """The interrupt comes out of here, even if a user's bare `except` has swallowed it."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return
    heard: list[BaseException] = []

    def cancel(number: int, frame: FrameType | None) -> None:
        try:
            usual(number, frame)
        except BaseException as interrupt:
            run.stop = CANCELLED
            heard.append(interrupt)
            tell_python_to_end()
            if frame is None or frame.f_code not in _CALLBACKS:  # whose caller could not be told
                raise

    signal.signal(signal.SIGINT, cancel)
    try:
        yield
    finally:
        if signal.getsignal(signal.SIGINT) is cancel:
            signal.signal(signal.SIGINT, usual)
        if heard:
            raise heard[0] from None
