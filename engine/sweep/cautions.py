"""Warn of a user's optimiser whose runs would not mean what the study says that they do."""

import logging
import pickle

import numpy as np

from swarmsweep.kernels.registry import RULES
from swarmsweep.kernels.tracing.references import names_in
from swarmsweep.own.code.reach import Means, reach_of
from swarmsweep.own.holding.trial import Trial
from swarmsweep.own.optimisers import UserOptimiser
from swarmsweep.sweep.batch import encode_settings, make_task
from swarmsweep.sweep.sharing import warn_once
from swarmsweep.sweep.study import Method, Study

_CONSULTING = {"better", "order", "measure"}
_REPEAT_SECONDS, _REPEAT_EVALUATIONS = 1.0, 200


def warn_of_optimisers(study: Study) -> None:
    for method in study.methods:
        optimiser = method.algorithm.optimiser
        if not isinstance(optimiser, UserOptimiser):
            continue
        if method.algorithm.name != optimiser.name and not _may_consult_its_rule(optimiser):
            warn_once(
                study,
                f"{optimiser.name} never consults its rule: it calls neither run.better nor "
                "run.order. So it searches in the same way under every rule, and its labels differ "
                "only in name. Compare points with those two, and not by .f alone.",
            )
        if optimiser.interpreted and not _repeats(study, method, optimiser):
            warn_once(
                study,
                f"{optimiser.name} does not repeat: given one seed and the same scores twice, it "
                "asked for other points. Its runs cannot be replayed, or made again by anyone. "
                "Draw from rng, and give seed=run.seed to a library that takes a seed.",
            )


def _may_consult_its_rule(optimiser: UserOptimiser) -> bool:
    return any(_CONSULTING & names_in(f.__code__).attributes for f in optimiser.functions)


def _repeats(study: Study, method: Method, optimiser: UserOptimiser) -> bool:
    """It is taken on trust wherever a short trial could have an effect."""
    if "_repeats" not in vars(optimiser):
        reach = reach_of(optimiser.function)
        has_effects = reach is not None and reach.means is not Means.UNSEEN
        is_known = optimiser.is_miscompiled or has_effects
        vars(optimiser)["_repeats"] = is_known or _starts_alike_twice(study, method, optimiser)
    return vars(optimiser)["_repeats"]


def _starts_alike_twice(study: Study, method: Method, optimiser: UserOptimiser) -> bool:
    """A copy of it is run on made-up scores, so the user's objects and problem are not touched."""
    try:
        copy = pickle.loads(optimiser.packed.pickled)[0]
    except Exception:  # a library's object may fail to be copied in any way
        return True
    problem = study.problems[0]
    settings = encode_settings(method, problem)[0]
    budget = study.budget.of(int(settings[0]), problem)
    trial = Trial(make_task(problem, None), method.algorithm, settings, int(study.seeds[0]), budget)
    trial = trial.using(optimiser=optimiser.variant(copy, compile=False), rule=RULES["sf"])
    scores = trial.made_up_scores(max(_REPEAT_EVALUATIONS, 2 * int(settings[0])))
    level = logging.root.manager.disable
    logging.disable()
    try:
        runs = [trial.play(scores, _REPEAT_SECONDS, follows=False) for _ in range(2)]
    finally:
        logging.disable(level)
    first, second = (run.evaluations.points[: min(r.length for r in runs)] for run in runs)
    return np.array_equal(first, second, equal_nan=True)
