"""Particle swarm optimisation: Algorithm 3 of Jan et al. (2021), with their section 2.1's options.

    v = w v + c1 r1 (pbest - x) + c2 r2 (gbest - x)     Eq. 5
    x = x + v                                           Eq. 8

Each particle has a position x and a velocity v. pbest is the best point that it has visited, and
gbest the swarm's best. w is the inertia, and r1 and r2 are uniform random numbers.

The swarm is asynchronous: gbest can change after every particle. Line 17 of Algorithm 3 says pbest
and means gbest. The paper omits the first inertia, the first velocity, the velocity cap and what
happens at a bound; their defaults are inferred from its tables (docs/reproduction.md). The ring,
the `halfway` boundary and one draw for a whole particle are those of Zielinski and Laur (2006).

Order of draws: every first position, particle by particle and coordinate by coordinate; first
velocities likewise, if random; then for each move w, if random, and r1 and r2 for each coordinate.
"""

import math
from typing import NamedTuple

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.declare.algorithm import Optimiser
from swarmsweep.kernels.declare.parameters import Parameter, Settings, settings_reader
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes.population import (
    Members,
    improves,
    new_members,
    offer,
    replace,
    scatter,
    score_of,
)
from swarmsweep.kernels.rules.dispatch import beats
from swarmsweep.kernels.run.recorder import begin, evaluate, finish, running
from swarmsweep.kernels.simd.lanes import Lanes, every_lane, where
from swarmsweep.kernels.simd.memory import Row, Table, local_words
from swarmsweep.kernels.simd.streams import Stream, copy_stream, scaled_uniform, uniform
from swarmsweep.kernels.state.run import Run, last_generation, new_table
from swarmsweep.kernels.state.scores import Score, clamp, copy_point, store_score

SCHEDULES = ("damped", "constant", "linear", "random", "none")
DAMPED, CONSTANT, LINEAR, RANDOM, NONE = range(5)
BOUNDARIES = ("reverse", "clamp", "stop", "halfway")
REVERSE, CLAMP, STOP, HALFWAY = range(4)
EACH_COORDINATE, EACH_PARTICLE = range(2)
GLOBAL, RING = range(2)
AT_REST, MOVING = range(2)  # the first velocity
FIXED, VARYING = range(2)  # c1 and c2

PARTICLES = Parameter("particles", 50, "size of the swarm", least=1, most=100_000)
C1 = Parameter("c1", 2.0, "pull towards a particle's own best")
C2 = Parameter("c2", 2.0, "pull towards the swarm's best")
INERTIA = Parameter("inertia", 1.0, "first inertia weight", least=-10, most=10)
DAMPING = Parameter("damping", 0.99, "factor on the inertia after each generation", most=1)
FINAL_INERTIA = Parameter("final_inertia", 0.4, "where linear inertia ends", least=-10, most=10)
VELOCITY_CAP = Parameter("velocity_cap", 0.1, "share of a variable's range, or inf", most=math.inf)
PARAMETERS = (
    PARTICLES,
    C1,
    C2,
    INERTIA,
    DAMPING,
    VELOCITY_CAP,
    Parameter(
        "initial_velocity", "zero", "random is uniform within the cap", choices=("zero", "random")
    ),
    Parameter("boundary", "reverse", "what a bound does to a particle", choices=BOUNDARIES),
    Parameter(
        "schedule",
        "damped",
        "of the inertia: linear is Eq. 6, random Eq. 7, none Eq. 2",
        choices=SCHEDULES,
    ),
    FINAL_INERTIA,
    Parameter(
        "coefficients", "constant", "varying is Eqs. 3 and 4", choices=("constant", "varying")
    ),
    Parameter("final_c1", 0.5, "where a varying c1 ends"),
    Parameter("final_c2", 2.5, "where a varying c2 ends"),
    Parameter(
        "neighbourhood",
        "global",
        "ring is a particle and the two beside it",
        choices=("global", "ring"),
    ),
    Parameter(
        "draws",
        "coordinate",
        "r1 and r2 are drawn for each of these",
        choices=("coordinate", "particle"),
    ),
)
read_settings = settings_reader(PARAMETERS)


class Pulls(NamedTuple):
    """The two points that attract a particle, and how strongly."""

    pbest: Row
    gbest: Row
    c1: Lanes
    c2: Lanes


@kernel
def meet_bounds(
    boundary: int, old: Lanes, v: Lanes, low: float, high: float
) -> tuple[Lanes, Lanes]:
    """The position and velocity after a move by v."""
    free = old + v
    x = clamp(free, low, high)
    outside = x != free
    if boundary == REVERSE:
        return x, where(outside, -v, v)
    if boundary == HALFWAY:
        return where(outside, 0.5 * old + 0.5 * x, x), v
    return x, where(outside & (boundary == STOP), 0.0, v)


@kernel
def capped(v: Lanes, share: Lanes, low: float, high: float) -> Lanes:
    """The cap is worked out each time: a table of caps would crowd the swarm out of the cache."""
    cap = share * (high - low)  # NaN for a fixed variable with no cap, which its bounds then hold
    return clamp(v, -cap, cap)


@kernel
def move_as(
    run: Run,
    stream: Stream,
    x: Row,
    v: Row,
    w: Lanes,
    pulls: Pulls,
    cap: Lanes,
    boundary: int,
    draws: int,
) -> None:
    (pbest, gbest, c1, c2), lower, upper = pulls, run.lower, run.upper
    if draws == EACH_PARTICLE:
        own, social = scaled_uniform(stream, c1), scaled_uniform(stream, c2)
    for d in range(run.dims):
        if draws == EACH_COORDINATE:
            own, social = scaled_uniform(stream, c1), scaled_uniform(stream, c2)
        step = w * v[d] + own * (pbest[d] - x[d]) + social * (gbest[d] - x[d])  # Eq. 5
        step = capped(step, cap, lower[d], upper[d])
        x[d], v[d] = meet_bounds(boundary, x[d], step, lower[d], upper[d])  # Eq. 8


