"""What the lane optimisers share."""

from typing import NamedTuple

from swarmsweep.kernels.compiling.decorators import kernel, rare, rolled
from swarmsweep.kernels.rules.dispatch import beats, beats_best
from swarmsweep.kernels.run.recorder import evaluate, worst_score
from swarmsweep.kernels.simd.lanes import Lanes, Mask, any_lane, floor, where
from swarmsweep.kernels.simd.memory import Row, Table, gather, locate
from swarmsweep.kernels.simd.streams import Stream, uniform
from swarmsweep.kernels.state.run import Run, new_table
from swarmsweep.kernels.state.scores import (
    SCORE_SIZE,
    Score,
    clamp,
    copy_point,
    keep_point,
    keep_score,
    load_score,
    store_score,
)

WHO = SCORE_SIZE  # the column that follows the score, in an entry that is to be ranked
_LONG_POINT = 12  # variables; a shorter point is copied sooner than a branch is mispredicted


class Members(NamedTuple):
    """Points with their scores."""

    x: Table
    score: Table
    dims: int


@rolled
def new_members(run: Run, count: int) -> Members:
    members = Members(new_table(run, count, run.dims), new_table(run, count, SCORE_SIZE), run.dims)
    for i in range(count):
        store_score(members.score[i], worst_score())
    return members


@kernel
def score_of(members: Members, i: int) -> Score:
    return load_score(members.score[i])


@kernel
def gather_score(members: Members, chosen: Lanes) -> Score:
    """The score of a member that each lane chooses for itself."""
    at = locate(members.score, chosen)
    return Score(gather(at, 0), gather(at, 1), gather(at, 2))


@kernel
def improves(run: Run, new: Score, old: Score) -> Mask:
    """`beats`, with a short cut for the usual case: an old point that is feasible in every lane."""
    if run.feasibility_first and not any_lane(old.violated != 0):
        return (new.violated == 0) & (new.f < old.f)
    return beats(run, new, old)


@kernel
def replace(members: Members, i: int, wins: Mask, x: Row, score: Score) -> None:
    keep_score(wins, score, members.score[i])
    if members.dims < _LONG_POINT or any_lane(wins):
        keep_point(wins, x, members.x[i], members.dims)


@kernel
def offer(run: Run, best: Members, x: Row, score: Score) -> None:
    """Let a point challenge a lone best, which it seldom beats."""
    wins = beats_best(run, score, score_of(best, 0))
    if any_lane(wins):
        replace(best, 0, wins, x, score)


@kernel
def inside(run: Run, d: int, value: Lanes) -> Lanes:
    return clamp(value, run.lower[d], run.upper[d])


@kernel
def halfway_inside(run: Run, d: int, old: Lanes, new: Lanes) -> Lanes:
    """A coordinate that leaves the box goes halfway from its old value to the bound."""
    bound = inside(run, d, new)
    return where(bound == new, new, 0.5 * old + 0.5 * bound)


@rolled
def scatter(run: Run, stream: Stream, xs: Table, count: int) -> None:
    """Uniform points in the box, drawn member by member and coordinate by coordinate."""
    for i in range(count):
        for d in range(run.dims):
            offset = uniform(stream) * (run.upper[d] - run.lower[d])
            xs[i][d] = inside(run, d, run.lower[d] + offset)


@kernel
def first_population(run: Run, stream: Stream, count: int) -> tuple[Members, Members]:
    """A scattered and evaluated population, and its best."""
    members, best = new_members(run, count), new_members(run, 1)
    scatter(run, stream, members.x, count)
    copy_point(members.x[0], best.x[0], run.dims)
    for i in range(count):
        score = evaluate(run, members.x[i])
        store_score(members.score[i], score)
        offer(run, best, members.x[i], score)
    return members, best


@kernel
def rank(run: Run, entries: Table, count: int) -> None:
    """Sort entries under the rule, best first. Each is a score, and then at WHO whose it is.

    This is Batcher's merge exchange, Algorithm 5.2.2M of Knuth. It compares the same places
    whatever they hold, so all lanes can sort at once.
    """
    top = 1
    while 2 * top < count:
        top *= 2
    p = top
    while p > 0:
        q, r, gap = top, 0, p
        while gap > 0:
            for i in range(count - gap):
                if i & p == r:
                    front, back = entries[i], entries[i + gap]
                    exchange(beats(run, load_score(back), load_score(front)), front, back)
            q, r, gap = q // 2, p, q - p
        p //= 2


@kernel
def exchange(swap: Mask, front: Row, back: Row) -> None:
    for column in range(WHO + 1):
        a, b = front[column], back[column]
        front[column], back[column] = where(swap, b, a), where(swap, a, b)


@rare
def sort_into(
    run: Run, members: Members, count: int, entries: Table, best: Members, kept: int
) -> None:
    """Copy the best `kept` of the members to `best`, in order. `entries` is working space."""
    for i in range(count):
        store_score(entries[i], score_of(members, i))
        entries[i][WHO] = i
    rank(run, entries, count)
    for i in range(kept):
        store_score(best.score[i], load_score(entries[i]))
        source = locate(members.x, entries[i][WHO])
        for d in range(run.dims):
            best.x[i][d] = gather(source, d)


@kernel
def past(index: Lanes, taken: Lanes) -> Lanes:
    """An index among those that are left, as one among all."""
    return where(index >= taken, index + 1, index)


@kernel
def ordered(a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    return where(a < b, a, b), where(a < b, b, a)


@kernel
def below(stream: Stream, count: int) -> Lanes:
    """A whole number from 0 to count - 1."""
    return floor(uniform(stream) * count)
