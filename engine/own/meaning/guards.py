"""Raise wherever Python might and Numba would not, so that a wrong value never gets further.

A guard may raise where Python would go on, as for NumPy's `//` by zero. The run is then made in
Python, which settles it. So the messages here only say what compiled code met.
"""

import math
import operator
from collections.abc import Iterator

import numpy as np
from numba import types
from numpy.typing import ArrayLike

from swarmsweep.kernels.compiling.private import CPUDispatcher, ir
from swarmsweep.own.code.by_type import Body, by_type, helper
from swarmsweep.own.code.statements import Store, assigned, called, definition, operation
from swarmsweep.own.meaning.masks import as_index
from swarmsweep.own.meaning.powers import whole_power
from swarmsweep.own.meaning.typed import Typed

_DIVIDING = (operator.floordiv, operator.mod)
_INDEXING = ("getitem", "static_getitem")
Guard = tuple[CPUDispatcher, list[ir.Var]]  # a helper, and what it is given


@helper
def _divisor(divisor: int) -> None:
    if divisor == 0:
        raise ZeroDivisionError("an integer is divided by zero")


@helper
def _power(base: int, exponent: int) -> None:
    if exponent < 0 or abs(float(base)) ** exponent >= 2.0**63:
        raise OverflowError("an integer's power is a fraction, or does not fit in 64 bits")


@helper
def _whole(x: float) -> None:
    if not abs(x) < 2.0**63:
        raise ValueError("a number that is NaN, infinite or beyond 64 bits is made an integer")


@helper
def _root(x: float) -> None:
    if x < 0:
        raise ValueError("math.sqrt is given a negative number")


@helper
def _logarithm(x: float) -> None:
    if x <= 0:
        raise ValueError("a logarithm from math is given a number that is not positive")


@helper
def _exponential(x: float) -> None:
    if 709.782712893384 < x < math.inf:
        raise OverflowError("math.exp overflows")


@helper
def _sine(x: float) -> None:
    if abs(x) > 1:
        raise ValueError("math.asin or math.acos is given a number beyond 1")


@helper
def _fits(target: np.ndarray, operand: np.ndarray) -> None:
    for d in range(1, operand.ndim + 1):
        if d > target.ndim or operand.shape[-d] not in (1, target.shape[-d]):
            raise ValueError("arrays of different shapes are combined in place")


@helper
def _stored(container: list[int], index: int, value: float) -> None:
    if container[index] != value:
        raise TypeError("a float is put where a list had an integer. Start that list with 0.0")


@by_type
def _in_bounds(array: types.Type, index: types.Type, axis: types.Type) -> Body:
    if getattr(index, "dtype", None) == types.boolean:

        def of_mask(array: np.ndarray, index: ArrayLike, axis: int) -> None:
            shape = np.shape(index)
            for d in range(len(shape)):
                if shape[d] != array.shape[axis + d]:
                    raise IndexError("a mask is not as long as the array that it picks from")

        return of_mask

    def of_places(array: np.ndarray, index: ArrayLike, axis: int) -> None:
        for place in np.asarray(index).flat:
            if not -array.shape[axis] <= place < array.shape[axis]:
                raise IndexError("an index is out of bounds")

    return of_places


_OF_ONE_NUMBER = {
    **dict.fromkeys((int, round, math.floor, math.ceil, math.trunc), _whole),
    **dict.fromkeys((math.log, math.log2, math.log10), _logarithm),
    **dict.fromkeys((math.asin, math.acos), _sine),
    math.sqrt: _root,
    math.exp: _exponential,
}


def guarded(typed: Typed, statement: ir.Stmt) -> list[ir.Stmt] | None:
    body: list[ir.Stmt] = []
    for check, given in (*_of_arithmetic(typed, statement), *_of_indices(typed, statement, body)):
        called(check, given, body)
    body.append(statement)
    if isinstance(statement, Store) and _is_cut(typed, statement):
        called(_stored, [statement.target, _index_of(statement), statement.value], body)
    return body if len(body) > 1 else None


def _of_arithmetic(typed: Typed, statement: ir.Stmt) -> Iterator[Guard]:
    function, given = typed.applied(statement)
    if whole_power(typed, statement):
        yield _power, given
    elif function in _DIVIDING and typed.are_two(given, types.Integer):
        if not getattr(typed[given[1]], "literal_value", 0):
            yield _divisor, given[1:]
    elif operation(statement) == "inplace_binop" and typed.are_two(given, types.Array):
        yield _fits, given
    elif len(given) == 1:
        check = next((c for known, c in _OF_ONE_NUMBER.items() if known is function), None)
        if check and (check is not _whole or isinstance(typed[given[0]], types.Float)):
            yield check, given
    elif isinstance(statement, Store):
        target = typed[statement.target]
        holds_integers = _is_array(target) and isinstance(target.dtype, types.Integer)
        if holds_integers and isinstance(typed[statement.value], types.Float):
            yield _whole, [statement.value]


def _is_array(kind: types.Type | None) -> bool:
    return isinstance(kind, types.Array)


def _index_of(use: ir.Stmt | ir.Expr) -> ir.Var | None:
    is_static = isinstance(use, ir.StaticSetItem) or getattr(use, "op", "") == "static_getitem"
    return use.index_var if is_static else use.index


def _is_cut(typed: Typed, store: Store) -> bool:
    target, value = typed[store.target], typed[store.value]
    return isinstance(target, types.List) and typed.loses(value, target.dtype)


def _of_indices(typed: Typed, statement: ir.Stmt, body: list[ir.Stmt]) -> Iterator[Guard]:
    """Numba checks an integer index, but not a mask, nor the integers in an array."""
    if operation(statement) in _INDEXING:
        array, index = statement.value.value, _index_of(statement.value)
    elif isinstance(statement, Store):
        array, index = statement.target, _index_of(statement)
    else:
        return
    if index is None or not _is_array(typed[array]):
        return
    axis, parts = 0, _parts_of(typed, index, body)
    spans = [_axes_taken(kind) for kind, _ in parts]
    for (kind, part), span in zip(parts, spans, strict=True):
        if part is not None:
            yield _in_bounds, [array, part, assigned(ir.Const(axis, array.loc), array, body)]
        axis += typed[array].ndim - sum(spans) if kind == types.ellipsis else span


def _parts_of(
    typed: Typed, index: ir.Var, body: list[ir.Stmt]
) -> list[tuple[types.Type, ir.Var | None]]:
    """The type of each part of an index, with a variable for it if it is an array or a list."""
    found = definition(typed.code, index)
    if getattr(found, "op", "") == "call" and len(found.args) == 1:
        kind = typed[found.args[0]]
        is_mask = _is_array(kind) and kind.dtype == types.boolean
        if is_mask and getattr(typed[found.func], "typing_key", None) is as_index:
            return [(kind, found.args[0])]
    if not isinstance(whole := typed[index], types.BaseTuple):
        return [(whole, index if isinstance(whole, types.Array | types.List) else None)]
    return [
        (kind, assigned(ir.Expr.static_getitem(index, place, None, index.loc), index, body))
        if isinstance(kind, types.Array | types.List)
        else (kind, None)
        for place, kind in enumerate(whole)
    ]


def _axes_taken(kind: types.Type) -> int:
    if _is_array(kind) and kind.dtype == types.boolean:
        return kind.ndim
    return 0 if kind in (types.none, types.ellipsis) else 1
