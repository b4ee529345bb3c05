"""Take some algorithms' runs out of a study, so that a kill at any moment loses nothing.

1. Their runs are copied to a study of their own, in `replaced/`, with the folder's reports and
   exports. Those are then removed, so that old numbers are never found beside the new runs.
2. The study without them is built in `.next/`. Its study.json is written last, and from that
   moment readers open `.next/` in place of the folder.
3. The folder is brought into line with `.next/`, which is then removed. If this is cut short, the
   next writer does it again.

Until their new runs are all done, `.replacing` lists their labels. The same command then resumes,
and does not set the new runs aside too.
"""

import itertools
import json
import os
import shutil
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import msgspec

from swarmsweep.errors import InputError
from swarmsweep.store.derived import LIST, derived_files, derived_folders, remove_derived
from swarmsweep.store.folder import FolderStore, sync_folder, write_whole
from swarmsweep.store.layout import ASIDE, KINDS, MANIFEST, NEXT, PARTS, UNFINISHED, check_places
from swarmsweep.store.manifest import Manifest
from swarmsweep.store.subset import seeds_in, subset


def unfinished_labels(folder: Path) -> list[str]:
    check_places(files=[note := folder / UNFINISHED])
    try:
        return msgspec.json.decode(note.read_bytes(), type=list[str])
    except FileNotFoundError:
        return []
    except (msgspec.DecodeError, ValueError):
        raise InputError(
            f"{note} is damaged: it should list the labels that are being replaced. Remove it. No "
            "run is lost, but --replace then starts afresh."
        ) from None


def take_out(folder: FolderStore, labels: Collection[str], manifest: Manifest) -> Path:
    """Leave the folder with `manifest`, and none of these labels' runs. Returns where they went."""
    old = folder.manifest
    theirs = replace(old, algorithms=[a for a in old.algorithms if a.label in labels])
    draft = folder.path / ASIDE / ".draft"
    _copy_study(folder, draft, theirs, {a.label for a in theirs.algorithms})
    derived = list(derived_folders(folder.path))
    for place in derived:
        _copy_derived(place, draft / place.relative_to(folder.path))
    write_whole(draft / MANIFEST, theirs.to_json())
    numbered = (draft.with_name(f"{number:03}") for number in itertools.count(1))
    aside = draft.rename(next(path for path in numbered if not path.exists()))
    sync_folder(aside.parent)
    for place in reversed(derived):
        remove_derived(place)

    staged = folder.path / NEXT
    _copy_study(folder, staged, manifest, {a.label for a in old.algorithms} - set(labels))
    waiting = sorted({*unfinished_labels(folder.path), *labels})
    write_whole(staged / UNFINISHED, json.dumps(waiting).encode())
    write_whole(staged / MANIFEST, manifest.to_json())
    finish_taking_out(folder.path)
    return aside


def _copy_study(source: FolderStore, path: Path, manifest: Manifest, labels: set[str]) -> None:
    """A part that loses runs is named after the first that it keeps, as any part is."""
    shutil.rmtree(path, ignore_errors=True)
    kinds = KINDS if manifest.trace else KINDS[:1]
    for kind in kinds:
        (path / kind).mkdir(parents=True)
    target = FolderStore(path, manifest, [])
    for name in source.part_names():
        held = seeds_in(runs := source.path / "runs" / name)
        kept = {cell: seeds for cell, seeds in held.items() if cell[1] in labels}
        if not kept:
            continue
        first = next(iter(kept))
        new_name = manifest.part_name(first, int(kept[first][0]))
        if len(kept) == len(held) and name == f"{new_name}.parquet":
            for kind in kinds:
                _link(source.path / kind / name, path / kind / name)
        else:
            traces = source.path / "traces" / name if manifest.trace else None
            target.add(subset(new_name, runs, traces, kept))
    for kind in kinds:
        sync_folder(path / kind)


def _copy_derived(source: Path, target: Path) -> None:
    """The list is written over in place, so it cannot be shared as the others are."""
    target.mkdir(parents=True, exist_ok=True)
    write_whole(target / LIST, (source / LIST).read_bytes())
    for name in derived_files(source):
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        _link(source / name, target / name)
        sync_folder((target / name).parent)


def _link(source: Path, target: Path) -> None:
    """Files are never changed in place, so two folders can share one."""
    try:
        os.link(source, target)
    except OSError:
        write_whole(target, source.read_bytes())


def finish_taking_out(folder: Path) -> None:
    staged = folder / NEXT
    if (staged / MANIFEST).exists():
        for kind in (kind for kind in KINDS if (staged / kind).exists()):
            for file in (folder / kind).glob(PARTS):
                file.unlink()
            for file in (staged / kind).glob(PARTS):
                _link(file, folder / kind / file.name)
            sync_folder(folder / kind)
        for name in (UNFINISHED, MANIFEST):
            write_whole(folder / name, (staged / name).read_bytes())
        (staged / MANIFEST).unlink()
        sync_folder(staged)
    shutil.rmtree(staged, ignore_errors=True)
