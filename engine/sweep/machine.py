"""The software and processor that results came from."""

import functools
import platform
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import llvmlite.binding
import numba
import numpy as np
import pyarrow as pa

from swarmsweep.store.manifest import Environment
from swarmsweep.version import __version__

if TYPE_CHECKING:
    from distributed import Client

Cluster: TypeAlias = "Client | None"


@functools.cache
def cpu_model() -> str:
    """Virtual machines give many processors one name, so LLVM's name for the core is added."""
    name = platform.processor() or platform.machine()
    if (info := Path("/proc/cpuinfo")).exists():
        lines = [line for line in info.read_text().splitlines() if line.startswith("model name")]
        name = lines[0].partition(":")[2].strip() if lines else name
    return f"{name} ({numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()})"


def cores() -> int:
    import joblib  # which takes a tenth of a second, and `solve` has no use for it

    return int(joblib.cpu_count())


def environment() -> Environment:
    packages = {library.__name__: library.__version__ for library in (np, numba, pa)}
    packages["joblib"] = version("joblib")
    return {
        "software": {"python": platform.python_version(), "swarmsweep": __version__, **packages},
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": cpu_model(),
    }
