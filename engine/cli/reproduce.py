"""`swarmsweep reproduce`."""

from typing import Annotated

from typer import Option

from swarmsweep.cli.options import Jobs, Out
from swarmsweep.errors import as_path, whole_number

PAIRED_SEEDS = 2000
PAPER_RUNS = 20
COMPETITOR_RUNS = 96
_TRACE = 10


def reproduce(
    runs: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Runs behind each of our rows. "
            f"[default: {PAPER_RUNS}, or {COMPETITOR_RUNS} with --competitors]",
        ),
    ] = None,
    competitors: Annotated[
        bool,
        Option(
            "--competitors", help="Rerun the paper's competitors instead, at their own budgets."
        ),
    ] = False,
    out: Out = None,
    jobs: Jobs = None,
) -> None:
    """Rerun the SF-PSO and VCH-PSO paper, beside its tables."""
    if runs is None:
        runs = COMPETITOR_RUNS if competitors else PAPER_RUNS
    runs = whole_number("--runs", runs, 1, 1_000_000)
    print(_competitors(runs, out, jobs) if competitors else _own_methods(runs, out, jobs))


def _own_methods(runs: int, out: str | None, jobs: int | None) -> str:
    from swarmsweep.api import sweep
    from swarmsweep.claims.reproduction import ALGORITHMS, reproduction_text
    from swarmsweep.problems.engineering import PAPER
    from swarmsweep.results import store_of

    seeds, trace = max(runs, PAIRED_SEEDS), 0 if out is None else _TRACE
    results = sweep(PAPER, ALGORITHMS, seeds, generations=500, trace=trace, jobs=jobs, out=out)
    return reproduction_text(store_of(results), runs)


def _competitors(runs: int, out: str | None, jobs: int | None) -> str:
    """Each row has a budget of its own, and so is a study of its own."""
    from swarmsweep.api import sweep
    from swarmsweep.claims.competitors import competitors, competitors_text
    from swarmsweep.results import store_of
    from swarmsweep.stats.cells import read_cells

    reruns = []
    for competitor in competitors():
        results = sweep(
            competitor.problem,
            competitor.algorithm,
            runs,
            params=competitor.params,
            evaluations=competitor.evaluations,
            trace=0 if out is None else _TRACE,
            jobs=jobs,
            out=None if out is None else as_path(out) / competitor.folder,
        )
        reruns.append((competitor, read_cells(store_of(results))[0]))
    return competitors_text(reruns)
