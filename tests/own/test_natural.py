"""NumPy that Numba lacks. Each function is compiled, and held to what NumPy itself gives."""

import numpy as np
import pytest

from swarmsweep.own.code.jit import jit_copy
from swarmsweep.own.natural.pipelines import WithStandIns


def draws_with_arrays(rng, X, x):
    return (
        rng.uniform(x, x + 1, (2, 3)),
        rng.uniform(low=x, high=9.0),
        rng.normal(X, x**2),
        rng.normal(scale=0.5),
        rng.normal(1.0, 2.0, size=3),
        rng.integers(7),
        rng.integers(5, size=4),
        rng.integers(0, np.array([2, 9, 400]), endpoint=True),
        rng.exponential(abs(x)),
    )


def choices(rng, X, x):
    p = x**2 / np.sum(x**2)
    return (
        rng.choice(9),
        rng.choice(9, 4, replace=False),
        rng.choice(20_000, 500, replace=False),
        rng.choice(x, 5, p=p),
        rng.choice(3, 3, replace=False, p=p),
        rng.choice([j for j in range(6) if j != 2], 3, False),
        rng.choice(X, (2, 2)),
        rng.choice(X),
    )


def shuffles(rng, X, x):
    members = list(range(9))
    rng.shuffle(members)
    return members, rng.permutation(5), rng.permutation(members)


def stacking(rng, X, x):
    rows = [row * 2 for row in X]
    return (
        np.vstack([X, x]),
        np.vstack(rows),
        np.array(rows),
        np.stack(rows, axis=1),
        np.concatenate([x, [1.0, 2.0]]),
        np.hstack([X, X]),
        np.column_stack([X, X[:, 0]]),
        np.append(X, [x], axis=0),
        np.array([[1.0, 2.0], [3.0, 4.0]]),
    )


def reshaping(rng, X, x):
    return (
        np.delete(X, [0, 2], axis=0),
        np.delete(X, 1, axis=1),
        np.repeat(X, 2, axis=0),
        np.tile(x, (2, 1)),
        np.tile(x, 2),
        np.clip(x[0], -0.1, 0.1),
        np.clip(X, -abs(x), 0.2),
    )


def masks(rng, X, x):
    V, is_low = X.copy(), x > X
    V[is_low] = rng.random(V.shape)[is_low]
    V[V > 0.9] = 0.0
    V[~is_low] += 1.0
    V[np.arange(3), rng.integers(0, 3, 3)] = x
    return V, X[is_low], X[np.argsort(x)][1:], V[len(x) - 1]


def reductions(rng, X, x):
    return (
        X.mean(axis=0),
        np.mean([X, 2 * X], axis=0),
        X.max(1),
        X.argmin(axis=0),
        X.std(axis=0, ddof=1),
        (X > 0).sum(axis=-1, keepdims=True),
        np.any(X > 1, axis=1),
        np.linalg.norm(X - x, axis=1),
        np.average(X, axis=1, weights=abs(x)),
        np.mean([1.0, 4.0]),
        x.min(axis=0),
    )


def sorts(rng, X, x):
    coarse = np.floor(rng.random(40) * 3)
    pairs = [(coarse[i], i) for i in range(40)]
    pairs.sort(key=lambda pair: pair[0], reverse=True)
    return (
        np.lexsort((rng.integers(0, 3, 40), [value for value in coarse])),  # noqa: C416
        np.lexsort(np.floor(X)),
        np.argsort(coarse, kind="stable"),
        np.argsort(X, axis=0),
        np.sort(X, axis=0),
        sorted(range(40), key=lambda i: (coarse[i], i % 2)),
        min(range(40), key=lambda i: coarse[i]),
        max(range(40), key=lambda i: coarse[i]),
        [i for _, i in pairs],
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "function",
    [draws_with_arrays, choices, shuffles, stacking, reshaping, masks, reductions, sorts],
)
def test_compiled_code_gives_what_numpy_gives(function):
    compiled = jit_copy(function, inline=False, pipeline=WithStandIns)
    for seed in range(20):
        ours, theirs = (np.random.Generator(np.random.SFC64(seed)) for _ in range(2))
        table = np.random.default_rng(seed).normal(size=(5, 3))
        found, expected = compiled(ours, table[1:], table[0]), function(theirs, table[1:], table[0])
        for place, (mine, given) in enumerate(zip(found, expected, strict=True)):
            mine, given = np.asarray(mine), np.asarray(given)
            assert (mine.shape, mine.dtype) == (given.shape, given.dtype), place
            tolerance = 1e-13 if function is reductions else 0
            np.testing.assert_allclose(mine, given, rtol=tolerance, err_msg=str(place))
        assert ours.random() == theirs.random()
