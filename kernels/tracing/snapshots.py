"""What a part of a function can change, so that it can be run again from the same start."""

import functools
import operator
import types
from collections.abc import Container, Iterator
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.aliases import storage_of
from swarmsweep.kernels.tracing.arrays import Array, Selection
from swarmsweep.kernels.tracing.foreign import Wrapper
from swarmsweep.kernels.tracing.kinds import NUMBERS
from swarmsweep.kernels.tracing.state import current
from swarmsweep.kernels.tracing.symbols import Symbol

PLAIN = (*NUMBERS, str, bytes, range, slice, np.dtype, types.NoneType)  # which never change
UNSET = object()  # the contents of a variable that has no value
_FIXED = (Symbol, Wrapper, type, frozenset, *PLAIN)


class CannotRepeat(Exception):
    """It can reach something, such as an iterator, that cannot be put back as it was."""


def read(holder: Any) -> Any:
    """The contents of a variable, list, dict or array of objects, one level deep."""
    if isinstance(holder, types.CellType):
        try:
            return holder.cell_contents
        except ValueError:
            return UNSET
    if isinstance(holder, np.ndarray):
        return holder.ravel().tolist()
    return dict(holder) if isinstance(holder, dict) else list(holder)


def write(holder: Any, contents: Any) -> None:
    if isinstance(holder, types.CellType):
        holder.cell_contents = contents
        if contents is UNSET:
            del holder.cell_contents
    elif isinstance(holder, np.ndarray):
        holder[...] = np.fromiter(contents, object, len(contents)).reshape(holder.shape)
    elif isinstance(holder, dict):
        holder.clear()
        holder.update(contents)
    else:
        holder[:] = contents


def same_items(a: Any, b: Any) -> bool:
    if isinstance(a, dict):
        return same_items([*a, *a.values()], [*b, *b.values()])
    return len(a) == len(b) and all(map(operator.is_, a, b))


class Snapshot:
    """Everything that `roots` reach, apart from objects whose ids are in `outside`."""

    def __init__(self, roots: object, outside: Container[int]) -> None:
        self.holders: list[Any] = []
        self._reached: dict[int, Any] = {}
        self._plain: list[np.ndarray] = []  # NumPy's own arrays, such as those of text
        waiting = [roots]
        while waiting:
            value = waiting.pop()
            is_known = id(value) in self._reached or id(value) in outside
            if not (type(value) in (Symbol, float) or is_known or isinstance(value, _FIXED)):
                self._reached[id(value)] = value
                waiting += self._inside(value)
        self.start, self._rest = self.contents(), self._what_cannot_be_undone()

    def _what_cannot_be_undone(self) -> tuple[int, list[bytes]]:
        return current().lasting_changes, [array.tobytes() for array in self._plain]

    def has_lost_track(self) -> bool:
        """Whether something has changed that `restore` does not put back."""
        return self._what_cannot_be_undone() != self._rest

    def _inside(self, value: object) -> Iterator[object]:
        if isinstance(value, types.CellType | list | dict):
            self.holders.append(value)
        if isinstance(value, types.CellType):
            yield None if read(value) is UNSET else read(value)
        elif isinstance(value, list | tuple):
            yield from value
        elif isinstance(value, dict):
            yield from value.values()
        elif isinstance(value, Array):
            yield storage_of(value.memory) if value.items.dtype == object else None
        elif isinstance(value, Selection):
            yield value.values
        elif isinstance(value, np.ndarray):
            if value.flags.writeable:
                (self.holders if value.dtype == object else self._plain).append(value)
        elif isinstance(value, types.FunctionType):
            yield from (value.__closure__, value.__defaults__, vars(value) or None)
        elif isinstance(value, types.MethodType | types.BuiltinMethodType):
            yield None if isinstance(value.__self__, types.ModuleType) else value.__self__
        elif isinstance(value, functools.partial):
            yield from (value.func, value.args, value.keywords)
        elif type(value).__dictoffset__ and not isinstance(value, Iterator):
            yield vars(value)
        else:
            raise CannotRepeat

    def has(self, value: object) -> bool:
        """Whether the object, or the memory of an array, was there at the start."""
        if isinstance(value, Array):
            return value.items.dtype != object or id(storage_of(value.items)) in self._reached
        return id(value) in self._reached

    def contents(self) -> list[Any]:
        return [read(holder) for holder in self.holders]

    def restore(self, contents: list[object]) -> list[object]:
        """Returns the holders that it has written to."""
        written = []
        for holder, content in zip(self.holders, contents, strict=True):
            if isinstance(holder, types.CellType) or not same_items(read(holder), content):
                write(holder, content)
                written.append(holder)
        return written
