"""Compiled helpers, some of which have a body for each type of argument."""

from typing import Any

import numba
from numba.extending import overload

from swarmsweep.kernels.simd.compiler import IEEE

_OPTIONS = {"boundscheck": True, **IEEE}


def helper(function: Any) -> Any:
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def by_type(choose: Any) -> Any:
    """`choose` is given the types of the arguments, and returns the function to compile."""

    def stub(*arguments: Any) -> Any:
        raise NotImplementedError("only compiled code can call this")

    stub.__name__ = stub.__qualname__ = choose.__name__
    overload(stub, jit_options=_OPTIONS, strict=False)(choose)
    return stub
