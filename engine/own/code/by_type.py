"""Compiled helpers, some of which have a body for each type of argument."""

from typing import Any

from numba.extending import overload

from swarmsweep.kernels.compiling.decorators import IEEE, Helper

_OPTIONS = {"boundscheck": True, **IEEE}


def helper(function: Any) -> Any:
    return Helper.of(function, boundscheck=True)


def by_type(choose: Any) -> Any:
    """`choose` is given the types of the arguments, and returns the function to compile."""

    def stub(*arguments: Any) -> Any:
        # It holds `choose`, which thus counts in the key of whatever calls it.
        raise NotImplementedError(f"only compiled code can call {choose.__name__}")

    stub.__name__ = stub.__qualname__ = choose.__name__
    overload(stub, jit_options=_OPTIONS, strict=False)(choose)
    return stub
