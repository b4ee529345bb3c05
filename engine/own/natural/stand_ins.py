"""The calls that are replaced, and by what.

A stand-in takes the arguments of the call. Each is a constant's value, or else an opaque variable.
It returns the call to make instead, or None to leave the call to Numba. A call whose arguments do
not fit the stand-in's signature is left too. In what it returns, a list makes a tuple.
"""

import operator
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from swarmsweep.own.meaning.owners import RETURNS, Whose
from swarmsweep.own.natural import arrays, draws, pythons_draws, sorting


class Call:
    def __init__(self, function: Any, *arguments: Any) -> None:
        self.function, self.arguments = function, arguments


@dataclass(frozen=True)
class Inlined:
    """A function whose body goes into the caller, so that it can call the caller's lambdas."""

    function: Any


@dataclass(frozen=True)
class AsTuple:
    value: Any


StandIn = Callable[..., Call | None]
FUNCTIONS: dict[Any, StandIn] = {}
METHODS: dict[str, StandIn] = {}
RETURNS[arrays.absolute] = None
RETURNS |= dict.fromkeys((pythons_draws.gauss, pythons_draws.normalvariate), Whose.PYTHONS)
RETURNS |= dict.fromkeys(arrays.REDUCTIONS.values(), Whose.NUMPYS)


def _replaces(*targets: Any) -> Callable[[StandIn], StandIn]:
    """Each is a function, or the name of a method."""

    def register(stand_in: StandIn) -> StandIn:
        for target in targets:
            (METHODS if isinstance(target, str) else FUNCTIONS)[target] = stand_in
        return stand_in

    return register


def _array(value: Any) -> Call:
    return Call(arrays.as_array, value)


def _reduced(name: str, a: Any, axis: Any, keepdims: Any, extra: Any = None) -> Call | None:
    if not isinstance(keepdims, bool) or (keepdims and axis is None):
        return None
    if axis is None:
        return Call(arrays.REDUCTIONS[name], _array(a), extra)
    reduced = Call(arrays.along_axis(name), _array(a), axis, extra)
    return Call(np.expand_dims, Call(np.asarray, reduced), axis) if keepdims else reduced


def _reduction(name: str) -> StandIn:
    return lambda a, axis=None, *, keepdims=False: _reduced(name, a, axis, keepdims)


def _spread(name: str) -> StandIn:
    return lambda a, axis=None, *, ddof=0, keepdims=False: _reduced(name, a, axis, keepdims, ddof)


for _name in arrays.PLAIN_REDUCTIONS:
    _replaces(getattr(np, _name), _name)(_reduction(_name))
for _name in ("std", "var"):
    _replaces(getattr(np, _name), _name)(_spread(_name))


@_replaces(np.linalg.norm)
def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: Any = False) -> Call | None:
    return None if axis is None else _reduced("norm", x, axis, keepdims, ord)


@_replaces(np.average)
def _average(a: Any, axis: Any = None, weights: Any = None) -> Call | None:
    if weights is None:
        return _reduced("mean", a, axis, False)
    return _reduced("average", a, axis, False, _array(weights))


@_replaces(np.array)
def _new_array(object: Any, dtype: Any = None) -> Call:
    made = Call(arrays.new_array, object)
    return made if dtype is None else Call(np.asarray, made, dtype)


@_replaces(np.asarray)
def _as_array(a: Any) -> Call:
    return Call(np.asarray, _array(a))


@_replaces(np.concatenate)
def _concatenate(parts: Any, axis: Any = 0) -> Call:
    return Call(arrays.concatenate, AsTuple(parts), axis)


@_replaces(np.stack)
def _stack(parts: Any, axis: Any = 0) -> Call:
    return Call(arrays.stack, AsTuple(parts), axis)


def _stacking(stack: Any) -> StandIn:
    return lambda parts: Call(stack, AsTuple(parts))


for _name in ("vstack", "hstack", "column_stack"):
    _replaces(getattr(np, _name))(_stacking(getattr(arrays, _name)))


@_replaces(np.append)
def _append(arr: Any, values: Any, axis: Any = None) -> Call:
    if axis is None:
        return Call(np.append, _array(arr), _array(values))
    return Call(arrays.concatenate, [arr, values], axis)


@_replaces(np.delete)
def _delete(arr: Any, obj: Any, axis: Any = None) -> Call | None:
    return None if axis is None else Call(arrays.delete, arr, _array(obj), axis)


