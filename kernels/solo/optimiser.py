"""An optimiser that makes one run at a time, and how its search is entered."""

import ctypes
import functools
from collections.abc import Callable
from dataclasses import dataclass

import numba
import numpy as np
from numba import types

from swarmsweep.kernels.compiling.decorators import cache_of, cached_jit, specialise
from swarmsweep.kernels.compiling.private import CPUDispatcher, Intrinsic
from swarmsweep.kernels.declare.algorithm import Optimiser
from swarmsweep.kernels.declare.parameters import Parameter, settings_reader
from swarmsweep.kernels.solo.interface import Stop, compiled_begin_or_finish, solo_at
from swarmsweep.kernels.state.run import Run, state_at

SOLO_SIGNATURE = (types.int64, numba.typeof(np.random.default_rng(0)))

# Given their values for each solo optimiser by `specialise`.
SEARCH: CPUDispatcher = None
READ: Intrinsic = None


@dataclass(frozen=True, eq=False)
class SoloOptimiser(Optimiser):
    """Its search is a kernel of `(run, rng, settings)`, and fills one lane."""

    solo = True

    @property
    def is_compiled(self) -> bool:
        return "_run_one" in vars(self) or cache_of(self._entry, SOLO_SIGNATURE).has_code()

    def compiled(self) -> Callable[[Run, int], None]:
        return self._run_one

    @functools.cached_property
    def _entry(self) -> Callable[..., None]:
        return entry_point(self.name, self.parameters, self.search)

    @functools.cached_property
    def _run_one(self) -> Callable[[Run, int], None]:
        search = cached_jit(self._entry, SOLO_SIGNATURE)
        return one_at_a_time(lambda run, rng: search(ctypes.addressof(run), rng))


def _enter(address: int, rng: np.random.Generator) -> None:
    SEARCH(solo_at(address), rng, READ(state_at(address).settings))


def entry_point(
    name: str, parameters: tuple[Parameter, ...], search: Callable[..., object]
) -> Callable[..., None]:
    return specialise(_enter, name, SEARCH=search, READ=settings_reader(parameters, scalars=True))


def one_at_a_time(search: Callable[[Run, np.random.Generator], None]) -> Callable[[Run, int], None]:
    begin_or_finish = compiled_begin_or_finish()

    def run_one(run: Run, seed: int) -> None:
        begin_or_finish(ctypes.addressof(run), finishing=False)
        try:
            search(run, np.random.Generator(np.random.SFC64(seed)))
        except Stop:
            pass
        except Exception:
            if not run.overdraft:  # past the budget, an optimiser is fed scores that are no scores
                raise
        begin_or_finish(ctypes.addressof(run), finishing=True)

    return run_one
