"""What a rule consists of."""

from collections.abc import Callable
from dataclasses import dataclass

from swarmsweep.kernels.declare.parameters import Parameter
from swarmsweep.kernels.declare.part import AlgorithmPart, Standing
from swarmsweep.kernels.simd.lanes import Lanes, Mask
from swarmsweep.kernels.state.run import Run
from swarmsweep.kernels.state.scores import Score

Comparison = Callable[[Run, Score, Score], Mask]


@dataclass(frozen=True, eq=False)
class Rule(AlgorithmPart):
    """A way to decide which of two points is better, when they may violate constraints.

    Its functions are kernels. dispatch.py calls those of the rule that a run has.

    beats              does a beat b, as the rule stands in this generation?
    finally_beats      the same as the rule ends, with no leniency or luck, if that differs.
                       It picks the point to report while none is feasible
    beats_best         the same for a challenge to the best point so far, if that differs
    feasibility_first  a feasible point always beats an infeasible one, and two feasible points go
                       by cost alone, and the rule never changes. Optimisers then take short cuts
    advance            of a run: sets `run.level` for the generation that is starting
    measure            of (so_far, excess): takes in one constraint, if the rule measures violation
                       in a way of its own
    scale              of (run, measure): what then stands for the violation in a score
    revision           raise it whenever the results of a run change
    """

    name: str
    about: str
    beats: Comparison
    parameters: tuple[Parameter, ...] = ()
    finally_beats: Comparison | None = None
    beats_best: Comparison | None = None
    feasibility_first: bool = False
    advance: Callable[[Run], None] | None = None
    measure: Callable[[float, float], float] | None = None
    scale: Callable[[Run, Lanes], Lanes] | None = None
    revision: int = 1
    standing: Standing | None = None  # a user's own has none

    @property
    def keeps_state(self) -> bool:
        """Whether the recorder must tell it of violations, and of each new generation."""
        return self.advance is not None or self.measure is not None

    def judge(self) -> int:
        """The address of a user's rule."""
        return 0

    def failure(self, run: Run) -> tuple[int, BaseException]:
        """The lane in which a user's rule failed, and what it raised."""
        raise NotImplementedError
