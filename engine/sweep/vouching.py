"""Before a stored study grows, make sure that its runs of users' algorithms are their Python's.

Earlier releases did not hold compiled rules and optimisers to their Python. So runs that they
stored are made again, where that calls no simulator, and must come out the same.
"""

import contextlib
import dataclasses
import itertools
import time
import warnings
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from swarmsweep.errors import InputError
from swarmsweep.kernels.run.launch import Launcher, RunLimits
from swarmsweep.own.natural.obstacles import obstacles_in
from swarmsweep.own.parts import users_parts
from swarmsweep.own.select_problems import select_problems
from swarmsweep.problems.catalogue import CATALOGUE
from swarmsweep.problems.definition import Definition
from swarmsweep.store.base import Store
from swarmsweep.store.extension import starting_again
from swarmsweep.store.folder import FolderStore, open_folder
from swarmsweep.store.manifest import COMPILED, PYTHON, UNCHECKED, AlgorithmRecord, Manifest
from swarmsweep.store.writer import keep_whole_parts
from swarmsweep.sweep.batch import encode_settings, explaining_failures, make_task
from swarmsweep.sweep.plan import Plan, Segment
from swarmsweep.sweep.study import Method, Study

_SECONDS, _SECONDS_IN_PYTHON = 60.0, 5.0  # for making one algorithm's runs again


class _StoredRun(NamedTuple):
    problem: Definition
    config: str
    seed: int
    x: list[float]
    f: float
    feasible: bool


def ways_of(method: Method) -> dict[str, str] | None:
    """How each of a user's parts runs now."""
    parts = users_parts(method.algorithm)
    return {kind: PYTHON if part.interpreted else COMPILED for kind, part in parts.items()} or None


def with_ways(manifest: Manifest, ways: dict[str, dict[str, str] | None]) -> Manifest:
    """`ways` is by label."""
    records = [
        dataclasses.replace(record, ran_as=ways.get(record.label, record.ran_as))
        for record in manifest.algorithms
    ]
    return dataclasses.replace(manifest, algorithms=records)


def vouch(study: Study, folder: FolderStore, replaced: Collection[str]) -> None:
    """Refuses runs that may be wrong. Otherwise the folder's manifest says how they were made."""
    if not folder.names:
        return
    stored, methods = open_folder(folder.path), {method.label: method for method in study.methods}
    ways = {}
    for record in stored.manifest.algorithms:
        if not record.code or record.label in replaced:
            continue
        if method := methods.get(record.label):
            ways[record.label] = _vouched(study, method, record, stored, folder.manifest)
        elif record.ran_as is None:
            warnings.warn(
                f"The runs of {record.label} in {folder.path} were stored {UNCHECKED}, and may be "
                f"wrong. Name it in this command too, and they are checked. "
                f"{starting_again(stored.manifest, record.label)}",
                stacklevel=1,
            )
    folder.manifest = with_ways(folder.manifest, ways)


def refuse_miscompiled(where: object, manifest: Manifest, label: str) -> InputError:
    return InputError(
        f"{where} holds runs of {label} from compiled code that does not do what its Python does, "
        f"so nothing is added to them. {starting_again(manifest, label)}"
    )


