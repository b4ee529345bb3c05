"""A solo optimiser's `run`, made twice: as a type for compiled code, and as `PythonRun`.

The two have the same attributes. Both go through the recorder in lane 0, so neither can overspend
the budget.
"""

import ctypes
import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import carray, extending, types
from numba.extending import intrinsic, models, overload_attribute, overload_method, register_model
from numpy.typing import ArrayLike

from swarmsweep.kernels.compiling.decorators import IEEE, cached_jit, kernel, rare
from swarmsweep.kernels.compiling.private import Lowered
from swarmsweep.kernels.problem.bridge import CONSTRAINTS, EQUALITIES, INEQUALITIES, split_values
from swarmsweep.kernels.run.recorder import FAILED, begin, finish, running
from swarmsweep.kernels.simd.intrinsics import emitted, pointer_at
from swarmsweep.kernels.solo.ranking import better, better_rows, listed_rows, order_rows
from swarmsweep.kernels.solo.scored import Scored, Scores, is_list_of_scores, rows_of
from swarmsweep.kernels.solo.scoring import (
    POINT_SHAPE,
    POINTS_SHAPE,
    evaluate_one,
    evaluate_rows,
    scored_at,
)
from swarmsweep.kernels.state.grids import GRID_HEAD, choices
from swarmsweep.kernels.state.run import RUN, Run, state_at

Solo: TypeAlias = "PythonRun"  # for annotations: compiled code is given a twin of it


class Stop(BaseException):
    """Ends a Python optimiser with nothing left to spend. `except Exception` lets it by."""


class SoloType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Solo")


SOLO = SoloType()
register_model(SoloType)(models.OpaqueModel)
solo_at = pointer_at(SOLO)


@emitted(RUN(SOLO))
def state_of(builder: ir.IRBuilder, solo: ir.Value) -> ir.Value:
    return solo


@kernel
def last_constraints(run: Solo) -> tuple[np.ndarray, np.ndarray]:
    """`run.constraints()` without the copies. The next evaluation writes over them."""
    state = state_of(run)
    middle = CONSTRAINTS + max(int(state.values[INEQUALITIES]), 0)
    values = carray(state.values, middle + int(state.values[EQUALITIES]))
    return values[CONSTRAINTS:middle], values[middle:]


@rare
def _constraints(run: Solo) -> tuple[np.ndarray, np.ndarray]:
    g, h = last_constraints(run)
    return g.copy(), h.copy()


@kernel
def equality_tolerance(run: Solo) -> float:
    return float(state_of(run).equality_tolerance)


@kernel
def give_up(run: Solo) -> None:
    """Mark the run with its optimiser's `failure`."""
    state_of(run).tally[FAILED] = 1


@kernel
def level_of(run: Solo) -> float:
    """The violation that the ε rule now ignores."""
    return state_of(run).level[0, 0]


@rare
def _discrete(run: Run) -> np.ndarray:
    return np.array([choices(run, d) > 0 for d in range(run.dims)])


@rare
def _evaluate_all(run: Run, points: np.ndarray) -> list[Scored]:
    rows = evaluate_rows(run, points)
    return [scored_at(rows, i) for i in range(len(rows))]


@intrinsic
def _read_only(typer: object, array: types.Array) -> Lowered:
    """A change to the bounds would reach the engine, and every later run."""
    return array.copy(readonly=True)(array), lambda context, builder, signature, given: given[0]


@extending.register_jitable
def short_seed(seed: int) -> int:
    """Many libraries take only 32 bits. Larger seeds are folded, clear of those that people use."""
    return seed if seed < 2**32 else 2**30 + seed % 1_000_000_007


# Numba compares these functions' signatures with their results', annotations included.
_OPTIONS = {"jit_options": {"forceinline": True, **IEEE}}
_ATTRIBUTES: dict[str, Callable[[Solo], object]] = {
    "lower": lambda run: _read_only(carray(state_of(run).lower, state_of(run).dims)),
    "upper": lambda run: _read_only(carray(state_of(run).upper, state_of(run).dims)),
    "discrete": lambda run: _discrete(state_of(run)),
    "running": lambda run: running(state_of(run)),
    "progress": lambda run: state_of(run).evaluations / state_of(run).budget,
    "evaluations": lambda run: state_of(run).evaluations,
    "budget": lambda run: state_of(run).budget,
    "seed": lambda run: short_seed(state_of(run).seeds[state_of(run).first]),
}
_BETTER = {  # by whether each side is a list
    (False, False): lambda run, a, b: better(state_of(run), a, b),
    (False, True): lambda run, a, b: better_rows(state_of(run), listed_rows([a]), listed_rows(b)),
    (True, False): lambda run, a, b: better_rows(state_of(run), listed_rows(a), listed_rows([b])),
    (True, True): lambda run, a, b: better_rows(state_of(run), listed_rows(a), listed_rows(b)),
}
_METHODS = {  # each is given the types of the arguments, and returns what to compile
    "evaluate": lambda run, x: lambda run, x: evaluate_one(state_of(run), x),
    "evaluate_all": lambda run, points: lambda run, points: _evaluate_all(state_of(run), points),
    "better": lambda run, a, b: _BETTER[is_list_of_scores(a), is_list_of_scores(b)],
    "order": lambda run, scores: lambda run, scores: order_rows(state_of(run), listed_rows(scores)),
    "constraints": lambda run: lambda run: _constraints(run),
}
for _name, _getter in _ATTRIBUTES.items():
    overload_attribute(SoloType, _name, **_OPTIONS)((lambda got: lambda run: got)(_getter))
