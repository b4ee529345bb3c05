"""`tune`: race settings, and then hold the winner to the defaults on seeds that played no part.

The folder is an ordinary study of the defaults and the winner. Each heat is another, under heats/.
All that is drawn follows from the tuning seed and the heats' results, so the same command finds its
heats stored and goes on from there.
"""

import dataclasses
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from swarmsweep.errors import InputError, as_path, match_name, whole_number
from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.own.select_algorithms import AlgorithmLike
from swarmsweep.problems.definition import Definition
from swarmsweep.problems.model import Problem
from swarmsweep.problems.sizes import Dimensions, read_dimensions
from swarmsweep.sensitivity.design import Factor, factors_of
from swarmsweep.sensitivity.responses import check_targets
from swarmsweep.stats.ties import TIE_TOLERANCE
from swarmsweep.store.base import Store
from swarmsweep.store.folder import FolderStore, open_folder
from swarmsweep.store.layout import MANIFEST
from swarmsweep.store.lock import in_stages
from swarmsweep.store.manifest import TuningPlan, unpack_seeds
from swarmsweep.store.soundness import damaged, sets_all
from swarmsweep.sweep import limits
from swarmsweep.sweep.compiling import compiled_manifest
from swarmsweep.sweep.execute import Execute, executing
from swarmsweep.sweep.holding import still_compiled
from swarmsweep.sweep.plan import rough_seconds_a_seed
from swarmsweep.sweep.progress import status_line
from swarmsweep.sweep.stored import manifest_in, refuse_edited_algorithms
from swarmsweep.sweep.study import (
    Method,
    Study,
    build_study,
    check_size,
    config_name,
    read_problems,
)
from swarmsweep.tuning.findings import TuningReport, tuning_report
from swarmsweep.tuning.held_out import choose_held_out
from swarmsweep.tuning.losses import RESPONSES
from swarmsweep.tuning.race import FEWEST_TRIALS, Tuner
from swarmsweep.tuning.sampler import Sampler, Setting

if TYPE_CHECKING:
    from distributed import Client

HEATS = "heats"
FIRST_RACING_SEED = 2**40  # far above those that people choose, so that all of theirs are fresh
_MOST_TRIALS = 1_000_000
_DEFAULT_SECONDS, _FEWEST_BY_DEFAULT, _MOST_BY_DEFAULT = 30, 300, 50_000  # on one core, and trials
_MOST_FRESH_SEEDS = 256


def tune(
    problems: Problem | str | Iterable[Problem | str],
    algorithm: AlgorithmLike,
    vary: Mapping[str, Any],
    *,
    held_out: Problem | str | Iterable[Problem | str] | None = None,
    runs: int | None = None,
    response: str = "error",
    seeds: int | str | Iterable[int] | None = None,
    tuning_seed: int = 0,
    params: Mapping[str, Any] | None = None,
    evaluations: int | str | None = None,
    rtol: float | None = None,
    atol: float | None = None,
    jobs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    client: "Client | None" = None,
    dimensions: int | Iterable[int] | None = None,
    stop: str | None = None,
) -> TuningReport:
    """Find one setting of an algorithm for all these problems, and test whether it carries over.

    vary         for each parameter a range, (low, high) or (low, high, "log"), or a list of values
    held_out     problems that take no part in the tuning, and test its winner. The default is a
                 third of `problems`; give [] for none
    runs         the most that the tuning may make. The default takes about 30 s on one core
    response     what to improve: "error", "success" or "evaluations"
    seeds        those on which the winner meets the defaults. The default is up to 256
    tuning_seed  another one gives an independent tuning
    params       fixed values for other parameters

    Every setting gets the same evaluations. The rest is as in `sweep`.
    """
    sizes = read_dimensions(dimensions)
    options = {"params": params, "evaluations": evaluations, "rtol": rtol, "atol": atol}
    study = build_study(
        problems, algorithm, seeds, trace=0, dimensions=sizes or None, stop=stop, **options
    )
    order = list(study.methods[0].defaults)
    factors = sorted(factors_of(study, vary, "A tuning"), key=lambda f: order.index(f.name))
    folder, run = None if out is None else as_path(out), executing(jobs, client)
    tuned_on, unseen = _split(study.problems, held_out, sizes, folder)
    study = dataclasses.replace(study, problems=(*tuned_on, *unseen))
    # A study file may be shared with `sensitivity`. Errors and their logarithms rank alike.
    response = match_name("response", "error" if response == "log-error" else response, RESPONSES)
    check_targets(response, study.problems)
    tuning_seed = whole_number("tuning_seed", tuning_seed, 0, 10**6)
    _check_extremes(study, factors)
    refuse_edited_algorithms(study, folder)
    racing = dataclasses.replace(study, problems=tuned_on)
    trials = _trials(racing, runs)
    plan = TuningPlan(
        vary={factor.name: factor.spec for factor in factors},
        tuned_on=[problem.id for problem in tuned_on],
        held_out=[problem.id for problem in unseen],
        runs=trials * len(tuned_on),
        response=response,
        tuning_seed=tuning_seed,
    )
    study = dataclasses.replace(
        study,
        seeds=_fresh_seeds(study, trials, is_given=seeds is not None),
        options=dataclasses.replace(study.options, tuning=plan),
    )
    with in_stages(folder):
        store = run(study, folder)  # the defaults, which also claim the folder
        sampler = Sampler(study.methods[0], factors, tuning_seed)
        with status_line() as show:
            heats = Heats(racing, plan, folder, run, show)
            winner = Tuner(sampler, heats.run, response).winner(trials, len(factors))
        usual = study.methods[0]
        tuned = Method(f"{usual.label} tuned", usual.algorithm, {config_name(winner): winner})
        study = dataclasses.replace(
            study, methods=(usual, tuned), seeds=unpack_seeds(store.manifest.seeds)
        )
        store = run(study, folder, earlier=store)
        heats.check_compiled()
        return tuning_report(store, heats.last_round, TIE_TOLERANCE)


