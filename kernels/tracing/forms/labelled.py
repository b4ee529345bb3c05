"""The result of arithmetic between symbols and a pandas Series or data frame.

It is not quite an array: pandas aligns labels, skips NaN in a reduction, and divides a variance by
n - 1. What is not written out here is refused.
"""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

import numpy as np

from swarmsweep.kernels.tracing.arrays import Array, as_array
from swarmsweep.kernels.tracing.foreign import unwrapped
from swarmsweep.kernels.tracing.forms.registry import Arguments, Options, Value
from swarmsweep.kernels.tracing.handlers import Function
from swarmsweep.kernels.tracing.state import FRAME_ADVICE, refuse
from swarmsweep.kernels.tracing.symbols import Scalar

_NEUTRAL = {"sum": 0.0, "prod": 1.0}
_REDUCTIONS = (*_NEUTRAL, "mean", "var", "std", "max", "min")
# NumPy's functions that treat a Series as a plain array, and not by calling its own method.
_AS_ARRAYS = ("array", "asarray", "where", "norm", "interp", "diff", "concatenate", "outer", "size")
_KEEP_LABELS = ("clip", "round", "around")


class Labelled(Array):
    __slots__ = ("axes",)

    def __init__(self, array: Array, axes: Sequence[Any]) -> None:
        super().__init__(array.items, array.dtype)
        self.axes = axes

    stands_for = property(
        lambda self: getattr(sys.modules["pandas"], "Series" if self.ndim == 1 else "DataFrame")
    )
    values = property(lambda self: Array(self.items, self.dtype))

    def to_numpy(self) -> Array:
        return self.values

    def _refuse(self, *_: object) -> NoReturn:
        refuse("it uses pandas' labels on values that depend on x", FRAME_ADVICE)

    __getitem__ = __setitem__ = __contains__ = _refuse

    def __iter__(self) -> Iterator[Scalar]:
        return iter(self.values) if self.ndim == 1 else self._refuse()

    def __getattr__(self, name: str) -> Any:
        if name in _REDUCTIONS:
            return lambda axis=0, ddof=1: _reduced(name, self, axis, ddof)
        if name == "clip":
            return lambda lower=None, upper=None: np.clip(self, lower, upper)
        if name == "abs":
            return lambda: abs(self)
        if not name.startswith("_") and name != "dot":
            self._refuse()
        return super().__getattr__(name)


def axes_of(value: object) -> Sequence[Any]:
    """Its labels, for each axis. None for anything that is not pandas'."""
    value = unwrapped(value)
    is_pandas = type(value).__module__.startswith("pandas") and hasattr(value, "axes")
    return value.axes if is_pandas or isinstance(value, Labelled) else ()


def _reduced(name: str, labelled: Labelled, axis: int, ddof: float) -> Value:
    values = labelled.values
    present, rest = ~np.isnan(values), [a for i, a in enumerate(labelled.axes) if i != axis]
    if name in ("max", "min"):
        result = getattr(np, f"nan{name}")(values, axis)
    elif name in _NEUTRAL:
        result = getattr(np, name)(np.where(present, values, _NEUTRAL[name]), axis)
    else:
        count = np.sum(present, axis, keepdims=True)
        result = np.nansum(values, axis, keepdims=True) / count
        if name != "mean":
            squares = np.sum(np.where(present, (values - result) ** 2, 0), axis, keepdims=True)
            result = np.where(count > ddof, squares / (count - ddof), math.nan)
        result = np.squeeze(np.sqrt(result) if name == "std" else result, axis)[()]
    return Labelled(as_array(result), rest) if rest else result


def with_labels(
    function: Function, call: Callable[..., Value], arguments: Arguments, options: Options
) -> Value:
    """`call(function, ...)`, where some of the arguments have labels."""
    name, labels = function.__name__, list(filter(None, map(axes_of, arguments)))
    plain = [as_array(unwrapped(each).to_numpy()) if axes_of(each) else each for each in arguments]
    if name in _REDUCTIONS and len(arguments) == 1 == len(labels[0]) and set(options) <= {"ddof"}:
        return _reduced(name, Labelled(as_array(plain[0]), labels[0]), 0, options.get("ddof", 0))
    if name in _AS_ARRAYS or name == "dot":
        return call(function, *plain, **options)
    if name == "matmul":
        left, right = map(axes_of, arguments)
        kept, pairs = [*left[:-1], *right[1:]], list(zip(left[-1:], right[:1], strict=False))
    elif isinstance(function, np.ufunc) or name in _KEEP_LABELS:
        kept = [*sorted(labels, key=len, reverse=True)[0]]
        pairs = [pair for axes in labels for pair in zip(kept[::-1], axes[::-1], strict=False)]
    else:
        refuse(f"it calls {name} on a pandas object that depends on x", FRAME_ADVICE)
    if not all(a.equals(b) for a, b in pairs):
        refuse("it aligns pandas objects whose labels differ", FRAME_ADVICE)
    result = call(function, *plain, **options)
    return Labelled(as_array(result), kept) if kept else result