for _name, _method in _METHODS.items():
    overload_method(SoloType, _name, **_OPTIONS)(_method)


def _begin_or_finish(address: int, finishing: bool) -> None:
    if finishing:
        finish(state_at(address))
    else:
        begin(state_at(address))


def _evaluate_at(address: int, x: np.ndarray) -> tuple[float, float, float, bool, float]:
    return evaluate_one(state_at(address), x)[:]


def _better_at(address: int, a: Sequence[float], b: Sequence[float]) -> bool:
    first, second = Scored(a[0], 0.0, a[2], False, a[1]), Scored(b[0], 0.0, b[2], False, b[1])
    return better(state_at(address), first, second)


def _evaluate_rows_at(address: int, points: np.ndarray) -> np.ndarray:
    return evaluate_rows(state_at(address), points)


def _better_rows_at(address: int, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return better_rows(state_at(address), a, b)


def _order_rows_at(address: int, rows: np.ndarray) -> np.ndarray:
    return order_rows(state_at(address), rows)


def _of_tables(function: Callable[..., np.ndarray], tables: int) -> Callable[..., np.ndarray]:
    return cached_jit(function, (types.int64, *[types.float64[:, ::1]] * tables))


def compiled_begin_or_finish() -> Callable[..., None]:
    """A compiled function of (the address of a run, whether to finish it rather than begin it)."""
    return cached_jit(_begin_or_finish, (types.int64, types.boolean))


class PythonRun:
    """What an optimiser that stays in Python is given."""

    def __init__(self, run: Run) -> None:
        self._run, self._address = run, ctypes.addressof(run)
        triple = types.UniTuple(types.float64, 3)
        self._evaluate = cached_jit(_evaluate_at, (types.int64, types.float64[::1]))
        self._better = cached_jit(_better_at, (types.int64, triple, triple))
        self.lower, self.upper = run.arrays["lower"].copy(), run.arrays["upper"].copy()
        self.discrete = run.arrays["grid"][GRID_HEAD - 1 :: GRID_HEAD][: run.dims] > 0
        self.budget, self.seed = int(run.budget), short_seed(int(run.seeds[run.first]))

    # Each is compiled, or loaded, only if it is used.
    _evaluate_rows = functools.cached_property(lambda self: _of_tables(_evaluate_rows_at, 1))
    _better_rows = functools.cached_property(lambda self: _of_tables(_better_rows_at, 2))
    _order_rows = functools.cached_property(lambda self: _of_tables(_order_rows_at, 1))

    @property
    def evaluations(self) -> int:
        return int(self._run.evaluations)

    @property
    def progress(self) -> float:
        return self.evaluations / self.budget

    @property
    def running(self) -> bool:
        return self.evaluations < self._run.budget and not self._run.stop

    def evaluate(self, x: ArrayLike) -> Scored:
        if self._run.evaluations >= self._run.budget or self._run.stop:
            raise Stop
        if (point := np.array(x, float)).ndim != 1:
            raise ValueError(POINT_SHAPE)
        return Scored(*self._evaluate(self._address, point))

    def evaluate_all(self, points: ArrayLike) -> Scores:
        run = self._run
        table, affordable = np.array(points, float, order="C"), run.budget - run.evaluations
        if table.ndim != 2 and table.size:
            raise ValueError(POINTS_SHAPE)
        if not len(table):
            return Scores(rows_of([]))
        if affordable > 0 and not run.stop:
            rows = self._evaluate_rows(self._address, table[:affordable])
            if len(table) <= affordable and run.budget == self.budget and not run.stop:
                return Scores(rows)
        raise Stop

    def order(self, scores: Iterable[Scored]) -> np.ndarray:
        return self._order_rows(self._address, rows_of(scores))

    def better(self, a: Any, b: Any) -> Any:
        if type(a) is Scores or not (hasattr(a, "measure") and hasattr(b, "measure")):
            return self._better_rows(self._address, rows_of(a), rows_of(b))
        triples = ((score.f, score.measure, score.violated) for score in (a, b))
        return bool(self._better(self._address, *triples))

    def constraints(self) -> tuple[np.ndarray, np.ndarray]:
        return split_values(self._run.arrays["values"])[1:]
