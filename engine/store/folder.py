"""A study's folder.

    study.json
    runs/part-*.parquet
    traces/part-*.parquet

A file appears whole or not at all. A part's traces are written first, so its runs file marks it as
finished.
"""

import contextlib
import os
from pathlib import Path

import pyarrow as pa

from swarmsweep.errors import InputError, RunError
from swarmsweep.store.base import Source, Store, StoredPart
from swarmsweep.store.layout import DAMAGED, KINDS, MANIFEST, NEXT, PARTS, check_places
from swarmsweep.store.manifest import Manifest, parse_manifest
from swarmsweep.store.parquet import is_whole
from swarmsweep.store.soundness import check_manifest, damaged


def write_whole(path: Path, data: bytes | bytearray) -> None:
    """Readers skip the temporary name: some go by its dot, others by its ending."""
    temporary = path.with_name(f".{path.name}.tmp")
    try:
        with temporary.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
        sync_folder(path.parent)
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def sync_folder(folder: Path) -> None:
    """A rename survives a power cut only once its folder is synced, where that can be done."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


class FolderStore(Store):
    def __init__(self, path: Path, manifest: Manifest, names: list[str]) -> None:
        self.path, self.manifest, self.names = path, manifest, names
        self._checked: set[str] = set()

    def add(self, part: StoredPart) -> None:
        name = f"{part.name}.parquet"
        try:
            if part.traces:
                write_whole(self.path / "traces" / name, part.traces)
            write_whole(self.path / "runs" / name, part.runs)
        except OSError as error:
            raise cannot_write(self.path, error) from None
        self.names.append(name)

    def describe(self, manifest: Manifest) -> None:
        try:
            write_whole(self.path / MANIFEST, manifest.to_json())
        except OSError as error:
            raise cannot_write(self.path, error) from None
        self.manifest = manifest

    def sources(self, kind: str) -> list[Source]:
        if kind == "traces" and not self.manifest.trace:
            return []
        paths = [self.path / kind / name for name in sorted(self.names)]
        if kind not in self._checked:
            if spoilt := [str(file) for file in paths if not is_whole(file)]:
                raise InputError(
                    f"Damaged, missing or not of this study: {', '.join(spoilt)}. Run the sweep "
                    "again with this folder, and only those runs are redone."
                )
            self._checked.add(kind)
        return paths

    def runs(self) -> pa.Table:
        try:
            return super().runs()
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError) as error:
            reason = f"its parameters are not of the types that the runs have ({error})"
            raise damaged(self.path / MANIFEST, reason) from None

    def part_names(self) -> list[str]:
        return sorted(self.names)

    def discard(self, name: str, keep_aside: bool) -> None:
        """Its runs file goes first, since that marks it as finished."""
        for kind in KINDS:
            path = self.path / kind / name
            if keep_aside and path.exists():
                (aside := self.path / DAMAGED).mkdir(exist_ok=True)
                path.replace(aside / f"{kind}-{name}.bad")
            path.unlink(missing_ok=True)
        self.names = [other for other in self.names if other != name]


def part_names(path: Path) -> list[str]:
    return sorted(file.name for file in (path / "runs").glob(PARTS))


def open_folder(path: Path) -> FolderStore:
    try:
        if (path / NEXT / MANIFEST).exists():
            path /= NEXT
        check_places([path / MANIFEST], [path / kind for kind in KINDS])
        check_places(part for kind in KINDS for part in (path / kind).glob(PARTS))
        # Parts are listed first, so that the manifest knows them all even while a sweep extends it.
        names = part_names(path)
        data = (path / MANIFEST).read_bytes()
    except OSError as error:
        raise InputError(
            f"{path} is not a study's folder: {MANIFEST}: {error.strerror}. "
            "Name the folder that a sweep wrote to."
        ) from None
    manifest = parse_manifest(data, str(path / MANIFEST))
    check_manifest(manifest, path / MANIFEST)
    return FolderStore(path, manifest, names)


def cannot_write(path: Path, error: OSError) -> RunError:
    return RunError(
        f"Cannot write to {path}: {error.strerror}. Finished runs are safe. Make room, and the "
        "same command resumes."
    )
