"""Making arrays of lists, joining them, and reducing them along an axis."""

import functools
from collections.abc import Iterable

import numpy as np
from numba import types

from swarmsweep.kernels.compiling.decorators import specialise
from swarmsweep.kernels.compiling.private import CPUDispatcher, tuple_setitem
from swarmsweep.kernels.solo.scored import Scored, is_list_of_scores
from swarmsweep.own.code.by_type import Body, by_type, helper

PLAIN_REDUCTIONS = (
    *("sum", "prod", "mean", "median", "min", "max", "amin", "amax", "argmin", "argmax", "ptp"),
    *("any", "all", "nansum", "nanmean", "nanmedian", "nanmin", "nanmax"),
)
FUNCTION: CPUDispatcher = None  # given its value by `specialise`


def _is_nested(kind: types.Type) -> bool:
    if isinstance(kind, types.List):
        return isinstance(kind.dtype, types.Array | types.List)
    return isinstance(kind, types.BaseTuple) and any(isinstance(k, types.Array) for k in kind)


@by_type
def as_array(value: types.Type) -> Body:
    """A number stays a number, and scores stay scores."""
    if isinstance(value, types.RangeType):
        return lambda value: np.arange(value.start, value.stop, value.step)
    if _is_nested(value):
        return lambda value: stack(value, 0)
    if isinstance(value, types.List | types.BaseTuple) and not is_list_of_scores(value):
        return lambda value: np.array(value)
    return lambda value: value


@by_type
def new_array(value: types.Type) -> Body:
    if isinstance(value, types.Array):
        return lambda value: value.copy()
    if _is_nested(value) or isinstance(value, types.RangeType):
        return lambda value: as_array(value)
    return lambda value: np.array(value)


@helper
def split_at(a: np.ndarray, axis: int) -> np.ndarray:
    """In three dimensions: all before the axis, the axis, and all after it."""
    if not -a.ndim <= axis < a.ndim:
        raise IndexError("the array has no such axis")
    axis, before, after = axis % a.ndim, 1, 1
    for d in range(a.ndim):
        before *= a.shape[d] if d < axis else 1
        after *= a.shape[d] if d > axis else 1
    return np.ascontiguousarray(a).reshape(before, a.shape[axis], after)


@helper
def _join_list(parts: list[np.ndarray], axis: int) -> np.ndarray:
    if not parts:
        raise ValueError("need at least one array to join")
    first, total = parts[0], 0
    for part in parts:
        total += split_at(part, axis).shape[1]
        for d in range(first.ndim):
            if d != axis % first.ndim and part.shape[d] != first.shape[d]:
                raise ValueError("the arrays to join differ in shape")
    joined = np.empty(tuple_setitem(first.shape, axis % first.ndim, total), first.dtype)
    target, start = split_at(joined, axis), 0
    for part in parts:
        source = split_at(part, axis)
        for i, j, k in np.ndindex(source.shape):
            target[i, start + j, k] = source[i, j, k]
        start += source.shape[1]
    return joined


def _joining(shaped: CPUDispatcher) -> CPUDispatcher:
    """A function of (parts, axis) that joins `shaped(part, axis)` of each part."""

    def each(parts: types.Type, axis: types.Type) -> Body:
        if len(parts) == 1:
            return lambda parts, axis: (shaped(as_array(parts[0]), axis),)
        return lambda parts, axis: (shaped(as_array(parts[0]), axis),) + of(parts[1:], axis)  # noqa: RUF005

    def join(parts: types.Type, axis: types.Type) -> Body:
        if isinstance(parts, types.BaseTuple):
            return lambda parts, axis: np.concatenate(of(parts, axis), axis)
        return lambda parts, axis: _join_list(
            [shaped(as_array(part), axis) for part in parts], axis
        )

    of = by_type(each)
    return by_type(join)


@by_type
def _as_column(part: types.Type, axis: types.Type) -> Body:
    if getattr(part, "ndim", 0) < 2:
        return lambda part, axis: np.ascontiguousarray(np.asarray(part)).reshape(-1, 1)
    return lambda part, axis: part


_join_flat = _joining(helper(lambda part, axis: np.atleast_1d(part)))
join_rows = _joining(helper(lambda part, axis: np.atleast_2d(part)))
join_columns = _joining(_as_column)
stack = _joining(helper(lambda part, axis: np.expand_dims(np.asarray(part), axis)))


@helper
def _join_scores(parts: Iterable[list[Scored]]) -> list[Scored]:
    return [score for part in parts for score in part]


def _first_of(parts: types.Type) -> types.Type:
    return parts[0] if isinstance(parts, types.BaseTuple) else parts.dtype


