"""Sums and their kin. Items are taken in order, as a plain loop would take them."""

import functools
import itertools
import math
from collections.abc import Callable

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from swarmsweep.kernels.tracing.arrays import Array, Selection, array_of, as_array, move_axes
from swarmsweep.kernels.tracing.forms.elementwise import apply_ufunc, astype, on_scalars, where
from swarmsweep.kernels.tracing.forms.registry import ArrayLike, Axis, Value, form
from swarmsweep.kernels.tracing.kinds import Dtype
from swarmsweep.kernels.tracing.state import current
from swarmsweep.kernels.tracing.symbols import Scalar, cast, term_of

_Items = list[Scalar]
_Reduction = Callable[..., Value]
_NEUTRAL: dict[np.ufunc, float] = {np.maximum: -math.inf, np.minimum: math.inf}


def along(
    values: object, axis: Axis, keepdims: bool, function: Callable[[_Items], Scalar]
) -> Value:
    """`function` makes one scalar of each line of items."""
    array = as_array(values)
    axes = normalize_axis_tuple(range(array.ndim) if axis is None else axis, array.ndim)
    kept = tuple(n for i, n in enumerate(array.shape) if i not in axes)
    items = move_axes(array, axes, range(-len(axes), 0)).scalars()
    length = math.prod(array.shape[i] for i in axes)
    results = [function(items[i * length : (i + 1) * length]) for i in range(math.prod(kept))]
    if keepdims:
        kept = tuple(1 if i in axes else n for i, n in enumerate(array.shape))
    return array_of(results, kept) if kept else results[0]


def by_line(values: ArrayLike, axis: int | None, function: Callable[[_Items], _Items]) -> Array:
    """`function` makes a line of the same length of each line of items."""
    array, axis = (as_array(values).ravel(), 0) if axis is None else (as_array(values), axis)
    moved = move_axes(array, axis, -1)
    items, length = moved.scalars(), moved.shape[-1]
    lines = (function(items[start : start + length]) for start in range(0, len(items), length))
    return move_axes(array_of([entry for line in lines for entry in line], moved.shape), -1, axis)


def _counted(ufunc: np.ufunc, values: ArrayLike, dtype: Dtype) -> ArrayLike:
    """Sums and products of truth values are whole numbers."""
    if ufunc in (np.logical_and, np.logical_or):
        dtype = bool
    elif dtype is None and ufunc in (np.add, np.multiply) and as_array(values).dtype == bool:
        dtype = int
    return values if dtype is None else astype(as_array(values), dtype)


def _neutral(ufunc: np.ufunc, dtype: np.dtype) -> Scalar:
    """What stands in for an item that a mask leaves out. It keeps the type of the rest."""
    if ufunc not in _NEUTRAL or dtype.kind not in "bi":
        return _NEUTRAL.get(ufunc, ufunc.identity)
    if dtype.kind == "b":
        return ufunc is np.minimum
    least = np.iinfo(dtype).min
    return min(-1 - least, 2**62) if ufunc is np.minimum else least


def reduce(
    ufunc: np.ufunc,
    values: ArrayLike,
    axis: Axis = 0,
    dtype: Dtype = None,
    *,
    keepdims: bool = False,
    initial: Scalar | None = None,
    **masked: ArrayLike,
) -> Value:
    mask = masked.pop("where", None)
    if masked:
        raise TypeError(f"{', '.join(masked)} is not supported")
    if isinstance(values, Selection):
        if ufunc.identity is None and initial is None:
            empty = ~term_of(values.mask.any())
            current().raise_when(empty, ValueError("zero-size array to a reduction"))
        values, mask = values.values, values.mask
    if mask is not None:
        values = where(mask, values, _neutral(ufunc, as_array(values).dtype))

    def one(items: list[Scalar]) -> Scalar:
        items = items if initial is None else [cast(initial, counted.dtype.type), *items]
        if not items:
            return ufunc.reduce(np.zeros(0, counted.dtype))
        return functools.reduce(functools.partial(on_scalars, ufunc), items)

    counted = as_array(_counted(ufunc, values, dtype))
    return along(counted, axis, keepdims, one)


def accumulate(ufunc: np.ufunc, values: Value, axis: int | None = 0, dtype: Dtype = None) -> Value:
    step = functools.partial(on_scalars, ufunc)
    counted = _counted(ufunc, values, dtype)
    return by_line(counted, axis, lambda items: list(itertools.accumulate(items, step)))


