"""The calls that are replaced, and by what.

A stand-in takes the arguments of the call. Each is a constant's value, or else an opaque variable.
It returns the call to make instead, or None to leave the call to Numba. A call whose arguments do
not fit the stand-in's signature is left too. In what it returns, a list makes a tuple.
"""

import functools
import operator
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from swarmsweep.kernels.compiling.private import CPUDispatcher, ir
from swarmsweep.own.meaning.owners import RETURNS, Whose
from swarmsweep.own.natural import arrays, draws, pythons_draws, sorting

Given: TypeAlias = ir.Var | float | str | None  # an argument of the call that is replaced


class Call:
    def __init__(self, function: "Callable[..., object] | Inlined", *arguments: object) -> None:
        self.function, self.arguments = function, arguments


@dataclass(frozen=True)
class Inlined:
    """A function whose body goes into the caller, so that it can call the caller's lambdas."""

    function: Callable[..., object]


@dataclass(frozen=True)
class AsTuple:
    value: Given


StandIn = Callable[..., Call | None]
RETURNS[arrays.absolute] = None
RETURNS |= dict.fromkeys((pythons_draws.gauss, pythons_draws.normalvariate), Whose.PYTHONS)
RETURNS |= dict.fromkeys(arrays.REDUCTIONS.values(), Whose.NUMPYS)


def _array(value: Given) -> Call:
    return Call(arrays.as_array, value)


def _reduced(
    name: str, a: Given, axis: Given, keepdims: Given, extra: object = None
) -> Call | None:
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


def _norm(x: Given, ord: Given = None, axis: Given = None, keepdims: Given = False) -> Call | None:
    return None if axis is None else _reduced("norm", x, axis, keepdims, ord)


def _average(a: Given, axis: Given = None, weights: Given = None) -> Call | None:
    if weights is None:
        return _reduced("mean", a, axis, keepdims=False)
    return _reduced("average", a, axis, keepdims=False, extra=_array(weights))


def _new_array(object: Given, dtype: Given = None) -> Call:
    made = Call(arrays.new_array, object)
    return made if dtype is None else Call(np.asarray, made, dtype)


def _append(arr: Given, values: Given, axis: Given = None) -> Call:
    if axis is None:
        return Call(np.append, _array(arr), _array(values))
    return Call(arrays.concatenate, [arr, values], axis)


def _delete(arr: Given, obj: Given, axis: Given = None) -> Call | None:
    return None if axis is None else Call(arrays.delete, arr, _array(obj), axis)


def _repeat(a: Given, repeats: Given, axis: Given = None) -> Call | None:
    return None if axis is None else Call(arrays.repeat, _array(a), repeats, axis)


def _clip(a: Given, a_min: Given, a_max: Given) -> Call | None:
    if a_min is None or a_max is None:
        return None
    return Call(np.minimum, Call(np.maximum, a, a_min), a_max)


def _argsort(a: Given, axis: Given = -1, kind: Given = None, *, stable: Given = False) -> Call:
    if kind is not None:
        is_known = isinstance(kind, str)
        stable = sorting.is_stable.py_func(kind) if is_known else Call(sorting.is_stable, kind)
    return Call(sorting.argsort, _array(a), axis, stable)


def _keyed(finish: CPUDispatcher, items: Given, key: Given, reverse: Given) -> Call:
    return Call(Inlined(sorting.with_keys), items, key, finish, reverse)


def _distribution(owner: str, name: str) -> StandIn:
    defaults, _ = draws.DISTRIBUTIONS[name]

    def stand_in(rng: Given, *arguments: Given, **keywords: Given) -> Call | None:
        names = [*defaults, "size"]
        given = {**defaults, "size": None, **dict(zip(names, arguments, strict=False)), **keywords}
        if len(arguments) > len(names) or len(given) > len(names) or ... in given.values():
            return None
        size = given.pop("size")
        return Call(draws.drawing(owner, name), rng, list(map(_array, given.values())), size)

    return stand_in


def _integers(
    rng: Given, low: Given, high: Given = None, size: Given = None, *, endpoint: Given = False
) -> Call:
    low, high = (0, low) if high is None else (low, high)
    end = _array(high) if endpoint is False else Call(operator.add, _array(high), endpoint)
    return Call(draws.drawing("rng", "integers"), rng, [_array(low), end], size)


def _choice(
    rng: Given, a: Given, size: Given = None, replace: Given = True, p: Given = None
) -> Call:
    return Call(draws.choice, rng, _array(a), size, replace, None if p is None else _array(p))


_OF_AN_ARRAY: dict[str, StandIn] = {  # each is both a method and a function of NumPy's
    **{name: _reduction(name) for name in arrays.PLAIN_REDUCTIONS},
    "std": _spread("std"),
    "var": _spread("var"),
    "repeat": _repeat,
    "argsort": _argsort,
}
METHODS: dict[str, StandIn] = {
    **_OF_AN_ARRAY,
    **{name: _distribution("rng", name) for name in draws.DISTRIBUTIONS},
    "sort": lambda items, *, key, reverse=False: _keyed(sorting.in_place, items, key, reverse),
    "integers": _integers,
    "choice": _choice,
    "permutation": lambda rng, x: Call(draws.permutation, rng, _array(x)),
    "shuffle": lambda rng, x: Call(draws.shuffle, rng, x),
}
FUNCTIONS: dict[object, StandIn] = {
    **{getattr(np, name): stand_in for name, stand_in in _OF_AN_ARRAY.items()},
    np.linalg.norm: _norm,
    np.average: _average,
    np.array: _new_array,
    np.asarray: lambda a: Call(np.asarray, _array(a)),
    np.concatenate: lambda parts, axis=0: Call(arrays.concatenate, AsTuple(parts), axis),
    np.stack: lambda parts, axis=0: Call(arrays.stack, AsTuple(parts), axis),
    np.vstack: lambda parts: Call(arrays.join_rows, AsTuple(parts), 0),
    np.column_stack: lambda parts: Call(arrays.join_columns, AsTuple(parts), 1),
    np.hstack: lambda parts: Call(arrays.hstack, AsTuple(parts)),
    np.append: _append,
    np.delete: _delete,
    np.tile: lambda a, reps: Call(arrays.tile, _array(a), reps),
    np.clip: _clip,
    np.where: lambda condition, x, y: Call(arrays.where, condition, x, y),
    np.lexsort: lambda keys: Call(sorting.lexsort, AsTuple(keys)),
    np.sort: lambda a, axis=-1, kind=None: Call(sorting.sort, _array(a), axis),
    np.random.uniform: functools.partial(_distribution("np.random", "uniform"), None),
    np.random.normal: functools.partial(_distribution("np.random", "normal"), None),
    random.gauss: lambda mu=0.0, sigma=1.0: Call(pythons_draws.gauss, mu, sigma),
    random.normalvariate: lambda mu=0.0, sigma=1.0: Call(pythons_draws.normalvariate, mu, sigma),
    abs: lambda x: Call(arrays.absolute, x),
    sorted: lambda items, *, key, reverse=False: _keyed(sorting.by_keys, items, key, reverse),
    min: lambda items, *, key: _keyed(sorting.extreme, items, key, reverse=False),
    max: lambda items, *, key: _keyed(sorting.extreme, items, key, reverse=True),
}
