"""Signs of life from the processes of one side of a paired check, so that a hang can be told.

A side's Python loads this by its path, and its swarmsweep may be any release. So it needs only
`Launcher.launch`, and does without whatever else it fails to find.

Each process keeps a file of JSON in one folder. `beats` rises while the process imports, compiles
or finishes evaluations. `running` says whether runs are under way, and `case` what it is working
on. `place` is the line of the user's code at which it has come to a standstill.
"""

import contextlib
import ctypes
import importlib.util
import json
import os
import runpy
import signal
import site
import sys
import sysconfig
import threading
import time
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

_SECONDS = 0.25  # between looks
_LOOKS_TO_A_STANDSTILL = 3
_PR_SET_PDEATHSIG = 1
_FOLDERS = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
LIBRARIES = (*(folder + os.sep for folder in _FOLDERS), "<")


def _stack(frame: FrameType | None) -> Iterator[FrameType]:
    while frame:
        yield frame
        frame = frame.f_back


def _is_ours(frame: FrameType) -> bool:
    is_a_script = os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__)
    return is_a_script or str(frame.f_globals.get("__name__")).startswith("swarmsweep")


def _case_of(caller: FrameType) -> tuple[str, list[str]]:
    """What a launch runs, with a NUL where its config belongs; and the config of each run."""
    frames = filter(_is_ours, _stack(caller))
    for frame in sorted(frames, key=lambda frame: "chunk" not in frame.f_locals):
        with contextlib.suppress(KeyError, AttributeError):
            segment = frame.f_locals["segment"]
            names, chunk = list(segment.method.configs), frame.f_locals.get("chunk", slice(0))
            configs = [names[place] for place in segment.configs[chunk]]
            return f"the case {segment.method.label}\0 on {segment.problem.id}", configs
    return "", []


class Pulse:
    def __init__(self, folder: str) -> None:
        self._file = os.path.join(folder, f"{os.getpid()}.json")
        self._lock = threading.Lock()
        self._beats = self._events = self._compilers = 0
        self._launch: tuple[Any, str, list[str]] = None, "", []

    def start(self) -> None:
        """Call it before swarmsweep is imported."""
        sys.addaudithook(self._hear)
        threading.Thread(target=self._watch, daemon=True).start()
        is_laid_out = importlib.util.find_spec("swarmsweep.kernels.launch") is None  # since 0.3
        home = "swarmsweep.kernels.run.launch" if is_laid_out else "swarmsweep.kernels.launch"
        launcher = importlib.import_module(home).Launcher
        event = importlib.import_module("numba.core.event")
        methods = {"on_start": self._count_compiler(1), "on_end": self._count_compiler(-1)}
        event.register("numba:compiler_lock", type("Compilers", (event.Listener,), methods)())
        launcher.launch = self._announced(launcher.launch)

    def _hear(self, event: str, arguments: tuple[object, ...]) -> None:
        if event == "import" and not self._launch[0]:
            self._events += 1

    def _count_compiler(self, step: int) -> Callable[..., None]:
        def count(*_: object) -> None:
            with self._lock:
                self._compilers += step

        return count

    def _announced(self, launch: Callable[..., object]) -> Callable[..., object]:
        """The case is written at once, since a call of C may stop this process's other threads."""

        def announced(launcher: object, *arguments: object, **keywords: object) -> object:
            if self._launch[0]:  # the user's function makes runs of its own
                return launch(launcher, *arguments, **keywords)
            self._launch = getattr(launcher, "_run", None), *_case_of(sys._getframe())
            self._write(self._case(is_under_way=False))
            try:
                return launch(launcher, *arguments, **keywords)
            finally:
                self._launch = None, "", []
                self._write("")

        return announced

    def _case(self, is_under_way: bool = True) -> str:
        run, case, configs = self._launch
        if run and is_under_way:
            configs = configs[run.first : run.first + run.lanes]
        is_named = len(set(configs)) == 1 and configs[0] != "default"
        return case.replace("\0", f" {configs[0]}" if is_named else "")

    def _watch(self) -> None:
        before, looks = None, 0
        while True:
            run = self._launch[0]
            now = self._events, run and (run.first, run.lane, run.evaluations)
            looks = 0 if now != before or self._compilers else looks + 1
            if not looks:
                self._write(self._case())
            elif looks == _LOOKS_TO_A_STANDSTILL:
                self._write_standstill()
            before = now
            time.sleep(_SECONDS)

    def _write_standstill(self) -> None:
        case, place = self._case(), ""
        for innermost in sys._current_frames().values():  # noqa: SLF001  (it is documented)
            for frame in _stack(innermost):
                if not _is_ours(frame):
                    file = frame.f_code.co_filename
                    if not place and not file.startswith(LIBRARIES):
                        place = f"{file}, line {frame.f_lineno}"
                elif not case and frame.f_code.co_name == "_choice":  # which traces a problem
                    case = f"problem {frame.f_locals['self'].id}"
        self._write(case, place, beats=0)

    def _write(self, case: str, place: str = "", beats: int = 1) -> None:
        with self._lock, contextlib.suppress(OSError):
            self._beats += beats
            running = self._launch[0] is not None
            sign = {"beats": self._beats, "running": running, "case": case, "place": place}
            with open(draft := f"{self._file}.tmp", "w") as file:
                json.dump(sign, file)
            os.replace(draft, self._file)


def start(folder: str) -> None:
    """For a side's first process. It ends with the check, and its workers give signs too."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    Pulse(folder).start()
    import joblib

    delayed = joblib.delayed
    joblib.delayed = lambda task: delayed(_with_pulse(__file__, folder, task))


def _with_pulse(file: str, folder: str, task: Callable[..., object]) -> Callable[..., object]:
    """A worker cannot import this file, so what is returned travels by value."""

    def in_worker(*arguments: object, **keywords: object) -> object:
        if not hasattr(sys, "swarmsweep_pulse"):
            pulse = vars(sys)["swarmsweep_pulse"] = runpy.run_path(file)["Pulse"](folder)
            pulse.start()
        return task(*arguments, **keywords)

    is_ours = str(getattr(task, "__module__", "")).startswith("swarmsweep.")
    return in_worker if is_ours else task
