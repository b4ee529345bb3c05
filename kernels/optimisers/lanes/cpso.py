"""CPSO, the co-evolutionary PSO of He and Wang (2007b), rebuilt from an outline of that paper.

An outer swarm searches for two penalty weights. Each of its particles owns an inner swarm of
points, which minimises

    f + w1 violation + w2 violated

In a round, each inner swarm makes some generations with its weights held. Its weights then get a
score, lower being better, from its present points. If n of them are feasible, that is their mean
cost minus n. If none is, it is B + S / C - C. There S and C are the swarm's sums of violation and
of violated constraints, and B is the worst score among the swarms that have feasible points. The
outer swarm then makes one move. The rounds go on until the budget is spent, and eight of them cost
200,000 evaluations. The default budget pays for one round, in which the weights do not evolve.

The penalty and the score are those of pagmo's version of the same scheme. So is the range of the
weights. The sizes and the swarms' settings are the ones usually quoted for the method, and have not
been checked. Where the outline is silent: an inner swarm's inertia falls anew in each round, and
the outer one's over the budget; a bound clamps.

Order of draws: the first weights, the first positions, then r1 and r2 for each coordinate of a
move.
"""

import dataclasses
import math
from typing import NamedTuple

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.kernels.declare.algorithm import Optimiser
from swarmsweep.kernels.declare.parameters import Parameter, Settings, settings_reader
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes import pso
from swarmsweep.kernels.optimisers.lanes.population import (
    Members,
    new_members,
    ordered,
    replace,
    scatter,
    score_of,
)
from swarmsweep.kernels.optimisers.lanes.pso import CLAMP, EACH_COORDINATE
from swarmsweep.kernels.run.recorder import begin, evaluate, finish, running
from swarmsweep.kernels.simd.lanes import Lanes, every_lane, where
from swarmsweep.kernels.simd.memory import Row, Table, gather, local_words, locate
from swarmsweep.kernels.simd.streams import Stream, copy_stream, scaled_uniform, uniform
from swarmsweep.kernels.state.run import Run, new_table
from swarmsweep.kernels.state.scores import Score, clamp, copy_point, store_score

PARAMETERS = (
    dataclasses.replace(pso.PARTICLES, about="size of an inner swarm", most=1000),
    Parameter("swarms", 20, "number of inner swarms", least=1, most=100),
    Parameter("round", 25, "generations of an inner swarm in a round", least=1),
    Parameter("largest_weight", 1e5, "the weights lie between 0 and this", most=1e300),
    pso.C1,
    pso.C2,
    dataclasses.replace(pso.INERTIA, default=0.9),
    pso.FINAL_INERTIA,
    dataclasses.replace(pso.VELOCITY_CAP, default=0.2),
)
read_settings = settings_reader(PARAMETERS)

# The columns of an outer particle. The first three are each a pair, for w1 and w2.
WEIGHTS, SPEED, BEST_WEIGHTS = 0, 2, 4
MERIT, HAS_FEASIBLE, BEST_MERIT, OUTER_SIZE = range(6, 10)


class Inner(NamedTuple):
    """All the inner swarms, one after another."""

    xs: Table
    vs: Table
    pbest: Members
    gbest: Members  # of the swarm whose turn it is


@kernel
def penalised(score: Score, outer: Row) -> Lanes:
    total = score.f + outer[WEIGHTS] * score.violation + outer[WEIGHTS + 1] * score.violated
    return where(total == total, total, math.inf)


@kernel
def keep_if_lower(best: Members, i: int, x: Row, score: Score, outer: Row) -> None:
    replace(best, i, penalised(score, outer) < penalised(score_of(best, i), outer), x, score)


@kernel
def inertia_at(settings: Settings, progress: float) -> Lanes:
    return settings.inertia + (settings.final_inertia - settings.inertia) * progress


