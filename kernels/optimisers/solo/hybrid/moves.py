"""Random changes to a point, at every scale from a nudge to a fresh draw."""

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.optimisers.solo.hybrid.model import Space
from swarmsweep.kernels.simd.functions import exp, log
from swarmsweep.kernels.solo.interface import Solo, state_of
from swarmsweep.kernels.state.grids import choices, place_of, value_at


@kernel
def log_uniform(rng: np.random.Generator, least: float, most: float) -> float:
    return float(least * exp(rng.random() * log(most / least)))


@kernel
def below(rng: np.random.Generator, count: int) -> int:
    return int(rng.random() * count)


@rare
def shift(run: Solo, x: np.ndarray, d: int, share: float) -> None:
    """By a share of the variable's range. A discrete one moves by at least one value."""
    state, lower, upper = state_of(run), run.lower[d], run.upper[d]
    count = choices(state, d)
    if count == 0:
        x[d] = min(max(x[d] + share * (upper - lower), lower), upper)
        return
    here, places = place_of(state, d, x[d]), 1 + int(abs(share) * count)
    is_upward = here == 0 or (share > 0 and here < count - 1)
    x[d] = value_at(state, d, min(here + places, count - 1) if is_upward else max(here - places, 0))


@rare
def redraw(run: Solo, rng: np.random.Generator, x: np.ndarray, d: int) -> None:
    count, luck = choices(state_of(run), d), rng.random()
    if count:
        x[d] = value_at(state_of(run), d, int(luck * count))
    else:
        x[d] = run.lower[d] + luck * (run.upper[d] - run.lower[d])


@rare
def change_a_few(run: Solo, rng: np.random.Generator, x: np.ndarray, least: float) -> None:
    """Shift or redraw some variables. They may be neighbours, as related ones often are."""
    are_neighbours, are_redrawn = rng.random() < 0.5, rng.random() < 0.25
    d, size = below(rng, len(x)), log_uniform(rng, least, 0.3)
    while True:
        if are_redrawn:
            redraw(run, rng, x, d)
        else:
            shift(run, x, d, size * rng.standard_normal())
        if rng.random() < 0.4:
            return
        d = (d + 1) % len(x) if are_neighbours else below(rng, len(x))


@rare
def fresh_start(run: Solo, rng: np.random.Generator) -> np.ndarray:
    x = np.empty(len(run.lower))
    for d in range(len(x)):
        redraw(run, rng, x, d)
    return x


@rare
def hop(
    run: Solo, rng: np.random.Generator, space: Space, parent: np.ndarray, other: np.ndarray
) -> np.ndarray:
    """A start in another basin than the parent's, with luck. `other` is another local optimum."""
    x, kind = parent.copy(), rng.random()
    if len(space.discrete) and rng.random() < 0.6:
        for _ in range(1 + below(rng, 3)):
            d = space.discrete[below(rng, len(space.discrete))]
            shift(run, x, d, log_uniform(rng, 0.003, 0.3) * rng.standard_normal())
    elif kind < 0.35:
        change_a_few(run, rng, x, 0.03)
    elif kind < 0.55:
        size = log_uniform(rng, 0.01, 0.3)
        for d in space.continuous:
            shift(run, x, d, size * rng.standard_normal())
    else:
        start, length = below(rng, len(x)), 1 + int(log_uniform(rng, 1.0, len(x)))
        share, is_crossed = log_uniform(rng, 0.03, 0.5) * rng.standard_normal(), kind > 0.85
        for d in range(max(start - length // 2, 0), min(start + (length + 1) // 2, len(x))):
            if is_crossed and other[d] != x[d]:
                x[d] = other[d]
            else:
                shift(run, x, d, share * (1 + 0.2 * rng.standard_normal()))
    return x
