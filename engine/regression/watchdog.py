"""End a side of a paired check that has stopped giving the signs of life of pulse.py."""

import contextlib
import json
import subprocess
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from swarmsweep.sweep.orphans import end_with_descendants

LEAST_PATIENCE = 10.0  # seconds
_OUTSIDE_RUNS = 3  # times the patience, since tracing a large formula gives no sign
_SECONDS = 0.25  # between looks


class Watchdog:
    def __init__(self, process: subprocess.Popen[Any], folder: Path, patience: float) -> None:
        self._process, self._folder, self._patience = process, folder, patience
        self._hung_for = 0.0

    @contextlib.contextmanager
    def waiting(self) -> Iterator[None]:
        """Around a wait for the process, which is cut short by ending it if it hangs."""
        done = threading.Event()
        threading.Thread(target=self._watch, args=(done,), daemon=True).start()
        try:
            yield
        finally:
            done.set()

    def _watch(self, done: threading.Event) -> None:
        before, silence, last = None, 0.0, time.monotonic()
        while not done.wait(_SECONDS):
            signs, now = self._signs(), time.monotonic()
            beats, is_running = [sign["beats"] for sign in signs], any(s["running"] for s in signs)
            # A long gap between looks means that the whole check was suspended.
            silence = silence + min(now - last, 4 * _SECONDS) if beats == before else 0.0
            before, last = beats, now
            if silence > self._patience * (1 if is_running else _OUTSIDE_RUNS):
                self._hung_for = silence
                self.end()
                return

    def end(self) -> None:
        if self._process.poll() is None:
            end_with_descendants(self._process.pid)

    def _signs(self) -> list[dict[str, Any]]:
        signs = []
        for file in sorted(self._folder.glob("*.json")):
            with contextlib.suppress(OSError, ValueError):
                signs.append(json.loads(file.read_text()))
        return signs

    def case(self) -> str:
        """What it was last running, or nothing."""
        return next((sign["case"] for sign in self._signs() if sign["case"]), "")

    def hang(self) -> str | None:
        """What to tell the user, if it has been ended for hanging."""
        if not self._hung_for:
            return None
        signs = sorted(self._signs(), key=lambda sign: not sign["case"])
        place = next((f" ({sign['place']})" for sign in signs if sign["place"]), "")
        return (
            f"It seems to hang{place}: it finished no evaluation for {self._hung_for:.0f} s, and "
            "was ended. If one step can take that long, allow more with --seconds."
        )
