"""swarmsweep's own method: three searches race, and the one that leads gets the rest of the budget.

It is a black box. It sees the bounds, which variables are discrete, and the values at the points
that it pays for, differences included. It has one setting for all problems.

1. **Evolution.** COLSHADE, as its program has it, runs with a small population.
2. **Hopping.** Local solves run from uniform starts, and from random changes to the six best optima
   so far. A solve first reaches the feasible region by Levenberg-Marquardt steps. It then descends
   by sequential quadratic programming, and is given up if it is on no course to beat the best.
   Gradients are by forward differences. Discrete variables are held during a solve, and changed
   between solves.
3. **Annealing.** A walk from the evolution's best point changes a few variables at a time. It needs
   no gradient, so it suits steps, noise and whole numbers.
4. Hopping goes on if neither of the others has beaten it, and otherwise annealing does.
5. The best point is polished by descents with central differences of several sizes.

A solve treats an equality as the band that its tolerance allows, so its optima use that tolerance.
The linear algebra is dense, so the method is for up to a few hundred continuous variables.

Its shares and constants were tuned on the problems of CEC 2020, with seeds from 1,000. It did not
take part in that competition, and has not been published.
"""

import collections

import numpy as np

from swarmsweep.kernels.compiling.decorators import rare
from swarmsweep.kernels.declare.parameters import Parameter, Settings
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.solo import colshade
from swarmsweep.kernels.optimisers.solo.hybrid.annealing import anneal
from swarmsweep.kernels.optimisers.solo.hybrid.hopping import (
    admit,
    hop_until,
    is_same,
    leader,
    new_elite,
    polish,
)
from swarmsweep.kernels.optimisers.solo.hybrid.model import Point, is_better, space_of
from swarmsweep.kernels.solo.interface import Solo
from swarmsweep.kernels.solo.optimiser import SoloOptimiser

PARAMETERS = (
    Parameter("population", 100, "members of the evolution, at its start", least=4, most=100_000),
    Parameter("evolution", 0.15, "share of the budget for the evolution", most=0.3),
    Parameter("hopping", 0.15, "share for the first hopping", most=0.3),
    Parameter("annealing", 0.1, "share for the first annealing", most=0.3),
)
_HOPPING_ENDS, _ANNEALING_ENDS = 0.92, 0.97  # the polish has the rest, and needs more after hopping


_DEFAULTS = {parameter.name: parameter.default for parameter in colshade.PARAMETERS}
Evolution = collections.namedtuple("Evolution", _DEFAULTS)  # type: ignore[misc]
_EVOLUTION = Evolution(**_DEFAULTS | {"follows": colshade.PROGRAM})


@rare
def search(run: Solo, rng: np.random.Generator, settings: Settings) -> None:
    budget, members = run.budget, settings.population
    evolving = int(settings.evolution * budget)
    xs, values, counts = colshade.evolve(run, rng, _EVOLUTION, members, evolving)
    space, evolved = space_of(run, counts), Point(xs[0], values[0])
    elite, can_hop = new_elite(evolved, space), len(space.continuous) > 0
    if can_hop:
        hop_until(run, rng, space, elite, run.evaluations + int(settings.hopping * budget))
    walked = anneal(run, rng, space, evolved, run.evaluations + int(settings.annealing * budget))

    hopped = elite.values[0]
    hopping_leads = is_same(walked.values, hopped) or not is_better(walked.values, hopped)
    admit(elite, walked)
    if can_hop and hopping_leads:
        hop_until(run, rng, space, elite, int(_HOPPING_ENDS * budget))
    else:
        admit(elite, anneal(run, rng, space, leader(elite), int(_ANNEALING_ENDS * budget)))

    admit(elite, polish(run, space, leader(elite)))
    if can_hop:
        hop_until(run, rng, space, elite, budget)
    anneal(run, rng, space, leader(elite), budget)


OPTIMISER = SoloOptimiser(
    "hybrid",
    "evolution, local solves by SQP and annealing, raced against each other",
    search,
    PARAMETERS,
    scores_many=True,
    effort=40,
    revision=1,
    standing=Standing.OWN,
)
