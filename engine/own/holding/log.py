"""Compiled code's side of the notes. Each is a site, a count, and so many numbers."""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np
from numba import carray, types

from swarmsweep.kernels.simd.intrinsics import pointer_at
from swarmsweep.kernels.solo.scored import Scored
from swarmsweep.own.code.by_type import Body, by_type, helper

SIZE = 2**25  # numbers, which take memory only as they are written
END, IS_IN_FULL, IS_FULL, FIRST = range(4)  # places in a log's head
_REAL = (types.Boolean, types.Integer, types.Float)
_numbers_at = pointer_at(types.CPointer(types.float64))
Noted = TypeVar("Noted")


@helper
def _add(log: np.ndarray, number: float) -> None:
    if log[END] < SIZE:
        log[int(log[END])] = number
        log[END] += 1
    else:
        log[IS_FULL] = 1


@by_type
def _add_all(log: types.Type, value: types.Type) -> Body:
    """The real numbers in it, as `numbers_in` finds them."""

    def of_members(log: np.ndarray, value: Iterable[object]) -> None:
        for member in value:
            _add_all(log, member)

    def of_tuple(log: np.ndarray, value: tuple[object, ...]) -> None:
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
def _write(log: np.ndarray, site: int, value: object) -> None:
    start = int(log[END])
    _add(log, site)
    _add(log, 0.0)
    _add_all(log, value)
    if log[IS_FULL]:
        log[END] = start
    else:
        log[start + 1] = log[END] - start - 2


@by_type
def rounded(address: types.Type, site: types.Type, value: types.Type) -> Body:
    def keep(address: int, site: int, value: Noted) -> Noted:
        _write(carray(_numbers_at(address), SIZE), site, value)
        return value

    return keep


@by_type
def note(address: types.Type, site: types.Type, value: types.Type) -> Body:
    def keep(address: int, site: int, value: object) -> None:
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
