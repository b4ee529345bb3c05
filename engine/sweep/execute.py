"""Run what is missing from a study: here, on a pool or on a cluster."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from pathlib import Path

from swarmsweep.errors import InputError, match_name, whole_number
from swarmsweep.own.routes.route import WrongRoute
from swarmsweep.store.base import MemoryStore, Store
from swarmsweep.store.extension import extend
from swarmsweep.store.folder import FolderStore
from swarmsweep.store.writer import writing
from swarmsweep.sweep import limits
from swarmsweep.sweep.batch import CompiledCodeRaised
from swarmsweep.sweep.cautions import warn_of_optimisers
from swarmsweep.sweep.compiling import compile_side_by_side, compiled_manifest, prepare
from swarmsweep.sweep.dispatch import check_workers, finished_parts
from swarmsweep.sweep.holding import (
    Miscompiled,
    examine_failure,
    hold_ahead,
    hold_on_tape,
    wanted_tapes,
)
from swarmsweep.sweep.local import calling
from swarmsweep.sweep.machine import Cluster, cores
from swarmsweep.sweep.plan import Plan
from swarmsweep.sweep.progress import progress_bar
from swarmsweep.sweep.recheck import recheck
from swarmsweep.sweep.redo import start_again, take_back
from swarmsweep.sweep.stored import look_ahead
from swarmsweep.sweep.study import Study
from swarmsweep.sweep.vouching import vouch, ways_of, with_ways

Execute = Callable[..., Store]


def execute(
    study: Study,
    out: Path | None,
    jobs: int | None,
    client: Cluster = None,
    replace: object = None,
    *,
    earlier: Store | None = None,
    seconds_to_come: float = 0,
) -> Store:
    """With no folder, the study extends the `earlier` one in memory, if that is given.

    `seconds_to_come` is the work of studies that will follow, which makes a pool more worthwhile.
    """
    replaced = labels_to_replace(study, out, replace)
    if out is None:
        fix = "Give an output folder, or a thinner trace."
        limits.check("trace rows to hold in memory", study.trace_rows, limits.ROWS_IN_MEMORY, fix)
    if client is not None:
        from swarmsweep.sweep.cluster import check_client

        check_client(client)
    outlook = look_ahead(study, out, replaced)
    if out is not None and outlook.finished:
        with writing(out, outlook.finished, check=lambda stored: None) as finished:
            return finished
    if client is None:
        compile_side_by_side(outlook.methods, jobs)
    manifest = compiled_manifest(study)
    check_workers(study, jobs, client)
    hold_ahead(study)
    warn_of_optimisers(study)
    manifest = with_ways(manifest, {method.label: ways_of(method) for method in study.methods})
    miscompiled: list[WrongRoute] = []

    def check_stored(stored: FolderStore) -> None:
        miscompiled.extend(recheck(study, stored))
        with calling(study):
            vouch(study, stored, replaced)

    opened: contextlib.AbstractContextManager[Store]
    if out is None and earlier is not None:
        earlier.manifest = extend(earlier.manifest, manifest, "Memory")
        opened = contextlib.nullcontext(earlier)
    elif out is None:
        opened = contextlib.nullcontext(MemoryStore(manifest))
    else:
        opened = writing(out, manifest, check_stored, replaced)
    with calling(study), opened as store:
        found_there = set(store.part_names()) if out else set()
        for found in miscompiled:
            start_again(study, store, found, found_there)
        while True:
            try:
                _run_missing(study, store, jobs, client, seconds_to_come)
                return store
            except WrongRoute as wrong:
                start_again(study, store, wrong, found_there)
            except Miscompiled as wrong:
                take_back(study, store, wrong, found_there)


def executing(jobs: object, client: Cluster) -> Execute:
    """For work in stages: `execute`, with the workers that all of them share."""
    return functools.partial(execute, jobs=check_jobs(jobs), client=client)


def labels_to_replace(study: Study, out: Path | None, given: object) -> list[str]:
    if given is None:
        return []
    if out is None:
        raise InputError("replace is for a stored study. Give its folder with --out, or out=.")
    known = [method.label for method in study.methods]
    hint = f"Name one of the algorithms that this command runs: {', '.join(known)}."
    entries = given if isinstance(given, list | tuple | set) else [given]
    return [match_name("label to replace", getattr(e, "name", e), known, hint) for e in entries]


def _run_missing(
    study: Study, store: Store, jobs: int | None, client: Cluster, seconds_to_come: float
) -> None:
    plan = Plan(study, store)
    if client is None:
        prepare(m for m in study.methods if any(plan.missing(p, m) for p in study.problems))
    plan.taped = wanted_tapes(study)
    parts = finished_parts(plan, jobs, client, seconds_to_come)
    try:
        with progress_bar(plan.sizes.values()) as advance, contextlib.closing(parts):
            for number, part in parts:
                for run in part.taped:
                    if (run.problem, run.label) in plan.taped:
                        with _losing(part.calls):
                            hold_on_tape(study, run)
                        plan.taped.remove((run.problem, run.label))
                store.add(part)
                advance(plan.sizes[number])
    except CompiledCodeRaised as raised:
        with _losing(raised.calls):
            error = examine_failure(study, raised.run)
        raise error from error.__cause__


@contextlib.contextmanager
def _losing(calls: int) -> Iterator[None]:
    """A fault that is found here costs a batch that is not yet stored."""
    try:
        yield
    except Miscompiled as wrong:
        wrong.calls = calls
        raise


def check_jobs(jobs: object) -> int | None:
    if jobs is None:
        return None
    return cores() if jobs == -1 else whole_number("jobs", jobs, 1, 4096)
