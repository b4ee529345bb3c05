"""Random draws that Numba's Generator lacks. From the same state, each gives what NumPy's does."""

import functools
from collections.abc import Callable, Mapping
from types import EllipsisType
from typing import TypeAlias

import numpy as np
from numba import types
from numpy.random import Generator

from swarmsweep.kernels.compiling.decorators import specialise
from swarmsweep.kernels.compiling.private import CPUDispatcher
from swarmsweep.own.code.by_type import Body, by_type, helper
from swarmsweep.own.meaning.owners import RETURNS, Whose
from swarmsweep.own.natural.arrays import take

# The arguments that come before `size`, with their defaults, and what NumPy asks of them. Numba
# asks nothing.
_LOCATED = {"loc": 0.0, "scale": 1.0}
_NOT_NEGATIVE, _POSITIVE, _SPREAD = "not given[0] < 0", "not given[0] <= 0", "not given[1] < 0"
_PEAKED = "not (given[0] > given[1] or given[1] > given[2] or given[0] == given[2])"
DISTRIBUTIONS: dict[str, tuple[Mapping[str, float | EllipsisType], str]] = {
    "uniform": ({"low": 0.0, "high": 1.0}, "0 <= given[1] - given[0] < np.inf"),
    "normal": (_LOCATED, _SPREAD),
    "laplace": (_LOCATED, _SPREAD),
    "logistic": (_LOCATED, _SPREAD),
    "lognormal": ({"mean": 0.0, "sigma": 1.0}, _SPREAD),
    "exponential": ({"scale": 1.0}, _NOT_NEGATIVE),
    "rayleigh": ({"scale": 1.0}, _NOT_NEGATIVE),
    "gamma": ({"shape": ..., "scale": 1.0}, f"{_NOT_NEGATIVE} and {_SPREAD}"),
    "beta": ({"a": ..., "b": ...}, f"{_POSITIVE} and not given[1] <= 0"),
    "triangular": ({"left": ..., "mode": ..., "right": ...}, _PEAKED),
    "standard_t": ({"df": ...}, _POSITIVE),
    "chisquare": ({"df": ...}, _POSITIVE),
    "weibull": ({"a": ...}, _NOT_NEGATIVE),
    "pareto": ({"a": ...}, _POSITIVE),
    "poisson": ({"lam": 1.0}, "given[0] >= 0"),
    "geometric": ({"p": ...}, "0 < given[0] <= 1"),
    "binomial": ({"n": ..., "p": ...}, "given[0] >= 0 and 0 <= given[1] <= 1"),
}
_EITHER_WAY_ROUND = "abs(given[1] - given[0]) < np.inf"  # the bounds of np.random.uniform
_MANY, _SPARSE = 10_000, 50  # where NumPy's choice changes its method

Arguments: TypeAlias = tuple[float | np.ndarray, ...]  # those that come before `size`
Size: TypeAlias = int | tuple[int, ...] | None
DRAW: CPUDispatcher = None  # given its value by `specialise`


@by_type
def _shape_for(given: types.Type, size: types.Type) -> Body:
    if not isinstance(size, types.NoneType):
        return lambda given, size: size
    if len(given) == 1:
        return lambda given, size: np.shape(given[0])
    return lambda given, size: np.broadcast_shapes(np.shape(given[0]), _shape_for(given[1:], size))


@by_type
def _flattened(given: types.Type, blank: types.Type) -> Body:
    """Each array among the arguments gets an entry for each draw."""
    if len(given) == 0:
        return lambda given, blank: ()
    if not isinstance(given[0], types.Array):
        return lambda given, blank: given[:1] + _flattened(given[1:], blank)

    def spread(given: Arguments, blank: np.ndarray) -> Arguments:
        entries = (given[0] + blank).ravel()
        if len(entries) != blank.size:
            raise ValueError("the arguments of a draw do not fit its size")
        return (entries,) + _flattened(given[1:], blank)  # noqa: RUF005

    return spread


@by_type
def _entries_at(given: types.Type, i: types.Type) -> Body:
    if len(given) == 0:
        return lambda given, i: ()
    if isinstance(given[0], types.Array):
        return lambda given, i: (given[0][i],) + _entries_at(given[1:], i)  # noqa: RUF005
    return lambda given, i: given[:1] + _entries_at(given[1:], i)


def _one_by_one(rng: Generator, given: Arguments, size: Size) -> np.ndarray:
    blank = np.zeros(_shape_for(given, size), np.int8)
    entries = _flattened(given, blank)
    drawn = [DRAW(rng, _entries_at(entries, i)) for i in range(blank.size)]
    return np.array(drawn).reshape(blank.shape)


def _once(rng: Generator, given: Arguments, size: Size) -> float:
    return DRAW(rng, given)