@_replaces(np.repeat, "repeat")
def _repeat(a: Any, repeats: Any, axis: Any = None) -> Call | None:
    return None if axis is None else Call(arrays.repeat, _array(a), repeats, axis)


@_replaces(np.tile)
def _tile(a: Any, reps: Any) -> Call:
    return Call(arrays.tile, _array(a), reps)


@_replaces(np.clip)
def _clip(a: Any, a_min: Any, a_max: Any) -> Call | None:
    if a_min is None or a_max is None:
        return None
    return Call(np.minimum, Call(np.maximum, a, a_min), a_max)


@_replaces(abs)
def _absolute(x: Any) -> Call:
    return Call(arrays.absolute, x)


@_replaces(np.where)
def _where(condition: Any, x: Any, y: Any) -> Call:
    return Call(arrays.where, condition, x, y)


@_replaces(np.lexsort)
def _lexsort(keys: Any) -> Call:
    return Call(sorting.lexsort, AsTuple(keys))


@_replaces(np.argsort, "argsort")
def _argsort(a: Any, axis: Any = -1, kind: Any = None, *, stable: Any = False) -> Call:
    if kind is not None:
        is_known = isinstance(kind, str)
        stable = sorting.is_stable.py_func(kind) if is_known else Call(sorting.is_stable, kind)
    return Call(sorting.argsort, _array(a), axis, stable)


@_replaces(np.sort)
def _sort(a: Any, axis: Any = -1, kind: Any = None) -> Call:
    return Call(sorting.sort, _array(a), axis)


def _keyed(finish: Any, items: Any, key: Any, reverse: Any) -> Call:
    return Call(Inlined(sorting.with_keys), items, key, finish, reverse)


_replaces(sorted)(lambda items, *, key, reverse=False: _keyed(sorting.by_keys, items, key, reverse))
_replaces("sort")(
    lambda items, *, key, reverse=False: _keyed(sorting.in_place, items, key, reverse)
)
_replaces(min)(lambda items, *, key: _keyed(sorting.extreme, items, key, False))
_replaces(max)(lambda items, *, key: _keyed(sorting.extreme, items, key, True))


def _distribution(owner: str, name: str, defaults: dict[str, Any]) -> StandIn:
    def stand_in(rng: Any, *arguments: Any, **keywords: Any) -> Call | None:
        names = [*defaults, "size"]
        given = {**defaults, "size": None, **dict(zip(names, arguments, strict=False)), **keywords}
        if len(arguments) > len(names) or len(given) > len(names) or ... in given.values():
            return None
        size = given.pop("size")
        return Call(draws.drawing(owner, name), rng, list(map(_array, given.values())), size)

    return stand_in


def _global_distribution(name: str) -> StandIn:
    stand_in = _distribution("np.random", name, draws.DISTRIBUTIONS[name])
    return lambda *arguments, **keywords: stand_in(None, *arguments, **keywords)


for _name, _defaults in draws.DISTRIBUTIONS.items():
    _replaces(_name)(_distribution("rng", _name, _defaults))
for _name in ("uniform", "normal"):
    _replaces(getattr(np.random, _name))(_global_distribution(_name))


@_replaces(random.gauss)
def _gauss(mu: Any = 0.0, sigma: Any = 1.0) -> Call:
    return Call(pythons_draws.gauss, mu, sigma)


@_replaces(random.normalvariate)
def _normalvariate(mu: Any = 0.0, sigma: Any = 1.0) -> Call:
    return Call(pythons_draws.normalvariate, mu, sigma)


@_replaces("integers")
def _integers(
    rng: Any, low: Any, high: Any = None, size: Any = None, *, endpoint: Any = False
) -> Call:
    low, high = (0, low) if high is None else (low, high)
    end = _array(high) if endpoint is False else Call(operator.add, _array(high), endpoint)
    return Call(draws.drawing("rng", "integers"), rng, [_array(low), end], size)


@_replaces("choice")
def _choice(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Call:
    return Call(draws.choice, rng, _array(a), size, replace, None if p is None else _array(p))


@_replaces("permutation")
def _permutation(rng: Any, x: Any) -> Call:
    return Call(draws.permutation, rng, _array(x))


@_replaces("shuffle")
def _shuffle(rng: Any, x: Any) -> Call:
    return Call(draws.shuffle, rng, x)