class Heats:
    """Runs each as a study of its own, on seeds that no other has had."""

    def __init__(
        self,
        study: Study,
        plan: TuningPlan,
        folder: Path | None,
        run: Execute,
        show: Callable[[str], None],
    ) -> None:
        self._study, self._folder, self._execute = study, folder, run
        self._next_seed = FIRST_RACING_SEED + plan["tuning_seed"] * _MOST_TRIALS
        self._show, self.check_compiled = show, still_compiled(study)
        self._runs, self._runs_done = plan["runs"], 0
        self._seconds_a_run = rough_seconds_a_seed(study) / len(study.problems)
        self.last_round: list[Setting] = []

    def run(self, name: str, configs: dict[str, Setting], seeds: int) -> Store:
        method = dataclasses.replace(self._study.methods[0], configs=configs)
        study = dataclasses.replace(
            self._study, methods=(method,), seeds=self._next_seed + np.arange(seeds)
        )
        if _opens_a_round(name):
            self.last_round = list(configs.values())
        folder = self._folder and self._folder / HEATS / name
        to_come = self._seconds_a_run * (self._runs - self._runs_done - study.runs)
        self._show(f"Tuning: {self._runs_done:,} of {self._runs:,} runs, in heat {name}")
        store = self._execute(study, folder, seconds_to_come=to_come)
        self.check_compiled()
        self._next_seed += seeds
        self._runs_done += study.runs
        return store


def _opens_a_round(heat: str) -> bool:
    return heat.startswith("round-") and heat.endswith("-1")


def _split(
    problems: tuple[Definition, ...], held_out: object, dimensions: Dimensions, folder: Path | None
) -> tuple[tuple[Definition, ...], tuple[Definition, ...]]:
    """Those to tune on, and those to hold out."""
    if held_out is None:
        given = {problem.id: problem for problem in problems}
        unseen = tuple(given[id] for id in _held_out_by_default(list(given), folder))
    elif isinstance(held_out, str | list | tuple) and held_out in ([], (), "none", ["none"]):
        unseen = ()
    else:
        unseen = read_problems(held_out, dimensions)
    by_id = {problem.id: problem for problem in unseen}
    for problem in problems:
        namesake = by_id.get(problem.id, problem)
        if namesake is not problem and namesake.fingerprint != problem.fingerprint:
            raise InputError(f"Two problems are named {problem.id}. Give one another name.")
    tuned_on = tuple(problem for problem in problems if problem.id not in by_id)
    if not tuned_on:
        raise InputError("Every problem is held out, so none is left to tune on. Hold out fewer.")
    return tuned_on, unseen


def _held_out_by_default(ids: list[str], folder: Path | None) -> list[str]:
    """A stored tuning keeps its own split, since another release may know other families."""
    stored = manifest_in(folder)
    plan = stored.options.tuning if stored else None
    if plan and sorted(plan["tuned_on"] + plan["held_out"]) == sorted(ids):
        return plan["held_out"]
    return choose_held_out(ids)


def _check_extremes(study: Study, factors: list[Factor]) -> None:
    """A population that is too large is refused now, and not in the middle of a race."""
    method = study.methods[0]
    for factor in factors:
        if factor.name == method.algorithm.parameters[0].name:
            largest = {"largest": method.setting({factor.name: max(factor.values)})}
            methods = (dataclasses.replace(method, configs=largest),)
            check_size(dataclasses.replace(study, methods=methods))


def _trials(study: Study, runs: object) -> int:
    """How often the tuning may run a setting on all of its problems."""
    count = len(study.problems)
    if runs is not None:
        runs = whole_number(
            "runs", runs, FEWEST_TRIALS * count, min(_MOST_TRIALS * count, limits.RUNS)
        )
    compiled_manifest(study)  # how a problem runs is known once it is compiled
    if runs is not None:
        return runs // count
    affordable = int(float(f"{_DEFAULT_SECONDS / rough_seconds_a_seed(study):.2g}"))
    return min(max(affordable, _FEWEST_BY_DEFAULT), _MOST_BY_DEFAULT)


def _fresh_seeds(study: Study, trials: int, is_given: bool) -> np.ndarray:
    if not is_given:
        return np.arange(min(max(trials // 10 // LANES * LANES, LANES), _MOST_FRESH_SEEDS))
    if study.seeds[-1] >= FIRST_RACING_SEED:
        raise InputError(
            f"Seeds from {FIRST_RACING_SEED:,} are used in the races, so they are not fresh. Give "
            "lower ones."
        )
    return study.seeds


def stored_report(store: Store, tie_tolerance: float) -> TuningReport:
    last_round: list[Setting] = []
    if isinstance(store, FolderStore):
        heats = (path.parent for path in (store.path / HEATS).glob(f"*/{MANIFEST}"))
        if opening := sorted(heat for heat in heats if _opens_a_round(heat.name)):
            last_round = list(open_folder(opening[-1]).manifest.algorithms[0].configs.values())
            plan, usual = store.manifest.options.tuning, store.manifest.algorithms[0]
            if plan and not all(sets_all(each, plan["vary"], usual) for each in last_round):
                raise damaged(opening[-1], "it is no heat of this tuning")
    return tuning_report(store, last_round, tie_tolerance)
