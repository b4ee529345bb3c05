"""Users' own optimisers."""

import contextlib
import ctypes
import dataclasses
import functools
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, overload

import numba

from swarmsweep.kernels.algorithm import SOLO_SIGNATURE, Optimiser, entry_point, one_at_a_time
from swarmsweep.kernels.parameters import Parameter
from swarmsweep.kernels.run import Run
from swarmsweep.kernels.simd.compiler import IEEE, cached_jit, rare
from swarmsweep.kernels.simd.machine_code import cache_file, read_cached, write_cached
from swarmsweep.kernels.tracing.references import names_in
from swarmsweep.own.code.digest import Digest
from swarmsweep.own.code.jit import NotCompiled, attempt, jit_copy
from swarmsweep.own.code.origins import Origin
from swarmsweep.own.global_draws import seed_compiled_draws, seeded_python_draws
from swarmsweep.own.natural.orderings import finding_orderings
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
        solo=True,
        effort=16,
        refuses_nan=True,
        function=function,
        compile=compile,
        _declared=Origin(name),
    )


@dataclass(frozen=True, eq=False, repr=False)
class UserOptimiser(UsersPart, Optimiser):
    def _frozen_with(self, digest: Digest) -> "UserOptimiser":
        names = (names_in(function.__code__).attributes for function in digest.functions)
        in_lanes = any("evaluate_all" in attributes for attributes in names)
        return dataclasses.replace(self, digest=digest, scores_populations=in_lanes)

    def _search(self, inner: Any) -> Any:
        return self._calling(inner, "run, rng, settings", ["run", "rng"], "settings[{}]")

    def _compile(self) -> Any:
        """What is learnt by compiling is cached beside the code, so that it is not done again."""
        key = self._key
        note = cache_file(key) if key else None
        known, failures = json.loads(read_cached(note) or "{}"), []
        for way in [known["way"]] if known else PIPELINES:
            try:
                with finding_orderings() as places:
                    compiled = attempt(functools.partial(self._compile_by, way, key))
            except NotCompiled as failure:
                failures.append(failure)
                continue
            if places or not known:
                known = {"way": way, "orderings": places, "layout": self._layout()}
                write_cached(note, json.dumps(known).encode())
            has_moved = known["layout"] != self._layout()
            self._warn_of_orderings(["" if has_moved else place for place in known["orderings"]])
            return compiled
        raise failures[0]

    def _compile_by(self, way: str, key: str | None) -> Any:
        name = f"{key or 'user'}_{way}"
        search = self._search(jit_copy(self.function, False, name, PIPELINES[way]))
        search.__qualname__ = name
        entry = entry_point(name, self.parameters, rare(search))
        if key:
            return cached_jit(entry, SOLO_SIGNATURE)
        return numba.njit(SOLO_SIGNATURE, nogil=True, **IEEE)(entry)

    def compiled(self) -> Callable[[Run, int], None]:
        if self.interpreted:
            search = self._search(self._python)

            def in_python(run: Run, rng: Any) -> None:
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
