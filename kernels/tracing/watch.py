"""Notice when objects change."""

import contextlib
import hashlib
import types
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.data import pickled_hash
from swarmsweep.kernels.tracing.snapshots import UNSET, same_items

_Look = Callable[[], dict[Any, object]]


def contents_of(holder: Iterable[object]) -> dict[Any, object]:
    """One level deep, by name or place."""
    return dict(holder) if isinstance(holder, dict) else dict(enumerate(holder))


def attributes_of(value: object) -> dict[Any, object]:
    """Those that the object holds itself, in its slots or its dict."""
    found = {}
    for kind in type(value).__mro__:
        for name, slot in vars(kind).items() if "__slots__" in vars(kind) else ():
            if isinstance(slot, types.MemberDescriptorType):
                with contextlib.suppress(AttributeError):  # it has no value yet
                    found[name] = slot.__get__(value)
    own = object.__getattribute__(value, "__dict__") if type(value).__dictoffset__ else {}
    return found | dict(own)


def _fingerprint(value: object) -> object:
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return value.shape, value.dtype, hashlib.sha256(value.tobytes()).digest()
    return pickled_hash(value)


class Watch:
    def __init__(self) -> None:
        self._looks: list[tuple[str, _Look, dict[Any, object]]] = []
        self._wholes: list[tuple[str, object, object]] = []

    def members(self, name: str, look: _Look) -> None:
        """`look` must go on giving the very same objects."""
        self._looks.append((name, look, look()))

    def whole(self, name: str, value: object) -> None:
        """The object must go on having the same value, at any depth."""
        self._wholes.append((name, value, _fingerprint(value)))

    def change(self) -> str | None:
        """The name of something that has changed."""
        for name, look, before in self._looks:
            if not same_items(now := look(), before):
                keys = (k for k in now | before if now.get(k, UNSET) is not before.get(k, UNSET))
                return name or next((key for key in keys if isinstance(key, str)), "an object")
        return next((n for n, value, was in self._wholes if _fingerprint(value) != was), None)
