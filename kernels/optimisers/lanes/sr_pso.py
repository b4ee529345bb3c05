"""SR-PSO of Ali et al. (2012), built from section 2.4 of Jan et al. (2021).

Each generation is sorted by stochastic ranking: a bubble sort whose comparisons go by cost if both
points are feasible, or with probability `pf`, and otherwise by violation. The first seventh of the
swarm then breeds all of the next.

Where the summary is silent: a child inherits its parent's position and velocity, and makes one PSO
move; pbest and gbest follow SF; inertia falls linearly; a bound clamps and reverses. Each place in
the swarm keeps its own pbest. If children inherited that too, motionless copies of the best first
point could take over.

Order of draws: first positions, then r1 and r2 for each coordinate of each move. The sort uses the
rule's stream, and draws for every comparison of `particles` sweeps even if it ends sooner.
"""

import dataclasses

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.declare.algorithm import Optimiser
from swarmsweep.kernels.declare.parameters import Parameter, settings_reader
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes import pso
from swarmsweep.kernels.optimisers.lanes.population import (
    WHO,
    Members,
    exchange,
    new_members,
    replace,
    scatter,
    score_of,
)
from swarmsweep.kernels.rules.comparisons import (
    costs_first,
    stochastic_ranking,
    superiority_of_feasibility,
)
from swarmsweep.kernels.run.recorder import begin, evaluate, finish, running
from swarmsweep.kernels.simd.lanes import any_lane, every_lane
from swarmsweep.kernels.simd.memory import Row, Table, gather, local_words, locate
from swarmsweep.kernels.simd.streams import copy_stream, uniform
from swarmsweep.kernels.state.run import Run, last_generation, new_table
from swarmsweep.kernels.state.scores import Score, copy_point, load_score, store_score

PARAMETERS = (
    pso.PARTICLES,
    pso.C1,
    pso.C2,
    dataclasses.replace(pso.INERTIA, default=0.9),
    pso.FINAL_INERTIA,
    dataclasses.replace(pso.VELOCITY_CAP, default=0.5),
    Parameter("children", 7, "particles that each survivor breeds", least=1, most=100_000),
)
read_settings = settings_reader(PARAMETERS)


@rare
def rank_stochastically(run: Run, entries: Table, count: int) -> None:
    stream, pf = local_words(4), run.level[0]
    copy_stream(run.rule_stream, stream)
    sorting = every_lane(True)
    for _ in range(count):
        swapped = every_lane(False)
        for j in range(count - 1):
            front, back = entries[j], entries[j + 1]
            a, b = load_score(back), load_score(front)
            swap = sorting & costs_first(a, b, stochastic_ranking(a, b, uniform(stream) < pf))
            exchange(swap, front, back)
            swapped |= swap
        sorting = swapped
    copy_stream(stream, run.rule_stream)


@kernel
def keep_if_superior(run: Run, best: Members, i: int, x: Row, score: Score) -> None:
    held = score_of(best, i)
    wins = costs_first(score, held, superiority_of_feasibility(run, score, held))
    if any_lane(wins):
        replace(best, i, wins, x, score)


def search(run: Run) -> None:
    begin(run)
    settings, dims = read_settings(run.settings), run.dims
    count, survivors = settings.particles, max(1, settings.particles // settings.children)
    stream = local_words(4)
    copy_stream(run.stream, stream)
    xs, vs = new_table(run, count, dims), new_table(run, count, dims)
    old_xs, old_vs = new_table(run, count, dims), new_table(run, count, dims)
    pbest, gbest = new_members(run, count), new_members(run, 1)
    entries = new_table(run, count, WHO + 1)
    parents = new_table(run, 1, survivors)[0]
    scatter(run, stream, xs, count)
    copy_point(xs[0], gbest.x[0], dims)
    while running(run):
        it, most = run.generation, max(last_generation(run), 1)
        fall, cap = settings.inertia - settings.final_inertia, settings.velocity_cap
        w = fall * ((most - it) / most) + settings.final_inertia
        for i in range(count):
            x, v = xs[i], vs[i]
            if it > 0:
                parent = parents[i % survivors]
                at_x, at_v = locate(old_xs, parent), locate(old_vs, parent)
                for d in range(dims):
                    x[d], v[d] = gather(at_x, d), gather(at_v, d)
                pulls = pso.Pulls(pbest.x[i], gbest.x[0], settings.c1, settings.c2)
                pso.move_as(run, stream, x, v, w, pulls, cap, pso.REVERSE, pso.EACH_COORDINATE)
            else:
                copy_point(x, pbest.x[i], dims)
            score = evaluate(run, x)
            keep_if_superior(run, pbest, i, x, score)
            keep_if_superior(run, gbest, 0, x, score)
            store_score(entries[i], score)
            entries[i][WHO] = i
        rank_stochastically(run, entries, count)
        for i in range(survivors):
            parents[i] = entries[i][WHO]
        xs, vs, old_xs, old_vs = old_xs, old_vs, xs, vs
    finish(run)


OPTIMISER = Optimiser(
    "sr-pso",
    "PSO bred from a stochastically ranked seventh",
    search,
    PARAMETERS,
    effort=12,
    revision=2,
    standing=Standing.RECONSTRUCTED,
)
