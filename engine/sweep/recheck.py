"""Before a stored study grows, check that its users' problems still give the values that they gave.

A digest of code cannot see a data file, or the inside of every library's object. So a few stored
points are scored again. Those are the points that runs reported, and the witnesses that each batch
records: points from anywhere in the box, with every constraint, since an edit may not show at an
optimum.
"""

import json
import warnings

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from swarmsweep.errors import InputError, RunError
from swarmsweep.own.frozen import FrozenDefinition
from swarmsweep.own.routes.route import WrongRoute
from swarmsweep.own.witnesses import Witness, change_at
from swarmsweep.store.base import open_file
from swarmsweep.store.folder import FolderStore
from swarmsweep.store.parquet import WITNESSES_KEY, is_whole
from swarmsweep.sweep.study import Study

MOST_WITNESSES, MOST_REPORTED = 3, 2


def recheck(study: Study, stored: FolderStore) -> list[WrongRoute]:
    """Refuses a changed problem. Returns those whose compiled code is wrong at a stored point."""
    own = [p for p in study.problems if isinstance(p, FrozenDefinition) and p.recheck]
    return [wrong for problem in own if (wrong := _recheck(problem, stored))]


def _recheck(problem: FrozenDefinition, stored: FolderStore) -> WrongRoute | None:
    witnesses, reported = _stored_points(problem, stored)
    is_noisy = problem.subject.takes_rng  # a reported point does not say which draws it had
    usual = min(
        (abs(witness.f) for witness in witnesses if np.isfinite(witness.f) and witness.f),
        default=0.0,
    )
    wrong = None
    for point in [*witnesses, *([] if is_noisy else reported)]:
        if difference := problem.disagreement_at(np.array(point.x, float), point.seed):
            wrong = WrongRoute(problem.id, difference)
            continue
        try:
            change = change_at(problem, point, usual)
            if change and problem.interpreted and change_at(problem, point, usual) != change:
                warnings.warn(
                    f"Problem {problem.id} gives other values each time at one point, so its "
                    "stored runs cannot be checked against it. Take the noise from rng, or give "
                    "sw.problem recheck=False.",
                    stacklevel=1,
                )
                return None
        except RunError as error:
            change = f"{str(error).rstrip('.')}, where it did not fail before"
        if change:
            raise InputError(
                f"{stored.path} holds another study:\n  problem {problem.id}: {change}\nA file, a "
                "library or an object that it uses has changed. Restore that to resume the study, "
                "or use a new folder."
            )
    return wrong


def _stored_points(
    problem: FrozenDefinition, stored: FolderStore
) -> tuple[list[Witness], list[Witness]]:
    """From the first files that hold the problem: witnesses, and its best and worst runs."""
    witnesses: list[Witness] = []
    reported: list[Witness] = []
    for name in sorted(stored.names):
        if reported and (len(witnesses) >= MOST_WITNESSES or not witnesses):
            break
        if not is_whole(path := stored.path / "runs" / name):
            continue
        with open_file(path) as file:
            notes = json.loads(file.metadata.metadata.get(WITNESSES_KEY.encode(), "{}"))
            runs = file.read(["problem", "x", "f", "violation"])
        runs = runs.filter(pc.field("problem") == problem.id)
        witnesses += [Witness.from_json(note) for note in notes.get(problem.id, ())]
        if len(runs) and not reported:
            reported = _ends_of(runs)
    return witnesses[:MOST_WITNESSES], reported


def _ends_of(runs: pa.Table) -> list[Witness]:
    order = np.lexsort((runs["f"], runs["violation"]))
    places = np.unique(order[np.linspace(0, len(order) - 1, MOST_REPORTED).astype(int)])
    ends = (run for run in runs.take(places).to_pylist() if not np.isnan(run["x"]).any())
    return [Witness(run["x"], run["f"], violation=run["violation"]) for run in ends]
