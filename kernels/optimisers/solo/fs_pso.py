"""FS-PSO of Hu and Eberhart (2002), built from section 2.2 of Jan et al. (2021).

Each particle is drawn at random until it is feasible. After that the swarm flies freely, but only a
feasible point can become a pbest or gbest.

Every draw counts against the budget. A run whose swarm is never complete reports that as its
failure, along with the best point that it drew.

Where the summary is silent: the random inertia of Eq. 7, and a bound that clamps and reverses.
"""

from dataclasses import replace

import numpy as np

from swarmsweep.kernels.compiling.decorators import rare
from swarmsweep.kernels.declare.parameters import Settings
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes import pso
from swarmsweep.kernels.optimisers.solo.parts import assign, fly, random_points
from swarmsweep.kernels.solo.interface import Solo, give_up
from swarmsweep.kernels.solo.optimiser import SoloOptimiser

PARAMETERS = (
    replace(pso.PARTICLES, default=20),
    replace(pso.C1, default=1.49445),
    replace(pso.C2, default=1.49445),
    replace(pso.VELOCITY_CAP, default=1.0),
)


@rare
def search(run: Solo, rng: np.random.Generator, settings: Settings) -> None:
    xs, costs = np.empty((settings.particles, len(run.lower))), np.empty(settings.particles)
    found = 0
    while found < settings.particles:
        if not run.running:
            give_up(run)
            return
        assign(xs[found], random_points(run, rng, 1)[0])
        score = run.evaluate(xs[found])
        if score.feasible:
            costs[found] = score.f
            found += 1
    vs, pbests, best = np.zeros_like(xs), xs.copy(), np.argmin(costs)
    while run.running:
        for i in range(settings.particles):
            weights = (0.5 + rng.random() / 2, settings.c1, settings.c2)
            guides = pbests[i], pbests[best]
            fly(run, rng, xs[i], vs[i], guides, weights, settings.velocity_cap, reverses=True)
            score = run.evaluate(xs[i])
            if score.feasible and score.f < costs[i]:
                best = i if score.f < costs[best] else best  # type: ignore[assignment]
                costs[i] = score.f
                assign(pbests[i], xs[i])


OPTIMISER = SoloOptimiser(
    "fs-pso",
    "PSO that starts feasible and remembers only feasible points",
    search,
    PARAMETERS,
    failure="the budget ran out before every particle had a feasible start",
    effort=16,
    revision=1,
    standing=Standing.RECONSTRUCTED,
)