def outer(ufunc: np.ufunc, a: ArrayLike, b: ArrayLike) -> Value:
    a, b = as_array(a), as_array(b)
    return apply_ufunc(ufunc, a.reshape(a.shape + (1,) * b.ndim), b)


UFUNC_METHODS: dict[str, _Reduction] = {"reduce": reduce, "accumulate": accumulate, "outer": outer}


def _over_all_axes(method: _Reduction, ufunc: np.ufunc, *names: str) -> _Reduction:
    def apply(a: ArrayLike, axis: Axis = None, *rest: object, **options: object) -> Value:
        return method(ufunc, a, axis, *rest, **options)

    return form(*(f"numpy.{name}" for name in names))(apply)


total = _over_all_axes(reduce, np.add, "sum")
largest = _over_all_axes(reduce, np.maximum, "max", "amax")
least = _over_all_axes(reduce, np.minimum, "min", "amin")
_over_all_axes(reduce, np.multiply, "prod")
_over_all_axes(reduce, np.fmax, "nanmax")
_over_all_axes(reduce, np.fmin, "nanmin")
_over_all_axes(reduce, np.logical_and, "all")
_over_all_axes(reduce, np.logical_or, "any")
_over_all_axes(accumulate, np.add, "cumsum")
_over_all_axes(accumulate, np.multiply, "cumprod")


@form("numpy.size")
def _size(a: ArrayLike, axis: Axis = None) -> Scalar:
    if isinstance(a, Selection):
        return a.size
    shape = as_array(a).shape
    axes = range(len(shape)) if axis is None else normalize_axis_tuple(axis, len(shape))
    return math.prod(shape[dimension] for dimension in axes)


def _numbers(a: ArrayLike) -> Array | Selection:
    return a if isinstance(a, Selection) else as_array(a)


@form("numpy.mean")
def _mean(a: ArrayLike, axis: Axis = None, dtype: Dtype = None, *, keepdims: bool = False) -> Value:
    mean = total(a, axis, dtype, keepdims=keepdims) / _size(a, axis)
    return mean if dtype is None else astype(mean, dtype)


@form("numpy.var")
def _var(a: ArrayLike, axis: Axis = None, *, ddof: float = 0, keepdims: bool = False) -> Value:
    deviations = _numbers(a) - _mean(a, axis, keepdims=axis is not None)
    squares, count = total(abs(deviations) ** 2, axis, keepdims=keepdims), _size(a, axis)
    return squares / (np.maximum(count - ddof, 0) if ddof else count)


@form("numpy.average")
def _average(a: ArrayLike, axis: int | None = None, weights: ArrayLike | None = None) -> Value:
    if weights is None:
        return _mean(a, axis)
    a, weights = as_array(a), as_array(weights)
    if axis is not None and weights.shape != a.shape:
        weights = move_axes(weights.reshape(-1, *[1] * (a.ndim - 1)), 0, axis)
    weight = total(weights, axis)
    is_zero = term_of(np.any(weight == 0))
    current().raise_rarely(lambda: is_zero)
    return total(a * weights, axis) / weight


@form("numpy.nansum")
def _nansum(a: ArrayLike, *rest: object, **options: object) -> Value:
    return total(where(np.isnan(_numbers(a)), 0, a), *rest, **options)


@form("scipy.special.logsumexp")
def _log_sum_exp(a: ArrayLike, axis: Axis = None) -> Value:
    shift = largest(a, axis, keepdims=True)
    shift = where(np.isfinite(shift), shift, 0)
    return np.log(total(np.exp(as_array(a) - shift), axis)) + np.squeeze(shift, axis)[()]


@form("scipy.special.softmax")
def _softmax(x: ArrayLike, axis: Axis = None) -> Value:
    weights = np.exp(as_array(x) - largest(x, axis, keepdims=True))
    return weights / total(weights, axis, keepdims=True)


@form("scipy.optimize.rosen")
def _rosenbrock(x: ArrayLike) -> Value:
    x = as_array(x)
    return total(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2, 0)


form("numpy.trace")(lambda a, *axes, **named: total(np.diagonal(as_array(a), *axes, **named), -1))
form("numpy.std")(lambda *arguments, **options: np.sqrt(_var(*arguments, **options)))
form("numpy.ptp")(lambda a, axis=None: np.subtract(largest(a, axis), least(a, axis)))
form("numpy.count_nonzero")(lambda a, axis=None: total(_numbers(a) != 0, axis))
