"""Functions that make an array, or say what one is like."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.arrays import Array, Selection, as_array, laid_out, move_axes
from swarmsweep.kernels.tracing.forms.elementwise import astype, broadcast
from swarmsweep.kernels.tracing.forms.registry import ArrayLike, Order, Shape, Value, form
from swarmsweep.kernels.tracing.handlers import Function
from swarmsweep.kernels.tracing.kinds import Dtype
from swarmsweep.kernels.tracing.numeric import holds_symbols
from swarmsweep.kernels.tracing.state import doubt
from swarmsweep.kernels.tracing.symbols import Scalar, as_native, is_scalar, settled


@form("numpy.array", structural=True)
def array(
    object: Any, dtype: Dtype = None, *, copy: object = True, ndmin: int = 0, order: Order = None
) -> Any:
    if isinstance(object, Selection):
        if ndmin > 1:
            len(object)  # refuses
        dtype = object.dtype if dtype is None else np.dtype(dtype)
        return object if dtype == object.dtype and not copy else astype(object, dtype)
    try:
        made = as_array(object)
    except TypeError:
        if holds_symbols(object):
            raise
        return np.array(object, dtype, ndmin=ndmin)  # of text, or of other objects
    is_in_order = order not in ("C", "F") or made.items.flags["C" if order == "C" else "F"]
    if copy or not is_in_order or not isinstance(object, Array | np.ndarray):
        made = Array(made.items.copy(order or "K"), made.dtype)
    if dtype is not None:
        made = astype(made, dtype, copy=False)
    return made if made.ndim >= ndmin else made[(None,) * (ndmin - made.ndim)]


@form("numpy.asarray", "numpy.asanyarray", structural=True)
def _asarray(a: ArrayLike, dtype: Dtype = None, order: Order = None) -> Value:
    return array(a, dtype, copy=None, order=order)


form("numpy.copy", structural=True)(lambda a, order="K": array(a, order=order))
form("numpy.ascontiguousarray", structural=True)(
    lambda a, dtype=None: array(a, dtype, copy=None, ndmin=1, order="C")
)


@form("numpy.fromiter", structural=True)
def _fromiter(iter: Iterable[Scalar], dtype: Dtype, count: int = -1) -> Value:
    return array(list(iter)[: count if count >= 0 else None], dtype)


@form("numpy.full")
def _full(shape: Shape, fill_value: ArrayLike, dtype: Dtype = None) -> Array:
    dtype = as_array(fill_value).dtype if dtype is None else dtype
    made = Array(np.zeros(shape, dtype), dtype)
    made[...] = fill_value
    return made


@form("numpy.empty", structural=True)
def _empty(shape: Shape, dtype: Dtype = float, order: Any = None) -> Value:
    """Its contents must not differ from one way through the function to the next."""
    if dtype is object:
        return np.empty(shape, object)
    return array(np.zeros(shape, dtype, order))


@form("numpy.full_like", structural=True)
def _full_like(a: Value, fill_value: Value, dtype: Dtype = None, shape: Any = None) -> Array:
    like = as_array(a)
    made = _full(like.shape if shape is None else shape, fill_value, dtype or like.dtype)
    return laid_out(made, like.items)


def _filled_with(number: int) -> Callable[..., Array]:
    return lambda a, *rest, **options: _full_like(a, number, *rest, **options)


form("numpy.zeros_like", "numpy.empty_like", structural=True)(_filled_with(0))
form("numpy.ones_like", structural=True)(_filled_with(1))


@form("numpy.linspace")
def _linspace(start: Value, stop: Value, num: int = 50, endpoint: bool = True) -> Value:
    gaps = max(num - 1 if endpoint else num, 1)
    points = np.multiply.outer(np.arange(num, dtype=float), (as_array(stop) - start) / gaps) + start
    if endpoint and num > 1:
        points[-1] = stop
    return points


@form("numpy.arange")
def _arange(*limits: Any, dtype: Dtype = None) -> Value:
    """Each length that it can have is one more way through the function."""
    plain = (limit.type(settled(limit)) if holds_symbols(limit) else limit for limit in limits)
    return array(np.arange(*plain, dtype=dtype))


@form("numpy.vectorize", structural=True)
def vectorize(pyfunc: Callable[..., Scalar], otypes: Sequence[Dtype] | None = None) -> Function:
    def vectorised(*arguments: ArrayLike) -> Value:
        if not otypes:
            doubt("np.vectorize takes its type from its first result", "Give it otypes=[float]")
        result = as_array(broadcast(lambda *items: pyfunc(*map(as_native, items)), *arguments))
        return astype(result, otypes[0]) if otypes else result

    return vectorised


@form("numpy.apply_along_axis", structural=True)
def _apply_along_axis(
    func1d: Function, axis: int, arr: ArrayLike, *arguments: object, **options: object
) -> Value:
    rows = move_axes(arr, axis, -1)
    flat = rows.reshape(-1, rows.shape[-1])
    results = array([func1d(row, *arguments, **options) for row in flat])
    results = results.reshape(rows.shape[:-1] + results.shape[1:])
    return move_axes(results, -1, axis) if results.ndim == rows.ndim else results


@form("numpy.errstate", structural=True)
def _errstate(**handling: str) -> np.errstate:
    if not set(handling.values()) <= {"ignore", "warn"}:
        raise ValueError("compiled arithmetic never raises")
    return np.errstate(all="ignore")


form("numpy.isscalar")(is_scalar)
form("numpy.iscomplexobj")(lambda x: as_array(x).dtype.kind == "c")
form("numpy.shape")(lambda a: as_array(a).shape)
form("numpy.ndim")(lambda a: as_array(a).ndim)
