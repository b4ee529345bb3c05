"""What a folder says of a study before anything is compiled: that it differs, or is finished."""

import dataclasses
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from swarmsweep.errors import InputError, RunError
from swarmsweep.own.code.jit import plain_copy
from swarmsweep.own.frozen import FrozenDefinition
from swarmsweep.own.parts import users_parts
from swarmsweep.problems.definition import FINGERPRINTED, Definition, digest_of
from swarmsweep.store.extension import extend
from swarmsweep.store.folder import FolderStore, open_folder
from swarmsweep.store.layout import MANIFEST
from swarmsweep.store.manifest import Manifest, ProblemRecord
from swarmsweep.store.replacement import unfinished_labels
from swarmsweep.store.writer import keep_whole_parts, preview
from swarmsweep.sweep.plan import missing_runs
from swarmsweep.sweep.recheck import recheck
from swarmsweep.sweep.study import Method, Study
from swarmsweep.sweep.vouching import with_ways


@dataclasses.dataclass(frozen=True)
class Outlook:
    methods: tuple[Method, ...]  # those that may have runs to make
    finished: Manifest | None = None  # the study's own, if the folder has it all and it can stand


def look_ahead(study: Study, out: Path | None, replaced: Collection[str]) -> Outlook:
    """Refuses a folder that holds another study."""
    if out is None or not (stored := manifest_in(out)):
        return Outlook(study.methods)
    old = {record.id: record for record in stored.problems}
    asked = study.manifest([_record(study, p, old.get(p.id)) for p in study.problems])
    folder = preview(out, asked, replaced)
    if replaced or unfinished_labels(out):
        return Outlook(study.methods)
    keep_whole_parts(folder)
    labels = {label for (_, label), flags in missing_runs(study, folder).items() if flags.any()}
    if labels or not _can_stand(study, stored, folder):
        return Outlook(tuple(method for method in study.methods if method.label in labels))
    return Outlook((), with_ways(asked, {each.label: each.ran_as for each in stored.algorithms}))


def refuse_edited_algorithms(study: Study, out: Path | None) -> None:
    """For work whose full study is known only once its problems are compiled."""
    if stored := manifest_in(out):
        configs = {record.label: record.configs for record in stored.algorithms}
        records = (each for each in study.manifest([]).algorithms if each.label in configs)
        now = [dataclasses.replace(record, configs=configs[record.label]) for record in records]
        extend(stored, dataclasses.replace(stored, algorithms=now), str(out))


def manifest_in(out: Path | None) -> Manifest | None:
    """Whatever is wrong with the folder is explained when it is opened for writing."""
    try:
        return open_folder(out).manifest if out and (out / MANIFEST).is_file() else None
    except (InputError, OSError):
        return None


def _record(study: Study, problem: Definition, old: ProblemRecord | None) -> ProblemRecord:
    """Its pace is never compared, and nor is the fingerprint of a new problem."""
    if old is None:
        return ProblemRecord.of(problem, study.options, "", 0.0)
    is_known = not problem.code and _fingerprint_in_python(problem) == old.fingerprint
    fingerprint = old.fingerprint if is_known else problem.fingerprint
    return ProblemRecord.of(problem, study.options, fingerprint, old.seconds_per_evaluation)


def _fingerprint_in_python(problem: Definition) -> str | None:
    """Of a built-in problem. Rounding can make it differ from that of the compiled code."""
    if problem.is_noisy:
        return None
    function = plain_copy(problem.function())
    try:
        with np.errstate(all="ignore"):
            results = [function(x) for x in problem.sample(FINGERPRINTED)]
    except (ArithmeticError, ValueError, NotImplementedError):  # the last, of an intrinsic
        return None
    return problem.fingerprint_of(digest_of(map(_numbers_in, results)))


def _numbers_in(result: Any) -> list[float]:
    if isinstance(result, tuple | list) or np.ndim(result):
        return [number for part in result for number in _numbers_in(part)]
    return [] if result is None else [float(result)]


def _can_stand(study: Study, stored: Manifest, folder: FolderStore) -> bool:
    """If there is any doubt, the study takes the long way, which says what is wrong."""
    parts = [part for method in study.methods for part in users_parts(method.algorithm).values()]
    if any(record.code and record.ran_as is None for record in stored.algorithms):
        return False
    if any(part.has_fault for part in parts):
        return False
    own = (problem for problem in study.problems if isinstance(problem, FrozenDefinition))
    in_python = tuple(dataclasses.replace(problem, _compile=False) for problem in own)
    try:
        with warnings.catch_warnings(action="error"):
            recheck(dataclasses.replace(study, problems=in_python), folder)
    except (InputError, RunError, Warning):
        return False
    return True
