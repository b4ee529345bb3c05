"""Users' own problems."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from swarmsweep.errors import InputError, check_label
from swarmsweep.kernels.compiling.decorators import require_compiler
from swarmsweep.own.bounds import read_bounds
from swarmsweep.own.code.origins import Origin
from swarmsweep.own.code.shipping import fields_of
from swarmsweep.own.code.tracking import Tracker
from swarmsweep.own.declaration import declare_variables, finite
from swarmsweep.own.frozen import FrozenDefinition
from swarmsweep.problems.catalogue import suite_of
from swarmsweep.problems.definition import Definition
from swarmsweep.problems.model import Problem, definition_of


def problem(
    bounds: Mapping[str, Any] | Sequence[Any] | np.ndarray | None = None,
    *,
    lower: Mapping[str, float] | Sequence[float] | np.ndarray | float | None = None,
    upper: Mapping[str, float] | Sequence[float] | np.ndarray | float | None = None,
    steps: Mapping[str, float] | Sequence[float | None] | None = None,
    values: Mapping[str, Sequence[float]] | Sequence[Sequence[float] | None] | None = None,
    maximise: bool = False,
    equality_tolerance: float = 1e-4,
    best_f: float | None = None,
    best_x: Sequence[float] | None = None,
    name: str | None = None,
    compile: bool = True,
    recheck: bool = True,
) -> Callable[[Callable[..., Any]], Problem]:
    """Make a problem of a function of x that returns f, (f, g) or (f, g, h).

    Feasible is g <= 0 and |h| <= `equality_tolerance`. A noisy function takes (x, rng), and is
    given its run's own NumPy Generator.

    bounds    (lower, upper) for each variable, by name or in a list; or SciPy's Bounds
    lower     with `upper`, the bounds as two lists, in place of `bounds`
    steps     a variable's step from its lower bound; 1 makes it a whole number
    values    the only values that a variable takes; its bounds may then be None
    maximise  True if a higher value is better; results keep your sign
    best_f    the known optimum, which success is measured against; `best_x` is its point
    name      its id in results; the function's name by default
    compile   False runs it as Python, with no attempt to compile and no warning
    recheck   False resumes a stored study without first scoring a few of its points again
    """
    variables = declare_variables(read_bounds(bounds, lower, upper), steps, values)
    tolerance = finite("equality_tolerance", equality_tolerance)
    if tolerance < 0:
        raise InputError(f"equality_tolerance must be 0 or more, not {tolerance:g}.")
    if not isinstance(maximise, bool | np.bool_):
        raise InputError(f"maximise must be True or False, not {maximise!r}.")
    best = None if best_f is None else finite("best_f", best_f)

    def decorate(function: Callable[..., Any]) -> Problem:
        function = function.__wrapped__ if isinstance(function, UserProblem) else function
        if not callable(function):
            raise InputError(f"@sw.problem decorates a function of x, not {function!r}.")
        named = getattr(function, "func", function)
        id = name or getattr(named, "__name__", type(named).__name__).strip("<>")
        folded = check_label("A problem's name", id).casefold()
        if (suite := suite_of(folded)) and suite.reserves_ids:
            raise InputError(f"{id} is the name of a built-in problem. Choose another.")
        definition = LiveDefinition(
            id,
            function,
            variables,
            best_f=best,
            best_x=best_x,
            equality_tolerance=tolerance,
            maximise=bool(maximise),
            _compile=compile,
            recheck=recheck,
            _declared=Origin(id),
        )
        if best_x is not None:
            definition.checked(best_x)
        vars(definition)["_tracker"] = Tracker(function)  # takes note of its state as it is now
        return UserProblem(definition)

    return decorate


@dataclass(frozen=True, eq=False, repr=False)
class LiveDefinition(Definition):
    """Follows its function: a helper or constant that changes is seen at the next use."""

    _compile: bool = True
    recheck: bool = True
    _declared: Origin | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return functools.partial(LiveDefinition, **fields_of(self)), ()

    def frozen(self) -> FrozenDefinition:
        require_compiler()
        facts = fields_of(self, first_digest=self._tracker.first_digest)
        return self._tracker.current(lambda digest: FrozenDefinition(**facts, _digest=digest))

    @functools.cached_property
    def _tracker(self) -> Tracker[FrozenDefinition]:
        return Tracker(self.formula)


class UserProblem(Problem):
    """It can still be called as the function that it decorates."""

    def __init__(self, definition: LiveDefinition) -> None:
        super().__init__(definition)
        self._declared = definition._declared  # noqa: SLF001  (the class is in this file)

    def __call__(self, *arguments: object, **keywords: object) -> Any:
        return self.__wrapped__(*arguments, **keywords)

    @property
    def __wrapped__(self) -> Callable[..., Any]:
        return definition_of(self).formula
