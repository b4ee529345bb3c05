"""SASPSO 2011 of Tang et al. (2016), from section 2.7 of Jan et al. and a third party's program.

That program is `sthocastic-optimization-lib`. No published results of the method have been found to
check against.

It is standard PSO 2011 with self-adaptive parameters, under a feasibility rule whose constraints
start relaxed. A particle is drawn towards a random point in the ball around G that reaches back to
x:

    G = x + (c1 (pbest - x) + c2 (gbest - x)) / 3

Each of w, c1 and c2 goes from its first value a towards its final one b as

    b + (a - b) exp(-|a - b| progress / distance)

where the distance is from the particle's pbest to gbest, so a far particle explores for longer. The
random point lies at √U of the ball's radius, with U uniform from 0 to 1. A bound clamps. The
relaxation starts at the first swarm's median violation. Each generation it is multiplied by the
share of the pbests that are outside it, and below 1e-6 it becomes 0.
"""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.declare.parameters import Parameter, Settings
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes import pso
from swarmsweep.kernels.optimisers.solo.parts import assign, by_violation, random_points
from swarmsweep.kernels.simd.functions import exp
from swarmsweep.kernels.solo.interface import Solo
from swarmsweep.kernels.solo.optimiser import SoloOptimiser
from swarmsweep.kernels.solo.scored import Scored

PARAMETERS = (
    dataclasses.replace(pso.PARTICLES, default=100),
    dataclasses.replace(pso.C1, default=2.5),
    dataclasses.replace(pso.C2, default=0.3),
    dataclasses.replace(pso.INERTIA, default=0.9),
    dataclasses.replace(pso.FINAL_INERTIA, about="the inertia that it approaches"),
    Parameter("final_c1", 0.3, "the c1 that it approaches"),
    Parameter("final_c2", 2.5, "the c2 that it approaches"),
)
_LEAST_RELAXATION = 1e-6


@kernel
def relaxed_better(a: Scored, b: Scored, relaxation: float) -> bool:
    if math.isnan(a.f) or math.isnan(b.f):
        return not math.isnan(a.f)
    if a.violation <= relaxation and b.violation <= relaxation:
        return a.f < b.f
    return a.violation < b.violation


@kernel
def adapted(settings: Settings, age: float) -> tuple[float, float, float]:
    """w, c1 and c2. By default c1 and c2 travel equally far, and so share an exponential."""
    w_way = settings.inertia - settings.final_inertia
    c1_way, c2_way = settings.c1 - settings.final_c1, settings.c2 - settings.final_c2
    w_left, c1_left = exp(-abs(w_way) * age), exp(-abs(c1_way) * age)
    c2_left = c1_left if abs(c2_way) == abs(c1_way) else exp(-abs(c2_way) * age)
    return (
        settings.final_inertia + w_way * w_left,
        settings.final_c1 + c1_way * c1_left,
        settings.final_c2 + c2_way * c2_left,
    )


class Swarm(NamedTuple):
    """The tables have a row for each particle. A view of a row would cost a reference count."""

    x: np.ndarray
    v: np.ndarray
    pbest: np.ndarray
    direction: np.ndarray  # room to work in


@kernel
def move(
    run: Solo, rng: np.random.Generator, settings: Settings, swarm: Swarm, i: int, best: int
) -> None:
    x, v, pbest, direction = swarm
    lower, upper = run.lower, run.upper
    distance = radius = length = 0.0
    for d in range(len(direction)):
        distance += (pbest[best, d] - pbest[i, d]) ** 2
    age = run.progress / max(math.sqrt(distance), 1e-16)
    w, c1, c2 = adapted(settings, age)
    for d in range(len(direction)):
        direction[d] = rng.standard_normal()
        length += direction[d] ** 2
    share = rng.random()
    for d in range(len(direction)):
        pull = (c1 * (pbest[i, d] - x[i, d]) + c2 * (pbest[best, d] - x[i, d])) / 3
        v[i, d] = w * v[i, d] + pull
        radius += pull**2
    reach = math.sqrt(share * radius / length)
    for d in range(len(direction)):
        v[i, d] += reach * direction[d]
        x[i, d] = min(max(x[i, d] + v[i, d], lower[d]), upper[d])


@rare
def search(run: Solo, rng: np.random.Generator, settings: Settings) -> None:
    count = settings.particles
    xs = random_points(run, rng, count)
    scores = [run.evaluate(xs[i]) for i in range(count)]
    swarm = Swarm(xs, np.zeros_like(xs), xs.copy(), np.empty(xs.shape[1]))
    relaxation = scores[by_violation(scores)[count // 2]].violation
    relaxation = relaxation if math.isfinite(relaxation) else 0.0
    while run.running:
        best, outside = 0, 0
        for i in range(count):
            best = i if relaxed_better(scores[i], scores[best], relaxation) else best
        for i in range(count):
            move(run, rng, settings, swarm, i, best)
            score = run.evaluate(xs[i])
            if relaxed_better(score, scores[i], relaxation):
                scores[i] = score
                assign(swarm.pbest[i], xs[i])
            outside += scores[i].violation > relaxation
        relaxation *= outside / count
        relaxation = relaxation if relaxation >= _LEAST_RELAXATION else 0.0


OPTIMISER = SoloOptimiser(
    "saspso",
    "self-adaptive standard PSO 2011, with relaxation",
    search,
    PARAMETERS,
    effort=24,
    revision=2,
    standing=Standing.RECONSTRUCTED,
)
