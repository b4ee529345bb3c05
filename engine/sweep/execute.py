"""Run what is missing from a study: here, on a pool or on a cluster."""

import contextlib
import functools
import pickle
import time
import warnings
from collections.abc import Generator
from pathlib import Path
from typing import Any

import joblib

from swarmsweep.errors import InputError, match_name, whole_number
from swarmsweep.own.code.shipping import CannotShip
from swarmsweep.own.routes.route import WrongRoute
from swarmsweep.store.base import MemoryStore, Store, StoredPart
from swarmsweep.store.extension import extend
from swarmsweep.store.manifest import Manifest
from swarmsweep.store.writer import writing
from swarmsweep.sweep import limits
from swarmsweep.sweep.cluster import check_client, run_on_cluster
from swarmsweep.sweep.local import calling, interruptibly, run_here
from swarmsweep.sweep.plan import Plan
from swarmsweep.sweep.pool import run_in_pool
from swarmsweep.sweep.progress import compiling, progress_bar
from swarmsweep.sweep.recheck import recheck
from swarmsweep.sweep.redo import start_again
from swarmsweep.sweep.study import Study

_WORTH_A_POOL = 3.0  # seconds of work; a worker takes about one to start


def execute(
    study: Study,
    out: Path | None,
    jobs: int | None,
    client: Any = None,
    replace: Any = None,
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
        check_client(client)
    manifest = compiled_manifest(study)
    if (client is not None or (jobs or 1) > 1) and (obstacle := _cannot_travel(study)):
        raise InputError(f"{obstacle} Create that object inside the function, or use jobs=1.")
    if client is not None and jobs is not None:
        warnings.warn("jobs has no use on a cluster, whose own workers are used.", stacklevel=1)
    miscompiled: list[WrongRoute] = []
    opened: contextlib.AbstractContextManager[Store]
    if out is None and earlier is not None:
        earlier.manifest = extend(earlier.manifest, manifest, "Memory")
        opened = contextlib.nullcontext(earlier)
    elif out is None:
        opened = contextlib.nullcontext(MemoryStore(manifest))
    else:
        opened = writing(
            out, manifest, lambda stored: miscompiled.extend(recheck(study, stored)), replaced
        )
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


def labels_to_replace(study: Study, out: Path | None, given: Any) -> list[str]:
    if given is None:
        return []
    if out is None:
        raise InputError("replace is for a stored study. Give its folder with --out, or out=.")
    known = [method.label for method in study.methods]
    hint = f"Name one of the algorithms that this command runs: {', '.join(known)}."
    entries = given if isinstance(given, list | tuple | set) else [given]
    return [match_name("label to replace", getattr(e, "name", e), known, hint) for e in entries]


def compiled_manifest(study: Study) -> Manifest:
    """Compiles the problems, and users' own algorithms."""
    with compiling(study.problems[0].id if len(study.problems) == 1 else "the problems"):
        manifest = interruptibly(study.manifest)
    for method in study.methods:
        with compiling(method.label):
            interruptibly(functools.partial(getattr, method.algorithm, "interpreted"))
    return manifest


def _run_missing(
    study: Study, store: Store, jobs: int | None, client: Any, seconds_to_come: float
) -> None:
    plan = Plan(study, store)
    if plan.sizes and client is None:  # fills the cache once, for all workers
        for method in study.methods:
            with compiling(method.label):
                interruptibly(method.algorithm.prepare)
    parts = _parts(plan, jobs, client, seconds_to_come)
    with progress_bar(plan.sizes.values()) as advance, contextlib.closing(parts):
        for number, part in parts:
            store.add(part)
            advance(plan.sizes[number])


def _cannot_travel(study: Study) -> str | None:
    named = [(p.id, p) for p in study.problems] + [(m.label, m.algorithm) for m in study.methods]
    for name, subject in named:
        try:
            pickle.dumps(subject)
        except CannotShip as error:
            return f"{name} cannot be sent to workers: {error}."
    return None


def _parts(
    plan: Plan, jobs: int | None, client: Any, seconds_to_come: float
) -> Generator[tuple[int, StoredPart], None, None]:
    waiting = list(plan.sizes)
    if client is not None:
        yield from run_on_cluster(plan, waiting, client)
        return
    # The plan's times are guesses. Batches that run here correct them, and may call for a pool.
    start, guessed, pace = time.monotonic(), 0.0, 1.0
    while waiting:
        seconds_left = seconds_to_come + sum(plan.sizes[number].seconds for number in waiting)
        if jobs is None and len(waiting) > 1 and pace * seconds_left > _WORTH_A_POOL:
            jobs = joblib.cpu_count()
            if jobs > 1 and (obstacle := _cannot_travel(plan.study)):
                warnings.warn(f"{obstacle} It runs on one core.", stacklevel=1)
                jobs = 1
            elif jobs > 1 and (stateful := [p.id for p in plan.study.problems if p.keeps_state]):
                warnings.warn(
                    f"{stateful[0]} changes your objects as it runs, so it stays on one core. With "
                    "jobs=-1 it uses all cores, and each worker changes a copy of its own.",
                    stacklevel=1,
                )
                jobs = 1
        if (workers := min(jobs or 1, len(waiting))) > 1:
            yield from run_in_pool(plan, waiting, workers)
            return
        number = waiting.pop(0)
        yield number, run_here(plan.batch(number))
        guessed += plan.sizes[number].seconds
        pace = (time.monotonic() - start) / guessed


def check_jobs(jobs: Any) -> int | None:
    if jobs is None:
        return None
    return joblib.cpu_count() if jobs == -1 else whole_number("jobs", jobs, 1, 4096)
