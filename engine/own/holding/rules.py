"""Compare how a rule settles the duels of a real run, compiled and as Python."""

from dataclasses import dataclass
from typing import NamedTuple

from swarmsweep.kernels.rules.duel import VERDICT
from swarmsweep.kernels.state.run import CANCELLED, Run
from swarmsweep.own.code.jit import NotCompiled, attempt
from swarmsweep.own.code.shipping import fields_of
from swarmsweep.own.holding.notes import Notes, NotesGaveOut
from swarmsweep.own.holding.trial import Fault, Recording, Trial
from swarmsweep.own.rules import JUDGE, Duel, UserRule, duel_in

_MOST_DISPUTES = 50


class _Dispute(NamedTuple):
    evaluation: int
    duel: Duel
    verdict: bool | None  # Python's. None if it is compiled code that raised


@dataclass(frozen=True, eq=False, repr=False)
class _Umpired(UserRule):
    """The compiled rule decides, and Python is asked too."""

    def watch(self, part: UserRule) -> list[_Dispute]:
        disputes: list[_Dispute] = []
        compiled, python = JUDGE(part.judge()), JUDGE(part.in_python.judge())

        def judge(address: int) -> int:
            run = Run.at(address)
            row = run.arrays["duel"][VERDICT]
            python(address)
            if not (run.duel_done and (duel := duel_in(run, 0))):
                return 0
            verdict = bool(row[0])
            compiled(address)
            if bool(row[0]) != verdict or not run.duel_done:
                duel = duel._replace(settings=duel.settings.copy())
                disputes.append(_Dispute(run.evaluations, duel, verdict if run.duel_done else None))
                if len(disputes) == _MOST_DISPUTES or not run.duel_done:
                    run.stop = CANCELLED
            return 0

        vars(self)["_callback"] = JUDGE(judge)
        return disputes


def compare_rule(
    part: UserRule, trial: Trial, compiled: Recording, seconds: float | None
) -> Fault | Recording:
    """If they agree, it is the run in which they did. Python may have raised in it."""
    umpired = _Umpired(**fields_of(part, compile=False))
    disputes = umpired.watch(part)
    run = trial.using(rule=umpired).play(compiled.evaluations, seconds)
    for dispute in disputes:
        notes = Notes.of(part)
        if dispute.verdict is None or not _agree(notes, dispute.duel, in_full=False):
            _agree(notes, dispute.duel, in_full=True)
            return Fault(_describe(dispute), notes.place)
    return run


def _agree(notes: Notes[UserRule], duel: Duel, in_full: bool) -> bool:
    """Whether they do, once Python is given compiled code's last bits."""
    notes.begin(in_full)
    try:
        verdict = attempt(lambda: notes.compiled.compiled_decider(duel))
    except NotCompiled:  # or it has raised
        verdict = None
    notes.rewind()
    try:
        return bool(notes.python.decider(duel)) == verdict and not notes.place
    except (NotesGaveOut, Exception):
        return False


def _describe(dispute: _Dispute) -> str:
    a, b = (f"f = {side.f:.6g} with violation {side.violation:.6g}" for side in dispute.duel[:2])
    asked = f"At evaluation {dispute.evaluation:,} it is asked whether {a} beats {b}"
    if dispute.verdict is None:
        return f"{asked}, and compiled code raises where Python does not"
    return f"{asked}. Compiled code says {not dispute.verdict}, and Python {dispute.verdict}"
