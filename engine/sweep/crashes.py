"""Say which run was under way, and at which point, when a user's code ends the process."""

import contextlib
import os
import socket
import tempfile
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.problem.bridge import INEQUALITIES
from swarmsweep.kernels.run.launch import Launcher
from swarmsweep.kernels.state.run import Run
from swarmsweep.own.code.digest import Digest
from swarmsweep.own.code.endings import Stack, complain, held_in, watching
from swarmsweep.own.frozen import FrozenDefinition
from swarmsweep.own.parts import UsersPart
from swarmsweep.sweep.batch import FinishedPart, run_batch
from swarmsweep.sweep.plan import Batch, Segment


def run_watched(
    batch: Batch, launcher: Launcher | None = None, report: Callable[[str], None] = complain
) -> FinishedPart:
    """`run_batch`. If a user's code ends the process, `report` is given the last words."""
    problems = {s.problem for s in batch.segments if isinstance(s.problem, FrozenDefinition)}
    algorithms = (segment.method.algorithm for segment in batch.segments)
    parts = {p for a in algorithms for p in (a.rule, a.optimiser) if isinstance(p, UsersPart)}
    if not (problems or parts):
        return run_batch(batch, launcher)
    functions = [function for p in problems if p.interpreted for function in p.functions]
    for part in parts:
        if part.interpreted:
            functions += part.functions or Digest(part.function, {}).functions
    with watching(_describe, functions, report):
        return run_batch(batch, launcher)


def _describe(stack: Stack) -> str | None:
    segment, run = held_in(stack, Segment), held_in(stack, Run)
    if segment is None:
        return None
    problem, label = segment.problem.id, segment.method.label
    if run is None:
        x = held_in(stack, np.ndarray, "x")
        if x is None:
            return None
        return f"Problem {problem} failed outside any run, at x = {x.tolist()}"
    seed = run.seeds[run.first + (run.lane if run.lane < run.lanes else 0)]
    if run.arrays["values"][INEQUALITIES] >= 0:  # it is negative while a point is evaluated
        return f"Algorithm {label} failed on {problem} with seed {seed}"
    point = run.arrays["point"][: run.dims].tolist()
    return f"Problem {problem} failed under {label} with seed {seed}, at x = {point}"


class CrashNote(NamedTuple):
    """A file in which a dying worker leaves its last words. It is made only then."""

    host: str
    reader: int  # the process that waits for the worker
    path: Path

    @classmethod
    def blank(cls) -> "CrashNote":
        name = f"swarmsweep-crash-{uuid.uuid4().hex}"
        return cls(socket.gethostname(), os.getpid(), Path(tempfile.gettempdir(), name))

    def leave(self, message: str) -> None:
        """Where no reader would find the file, the message goes to the worker's log."""
        if self.host == socket.gethostname() and self.reader != os.getpid():
            with contextlib.suppress(OSError):
                self.path.write_text(message, encoding="utf-8", errors="backslashreplace")
                return
        complain(message)

    def take(self) -> str:
        message = ""
        with contextlib.suppress(OSError):
            message = self.path.read_text(encoding="utf-8", errors="replace")
            self.path.unlink()
        return message
