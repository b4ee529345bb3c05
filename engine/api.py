"""`solve` and `sweep`."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from swarmsweep.errors import InputError, as_path
from swarmsweep.kernels.registry import DEFAULT
from swarmsweep.own.select_algorithms import AlgorithmLike
from swarmsweep.problems.model import Problem
from swarmsweep.results import Results
from swarmsweep.sweep.execute import check_jobs, execute
from swarmsweep.sweep.study import build_study

if TYPE_CHECKING:
    from distributed import Client


@dataclass(frozen=True)
class Solution:
    """The cheapest feasible point of a run or, if `feasible` is false, its least bad point."""

    x: np.ndarray
    f: float
    violation: float
    violated: int
    feasible: bool
    evaluations: int
    failure: str | None = None  # set if the method itself gave up, as fs-pso can


def solve(
    problem: Problem | str,
    algorithm: AlgorithmLike = DEFAULT,
    *,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
    generations: int | None = None,
    evaluations: int | str | None = None,
) -> Solution:
    """One run. It equals that seed's run in any sweep. The default algorithm is epsilon-de."""
    budget = {"generations": generations, "evaluations": evaluations}
    study = build_study(problem, algorithm, [seed], params=params, trace=0, **budget)
    if study.runs > 1:
        raise InputError(
            f"solve makes one run, and this asks for {study.runs}. Give one problem, one algorithm "
            "and one value for each parameter, or use sweep."
        )
    run = execute(study, out=None, jobs=1).runs().to_pylist()[0]
    scores = (
        run[name] for name in ("f", "violation", "violated", "feasible", "evaluations", "failure")
    )
    return Solution(np.array(run["x"]), *scores)


def sweep(
    problems: Problem | str | Iterable[Problem | str],
    algorithms: AlgorithmLike | Iterable[AlgorithmLike],
    seeds: int | str | Iterable[int] | None = None,
    *,
    params: Mapping[str, Any] | None = None,
    generations: int | None = None,
    evaluations: int | str | None = None,
    trace: int | None = None,
    rtol: float | None = None,
    atol: float | None = None,
    protocol: str | None = None,
    jobs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    client: "Client | None" = None,
    replace: str | list[str] | None = None,
    dimensions: int | Iterable[int] | None = None,
    stop: str | None = None,
) -> Results:
    """Run every algorithm, in every config, on every problem, with every seed.

    problems     ids, suites, patterns, `file.py:name`, `file.py:*` or your own Problems
    dimensions   the numbers of variables, for a suite that has several sizes, such as "cec2017".
                 The default is its one usual size
    algorithms   names, or dicts with a "name" and optionally a "label" and "params"
    seeds        a count N, meaning range(N), the seeds themselves, or text such as "100:200".
                 The default is 20
    params       a value or a list for each parameter; the lists make a grid of configs. A key such
                 as "mine.population" is for the algorithm with that label alone
    generations  the budget, counted after the first population; or
    evaluations  the exact budget, or text such as "10000D" for so many to each variable. With
                 neither, it is 25,050 evaluations
    trace        keep every nth generation and the last, or none for 0. The default keeps every
                 one, thinned to 20,000 rows in longer runs
    rtol, atol   success is a feasible cost at most max(atol, rtol |best_f|) worse than best_f. The
                 default is 1e-4: absolute on CEC 2006 and at an optimum of zero, else relative. The
                 suites with bounds only have an atol of 1e-8, and take no rtol
    stop         "target" ends each run at its success. The default is "budget"
    protocol     a competition's suite, such as "cec2017", for its runs, budgets and records
    jobs         worker processes; -1 for all cores. The default is all, if the work is worth it
                 and your code runs no program and writes no file
    out          the folder for the results. Without one they stay in memory. If it holds this
                 study in part, only the missing runs are done
    client       a `dask.distributed.Client`, to run on its cluster
    replace      labels of algorithms to run afresh in `out`, as after an edit. Their old runs are
                 set aside, and the other algorithms' runs are kept
    """
    study = build_study(
        problems,
        algorithms,
        seeds,
        params=params,
        generations=generations,
        evaluations=evaluations,
        trace=trace,
        rtol=rtol,
        atol=atol,
        protocol=protocol,
        dimensions=dimensions,
        stop=stop,
    )
    folder = None if out is None else as_path(out)
    return Results(execute(study, folder, check_jobs(jobs), client, replace), study)
