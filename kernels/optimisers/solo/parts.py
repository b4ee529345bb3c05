"""What the solo optimisers share.

These are loops because Numba takes seconds to compile a sort, a broadcast or a slice assignment.
"""

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.solo.interface import Solo
from swarmsweep.kernels.solo.scored import Scored


@kernel
def assign(target: np.ndarray, source: np.ndarray) -> None:
    for d in range(len(source)):
        target[d] = source[d]


@rare
def random_points(run: Solo, rng: np.random.Generator, count: int) -> np.ndarray:
    lower, upper = run.lower, run.upper
    xs = np.empty((count, len(lower)))
    for i in range(count):
        for d in range(len(lower)):
            xs[i, d] = lower[d] + rng.random() * (upper[d] - lower[d])
    return xs


@rare
def in_order(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The indices, by the first key and then the second. It is a merge sort, and so is stable."""
    count = len(first)
    order, merged = np.arange(count), np.empty(count, np.int64)
    width = 1
    while width < count:
        for start in range(0, count, 2 * width):
            middle, stop = min(start + width, count), min(start + 2 * width, count)
            left, right = start, middle
            for place in range(start, stop):
                takes_right = left == middle
                if left < middle and right < stop:
                    a, b = order[left], order[right]
                    is_tie = first[b] == first[a]
                    takes_right = first[b] < first[a] or (is_tie and second[b] < second[a])
                if takes_right:
                    merged[place], right = order[right], right + 1
                else:
                    merged[place], left = order[left], left + 1
        order, merged, width = merged, order, 2 * width
    return order


@rare
def by_violation(scores: list[Scored]) -> np.ndarray:
    """The members' indices, least violating first."""
    violations = np.empty(len(scores))
    for i in range(len(scores)):
        violations[i] = scores[i].violation
    return in_order(violations, violations)


@rare
def by_feasibility(scores: list[Scored]) -> np.ndarray:
    """The members' indices under SF, best first."""
    violations, costs = np.empty(len(scores)), np.empty(len(scores))
    for i in range(len(scores)):
        violations[i], costs[i] = scores[i].violation, scores[i].f if scores[i].feasible else 0.0
    return in_order(violations, costs)


@rare
def reordered(rows: np.ndarray, order: np.ndarray) -> np.ndarray:
    result = np.empty((len(order), rows.shape[1]))
    for i in range(len(order)):
        for d in range(rows.shape[1]):
            result[i, d] = rows[order[i], d]
    return result


@kernel
def another(rng: np.random.Generator, count: int, taken: tuple[int, int, int]) -> int:
    """An index below `count` that is none of those taken."""
    index = taken[0]
    while index == taken[0] or index == taken[1] or index == taken[2]:
        index = int(rng.random() * count)
    return index


@kernel
def best_of(run: Solo, scores: list[Scored]) -> int:
    best = 0
    for i in range(1, len(scores)):
        if run.better(scores[i], scores[best]):
            best = i
    return best


@kernel
def fly(
    run: Solo,
    rng: np.random.Generator,
    x: np.ndarray,
    v: np.ndarray,
    guides: tuple[np.ndarray, np.ndarray],
    weights: tuple[float, float, float],
    cap: float,
    reverses: bool,
) -> None:
    """Eqs. 5 and 8 of Jan et al., in place. A bound clamps, and may reverse the speed."""
    (pbest, gbest), (w, c1, c2), lower, upper = guides, weights, run.lower, run.upper
    for d in range(len(x)):
        step = w * v[d] + c1 * rng.random() * (pbest[d] - x[d])
        step += c2 * rng.random() * (gbest[d] - x[d])
        most = cap * (upper[d] - lower[d]) if upper[d] > lower[d] else 0.0
        step = min(max(step, -most), most)
        free = x[d] + step
        x[d] = min(max(free, lower[d]), upper[d])
        v[d] = -step if reverses and x[d] != free else step
