"""One writer at a time for a study's folder."""

import contextlib
import errno
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

import filelock

from swarmsweep.errors import InputError

LOCK, MARKER = ".lock", ".lock-marker"
_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


@dataclass
class _Stages:
    folder: Path | None
    held: contextlib.ExitStack
    has_lock: bool = False


_stages: ContextVar[_Stages | None] = ContextVar("stages", default=None)


@contextlib.contextmanager
def in_stages(folder: Path | None) -> Iterator[None]:
    """Keep the folder's lock from the first stage that takes it, so none is lost between stages.

    It is not taken at once, since a folder that is refused must be left with no lock file.
    """
    outer = _stages.get()
    if outer and outer.folder == folder and not outer.has_lock:
        yield  # the caller has a stage of its own to follow these
        return
    with contextlib.ExitStack() as held:
        held.callback(_stages.reset, _stages.set(_Stages(folder, held)))
        yield


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    with contextlib.ExitStack() as held:
        stages = _stages.get()
        if stages is None or stages.folder != folder:
            held.enter_context(_lock(folder))
        elif not stages.has_lock:
            stages.held.enter_context(_lock(folder))
            stages.has_lock = True
        yield


@contextlib.contextmanager
def _lock(folder: Path) -> Iterator[None]:
    """Where the file system has no locks, a marker file stands in, which outlasts a killed job."""
    lock: filelock.BaseFileLock = filelock.FileLock(folder / LOCK, timeout=0)
    with contextlib.ExitStack() as held:
        try:
            try:
                held.enter_context(lock)
            except (NotImplementedError, OSError) as error:
                if isinstance(error, OSError) and error.errno not in _NO_FLOCK:
                    raise
                lock = filelock.SoftFileLock(folder / MARKER, timeout=0)
                held.enter_context(lock)
        except filelock.Timeout:
            raise InputError(
                f"Another sweep is writing to {folder}. Wait for it, or use another folder. If "
                f"none is, as after a job was killed on another machine, remove {lock.lock_file}."
            ) from None
        yield
