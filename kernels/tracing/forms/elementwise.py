"""Ufuncs, and the functions that act like them."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.arrays import Array, Selection, array_of, as_array, laid_out
from swarmsweep.kernels.tracing.choices import select
from swarmsweep.kernels.tracing.forms.registry import ArrayLike, Value, form
from swarmsweep.kernels.tracing.kinds import Dtype, kind_of, result_type, type_of
from swarmsweep.kernels.tracing.operators import compute
from swarmsweep.kernels.tracing.state import current, doubt, refuse
from swarmsweep.kernels.tracing.symbols import Scalar, Symbol, cast, is_scalar, term_of

_Limit = Value | None
_SMALL_INTEGERS = tuple(map(np.dtype, ("i1", "i2", "u1", "u2", "u4", "u8")))


def _sample_type(value: Any) -> type:
    """Python's own numbers give way to an array's type, so they are not made arrays first."""
    return type_of(value) if is_scalar(value) else value.dtype.type


def broadcast(function: Callable[..., Scalar], *operands: Any, dtype: Dtype = None) -> Any:
    """A function of scalars, over anything that NumPy would broadcast."""
    if selections := [operand for operand in operands if isinstance(operand, Selection)]:
        mask = selections[0].mask
        fit = (e.has_mask(mask) if isinstance(e, Selection) else is_scalar(e) for e in operands)
        if not all(fit):
            len(selections[0])  # refuses
        whole = (e.values if isinstance(e, Selection) else e for e in operands)
        return Selection(broadcast(function, *whole, dtype=dtype), mask)
    if all(map(is_scalar, operands)):
        return function(*operands)
    arrays = [None if is_scalar(operand) else as_array(operand) for operand in operands]
    shape = np.broadcast_shapes(*(array.shape for array in arrays if array is not None))
    current().graph.check_size(math.prod(shape))
    columns = [
        [operand] * math.prod(shape)
        if array is None
        else Array(np.broadcast_to(array.items, shape), array.dtype).scalars()
        for operand, array in zip(operands, arrays, strict=True)
    ]
    results = list(map(function, *columns))
    return array_of(results, shape, dtype) if shape else results[0]


def on_scalars(ufunc: np.ufunc, *operands: Scalar) -> Scalar:
    if Symbol not in map(type, operands):
        return ufunc(*operands)
    return compute(ufunc.__name__, operands, result_type(ufunc, *map(type_of, operands)))


def apply_ufunc(ufunc: np.ufunc, *operands: ArrayLike, dtype: Dtype = None) -> Any:
    if len(operands) > ufunc.nin:
        return ufunc(*operands[:-1], out=operands[-1])
    if ufunc is np.divmod:
        return apply_ufunc(np.floor_divide, *operands), apply_ufunc(np.remainder, *operands)
    given = [e if is_scalar(e) or isinstance(e, Selection) else as_array(e) for e in operands]
    if dtype is not None:
        given = [astype(item, dtype) for item in given]
    if any(isinstance(item, Array) and item.dtype in _SMALL_INTEGERS for item in given):
        doubt("NumPy's small integers wrap round", "Use int or float")
    types = map(_sample_type, given)
    return broadcast(functools.partial(on_scalars, ufunc), *given, dtype=result_type(ufunc, *types))


@form("numpy.astype", structural=True)
def astype(values: ArrayLike, dtype: Dtype, copy: bool = True) -> Any:
    dtype = np.dtype(dtype)
    if isinstance(values, Array):
        if dtype == np.dtype(object) or (not copy and values.dtype == dtype):
            return values.copy("K") if copy else values
        return laid_out(array_of(values.scalars(), values.shape, dtype), values.items)
    return broadcast(lambda item: cast(item, dtype.type), values, dtype=dtype)


def unless_any(test: np.ufunc | Callable[[Scalar], Value], values: ArrayLike) -> None:
    """Where any of the values passes the test, which only NaN or an infinity can."""
    for value in as_array(values).scalars():
        if kind_of(value) == "c" or not current().ranges.is_finite(term_of(value)):
            current().leave_to_python(term_of(test(value)))


def choose(condition: Scalar, chosen: Scalar, otherwise: Scalar) -> Scalar:
    if isinstance(condition, Symbol):
        return select(term_of(condition), chosen, otherwise)
    return chosen if condition else otherwise


@form("numpy.nonzero")
def _nonzero(a: ArrayLike) -> tuple[Selection, ...]:
    mask = as_array(as_array(a) != 0)
    return tuple(Selection(as_array(at.ravel()), mask.ravel()) for at in np.indices(mask.shape))


form("numpy.flatnonzero")(lambda a: _nonzero(as_array(a).ravel())[0])


@form("numpy.where")
def where(condition: ArrayLike, *choices: ArrayLike) -> Any:
    if not choices:
        return _nonzero(condition)
    result = broadcast(choose, condition, *choices)
    if isinstance(result, Selection):
        return result
    arrays = [choice if is_scalar(choice) else as_array(choice) for choice in choices]
    return astype(as_array(result), np.result_type(*(_sample_type(array)(1) for array in arrays)))


@form("numpy.select")
def _select(condlist: Sequence[Value], choicelist: Sequence[ArrayLike], default: Any = 0) -> Array:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = where(condition, choice, default)
    return default


def _of_each_item(function: Callable[[Array], ArrayLike], x: ArrayLike) -> Value:
    """NumPy gives it only the items of its piece, which is the same if it treats each alone."""
    items = as_array(x).flatten()

    def terms(values: ArrayLike) -> list[int]:
        parts = (part for value in as_array(values).scalars() for part in (value.real, value.imag))
        return [term_of(part).place for part in parts]

    whole = np.broadcast_to(as_array(function(items.copy())), items.shape)
    for i in {0, items.size - 1}:
        if terms(function(items[i : i + 1].copy())) != terms(whole[i]):
            raise ValueError("a piece's function must treat each item alone")
    return whole.reshape(as_array(x).shape)


@form("numpy.piecewise")
def _piecewise(x: ArrayLike, condlist: Any, funclist: Sequence[Any]) -> Value:
    if not isinstance(condlist, list | tuple) and as_array(condlist).ndim == as_array(x).ndim:
        condlist = [condlist]
    values = [_of_each_item(piece, x) if callable(piece) else piece for piece in funclist]
    otherwise = values.pop() if len(values) > len(condlist) else 0
    return astype(_select(condlist[::-1], values[::-1], otherwise), as_array(x).dtype)


@form("numpy.clip")
def clip(
    a: Value, a_min: _Limit = None, a_max: _Limit = None, *, min: _Limit = None, max: _Limit = None
) -> Value:
    if all(limit is None for limit in (a_min, a_max, min, max)):
        return np.copy(a)[()]
    for ufunc, limits in ((np.maximum, (a_min, min)), (np.minimum, (a_max, max))):
        for limit in limits:
            a = a if limit is None else apply_ufunc(ufunc, a, limit)
    return a


@form("numpy.round", "numpy.around")
def _round(a: ArrayLike, decimals: int = 0) -> Value:
    def one(value: Any) -> Scalar:
        scale = 10.0 ** abs(decimals)
        if np.dtype(type_of(value)).kind == "i" and decimals >= 0:
            return value
        if decimals == 0:
            return np.rint(value)
        rounded = np.rint(value * scale) / scale if decimals > 0 else np.rint(value / scale) * scale
        return cast(rounded, np.dtype(type_of(value)).type)

    return broadcast(one, a)


@form("numpy.nan_to_num")
def _nan_to_num(
    x: ArrayLike, *, nan: float = 0.0, posinf: float | None = None, neginf: float | None = None
) -> Value:
    x, largest = as_array(x), np.finfo(float).max
    high, low = largest if posinf is None else posinf, -largest if neginf is None else neginf
    return _select([x != x, x == np.inf, x == -np.inf], [nan, high, low], x)[()]


@form("numpy.isclose")
def isclose(a: ArrayLike, b: ArrayLike, rtol: float = 1e-5, atol: float = 1e-8) -> Value:
    a, b = as_array(a), as_array(b)
    return ((abs(a - b) <= atol + rtol * abs(b)) & np.isfinite(b)) | (a == b)


@form("numpy.sinc")
def _sinc(x: ArrayLike) -> Value:
    angle = np.pi * as_array(x)
    return where(angle == 0, 1.0, np.sin(angle) / angle)[()]


@form("numpy.angle")
def _angle(z: ArrayLike, deg: bool = False) -> Value:
    angle = np.arctan2(_imag(z), _real(z))
    return np.degrees(angle) if deg else angle


form("numpy.fix")(lambda x: apply_ufunc(np.trunc, x))
form("numpy.allclose")(lambda *arguments, **options: np.all(isclose(*arguments, **options)))


def _part(z: ArrayLike, name: str) -> Value:
    """Of an array it is a view."""
    if isinstance(z, Array) and name == "real" and z.dtype.kind != "c":
        return z
    part = broadcast(lambda number: getattr(number, name), z)
    if isinstance(z, Array) and isinstance(part, Array) and z.dtype.kind == "c":
        advice = "Take a .copy() of the part, or change it before making the complex array"
        objection = functools.partial(refuse, f"it changes an array and its .{name}", advice)
        current().aliases.link_arrays(part.items, [z.items], objection)
    return part


_real = form("numpy.real")(lambda z: _part(z, "real"))
_imag = form("numpy.imag")(lambda z: _part(z, "imag"))
