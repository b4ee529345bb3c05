"""The names in a study's folder, and the refusal of one that is not the right kind of thing."""

import os
from collections.abc import Iterable
from pathlib import Path

from swarmsweep.errors import InputError

MANIFEST = "study.json"
KINDS = ("runs", "traces")
PARTS = "[!._]*.parquet"
DAMAGED = "damaged"
NEXT, UNFINISHED, ASIDE = ".next", ".replacing", "replaced"  # see replacement.py


def check_places(files: Iterable[Path] = (), folders: Iterable[Path] = ()) -> None:
    """Each may be missing. This comes before any reading, since a pipe would never end."""
    for kind, paths, is_right, access in (
        ("file", files, os.path.isfile, os.R_OK),
        ("folder", folders, os.path.isdir, os.R_OK | os.X_OK),
    ):
        for path in paths:
            # It is looked for last, since a writer may be removing it.
            if (is_right(path) and os.access(path, access)) or not os.path.lexists(path):
                continue
            if is_right(path):
                raise InputError(f"{path} cannot be read. Give yourself permission to read it.")
            raise InputError(
                f"{path} is not a {kind}, so the study's folder is damaged. Restore it, or move it "
                "out of the way."
            )
