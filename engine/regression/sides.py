"""The two sides of a paired check: each a study file, with the Python that runs it."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from swarmsweep.errors import InputError, RunError, as_path
from swarmsweep.problems.catalogue import is_file_reference
from swarmsweep.regression.watchdog import LEAST_PATIENCE, Watchdog
from swarmsweep.store.base import CellKey, Store
from swarmsweep.store.folder import open_folder
from swarmsweep.store.manifest import Manifest
from swarmsweep.sweep.study_file import read_study_file

StrPath = str | os.PathLike[str]
_BAD_INPUT = 2
_RUNNER = Path(__file__).with_name("runner.py")
_WARNING = re.compile(r"^Warning: (.*(?:\n .*)*)", re.MULTILINE)  # further lines are indented


@dataclass(frozen=True)
class Side:
    name: str  # "old" or "new"
    file: Path
    python: str
    root: Path  # where it runs
    study: dict[str, Any]  # what the file says
    patience: float = math.inf  # the seconds for which it may give no sign of life

    def run(self, out: Path) -> tuple[Store, list[str]]:
        """The whole study, by this side's own command, and the files that runner.py lists."""
        listed, pulses = out.with_suffix(".files"), out.with_suffix(".pulses")
        pulses.mkdir()
        flags = ["run", str(self.file), "--out", str(out), "--trace", "0"]
        if self.python != sys.executable and self._files and "jobs" not in self.study:
            flags += ["--jobs", "1"]  # an earlier release would move a simulator to workers
        # A file, since a program that outlives the side would keep a pipe open.
        with out.with_suffix(".log").open("w+", encoding="utf-8", errors="replace") as log:
            process = self._start([str(pulses), str(listed), *flags], log)
            watchdog = Watchdog(process, pulses, self.patience)
            try:
                with watchdog.waiting():
                    status = process.wait()
            finally:
                watchdog.end()
                process.wait()
            log.seek(0)
            printed = log.read()
        if "No module named swarmsweep" in printed:
            raise InputError(f"{self.python} has no swarmsweep. Install one there with its pip.")
        if not status and not listed.exists():
            raise InputError(f"{self.python} did not run swarmsweep. Name a Python program.")
        files = [] if status else list(map(json.loads, listed.read_text().splitlines()))
        if None not in files:
            kind = InputError if status == _BAD_INPUT and not watchdog.case() else RunError
            message = watchdog.hang() or last_words(printed, status)
            raise kind(self.complaint(message, watchdog.case()))
        for warning in _WARNING.findall(printed):
            warnings.warn(f"On the {self.name} side: {warning}", stacklevel=1)
        return open_folder(out), list(filter(None, files))

    def _start(self, arguments: list[str], log: IO[str]) -> subprocess.Popen[bytes]:
        try:
            return subprocess.Popen(
                [self.python, "-P", str(_RUNNER), *arguments],
                cwd=self.root,
                env={**os.environ, "PYTHONIOENCODING": "utf-8"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=log,
            )
        except OSError as error:
            raise InputError(
                f"Cannot start {self.python}: {error.strerror}. Name a Python program."
            ) from None

    @property
    def _files(self) -> list[str]:
        """Its problems that are the user's own."""
        return list(filter(is_file_reference, self.study.get("problems", [])))

    def complaint(self, message: str, case: str = "") -> str:
        where = f" in {case}" if case else ""
        return f"The {self.name} side, {self.file}, failed{where}. {message}"

    def case_arguments(
        self, manifest: Manifest, cell: CellKey, seeds: list[int]
    ) -> dict[str, object]:
        """Those of `sweep` for one cell of its study."""
        problem, label, config = cell
        own = (record.id for record in manifest.problems if record.code)
        place = [record.label for record in manifest.algorithms].index(label)
        entry = self.study["algorithms"][place]
        if isinstance(entry, dict):
            entry = next(value for key, value in entry.items() if key.strip().casefold() == "name")
        shared = ("generations", "evaluations", "rtol", "atol", "protocol")
        return {
            "problems": dict(zip(own, self._files, strict=False)).get(problem, problem),
            "algorithms": entry,
            "params": manifest.algorithms[place].configs[config],
            **{key: self.study[key] for key in shared if key in self.study},
            "seeds": seeds,
            "trace": 0,
            "jobs": 1,
        }


def last_words(printed: str, status: int) -> str:
    """Why a process ended before its work did, from what it printed."""
    _, found, message = f"\n{printed}".rpartition("\nError: ")
    if found:
        return message.strip()
    lines = _WARNING.sub("", printed).strip().splitlines()
    said = f" Its last line was: {lines[-1]}" if lines else ""
    return f"Its process ended early, with status {status}.{said}"


def is_study_file(path: Path) -> bool:
    return path.suffix.casefold() == ".toml" and not path.is_dir()


def read_sides(
    old: Path, new: Path, old_python: StrPath | None, seconds: float = 0
) -> tuple[Side, Side]:
    patience = max(seconds, LEAST_PATIENCE)
    old, new = (Path(os.path.normpath(file)) for file in (old, new))
    old_root, new_root = _roots(old, new)
    return (
        Side("old", old, _python(old_python), old_root, read_study_file(old), patience),
        Side("new", new, sys.executable, new_root, read_study_file(new), patience),
    )


def _roots(old: Path, new: Path) -> tuple[Path, Path]:
    """The two checkouts: what is left of the folders without the ending that they share."""
    old, new = old.parent, new.parent
    if old == new:
        return Path.cwd(), Path.cwd()
    while old.name == new.name != "":
        old, new = old.parent, new.parent
    return old, new


def _python(given: StrPath | None) -> str:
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
