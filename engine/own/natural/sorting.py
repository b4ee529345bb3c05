"""Sorting by keys and along an axis. Equals keep their order wherever Python or NumPy keeps it."""

import ctypes
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from numba import types

from swarmsweep.kernels.compiling.private import CPUDispatcher
from swarmsweep.kernels.run.interruption import callback
from swarmsweep.own.code.by_type import Body, by_type, helper
from swarmsweep.own.natural.arrays import as_array, split_at

Member = TypeVar("Member")


@by_type
def _precedes(a: types.Type, b: types.Type) -> Body:
    """NumPy sorts NaN last."""
    if isinstance(a, types.Float):
        return lambda a, b: a < b or (b != b and a == a)
    return lambda a, b: a < b


@helper
def _merged(keys: Sequence[object] | np.ndarray, order: np.ndarray, reverse: bool) -> np.ndarray:
    """`order`, sorted by its members' keys. It is overwritten."""
    count, spare, width = len(order), np.empty_like(order), 1
    while width < count:
        for start in range(0, count, 2 * width):
            middle, end = min(start + width, count), min(start + 2 * width, count)
            i, j = start, middle
            for k in range(start, end):
                takes_right = i == middle
                if i < middle and j < end:
                    left, right = keys[order[i]], keys[order[j]]
                    takes_right = _precedes(left, right) if reverse else _precedes(right, left)
                spare[k] = order[j] if takes_right else order[i]
                i, j = (i, j + 1) if takes_right else (i + 1, j)
        order, spare, width = spare, order, 2 * width
    return order


@helper
def _by_one_more(key: np.ndarray, order: np.ndarray) -> np.ndarray:
    if len(key) != len(order):
        raise ValueError("all keys need to be the same shape")
    return _merged(key, order, reverse=False)


@by_type
def _by_each(keys: types.Type, order: types.Type) -> Body:
    if not isinstance(keys, types.BaseTuple):

        def in_turn(keys: Iterable[np.ndarray], order: np.ndarray) -> np.ndarray:
            for key in keys:
                order = _by_one_more(key, order)
            return order

        return in_turn
    if len(keys) == 1:
        return lambda keys, order: _by_one_more(as_array(keys[0]), order)
    return lambda keys, order: _by_each(keys[1:], _by_one_more(as_array(keys[0]), order))


@helper
def lexsort(keys: Sequence[np.ndarray]) -> np.ndarray:
    return _by_each(keys, np.arange(len(keys[0])))


def _numpys_order(values: int, are_whole: int, count: int, order: int) -> int:
    """Of so many numbers at one address. It is written at the other."""
    given = memoryview((ctypes.c_int64 * count).from_address(values))
    places = memoryview((ctypes.c_int64 * count).from_address(order))
    found = np.frombuffer(given, np.int64 if are_whole else np.float64).argsort()
    np.frombuffer(places, np.int64)[:] = found
    return 0


_ask_numpy = types.ExternalFunction(callback(_numpys_order), types.int64(*[types.int64] * 4))


@by_type
def _widened(line: types.Type) -> Body:
    """A copy in 64 bits, and whether that is of integers."""
    if isinstance(line.dtype, types.Float):
        return lambda line: (line.astype(np.float64), 0)
    return lambda line: (line.astype(np.int64), 1)


@helper
def _order_of(line: np.ndarray, is_stable: bool) -> np.ndarray:
    """Where a plain argsort leaves equal values depends on the processor, so NumPy is asked."""
    order = _merged(line, np.arange(len(line)), reverse=False)
    for j in range(1, 0 if is_stable else len(line)):
        if not _precedes(line[order[j - 1]], line[order[j]]):
            values, are_whole = _widened(line)
            _ask_numpy(values.ctypes.data, are_whole, len(values), order.ctypes.data)
            return order[: len(values)]  # `values` must outlive the call
    return order


@helper
def is_stable(kind: str) -> bool:
    return kind in ("stable", "mergesort")


@helper
def argsort(a: np.ndarray, axis: int, is_stable: bool) -> np.ndarray:
    lines = split_at(a, axis)
    places = np.empty(lines.shape, np.intp)
    for i, k in np.ndindex((lines.shape[0], lines.shape[2])):
        order = _order_of(lines[i, :, k], is_stable)
        for j in range(len(order)):
            places[i, j, k] = order[j]
    return places.reshape(a.shape)


@helper
def sort(a: np.ndarray, axis: int) -> np.ndarray:
    lines = split_at(a, axis).copy()
    for i, k in np.ndindex((lines.shape[0], lines.shape[2])):
        lines[i, :, k].sort()
    return lines.reshape(a.shape)


def with_keys(
    items: Iterable[Member], key: Callable[[Member], object], finish: CPUDispatcher, reverse: bool
) -> object:
    """This is inlined among the user's own names, so it reads no global."""
    members, keys = [], []
    for member in items:
        members.append(member)
        keys.append(key(member))
    return finish(items, members, keys, reverse)


@helper
def by_keys(items: object, members: list[Member], keys: list[Any], reverse: bool) -> list[Member]:
    return [members[i] for i in _merged(keys, np.arange(len(keys)), reverse)]


@helper
def in_place(items: list[Member], members: list[Member], keys: list[Any], reverse: bool) -> None:
    for place, member in enumerate(by_keys(items, members, keys, reverse)):
        items[place] = member


@helper
def extreme(items: object, members: list[Member], keys: list[Any], is_greatest: bool) -> Member:
    if not members:
        raise ValueError("min or max is given nothing to choose from")
    best = 0
    for i in range(1, len(keys)):
        if keys[i] > keys[best] if is_greatest else keys[i] < keys[best]:
            best = i
    return members[best]
