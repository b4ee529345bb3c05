"""A real-coded genetic algorithm, for the VCH-GA of Chehouri et al. (2016).

Only its rule follows that method, as Jan et al. (2021) describe it. The original's operators are
not known, so these are swarmsweep's own.

A generation replaces the whole population. Each child blends two parents, each the winner of a
tournament of two, and may mutate by a step that shrinks to nothing over the budget. The best point
so far takes the first child's place if it is better.

By default a child lies on the line through its parents, so it can follow a slanting constraint.
With `line_rate` at 0 each coordinate has a blend weight of its own. That suits many variables that
are independent, as in g01 and g02 of CEC 2006, and is worse on that suite as a whole.

Order of draws for a child: four contestants, whether it is on the line, its weight there, and then
a weight and a mutation for each coordinate.
"""

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.kernels.declare.algorithm import Optimiser
from swarmsweep.kernels.declare.parameters import Parameter, settings_reader
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes.population import (
    Members,
    below,
    first_population,
    gather_score,
    inside,
    new_members,
    offer,
    replace,
    score_of,
)
from swarmsweep.kernels.rules.dispatch import beats
from swarmsweep.kernels.run.recorder import begin, evaluate, finish, running
from swarmsweep.kernels.simd.lanes import Lanes, where
from swarmsweep.kernels.simd.memory import gather, local_words, locate
from swarmsweep.kernels.simd.streams import Stream, copy_stream, uniform
from swarmsweep.kernels.state.run import Run
from swarmsweep.kernels.state.scores import store_score

PARAMETERS = (
    Parameter("population", 100, "number of members", least=2, most=100_000),
    Parameter(
        "blend", 0.75, "how far beyond its parents a child may lie; 0 is between them", most=10
    ),
    Parameter(
        "line_rate", 1.0, "chance that a child has one blend weight for all coordinates", most=1
    ),
    Parameter("mutation_rate", 0.05, "chance that a coordinate mutates", most=1),
    Parameter("mutation_step", 0.2, "largest first mutation, as a share of the range", most=10),
)
read_settings = settings_reader(PARAMETERS)


@kernel
def tournament(run: Run, stream: Stream, members: Members, count: int) -> Lanes:
    first, second = below(stream, count), below(stream, count)
    upset = beats(run, gather_score(members, second), gather_score(members, first))
    return where(upset, second, first)


def search(run: Run) -> None:
    begin(run)
    settings = read_settings(run.settings)
    stream = local_words(4)
    copy_stream(run.stream, stream)
    parents, elite = first_population(run, stream, settings.population)
    children = new_members(run, settings.population)
    while running(run):
        left = 1 - run.evaluations / run.budget
        reach = settings.mutation_step * (left * left)
        for i in range(settings.population):
            mother = locate(parents.x, tournament(run, stream, parents, settings.population))
            father = locate(parents.x, tournament(run, stream, parents, settings.population))
            child = children.x[i]
            on_line, line_share = uniform(stream) < settings.line_rate, uniform(stream)
            for d in range(run.dims):
                place = where(on_line, line_share, uniform(stream))
                share = place * (1 + 2 * settings.blend) - settings.blend
                start = gather(mother, d)
                value = start + share * (gather(father, d) - start)
                luck = uniform(stream) / settings.mutation_rate  # below 1, it is uniform again
                step = (2 * luck - 1) * reach * (run.upper[d] - run.lower[d])
                child[d] = inside(run, d, where(luck < 1, value + step, value))
            score = evaluate(run, child)
            store_score(children.score[i], score)
            offer(run, elite, child, score)
        best = score_of(elite, 0)
        replace(children, 0, beats(run, best, score_of(children, 0)), elite.x[0], best)
        parents, children = children, parents
    finish(run)


OPTIMISER = Optimiser(
    "ga",
    "real-coded genetic algorithm",
    search,
    PARAMETERS,
    effort=2,
    revision=2,
    standing=Standing.RECONSTRUCTED,
)