@by_type
def concatenate(parts: types.Type, axis: types.Type) -> Body:
    if is_list_of_scores(_first_of(parts)):
        return lambda parts, axis: _join_scores(parts)
    return lambda parts, axis: _join_flat(parts, axis)


@by_type
def hstack(parts: types.Type) -> Body:
    if getattr(_first_of(parts), "ndim", 1) < 2:
        return lambda parts: concatenate(parts, 0)
    return lambda parts: concatenate(parts, 1)


@helper
def take(a: np.ndarray, places: np.ndarray, axis: int) -> np.ndarray:
    source = split_at(a, axis)
    taken = np.empty((source.shape[0], len(places), source.shape[2]), a.dtype)
    for i, j, k in np.ndindex(taken.shape):
        taken[i, j, k] = source[i, places[j], k]
    return taken.reshape(tuple_setitem(a.shape, axis % a.ndim, len(places)))


@helper
def delete(a: np.ndarray, places: int | np.ndarray, axis: int) -> np.ndarray:
    is_kept = np.ones(a.shape[axis], np.bool_)
    is_kept[places] = False
    return take(a, np.flatnonzero(is_kept), axis)


@helper
def repeat(a: np.ndarray, repeats: int | np.ndarray, axis: int) -> np.ndarray:
    return take(a, np.repeat(np.arange(a.shape[axis]), repeats), axis)


@helper
def _tile_along(a: np.ndarray, times: int, axis: int) -> np.ndarray:
    return take(a, np.arange(times * a.shape[axis]) % a.shape[axis], axis)


@by_type
def tile(a: types.Type, times: types.Type) -> Body:
    if isinstance(times, types.Integer):
        return lambda a, times: _tile_along(np.atleast_1d(a), times, -1)
    if isinstance(times, types.BaseTuple) and len(times) == 2:
        return lambda a, times: _tile_along(
            _tile_along(np.atleast_2d(a), times[1], -1), times[0], -2
        )
    return None


@by_type
def absolute(x: types.Type) -> Body:
    return (lambda x: np.abs(x)) if isinstance(x, types.Array) else (lambda x: abs(x))


@helper
def _either(chosen: np.ndarray, first: list[Scored], second: list[Scored]) -> list[Scored]:
    if not len(chosen) == len(first) == len(second):
        raise ValueError("np.where takes as many scores on each side as it has conditions")
    return [first[i] if chosen[i] else second[i] for i in range(len(chosen))]


@by_type
def where(chosen: types.Type, first: types.Type, second: types.Type) -> Body:
    if is_list_of_scores(first):
        return lambda chosen, first, second: _either(chosen, first, second)
    return lambda chosen, first, second: np.where(chosen, first, second)


def _plainly(a: np.ndarray, extra: None) -> float:
    return FUNCTION(a)


@helper
def _variance(a: np.ndarray, ddof: int) -> float:
    return np.var(a) if ddof == 0 else np.var(a) * a.size / (a.size - ddof)


@helper
def _median(a: np.ndarray, extra: None) -> float:
    return np.nan if np.isnan(np.asarray(a)).any() else np.median(a)


# Each takes an array, and one further argument.
REDUCTIONS = {
    **{
        name: helper(specialise(_plainly, name, FUNCTION=getattr(np, name)))
        for name in PLAIN_REDUCTIONS
    },
    "median": _median,
    "var": _variance,
    "std": helper(lambda a, ddof: np.sqrt(_variance(a, ddof))),
    "norm": helper(lambda a, order: np.linalg.norm(a * 1.0, order)),
    "average": helper(lambda a, weights: np.average(a, weights=weights)),
}


@by_type
def _without_axis(values: types.Type, shape: types.Type, axis: types.Type) -> Body:
    if len(shape) == 1:
        return lambda values, shape, axis: values[0]

    def reshaped(values: list[float], shape: tuple[int, ...], axis: int) -> np.ndarray:
        kept = shape[1:]
        for d in range(axis % len(shape)):
            kept = tuple_setitem(kept, d, shape[d])
        return np.array(values).reshape(kept)

    return reshaped


def _along(a: np.ndarray, axis: int, extra: object) -> np.ndarray | float:
    lines = split_at(a, axis)
    places = np.ndindex((lines.shape[0], lines.shape[2]))
    return _without_axis([FUNCTION(lines[i, :, k], extra) for i, k in places], a.shape, axis)


@functools.cache
def along_axis(name: str) -> CPUDispatcher:
    return helper(specialise(_along, name, FUNCTION=REDUCTIONS[name]))
