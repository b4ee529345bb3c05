"""An optimiser, and the algorithm that it makes with a rule."""

import ctypes
import functools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numba
import numpy as np
from numba import types

from swarmsweep.kernels import solo
from swarmsweep.kernels.parameters import Parameter, Value, settings_reader
from swarmsweep.kernels.part import AlgorithmPart, Standing
from swarmsweep.kernels.rules.rule import Rule
from swarmsweep.kernels.run import OPTIMISER, Run
from swarmsweep.kernels.simd.compiler import cached_jit, native, specialise

PAIR = " + "  # between a rule and an optimiser, each of which may be from a file
GENERATOR = numba.typeof(np.random.default_rng(0))
SOLO_SIGNATURE = (types.int64, GENERATOR)

# Given their values for each solo optimiser by `specialise`.
SEARCH: Any = None
READ: Any = None


@dataclass(frozen=True, eq=False)
class Optimiser(AlgorithmPart):
    """A way to search, such as a particle swarm. It leaves comparisons of points to a rule."""

    name: str
    about: str
    search: Any
    parameters: tuple[Parameter, ...]  # the first is the size of the population
    solo: bool = False
    failure: str | None = None  # what it means when a run of it says that it failed
    effort: float = 1.0  # its time per evaluation over PSO's, roughly
    revision: int = 1  # as for a rule
    standing: Standing | None = None  # a user's own has none
    scores_many: bool = False  # whether it uses many.py
    scores_populations: bool = False  # whether it may call run.evaluate_all
    refuses_nan: bool = False  # whether a point with a NaN in it loses, or goes to a bound
    # The size of the population for a number of variables, if its first parameter is left at 0.
    population_for: Callable[[int], int] | None = None

    def population(self, given: int, dims: int) -> int:
        return self.population_for(dims) if self.population_for and given == 0 else given

    def compiled(self) -> Callable[[Run, int], None]:
        """A function of a prepared Run and its first seed. A solo optimiser fills one lane."""
        return _compiled(self)


def enter(address: int, rng: Any) -> None:
    SEARCH(solo.solo_at(address), rng, READ(solo.state_at(address).settings))


def entry_point(name: str, parameters: tuple[Parameter, ...], search: Any) -> Any:
    return specialise(enter, name, SEARCH=search, READ=settings_reader(parameters, scalars=True))


def one_at_a_time(search: Callable[[Run, Any], None]) -> Callable[[Run, int], None]:
    begin_or_finish = solo.compiled_begin_or_finish()

    def run_one(run: Run, seed: int) -> None:
        begin_or_finish(ctypes.addressof(run), False)
        try:
            search(run, np.random.Generator(np.random.SFC64(seed)))
        except solo.Stop:
            pass
        except Exception:
            if not run.overdraft:  # past the budget, an optimiser is fed scores that are no scores
                raise
        begin_or_finish(ctypes.addressof(run), True)

    return run_one


@functools.cache
def _compiled(optimiser: Optimiser) -> Callable[[Run, int], None]:
    if optimiser.solo:
        entry = entry_point(optimiser.name, optimiser.parameters, optimiser.search)
        search = cached_jit(entry, SOLO_SIGNATURE)
        return one_at_a_time(lambda run, rng: search(ctypes.addressof(run), rng))
    function = lane_kernel(optimiser.search)
    call = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(function.address)
    return lambda run, seed: call(ctypes.addressof(run))


@functools.cache
def lane_kernel(search: Any) -> Any:
    return native(search, OPTIMISER, cache=True)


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
    def digests(self) -> dict[str, str]:
        parts = (self.rule, self.optimiser)
        return {f"{name} of {part.name}": d for part in parts for name, d in part.digests.items()}

    @property
    def format1_digests(self) -> dict[str, str]:
        parts = (self.rule, self.optimiser)
        return {f"{n} of {part.name}": d for part in parts for n, d in part.format1_digests.items()}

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
