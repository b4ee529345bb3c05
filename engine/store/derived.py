"""Files that are made from a study's runs: reports, exports and replays."""

import contextlib
import json
import os
from collections.abc import Iterator
from pathlib import Path

from swarmsweep.store.layout import ASIDE, KINDS, MANIFEST

LIST = ".swarmsweep-files"  # in each folder of them, so that the user's own are told apart


def listed_files(folder: Path) -> list[Path]:
    """A line that cannot be read, or that leads out of the folder, is passed over."""
    paths = []
    for line in (folder / LIST).read_text(encoding="utf-8", errors="replace").splitlines():
        with contextlib.suppress(ValueError, TypeError, RuntimeError):
            if (path := folder / json.loads(line)).resolve().is_relative_to(folder.resolve()):
                paths.append(path)
    return paths


def derived_folders(study: Path) -> Iterator[Path]:
    """At any depth in the study's folder, apart from those of other studies that are in it."""
    for place, folders, files in os.walk(study):
        if Path(place) == study:
            folders[:] = sorted(set(folders) - {ASIDE, *KINDS})
        elif MANIFEST in files:
            folders.clear()
        elif LIST in files:
            yield Path(place)


def derived_files(folder: Path) -> list[Path]:
    """Those that are still there, by their names within the folder."""
    root = folder.resolve()
    names = {
        path.resolve().relative_to(root) for path in listed_files(folder) if os.path.isfile(path)
    }
    return sorted(names - {Path(LIST)})


def remove_derived(folder: Path) -> None:
    """Where the user's own files remain, so does the list, which lets a new report be written."""
    for name in derived_files(folder):
        (folder / name).unlink()
        for parent in name.parents[:-1]:
            with contextlib.suppress(OSError):
                (folder / parent).rmdir()
    if os.listdir(folder) == [LIST]:
        (folder / LIST).unlink()
        folder.rmdir()
    else:
        (folder / LIST).write_bytes(b"")
