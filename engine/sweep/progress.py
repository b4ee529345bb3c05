"""Signs of life on standard error, during long work and only on a terminal."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from swarmsweep.sweep.plan import Size

Item = TypeVar("Item")
_QUIET_SECONDS = 1.0


def _is_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty())


@contextlib.contextmanager
def _after_a_while(action: Callable[[], object]) -> Iterator[None]:
    timer = threading.Timer(_QUIET_SECONDS, action)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()


@contextlib.contextmanager
def compiling(name: str) -> Iterator[None]:
    """A notebook is told too. The line stays, so that a warning can follow it."""

    def say() -> None:
        if _is_terminal() or "ipykernel" in sys.modules:
            print(f"Compiling {name}. This can take a minute, once.", file=sys.stderr, flush=True)

    with _after_a_while(say):
        yield


@contextlib.contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Gives a function that says what is going on now."""
    if not _is_terminal():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("") as status:
        yield lambda text: status.update(Text(text))


def counted(items: Iterable[Item], total: int, description: str) -> Iterable[Item]:
    """The items, with a bar that shows how many have come."""
    if not _is_terminal() or not total:
        return items
    from rich.console import Console
    from rich.progress import track

    return track(items, description, total, console=Console(stderr=True), transient=True)


@contextlib.contextmanager
def progress_bar(sizes: Iterable[Size]) -> Iterator[Callable[[Size], None]]:
    """Gives a function to call with each finished batch."""
    if not _is_terminal():
        yield lambda size: None
        return
    from rich import progress
    from rich.console import Console

    waiting = list(sizes)
    total, start = sum(number.runs for number in waiting), time.monotonic()
    runs = evaluations = 0
    bar = progress.Progress(
        progress.BarColumn(bar_width=16),
        progress.TextColumn("{task.description}"),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    )
    task = bar.add_task(f"0/{total:,} runs", total=sum(number.seconds for number in waiting))

    def advance(size: Size) -> None:
        nonlocal runs, evaluations
        runs, evaluations = runs + size.runs, evaluations + size.evaluations
        rate = evaluations / (time.monotonic() - start)
        speed = f"{rate / 1e6:,.0f}M" if rate >= 1e7 else f"{rate:,.0f}"
        text = f"{runs:,}/{total:,} runs, {speed} evaluations/s,"
        bar.update(task, advance=size.seconds, description=text)

    try:
        with _after_a_while(bar.start):
            yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
