"""The types that Python and NumPy give to numbers, and to what is computed from them."""

import functools
import numbers
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import DTypeLike

Dtype: TypeAlias = DTypeLike | None
NUMERIC_KINDS = "biufc"
NUMBERS = (numbers.Number, np.bool_)
NATIVE = (bool, int, float, complex)


class Typed:
    """It stands for a number of another type."""

    __slots__ = ("type",)
    type: type


@functools.cache
def kind_of_type(type_: type) -> str:
    """As NumPy spells it: "b" for truth values, "i" whole, "f" real and "c" complex."""
    if issubclass(type_, bool | np.bool_):
        return "b"
    if issubclass(type_, numbers.Integral):
        return "i"
    return "c" if issubclass(type_, complex | np.complexfloating) else "f"


def type_of(value: object) -> type:
    return value.type if isinstance(value, Typed) else type(value)


def kind_of(value: object) -> str:
    return kind_of_type(type_of(value))


def is_numeric(value: type) -> bool:
    """Whether it is one of Python's or NumPy's own types of number."""
    is_numpys = value in np.sctypeDict.values() and np.dtype(value).kind in NUMERIC_KINDS
    return is_numpys or any(value is native for native in NATIVE)


def native_type(type_: type) -> type:
    return {"b": bool, "i": int, "f": float, "c": complex}[kind_of_type(type_)]


@functools.cache
def result_type(function: Callable[..., object], *types: type) -> type:
    """What the real function gives for these types. It raises where they do not suit it."""
    with np.errstate(all="ignore"):
        return type(function(*(kind(1) for kind in types)))


@functools.cache
def common_type(*types: type) -> type:
    """One that holds a value of any of them."""
    native = max(map(native_type, types), key=NATIVE.index)
    from_numpy = any(issubclass(kind, np.generic) for kind in types)
    return np.dtype(native).type if from_numpy else native
