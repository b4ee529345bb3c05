"""Open a folder for one writer: make it, or mend it and extend its study."""

import contextlib
import errno
import sys
import warnings
from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from swarmsweep.errors import InputError, RunError
from swarmsweep.store.base import conform, notes_of, open_file
from swarmsweep.store.derived import derived_folders
from swarmsweep.store.extension import extend, is_unchanged
from swarmsweep.store.folder import FolderStore, cannot_write, open_folder, part_names, write_whole
from swarmsweep.store.layout import ASIDE, DAMAGED, KINDS, MANIFEST, NEXT, UNFINISHED, check_places
from swarmsweep.store.lock import LOCK, MARKER, locked
from swarmsweep.store.manifest import Manifest
from swarmsweep.store.parquet import Encoder, is_whole, runs_schema
from swarmsweep.store.replacement import finish_taking_out, take_out, unfinished_labels
from swarmsweep.store.soundness import excess_of

_NOT_CONTENT = {LOCK, MARKER, f".{MANIFEST}.tmp", ".DS_Store"}  # what a killed start can leave
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def preview(path: Path, asked: Manifest, replaced: Collection[str] = ()) -> FolderStore:
    """The folder as a run would find it, with all its parts. Nothing is written."""
    try:
        names = {entry.name for entry in path.iterdir()} - _NOT_CONTENT
    except FileNotFoundError:
        names = set()
    except OSError as error:
        raise _unusable(path, error) from None
    check_places(files=[path / LOCK, path / MARKER])
    if not names:
        return FolderStore(path, asked, [])
    if MANIFEST not in names:
        raise InputError(
            f"{path} has other files in it, and no {MANIFEST}. Use a new or empty folder."
        )
    check_places(folders=[path / name for name in (*KINDS, NEXT, *[ASIDE] * bool(replaced))])
    stored = open_folder(path)
    manifest = extend(stored.manifest, asked, str(path), due(stored, asked, replaced))
    if excess := excess_of(manifest):
        raise InputError(f"With these runs, {path} would have {excess}. Use a new folder.")
    return FolderStore(stored.path, manifest, stored.names)


def due(stored: FolderStore, asked: Manifest, replaced: Collection[str]) -> list[str]:
    """Those of the labels whose stored runs must go. A stopped replacement just resumes."""
    old, begun = {a.label: a for a in stored.manifest.algorithms}, unfinished_labels(stored.path)
    return [
        new.label
        for new in asked.algorithms
        if new.label in replaced
        and new.label in old
        and not (new.label in begun and is_unchanged(old[new.label], new))
    ]


def keep_whole_parts(folder: FolderStore) -> list[str]:
    """Forget the parts that are damaged, and return their names."""
    kinds = KINDS if folder.manifest.trace else KINDS[:1]
    damaged = [n for n in folder.names if not all(is_whole(folder.path / k / n) for k in kinds)]
    folder.names = sorted(set(folder.names) - set(damaged))
    return damaged


@contextlib.contextmanager
def writing(
    path: Path,
    asked: Manifest,
    check: Callable[[FolderStore], None],
    replaced: Collection[str] = (),
) -> Iterator[FolderStore]:
    """`check` may refuse the folder as it was found, before anything in it changes."""
    preview(path, asked, replaced)  # refuse before the lock file is made
    with contextlib.ExitStack() as held:
        try:
            path.mkdir(parents=True, exist_ok=True)
            held.enter_context(locked(path))
            finish_taking_out(path)
            folder = preview(path, asked, replaced)
            check(folder)
            if replaced and folder.names:
                _replace(folder, asked, replaced)
            write_whole(path / MANIFEST, folder.manifest.to_json())
            _mend(folder)
            _widen(folder)
        except OSError as error:
            raise _unusable(path, error) from None
        yield folder
        waiting = set(unfinished_labels(path))
        if waiting & {algorithm.label for algorithm in asked.algorithms}:
            with contextlib.suppress(OSError):
                (path / UNFINISHED).unlink()


def _replace(folder: FolderStore, asked: Manifest, replaced: Collection[str]) -> None:
    stored = open_folder(folder.path)
    for label in sorted(set(replaced) - {record.label for record in stored.manifest.algorithms}):
        warnings.warn(f"{folder.path} has no runs of {label} to replace.", stacklevel=1)
    if labels := due(stored, asked, replaced):
        _mend(stored)
        derived = [str(place.relative_to(folder.path)) for place in derived_folders(folder.path)]
        aside = take_out(stored, labels, folder.manifest)
        folder.names = part_names(folder.path)
        print(f"The old runs of {', '.join(labels)} are kept in {aside}", file=sys.stderr)
        if derived:
            print(f"So is what was made from them: {', '.join(derived)}", file=sys.stderr)


def _unusable(path: Path, error: OSError) -> InputError | RunError:
    if error.errno in _NO_ROOM:
        return cannot_write(path, error)
    if error.filename and path in Path(error.filename).parents:
        return InputError(
            f"Cannot use {path} for results: {error.filename}: {error.strerror}. Put that right, "
            "or name another folder."
        )
    return InputError(f"Cannot use {path} for results: {error.strerror}. Name another folder.")


def _mend(folder: FolderStore) -> None:
    damaged = keep_whole_parts(folder)
    for name in damaged:
        check_places(folders=[folder.path / DAMAGED])
        folder.discard(name, keep_aside=True)
    for kind in KINDS if folder.manifest.trace else KINDS[:1]:
        (place := folder.path / kind).mkdir(exist_ok=True)
        for leftover in place.glob(".*.tmp"):
            leftover.unlink()
    finished = set(folder.names)
    for orphan in (folder.path / "traces").glob("part-*.parquet"):
        if orphan.name not in finished:
            orphan.unlink()
    if damaged:
        warnings.warn(
            f"Damaged, and moved to {folder.path / DAMAGED}: {', '.join(damaged)}. "
            "Their runs are done again.",
            stacklevel=1,
        )


def _widen(folder: FolderStore) -> None:
    """Give old files the columns of new algorithms: other tools expect one schema in a folder."""
    schema = runs_schema(folder.manifest)
    for name in folder.names:
        with open_file(path := folder.path / "runs" / name) as file:
            if file.schema_arrow.equals(schema):
                continue
            encoder = Encoder(traces=False)
            encoder.add(conform(file.read(), schema))
            notes = notes_of(file)
        write_whole(path, encoder.finish(path.stem, notes))
