"""PSO-GA of Garg (2016), rebuilt from the account and the flowchart in Licnachan's thesis.

It is a swarm under SF, with an inertia that falls linearly. After each generation some particles
are refined, each by a small genetic algorithm of its own. That starts from the particle and some
uniform points, and its best member becomes the particle's position. With u the share of the budget
spent:

    particles refined   20 - 19 u^10
    members             10 - 5 u^10
    generations         10 + 5 u^15

Each is rounded down. The genetic algorithm keeps its best member, and draws parents by roulette. It
crosses them at one point, and sometimes draws one coordinate of a child afresh.

The original makes 500 generations, which cost about 810,000 evaluations in four variables. A small
budget leaves the swarm very few.

Where the thesis is silent or unsure: the best particles are the ones refined, as in its program
(with `refined` set to `random`, the results fall short of Garg's); a slice of the roulette
wheel is a member's lead over the worst; a bound clamps; speeds are not capped.
"""

import dataclasses
import math

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.declare.parameters import Parameter, Settings, automatic_population
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes import pso
from swarmsweep.kernels.optimisers.solo.parts import (
    assign,
    best_of,
    by_feasibility,
    fly,
    random_points,
)
from swarmsweep.kernels.solo.interface import Solo
from swarmsweep.kernels.solo.optimiser import SoloOptimiser
from swarmsweep.kernels.solo.scored import Scored

PARAMETERS = (
    automatic_population("20 for each variable", least=1),
    dataclasses.replace(pso.C1, default=1.5),
    dataclasses.replace(pso.C2, default=1.5),
    dataclasses.replace(pso.INERTIA, default=0.9),
    pso.FINAL_INERTIA,
    Parameter(
        "refinements", 20, "particles that are refined in a generation, at first", most=100_000
    ),
    Parameter("refined", "best", "which particles those are", choices=("best", "random")),
    Parameter("crossover_rate", 0.85, "chance that two parents are crossed", most=1),
    Parameter("mutation_rate", 0.02, "chance that a child has a coordinate drawn afresh", most=1),
)
BEST, RANDOM = range(2)


@rare
def roulette_wheel(scores: list[Scored]) -> np.ndarray:
    """Running totals of the slices. An infeasible point costs the worst feasible cost and more."""
    worst_feasible, worst = -math.inf, -math.inf
    for score in scores:
        if score.feasible and math.isfinite(score.f):
            worst_feasible = max(worst_feasible, score.f)
    base = worst_feasible if math.isfinite(worst_feasible) else 0.0
    wheel = np.empty(len(scores))
    for i, score in enumerate(scores):
        wheel[i] = score.f if score.feasible else base + score.violation
        worst = max(worst, wheel[i]) if math.isfinite(wheel[i]) else worst
    total = 0.0
    for i in range(len(wheel)):
        total += worst - wheel[i] if math.isfinite(wheel[i]) else 0.0
        wheel[i] = total
    return wheel


@kernel
def spin(rng: np.random.Generator, wheel: np.ndarray) -> int:
    luck = rng.random()
    for i in range(len(wheel)):
        if luck * wheel[-1] < wheel[i]:
            return i
    return int(luck * len(wheel))  # all are alike


@rare
def refine(
    run: Solo, rng: np.random.Generator, settings: Settings, x: np.ndarray, score: Scored
) -> Scored:
    """Move x to the best point that a small genetic algorithm finds."""
    lower, upper, dims = run.lower, run.upper, len(x)
    count, generations = int(10 - 5 * run.progress**10), int(10 + 5 * run.progress**15)
    parents, children = random_points(run, rng, count), np.empty((count, dims))
    assign(parents[0], x)
    scores = [run.evaluate(parents[i]) if i else score for i in range(count)]
    for _ in range(generations):
        wheel, best = roulette_wheel(scores), best_of(run, scores)
        assign(children[0], parents[best])
        scores[0] = scores[best]
        for i in range(1, count):
            mother, father = spin(rng, wheel), spin(rng, wheel)
            is_crossed = rng.random() < settings.crossover_rate
            cut = 1 + int(rng.random() * (dims - 1)) if is_crossed else dims
            for d in range(dims):
                children[i, d] = parents[mother if d < cut else father, d]
            if rng.random() < settings.mutation_rate:
                d = int(rng.random() * dims)
                children[i, d] = lower[d] + rng.random() * (upper[d] - lower[d])
            scores[i] = run.evaluate(children[i])
        parents, children = children, parents
    best = best_of(run, scores)
    assign(x, parents[best])
    return scores[best]


@rare
def search(run: Solo, rng: np.random.Generator, settings: Settings) -> None:
    count = settings.population
    xs = random_points(run, rng, count)
    scores = [run.evaluate(xs[i]) for i in range(count)]
    vs, pbests, held = np.zeros_like(xs), xs.copy(), scores.copy()
    while run.running:
        progress, gbest = run.progress, pbests[best_of(run, held)]
        w = settings.inertia + (settings.final_inertia - settings.inertia) * progress
        for i in range(count):
            weights = (w, settings.c1, settings.c2)
            fly(run, rng, xs[i], vs[i], (pbests[i], gbest), weights, math.inf, reverses=False)
            scores[i] = run.evaluate(xs[i])
        order = by_feasibility(scores)
        refinements = settings.refinements - max(settings.refinements - 1, 0) * progress**10
        for place in range(min(int(refinements), count)):
            if settings.refined == RANDOM:
                other = place + int(rng.random() * (count - place))
                order[place], order[other] = order[other], order[place]
            if run.running:
                i = order[place]
                scores[i] = refine(run, rng, settings, xs[i], scores[i])
        for i in range(count):
            if run.better(scores[i], held[i]):
                held[i] = scores[i]
                assign(pbests[i], xs[i])


OPTIMISER = SoloOptimiser(
    "pso-ga",
    "PSO whose particles are refined by small genetic algorithms",
    search,
    PARAMETERS,
    effort=24,
    revision=1,
    standing=Standing.RECONSTRUCTED,
    population_for=lambda dims: 20 * dims,
)
