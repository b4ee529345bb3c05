"""What is known of how a compiled rule or optimiser compares with its Python."""

import json
from pathlib import Path

from swarmsweep.kernels.simd.machine_code import cache_file, read_cached, write_cached

_MOST_CASES = 10_000


class Verdict:
    """It is kept on disk beside the machine code, if that has a key."""

    def __init__(self, key: str | None, layout: str) -> None:
        """`layout` says where the code's lines are. A fault names one, so it does not move."""
        self._path: Path | None = cache_file(key, "verdict") if key else None
        known = json.loads(read_cached(self._path) or "{}")
        self.compile_seconds: float = known.get("compile_seconds", 0.0)
        self.agreed: list[str] = known.get("agreed", [])  # names of the cases that were tried
        self.fault: str | None = known.get("fault") if known.get("layout") == layout else None
        self.seconds_spent = 0.0  # on checking, by this process
        self.kinds: set[object] = set()  # of the cases that this process has met
        self._layout = layout

    def save(self) -> None:
        known = {
            "compile_seconds": self.compile_seconds,
            "agreed": self.agreed[-_MOST_CASES:],
            "fault": self.fault,
            "layout": self._layout,
        }
        write_cached(self._path, json.dumps(known).encode())
