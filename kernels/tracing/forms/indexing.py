"""Reading and writing items, where the index may depend on x."""

import collections
import contextlib
import math
import operator
from collections.abc import Mapping, Sequence
from types import EllipsisType
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.arrays import Array, Selection, array_of, as_array, without_arrays
from swarmsweep.kernels.tracing.choices import Unlike, link, one_of, table_of
from swarmsweep.kernels.tracing.foreign import Foreign
from swarmsweep.kernels.tracing.forms.elementwise import broadcast, where
from swarmsweep.kernels.tracing.forms.registry import Arguments, ArrayLike, Value, form
from swarmsweep.kernels.tracing.graph import Term
from swarmsweep.kernels.tracing.graph import where as term_where
from swarmsweep.kernels.tracing.handlers import insist_that_python_raises, plainly
from swarmsweep.kernels.tracing.kinds import NUMERIC_KINDS, kind_of
from swarmsweep.kernels.tracing.numeric import holds_symbols
from swarmsweep.kernels.tracing.state import current, present_line, wrong_type
from swarmsweep.kernels.tracing.symbols import Scalar, Symbol, cast, is_scalar, term_of, typed

_MOST_KEYS_TO_TRY = 10_000


def _place(index: Scalar, length: int) -> Term:
    """From 0 to length - 1, even for a point at which Python raises."""
    if kind_of(index) not in "bi":
        raise wrong_type(index, IndexError("an index must be a whole number"))
    term = term_of(index)
    place = term_where(term < 0, term + length, term)
    inside = (place >= 0) & (place < length)
    current().raise_when(~inside, IndexError("index out of range"))
    return term_where(inside, place, 0.0)


def _parts(key: object) -> tuple[Any, ...]:
    return key if isinstance(key, tuple) else (key,)


def _is_mask(key: object) -> bool:
    return isinstance(key, Array) and key.dtype == bool and key.is_symbolic()


def _as_mask(array: Array, key: object) -> Any:
    """The mask itself, in place of the indices that `np.where(mask)` gives."""
    if isinstance(key, list) and holds_symbols(key):
        return as_array(key)
    keys = _parts(key)
    is_whole = len(keys) == array.ndim > 0
    if not is_whole or not all(isinstance(k, Selection) and k.has_mask(keys[0].mask) for k in keys):
        return key
    for part, places in zip(keys, np.indices(array.shape).reshape(array.ndim, -1), strict=True):
        if part.values.is_symbolic() or not np.array_equal(part.values.items, places):
            return key
    return keys[0].mask.reshape(array.shape)


@form("operator.getitem", structural=True)
def get_item(array: Array, key: object) -> Value:
    key = _as_mask(array, key)
    if _is_mask(key) and key.shape == array.shape:
        return Selection(array, key)
    keys = _parts(key)
    if masks := [part for part in keys if _is_mask(part)]:  # as in table[mask, 0]
        line = array[tuple(slice(None) if _is_mask(part) else part for part in keys)]
        if len(masks) > 1 or line.shape != masks[0].shape:
            len(Selection(line, masks[0]))  # refuses
        return Selection(line, masks[0])
    if len(keys) == 1 and isinstance(keys[0], Selection) and array.ndim == 1:
        places, mask = keys[0].values, keys[0].mask
        if places.dtype == bool:
            len(keys[0])  # refuses
        if places.is_symbolic() or np.any(abs(places) >= len(array)):
            places = where(mask, places, 0)  # those that are left out may be out of range
        return Selection(array[places], mask)
    if not holds_symbols(key):
        return array.like(plainly(operator.getitem, array.items, without_arrays(key)))
    return _gather(array, keys)


def _gather(array: Array, keys: Arguments) -> Value:
    """NumPy's advanced indexing."""
    indices = [as_array(key) for key in keys if not isinstance(key, slice | EllipsisType | None)]
    if any(key is None or key is Ellipsis for key in keys) or any(i.dtype == bool for i in indices):
        raise TypeError("an index that depends on x stands only beside whole numbers and slices")
    axes = [axis for axis, part in enumerate(keys) if not isinstance(part, slice)]
    is_a_view = len(axes) < array.ndim and all(is_scalar(keys[axis]) for axis in axes)
    if is_a_view and present_line() in current().unmerged:
        return array[tuple(key if isinstance(key, slice) else operator.index(key) for key in keys)]
    sliced = array.items[tuple(key if isinstance(key, slice) else slice(None) for key in keys)]
    front = np.moveaxis(sliced, axes, range(len(axes)))
    lengths, rest = front.shape[: len(axes)], front.shape[len(axes) :]

    def flat_place(*indices: Scalar) -> Scalar:
        total = _place(indices[0], lengths[0])
        for index, length in zip(indices[1:], lengths[1:], strict=True):
            total = total * length + _place(index, length)
        return typed(total, int)

    places = as_array(broadcast(flat_place, *(keys[axis] for axis in axes)))
    current().graph.check_size(places.size * math.prod(rest))
    columns = front.reshape(math.prod(lengths), -1).T
    tables = [table_of(Array(column, array.dtype).scalars()) for column in columns]
    found = [table(term_of(place)) for place in places.scalars() for table in tables]
    result = array_of(found, places.shape + rest, array.dtype)
    if is_a_view:
        link(result, [array], present_line())
        result.items.flags.writeable = False
    if axes == list(range(axes[0], axes[-1] + 1)):  # then the new axes stand where those did
        new = range(axes[0], axes[0] + places.ndim)
        result = Array(np.moveaxis(result.items, range(places.ndim), new), array.dtype)
    return result if result.ndim else result.scalars()[0]


