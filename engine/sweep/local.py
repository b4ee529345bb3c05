"""Run batches in this process."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from swarmsweep.kernels.run.launch import Launcher
from swarmsweep.sweep.batch import FinishedPart
from swarmsweep.sweep.crashes import run_watched
from swarmsweep.sweep.plan import Batch
from swarmsweep.sweep.study import Study

Result = TypeVar("Result")


def interruptibly(work: Callable[[], Result], cancel: Callable[[], None] = lambda: None) -> Result:
    """Do `work` in a thread, since the main thread hears no Ctrl-C inside compiled code or LLVM."""
    outcome: dict[str, Any] = {}
    done = threading.Event()

    def attempt() -> None:
        try:
            outcome["result"] = work()
        except BaseException as error:
            outcome["error"] = error
        done.set()

    try:
        threading.Thread(target=attempt, name="swarmsweep").start()
        while not done.wait(0.1):
            pass
    except BaseException:
        cancel()
        raise
    if "error" in outcome:
        raise outcome["error"]
    return outcome["result"]


@contextlib.contextmanager
def calling(study: Study) -> Iterator[None]:
    """What the users' Python functions change meanwhile is their own state, and no edit."""
    parts = [part for m in study.methods for part in (m.algorithm.rule, m.algorithm.optimiser)]
    with contextlib.ExitStack() as stack:
        for problem in study.problems:
            if problem.interpreted:
                stack.enter_context(problem.in_use())
        for part in parts:
            if part.interpreted:
                stack.enter_context(part.in_use())
        yield


def run_here(batch: Batch) -> FinishedPart:
    if any(s.problem.interpreted or s.method.algorithm.interpreted for s in batch.segments):
        return run_watched(batch)  # Python hears Ctrl-C itself, and some libraries want this thread
    launcher = Launcher()
    return interruptibly(lambda: run_watched(batch, launcher), launcher.cancel)
