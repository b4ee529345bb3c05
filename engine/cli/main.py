"""The `swarmsweep` command, and its exit status.

This file imports nothing that can be broken, so that even a broken library does not end with
Python's status 1. That status is kept for a regression.
"""

import contextlib
import io
import os
import signal
import sys
import threading
import traceback
import warnings
from os import _exit  # while a user's function runs, `os._exit` is a stand-in

from swarmsweep.errors import InputError, RunError

BAD_INPUT, RUN_FAILED, CRASHED, INTERRUPTED, OUTPUT_CLOSED = 2, 3, 4, 130, 141
_GRACE_SECONDS = 0.6
_interrupted = threading.Event()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    signal.signal(signal.SIGINT, _on_interrupt)
    status = _status_of_command()
    sys.exit(INTERRUPTED if _interrupted.is_set() else status)


def _status_of_command() -> int:
    try:
        from swarmsweep.cli.app import run_command

        status = run_command(sys.argv[1:])
        sys.stdout.flush()
        return status
    except (InputError, RunError) as error:
        _complain(str(error))
        return BAD_INPUT if isinstance(error, InputError) else RUN_FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes it at exit
        return OUTPUT_CLOSED
    except BaseException as error:
        _complain(_crash_text(error))
        return CRASHED


def _crash_text(error: BaseException) -> str:
    if os.environ.get("SWARMSWEEP_TRACEBACK"):
        return "".join(traceback.format_exception(error))
    place = traceback.extract_tb(error.__traceback__)[-1]
    advice = "Set SWARMSWEEP_TRACEBACK=1 to see the whole traceback."
    if isinstance(error, ImportError | AttributeError):
        advice = f"A library may have a version that is not supported: try `pip check`. {advice}"
    return (
        f"swarmsweep stopped unexpectedly: {type(error).__name__}: {error} "
        f"({place.filename}, line {place.lineno}). {advice}"
    )


def _complain(message: str) -> None:
    with contextlib.suppress(OSError):
        print(f"Error: {message}", file=sys.stderr)


def _on_interrupt(*_: object) -> None:
    """Tidy up if that is quick, but leave soon even if a compilation is under way."""
    if not _interrupted.is_set():
        _interrupted.set()
        deadline = threading.Timer(_GRACE_SECONDS, _exit, [INTERRUPTED])
        deadline.daemon = True
        deadline.start()
        with contextlib.suppress(OSError):
            os.write(2, b"\nInterrupted. A study with an output folder resumes.\n")
        raise KeyboardInterrupt