def _all_at_once(rng: Generator, given: Arguments, size: Size) -> np.ndarray:
    return DRAW(rng, given + (size,))  # noqa: RUF005


@helper
def _checked(given: Arguments, is_valid: bool) -> Arguments:
    if not is_valid:
        raise ValueError("a draw is given an argument outside its range")
    return given


@functools.cache
def drawing(owner: str, name: str) -> Callable[..., object]:
    """A function of (rng, the arguments before `size`, size). The owner is rng or np.random."""
    title = f"{owner}_{name}"
    _, asked = DISTRIBUTIONS.get(name, ({}, "True"))
    is_valid = _EITHER_WAY_ROUND if title == "np.random_uniform" else asked
    native = eval(
        f"lambda rng, given: {owner}.{name}(*_checked(given, {is_valid}))",
        {"np": np, "_checked": _checked},
    )
    native.__qualname__ = title.replace(".", "_")
    draw = helper(native)

    def choose(rng: types.Type, given: types.BaseTuple, size: types.Type) -> Body:
        body = _once if isinstance(size, types.NoneType) else _all_at_once
        has_arrays = any(isinstance(kind, types.Array) for kind in given)
        return specialise(_one_by_one if has_arrays else body, title, DRAW=draw)

    choose.__name__ = name
    stand_in = by_type(choose)
    RETURNS[stand_in] = Whose.NUMPYS if name == "integers" else Whose.PYTHONS
    return stand_in


@helper
def _shuffle_end(rng: Generator, places: np.ndarray, first: int) -> None:
    for i in range(len(places) - 1, first - 1, -1):
        j = rng.integers(0, i + 1)
        places[i], places[j] = places[j], places[i]


@helper
def _distinct(rng: Generator, among: int, count: int) -> np.ndarray:
    """By Floyd's method, unless a large share of very many is wanted."""
    if among > _MANY and count > among // _SPARSE:
        places = np.arange(among)
        _shuffle_end(rng, places, max(among - count, 1))
        return places[among - count :].copy()
    places = np.empty(count, np.int64)
    for k in range(count):
        last = among - count + k
        places[k] = rng.integers(0, last + 1)
        for earlier in range(k):
            if places[earlier] == places[k]:
                places[k] = last
    _shuffle_end(rng, places, 1)
    return places


@helper
def _weighted(rng: Generator, among: int, count: int, replace: bool, p: np.ndarray) -> np.ndarray:
    """Without replacement, it draws in rounds. A repeat within a round is thrown away."""
    left = p.astype(np.float64)
    if len(left) != among or not abs(left.sum() - 1) <= 2.0**-26 or left.min() < 0:
        raise ValueError("choice needs a probability for each item, and they must sum to 1")
    if not replace and np.count_nonzero(left) < count:
        raise ValueError("choice has too few probabilities above zero")
    places, found = np.empty(count, np.int64), 0
    while found < count:
        steps = np.cumsum(left)
        steps /= steps[-1]
        for _ in range(count - found):
            place = np.searchsorted(steps, rng.random(), side="right")
            if replace or left[place] > 0:
                places[found], left[place], found = place, 0.0, found + 1
    return places


@helper
def _places(
    rng: Generator, among: int, count: int, replace: bool, p: np.ndarray | None
) -> np.ndarray:
    if count > (among if among <= 0 or not replace else count):
        raise ValueError("choice is asked for more items than there are")
    if p is not None:
        return _weighted(rng, among, count, replace, p)
    return rng.integers(0, max(among, 1), count) if replace else _distinct(rng, among, count)


@by_type
def choice(
    rng: types.Type, a: types.Type, size: types.Type, replace: types.Type, p: types.Type
) -> Body:
    if isinstance(size, types.NoneType):
        return lambda rng, a, size, replace, p: choice(rng, a, 1, replace, p)[0]
    if isinstance(a, types.Integer):
        return lambda rng, a, size, replace, p: _places(
            rng, a, np.empty(size).size, replace, p
        ).reshape(size)

    def items(
        rng: Generator, a: np.ndarray, size: Size, replace: bool, p: np.ndarray | None
    ) -> np.ndarray:
        places = choice(rng, len(a), size, replace, p)
        return take(a, places.ravel(), 0).reshape(places.shape + a.shape[1:])

    return items


@helper
def permutation(rng: Generator, x: int | np.ndarray) -> np.ndarray:
    return rng.permutation(x)


@by_type
def shuffle(rng: types.Type, x: types.Type) -> Body:
    if not isinstance(x, types.List):
        return lambda rng, x: rng.shuffle(x)

    def of_list(rng: Generator, x: list[object]) -> None:
        before = x.copy()
        for i, place in enumerate(rng.permutation(len(x))):
            x[i] = before[place]

    return of_list
