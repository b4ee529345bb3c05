"""The array that a traced function sees in place of each of NumPy's.

It keeps its items in an array of objects, so NumPy does the slicing and broadcasting, and a view
is still a view. An array from outside the function keeps its own type, and cannot be written to.
"""

import operator
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Self

import numpy as np

from swarmsweep.kernels.tracing.foreign import throughout, unwrapped
from swarmsweep.kernels.tracing.handlers import Function, plainly
from swarmsweep.kernels.tracing.kinds import NUMERIC_KINDS, Dtype, native_type, type_of
from swarmsweep.kernels.tracing.numeric import ARITHMETIC, Numeric, holds_symbols
from swarmsweep.kernels.tracing.state import HasEffect, current, genuine, refuse, refuse_symbols
from swarmsweep.kernels.tracing.symbols import Scalar, Symbol, as_native, cast, is_scalar, term_of


class Array(Numeric):
    __slots__ = ("dtype", "items")
    stands_for: Any = np.ndarray
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, items: np.ndarray, dtype: Dtype) -> None:
        if items.dtype != object and items.flags.writeable:
            items = items.astype(object)
        self.items, self.dtype = items, np.dtype(dtype)

    shape = property(lambda self: self.items.shape)
    ndim = property(lambda self: self.items.ndim)
    size = property(lambda self: self.items.size)
    real = property(lambda self: Numeric.dispatch(np.real, self))
    imag = property(lambda self: Numeric.dispatch(np.imag, self))
    memory = property(lambda self: self.items)  # what a write to it changes
    flat = property(lambda self: _Flat(self))

    def scalars(self) -> list[Scalar]:
        """In NumPy's order, each with the array's type."""
        type_ = self.dtype.type
        return [cast(item, type_) for item in self.items.ravel().tolist()]

    def is_symbolic(self) -> bool:
        return self.items.dtype == object and Symbol in set(map(type, self.items.flat))

    def __array__(self, dtype: Dtype = None, copy: bool | None = None) -> np.ndarray:
        if self.is_symbolic():
            refuse_symbols()
        plain = self.items.astype(dtype or self.dtype, copy=bool(copy)).view()
        plain.flags.writeable = bool(copy)  # a change to it would not reach our items
        return plain

    def __len__(self) -> int:
        if not self.ndim:
            raise genuine(TypeError("len() of unsized object"))
        return len(self.items)

    def __iter__(self) -> Iterator[Any]:
        return (self.like(self.items[i]) for i in range(len(self)))

    def __getitem__(self, key: object) -> Any:
        if type(key) in (int, slice):
            return self.like(plainly(operator.getitem, self.items, key))
        return Numeric.dispatch(operator.getitem, self, key)

    def __setitem__(self, key: object, value: Any) -> None:
        if self.items.dtype != object:
            advice = "Make the array inside the function, with np.zeros or .copy()"
            refuse("it writes to an array that outlasts the call", advice, HasEffect)
        if not self.items.flags.writeable:
            refuse("it writes to an array that x has chosen from several", "Write to a .copy()")
        Numeric.dispatch(operator.setitem, self, key, value)
        current().aliases.after_write(self.items)

    def like(self, items: object) -> Any:
        """An array or a scalar of this array's type."""
        if isinstance(items, np.ndarray):
            return Array(items, self.dtype)
        return cast(items, self.dtype.type)

    def item(self, *place: int) -> Any:
        return cast(plainly(self.items.item, *place), native_type(self.dtype.type))

    def tolist(self) -> Any:
        return objects(map(as_native, self.scalars()), self.shape).tolist()

    def fill(self, value: object) -> None:
        self[...] = value

    def sort(self, *arguments: object, **options: object) -> None:
        self[...] = Numeric.dispatch(np.sort, self, *arguments, **options)

    def __bool__(self) -> bool:
        return bool(self.item())

    def __index__(self) -> int:
        if self.ndim:
            raise TypeError("only an array without axes can be an index")
        return operator.index(self.item())

    def __float__(self) -> float:
        if self.size != 1:
            raise genuine(TypeError("only an array of one item can be a number"))
        return float(self.item())

    def __contains__(self, value: Any) -> bool:
        return bool((self == value).any())

    def __copy__(self, memo: object = None) -> Self:
        return self.copy("K")

    __deepcopy__ = __copy__

    def __repr__(self) -> str:
        return repr(without_arrays(self))


