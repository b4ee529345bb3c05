"""Compile what a study needs, with its optimisers side by side where there are cores for that."""

import contextlib
import functools
import pickle
import warnings
from collections.abc import Iterable

from swarmsweep.kernels.compiling.cache import can_write
from swarmsweep.kernels.declare.algorithm import Optimiser
from swarmsweep.own.code.shipping import CannotShip
from swarmsweep.own.optimisers import UserOptimiser
from swarmsweep.store.manifest import Manifest
from swarmsweep.sweep.local import interruptibly
from swarmsweep.sweep.machine import cores
from swarmsweep.sweep.progress import compiling
from swarmsweep.sweep.study import Method, Study


def compiled_manifest(study: Study) -> Manifest:
    """Compiles the problems, and users' own algorithms."""
    with compiling(study.problems[0].id if len(study.problems) == 1 else "the problems"):
        manifest = interruptibly(study.manifest)
    for method in study.methods:
        with compiling(method.label):
            interruptibly(functools.partial(getattr, method.algorithm, "interpreted"))
    return manifest


def prepare(methods: Iterable[Method]) -> None:
    """Load their code. That fills the cache once, for all workers."""
    for method in methods:
        with compiling(method.label):
            interruptibly(method.algorithm.prepare)


def compile_side_by_side(methods: Iterable[Method], jobs: int | None) -> None:
    """Workers fill the cache. Whatever they leave undone, this process compiles later."""
    optimisers = list(dict.fromkeys(method.algorithm.optimiser for method in methods))
    if len(optimisers) < 2 or jobs == 1 or not can_write():
        return
    tasks = {}
    for optimiser in sorted(optimisers, key=lambda each: not each.solo):  # the longest first
        if not optimiser.is_compiled:
            with contextlib.suppress(CannotShip):
                sent = optimiser.to_compile() if isinstance(optimiser, UserOptimiser) else optimiser
                tasks[optimiser] = pickle.dumps(sent)
    if len(tasks) > 1 and (workers := min(jobs or cores(), len(tasks))) > 1:
        from swarmsweep.sweep.pool import call_in_pool

        with compiling(", ".join(optimiser.name for optimiser in tasks)):
            call_in_pool(_compile, list(tasks.values()), workers)


def _compile(pickled: bytes) -> None:
    """A worker's task. Its parent meets any failure again, and explains it."""
    with contextlib.suppress(Exception), warnings.catch_warnings(action="ignore"):
        optimiser: Optimiser = pickle.loads(pickled)
        optimiser.compiled()
