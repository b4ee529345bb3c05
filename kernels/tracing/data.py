"""The data inside libraries' objects, for a digest."""

import array
import collections
import datetime
import numbers
import types
from pathlib import PurePath
from typing import Any

import numpy as np

_VALUES = (numbers.Number, PurePath, datetime.date, datetime.timedelta, bytearray, array.array)


def pickled_hash(value: object) -> str:
    import joblib  # which is slow to import

    try:
        return str(joblib.hash(value))
    except Exception:  # a lock, an open file or a handle
        return type(value).__qualname__


def data_in(value: Any) -> object:
    """What a table, a curve or the like holds, in arrays and plain containers.

    None for any other object. That may be a generator, a logger or a handle, which changes by being
    used. A pickle would not do here, since it differs with the caches that such objects keep.
    """
    package, kind = type(value).__module__.partition(".")[0], type(value).__name__
    if isinstance(value, _VALUES):
        return repr(value) if not isinstance(value, PurePath) else value.as_posix()
    if isinstance(value, collections.deque):
        return list(value)
    if isinstance(value, types.MappingProxyType | collections.ChainMap):
        return dict(value)
    if package in ("pandas", "polars") and kind == "DataFrame":
        columns = value.iter_columns() if package == "polars" else (c for _, c in value.items())
        return [(column.name, data_in(column)) for column in columns]
    if package in ("pandas", "polars", "xarray") and hasattr(value, "to_numpy"):
        index = value.index if package == "pandas" and kind == "Series" else None
        return value.to_numpy(), None if index is None else index.to_numpy()
    if package == "pyarrow" and hasattr(value, "to_pylist"):
        return value.to_pylist()
    if package == "scipy" and hasattr(value, "nnz"):
        entries = value.tocoo(copy=True)
        entries.sum_duplicates()
        return value.shape, tuple(entries.coords), entries.data
    if type(value).__module__.startswith("scipy.stats._distn") or kind.endswith("_gen"):
        given = (getattr(value, name, None) for name in ("args", "kwds", "xk", "pk", "_histogram"))
        return getattr(getattr(value, "dist", value), "name", kind), *given
    is_curve = type(value).__module__.startswith(("scipy.interpolate", "numpy.polynomial"))
    if is_curve or kind in ("poly1d", "Namespace"):
        held = {name: getattr(value, name, None) for name in ("x", "y", "c", "t")}
        held |= getattr(value, "__dict__", {})
        kept = (np.ndarray, numbers.Number, str, tuple, list, dict)
        return {name: item for name, item in sorted(held.items()) if isinstance(item, kept)}
    return None
