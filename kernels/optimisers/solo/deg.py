"""εDE with gradient-based mutation and feasible elites: Takahama and Sakai (2006).

The winner of CEC 2006. It is DE/rand/1/exp under the ε-level rule. While ε is above zero, the least
violating points seen are kept as elites, and serve as donors too. A trial that is not ε-feasible is
sometimes repaired by Newton steps on its violated inequalities and all equalities:

    x = x - pinv(∇C(x)) C(x)        Eq. 10

Deviations: the gradient is by forward differences, each of which counts against the budget, where
the original counts gradients apart. The original repairs only if the parent is not ε-feasible,
which with the dearer gradients fails on g23. pinv is applied through damped normal equations, as
LAPACK's bits depend on the processor.

The original does not say what a bound does. Here a mutant's coordinate that leaves the box is drawn
afresh at first, which g21 needs, and later goes halfway to the bound. A Newton step is clamped.
These choices were made on CEC 2006, so its results there are no independent test.
"""

from dataclasses import replace

import numpy as np

from swarmsweep.kernels.compiling.decorators import rare
from swarmsweep.kernels.declare.parameters import Parameter, Settings
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes import de
from swarmsweep.kernels.optimisers.solo.parts import another, assign, by_violation, random_points
from swarmsweep.kernels.optimisers.solo.repair import newton_step
from swarmsweep.kernels.solo.interface import Solo, level_of
from swarmsweep.kernels.solo.optimiser import SoloOptimiser

PARAMETERS = (
    replace(de.POPULATION, default=40),
    Parameter("scale", 0.7, "the scale factor F", most=10),
    de.CR,
    Parameter("gradient_rate", 0.01, "chance that a trial is repaired", most=1),
    Parameter("repairs", 3, "most Newton steps in a repair", most=1000),
    Parameter("exploring", 0.2, "share of the budget in which a bound means a fresh draw", most=1),
    Parameter("elites", 3, "least violating points kept as donors", most=100_000),
)


@rare
def search(run: Solo, rng: np.random.Generator, settings: Settings) -> None:
    lower, upper, count = run.lower, run.upper, settings.population
    dims, elites = len(lower), min(settings.elites, settings.population)
    xs = random_points(run, rng, count + elites)  # the elites take the rows after the population
    scores = [run.evaluate(xs[i]) for i in range(count)]
    order = by_violation(scores)
    elite_violations, trial = np.empty(elites), np.empty(dims)
    for e in range(elites):
        elite_violations[e] = scores[order[e]].violation
        assign(xs[count + e], xs[order[e]])
    while run.running:
        for i in range(count):
            level = level_of(run)
            donors = count + elites if level > 0 else count
            a = another(rng, donors, (i, i, i))
            b = another(rng, donors, (i, a, a))
            c = another(rng, donors, (i, a, b))
            d = int(rng.random() * dims)
            assign(trial, xs[i])
            for _ in range(dims):
                trial[d] = xs[a, d] + settings.scale * (xs[b, d] - xs[c, d])
                bound = min(max(trial[d], lower[d]), upper[d])
                if bound != trial[d] and run.progress < settings.exploring:
                    trial[d] = lower[d] + rng.random() * (upper[d] - lower[d])
                elif bound != trial[d]:
                    trial[d] = 0.5 * xs[i, d] + 0.5 * bound
                d = d + 1 if d + 1 < dims else 0
                if rng.random() >= settings.cr:
                    break
            score = run.evaluate(trial)
            if score.violation > level and rng.random() < settings.gradient_rate:
                for _ in range(settings.repairs):
                    if score.violation <= level or not (run.running and newton_step(run, trial)):
                        break
                    score = run.evaluate(trial)
            if run.better(score, scores[i]):
                scores[i] = score
                assign(xs[i], trial)
            if level > 0 and elites and score.violation < elite_violations.max():
                worst = np.argmax(elite_violations)
                elite_violations[worst] = score.violation
                assign(xs[count + worst], trial)


OPTIMISER = SoloOptimiser(
    "epsilon-deg",
    "εDE with gradient-based mutation, winner of CEC 2006",
    search,
    PARAMETERS,
    effort=16,
    revision=1,
    standing=Standing.ORIGINAL,
)
