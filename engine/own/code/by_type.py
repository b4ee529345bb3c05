"""Compiled helpers, some of which have a body for each type of argument."""

from collections.abc import Callable
from typing import Any, TypeAlias

from numba.extending import overload

from swarmsweep.kernels.compiling.decorators import IEEE, Helper
from swarmsweep.kernels.compiling.private import CPUDispatcher

Body: TypeAlias = Callable[..., object] | None  # None if it does not take such arguments
_OPTIONS = {"boundscheck": True, **IEEE}


def helper(function: Callable[..., object]) -> CPUDispatcher:
    return Helper.of(function, boundscheck=True)


def by_type(choose: Callable[..., Body]) -> Callable[..., Any]:
    """`choose` is given the types of the arguments, and returns the function to compile."""

    def stub(*arguments: object) -> None:
        # It holds `choose`, which thus counts in the key of whatever calls it.
        raise NotImplementedError(f"only compiled code can call {choose.__name__}")

    stub.__name__ = stub.__qualname__ = choose.__name__
    overload(stub, jit_options=_OPTIONS, strict=False)(choose)
    return stub
