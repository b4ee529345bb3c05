"""The scores that solo optimisers are given: of one point, and of a population.

In compiled code a population's scores are a plain list, which is taught here to be indexed by
arrays. In Python they are a `Scores`, which does the same over one array, for speed.
"""

import operator
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, MutableSequence, Sequence
from types import FunctionType
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numba import types
from numba.extending import overload, overload_attribute

COMPARED_BY_COST = (
    "Scores are compared with < or >, or by sorted, min or max{where}. That goes by cost, and "
    "ignores feasibility. An optimiser has run.better(a, b) and run.order(scores). If cost alone "
    "is meant, write a.f < b.f."
)


class Scored(NamedTuple):
    f: float  # to minimise: a maximised value is negated
    violation: float
    violated: float
    feasible: bool
    measure: float  # the violation as the rule measures it


Order: TypeAlias = Callable[[Scored, Scored], bool]
Index: TypeAlias = int | slice | Sequence[int] | np.ndarray


def warn_when_ordered(kind: type) -> None:
    """A score is a tuple, so `<` works on it, and goes on working."""

    def warning(compare: Order) -> Order:
        def method(first: Scored, second: Scored) -> bool:
            caller = sys._getframe(1)
            where = f" ({caller.f_code.co_filename}, line {caller.f_lineno})"
            warnings.warn(COMPARED_BY_COST.format(where=where), stacklevel=2)
            return compare(first, second)

        return method

    for name in ("__lt__", "__le__", "__gt__", "__ge__"):
        setattr(kind, name, warning(getattr(tuple, name)))


warn_when_ordered(Scored)


def rows_of(scores: Scored | Iterable[Scored]) -> np.ndarray:
    """An array with a row for each score, and a column for each field."""
    if isinstance(scores, Scores):
        return scores.rows
    listed = [scores] if isinstance(scores, Scored) else list(scores)
    if not all(isinstance(score, Scored) for score in listed):
        raise TypeError("scores must come from run.evaluate or run.evaluate_all")
    return np.array(listed, float).reshape(-1, len(Scored._fields))


def _scored(row: list[float]) -> Scored:
    return Scored(row[0], row[1], row[2], row[3] != 0, row[4])


class Scores(MutableSequence[Scored]):
    """As with a list, whatever is taken out of it is a copy."""

    def __init__(self, rows: np.ndarray) -> None:
        self.rows = rows

    f = property(lambda self: self.rows[:, 0].copy())
    violation = property(lambda self: self.rows[:, 1].copy())
    violated = property(lambda self: self.rows[:, 2].copy())
    feasible = property(lambda self: self.rows[:, 3] != 0)

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Scored]:
        return map(_scored, self.rows.tolist())

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, tuple):
            raise TypeError("scores take one index. For a column, write scores.f")
        if type(index) is np.ndarray and index.dtype == bool and index.shape == (len(self.rows),):
            return Scores(self.rows.compress(index, axis=0))  # several times as quick as indexing
        rows = self.rows[index]
        return _scored(rows.tolist()) if rows.ndim == 1 else Scores(rows.copy())

    def __setitem__(self, index: Index, scores: Scored | Iterable[Scored]) -> None:
        self.rows[index] = scores if isinstance(scores, Scored) else rows_of(scores)

    def __delitem__(self, index: Index) -> None:
        self.rows = np.delete(self.rows, index, axis=0)

    def insert(self, index: int, value: Scored) -> None:
        self.rows = np.vstack([self.rows[:index], rows_of(value), self.rows[index:]])

    def copy(self) -> "Scores":
        return Scores(self.rows.copy())

    __copy__ = copy

    def __add__(self, others: Iterable[Scored]) -> "Scores":
        return Scores(np.vstack([self.rows, rows_of(others)]))

    def __radd__(self, others: Iterable[Scored]) -> "Scores":
        return Scores(np.vstack([rows_of(others), self.rows]))

    def __array_function__(
        self, function: FunctionType, kinds: object, given: Any, options: object
    ) -> "Scores":
        if function in (np.concatenate, np.hstack):
            return Scores(np.vstack([rows_of(part) for part in given[0]]))
        if function is np.where:
            chosen, first, second = given
            return Scores(np.where(np.asarray(chosen)[:, None], rows_of(first), rows_of(second)))
        raise TypeError(
            f"np.{function.__name__} does not take scores. Rank them with run.order(scores), or "
            "take the costs with scores.f"
        )

    def __repr__(self) -> str:
        return repr(list(self))


def is_list_of_scores(kind: types.Type) -> bool:
    return isinstance(kind, types.List) and getattr(kind.dtype, "instance_class", None) is Scored


def _places(index, count):  # type: ignore[no-untyped-def]
    """The positions that an array of indices, or a mask, picks out of so many."""


def _mask_places(index, count):  # type: ignore[no-untyped-def]
    if len(index) != count:
        raise IndexError("a mask must be as long as the scores that it picks from")
    return np.flatnonzero(index)


def _take(scores, index):  # type: ignore[no-untyped-def]
    return [scores[i] for i in _places(index, len(scores))]


def _put(scores, index, others):  # type: ignore[no-untyped-def]
    places, new = _places(index, len(scores)), others.copy()
    if len(places) != len(new):
        raise ValueError("there must be a score for each place that is assigned to")
    for k in range(len(places)):
        scores[places[k]] = new[k]


def _is_picking(scores: types.Type, index: types.Type) -> bool:
    return is_list_of_scores(scores) and isinstance(index, types.Array) and index.ndim == 1


def _column(field: int) -> Callable[[types.Type], Callable[[list[Scored]], np.ndarray] | None]:
    def column(scores):  # type: ignore[no-untyped-def]
        return np.array([score[field] for score in scores])

    return lambda scores: column if is_list_of_scores(scores) else None


# Numba compares these functions' signatures with their results', annotations included.
overload(_places)(
    lambda index, count: (
        _mask_places if index.dtype == types.boolean else lambda index, count: index
    )
)
overload(operator.getitem)(lambda scores, index: _take if _is_picking(scores, index) else None)
overload(operator.setitem)(
    lambda scores, index, others: _put if _is_picking(scores, index) else None
)
for _field, _name in enumerate(Scored._fields[:-1]):
    overload_attribute(types.List, _name)(_column(_field))
