"""What has been learnt of a rule or optimiser: how it compiles, and whether that is its Python."""

import json
from pathlib import Path

from swarmsweep.kernels.compiling.cache import cache_file, read_cached, write_cached

_MOST_CASES = 10_000


class Verdict:
    """It is kept on disk beside the machine code, if that has a key."""

    def __init__(self, key: str | None, layout: str, rough_key: str) -> None:
        """`layout` says where the code's lines are. What names one is forgotten if they move.

        Code with no key is known by `rough_key`, which is trusted only to say that it failed.
        """
        self._path: Path | None = cache_file(key or rough_key, "verdict")
        self._has_key = key is not None
        known = json.loads(read_cached(self._path) or "{}")
        placed = known if known.get("layout") == layout else {}
        self.way: str | None = known.get("way")  # the pipeline that compiled it
        self.compile_seconds: float = known.get("compile_seconds", 0.0)
        self.agreed: list[str] = known.get("agreed", [])  # names of the cases that were tried
        self.failure: str | None = placed.get("failure")  # why it does not compile
        self.fault: str | None = placed.get("fault")  # how its compiled code differs
        # Where it compares scores with `<`. A place is empty if it is not known.
        self.orderings: list[str] = placed.get("orderings", [""] * len(known.get("orderings", [])))
        self.seconds_spent = 0.0  # on checking, by this process
        self.kinds: set[object] = set()  # of the cases that this process has met
        self._layout = layout

    def save(self) -> None:
        kept = ("way", "compile_seconds", "failure", "fault", "orderings")
        known = {name: getattr(self, name) for name in kept}
        known |= {"agreed": self.agreed[-_MOST_CASES:], "layout": self._layout}
        if self._has_key or self.failure:
            write_cached(self._path, json.dumps(known).encode())
