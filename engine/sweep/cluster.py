"""Run batches on Dask. Workers send back encoded files, so they need no shared file system.

joblib's Dask backend is not used: it hangs when a task fails with KilledWorker.
"""

import concurrent.futures
import pkgutil
import time
import warnings
from collections.abc import Iterator
from types import ModuleType
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from swarmsweep.errors import InputError, RunError
from swarmsweep.sweep.batch import FinishedPart
from swarmsweep.sweep.crashes import CrashNote
from swarmsweep.sweep.plan import Plan
from swarmsweep.sweep.pool import BUILD, OTHER_BUILD, run_pickled, task_arguments
from swarmsweep.sweep.surroundings import Surroundings

if TYPE_CHECKING:
    from distributed import Client, Future

_BUILD_NAME = "swarmsweep.sweep.pool:BUILD"
_TASKS_PER_THREAD = 2
_PATIENCE = 1.0  # seconds between looks at the size of the cluster
_NO_CHILDREN = "daemonic processes are not allowed to have children"
_FOR_CHILDREN = (
    "Dask's workers are daemons, which cannot start a process pool. Start them with "
    "DASK_DISTRIBUTED__WORKER__DAEMON=False in their environment, or call "
    'dask.config.set({"distributed.worker.daemon": False}) before you make the cluster.'
)


def _distributed() -> ModuleType:
    try:
        import distributed
    except ImportError:
        raise InputError('Clusters need Dask. In the checkout: pip install ".[cluster]"') from None
    return distributed


def connect(address: str) -> "Client":
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://HOST:8786.")
    client = _distributed().Client
    try:
        return client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}: {error}. Check that `dask scheduler` "
            "runs there."
        ) from None


def check_client(client: object) -> None:
    if not isinstance(client, _distributed().Client) or client.status != "running":
        raise InputError(f"client must be a running dask.distributed.Client, not {client!r}.")


def _is_local(address: str) -> bool:
    names = ("127.0.0.1", "::1", "localhost")
    return address.startswith("inproc") or urlsplit(address).hostname in names


def _check_scheduler(client: "Client") -> None:
    """It unpickles every task. The question is put by a function that it is sure to have."""
    try:
        client.run_on_scheduler(pkgutil.resolve_name, _BUILD_NAME)
    except (ImportError, AttributeError) as error:
        raise _lacking(f"The Dask scheduler at {client.scheduler.address}", error) from None


def _check_workers(client: "Client", addresses: list[str]) -> None:
    if not addresses:
        return
    builds = client.run(pkgutil.resolve_name, _BUILD_NAME, workers=addresses, on_error="return")
    for address, build in builds.items():
        if isinstance(build, ImportError | AttributeError):
            raise _lacking(f"The Dask worker at {address}", build)
        if isinstance(build, str) and build != BUILD:
            raise RunError(f"The Dask worker at {address} {OTHER_BUILD}")


def _lacking(machine: str, error: Exception) -> RunError:
    return RunError(
        f"{machine} cannot import swarmsweep ({error}). Install the same version of swarmsweep "
        "there, and start it again."
    )


def _finished(futures: set["Future"]) -> list["Future"]:
    """Polls, since `distributed.wait` works only with the default client."""
    deadline = time.monotonic() + _PATIENCE
    while (
        not (done := [future for future in futures if future.done()])
        and time.monotonic() < deadline
    ):
        time.sleep(0.01)
    return done


def run_on_cluster(
    plan: Plan, numbers: list[int], client: "Client"
) -> Iterator[tuple[int, FinishedPart]]:
    distributed = _distributed()
    waiting, warned = numbers[::-1], False
    flying: set[Future] = set()
    checked: set[str] = set()
    # The environment may hold secrets, so it goes only to a cluster on this machine.
    here = Surroundings.here(with_environment=_is_local(client.scheduler.address))
    note = CrashNote.blank()
    try:
        _check_scheduler(client)
        while waiting or flying:
            if client.status != "running":
                raise OSError("the connection is closed")
            workers = client.nthreads()
            threads = sum(workers.values())
            _check_workers(client, sorted(workers.keys() - checked))
            checked |= workers.keys()
            if not threads and not warned:
                warnings.warn("The cluster has no workers. Waiting for one.", stacklevel=1)
                warned = True
            while waiting and len(flying) < _TASKS_PER_THREAD * max(threads, 1):
                arguments = task_arguments(plan, waiting.pop(), here, note)
                flying.add(client.submit(run_pickled, *arguments, pure=False))
            for future in _finished(flying):
                yield future.result()
                flying.remove(future)
                future.release()
    except distributed.KilledWorker:
        cause = note.take() or (
            "Memory may be short, or a problem's code may crash: the workers' logs then give the "
            "seed and the point. With an output folder, the same command resumes."
        )
        raise RunError(f"One batch has killed several workers. {cause}") from None
    except RunError as error:
        if _NO_CHILDREN in str(error):
            raise RunError(f"{error}. {_FOR_CHILDREN}") from None
        raise
    except ImportError as error:
        raise RunError(f"A worker lacks a package: {error}. Install swarmsweep there.") from None
    except (OSError, concurrent.futures.CancelledError, distributed.CancelledError) as error:
        raise RunError(
            f"Lost the Dask scheduler ({error}). With an output folder, the same command resumes."
        ) from None
    finally:
        note.take()
        for future in flying:
            future.release()