@kernel
def play_round(
    run: Run,
    stream: Stream,
    settings: Settings,
    inner: Inner,
    swarm: int,
    outer: Row,
    is_first: bool,
) -> None:
    """Leave the swarm's merit in `outer`. If it has nothing feasible, that still lacks B."""
    (xs, vs, pbest, gbest), cap = inner, settings.velocity_cap
    start, stop = swarm * settings.particles, (swarm + 1) * settings.particles
    copy_point(pbest.x[start], gbest.x[0], run.dims)
    store_score(gbest.score[0], score_of(pbest, start))
    for i in range(start, stop):
        keep_if_lower(gbest, 0, pbest.x[i], score_of(pbest, i), outer)
    feasible = costs = violation = violated = every_lane(0.0)
    for generation in range(settings.round):
        if not running(run):
            return
        w = inertia_at(settings, generation / settings.round)
        feasible = costs = violation = violated = every_lane(0.0)
        for i in range(start, stop):
            if generation > 0 or not is_first:
                pulls = pso.Pulls(pbest.x[i], gbest.x[0], settings.c1, settings.c2)
                pso.move_as(run, stream, xs[i], vs[i], w, pulls, cap, CLAMP, EACH_COORDINATE)
            score = evaluate(run, xs[i])
            keep_if_lower(pbest, i, xs[i], score, outer)
            keep_if_lower(gbest, 0, xs[i], score, outer)
            feasible += where(score.violated == 0, 1.0, 0.0)
            costs += where(score.violated == 0, score.f, 0.0)
            violation += score.violation
            violated += score.violated
    outer[HAS_FEASIBLE] = feasible
    outer[MERIT] = where(feasible > 0, costs / feasible - feasible, violation / violated - violated)


@kernel
def move_weights(run: Run, stream: Stream, settings: Settings, outers: Table) -> None:
    worst = every_lane(-math.inf)
    for j in range(settings.swarms):
        is_worse = (outers[j][HAS_FEASIBLE] > 0) & (outers[j][MERIT] > worst)
        worst = where(is_worse, outers[j][MERIT], worst)
    worst = where(worst > -math.inf, worst, 0.0)
    least, leader = every_lane(math.inf), every_lane(0.0)
    for j in range(settings.swarms):
        outer = outers[j]
        merit = where(outer[HAS_FEASIBLE] > 0, outer[MERIT], outer[MERIT] + worst)
        improved = merit < outer[BEST_MERIT]
        outer[BEST_MERIT] = where(improved, merit, outer[BEST_MERIT])
        for k in range(2):
            outer[BEST_WEIGHTS + k] = where(improved, outer[WEIGHTS + k], outer[BEST_WEIGHTS + k])
        leader = where(outer[BEST_MERIT] < least, j, leader)
        least, _ = ordered(outer[BEST_MERIT], least)
    gbest, w = locate(outers, leader), inertia_at(settings, run.evaluations / run.budget)
    cap = settings.velocity_cap * settings.largest_weight
    for j in range(settings.swarms):
        outer = outers[j]
        for k in range(2):
            here = outer[WEIGHTS + k]
            speed = w * outer[SPEED + k]
            speed += scaled_uniform(stream, settings.c1) * (outer[BEST_WEIGHTS + k] - here)
            speed += scaled_uniform(stream, settings.c2) * (gather(gbest, BEST_WEIGHTS + k) - here)
            outer[SPEED + k] = clamp(speed, -cap, cap)
            outer[WEIGHTS + k] = clamp(here + outer[SPEED + k], 0.0, settings.largest_weight)


def search(run: Run) -> None:
    begin(run)
    settings, stream = read_settings(run.settings), local_words(4)
    copy_stream(run.stream, stream)
    outers = new_table(run, settings.swarms, OUTER_SIZE)
    for j in range(settings.swarms):
        outers[j][BEST_MERIT] = math.inf
        for k in range(2):
            weight = uniform(stream) * settings.largest_weight
            outers[j][WEIGHTS + k] = outers[j][BEST_WEIGHTS + k] = weight
    total = settings.swarms * settings.particles
    xs, vs = new_table(run, total, run.dims), new_table(run, total, run.dims)
    inner = Inner(xs, vs, new_members(run, total), new_members(run, 1))
    scatter(run, stream, xs, total)
    for i in range(total):
        copy_point(xs[i], inner.pbest.x[i], run.dims)
    is_first = True
    while running(run):
        for j in range(settings.swarms):
            play_round(run, stream, settings, inner, j, outers[j], is_first)
        move_weights(run, stream, settings, outers)
        is_first = False
    finish(run)


OPTIMISER = Optimiser(
    "cpso",
    "co-evolutionary PSO: one swarm tunes the penalties of others",
    search,
    PARAMETERS,
    effort=1.5,
    revision=1,
    standing=Standing.RECONSTRUCTED,
)
