"""`swarmsweep replay`."""

import sys
from typing import Annotated

from typer import Option

from swarmsweep.cli.options import Folder
from swarmsweep.errors import as_path


def replay(
    folder: Folder,
    problem: Annotated[str, Option(metavar="ID", help="The run's problem.")],
    algorithm: Annotated[
        str, Option(metavar="LABEL", help="Its algorithm, as the summary names it.")
    ],
    seed: Annotated[int, Option(metavar="S", help="Its seed.")],
    variables: Annotated[
        str | None,
        Option(metavar="A,B", help="The two variables to show first. [default: the first two]"),
    ] = None,
    out: Annotated[
        str | None, Option(metavar="DIR", help="Where to write. [default: DIR/replay]")
    ] = None,
) -> None:
    """Make one stored run again, and write every point that it evaluated, and a page of them."""
    from swarmsweep.render.text_table import wrap
    from swarmsweep.replay import page, rerun
    from swarmsweep.results import load, store_of

    store = store_of(load(folder))
    run = rerun.stored_run(store, None, problem, algorithm, seed)
    pair = page.chosen_pair(run.problem, variables)
    replayed = rerun.repeat(run)
    print(wrap(page.outcome(replayed)), flush=True)
    written = page.save(replayed, pair, as_path(folder) / "replay" if out is None else as_path(out))
    print(f"Wrote {written}, and points.csv beside it", file=sys.stderr)
