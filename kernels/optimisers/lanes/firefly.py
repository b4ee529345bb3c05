"""The firefly algorithm, as in `fa_mincon.m` of Yang (2010b). Jan et al. name it as future work.

The rule decides which of two is brighter. A firefly moves towards every brighter one j in turn,
takes a random step every time, and is then evaluated once:

    x = x + β (x[j] - x) + step (U - 1/2) (upper - lower)
    β = (attraction - least_attraction) exp(-absorption r²) + least_attraction

r is the distance between the two, and U is uniform from 0 to 1. The step shrinks geometrically. The
brightest stays where it is, and is evaluated again. The method itself costs population × variables
for each evaluation.

Deviations: distances are in shares of the range; the step shrinks with the share of the budget that
has been spent; a least attraction above `attraction` is lowered to it. Each firefly sees the others
as they now are, in a fixed order. The program ranks them first, so that each one's last move is
towards the dimmest of its betters. On the problems of Jan et al. that halves the rate of success.

Order of draws for a firefly: a step for each coordinate, for each other firefly.
"""

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.kernels.declare.algorithm import Optimiser
from swarmsweep.kernels.declare.parameters import Parameter, Settings, settings_reader
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes.population import (
    first_population,
    inside,
    ordered,
    score_of,
)
from swarmsweep.kernels.rules.dispatch import beats
from swarmsweep.kernels.run.recorder import begin, evaluate, finish, running
from swarmsweep.kernels.simd.functions import exp, log
from swarmsweep.kernels.simd.lanes import Lanes, every_lane, where
from swarmsweep.kernels.simd.memory import Row, local_words
from swarmsweep.kernels.simd.streams import copy_stream, uniform
from swarmsweep.kernels.state.run import Run, new_table
from swarmsweep.kernels.state.scores import store_score

PARAMETERS = (
    Parameter("population", 25, "number of fireflies", least=1, most=100_000),
    Parameter("attraction", 1.0, "share of the way that a firefly moves, at distance 0", most=2),
    Parameter("least_attraction", 0.2, "that share at a great distance", most=2),
    Parameter("absorption", 1.0, "how fast attraction fades with distance"),
    Parameter("step", 0.5, "width of the first random step, as a share of the range", most=10),
    Parameter("shrink", 1e-4, "the last step over the first", least=1e-300, most=1),
)
read_settings = settings_reader(PARAMETERS)


@kernel
def attraction_between(settings: Settings, x: Row, other: Row, per_range: Row, dims: int) -> Lanes:
    squared = every_lane(0.0)
    for d in range(dims):
        gap = (other[d] - x[d]) * per_range[d]
        squared += gap * gap
    least, _ = ordered(settings.least_attraction, settings.attraction)
    return (settings.attraction - least) * exp(-settings.absorption * squared) + least


def search(run: Run) -> None:
    begin(run)
    settings, dims = read_settings(run.settings), run.dims
    count, stream = settings.population, local_words(4)
    copy_stream(run.stream, stream)
    flies, _ = first_population(run, stream, count)
    per_range = new_table(run, 1, dims)[0]
    for d in range(dims):
        if run.upper[d] > run.lower[d]:
            per_range[d] = 1 / (run.upper[d] - run.lower[d])
    while running(run):
        step = settings.step * exp(log(settings.shrink) * (run.evaluations / run.budget))
        for i in range(count):
            x = flies.x[i]
            for j in range(count):
                if j == i:
                    continue
                other, brighter = flies.x[j], beats(run, score_of(flies, j), score_of(flies, i))
                pull = attraction_between(settings, x, other, per_range, dims)
                for d in range(dims):
                    jitter = step * (uniform(stream) - 0.5) * (run.upper[d] - run.lower[d])
                    x[d] = where(brighter, x[d] + pull * (other[d] - x[d]) + jitter, x[d])
            for d in range(dims):
                x[d] = inside(run, d, x[d])
            store_score(flies.score[i], evaluate(run, x))
    finish(run)


OPTIMISER = Optimiser(
    "fa",
    "firefly algorithm",
    search,
    PARAMETERS,
    effort=14,
    revision=2,
    standing=Standing.ORIGINAL,
)
