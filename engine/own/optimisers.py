"""Users' own optimisers."""

import contextlib
import ctypes
import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import overload

from numpy.random import Generator

from swarmsweep.kernels.compiling.decorators import cached_jit, rare
from swarmsweep.kernels.declare.algorithm import Optimiser
from swarmsweep.kernels.declare.parameters import Parameter
from swarmsweep.kernels.solo.optimiser import (
    SOLO_SIGNATURE,
    SoloOptimiser,
    entry_point,
    one_at_a_time,
)
from swarmsweep.kernels.state.run import Run
from swarmsweep.kernels.tracing.references import names_in
from swarmsweep.own.code.digest import Digest
from swarmsweep.own.code.jit import NotCompiled, jit_copy
from swarmsweep.own.code.origins import Origin
from swarmsweep.own.global_draws import seed_compiled_draws, seeded_python_draws
from swarmsweep.own.natural.pipelines import PIPELINES
from swarmsweep.own.parts import UsersPart, about, name_of, parameters_of
from swarmsweep.own.python_run import UsersRun

_POPULATION = Parameter("population", 50, "evaluations in a generation", least=1, most=100_000)


@overload
def optimiser(
    function: Callable[..., object], /, *, name: str | None = None, compile: bool = True
) -> Optimiser: ...
@overload
def optimiser(
    *, name: str | None = None, compile: bool = True
) -> Callable[[Callable[..., object]], Optimiser]: ...
def optimiser(
    function: Callable[..., object] | None = None,
    /,
    *,
    name: str | None = None,
    compile: bool = True,
) -> Optimiser | Callable[[Callable[..., object]], Optimiser]:
    """Make an optimiser of `function(run, rng)`, which makes one run.

    `run` is an `OptimiserRun`, and `rng` is a NumPy Generator. Further arguments whose defaults are
    numbers, booleans or text become parameters, and one named `population` is the length of a
    generation.

    name     its name in results; the function's name by default
    compile  False runs it as Python, with no attempt to compile and no warning
    """
    if function is None:
        return lambda function: optimiser(function, name=name, compile=compile)
    declared = {p.name: p for p in parameters_of(function, (2,), "an optimiser takes (run, rng)")}
    size = _POPULATION.check(declared.pop("population", _POPULATION).default)
    parameters = (dataclasses.replace(_POPULATION, default=size), *declared.values())
    name = name_of(function, name)
    return UserOptimiser(
        name,
        about(function),
        search=None,
        parameters=parameters,
        effort=16,
        refuses_nan=True,
        function=function,
        compile=compile,
        _declared=Origin(name),
    )


@dataclass(frozen=True, eq=False, repr=False)
class UserOptimiser(UsersPart, SoloOptimiser):
    ways = tuple(PIPELINES)

    def _frozen_with(self, digest: Digest) -> "UserOptimiser":
        names = (names_in(function.__code__).attributes for function in digest.functions)
        in_lanes = any("evaluate_all" in attributes for attributes in names)
        return dataclasses.replace(self, digest=digest, scores_populations=in_lanes)

    def _calling_search(self, inner: Callable[..., object]) -> Callable[..., object]:
        return self._calling(inner, "run, rng, settings", ["run", "rng"], "settings[{}]")

    @property
    def is_compiled(self) -> bool:
        """Or is known to stay in Python, or cannot be cached: a worker could do nothing for it."""
        if not self.compile or "_native" in vars(self):
            return True
        try:
            known = self._stored_verdict()  # not kept, since a worker may add to it
        except NotCompiled:
            return True
        return bool(not self._key or known.way or known.failure or known.fault)

    def _compile(self, pipeline: type) -> Callable[..., None]:
        search = self._calling_search(jit_copy(self.function, inline=False, pipeline=pipeline))
        return cached_jit(entry_point("user", self.parameters, rare(search)), SOLO_SIGNATURE)

    def compiled(self) -> Callable[[Run, int], None]:
        if self.interpreted:
            search = self._calling_search(self._python)

            def in_python(run: Run, rng: Generator) -> None:
                settings = run.arrays["settings"][:, 0].tolist()
                UsersRun(run).serve(lambda own: search(own, rng, settings))

            run_one = one_at_a_time(in_python)
        else:
            run_one = one_at_a_time(lambda run, rng: self._native(ctypes.addressof(run), rng))

        def seeded(run: Run, seed: int) -> None:
            seed_compiled_draws(seed)
            with seeded_python_draws(seed) if self.interpreted else contextlib.nullcontext():
                run_one(run, seed)

        return seeded
