"""What every route gives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from swarmsweep.kernels.problem.bridge import Entry
from swarmsweep.problems.variables import Variable

IN_LANES, COMPILED, PYTHON = "lanes", "compiled", "python"


class Subject(NamedTuple):
    """A function, with what a route must know of its problem."""

    function: Callable[..., object]
    variables: tuple[Variable, ...]
    maximise: bool
    equality_tolerance: float
    takes_rng: bool = False


@dataclass(frozen=True)
class Route:
    path: str
    entry: Entry
    seconds: float  # per evaluation, roughly
    rebuild: Callable[..., "Route"]  # of a Subject: the same route, in a worker. It can be pickled
    parts: int = 0  # how many of f, g and h a complete result has, if that is known
    obstacle: str = ""  # why it is not in lanes, and what to write instead


class WrongRoute(Exception):
    """Runs of this problem cannot stand, and must be done again in Python."""

    def __init__(self, problem: str, reason: str, parts: int = 0) -> None:
        super().__init__(problem, reason, parts)
        self.problem, self.reason, self.parts = problem, reason, parts
