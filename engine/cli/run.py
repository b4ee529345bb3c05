"""`swarmsweep run`."""

import sys
import warnings
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from swarmsweep.cli.options import (
    Algorithms,
    Atol,
    Dimensions,
    Evaluations,
    Jobs,
    Out,
    Problems,
    Rtol,
    Scheduler,
    Settings,
    Stop,
    StudyFile,
    arguments_of,
    cluster,
)
from swarmsweep.errors import as_path

if TYPE_CHECKING:
    from swarmsweep.sweep.estimate import Estimate
    from swarmsweep.sweep.machine import Cluster

_EXAMPLE = "run --problem welded-beam/v2 --algorithm vch-pso --seeds 1000 --out results"


def run(
    study: StudyFile = None,
    problem: Problems = None,
    dimensions: Dimensions = None,
    algorithm: Algorithms = None,
    seeds: Annotated[
        str | None,
        Option(metavar="N", help="Seeds 0 to N-1; START:STOP; or a list, as 3,7,9. [default: 20]"),
    ] = None,
    out: Out = None,
    generations: Annotated[
        str | None, Option(metavar="G", help="The budget, in generations after the first.")
    ] = None,
    evaluations: Evaluations = None,
    settings: Settings = None,
    trace: Annotated[
        str | None, Option(metavar="N", help="Keep every Nth generation; 0 for none. [default: 1]")
    ] = None,
    rtol: Rtol = None,
    atol: Atol = None,
    stop: Stop = None,
    protocol: Annotated[
        str | None,
        Option(metavar="NAME", help="A suite, such as cec2020, with its budget and records."),
    ] = None,
    replace: Annotated[
        list[str] | None,
        Option(metavar="LABEL", help="Run this one afresh, and set its old runs aside. Repeats."),
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Estimate time and disk, and store nothing.")
    ] = False,
) -> None:
    """Run algorithms on problems, over many seeds.

    The same command resumes a study that was stopped. More seeds, problems or algorithms extend it.
    """
    arguments = arguments_of(_EXAMPLE, locals())
    if arguments.pop("dry_run"):
        with cluster(scheduler) as client:
            print(_dry_run(arguments, client))
        return
    from swarmsweep.api import sweep
    from swarmsweep.results import store_of

    out = arguments.get("out")
    if out is None and arguments.setdefault("trace", 0):
        warnings.warn("--trace has no use without --out, since nothing is stored.", stacklevel=1)
    with cluster(scheduler) as client:
        results = sweep(**arguments, client=client)
    print(results)
    if "protocol" in arguments:
        from swarmsweep.render.contents import NamedTable
        from swarmsweep.report.protocols import protocol_section
        from swarmsweep.stats.cells import read_cells

        for item in protocol_section(store_of(results), read_cells(store_of(results))).walk():
            if isinstance(item, NamedTable) and item.printed:
                print(f"\n{item.text_table.text()}")
    unstored = "Nothing is stored: --out DIR keeps the results."
    print(unstored if out is None else f"Stored in {out}", file=sys.stderr)


def _dry_run(arguments: dict[str, Any], client: "Cluster") -> str:
    from swarmsweep.sweep.dispatch import default_jobs
    from swarmsweep.sweep.estimate import estimate
    from swarmsweep.sweep.execute import check_jobs
    from swarmsweep.sweep.study import build_study

    out, jobs = arguments.pop("out", None), check_jobs(arguments.pop("jobs", None))
    if client is not None:
        jobs = max(1, sum(client.nthreads().values()))
    replace = arguments.pop("replace", None)
    study = build_study(**arguments)
    cost = estimate(study, None if out is None else as_path(out), replace, jobs)
    return _estimate_text(cost, max(1, min(jobs or default_jobs(study), cost.batches)))


def _estimate_text(cost: "Estimate", workers: int) -> str:
    stored = f", of which {cost.stored_runs:,} are stored" if cost.stored_runs else ""
    parallel = f", {_rounded(cost.seconds / workers, _TIMES)} on {workers}" if workers > 1 else ""
    return (
        f"runs         {cost.runs:,}{stored}\n"
        f"evaluations  {cost.evaluations:,}\n"
        f"time         about {_rounded(cost.seconds, _TIMES)} on one core{parallel}\n"
        f"disk         about {_rounded(cost.bytes, _SIZES)}"
    )


_TIMES = (("days", 86400), ("h", 3600), ("min", 60), ("s", 1))
_SIZES = (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3))


def _rounded(amount: float, units: tuple[tuple[str, float], ...]) -> str:
    name, unit = next((unit for unit in units if amount >= 2 * unit[1]), units[-1])
    return f"{float(f'{amount / unit:.2g}'):,g} {name}"
