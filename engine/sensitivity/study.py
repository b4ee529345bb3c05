"""`sensitivity`: an ordinary study over a design of settings, then a check of its best one."""

import dataclasses
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from swarmsweep.errors import as_path, match_name, whole_number
from swarmsweep.own.select_algorithms import AlgorithmLike
from swarmsweep.problems.model import Problem
from swarmsweep.render.markup import file_name
from swarmsweep.sensitivity.design import DEFAULT_POINTS, design_points, factors_of
from swarmsweep.sensitivity.findings import (
    BASELINE,
    BEST,
    Finding,
    SensitivityReport,
    findings,
    sensitivity_report,
)
from swarmsweep.sensitivity.growth import FIRST_SEEDS, more_seeds, seed_budget, unused_seeds
from swarmsweep.sensitivity.responses import RESPONSES, check_targets
from swarmsweep.stats.ties import TIE_TOLERANCE
from swarmsweep.store.base import Store
from swarmsweep.store.folder import FolderStore, open_folder
from swarmsweep.store.layout import MANIFEST
from swarmsweep.store.lock import in_stages
from swarmsweep.store.manifest import SensitivityPlan, unpack_seeds
from swarmsweep.sweep import limits
from swarmsweep.sweep.execute import Execute, executing
from swarmsweep.sweep.holding import still_compiled
from swarmsweep.sweep.stored import refuse_edited_algorithms
from swarmsweep.sweep.study import Method, Study, build_study, check_size, config_name

if TYPE_CHECKING:
    from distributed import Client

_FRESH_PER_SEED, _MOST_FRESH = 32, 1024


def sensitivity(
    problems: Problem | str | Iterable[Problem | str],
    algorithm: AlgorithmLike,
    vary: Mapping[str, Any],
    *,
    design: str = "sobol",
    points: int | None = None,
    response: str = "log-error",
    seeds: int | Iterable[int] | None = None,
    most_seeds: int | None = None,
    params: Mapping[str, Any] | None = None,
    evaluations: int | None = None,
    trace: int = 0,
    rtol: float | None = None,
    atol: float | None = None,
    jobs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    client: "Client | None" = None,
    dimensions: int | Iterable[int] | None = None,
    stop: str | None = None,
) -> SensitivityReport:
    """Which of an algorithm's parameters decide its results, and what setting does better.

    vary        for each parameter a range, (low, high) or (low, high, "log"), or a list of values
    design      "sobol", with points × (parameters + 2) settings, or "grid", with points levels each
    response    "log-error", "error", "success" or "evaluations"
    seeds       those to start with at each setting. The default is 8
    most_seeds  seeds are added until the indices can be told from noise, up to this many. The
                default is what takes about two minutes on one core, or no more if `seeds` is given
    params      fixed values for other parameters

    Every setting gets the same seeds and evaluations. The rest is as in `sweep`.
    """
    options = {"params": params, "evaluations": evaluations, "rtol": rtol, "atol": atol}
    first = FIRST_SEEDS if seeds is None else seeds
    if seeds is None and most_seeds is not None:
        first = min(FIRST_SEEDS, whole_number("most_seeds", most_seeds, 1, limits.SEEDS))
    base = build_study(
        problems, algorithm, first, trace=trace, dimensions=dimensions, stop=stop, **options
    )
    study = design_study(base, vary, design, points, response)
    folder, run = None if out is None else as_path(out), executing(jobs, client)
    refuse_edited_algorithms(study, folder)
    most = seed_budget(study, most_seeds, seeds_were_given=seeds is not None)
    with in_stages(folder):
        store, found = _run_until_clear(study, most, folder, run)
        check_compiled = still_compiled(study)
        confirmed = _confirm(base, store, found, folder, run)
        check_compiled()
        return sensitivity_report(store, found, confirmed, TIE_TOLERANCE)


def _confirm(
    base: Study, store: Store, found: list[Finding], folder: Path | None, run: Execute
) -> dict[str, Store]:
    """Run each problem's best setting beside the defaults, on fresh seeds."""
    used, confirmed = unpack_seeds(store.manifest.seeds), {}
    fresh = unused_seeds(used, min(_FRESH_PER_SEED * len(used), _MOST_FRESH))
    on_fresh = dataclasses.replace(base, seeds=fresh, trace=0)
    by_id = {problem.id: problem for problem in base.problems}
    for item in found:
        if item.best is not None and item.problem in by_id:
            method = base.methods[0]
            best = Method(BEST, method.algorithm, {config_name(item.best): item.best})
            methods = (best, dataclasses.replace(method, label=BASELINE))
            check = dataclasses.replace(on_fresh, problems=(by_id[item.problem],), methods=methods)
            place = folder and _confirmation(folder, store, item)
            confirmed[item.problem] = run(check, place)
    return confirmed


def _run_until_clear(
    study: Study, most_seeds: int, folder: Path | None, run: Execute
) -> tuple[Store, list[Finding]]:
    store = run(study, folder)
    # A folder may list more seeds, which an earlier command had begun to add.
    seeds: np.ndarray | None = unpack_seeds(store.manifest.seeds)
    while seeds is not None:
        if len(seeds) > len(study.seeds):
            study = dataclasses.replace(study, seeds=seeds)
            store = run(study, folder, earlier=store)
        found = findings(store)
        seeds = more_seeds(seeds, (finding.indices for finding in found), most_seeds)
    return store, found


def design_study(
    base: Study, vary: object, design: str, points: int | None, response: str
) -> Study:
    factors = factors_of(base, vary, "A sensitivity study")
    method, design = base.methods[0], match_name("design", design, DEFAULT_POINTS)
    response = match_name("response", response, RESPONSES)
    check_targets(response, base.problems)
    names = [factor.name for factor in factors]
    has_no_range = design == "grid" and not any(factor.is_range for factor in factors)
    if has_no_range and points not in (None, DEFAULT_POINTS[design]):
        warnings.warn("points has no use in a grid whose values are all listed.", stacklevel=1)
    points = DEFAULT_POINTS[design] if points is None else points
    rows = design_points(factors, design, points)
    settings = [method.setting(dict(zip(names, row, strict=True))) for row in rows]
    titles = [config_name(setting) for setting in settings]
    specs = {factor.name: factor.spec for factor in factors}
    plan = SensitivityPlan(
        vary=specs, design=design, points=int(points), response=response, settings=titles
    )
    varied = dataclasses.replace(method, configs=dict(zip(titles, settings, strict=True)))
    options = dataclasses.replace(base.options, sensitivity=plan)
    return check_size(dataclasses.replace(base, methods=(varied,), options=options))


def _confirmation(folder: Path, store: Store, finding: Finding) -> Path:
    """More points or seeds may find another best, and need other fresh seeds."""
    last = max(span[1] for span in store.manifest.seeds)
    name = f"{finding.problem} {last} {config_name(finding.best or {})}"
    return folder / "confirmation" / file_name(name)


def stored_report(store: Store, tie_tolerance: float) -> SensitivityReport:
    found, paths = findings(store), {}
    if isinstance(store, FolderStore):
        paths = {f.problem: _confirmation(store.path, store, f) for f in found}
    confirmed = {id: open_folder(p) for id, p in paths.items() if (p / MANIFEST).exists()}
    return sensitivity_report(store, found, confirmed, tie_tolerance)
