"""Objects that are one in Python and two in a trace.

`rows[i]` is one of the rows, but where i depends on x, the trace can only make a new row of
selects. That serves until either is changed. So the two are linked, and if it turns out to matter,
the trace begins again and takes one way for each row.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, NoReturn

import numpy as np

Objection = Callable[[], NoReturn]  # which ends the trace


class _Stale:
    """An item of an array that has missed a change. Most are never read."""

    __slots__ = ("_object",)

    def __init__(self, objection: Objection) -> None:
        self._object = objection

    def __float__(self) -> NoReturn:
        self._object()

    __int__ = __index__ = __complex__ = __bool__ = __float__

    def fill(self, items: np.ndarray) -> None:
        arrays = [storage_of(items), items]
        were_writeable = [array.flags.writeable for array in arrays]
        for array in arrays:
            array.flags.writeable = True
        items[...] = self
        for array, was_writeable in zip(arrays, were_writeable, strict=True):
            array.flags.writeable = was_writeable


class _Link(NamedTuple):
    made: np.ndarray
    sources: list[np.ndarray]
    stale: _Stale


def storage_of(items: np.ndarray) -> np.ndarray:
    """The array of which this one may be a view. A sliding window has a go-between."""
    base = getattr(items.base, "base", None) if type(items.base) is not np.ndarray else items.base
    return storage_of(base) if isinstance(base, np.ndarray) else items


def _members(container: object) -> list[object]:
    held = container if isinstance(container, list | dict) else vars(container)
    return [*held, *held.values()] if isinstance(held, dict) else list(held)


class Aliases:
    def __init__(self) -> None:
        self._by_made: dict[int, _Link] = {}  # by the id of the storage
        self._by_source: dict[int, list[_Link]] = {}
        self._containers: list[tuple[object, list[object], Objection]] = []
        self._made: dict[int, object] = {}  # containers, by their ids

    def has(self, value: object) -> bool:
        """Whether it stands for other objects."""
        if isinstance(value, np.ndarray):
            return id(storage_of(value)) in self._by_made
        return id(value) in self._made

    def link_arrays(
        self, made: np.ndarray, sources: list[np.ndarray], objection: Objection
    ) -> None:
        """A write to either side makes the other stale. `made` is an array of objects."""
        if not all(source.flags.writeable for source in sources):
            made.flags.writeable = False
        changeable = [source for source in sources if source.dtype == object]
        link = self._by_made[id(storage_of(made))] = _Link(made, changeable, _Stale(objection))
        for storage in {id(storage_of(source)) for source in changeable}:
            self._by_source.setdefault(storage, []).append(link)

    def link_containers(
        self, made: object, sources: Sequence[object], objection: Objection
    ) -> None:
        """Lists, dicts or records. A write to those is not seen, so `check` looks for one."""
        self._made[id(made)] = made
        self._containers += [(each, _members(each), objection) for each in (made, *sources)]

    def after_write(self, items: np.ndarray) -> None:
        changed = [id(storage_of(items))]
        for storage in changed:  # the write may have been meant for any of its sources
            if link := self._by_made.get(storage):
                for source in link.sources:
                    link.stale.fill(source)
                changed += {id(storage_of(source)) for source in link.sources} - set(changed)
        reached = set(changed)
        for storage in changed:  # and all that was made of those has missed it
            links = self._by_source.get(storage, [])
            for link in links:
                if (made := id(storage_of(link.made))) not in reached:
                    link.stale.fill(link.made)
                    reached.add(made)
                    changed.append(made)
            # One that can be written to may be put back as it was, for the next way.
            links[:] = [link for link in links if link.made.flags.writeable]

    def check(self) -> None:
        """At the end of a way through the whole function."""
        containers, self._containers = self._containers, []
        for container, before, objection in containers:
            if list(map(id, _members(container))) != list(map(id, before)):
                objection()
