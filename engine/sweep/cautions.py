"""Warn of a user's optimiser whose runs would not mean what the study says that they do."""

import dataclasses
import logging
import pickle

import numpy as np

from swarmsweep.kernels.registry import RULES
from swarmsweep.kernels.solo.interface import short_seed
from swarmsweep.kernels.tracing.references import names_in
from swarmsweep.own.code.reach import Means, reach_of
from swarmsweep.own.holding.trial import Recording, Trial
from swarmsweep.own.optimisers import UserOptimiser
from swarmsweep.sweep.batch import encode_settings, make_task
from swarmsweep.sweep.sharing import warn_once
from swarmsweep.sweep.study import Method, Study

_CONSULTING = {"better", "order", "measure"}
_ACTING_ON_THE_PROCESS = {"abort", "_exit", "kill", "killpg", "chdir"}
_REPEAT_SECONDS = 1.0
_REPEAT_EVALUATIONS, _REPEAT_GENERATIONS = 5000, 5  # well past any likely first population
_UNSEEDED = "Draw from rng, and give seed=run.seed to a library that takes a seed."
_ZERO_AS_NO_SEED = (
    "That is so for seed 0, and not for seed 1. Some libraries, such as pycma, read 0 as no seed, "
    "so give seed=run.seed + 1."
)
_THREAD_ORDER = (
    "It evaluates from threads, whose order is left to chance, and that order decides the trace "
    "and which points the budget covers. Evaluations take turns anyway, so use run.evaluate_all or "
    "a plain loop."
)


def warn_of_optimisers(study: Study) -> None:
    for method in study.methods:
        optimiser = method.algorithm.optimiser
        if not isinstance(optimiser, UserOptimiser):
            continue
        if method.algorithm.name != optimiser.name and not _names(optimiser) & _CONSULTING:
            warn_once(
                study,
                f"{optimiser.name} never consults its rule: it calls neither run.better nor "
                "run.order. So it searches in the same way under every rule, and its labels differ "
                "only in name. Compare points with those two, and not by .f alone.",
            )
        if optimiser.interpreted and (cause := _why_it_varies(study, method, optimiser)):
            warn_once(
                study,
                f"{optimiser.name} does not repeat: given one seed and the same scores twice, it "
                "asked for other points, or in another order. Its runs cannot be replayed, or made "
                f"again by anyone. {cause}",
            )
        if "seed" in _names(optimiser) and _has_seeds_that_fold_alike(study.seeds):
            warn_once(
                study,
                f"{optimiser.name} is given the same run.seed in two runs, since seeds from 2**32 "
                "up are folded to fit. Use smaller seeds, or consecutive ones.",
            )


def _names(optimiser: UserOptimiser) -> set[str]:
    found = (names_in(function.__code__) for function in optimiser.functions)
    return {name for names in found for name in (*names.attributes, *names.globals)}


def _has_seeds_that_fold_alike(seeds: np.ndarray) -> bool:
    is_folded = short_seed(int(seeds[-1])) != seeds[-1]
    return is_folded and len(set(map(short_seed, seeds.tolist()))) < len(seeds)


def _why_it_varies(study: Study, method: Method, optimiser: UserOptimiser) -> str | None:
    """None if it repeats. It is taken on trust wherever a short trial could have an effect."""
    problem, seed = study.problems[0], int(study.seeds[0])
    settings = encode_settings(method, problem)[0]
    budget = study.budget.of(int(settings[0]), problem)
    # A study with seed 0, or with a much larger budget, may show what an earlier one could not.
    causes: dict[tuple[bool, int], str | None] = vars(optimiser).setdefault("_causes", {})
    if (case := (seed == 0, int(min(budget, _REPEAT_EVALUATIONS)).bit_length())) not in causes:
        task = make_task(problem, None)
        trial = Trial(task, method.algorithm, settings, seed, budget, may_set_up=True)
        is_trusted = optimiser.is_miscompiled or _may_have_effects(optimiser)
        causes[case] = None if is_trusted else _cause_in(trial, optimiser)
    return causes[case]


def _may_have_effects(optimiser: UserOptimiser) -> bool:
    reach = reach_of(optimiser.function)
    is_seen = reach is not None and reach.means is not Means.UNSEEN
    return is_seen or bool(_names(optimiser) & _ACTING_ON_THE_PROCESS)


def _cause_in(trial: Trial, optimiser: UserOptimiser) -> str | None:
    """A copy of it is run on made-up scores, so the user's objects and problem are not touched."""
    try:
        copy = pickle.loads(optimiser.packed.pickled)[0]
    except Exception:  # a library's object may fail to be copied in any way
        return None
    trial = trial.using(optimiser=optimiser.variant(copy, compile=False), rule=RULES["sf"])
    if not (run := _second_run_if_it_differs(trial)):
        return None
    if run.has_used_threads:
        return _THREAD_ORDER
    if trial.seed == 0 and not _second_run_if_it_differs(dataclasses.replace(trial, seed=1)):
        return _ZERO_AS_NO_SEED
    return _UNSEEDED


def _second_run_if_it_differs(trial: Trial) -> Recording | None:
    population = int(trial.settings[0])
    scores = trial.made_up_scores(max(_REPEAT_EVALUATIONS, _REPEAT_GENERATIONS * population))
    level = logging.root.manager.disable
    logging.disable()
    try:
        runs = [trial.play(scores, _REPEAT_SECONDS, follows=False) for _ in range(2)]
    finally:
        logging.disable(level)
    first, second = (run.evaluations.points[: min(r.length for r in runs)] for run in runs)
    return None if np.array_equal(first, second, equal_nan=True) else runs[1]
