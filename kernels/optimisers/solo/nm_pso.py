"""NM-PSO: a Nelder-Mead simplex beside a swarm, rebuilt from the pseudocode of Liu and Yang (2012).

The NM-PSO that Jan et al. tabulate seems to be that of Zahara and Kao (2009), of which no full
description could be had. This is a later relative, with the sizes usually quoted for the earlier
method. It should not be expected to give either's figures.

In each generation, with D variables:

1. Every infeasible point is repaired by Newton steps, as in epsilon-deg.
2. The points are ranked under SF.
3. The best D + 1 are a simplex, and make one Nelder-Mead step. Its factors are 1 for reflection, 2
   for expansion, and 1/2 for contraction and shrinking.
4. The others make a PSO move. In place of pbest, each is drawn to the better of a pair of
   neighbours in the ranking. Its inertia is uniform from 1/2 to 1. A population of D + 1 or fewer
   has no such swarm.

Where the sources are silent: the repair's differences count against the budget; it stops at a
feasible point, or after `repairs` steps; a bound clamps; speeds are not capped.
"""

import dataclasses
import math

import numpy as np

from swarmsweep.kernels.compiling.decorators import rare
from swarmsweep.kernels.declare.parameters import Parameter, Settings, automatic_population
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes import pso
from swarmsweep.kernels.optimisers.solo.parts import (
    assign,
    best_of,
    by_feasibility,
    fly,
    random_points,
    reordered,
)
from swarmsweep.kernels.optimisers.solo.repair import newton_step
from swarmsweep.kernels.solo.interface import Solo
from swarmsweep.kernels.solo.optimiser import SoloOptimiser
from swarmsweep.kernels.solo.scored import Scored

PARAMETERS = (
    automatic_population("21 for each variable, and one more", least=2),
    dataclasses.replace(pso.C1, about="pull towards the better of a pair"),
    pso.C2,
    Parameter("repairs", 10, "most Newton steps in a repair", most=1000),
)


@rare
def repaired(run: Solo, x: np.ndarray, most_steps: int) -> Scored:
    """Evaluate x, and move it towards the feasible region."""
    score = run.evaluate(x)
    for _ in range(most_steps):
        if score.feasible or not (run.running and newton_step(run, x)):
            break
        score = run.evaluate(x)
    return score


@rare
def along(run: Solo, start: np.ndarray, end: np.ndarray, share: float) -> np.ndarray:
    lower, upper, point = run.lower, run.upper, np.empty(len(start))
    for d in range(len(start)):
        point[d] = min(max(start[d] + share * (end[d] - start[d]), lower[d]), upper[d])
    return point


@rare
def simplex_step(run: Solo, xs: np.ndarray, scores: list[Scored], worst: int, repairs: int) -> None:
    """The simplex is the points up to `worst`, best first."""
    centre = np.zeros(xs.shape[1])
    for i in range(worst):
        for d in range(len(centre)):
            centre[d] += xs[i, d] / worst
    new = along(run, centre, xs[worst], -1.0)
    score = repaired(run, new, repairs)
    if run.better(score, scores[0]):
        expanded = along(run, centre, new, 2.0)
        expanded_score = repaired(run, expanded, repairs)
        if run.better(expanded_score, score):
            new, score = expanded, expanded_score
    elif not run.better(score, scores[worst - 1]):
        if run.better(score, scores[worst]):
            scores[worst] = score
            assign(xs[worst], new)
        new = along(run, centre, xs[worst], 0.5)
        score = repaired(run, new, repairs)
        if not run.better(score, scores[worst]):
            for i in range(1, worst + 1):
                assign(xs[i], along(run, xs[0], xs[i], 0.5))
                scores[i] = repaired(run, xs[i], repairs)
            return
    scores[worst] = score
    assign(xs[worst], new)


@rare
def search(run: Solo, rng: np.random.Generator, settings: Settings) -> None:
    count = settings.population
    simplex = min(len(run.lower) + 1, count)
    xs = random_points(run, rng, count)
    scores = [repaired(run, xs[i], settings.repairs) for i in range(count)]
    vs = np.zeros_like(xs)
    while run.running:
        order = by_feasibility(scores)
        xs, vs, scores = reordered(xs, order), reordered(vs, order), [scores[i] for i in order]
        simplex_step(run, xs, scores, simplex - 1, settings.repairs)
        gbest, before = xs[best_of(run, scores[:simplex])], xs.copy()
        for i in range(simplex, count):
            better_of_pair = before[i - (i - simplex) % 2]
            weights = (0.5 + rng.random() / 2, settings.c1, settings.c2)
            fly(run, rng, xs[i], vs[i], (better_of_pair, gbest), weights, math.inf, reverses=False)
            scores[i] = repaired(run, xs[i], settings.repairs)


OPTIMISER = SoloOptimiser(
    "nm-pso",
    "Nelder-Mead on the best points and PSO on the rest, with gradient repair",
    search,
    PARAMETERS,
    effort=30,
    revision=1,
    standing=Standing.RECONSTRUCTED,
    population_for=lambda dims: 21 * dims + 1,
)
