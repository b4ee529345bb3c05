"""Compiled code's side of the notes. Each is a site, a count, and so many numbers."""

from typing import Any

import numpy as np
from numba import carray, types
from numba.extending import intrinsic

from swarmsweep.kernels.solo.scored import Scored
from swarmsweep.own.code.by_type import by_type, helper

SIZE = 2**25  # numbers, which take memory only as they are written
END, IS_IN_FULL, IS_FULL, FIRST = range(4)  # places in a log's head
_REAL = (types.Boolean, types.Integer, types.Float)


@intrinsic
def _numbers_at(typer: Any, address: Any) -> Any:
    pointer = types.CPointer(types.float64)

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.inttoptr(given[0], context.get_value_type(pointer))

    return pointer(types.int64), emit


@helper
def _add(log: np.ndarray, number: float) -> None:
    if log[END] < SIZE:
        log[int(log[END])] = number
        log[END] += 1
    else:
        log[IS_FULL] = 1


@by_type
def _add_all(log: Any, value: Any) -> Any:
    """The real numbers in it, as `numbers_in` finds them."""

    def of_members(log: np.ndarray, value: Any) -> None:
        for member in value:
            _add_all(log, member)

    def of_tuple(log: np.ndarray, value: Any) -> None:
        _add_all(log, value[0])
        _add_all(log, value[1:])

    if isinstance(value, _REAL):
        return lambda log, value: _add(log, value * 1.0)
    if isinstance(value, types.Array) and isinstance(value.dtype, _REAL):
        return lambda log, value: _add_all(log, value.flat)
    if isinstance(value, types.List | types.NumpyFlatType):
        return of_members
    is_score = getattr(value, "instance_class", None) is Scored
    if isinstance(value, types.BaseTuple) and len(value) and not is_score:
        return of_tuple
    return lambda log, value: None


@helper
def _write(log: np.ndarray, site: int, value: Any) -> None:
    start = int(log[END])
    _add(log, site)
    _add(log, 0.0)
    _add_all(log, value)
    if log[IS_FULL]:
        log[END] = start
    else:
        log[start + 1] = log[END] - start - 2


@by_type
def rounded(address: Any, site: Any, value: Any) -> Any:
    def keep(address: int, site: int, value: Any) -> Any:
        _write(carray(_numbers_at(address), SIZE), site, value)
        return value

    return keep


@by_type
def note(address: Any, site: Any, value: Any) -> Any:
    def keep(address: int, site: int, value: Any) -> None:
        log = carray(_numbers_at(address), SIZE)
        if log[IS_IN_FULL]:
            _write(log, site, value)

    return keep


def numbers_in(value: object) -> np.ndarray:
    if isinstance(value, np.ndarray | np.generic | int | float):
        array = np.asarray(value)
        return array.astype(float).ravel() if array.dtype.kind in "biuf" else np.empty(0)
    if isinstance(value, list | tuple) and not isinstance(value, Scored):
        return np.concatenate([np.empty(0), *map(numbers_in, value)])
    return np.empty(0)
