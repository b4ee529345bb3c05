"""The `file.py:name` that loads a user's problem, rule or optimiser again."""

import sys
import traceback
from pathlib import Path

from swarmsweep.kernels.tracing.references import is_users_file


class Origin:
    """Made while the thing is being declared, so the user's module is on the stack."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._file = "file.py"
        self._space: dict[str, object] = {}
        for frame, _ in traceback.walk_stack(sys._getframe()):
            if frame.f_code.co_name == "<module>" and is_users_file(frame.f_code.co_filename):
                file = frame.f_globals.get("__file__")
                if isinstance(file, str) and file.endswith(".py"):
                    self._file, self._space = str(Path(file).absolute()), frame.f_globals
                break

    def __reduce__(self) -> tuple[object, ...]:
        return Origin, (self._name,), {"_file": self._file}

    def __str__(self) -> str:
        """By the variable that holds it. If none does, the loader goes by its own name."""
        holders = (
            variable
            for variable, value in list(self._space.items())
            if type(value).__module__.startswith("swarmsweep.")
            and getattr(value, "_declared", None) is self
        )
        return f"{self._file}:{next(holders, self._name)}"
