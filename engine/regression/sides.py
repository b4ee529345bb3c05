"""The two sides of a paired check: each a study file, with the Python that runs it."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swarmsweep.errors import InputError, RunError, as_path
from swarmsweep.problems.catalogue import is_file_reference
from swarmsweep.store.base import CellKey, Store
from swarmsweep.store.folder import open_folder
from swarmsweep.store.manifest import Manifest
from swarmsweep.sweep.study_file import read_study_file

_BAD_INPUT = 2
_RUNNER = Path(__file__).with_name("runner.py")


@dataclass(frozen=True)
class Side:
    name: str  # "old" or "new"
    file: Path
    python: str
    root: Path  # where it runs
    study: dict[str, Any]  # what the file says

    def run(self, out: Path) -> tuple[Store, list[str]]:
        """The whole study, by this side's own command, and the files that runner.py lists."""
        listed = out.with_suffix(".files")
        flags = ["run", str(self.file), "--out", str(out), "--trace", "0"]
        try:
            done = subprocess.run(
                [self.python, "-P", str(_RUNNER), str(listed), *flags],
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
        return open_folder(out), list(map(json.loads, listed.read_text().splitlines()))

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
