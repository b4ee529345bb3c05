"""The bat algorithm of Yang (2010), which Jan et al. (2021) name as future work.

It follows the method's usual statement. Yang's demonstration program is simpler: its loudness and
pulse rate never change, and its walk is Gaussian. The rule takes the place of `<`:

    v = v + (x - best) frequency,   candidate = x + v
    unless a pulse is emitted, the candidate is a random walk from the best instead
    a better candidate is accepted with probability `loudness`; the bat then gets quieter, and its
    pulse rate becomes pulse_rate (1 - exp(-pulse_growth t))

Deviations: the walk is scaled by each variable's range, and candidates are clamped to the box.

Order of draws for a bat: frequency, pulse, a walk for each coordinate, acceptance.
"""

from swarmsweep.kernels.declare.algorithm import Optimiser
from swarmsweep.kernels.declare.parameters import Parameter, settings_reader
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes.population import (
    first_population,
    inside,
    offer,
    replace,
    score_of,
)
from swarmsweep.kernels.rules.dispatch import beats
from swarmsweep.kernels.run.recorder import begin, evaluate, finish, running
from swarmsweep.kernels.simd.lanes import every_lane, system_exp, where
from swarmsweep.kernels.simd.memory import local_words
from swarmsweep.kernels.simd.streams import copy_stream, uniform
from swarmsweep.kernels.state.run import Run, new_table

PARAMETERS = (
    Parameter("population", 25, "number of bats", least=1, most=100_000),
    Parameter("frequency", 2.0, "frequencies are uniform from 0 to this"),
    Parameter("loudness", 1.0, "first loudness"),
    Parameter("quieting", 0.9, "factor on a bat's loudness when it moves", most=1),
    Parameter("pulse_rate", 0.5, "the rate that pulses approach", most=1),
    Parameter("pulse_growth", 0.9, "how fast they approach it"),
    Parameter("walk", 0.1, "largest walk at loudness 1, as a share of the range", most=10),
)
read_settings = settings_reader(PARAMETERS)


def search(run: Run) -> None:
    begin(run)
    settings, dims = read_settings(run.settings), run.dims
    stream = local_words(4)
    copy_stream(run.stream, stream)
    bats, best = first_population(run, stream, settings.population)
    vs, candidate = new_table(run, settings.population, dims), new_table(run, 1, dims)[0]
    loudness = new_table(run, 1, settings.population)[0]
    pulse = new_table(run, 1, settings.population)[0]
    for i in range(settings.population):
        loudness[i] = settings.loudness
    while running(run):
        total = every_lane(0.0)
        for i in range(settings.population):
            total += loudness[i]
        walk = settings.walk * total / settings.population
        grown = settings.pulse_rate * (1 - system_exp(-settings.pulse_growth * run.generation))
        for i in range(settings.population):
            x, v = bats.x[i], vs[i]
            frequency = settings.frequency * uniform(stream)
            walks = uniform(stream) > pulse[i]
            for d in range(dims):
                v[d] += (x[d] - best.x[0][d]) * frequency
                step = (2 * uniform(stream) - 1) * walk * (run.upper[d] - run.lower[d])
                candidate[d] = inside(run, d, where(walks, best.x[0][d] + step, x[d] + v[d]))
            score = evaluate(run, candidate)
            moves = (uniform(stream) < loudness[i]) & beats(run, score, score_of(bats, i))
            replace(bats, i, moves, candidate, score)
            loudness[i] = where(moves, loudness[i] * settings.quieting, loudness[i])
            pulse[i] = where(moves, grown, pulse[i])
            offer(run, best, candidate, score)
    finish(run)


OPTIMISER = Optimiser(
    "ba",
    "bat algorithm",
    search,
    PARAMETERS,
    effort=1,
    revision=1,
    standing=Standing.RECONSTRUCTED,
)
