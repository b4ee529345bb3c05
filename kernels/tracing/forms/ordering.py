"""Sorting, and finding by order. A sort is a fixed network of exchanges, so no lane waits."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.arrays import Array, as_array
from swarmsweep.kernels.tracing.forms.elementwise import broadcast, choose, on_scalars, unless_any
from swarmsweep.kernels.tracing.forms.reductions import along, by_line, total
from swarmsweep.kernels.tracing.forms.registry import ArrayLike, Axis, Value, form
from swarmsweep.kernels.tracing.state import current, doubt
from swarmsweep.kernels.tracing.symbols import Scalar, cast, term_of


def _exchanges(count: int) -> Iterator[tuple[int, int]]:
    """Batcher's odd-even merge sort, in about n log²n / 4 exchanges."""
    merged = 1
    while merged < count:
        gap = merged
        while gap:
            for start in range(gap % merged, count - gap, 2 * gap):
                for i in range(start, min(start + gap, count - gap)):
                    if i // (2 * merged) == (i + gap) // (2 * merged):
                        yield i, i + gap
            gap //= 2
        merged *= 2


def in_order(items: list[Scalar]) -> list[Any]:
    """NaN goes last."""
    items = list(items)
    for i, j in _exchanges(len(items)):
        a, b = items[i], items[j]
        items[i], items[j] = on_scalars(np.fmin, a, b), on_scalars(np.maximum, a, b)
    return items


def order_of(*columns: list[Scalar]) -> list[Any]:
    """By the first column, and ties by the next. Those that tie in all keep their order."""
    keys: list[list[Any]] = [[choose(v != v, math.inf, v) for v in column] for column in columns]
    count = len(columns[0])
    places: list[Any] = [np.int64(i) for i in range(count)]
    may_be_nan = not all(current().ranges.is_finite(term_of(entry)) for entry in columns[0])
    if may_be_nan:  # which goes after an infinity
        places = [choose(v != v, i + count, i) for i, v in zip(places, columns[0], strict=True)]
    for i, j in _exchanges(len(places)):
        swap = places[i] > places[j]
        for key in reversed(keys):
            swap = (key[i] > key[j]) | ((key[i] == key[j]) & swap)
        for line in (*keys, places):
            line[i], line[j] = choose(swap, line[j], line[i]), choose(swap, line[i], line[j])
    if may_be_nan:
        return [np.clip(choose(i < count, i, i - count), 0, count - 1) for i in places]
    return places


@form("numpy.sort")
def _sort(a: Value, axis: int | None = -1, kind: object = None, *, stable: object = None) -> Array:
    return by_line(a, axis, in_order)


@form("numpy.argsort")
def _argsort(a: Value, axis: int | None = -1, kind: str = "", *, stable: object = None) -> Array:
    if not stable and kind not in ("stable", "mergesort"):
        doubt("NumPy's argsort leaves ties in no fixed order", 'Give it kind="stable"')
    return by_line(a, axis, order_of)


def _first_best(beats: np.ufunc) -> Callable[..., Value]:
    def place_in(items: list[Any]) -> Scalar:
        best = items[0]
        place: Scalar = 0
        for i, item in enumerate(items[1:], 1):
            wins = on_scalars(beats, item, best) | (np.isnan(item) & ~np.isnan(best))
            best, place = choose(wins, item, best), choose(wins, i, place)
        return cast(place, np.int64)

    return lambda a, axis=None, *, keepdims=False: along(a, axis, keepdims, place_in)


form("numpy.argmin")(_first_best(np.less))
form("numpy.argmax")(_first_best(np.greater))


@form("numpy.quantile")
def _quantile(a: ArrayLike, q: Any, axis: Axis = None, *, keepdims: bool = False) -> Value:
    if as_array(q).ndim:
        return np.stack([_quantile(a, share, axis, keepdims=keepdims) for share in as_array(q)])
    unless_any(np.isinf, a)  # NumPy makes NaN of some, even beside the item that it wants
    return _part_way(a, q, axis, keepdims=keepdims)


def _part_way(a: ArrayLike, q: float, axis: Axis, *, keepdims: bool = False) -> Value:
    def between(items: list[Scalar]) -> Scalar:
        ordered = in_order([cast(item, np.float64) for item in items])
        share, below = math.modf(q * (len(items) - 1))
        low, high = ordered[int(below)], ordered[min(int(below) + 1, len(items) - 1)]
        value = (low + high) / 2 if share == 0.5 else low + share * (high - low) if share else low
        return choose(np.isnan(ordered[-1]), math.nan, value)

    return along(a, axis, keepdims, between)


form("numpy.median")(lambda a, axis=None, **options: _part_way(a, 0.5, axis, **options))
form("numpy.percentile")(lambda a, q, *rest, **more: _quantile(a, np.divide(q, 100), *rest, **more))


@form("numpy.searchsorted")
def search_sorted(a: ArrayLike, v: ArrayLike, side: str = "left") -> Value:
    """By bisection. Each step reads the one entry that a lane has come to."""
    edges = as_array(a)
    count = len(edges)
    if edges.is_symbolic():  # out of order, the answer is an accident of NumPy's
        current().leave_to_python(~term_of(np.all(edges[:-1] <= edges[1:])))
    is_past = {"left": np.greater, "right": np.greater_equal}[side]

    def place_of(value: Scalar) -> Any:
        if count <= 8 or edges.is_symbolic():
            return total(is_past(value, edges) | np.isnan(value))
        place: Any = np.int64(0)
        for power in reversed(range(count.bit_length())):
            further = np.minimum(place + 2**power, count)
            place = choose(is_past(value, edges[further - 1]) | np.isnan(value), further, place)
        return place

    return broadcast(place_of, v)


@form("numpy.digitize")
def _digitize(x: ArrayLike, bins: ArrayLike, right: bool = False) -> Value:
    if np.any(np.diff(np.asarray(as_array(bins), float)) < 0):
        raise ValueError("the bins must rise")
    return search_sorted(bins, x, "left" if right else "right")
