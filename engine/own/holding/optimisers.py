"""Compare the points that an optimiser asks for, compiled and as Python."""

import time

import numpy as np

from swarmsweep.kernels.run.launch import Task
from swarmsweep.kernels.run.tape import Evaluations
from swarmsweep.own.code.files import describe_error
from swarmsweep.own.holding.notes import Notes
from swarmsweep.own.holding.trial import Fault, Recording, Trial
from swarmsweep.own.optimisers import UserOptimiser

# A sum or an exponential may differ in its last bits, and a search carries that along. So a point
# may be off by a share of its size and a multiple of earlier errors, up to a share of the box.
_SHARE_OF_POINT, _GROWTH, _SHARE_OF_BOX = 1e-12, 1000.0, 1e-9
_SLOWED_BY_NOTES = 30  # times, at most


def compare_optimiser(
    part: UserOptimiser, trial: Trial, compiled: Recording, seconds: float | None
) -> Fault | Recording:
    """If they agree, it is Python's run, which may have been cut short or have raised."""
    start = time.perf_counter()
    python = trial.using(optimiser=part.in_python).play(compiled.evaluations, seconds)
    place = _parting(compiled, python, trial.task)
    if place is None:
        return python
    fault = Fault(_describe(compiled, python, place))
    notes = Notes.of(part)
    if notes.compiled.interpreted:
        return fault
    patience = 1 + _SLOWED_BY_NOTES * (time.perf_counter() - start)
    limit = seconds and max(seconds, patience)
    if not compiled.failure:
        noted, python = _with_notes(notes, trial, compiled.evaluations, limit, in_full=False)
        has_passed = python.length > place or python.has_ended
        if has_passed and not notes.place and _parting(noted, python, trial.task) is None:
            return python
    _with_notes(notes, trial, compiled.evaluations, patience, in_full=True)
    return fault._replace(place=notes.place)


def _with_notes(
    notes: Notes[UserOptimiser],
    trial: Trial,
    scores: Evaluations,
    seconds: float | None,
    in_full: bool,
) -> tuple[Recording, Recording]:
    notes.begin(in_full)
    compiled = trial.using(optimiser=notes.compiled).play(scores, seconds, follows=False)
    notes.rewind()
    python = trial.using(optimiser=notes.python).play(compiled.evaluations, seconds)
    if notes.has_given_out:
        python = python._replace(has_ended=False)
    return compiled, python


def _parting(compiled: Recording, python: Recording, task: Task) -> int | None:
    """How many evaluations the two share before they part, if they do."""
    count = min(compiled.length, python.length)
    mine, theirs = (run.evaluations.points[:count] for run in (compiled, python))
    is_same = (mine == theirs) | (np.isnan(mine) & np.isnan(theirs))
    errors = np.where(is_same, 0.0, np.abs(mine - theirs))
    carried = np.maximum.accumulate(np.r_[0.0, errors.max(axis=1)])[:-1]
    allowed = _SHARE_OF_POINT * np.abs(np.nan_to_num(theirs)).max(axis=1) + _GROWTH * carried
    box = _SHARE_OF_BOX * (task.upper - task.lower) + 4 * np.spacing(np.abs(theirs))
    is_off = ~(is_same | (errors <= np.minimum(allowed[:, None], box))).all(axis=1)
    if is_off.any():
        return int(is_off.argmax())
    if python.failure:
        return None
    if python.has_ended:
        return count if compiled.length > count or compiled.failure else None
    return count if compiled.has_ended and python.has_run_out else None


def _describe(compiled: Recording, python: Recording, place: int) -> str:
    if place < min(compiled.length, python.length):
        mine, theirs = (run.evaluations.points[place] for run in (compiled, python))
        gaps = np.where(np.isnan(mine) & np.isnan(theirs), 0.0, np.abs(mine - theirs))
        d = int(np.argmax(gaps))
        return (
            f"At evaluation {place + 1:,}, compiled code asks for x[{d}] = {float(mine[d])!r}, and "
            f"Python for {float(theirs[d])!r}"
        )
    if compiled.failure and place == compiled.length:
        error = describe_error(compiled.failure.error)
        return f"After evaluation {place:,}, compiled code raises where Python does not ({error})"
    first, second = ("compiled code", "Python")[:: 1 if place == compiled.length else -1]
    return f"After evaluation {place:,}, {first} returns, and {second} goes on"