class _Flat(Array):
    """`array.flat`, which writes to the array whatever its layout, and whose slices are copies."""

    __slots__ = ("_array",)

    def __init__(self, array: Array) -> None:
        self._array, self.dtype = array, array.dtype

    items = property(lambda self: self._array.items.ravel())
    memory = property(lambda self: self._array.items)

    def __getitem__(self, key: object) -> Any:
        found = super().__getitem__(key)
        return found.copy() if isinstance(found, Array) else found

    def __setitem__(self, key: object, value: Any) -> None:
        line = self._array.flatten()
        line[key] = value
        self._array[...] = line.reshape(self._array.shape)


class Selection(Numeric):
    """`values[mask]`, where the mask depends on x. Its length is not known, so all values stay."""

    __slots__ = ("mask", "values")
    stands_for = np.ndarray
    ndim = 1

    def __init__(self, values: Array, mask: Array) -> None:
        """Like NumPy's, it is a copy, which no later change to either array reaches."""
        self.values, self.mask = values.flatten(), mask.flatten()

    size = property(lambda self: cast(self.mask.sum(), int))
    dtype = property(lambda self: self.values.dtype)

    def __setitem__(self, key: object, value: Any) -> None:
        """Only all at once, which is what `selection *= 2` does."""
        is_whole = key is Ellipsis or (isinstance(key, slice) and key == slice(None))
        is_alike = isinstance(value, Selection) and value.has_mask(self.mask)
        if not is_whole or not (is_alike or is_scalar(value)):
            len(self)  # refuses
        self.values[...] = value.values if is_alike else value

    def has_mask(self, mask: Array) -> bool:
        def key(flag: object) -> object:
            return (term_of(flag).place,) if isinstance(flag, Symbol) else bool(flag)

        return list(map(key, self.mask.scalars())) == list(map(key, mask.scalars()))

    def __len__(self, *_: object) -> Any:
        advice = "Keep the length, with np.where(mask, values, 0)"
        refuse("a mask that depends on x picks an array whose length is not known", advice)

    __iter__ = __getitem__ = __array__ = __bool__ = __len__


def _in_place(ufunc: np.ufunc) -> Function:
    return lambda array, other: Numeric.dispatch(ufunc, array, other, out=array)


for _name, _ufunc in ARITHMETIC.items():
    for _kind in (Array, Selection):
        setattr(_kind, f"__i{_name}__", _in_place(_ufunc))


def laid_out(array: Array, like: np.ndarray) -> Array:
    """In the order in memory that `like` has, which decides whether `reshape` gives a view."""
    if array.ndim < 2 or array.shape != like.shape:
        return array
    items = np.empty_like(like, object)
    items[...] = array.items
    return Array(items, array.dtype)


def objects(scalars: Iterable[object], shape: tuple[int, ...]) -> np.ndarray:
    return np.fromiter(scalars, object, int(np.prod(shape))).reshape(shape)


def array_of(scalars: Sequence[Scalar], shape: tuple[int, ...], dtype: Dtype = None) -> Array:
    """Without a dtype, it has the one that NumPy would choose."""
    if dtype is None:
        dtype = np.result_type(*set(map(type_of, scalars))) if scalars else float
        dtype = float if dtype == np.dtype(object) else dtype  # fractions, or huge whole numbers
    type_ = np.dtype(dtype).type
    return Array(objects((cast(scalar, type_) for scalar in scalars), shape), dtype)


def read_only(array: np.ndarray) -> Array:
    view = array.view(np.ndarray)
    view.flags.writeable = False
    return Array(view, array.dtype)


def as_array(value: object) -> Array:
    """What `np.asarray` makes of it."""
    if isinstance(value, Array):
        return value
    if isinstance(value, Symbol):
        return array_of([value], ())
    if isinstance(value, list | tuple) and holds_symbols(value):
        if all(map(is_scalar, value)):
            return array_of(list(value), (len(value),))
        parts = [as_array(item) for item in value]
        dtype = np.result_type(*{part.dtype for part in parts})
        return Array(np.stack([part.items for part in parts], dtype=object), dtype)
    plain = np.asarray(without_arrays(value))
    if plain.dtype.kind in NUMERIC_KINDS:
        return read_only(plain)
    if not all(map(is_scalar, plain.flat)):
        raise TypeError(f"{type(value).__name__} is not an array of numbers")
    return array_of(plain.ravel().tolist(), plain.shape)


def move_axes(value: object, source: int | Iterable[int], destination: int | range) -> Array:
    return Numeric.dispatch(np.moveaxis, as_array(value), source, destination)


@throughout
def without_arrays(value: object) -> object:
    """With NumPy's own arrays in place of ours, for a library to work on."""
    if isinstance(value, Array):
        return objects(value.scalars(), value.shape) if value.is_symbolic() else value.__array__()
    return unwrapped(value)
