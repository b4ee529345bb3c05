"""End a Python optimiser that goes on after its run is over.

It may be in a loop that evaluates nothing, or have a bare `except` that swallows `Stop`. So from
then on its lines are traced, as a debugger would. It has a while to tidy up, and then must go.
"""

import sys
import time
from types import FrameType
from typing import Any

from swarmsweep.kernels.solo.interface import Stop
from swarmsweep.kernels.tracing.references import is_users_module

_SECONDS = 2.0
_MOST_REFUSALS = 1000  # of evaluations, after which it is not tidying up


def is_users_frame(frame: FrameType) -> bool:
    return is_users_module(frame.f_globals.get("__name__"))


def is_importing(frame: FrameType | None, entry: FrameType | None) -> bool:
    """Whether an import has begun since `entry`. An exception would leave a package half made."""
    while frame and frame is not entry:
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            return True
        frame = frame.f_back
    return False


class _ThrownOut(Stop):
    def __init__(self, overtime: "Overtime") -> None:
        self._overtime = overtime

    def __del__(self) -> None:
        """Python stops tracing when a trace raises. If this is swallowed, it must start again."""
        self._overtime.watch()


class Overtime:
    def __init__(self, entry: FrameType) -> None:
        """`entry` is the frame that calls the optimiser."""
        self._entry: FrameType | None = entry
        self._deadline, self._refusals = 0.0, 0
        self._is_tracing = self.has_thrown = False
        self._last_steps: dict[FrameType, int] = {}

    def watch(self) -> None:
        """A debugger, or a measure of coverage, is left in its place."""
        if self._entry is None or sys.gettrace() is not None:
            return
        frames, frame = [], sys._getframe(1).f_back
        while frame and frame is not self._entry:
            frames.append(frame)
            frame = frame.f_back
        if frame:
            self._deadline, self._is_tracing = self._deadline or time.monotonic() + _SECONDS, True
            for frame in frames:
                is_ours = frame.f_globals.get("__name__", "").startswith("swarmsweep.")
                frame.f_trace = None if is_ours else self._on_line
            sys.settrace(self._on_call)

    def refuse(self) -> None:
        """It has asked for an evaluation that it cannot have."""
        self._refusals += 1
        if self._refusals > _MOST_REFUSALS:
            self._deadline = time.monotonic()
        self.watch()

    def end(self) -> None:
        self._entry = None
        self._last_steps.clear()
        if self._is_tracing:
            sys.settrace(None)

    def _on_call(self, frame: FrameType, event: str, argument: object) -> Any:
        return self._on_line if is_users_frame(frame) else None

    def _on_line(self, frame: FrameType, event: str, argument: object) -> Any:
        if event == "return":
            self._last_steps.pop(frame, None)
        elif event == "line":
            has_looped = frame.f_lasti <= self._last_steps.get(frame, -1)
            self._last_steps[frame] = frame.f_lasti
            is_due = self.has_thrown or (has_looped and time.monotonic() > self._deadline)
            if is_due and is_importing(frame, self._entry):
                self._deadline = time.monotonic() + _SECONDS
            elif is_due:
                self.has_thrown = True
                raise _ThrownOut(self)
        return self._on_line
