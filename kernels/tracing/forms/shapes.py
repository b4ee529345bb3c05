"""Functions that only move items about. NumPy does that itself, on the arrays of objects."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.arrays import Array, as_array, without_arrays
from swarmsweep.kernels.tracing.forms.elementwise import unless_any
from swarmsweep.kernels.tracing.forms.registry import ArrayLike, Shape, Value, form, name_of
from swarmsweep.kernels.tracing.handlers import Function
from swarmsweep.kernels.tracing.state import current

_Mover = Callable[..., Any]  # which gives an array, or several
_OF_ONE_ARRAY = (
    *(np.reshape, np.ravel, np.transpose, np.swapaxes, np.moveaxis, np.squeeze, np.expand_dims),
    *(np.flip, np.fliplr, np.flipud, np.roll, np.rot90, np.tile, np.repeat, np.resize, np.delete),
    *(np.split, np.array_split, np.hsplit, np.vsplit, np.broadcast_to),
    *(np.diag, np.diagonal, np.diagflat, np.triu, np.tril),
    np.lib.stride_tricks.sliding_window_view,
)
_OF_A_LIST = (np.concatenate, np.stack, np.hstack, np.vstack, np.dstack, np.column_stack)
_OF_EACH = (np.atleast_1d, np.atleast_2d, np.atleast_3d, np.meshgrid, np.broadcast_arrays)


def _of_one_array(move: _Mover, values: object, /, *rest: object, **options: object) -> ArrayLike:
    array = as_array(values)
    moved = move(array.items, *without_arrays(rest), **options)
    return list(map(array.like, moved)) if isinstance(moved, list) else array.like(moved)


def _of_a_list(
    function: _Mover, values: Iterable[object], /, *rest: object, **options: object
) -> Array:
    arrays = [as_array(value) for value in values]
    current().graph.check_size(sum(array.size for array in arrays))
    joined = function([array.items for array in arrays], *rest, **options)
    return Array(joined, np.result_type(*{array.dtype for array in arrays}))


def _of_each(function: _Mover, *values: ArrayLike, **options: object) -> ArrayLike:
    arrays = [as_array(value) for value in values]
    results = function(*(array.items for array in arrays), **options)
    if isinstance(results, np.ndarray):
        return arrays[0].like(results)
    return tuple(array.like(result) for array, result in zip(arrays, results, strict=True))


def _register(apply: Function, functions: Iterable[object]) -> None:
    for function in functions:
        form(name_of(function), structural=True)(functools.partial(apply, function))


_register(_of_one_array, _OF_ONE_ARRAY)
_register(_of_a_list, _OF_A_LIST)
_register(_of_each, _OF_EACH)


@form("numpy.append")
def _append(arr: ArrayLike, values: ArrayLike, axis: int | None = None) -> Array:
    return _of_a_list(np.concatenate, (arr, values), axis)


@form("numpy.insert")
def _insert(arr: ArrayLike, obj: ArrayLike, values: ArrayLike, axis: int | None = None) -> Value:
    array = as_array(arr)
    inserted = as_array(values).astype(array.dtype).items
    return array.like(np.insert(array.items.astype(object), without_arrays(obj), inserted, axis))


@form("numpy.pad")
def _pad(array: Value, pad_width: Shape, mode: str = "constant", **options: object) -> ArrayLike:
    if mode in ("mean", "median", "linear_ramp") and as_array(array).dtype.kind != "f":
        raise TypeError("it would round whole numbers")
    if mode in ("maximum", "minimum", "median"):
        unless_any(np.isnan, array)
    return _of_one_array(np.pad, array, pad_width, mode, **options)


@form("numpy.block")
def _block(arrays: list[Any]) -> Value:
    if not isinstance(arrays[0], list):
        return _of_a_list(np.concatenate, map(np.atleast_1d, map(as_array, arrays)), -1)
    rows = ([np.atleast_2d(as_array(entry)) for entry in row] for row in arrays)
    return _of_a_list(np.concatenate, [_of_a_list(np.concatenate, row, -1) for row in rows], -2)


class Joiner:
    """`np.r_` or `np.c_`."""

    def __init__(self, join: Function) -> None:
        self._join = join

    def __getitem__(self, parts: object) -> Array:
        parts = parts if isinstance(parts, tuple) else (parts,)
        return _of_a_list(self._join, (np.r_[p] if isinstance(p, slice) else p for p in parts))
