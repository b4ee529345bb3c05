"""`swarmsweep sensitivity` and `tune`."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from swarmsweep.cli.options import (
    Atol,
    Dimensions,
    Evaluations,
    Jobs,
    Out,
    Problems,
    Rtol,
    Scheduler,
    Stop,
    StudyFile,
    arguments_of,
    cluster,
)
from swarmsweep.errors import as_path

if TYPE_CHECKING:
    from swarmsweep.render.document import Report

_SENSITIVITY = "sensitivity --problem spring/continuous --algorithm vch-pso --vary c1=0.5:2.5"
_TUNING = "tune --problem paper --algorithm vch-pso --vary c1=0.5:2.5 --vary c2=0.5:2.5"
OneAlgorithm = Annotated[
    list[str] | None, Option("--algorithm", metavar="NAME", help="One name, such as vch-pso.")
]
Fixed = Annotated[
    list[str] | None,
    Option("--set", metavar="[LABEL.]NAME=A", help="Fix a parameter that is not varied. Repeats."),
]
Vary = Annotated[
    list[str] | None,
    Option(metavar="NAME=LOW:HIGH", help="Also LOW:HIGH:log, or a list A,B,C. Repeats."),
]


def sensitivity(
    study: StudyFile = None,
    problem: Problems = None,
    dimensions: Dimensions = None,
    algorithm: OneAlgorithm = None,
    vary: Vary = None,
    design: Annotated[str | None, Option(metavar="sobol|grid", help="[default: sobol]")] = None,
    points: Annotated[
        int | None,
        Option(metavar="N", help="Sobol rows, a power of two (256); or grid levels (7)."),
    ] = None,
    response: Annotated[
        str | None,
        Option(metavar="NAME", help="log-error (the default), error, success or evaluations."),
    ] = None,
    seeds: Annotated[
        str | None,
        Option(metavar="N", help="Seeds at each setting. [default: 8, and more as needed]"),
    ] = None,
    most_seeds: Annotated[
        int | None,
        Option(metavar="N", help="Add seeds until the indices are clear, up to this many."),
    ] = None,
    evaluations: Evaluations = None,
    settings: Fixed = None,
    rtol: Rtol = None,
    atol: Atol = None,
    stop: Stop = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
) -> None:
    """Find which parameters decide an algorithm's results."""
    arguments = arguments_of(_SENSITIVITY, {**locals(), "trace": None})  # a file may give a trace
    from swarmsweep.sensitivity import study as studies

    _run_and_show(studies.sensitivity, arguments, scheduler)


def tune(
    study: StudyFile = None,
    problem: Problems = None,
    dimensions: Dimensions = None,
    algorithm: OneAlgorithm = None,
    vary: Vary = None,
    held_out: Annotated[
        list[str] | None,
        Option(metavar="ID", help="A problem to test on, or none. Repeats. [default: a third]"),
    ] = None,
    runs: Annotated[
        str | None, Option(metavar="N", help="The most to make. [default: about 30 s on one core]")
    ] = None,
    response: Annotated[
        str | None, Option(metavar="NAME", help="error (the default), success or evaluations.")
    ] = None,
    seeds: Annotated[
        str | None, Option(metavar="N", help="Seeds that confirm the winner. [default: up to 256]")
    ] = None,
    tuning_seed: Annotated[
        int | None, Option(metavar="S", help="Another gives an independent tuning. [default: 0]")
    ] = None,
    evaluations: Evaluations = None,
    settings: Fixed = None,
    rtol: Rtol = None,
    atol: Atol = None,
    stop: Stop = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
) -> None:
    """Find one setting of an algorithm for a set of problems.

    The winner meets the defaults on fresh seeds, and on problems that were held out.
    """
    arguments = arguments_of(_TUNING, locals())
    from swarmsweep.tuning import study as tunings

    _run_and_show(tunings.tune, arguments, scheduler)


def _run_and_show(
    make: Callable[..., "Report"], arguments: dict[str, Any], scheduler: str | None
) -> None:
    from swarmsweep.store.lock import in_stages

    names = (arguments.pop("problems"), arguments.pop("algorithms"), arguments.pop("vary", None))
    folder = as_path(arguments["out"]) if "out" in arguments else None
    with in_stages(folder):  # the page is the last stage
        with cluster(scheduler) as client:
            made = make(*names, **arguments, client=client)
        print(made, flush=True)
        if folder is None:
            outcome = "Nothing is stored: --out DIR keeps the runs, and a page of figures."
        else:
            outcome = f"Wrote {made.save(folder / 'report')}"
    print(outcome, file=sys.stderr)
