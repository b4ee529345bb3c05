"""Crow search of Askarzadeh (2016), as in its author's demonstration program.

Each crow has a position x, and remembers the best point m that it has visited. It picks a crow j,
which may be itself. Unless j is aware of it, it flies along the line to j's memory:

    y = x + flight U (m[j] - x)       one U, uniform from 0 to 1, for all coordinates

If j is aware, y is uniform in the box. All of a generation's y are formed before any crow moves. A
crow moves to y, better or not, unless y is outside the box. The rule decides what it remembers.

The program has no constraints. With `infeasible` set to `refused`, a crow that is at a feasible
point also refuses an infeasible y.

Deviation: the program evaluates a y that is outside the box, and ignores the result. Here that
evaluation is spent on the crow's present position.

Order of draws for a crow: j, awareness, U, then a uniform point.
"""

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.kernels.declare.algorithm import Optimiser
from swarmsweep.kernels.declare.parameters import Parameter, Settings, settings_reader
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes.population import (
    Members,
    below,
    first_population,
    improves,
    inside,
    replace,
    score_of,
)
from swarmsweep.kernels.run.recorder import begin, evaluate, finish, running
from swarmsweep.kernels.simd.lanes import every_lane, where
from swarmsweep.kernels.simd.memory import Row, gather, local_words, locate
from swarmsweep.kernels.simd.streams import Stream, copy_stream, uniform
from swarmsweep.kernels.state.run import Run, new_table
from swarmsweep.kernels.state.scores import copy_point, keep_point

PARAMETERS = (
    Parameter("population", 50, "number of crows", least=1, most=100_000),
    Parameter("awareness", 0.1, "chance that a crow knows that it is followed", most=1),
    Parameter("flight", 2.0, "longest flight, as a multiple of the distance to the memory"),
    Parameter(
        "infeasible",
        "accepted",
        "what a feasible crow does with an infeasible position",
        choices=("accepted", "refused"),
    ),
)
ACCEPTED, REFUSED = range(2)
read_settings = settings_reader(PARAMETERS)


@kernel
def propose(run: Run, stream: Stream, settings: Settings, x: Row, memory: Members, y: Row) -> None:
    followed = locate(memory.x, below(stream, settings.population))
    is_aware = uniform(stream) < settings.awareness
    reach, outside = settings.flight * uniform(stream), every_lane(False)
    for d in range(run.dims):
        anywhere = inside(run, d, run.lower[d] + uniform(stream) * (run.upper[d] - run.lower[d]))
        y[d] = where(is_aware, anywhere, x[d] + reach * (gather(followed, d) - x[d]))
        outside |= inside(run, d, y[d]) != y[d]
    keep_point(outside, x, y, run.dims)


def search(run: Run) -> None:
    begin(run)
    settings, dims = read_settings(run.settings), run.dims
    count, stream = settings.population, local_words(4)
    copy_stream(run.stream, stream)
    memory, _ = first_population(run, stream, count)
    xs, ys = new_table(run, count, dims), new_table(run, count, dims)
    for i in range(count):
        copy_point(memory.x[i], xs[i], dims)
    while running(run):
        for i in range(count):
            propose(run, stream, settings, xs[i], memory, ys[i])
        for i in range(count):
            score, remembered = evaluate(run, ys[i]), score_of(memory, i)
            replace(memory, i, improves(run, score, remembered), ys[i], score)
            if settings.infeasible == REFUSED:
                keep_point((remembered.violated == 0) & (score.violated != 0), xs[i], ys[i], dims)
        xs, ys = ys, xs
    finish(run)


OPTIMISER = Optimiser(
    "csa",
    "crow search",
    search,
    PARAMETERS,
    effort=2,
    revision=1,
    standing=Standing.ORIGINAL,
)
