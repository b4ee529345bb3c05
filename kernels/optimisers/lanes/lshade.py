"""L-SHADE of Tanabe and Fukunaga (2014), as in version 1.0.1 of Tanabe's program.

It is differential evolution that learns its two parameters, with a population that shrinks linearly
over the budget.

    mutant = x + F (x[pbest] - x) + F (x[r1] - x[r2])

pbest is one of the best members, r1 is any other member, and r2 may also come from an archive of
parents that have been beaten. Crossover is binomial, with rate CR. A coordinate that leaves the box
goes halfway from the parent's to the bound.

Each trial picks one of a few memory cells. Its F is Cauchy and its CR is normal about that cell's
values, with scale 0.1. After a generation, one cell takes the Lehmer means of the F and CR that
succeeded, weighted by how much they gained. A cell whose successes all had CR = 0 stays at 0.

The original has no constraints. Here the rule ranks the members and judges the trials. A trial that
wins with a smaller violation gains that difference, and any other gains its fall in cost. Each kind
is divided by the generation's largest, as in COLSHADE.

The defaults are the paper's. Version 1.0.1 has 5 cells and an archive rate of 1.4.

Deviations: F is drawn once, from the positive part of the distribution, where the original draws
again; a trial that ties replaces its parent, as in the paper; an archive that must shrink loses its
last entries.

Order of draws for a trial: the cell, F, two for CR, pbest, r1, r2, the coordinate that is always
crossed, and one for each coordinate. After the generation, each member draws a place in the
archive.
"""

import math
from typing import NamedTuple

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.declare.algorithm import Optimiser
from swarmsweep.kernels.declare.parameters import Parameter, automatic_population, settings_reader
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes.population import (
    WHO,
    Members,
    below,
    first_population,
    halfway_inside,
    new_members,
    ordered,
    past,
    replace,
    score_of,
    sort_into,
)
from swarmsweep.kernels.rules.dispatch import beats
from swarmsweep.kernels.run.recorder import begin, evaluate, finish, running
from swarmsweep.kernels.simd.functions import atan, cos, log, sin, sqrt
from swarmsweep.kernels.simd.lanes import Lanes, Mask, any_lane, every_lane, floor, largest, where
from swarmsweep.kernels.simd.memory import Row, Table, gather, local_words, locate, put
from swarmsweep.kernels.simd.streams import Stream, copy_stream, uniform
from swarmsweep.kernels.state.run import Run, new_table
from swarmsweep.kernels.state.scores import clamp, store_score

POPULATION = automatic_population("18 for each variable", least=4)
FINAL_POPULATION = Parameter(
    "final_population",
    4,
    "number of members at the end, if that is fewer",
    least=4,
    most=100_000,
    capped_by="population",
)
ARCHIVE_RATE = Parameter(
    "archive_rate", 2.6, "size of the archive over that of the population", most=10
)
PBEST_RATE = Parameter("pbest_rate", 0.11, "share of the members that may be pbest", most=1)
CELLS = Parameter("cells", 6, "number of memory cells", least=1, most=1000)
PARAMETERS = (POPULATION, FINAL_POPULATION, ARCHIVE_RATE, PBEST_RATE, CELLS)
read_settings = settings_reader(PARAMETERS)

SPREAD = 0.1  # of F and of CR about a cell's values
ALWAYS_ZERO = -1.0  # stands for CR in a cell that stays at 0

# The columns of a memory cell. F is positive at angles of the Cauchy distribution above the last.
MEAN_F, MEAN_CR, LEAST_ANGLE, CELL_SIZE = range(4)
# The columns of what is noted about a trial.
F, CR, COST_GAIN, VIOLATION_GAIN, NOTE_SIZE = range(5)


class Pool(NamedTuple):
    """The members, best first, in one table with the archive."""

    members: Members
    size: int
    archive_start: int
    archived: Lanes


@kernel
def draw_parameters(stream: Stream, memory: Table, cells: int) -> tuple[Lanes, Lanes]:
    cell = locate(memory, below(stream, cells))
    least = gather(cell, LEAST_ANGLE)
    angle = least + uniform(stream) * (math.pi / 2 - least)
    f = clamp(gather(cell, MEAN_F) + SPREAD * (sin(angle) / cos(angle)), 0.0, 1.0)
    radius = sqrt(-2 * log(1 - uniform(stream)))  # Box and Muller's normal number
    normal, mean_cr = radius * cos(2 * math.pi * uniform(stream)), gather(cell, MEAN_CR)
    return f, where(mean_cr == ALWAYS_ZERO, 0.0, clamp(mean_cr + SPREAD * normal, 0.0, 1.0))


@kernel
def make_trial(
    run: Run, stream: Stream, pool: Pool, leaders: Lanes, i: int, note: Row, trial: Row
) -> None:
    xs, parent = pool.members.x, every_lane(i)
    pbest = locate(xs, floor(uniform(stream) * leaders))
    r1 = past(below(stream, pool.size - 1), parent)
    low, high = ordered(r1, parent)
    r2 = past(past(floor(uniform(stream) * (pool.size + pool.archived - 2)), low), high)
    plus = locate(xs, r1)
    minus = locate(xs, where(r2 < pool.size, r2, r2 + (pool.archive_start - pool.size)))
    f, cr, always = note[F], note[CR], below(stream, run.dims)
    for d in range(run.dims):
        own = xs[i][d]
        mutant = own + f * (gather(pbest, d) - own + gather(plus, d) - gather(minus, d))
        taken = (uniform(stream) < cr) | (d == always)
        trial[d] = where(taken, halfway_inside(run, d, own, mutant), own)


