"""When compiled code turns out to differ from a user's function, its runs are taken back."""

import warnings

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from swarmsweep.own.frozen import FrozenDefinition
from swarmsweep.own.parts import users_parts
from swarmsweep.own.routes.agreement import Reported
from swarmsweep.own.routes.route import WrongRoute
from swarmsweep.store.base import Store
from swarmsweep.sweep.holding import Miscompiled
from swarmsweep.sweep.study import Study
from swarmsweep.sweep.vouching import refuse_miscompiled, ways_of, with_ways


def start_again(study: Study, store: Store, wrong: WrongRoute, earlier: set[str]) -> None:
    """Discard the problem's runs, and put it on the Python route.

    The `earlier` parts are from other commands, which may have had it in Python already. One of
    those is set aside only if it holds a point that the function scores otherwise.
    """
    problem = next(problem for problem in study.problems if problem.id == wrong.problem)
    assert isinstance(problem, FrozenDefinition)
    set_aside = 0
    for name, table in store.tables("problem", "x", "f", "violation", "seed"):
        runs = table.filter(pc.field("problem") == problem.id)
        if len(runs) and (name not in earlier or _has_wrong_run(problem, runs)):
            store.discard(name, keep_aside=name in earlier)
            set_aside += len(table) if name in earlier else 0
    action = "starts again" if problem.interpreted else "starts again as Python, which is slower"
    message = f"Problem {problem.id} {action}: {wrong.reason}. None of its runs so far are kept."
    if set_aside:
        message += f" Files with {set_aside:,} earlier runs have been moved to the folder damaged."
    warnings.warn(message, stacklevel=1)
    problem.fall_back(wrong)


def take_back(study: Study, store: Store, wrong: Miscompiled, earlier: set[str]) -> None:
    """Discard the runs that a miscompiled part has made. Any in the `earlier` parts are refused."""
    part, calls = wrong.part, wrong.calls
    in_python = {problem.id for problem in study.problems if problem.interpreted}
    users = {m.label: m for m in study.methods if part in users_parts(m.algorithm).values()}
    kept = set()
    for name, table in store.tables("algorithm", "problem", "evaluations"):
        runs = table.to_pydict()
        labels = users.keys() & set(runs["algorithm"])
        if name in earlier:
            kept |= labels
        elif labels:
            store.discard(name, keep_aside=False)
            spent = zip(runs["problem"], runs["evaluations"], strict=True)
            calls += sum(count for id, count in spent if id in in_python)
    if calls:
        warnings.warn(
            f"The fault in {vars(part)['name']} showed only in a real run, so {calls:,} calls of "
            "problems that run as Python are thrown away, besides any in batches that other "
            "workers had begun. They do not count against the budget.",
            stacklevel=1,
        )
    fresh = {label: ways_of(method) for label, method in users.items() if label not in kept}
    store.describe(with_ways(store.manifest, fresh))
    if kept:
        raise refuse_miscompiled(getattr(store, "path", "The study"), store.manifest, min(kept))


def _has_wrong_run(problem: FrozenDefinition, runs: pa.Table) -> bool:
    if problem.subject.takes_rng:  # a stored point does not say which draws it had
        return False
    x = np.array(runs["x"].to_pylist())
    f, violation, seed = (np.asarray(runs[name]) for name in ("f", "violation", "seed"))
    try:
        problem.check_runs(Reported(x, f, violation, seed, evaluation=np.ones(len(runs))))
    except WrongRoute:
        return True
    return False
