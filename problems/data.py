"""Organisers' data files, which some problems need. They carry no licence, so we hold no copy."""

import functools
import hashlib
import io
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from swarmsweep.errors import InputError
from swarmsweep.problems.definition import ArrayFormula, Definition


@dataclass(frozen=True)
class Data:
    """The files of one suite, and the zip archive that they come from."""

    suite: str
    hashes: Mapping[str, str]  # the SHA-256 of each file, by its name
    needs: Mapping[str, tuple[str, ...]]  # for each problem that has any, its files
    address: str
    archive_hash: str
    most_bytes: int  # several times the largest file
    missing: str  # what to tell a user who lacks them, with a place for {where}
    in_package: str = ""  # a folder of another Python package that has copies of them

    @property
    def archive(self) -> str:
        return self.address.rpartition("/")[2]

    @property
    def folder(self) -> Path:
        usual = platformdirs.user_cache_path("swarmsweep") / "data"
        return Path(os.environ.get("SWARMSWEEP_DATA") or usual, self.suite)

    def is_genuine(self, name: str, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.hashes[name]

    def read(self, name: str) -> bytes:
        path = self.folder / name
        try:
            content = path.read_bytes()
        except OSError:
            raise InputError(self.missing.format(where=f"they are not in {self.folder}")) from None
        if not self.is_genuine(name, content):
            raise InputError(self.missing.format(where=f"{path} is damaged"))
        return content

    def has(self, *names: str) -> bool:
        try:
            return all(map(self.read, names))
        except InputError:
            return False

    def point_of(self, id: str, find: Callable[..., Sequence[float]], size: int) -> Sequence[float]:
        """A point that `find` works out from the problem's tables, when it is first looked at."""
        return _LatePoint(lambda: find(*tables_in(map(self.read, self.needs[id]))), size)


class _LatePoint(Sequence[float]):
    def __init__(self, find: Callable[[], Sequence[float]], size: int) -> None:
        self._find, self._size = functools.cache(find), size

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, index: Any) -> Any:
        return self._find()[index]


def tables_in(contents: Iterable[bytes]) -> list[np.ndarray]:
    return [np.loadtxt(io.BytesIO(content)) for content in contents]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DataDefinition(Definition):
    """Its `formula` takes the files' tables, and returns the formula itself."""

    data: Data

    @functools.cached_property
    def contents(self) -> tuple[bytes, ...]:
        return tuple(map(self.data.read, self.data.needs[self.id]))

    def frozen(self) -> Definition:
        assert self.contents
        return super().frozen()

    def function(self) -> ArrayFormula:
        return self.formula(*tables_in(self.contents))
