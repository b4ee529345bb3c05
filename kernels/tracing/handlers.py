"""Tell Python's errors from the tracer's, so that the function can catch only the first kind.

A symbol is not quite a number, so a step can raise here that would not raise in Python. If the
function's own `except` took that for an answer, the trace would be of another formula. So an error
ends the trace unless it is known to be Python's. The interpreter's hook for debuggers shows each
error before any handler does, whatever the handler's form, and it needs no source.
"""

import dis
import itertools
import re
import sys
import traceback
import types
from collections.abc import Callable
from typing import Any

from swarmsweep.kernels.tracing.foreign import WRITING_METHODS, refuse_writing
from swarmsweep.kernels.tracing.references import instructions_in
from swarmsweep.kernels.tracing.state import HANDLERS, MARK, Untraceable, current, place_among

Function = Callable[..., object]  # whose call the tracer hands on, whatever it is


_OF_VALUES = (ArithmeticError, LookupError, ValueError, NameError, ImportError)
_PLAIN_TYPES = re.compile(r"NoneType|bool|int|float|complex|str|list|tuple|dict|set|numpy\.\w+")
_OF_ANY_NUMBER = re.compile(
    r"'Symbol' has no len|'Symbol' object is not iterable|non-iterable Symbol"
    r"|'NoneType' and 'Symbol'|'Symbol' and 'NoneType'"
)
_PASSING_ON = (  # the modules that hand the function's own steps on to Python
    *("arrays", "branches", "foreign", "handlers", "numeric", "sandbox"),
    *("forms", "indexing", "mathematics", "python", "wrappers"),
)


def plainly(function: Callable[..., Any], /, *arguments: object, **options: object) -> Any:
    """Make the very call that Python would make, so that its errors count as the function's own."""
    return function(*arguments, **options)


def is_raised_on_purpose(error: BaseException) -> bool:
    """By a `raise` or an `assert`, not by an operation."""
    last = error.__traceback__
    while last and last.tb_next:
        last = last.tb_next
    return bool(last and dis.opname[last.tb_frame.f_code.co_code[last.tb_lasti]] == "RAISE_VARARGS")


def _is_ours(module: object) -> bool:
    return str(module).startswith(f"{__package__}.")


def _computes(frame: types.FrameType) -> bool:
    """Whether it works out a result in its own way, with steps that the function did not write."""
    return frame.f_globals["__name__"].rpartition(".")[2] not in _PASSING_ON


def is_pythons(error: BaseException) -> bool:
    """Whether Python would raise it too, at the points that take the present way."""
    trace = current()
    if isinstance(error, StopIteration | GeneratorExit) or id(error) in trace.genuine:
        return True
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)][::-1]
    if MARK in frames[0].f_builtins and is_raised_on_purpose(error):
        return True
    if trace.made_text or "read-only" in str(error):
        return False
    if isinstance(error, TypeError):  # which names the types that are at fault
        named = re.findall(r"'([\w.]+)'", str(error))
        if str(error).partition("() ")[0] in trace.functions:  # it was given the wrong arguments
            return True
        are_plain = bool(named) and all(map(_PLAIN_TYPES.fullmatch, named))
        return are_plain or bool(_OF_ANY_NUMBER.search(str(error)))
    below = itertools.takewhile(lambda frame: MARK not in frame.f_builtins, frames)
    ours = [frame for frame in below if _is_ours(frame.f_globals.get("__name__"))]
    if ours and (ours[0].f_code is not plainly.__code__ or any(map(_computes, ours))):
        return False
    if isinstance(error, AttributeError):
        return error.name is not None and not _is_ours(type(error.obj).__module__)
    return isinstance(error, _OF_VALUES)


def in_users_words(error: Exception) -> str:
    """Its message, without the names of the tracer's own classes and functions."""
    text = re.sub(r"^[\w.<>]+\(\) ", "", str(error)).rstrip(".")
    text = re.sub(r"'?\b(Array|Selection)\b'?( object)?", "an array that depends on x", text)
    return re.sub(r"'?\bSymbol\b'?( object)?", "a number that depends on x", text)


def insist_that_python_raises(error: BaseException) -> None:
    """Otherwise the trace ends, or begins again if a variable that it dropped is missed."""
    trace = current()
    for name, parts in trace.dropped.items():
        if isinstance(error, NameError) and f"'{name}'" in str(error):
            trace.restart_without(*parts)
    if is_pythons(error):
        trace.genuine[id(error)] = error
        return
    if not isinstance(error, Exception) or isinstance(error, RecursionError | MemoryError):
        trace.stop(error)
    frames = list(traceback.walk_tb(error.__traceback__))[::-1]
    lines = [(frame.f_code.co_filename, n) for frame, n in frames if MARK in frame.f_builtins]
    reason = f"this step cannot run in lanes ({type(error).__name__}: {in_users_words(error)})"
    advice = "Write it with arithmetic, and NumPy's or math's functions"
    trace.stop(trace.made_text or Untraceable(reason, advice, place_among(lines)))


def has_handlers(code: types.CodeType) -> bool:
    inner = (constant for constant in code.co_consts if isinstance(constant, types.CodeType))
    return dis.opmap["PUSH_EXC_INFO"] in code.co_code[::2] or any(map(has_handlers, inner))


def keep_watch_on(code: types.CodeType) -> None:
    """Note what this function calls for. A handler that is found late begins the trace again."""
    trace, instructions = current(), list(instructions_in(code))
    operands = [instruction.argval for instruction in instructions]
    codes = [code, *(operand for operand in operands if isinstance(operand, types.CodeType))]
    trace.functions |= {each.co_qualname for each in codes}
    trace.has_exits |= any(each.co_name == "__exit__" for each in codes)
    if HANDLERS not in trace.unmerged and has_handlers(code):
        if trace.ways:
            trace.restart_without(HANDLERS)
        trace.unmerged.add(HANDLERS)
    if any(isinstance(operand, str) and operand in WRITING_METHODS for operand in operands):
        sys.setprofile(refuse_writing)


def watch_handlers() -> None:
    """From now to the end of the trace, if there are any."""
    if HANDLERS in current().unmerged:
        current().hook = _on_call
        sys.settrace(_on_call)


def _on_call(frame: types.FrameType, event: str, argument: object) -> Any:
    if MARK not in frame.f_builtins or not frame.f_code.co_exceptiontable:
        return None
    frame.f_trace_lines = False
    lines_since_halt: set[int] = set()

    def on_event(frame: types.FrameType, event: str, argument: Any) -> object:
        trace = current()
        if event == "exception":
            _, error, trail = argument
            try:
                insist_that_python_raises(error.with_traceback(trail))
            except BaseException as halt:  # raising it here would remove the hook
                trace.halt = trace.halt or halt
                frame.f_trace_lines = True
        elif event == "line":  # a loop that tries until it succeeds would never end
            if frame.f_lineno in lines_since_halt:
                trace.check()
            lines_since_halt.add(frame.f_lineno)
        return on_event

    return on_event
