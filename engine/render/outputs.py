"""A folder of generated files, which replaces its own earlier files and no others."""

import contextlib
import json
from collections.abc import Callable, Iterator
from pathlib import Path

from swarmsweep.errors import InputError, RunError
from swarmsweep.store.derived import LIST, listed_files

Place = Callable[[str], Path]


@contextlib.contextmanager
def generating(folder: Path) -> Iterator[Place]:
    """Gives a function from a relative name to the path at which to write that file."""
    try:
        earlier = _earlier_files(folder)
        folder.mkdir(parents=True, exist_ok=True)
        listing = (folder / LIST).open("w", encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"Cannot use {folder}: {error.strerror}. Name another with --out."
        ) from None

    def place(name: str) -> Path:
        path = folder / name
        if path.exists():
            raise InputError(f"{path} is in the way. Move it, or name another folder with --out.")
        path.parent.mkdir(parents=True, exist_ok=True)
        print(json.dumps(name), file=listing, flush=True)
        return path

    try:
        with listing:
            for path in earlier:
                path.unlink(missing_ok=True)
            yield place
    except OSError as error:
        raise RunError(f"Cannot write to {folder}: {error.strerror}.") from None


def _earlier_files(folder: Path) -> list[Path]:
    if not (folder / LIST).exists():
        if folder.exists() and any(folder.iterdir()):
            raise InputError(
                f"{folder} has other files in it. Name a new or empty folder with --out."
            )
        return []
    return listed_files(folder)
