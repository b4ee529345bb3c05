"""`swarmsweep report` and `export`."""

import sys
from typing import Annotated

from typer import Argument, Option

from swarmsweep.cli.options import Encoding, Folder
from swarmsweep.errors import as_path


def report(
    folder: Annotated[
        list[str],
        Argument(metavar="DIR...", help="The folder of a study. Several are read as one."),
    ],
    problem: Annotated[
        list[str] | None, Option(metavar="ID", help="Only this id, suite or pattern. Repeats.")
    ] = None,
    algorithm: Annotated[
        list[str] | None, Option(metavar="LABEL", help="Only this label or pattern. Repeats.")
    ] = None,
    focus: Annotated[
        str | None, Option(metavar="LABEL", help="Add a journal's table of this against the rest.")
    ] = None,
    include: Annotated[
        list[str] | None,
        Option(
            metavar="PATH",
            help="Another study, or a table of problem, algorithm, f; optionally violation, seed.",
        ),
    ] = None,
    out: Annotated[
        str | None,
        Option(metavar="DIR", help="Where to write. [default: report, in the first DIR]"),
    ] = None,
    format: Annotated[
        str, Option(metavar="A,B", help="Files to write beside the page; html for none.")
    ] = "tex,md,csv,pdf,svg,png",
    tie_tolerance: Annotated[
        float, Option(metavar="R", help="Costs this near each other, relatively, tie.")
    ] = 1e-9,
    encoding: Encoding = None,
) -> None:
    """Compare a study's algorithms, and write a page, tables and figures."""
    from swarmsweep.results import load

    results = load(folder)
    if problem or algorithm:
        results = results.select(problem or None, algorithm or None)
    made = results.report(
        include or [], focus=focus, tie_tolerance=tie_tolerance, encoding=encoding
    )
    print(made, flush=True)
    page = made.save(as_path(folder[0]) / "report" if out is None else out, format)
    print(f"Wrote {page}", file=sys.stderr)


def export(
    folder: Folder,
    format: Annotated[str, Option(metavar="csv|ioh", help="CSV, or IOHprofiler's format.")] = "csv",
    out: Annotated[
        str | None, Option(metavar="DIR", help="Where to write. [default: DIR/FORMAT]")
    ] = None,
) -> None:
    """Write a study's results for other tools."""
    from swarmsweep.results import load

    results = load(folder)
    written = results.export(as_path(folder) / format.lower() if out is None else out, format)
    print(f"Wrote {written}")
