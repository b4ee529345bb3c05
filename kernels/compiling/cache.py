"""Where compiled code is kept on disk.

There is a folder for each processor and set of versions and settings. In it, a file is named after
all that decides its contents, so it cannot be stale. It starts with a checksum, and is made under
another name and then renamed, so a damaged file is never used and no lock is needed.
"""

import contextlib
import functools
import hashlib
import os
import re
import shutil
import sys
import tempfile
import time
from pathlib import Path

import llvmlite.binding as llvm
import numba
import numpy as np
import platformdirs

from swarmsweep.version import __version__

_CHECKSUM_SIZE = hashlib.sha256().digest_size
_NOT_OF_CODE = ("CACHE", "THREAD", "CUDA", "COLOR", "WARNING", "DUMP")  # among Numba's settings
_FOLDER = re.compile(r"[0-9a-f]{16}(-[0-9a-f]{16})?")  # releases before 0.3 have the longer form
_DAY = 86_400
_KEPT_SECONDS = 14 * _DAY  # since its last use
_MOST_BYTES = 10**9  # in one folder


def hash_of(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode(errors="backslashreplace")).hexdigest()


def _hash_settings() -> str:
    settings = [
        (name, str(value))
        for name, value in sorted(vars(numba.config).items())
        if name.isupper()
        and isinstance(value, int | str | None)
        and not any(word in name for word in _NOT_OF_CODE)
    ]
    processor = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    versions = sys.version_info[:2], numba.__version__, np.__version__, llvm.llvm_version_info
    return hash_of(settings, processor, llvm.get_process_triple(), versions, __version__)[:16]


_SETTINGS_HASH = _hash_settings()


@functools.cache
def cache_folder() -> Path | None:
    """A writable folder for compiled code, or failing that, one that already holds some."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    roots = [Path(chosen, "swarmsweep").absolute()] if chosen else []
    roots.append(platformdirs.user_cache_path("swarmsweep"))
    folders = [root / _SETTINGS_HASH for root in roots]
    for folder in folders:
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            os.utime(folder)
            return folder
    return next(filter(os.path.isdir, folders), None)


def can_write() -> bool:
    return bool((folder := cache_folder()) and os.access(folder, os.W_OK))


def cache_file(*facts: object) -> Path | None:
    """Where what these facts decide is kept, if there is anywhere to write."""
    folder = cache_folder()
    return folder and folder / hash_of(*facts)[:32]


def read_cached(path: Path | None) -> bytes | None:
    if path is None:
        return None
    try:
        whole = path.read_bytes()
    except OSError:
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    checksum, data = whole[:_CHECKSUM_SIZE], whole[_CHECKSUM_SIZE:]
    return data if hashlib.sha256(data).digest() == checksum else None


def write_cached(path: Path | None, data: bytes) -> None:
    """A full disk costs only time."""
    if path is None:
        return
    draft = path.with_name(f".draft-{os.urandom(8).hex()}")
    with contextlib.suppress(OSError):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(data).digest() + data)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    _remove_old_code()


@functools.cache
def _remove_old_code() -> None:
    """Once in each process that adds to the cache. Another process may be doing the same."""
    if not (own := cache_folder()):
        return
    oldest = time.time() - _KEPT_SECONDS
    with contextlib.suppress(OSError):
        for folder in own.parent.iterdir():
            if _FOLDER.fullmatch(folder.name) and folder.stat().st_mtime < oldest:
                shutil.rmtree(folder, ignore_errors=True)
        files = [(entry.stat(), entry.path) for entry in os.scandir(own) if entry.is_file()]
        size = 0
        for facts, path in sorted(files, key=lambda file: -file[0].st_mtime):
            size += facts.st_size
            if facts.st_mtime < oldest or size > _MOST_BYTES:
                os.unlink(path)
