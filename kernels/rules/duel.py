"""A user's rule is compiled apart, or not at all. It is asked through the row `run.duel`."""

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.kernels.declare.rule import Rule
from swarmsweep.kernels.simd.lanes import Mask, every_lane
from swarmsweep.kernels.simd.memory import call
from swarmsweep.kernels.simd.streams import uniform
from swarmsweep.kernels.state.run import RULE_FAILED, Run
from swarmsweep.kernels.state.scores import SCORE_SIZE, Score, store_score

# The columns of run.duel: the score of a, that of b, a uniform number, and the answer.
SECOND = SCORE_SIZE
LUCK = 2 * SCORE_SIZE
VERDICT = LUCK + 1
DUEL_SIZE = VERDICT + 1


@kernel
def _ask_user(run: Run, a: Score, b: Score, final: bool) -> Mask:
    duel = run.duel
    store_score(duel, a)
    duel[SECOND], duel[SECOND + 1], duel[SECOND + 2] = b
    duel[LUCK] = every_lane(1 - 2.0**-53) if final else uniform(run.rule_stream)
    run.duel_progress = 1.0 if final else run.evaluations / run.budget
    run.duel_done = 0
    if not run.stop:
        call(run.judge, run)
        if not (run.duel_done or run.stop):
            run.stop = RULE_FAILED
    return duel[VERDICT] != 0


@kernel
def _user_says(run: Run, a: Score, b: Score) -> Mask:
    return _ask_user(run, a, b, final=False)


@kernel
def _user_finally_says(run: Run, a: Score, b: Score) -> Mask:
    return _ask_user(run, a, b, final=True)


ANY_USERS = Rule("own", "a user's own rule", _user_says, finally_beats=_user_finally_says)