@kernel
def move(
    run: Run, stream: Stream, settings: Settings, x: Row, v: Row, w: Lanes, pulls: Pulls
) -> None:
    """Update v and x in place. With constants for the usual options, the loop has no branch."""
    cap, boundary, draws = settings.velocity_cap, settings.boundary, settings.draws
    if boundary == REVERSE and draws == EACH_COORDINATE:
        move_as(run, stream, x, v, w, pulls, cap, REVERSE, EACH_COORDINATE)
    elif boundary == REVERSE:
        move_as(run, stream, x, v, w, pulls, cap, REVERSE, EACH_PARTICLE)
    else:
        move_as(run, stream, x, v, w, pulls, cap, boundary, draws)


@kernel
def weights(run: Run, settings: Settings, w: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """This generation's w, c1 and c2, under the schedules of section 2.1."""
    it, most = run.generation, max(last_generation(run), 1)
    if settings.schedule == LINEAR:
        fall = settings.inertia - settings.final_inertia
        w = fall * ((most - it) / most) + settings.final_inertia  # Eq. 6
    elif settings.schedule == NONE:
        w = every_lane(1.0)  # Eq. 2
    if settings.coefficients == VARYING:
        c1 = (settings.final_c1 - settings.c1) * (it / most) + settings.c1  # Eqs. 3 and 4
        c2 = (settings.final_c2 - settings.c2) * (it / most) + settings.c2
        return w, c1, c2
    return w, settings.c1, settings.c2


@rare
def find_ring_best(run: Run, pbest: Members, i: int, count: int, best: Members) -> None:
    copy_point(pbest.x[i], best.x[0], run.dims)
    store_score(best.score[0], score_of(pbest, i))
    for j in ((i + count - 1) % count, (i + 1) % count):
        score = score_of(pbest, j)
        replace(best, 0, beats(run, score, score_of(best, 0)), pbest.x[j], score)


@kernel
def draw_velocities(run: Run, stream: Stream, settings: Settings, vs: Table) -> None:
    for i in range(settings.particles):
        for d in range(run.dims):
            width = run.upper[d] - run.lower[d]
            vs[i][d] = (2 * uniform(stream) - 1) * clamp(settings.velocity_cap * width, 0.0, width)


@kernel
def gbest_is_recorded(run: Run, settings: Settings) -> bool:
    """Under SF and VCH, `evaluate` keeps that very point, unless it snaps it to a grid."""
    return run.feasibility_first != 0 and not run.discrete and settings.neighbourhood == GLOBAL


@kernel
def update_pbest(run: Run, pbest: Members, i: int, x: Row, score: Score) -> None:
    replace(pbest, i, improves(run, score, score_of(pbest, i)), x, score)


@kernel
def update_gbest(run: Run, is_needed: bool, gbest: Members, x: Row, score: Score) -> None:
    """It is not needed where gbest is recorded anyway, or a ring's best takes its place."""
    if is_needed:
        offer(run, gbest, x, score)


def search(run: Run) -> None:
    """The numbers are those of the lines of Algorithm 3. The recorder counts t, as `generation`."""
    begin(run)
    stream = local_words(4)
    copy_stream(run.stream, stream)
    settings = read_settings(run.settings)  # 1
    w = settings.inertia
    xs = new_table(run, settings.particles, run.dims)
    vs = new_table(run, settings.particles, run.dims)
    scatter(run, stream, xs, settings.particles)  # 2
    if settings.initial_velocity == MOVING:  # 3; otherwise it is zero
        draw_velocities(run, stream, settings, vs)
    pbest = new_members(run, settings.particles)  # 4: any point beats a new member
    gbest = new_members(run, 1)
    copy_point(xs[0], gbest.x[0], run.dims)
    leader = run.best_x if gbest_is_recorded(run, settings) else gbest.x[0]
    needs_gbest = settings.neighbourhood == GLOBAL and not gbest_is_recorded(run, settings)

    for i in range(settings.particles):  # 6
        score = evaluate(run, xs[i])  # 7
        copy_point(xs[i], pbest.x[i], run.dims)  # 8
        update_pbest(run, pbest, i, xs[i], score)
        update_gbest(run, needs_gbest, gbest, xs[i], score)  # 9

    while running(run):  # 5, 11 and 20
        w, c1, c2 = weights(run, settings, w)
        for i in range(settings.particles):  # 12
            x, v = xs[i], vs[i]
            if settings.schedule == RANDOM:
                w = 0.5 + uniform(stream) / 2  # Eq. 7
            if settings.neighbourhood == RING:
                find_ring_best(run, pbest, i, settings.particles, gbest)
            move(run, stream, settings, x, v, w, Pulls(pbest.x[i], leader, c1, c2))  # 13 and 14
            score = evaluate(run, x)  # 15
            update_pbest(run, pbest, i, x, score)  # 16
            update_gbest(run, needs_gbest, gbest, x, score)  # 17
        if settings.schedule == DAMPED:
            w *= settings.damping  # 19
    finish(run)


OPTIMISER = Optimiser(
    "pso",
    "particle swarm: Algorithm 3 of Jan et al.",
    search,
    PARAMETERS,
    effort=1,
    revision=1,
    standing=Standing.ORIGINAL,
)