def _vouched(
    study: Study, method: Method, record: AlgorithmRecord, stored: FolderStore, joint: Manifest
) -> dict[str, str] | None:
    ways, parts = ways_of(method) or {}, users_parts(method.algorithm)
    compiled = {kind: way for kind, way in (record.ran_as or {}).items() if way == COMPILED}
    if record.ran_as is not None and not any(parts[kind].is_miscompiled for kind in compiled):
        return ways | compiled
    keep_whole_parts(stored)
    if not any(len(runs) for runs in _tables(stored, method.label, ["seed"])):
        return ways
    if compiled:
        raise refuse_miscompiled(stored.path, joint, method.label)
    if not any(map(_may_have_compiled, parts.values())):
        return ways
    count, doubt = _make_again(study, method, record, stored)
    advice = starting_again(joint, method.label)
    opening = f"{stored.path} holds runs of {method.label} that were stored {UNCHECKED}"
    if doubt:
        raise InputError(f"{opening}, and {doubt}. So nothing is added to them. {advice}")
    if count:
        return ways
    unknown = f"{opening}. They may be wrong, and cannot be checked without calling their problem"
    plan = Plan(study, FolderStore(stored.path, joint, stored.names))
    is_growing = any(plan.missing(problem, method) for problem in study.problems)
    if is_growing and any(part.compile for part in parts.values()):
        raise InputError(f"{unknown}. So nothing is added to them. {advice}")
    warnings.warn(f"{unknown}. {advice}", stacklevel=1)
    return None


def _may_have_compiled(part: Any) -> bool:
    """With compile=False, nothing says whether the stored runs had that too."""
    if part.compile:
        return not part.interpreted or part.is_miscompiled
    return not obstacles_in(part.functions)


def _tables(store: Store, label: str, columns: list[str]) -> Iterator[pa.Table]:
    for _, table in store.tables("algorithm", *columns):
        yield table.filter(pc.field("algorithm") == label)


def _repeatable_runs(study: Study, label: str, stored: Store) -> Iterator[_StoredRun]:
    """Those on compiled problems, a run from each file in turn."""
    problems = {problem.id: problem for problem in study.problems}
    for record in stored.manifest.problems:
        if record.id in CATALOGUE and record.id not in problems:
            with contextlib.suppress(InputError):  # its data may not be here
                problems[record.id] = select_problems(record.id)[0]
    ids = [id for id, problem in problems.items() if not problem.interpreted]
    whole = _tables(stored, label, list(_StoredRun._fields))
    tables = [table.filter(pc.field("problem").isin(ids)) for table in whole if ids]
    for place in range(max(map(len, tables), default=0)):
        for row in itertools.chain(*(table.slice(place, 1).to_pylist() for table in tables)):
            yield _StoredRun(problems[row["problem"]], *map(row.get, _StoredRun._fields[1:]))


def _make_again(
    study: Study, method: Method, record: AlgorithmRecord, stored: Store
) -> tuple[int, str | None]:
    """How many runs came out the same, and what is wrong with the first that did not."""
    launcher, count = Launcher(timed=False), 0

    def end_of(run: _StoredRun) -> np.ndarray:
        alone = Method(method.label, method.algorithm, {run.config: record.configs[run.config]})
        settings, seeds = encode_settings(alone, run.problem), np.array([run.seed])
        limits = RunLimits(study.budget.of(int(settings[0, 0]), run.problem), 0)
        with explaining_failures(Segment(run.problem, None, alone, np.zeros(1), seeds)):
            task = make_task(run.problem, None)
            output = launcher.launch(task, method.algorithm, settings, seeds, limits)
        return np.r_[output.outcomes["f"], output.outcomes["violated"], output.x[0]]

    method.algorithm.prepare()
    in_python = method.algorithm.interpreted
    deadline = time.monotonic() + (_SECONDS_IN_PYTHON if in_python else _SECONDS)
    for run in _repeatable_runs(study, method.label, stored):
        now = end_of(run)
        if not np.array_equal(now[2:], run.x, equal_nan=True):
            if in_python and not np.array_equal(now, end_of(run), equal_nan=True):
                return 1, None  # it does not repeat, so it was never compiled
            return count, (
                f"they are not what it gives now: seed {run.seed} on {run.problem.id} was stored "
                f"at {_point(run.f, run.feasible)}, and now ends at {_point(now[0], now[1] == 0)}"
            )
        count += 1
        if time.monotonic() > deadline:
            break
    return count, None


def _point(f: float, is_feasible: bool) -> str:
    return f"{'a feasible' if is_feasible else 'an infeasible'} point with f = {float(f)!r}"
