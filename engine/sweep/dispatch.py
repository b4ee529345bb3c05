"""Choose where batches run: in this process, on a pool or on a cluster."""

import pickle
import time
import warnings
from collections.abc import Generator
from typing import Any

import joblib

from swarmsweep.errors import InputError
from swarmsweep.own.code.shipping import CannotShip
from swarmsweep.store.base import StoredPart
from swarmsweep.sweep.cluster import run_on_cluster
from swarmsweep.sweep.local import run_here
from swarmsweep.sweep.plan import Plan
from swarmsweep.sweep.pool import run_in_pool
from swarmsweep.sweep.study import Study

_WORTH_A_POOL = 3.0  # seconds of work; a worker takes about one to start


def check_workers(study: Study, jobs: int | None, client: Any) -> None:
    if (client is not None or (jobs or 1) > 1) and (obstacle := cannot_travel(study)):
        raise InputError(f"{obstacle} Create that object inside the function, or use jobs=1.")
    if client is not None and jobs is not None:
        warnings.warn("jobs has no use on a cluster, whose own workers are used.", stacklevel=1)


def cannot_travel(study: Study) -> str | None:
    named = [(p.id, p) for p in study.problems] + [(m.label, m.algorithm) for m in study.methods]
    for name, subject in named:
        try:
            pickle.dumps(subject)
        except CannotShip as error:
            return f"{name} cannot be sent to workers: {error}."
    return None


def finished_parts(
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
            if jobs > 1 and (obstacle := cannot_travel(plan.study)):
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
