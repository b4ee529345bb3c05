"""End processes whose work nobody waits for any longer."""

import contextlib
import ctypes
import functools
import os
import signal
import sys
import threading
import types
from collections import defaultdict
from pathlib import Path

from joblib.externals.loky.backend.utils import kill_process_tree

from swarmsweep.kernels.compiling.machine_code import MachineCode

# It gives the worker's Python two seconds to end the worker's own children first.
_OUTLIVE = """
declare i32 @getppid()
declare i32 @sleep(i32)
declare void @_exit(i32)

define void @outlive(i32 %parent) {
  br label %wait
wait:
  call i32 @sleep(i32 1)
  %present = call i32 @getppid()
  %lives = icmp eq i32 %present, %parent
  br i1 %lives, label %wait, label %end
end:
  call i32 @sleep(i32 2)
  call void @_exit(i32 1)
  ret void
}
"""


def end_with_descendants(process: int) -> None:
    """Those include any simulator that it has started. The process may be this one."""
    if sys.platform != "linux":
        kill = functools.partial(_kill, process)
        kill_process_tree(types.SimpleNamespace(pid=process, kill=kill, join=lambda: None))
        return
    # Parents go first, or one would start its next program when it sees the last one end.
    for member in sorted(_family_of(process), key=lambda member: member == os.getpid()):
        _kill(member)


def _family_of(process: int) -> list[int]:
    """With each parent before its children."""
    children = defaultdict(list)
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError, IndexError):  # it has just ended
            parent = (folder / "stat").read_bytes().rpartition(b")")[2].split()[1]
            children[int(parent)].append(int(folder.name))
    family = [process]
    for member in family:
        family += children.pop(member, [])
    return family


def _kill(process: int) -> None:
    with contextlib.suppress(OSError):
        os.kill(process, getattr(signal, "SIGKILL", signal.SIGTERM))


def start_last_resort(parent: int) -> None:
    """End this process after its parent, even while a call of C holds the GIL.

    No thread of Python runs then, so this one is machine code. Linux's PR_SET_PDEATHSIG would not
    do: it fires when the thread that started a worker ends, and workers serve later sweeps too.
    """
    if sys.platform == "win32":
        return

    def outlive(code: MachineCode, address: int) -> None:  # the code lives as long as this frame
        ctypes.CFUNCTYPE(None, ctypes.c_int)(address)(parent)

    code = MachineCode(_OUTLIVE)
    threading.Thread(target=outlive, args=(code, code.address("outlive")), daemon=True).start()
