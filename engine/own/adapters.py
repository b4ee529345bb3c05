"""Problems from pymoo and pygmo."""

import copy
import functools
from typing import Any

import numpy as np

from swarmsweep.errors import InputError
from swarmsweep.own.problem import problem
from swarmsweep.problems.model import Problem


def _one_objective(count: int) -> None:
    if count != 1:
        raise InputError(f"This problem has {count} objectives, and swarmsweep optimises one.")


def _pymoo_point(source: Any, names: list[str] | None, whole: list[bool], x: np.ndarray) -> object:
    given: Any = x[None]
    if not names and all(whole):
        given = given.astype(bool if np.dtype(source.vtype).kind == "b" else int)
    elif names:
        given = [{n: int(v) if w else v for n, v, w in zip(names, x.tolist(), whole, strict=True)}]
    return tuple(source.evaluate(given, return_values_of=["F", "G", "H"]))


def from_pymoo(source: Any, **options: Any) -> Problem:
    """Wrap a pymoo problem. `options` go to `problem`: `best_f`, `name` and so on."""
    if not hasattr(source, "n_obj") or isinstance(source, type):
        raise InputError(f"from_pymoo takes an instance of a pymoo Problem, not {source!r}.")
    _one_objective(source.n_obj)
    if mixed := getattr(source, "vars", None):
        kinds = {name: type(variable).__name__ for name, variable in mixed.items()}
        if choices := [name for name, kind in kinds.items() if kind == "Choice"]:
            raise InputError(f"{choices[0]} is a Choice. Write it with @sw.problem(values=...).")
        bounds: Any = {n: (0, 1) if kinds[n] == "Binary" else v.bounds for n, v in mixed.items()}
        whole = [kind != "Real" for kind in kinds.values()]
    elif source.xl is None or source.xu is None:
        raise InputError("This pymoo problem has no bounds. Set its xl and xu.")
    else:
        bounds = {f"x{i}": tuple(ends) for i, ends in enumerate(np.c_[source.xl, source.xu], 1)}
        whole = [source.vtype is not None and np.dtype(source.vtype).kind in "iub"] * len(bounds)
    function = functools.partial(_pymoo_point, source, list(mixed or ()), whole)
    defaults = {"name": f"pymoo/{source.name()}", "steps": [int(is_whole) for is_whole in whole]}
    return problem(bounds, **{**defaults, **options})(function)


def _pygmo_point(source: Any, equalities: int, x: np.ndarray) -> object:
    fitness = source.fitness(x)
    return fitness[0], fitness[1 + equalities :], fitness[1 : 1 + equalities]


def from_pygmo(source: Any, **options: Any) -> Problem:
    """Wrap a `pygmo.problem`, or what one is made from. `options` go to `problem`.

    Its `c_tol` is not used: equalities have `equality_tolerance`, and inequalities have none.
    """
    try:
        import pygmo
    except ImportError:
        raise InputError("from_pygmo needs pygmo: pip install pygmo") from None
    try:
        is_made = isinstance(source, pygmo.problem)
        source = copy.deepcopy(source) if is_made else pygmo.problem(source)
    except (TypeError, ValueError, NotImplementedError):
        raise InputError(f"from_pygmo takes a pygmo problem, not {source!r}.") from None
    _one_objective(source.get_nobj())
    name = " ".join(source.get_name().removeprefix("<class '").removesuffix("'>").split())
    defaults = {"name": f"pygmo/{name}", "steps": [0] * source.get_ncx() + [1] * source.get_nix()}
    function = functools.partial(_pygmo_point, source, source.get_nec())
    lower, upper = source.get_bounds()
    return problem(lower=lower, upper=upper, **{**defaults, **options, "compile": False})(function)