@form("operator.setitem", structural=True)
def set_item(array: Array, key: object, value: ArrayLike) -> None:
    key = _as_mask(array, key)
    if _is_mask(key) and key.shape == array.shape:
        if isinstance(value, Selection) and value.has_mask(key):
            value = value.values.reshape(array.shape)
        elif as_array(value).size != 1:
            raise TypeError("a mask that depends on x takes one value, or values under that mask")
        array[...] = where(key, value, array)
    elif not holds_symbols(key):
        key = without_arrays(key)
        if is_scalar(value):
            items = cast(value, array.dtype.type)
        else:
            items = as_array(value).astype(array.dtype).items
            if not isinstance(plainly(operator.getitem, array.items, key), np.ndarray):
                items = items.item()
        plainly(operator.setitem, array.items, key, items)
    else:
        _scatter(array, _parts(key), value)


def _scatter(array: Array, keys: tuple[object, ...], value: ArrayLike) -> None:
    everywhere = np.arange(array.size).reshape(array.shape)
    places = as_array(_gather(as_array(everywhere), keys))
    values = as_array(np.broadcast_to(as_array(value), places.shape))
    for place, item in zip(places.scalars(), values.scalars(), strict=True):
        array[...] = where(place == everywhere, item, array)


@form("ufunc.at", structural=True)
def _at(*arguments: object) -> None:
    raise TypeError("write a loop, with += on each item")


@form("numpy.take")
def _take(a: ArrayLike, indices: ArrayLike, axis: int | None = None) -> Value:
    array, places = as_array(a), as_array(indices)
    places = places.astype(int) if places.dtype == bool else places
    if axis is None:
        return array.ravel()[places]
    return array[(slice(None),) * (axis % array.ndim) + (places,)]


@form("numpy.fill_diagonal", structural=True)
def _fill_diagonal(a: Array, val: ArrayLike) -> None:
    a[(np.arange(min(a.shape)),) * a.ndim] = val


@form("numpy.copyto", structural=True)
def _copy_to(dst: Array, src: ArrayLike) -> None:
    dst[...] = src


def subscript(container: Any, key: object) -> object:
    """`container[key]`, for any container."""
    if type(key) is int or isinstance(container, Array) or not holds_symbols(key):
        is_plain = isinstance(container, np.ndarray | list | tuple)
        return plainly(operator.getitem, container, without_arrays(key) if is_plain else key)
    if isinstance(container, np.ndarray) and container.dtype.kind in NUMERIC_KINDS:
        return as_array(container)[key]
    key = key.item() if isinstance(key, Array) and not key.ndim else key
    symbols = [part for part in _parts(key) if holds_symbols(part)]
    if len(symbols) == 1 and isinstance(symbol := symbols[0], Symbol):
        with contextlib.suppress(Unlike):
            if not isinstance(container, list | tuple | range) or symbol is not key:
                return _item_by_key(container, key, symbol)
            if container and kind_of(symbol) in "bi":
                return _pick(container, _place(symbol, len(container)))
    return plainly(operator.getitem, container, key)  # which settles each symbol in turn


def _pick(options: Sequence[object], place: Term) -> object:
    unlike = Foreign("an entry of a table that is not a number", "Look up numbers alone")
    picked = one_of(options, lambda scalars: table_of(scalars)(place), unlike)
    if isinstance(picked, Array) and all(picked is not option for option in options):
        picked.items.flags.writeable = False  # a change would have to reach the table
    return picked


def _item_by_key(container: Any, key: Any, symbol: Symbol) -> object:
    """Tries each value that the symbol can have, which suits a dict and a data frame alike."""
    trace, term = current(), term_of(symbol)
    candidates: Sequence[Any] = trace.ranges.listed(term)
    low, high = trace.ranges.of(term)
    if type(container) is dict and symbol is key:
        candidates = [item for item in container if is_scalar(item)]
    elif kind_of(symbol) in "bi" and high - low < _MOST_KEYS_TO_TRY:
        candidates = range(math.floor(low), math.ceil(high) + 1)
    found, missing = {}, None
    for value in candidates:
        number = value if isinstance(container, Mapping) else symbol.type(value)
        plain = number if symbol is key else tuple(number if e is symbol else e for e in key)
        if isinstance(container, collections.defaultdict) and plain not in container:
            raise Unlike  # looking would add it
        try:
            found[float(value)] = plainly(operator.getitem, container, plain)
        except Exception as error:
            insist_that_python_raises(error)
            if not isinstance(error, LookupError):
                raise Unlike from None
            missing = error
    if not found:
        raise Unlike
    place = term_of(-1)
    for i, value in enumerate(found):
        place = term_where(term == value, i, place)
    picked = _pick(list(found.values()), term_where(place < 0, 0, place))
    trace.raise_when(place < 0, missing or KeyError("no such key"))
    return picked
