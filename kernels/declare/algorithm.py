"""An optimiser, and the algorithm that it makes with a rule."""

import ctypes
import functools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from swarmsweep.kernels.compiling.decorators import cache_of, native
from swarmsweep.kernels.compiling.private import CFunc
from swarmsweep.kernels.declare.digests import Digests
from swarmsweep.kernels.declare.parameters import Parameter, Value
from swarmsweep.kernels.declare.part import AlgorithmPart, Standing
from swarmsweep.kernels.declare.rule import Rule
from swarmsweep.kernels.state.run import OPTIMISER, Run

PAIR = " + "  # between a rule and an optimiser, each of which may be from a file


@dataclass(frozen=True, eq=False)
class Optimiser(AlgorithmPart):
    """A way to search, such as a particle swarm. It leaves comparisons of points to a rule."""

    name: str
    about: str
    search: Any  # a kernel, or None for a user's own
    parameters: tuple[Parameter, ...]  # the first is the size of the population
    failure: str | None = None  # what it means when a run of it says that it failed
    effort: float = 1.0  # its time per evaluation over PSO's, roughly
    revision: int = 1  # as for a rule
    standing: Standing | None = None  # a user's own has none
    scores_many: bool = False  # whether it scores batches with optimisers/solo/values.py
    scores_populations: bool = False  # whether it may call run.evaluate_all
    refuses_nan: bool = False  # whether a point with a NaN in it loses, or goes to a bound
    # The size of the population for a number of variables, if its first parameter is left at 0.
    population_for: Callable[[int], int] | None = None

    solo: ClassVar[bool] = False  # whether it makes one run at a time

    def population(self, given: int, dims: int) -> int:
        return self.population_for(dims) if self.population_for and given == 0 else given

    @property
    def is_compiled(self) -> bool:
        """Whether its machine code is at hand, in this process or in the cache."""
        return "_search" in vars(self) or cache_of(self.search, OPTIMISER).has_code()

    @functools.cached_property
    def _search(self) -> Callable[[int], None]:
        return ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lane_kernel(self.search).address)

    def compiled(self) -> Callable[[Run, int], None]:
        """A function of a prepared Run and its first seed."""
        search = self._search
        return lambda run, seed: search(ctypes.addressof(run))


@functools.cache
def lane_kernel(search: Callable[[Run], None]) -> CFunc:
    return native(search, OPTIMISER)


@dataclass(frozen=True, eq=False)
class Algorithm:
    """A rule and an optimiser together."""

    name: str
    rule: Rule
    optimiser: Optimiser
    about: str = ""
    defaults: dict[str, Value] = field(default_factory=dict)  # where they differ from the parts'

    @functools.cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        """The optimiser's, then the rule's."""
        declared = (*self.optimiser.parameters, *self.rule.parameters)
        return tuple(replace(p, default=self.defaults.get(p.name, p.default)) for p in declared)

    @property
    def interpreted(self) -> bool:
        return self.rule.interpreted or self.optimiser.interpreted

    @property
    def digests(self) -> Digests:
        return Digests.joint(*((part.name, part.digests) for part in (self.rule, self.optimiser)))

    @property
    def revision(self) -> int:
        """It starts at 1, and rises with that of either part."""
        return self.rule.revision + self.optimiser.revision - 1

    @property
    def standing(self) -> Standing | None:
        """That of the part which is less well checked."""
        standings = {self.rule.standing, self.optimiser.standing}
        return next((standing for standing in reversed(Standing) if standing in standings), None)

    @property
    def origin(self) -> str:
        """What names it in a study file."""
        if not self.digests:
            return self.name
        if self.name == self.optimiser.name:  # the user's optimiser, given by itself
            return self.optimiser.origin
        return f"{self.rule.origin}{PAIR}{self.optimiser.origin}"

    def prepare(self) -> None:
        """Compile it now."""
        self.rule.judge()
        self.optimiser.compiled()
