"""Run batches on a pool of processes that never outlives its parent."""

import contextlib
import multiprocessing.resource_tracker
import os
import pickle
import signal
import socket
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any

import joblib
import numba
from joblib.externals.loky import BrokenProcessPool
from joblib.externals.loky.backend import resource_tracker

from swarmsweep.errors import RunError
from swarmsweep.kernels.compiling.sources import hash_of_all
from swarmsweep.sweep.batch import FinishedPart
from swarmsweep.sweep.crashes import CrashNote, run_watched
from swarmsweep.sweep.orphans import end_with_descendants, start_last_resort
from swarmsweep.sweep.plan import Plan
from swarmsweep.sweep.surroundings import Surroundings

BUILD = f"{hash_of_all()} {numba.__version__} {sys.version_info[:2]}"
OTHER_BUILD = (
    "has another version of swarmsweep, Numba or Python. It must match this process: install the "
    "same versions everywhere, and restart."
)
_MOST_DEATHS = 3  # in a row, with no batch finished between them


def run_pickled(
    number: int, pickled: bytes, build: str, surroundings: Surroundings, note: CrashNote
) -> tuple[int, FinishedPart]:
    """A worker's task. Unpickling compiles users' code, which must not block a worker's intake."""
    if build != BUILD:
        raise RunError(f"A worker on {socket.gethostname()} {OTHER_BUILD}")
    surroundings.take_on()
    try:
        batch = pickle.loads(pickled)
    except Exception as error:
        raise RunError(
            f"A worker cannot load the study: {type(error).__name__}: {error}. It is on "
            f"{socket.gethostname()}, and needs the same libraries as this process."
        ) from None
    return number, run_watched(batch, report=note.leave)


def task_arguments(
    plan: Plan, number: int, surroundings: Surroundings, note: CrashNote
) -> tuple[int, bytes, str, Surroundings, CrashNote]:
    return number, pickle.dumps(plan.batch(number)), BUILD, surroundings, note


def run_in_pool(plan: Plan, numbers: list[int], jobs: int) -> Iterator[tuple[int, FinishedPart]]:
    waiting, deaths, note = dict.fromkeys(numbers), 0, CrashNote.blank()
    while waiting:
        here, run = Surroundings.here(), joblib.delayed(run_pickled)
        tasks = (run(*task_arguments(plan, number, here, note)) for number in list(waiting))
        try:
            with contextlib.closing(_one_pool(tasks, jobs)) as parts:
                for number, part in parts:
                    del waiting[number]
                    deaths = 0
                    yield number, part
        except BrokenProcessPool:
            cause = note.take() or (
                "Memory may be short, or a problem's code may crash: try fewer jobs. With an "
                "output folder, the same command resumes."
            )
            if (deaths := deaths + 1) == _MOST_DEATHS:
                raise RunError(f"Workers keep dying. {cause}") from None
            warnings.warn("A worker died. Its runs are done again.", stacklevel=1)


def call_in_pool(function: Callable[[bytes], None], arguments: list[bytes], jobs: int) -> None:
    """For work that this process can do itself, if a worker dies."""
    here = Surroundings.here()
    tasks = (joblib.delayed(_call_in)(here, function, argument) for argument in arguments)
    with (
        contextlib.suppress(BrokenProcessPool),
        contextlib.closing(_one_pool(tasks, jobs)) as calls,
    ):
        list(calls)


def _call_in(surroundings: Surroundings, function: Callable[[bytes], None], given: bytes) -> None:
    surroundings.take_on()
    function(given)


def _one_pool(tasks: Iterable[object], jobs: int) -> Generator[Any, None, None]:
    # A worker that has grown, as by compiling, is replaced between tasks, and nothing is lost.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs", module="joblib")
    options = {"initializer": _start_worker, "initargs": (os.getpid(),), "max_nbytes": None}
    pool = joblib.Parallel(jobs, "loky", "generator_unordered", batch_size=1, **options)
    with _deaf_children():
        results = pool(tasks)
    try:
        for result in results:  # noqa: UP028  # `yield from` would close it with a warning
            yield result
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # joblib reports the tasks that it cancels
            results.close()


@contextlib.contextmanager
def _deaf_children() -> Iterator[None]:
    """Ctrl-C reaches the whole process group. Workers leave it to us, even while they start."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    # These unblock SIGINT when they first start, so they go first.
    multiprocessing.resource_tracker.ensure_running()
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(parent: int) -> None:
    def watch() -> None:
        _wait_for_end_of(parent)
        end_with_descendants(os.getpid())

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
    start_last_resort(parent)


def _wait_for_end_of(parent: int) -> None:
    if sys.platform == "win32":  # where a process goes on naming a parent that has ended
        import _winapi

        with contextlib.suppress(OSError):  # it has ended already
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
        return
    while os.getppid() == parent:
        time.sleep(0.1)
