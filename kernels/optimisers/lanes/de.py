"""Differential evolution: DE/rand/1 of Storn and Price, as Takahama and Sakai (2006) give it.

    mutant = x[a] + F (x[b] - x[c])       a, b, c and the parent all differ

The trial takes some coordinates from the mutant and the rest from the parent.

Deviations: F is drawn afresh for each trial; a trial replaces its parent at once, and also on a
tie; a coordinate that leaves the box goes halfway from the parent's to the bound.

Order of draws for a trial: a, b, c, F, the first coordinate, then one for each coordinate.
"""

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.kernels.declare.algorithm import Optimiser
from swarmsweep.kernels.declare.parameters import Parameter, settings_reader
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes.population import (
    below,
    first_population,
    halfway_inside,
    ordered,
    past,
    replace,
    score_of,
)
from swarmsweep.kernels.rules.dispatch import beats
from swarmsweep.kernels.run.recorder import begin, evaluate, finish, running
from swarmsweep.kernels.simd.lanes import Lanes, every_lane, where
from swarmsweep.kernels.simd.memory import gather, local_words, locate
from swarmsweep.kernels.simd.streams import Stream, copy_stream, uniform
from swarmsweep.kernels.state.run import Run, new_table

POPULATION = Parameter("population", 30, "number of members", least=4, most=100_000)
CR = Parameter("cr", 0.9, "crossover rate", most=1)
PARAMETERS = (
    POPULATION,
    Parameter("f_min", 0.5, "the scale factor F is uniform from this", most=10),
    Parameter("f_max", 0.9, "to this", most=10),
    CR,
    Parameter("crossover", "bin", "binomial or exponential", choices=("bin", "exp")),
)
BINOMIAL, EXPONENTIAL = range(2)
read_settings = settings_reader(PARAMETERS)


@kernel
def three_others(stream: Stream, i: int, count: int) -> tuple[Lanes, Lanes, Lanes]:
    """Each is drawn from the members that are left, so no lane has to draw again."""
    parent = every_lane(i)
    a = past(below(stream, count - 1), parent)
    low, high = ordered(a, parent)
    b = past(past(below(stream, count - 2), low), high)
    low, middle = ordered(low, b)
    middle, high = ordered(middle, high)
    return a, b, past(past(past(below(stream, count - 3), low), middle), high)


@kernel
def run_length(stream: Stream, cr: Lanes, dims: int) -> Lanes:
    """How many coordinates in a row exponential crossover takes."""
    length, going = every_lane(1.0), every_lane(True)
    for _ in range(dims - 1):
        going &= uniform(stream) < cr
        length = where(going, length + 1, length)
    return length


def search(run: Run) -> None:
    begin(run)
    settings, dims = read_settings(run.settings), run.dims
    stream, is_exponential = local_words(4), settings.crossover == EXPONENTIAL
    copy_stream(run.stream, stream)
    members, _ = first_population(run, stream, settings.population)
    trial = new_table(run, 1, dims)[0]
    while running(run):
        for i in range(settings.population):
            a, b, c = three_others(stream, i, settings.population)
            base, plus, minus = locate(members.x, a), locate(members.x, b), locate(members.x, c)
            scale = settings.f_min + uniform(stream) * (settings.f_max - settings.f_min)
            first = below(stream, dims)
            end = first + run_length(stream, settings.cr, dims) if is_exponential else first
            for d in range(dims):
                if is_exponential:
                    taken = ((d >= first) & (d < end)) | (d + dims < end)
                else:
                    taken = (uniform(stream) < settings.cr) | (d == first)
                own = members.x[i][d]
                mutant = gather(base, d) + scale * (gather(plus, d) - gather(minus, d))
                trial[d] = where(taken, halfway_inside(run, d, own, mutant), own)
            score = evaluate(run, trial)
            replace(members, i, ~beats(run, score_of(members, i), score), trial, score)
    finish(run)


OPTIMISER = Optimiser(
    "de",
    "differential evolution, DE/rand/1",
    search,
    PARAMETERS,
    effort=2,
    revision=1,
    standing=Standing.ORIGINAL,
)