@kernel
def finite_gain(wins: Mask, gain: Lanes) -> Lanes:
    return where(wins & (gain > 0) & (gain < math.inf), gain, 0.0)


@kernel
def select(
    run: Run, stream: Stream, pool: Pool, room: Lanes, trials: Members, notes: Table
) -> Lanes:
    """Leave the survivors in `trials`, and archive beaten parents. Returns the archive's size."""
    xs, archived = pool.members.x, pool.archived
    for i in range(pool.size):
        new, old = score_of(trials, i), score_of(pool.members, i)
        wins, by_violation = beats(run, new, old), new.violation < old.violation
        notes[i][VIOLATION_GAIN] = finite_gain(wins, old.violation - new.violation)
        notes[i][COST_GAIN] = finite_gain(wins & ~by_violation, old.f - new.f)
        place = where(archived < room, archived, floor(uniform(stream) * room))
        is_kept = wins & (room > 0)
        if any_lane(is_kept):  # the other lanes write the parent over itself
            target = locate(xs, where(is_kept, pool.archive_start + place, i))
            for d in range(run.dims):
                put(target, d, xs[i][d])
            archived = where(is_kept & (archived < room), archived + 1, archived)
        replace(trials, i, ~wins & beats(run, old, new), xs[i], old)
    return archived


@rare
def learn(memory: Table, cells: int, turn: Lanes, notes: Table, count: int) -> Lanes:
    """Update the cell whose turn it is, in the lanes that had a success. Returns the next turn."""
    most_cost = most_violation = every_lane(2.0**-1022)
    for i in range(count):
        _, most_cost = ordered(most_cost, notes[i][COST_GAIN])
        _, most_violation = ordered(most_violation, notes[i][VIOLATION_GAIN])
    f_sum = f_squares = cr_sum = cr_squares = every_lane(0.0)
    for i in range(count):
        note = notes[i]
        weight = note[COST_GAIN] / most_cost + note[VIOLATION_GAIN] / most_violation
        f_sum += weight * note[F]
        f_squares += weight * note[F] * note[F]
        cr_sum += weight * note[CR]
        cr_squares += weight * note[CR] * note[CR]
    succeeded, mean_f = f_sum > 0, f_squares / f_sum
    least_angle = -atan(mean_f / SPREAD)
    for number in range(cells):
        cell, changes = memory[number], succeeded & (turn == number)
        is_zero = (cr_sum == 0) | (cell[MEAN_CR] == ALWAYS_ZERO)
        mean_cr = where(is_zero, ALWAYS_ZERO, cr_squares / cr_sum)
        cell[MEAN_F] = where(changes, mean_f, cell[MEAN_F])
        cell[MEAN_CR] = where(changes, mean_cr, cell[MEAN_CR])
        cell[LEAST_ANGLE] = where(changes, least_angle, cell[LEAST_ANGLE])
    return where(succeeded, where(turn + 1 == cells, 0.0, turn + 1), turn)


@kernel
def planned_count(first: int, last: int, progress: float) -> int:
    return min(first, int(first + (last - first) * progress + 0.5))


def search(run: Run) -> None:
    begin(run)
    settings, stream = read_settings(run.settings), local_words(4)
    copy_stream(run.stream, stream)
    first = count = settings.population
    trials, _ = first_population(run, stream, count)
    members = new_members(run, first + int(largest(settings.archive_rate) * first + 0.5))
    entries, notes = new_table(run, count, WHO + 1), new_table(run, count, NOTE_SIZE)
    memory = new_table(run, settings.cells, CELL_SIZE)
    for number in range(settings.cells):
        memory[number][MEAN_F] = memory[number][MEAN_CR] = 0.5
        memory[number][LEAST_ANGLE] = -atan(0.5 / SPREAD)
    turn = archived = every_lane(0.0)
    sort_into(run, trials, count, entries, members, count)
    while running(run):
        room = floor(settings.archive_rate * count + 0.5)
        archived, _ = ordered(archived, room)
        pool = Pool(members, count, first, archived)
        _, leaders = ordered(floor(settings.pbest_rate * count + 0.5), every_lane(2.0))
        for i in range(count):
            notes[i][F], notes[i][CR] = draw_parameters(stream, memory, settings.cells)
            make_trial(run, stream, pool, leaders, i, notes[i], trials.x[i])
            store_score(trials.score[i], evaluate(run, trials.x[i]))
        archived = select(run, stream, pool, room, trials, notes)
        turn = learn(memory, settings.cells, turn, notes, count)
        kept = planned_count(first, settings.final_population, run.evaluations / run.budget)
        sort_into(run, trials, count, entries, members, kept)
        count = kept
    finish(run)


OPTIMISER = Optimiser(
    "lshade",
    "L-SHADE: adaptive differential evolution with a shrinking population",
    search,
    PARAMETERS,
    effort=4,
    revision=1,
    standing=Standing.ORIGINAL,
    population_for=lambda dims: 18 * dims,
)
