"""What a study would cost, from a short trial of each algorithm on each problem."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.run.launch import trace_length
from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.own.routes.route import WrongRoute
from swarmsweep.problems.definition import Definition
from swarmsweep.store.base import MemoryStore, Store
from swarmsweep.store.folder import FolderStore, open_folder
from swarmsweep.store.manifest import Manifest, Options
from swarmsweep.store.views import View, selection
from swarmsweep.store.writer import due, keep_whole_parts, preview
from swarmsweep.sweep.budget import Budget
from swarmsweep.sweep.compiling import compile_side_by_side, compiled_manifest
from swarmsweep.sweep.execute import labels_to_replace
from swarmsweep.sweep.holding import hold_ahead
from swarmsweep.sweep.local import interruptibly, run_here
from swarmsweep.sweep.plan import Plan
from swarmsweep.sweep.recheck import recheck
from swarmsweep.sweep.redo import start_again
from swarmsweep.sweep.stored import look_ahead
from swarmsweep.sweep.study import Method, Study
from swarmsweep.sweep.vouching import vouch

_TRIAL_SECONDS = 0.02
_GROWTH = 8
_BATCH_SECONDS = 0.005  # of a batch, however few its evaluations
_COSTLY_SECONDS = 0.5
_BYTES_PER_FILE, _BYTES_PER_ROW = 3000, 5


@dataclass(frozen=True)
class Estimate:
    runs: int
    stored_runs: int
    evaluations: int  # this and the rest are of the runs that are missing
    batches: int
    seconds: float  # on one core
    bytes: float


def estimate(study: Study, out: Path | None, replace: object, jobs: int | None) -> Estimate:
    replaced = labels_to_replace(study, out, replace)
    compile_side_by_side(look_ahead(study, out, replaced).methods, jobs)
    manifest = compiled_manifest(study)
    hold_ahead(study)  # a part that falls back takes far longer
    store: Store = MemoryStore(manifest)
    if out is not None:
        store = preview(out, manifest, replaced)
        recheck(study, store)
        vouch(study, store, replaced)
        keep_whole_parts(store)
        if replaced and store.names:
            store = _after_replacing(store, manifest, replaced)
    plan = Plan(study, store)
    seconds, size = 0.0, float(len(plan.sizes) * _BYTES_PER_FILE * (2 if study.trace else 1))
    for problem in study.problems:
        for method in study.methods:
            if runs := plan.missing(problem, method):
                try:
                    seconds_each, bytes_each = _trial(study, problem, method)
                except WrongRoute as wrong:
                    start_again(study, MemoryStore(manifest), wrong, set())
                    return estimate(study, out, replace, jobs)
                seconds, size = seconds + runs * seconds_each, size + runs * bytes_each
    runs = sum(size.runs for size in plan.sizes.values())
    evaluations = sum(size.evaluations for size in plan.sizes.values())
    return Estimate(study.runs, study.runs - runs, evaluations, len(plan.sizes), seconds, size)


class _Trial(NamedTuple):
    evaluations: int
    seconds: float
    trace_bytes: int


def _trial(study: Study, problem: Definition, method: Method) -> tuple[float, float]:
    """Seconds and bytes for one run. The trial grows until its evaluations are long enough to time.

    What the first call alone costs, such as an import, is left out. What every run costs before its
    first evaluation is counted once a run, and not once an evaluation.
    """
    sizes = method.populations(problem)
    budgets = [study.budget.of(size, problem) for size in sizes]
    rows = sum(map(trace_length, sizes, budgets, [study.trace] * len(sizes))) / len(sizes)
    first = method.only(list(method.configs)[:1])
    is_alone = problem.interpreted or method.algorithm.optimiser.solo
    lanes = 1 if is_alone else min(LANES, len(study.seeds) * len(sizes))
    interruptibly(method.algorithm.prepare)

    def run(evaluations: int) -> _Trial:
        seeds, budget = np.arange(lanes), Budget(None, evaluations)
        trial = Study((problem,), (first,), seeds, budget, study.trace, Options())
        plan = Plan(trial, MemoryStore(trial.manifest()))
        batches = [plan.batch(number) for number in plan.sizes]
        start = time.perf_counter()
        parts = [run_here(batch) for batch in batches]
        seconds = time.perf_counter() - start
        return _Trial(evaluations, seconds, sum(len(part.traces or b"") for part in parts))

    least = latest = min(run(1), run(1))
    while latest.evaluations < budgets[0]:
        is_costly = least.seconds > _COSTLY_SECONDS
        latest = run(min(latest.evaluations * (2 if is_costly else _GROWTH), budgets[0]))
        if _is_long_enough(latest, least):
            latest = min(latest, run(latest.evaluations))
            if _is_long_enough(latest, least):
                break
    extra = max(latest.seconds - least.seconds, latest.seconds / 100)
    per_evaluation = extra / max(latest.evaluations - 1, 1)
    start_up = max(least.seconds - per_evaluation - _BATCH_SECONDS, 0)
    trial_rows = lanes * trace_length(sizes[0], latest.evaluations, study.trace)
    row_bytes: float = _BYTES_PER_ROW
    if trial_rows > 20 * lanes:
        row_bytes = (latest.trace_bytes - least.trace_bytes) / trial_rows
    seconds = (start_up + per_evaluation * sum(budgets) / len(budgets)) / lanes
    return seconds, rows * row_bytes + 8 * len(problem.names) + 12


def _is_long_enough(trial: _Trial, least: _Trial) -> bool:
    return trial.seconds - least.seconds > max(_TRIAL_SECONDS, least.seconds / 2)


def _after_replacing(folder: FolderStore, asked: Manifest, replaced: list[str]) -> Store:
    going, manifest = due(open_folder(folder.path), asked, replaced), folder.manifest
    staying = [record.label for record in manifest.algorithms if record.label not in going]
    return View(manifest, [selection(folder, [p.id for p in manifest.problems], staying)])
