"""HPSO of He and Wang (2007), built from section 2.3 of Jan et al. (2021).

The swarm has 250 particles and follows SF, and after each generation simulated annealing perturbs
gbest. Twenty annealing steps make 300 generations cost the 81,000 evaluations of the paper's Table
1.

Where the summary is silent: a step is Gaussian; it never leaves the feasible region and always
enters it; otherwise a rise in cost, or in violation, is accepted with probability exp(-rise /
temperature); the first temperature accepts the first swarm's range of costs one time in ten;
inertia falls linearly; a bound only clamps.
"""

import math
from dataclasses import replace

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.declare.parameters import Parameter, Settings
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes import pso
from swarmsweep.kernels.optimisers.solo.parts import assign, best_of, fly, random_points
from swarmsweep.kernels.solo.interface import Solo
from swarmsweep.kernels.solo.optimiser import SoloOptimiser
from swarmsweep.kernels.solo.scored import Scored

PARAMETERS = (
    replace(pso.PARTICLES, default=250),
    pso.C1,
    pso.C2,
    replace(pso.INERTIA, default=0.9),
    pso.FINAL_INERTIA,
    replace(pso.VELOCITY_CAP, default=0.2),
    Parameter("annealing_steps", 20, "in each generation", most=1e6),
    Parameter("cooling", 0.94, "factor on the temperature after each generation", most=1),
    Parameter("step", 0.001, "deviation of an annealing step, as a share of the range", most=10),
)


@kernel
def accepts(new: Scored, old: Scored, temperature: float, luck: float) -> bool:
    if new.feasible != old.feasible:
        return bool(new.feasible)
    rise = new.f - old.f if new.feasible else new.violation - old.violation
    return bool(rise <= 0 or luck < math.exp(-rise / temperature))


@rare
def search(run: Solo, rng: np.random.Generator, settings: Settings) -> None:
    lower, upper = run.lower, run.upper
    xs = random_points(run, rng, settings.particles)
    scores = [run.evaluate(xs[i]) for i in range(settings.particles)]
    vs, pbests = np.zeros_like(xs), xs.copy()
    costs = [score.f for score in scores if math.isfinite(score.f)]
    temperature = (max(costs) - min(costs)) / math.log(10) if len(costs) else 0.0
    while run.running:
        leader = best_of(run, scores)
        gbest, held, moved = pbests[leader].copy(), scores[leader], np.empty(len(lower))
        for _ in range(settings.annealing_steps):
            for d in range(len(lower)):
                free = gbest[d] + settings.step * (upper[d] - lower[d]) * rng.standard_normal()
                moved[d] = min(max(free, lower[d]), upper[d])
            score = run.evaluate(moved)
            if accepts(score, held, temperature, rng.random()):
                gbest, moved, held = moved, gbest, score
        temperature *= settings.cooling
        w = settings.inertia + (settings.final_inertia - settings.inertia) * run.progress
        for i in range(settings.particles):
            guides, weights = (pbests[i], gbest), (w, settings.c1, settings.c2)
            fly(run, rng, xs[i], vs[i], guides, weights, settings.velocity_cap, reverses=False)
            score = run.evaluate(xs[i])
            if run.better(score, scores[i]):
                scores[i] = score
                assign(pbests[i], xs[i])


OPTIMISER = SoloOptimiser(
    "hpso",
    "PSO under SF, with simulated annealing on gbest",
    search,
    PARAMETERS,
    effort=16,
    revision=2,
    standing=Standing.RECONSTRUCTED,
)
