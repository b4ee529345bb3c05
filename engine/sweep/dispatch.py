"""Choose where batches run: in this process, on a pool or on a cluster."""

import pickle
import time
import warnings
from collections.abc import Generator

from swarmsweep.errors import InputError
from swarmsweep.own.code.shipping import CannotShip
from swarmsweep.sweep.batch import FinishedPart
from swarmsweep.sweep.local import run_here
from swarmsweep.sweep.machine import Cluster, cores
from swarmsweep.sweep.plan import Plan
from swarmsweep.sweep.sharing import reason_for_one_process, warn_of_sharing, warn_once
from swarmsweep.sweep.study import Study

_WORTH_A_POOL = 3.0  # seconds of work; a worker takes about one to start


def check_workers(study: Study, jobs: int | None, client: Cluster) -> None:
    if client is not None or (jobs or 1) > 1:
        if obstacle := cannot_travel(study):
            raise InputError(f"{obstacle} Create that object inside the function, or use jobs=1.")
        warn_of_sharing(study)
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


def default_jobs(study: Study) -> int:
    """All cores, unless the user's code may not bear that."""
    if cores() == 1:
        return 1
    obstacle = cannot_travel(study)
    reason = f"{obstacle} It runs on one core." if obstacle else reason_for_one_process(study)
    if reason:
        warn_once(study, reason)
    return 1 if reason else cores()


def finished_parts(
    plan: Plan, jobs: int | None, client: Cluster, seconds_to_come: float
) -> Generator[tuple[int, FinishedPart], None, None]:
    waiting = list(plan.sizes)
    if client is not None:
        from swarmsweep.sweep.cluster import run_on_cluster

        yield from run_on_cluster(plan, waiting, client)
        return
    # The plan's times are guesses. Batches that run here correct them, and may call for a pool.
    start, guessed, pace = time.monotonic(), 0.0, 1.0
    while waiting:
        seconds_left = seconds_to_come + sum(plan.sizes[number].seconds for number in waiting)
        if jobs is None and len(waiting) > 1 and pace * seconds_left > _WORTH_A_POOL:
            jobs = default_jobs(plan.study)
        if (workers := min(jobs or 1, len(waiting))) > 1:
            from swarmsweep.sweep.pool import run_in_pool

            yield from run_in_pool(plan, waiting, workers)
            return
        number = waiting.pop(0)
        yield number, run_here(plan.batch(number))
        guessed += plan.sizes[number].seconds
        pace = (time.monotonic() - start) / guessed
