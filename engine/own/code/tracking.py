"""Follow a user's function through edits."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar

from swarmsweep.kernels.declare.digests import Digests
from swarmsweep.own.code.digest import Digest, Pins
from swarmsweep.own.code.digest_format1 import Format1Digest

Frozen = TypeVar("Frozen")


class Tracker(Generic[Frozen]):
    """Keeps what was last built from a function, until the function changes."""

    def __init__(self, function: object) -> None:
        self._function = function
        self._pins: Pins = {}
        self._format1_pins: Pins = {}
        self._latest: tuple[str, str, Any] = "", "", None
        self.first_digest = Digest(function, self._pins).value
        Format1Digest(function, self._format1_pins)

    def current(self, freeze: Callable[[Digest], Frozen]) -> Frozen:
        digest = Digest(self._function, self._pins)
        value, state, frozen = self._latest
        # Compiled code holds a copy even of the state that the digest leaves out.
        is_current = value == digest.value and (
            frozen.stays_in_python or (state == digest.state() and not frozen.is_stale)
        )
        if not is_current:
            older = Format1Digest(self._function, self._format1_pins)
            digest.stored = Digests(digest.parts, older.parts)
            frozen = freeze(digest)
            self._latest = digest.value, digest.state(), frozen
        vars(frozen).pop("packed", None)  # that state travels with it
        vars(frozen)["in_use"] = self.calling
        return frozen

    @contextlib.contextmanager
    def calling(self) -> Iterator[None]:
        """Whatever changes while the function is being called is its own state, and no edit."""
        before = Digest(self._function, self._pins).unpinned
        try:
            yield
        finally:
            after = Digest(self._function, self._pins).unpinned
            for key in before.keys() & after.keys():
                if before[key][1] != after[key][1]:
                    self._pins[key] = before[key]
