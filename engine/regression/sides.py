"""The two sides of a paired check: each a study file, with the Python that runs it."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swarmsweep.errors import InputError, RunError, as_path
from swarmsweep.problems.catalogue import is_file_reference
from swarmsweep.render.text_table import listing
from swarmsweep.store.base import CellKey, Store
from swarmsweep.store.folder import open_folder
from swarmsweep.store.manifest import Manifest
from swarmsweep.sweep.study_file import read_study_file

_BAD_INPUT = 2


@dataclass(frozen=True)
class Side:
    name: str  # "old" or "new"
    file: Path
    python: str
    root: Path  # where it runs
    study: dict[str, Any]  # what the file says

    def run(self, out: Path) -> Store:
        """The whole study, by this side's own command."""
        flags = ["run", str(self.file), "--out", str(out), "--trace", "0"]
        try:
            done = subprocess.run(
                [self.python, "-m", "swarmsweep", *flags],
                cwd=self.root,
                env={**os.environ, "PYTHONIOENCODING": "utf-8"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
            )
        except OSError as error:
            raise InputError(
                f"Cannot start {self.python}: {error.strerror}. Name a Python program."
            ) from None
        if "No module named swarmsweep" in done.stderr:
            raise InputError(f"{self.python} has no swarmsweep. Install one there with its pip.")
        if done.returncode:
            kind = InputError if done.returncode == _BAD_INPUT else RunError
            raise kind(self.complaint(done.stderr, done.returncode))
        if not out.is_dir():
            raise InputError(f"{self.python} did not run swarmsweep. Name a Python program.")
        return open_folder(out)

    def complaint(self, printed: str, status: int | None = None) -> str:
        """From what its process printed as it ended."""
        _, found, message = f"\n{printed}".rpartition("\nError: ")
        if not found:
            message = printed.strip().rpartition("\n")[2] or f"It ended with status {status}."
        return f"The {self.name} side, {self.file}, failed. {message.strip()}"

    def case_arguments(self, manifest: Manifest, cell: CellKey, seeds: list[int]) -> dict[str, Any]:
        """Those of `sweep` for one cell of its study."""
        problem, label, config = cell
        files = filter(is_file_reference, self.study.get("problems", []))
        own = (record.id for record in manifest.problems if record.code)
        place = [record.label for record in manifest.algorithms].index(label)
        entry = self.study["algorithms"][place]
        if isinstance(entry, dict):
            entry = next(value for key, value in entry.items() if key.strip().casefold() == "name")
        shared = ("generations", "evaluations", "rtol", "atol", "protocol")
        return {
            "problems": dict(zip(own, files, strict=False)).get(problem, problem),
            "algorithms": entry,
            "params": manifest.algorithms[place].configs[config],
            **{key: self.study[key] for key in shared if key in self.study},
            "seeds": seeds,
            "trace": 0,
            "jobs": 1,
        }


def is_study_file(path: Path) -> bool:
    return path.suffix.casefold() == ".toml" and not path.is_dir()


def read_sides(old: Path, new: Path, old_python: Any) -> tuple[Side, Side]:
    old, new = (Path(os.path.normpath(file)) for file in (old, new))
    old_root, new_root = _roots(old, new)
    return (
        Side("old", old, _python(old_python), old_root, read_study_file(old)),
        Side("new", new, sys.executable, new_root, read_study_file(new)),
    )


def _roots(old: Path, new: Path) -> tuple[Path, Path]:
    """The two checkouts: what is left of the folders without the ending that they share."""
    old, new = old.parent, new.parent
    if old == new:
        return Path.cwd(), Path.cwd()
    while old.name == new.name != "":
        old, new = old.parent, new.parent
    return old, new


def _python(given: Any) -> str:
    """A link is not followed, since that would lead out of its virtual environment."""
    if given is None:
        return sys.executable
    path = as_path(given)
    candidates = (path, path / "bin/python", path / "Scripts/python.exe", given)
    found = next(filter(None, map(shutil.which, candidates)), None)
    if found is None:
        raise InputError(
            f"{path} is not a program. For the old Python, name the one that has the old "
            "swarmsweep installed, such as old-venv/bin/python."
        )
    return os.path.abspath(found)


def shared_code_notes(sides: tuple[Side, Side], files: Mapping[str, list[str]]) -> list[str]:
    """Where one side ran the other's code, so that a change in it cannot show.

    `files` has those that each side loaded, with that of its swarmsweep first.
    """
    if not files:
        return []
    old, new = sides
    notes = []
    if old.python != new.python and files["old"][0] == files["new"][0]:
        notes.append(
            f"Both Pythons use the swarmsweep in {Path(files['old'][0]).parent}. To compare two "
            "versions of it, install the old one in the old Python, and unset PYTHONPATH."
        )
    if old.root != new.root:
        roots = (old.root.resolve(), new.root.resolve())
        shared = sorted({*files["old"][1:]} & {*files["new"][1:]})
        if own := [file for file in shared if any(map(Path(file).resolve().is_relative_to, roots))]:
            notes.append(
                f"Both sides ran {listing(own, 3)}, so a change there cannot show. If it is "
                "installed, install the old code in another Python, and name it with --old-python."
            )
    return notes
