"""Problems as `scipy.optimize` takes them."""

import functools
import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from swarmsweep.errors import InputError, match_name
from swarmsweep.kernels.problem.returned import BadResult
from swarmsweep.own.code.inspection import cannot_take
from swarmsweep.own.declaration import items_of
from swarmsweep.own.problem import problem
from swarmsweep.problems.model import Problem

# lower <= values(x, *arguments) <= upper, where `values` may instead be a matrix.
Constraint = tuple[Any, tuple[Any, ...], np.ndarray, np.ndarray]


def _scipy_point(
    fun: Callable[..., object],
    args: tuple[object, ...],
    constraints: tuple[Constraint, ...],
    x: np.ndarray,
) -> tuple[object, list[float], list[float]]:
    f, g, h = fun(x.copy(), *args), [], []
    if isinstance(f, tuple) and len(f) > 1:
        raise BadResult("it returned a tuple. Return the cost alone: no gradient is used.")
    for source, arguments, lower, upper in constraints:
        values = np.ravel(source(x.copy(), *arguments) if callable(source) else source @ x)
        if len(lower) not in (1, len(values)):
            raise ValueError(f"a constraint has {len(values)} values, and {len(lower)} bounds")
        repeats = len(values) // len(lower)
        lows, highs = lower.tolist() * repeats, upper.tolist() * repeats
        for value, low, high in zip(values, lows, highs, strict=True):
            if low == high:
                h.append(value - low)
                continue
            if low > -math.inf:
                g.append(low - value)
            if high < math.inf:
                g.append(value - high)
    return f, g, h


def _arguments(fun: Callable[..., object], args: Any) -> tuple[object, ...]:
    """`minimize` passes a list or an array whole, and `differential_evolution` item by item."""
    is_several = isinstance(args, tuple)
    if isinstance(args, list) or (isinstance(args, np.ndarray) and args.ndim):
        fits_several = not cannot_take(fun, 1 + len(args))
        is_several = cannot_take(fun, 2) is not None
        if fits_several and not is_several:
            warnings.warn(
                "from_scipy passes args as one argument, fun(x, args), as minimize does. Your "
                "function could also take its items, fun(x, *args), as differential_evolution "
                "passes them. Give args=tuple(args) for that, or args=(args,) to silence this.",
                stacklevel=1,
            )
    arguments = tuple(args) if is_several else (args,)
    if why := cannot_take(fun, 1 + len(arguments)):
        raise InputError(
            f"from_scipy calls fun(x, *args) with {len(arguments)} in args, and {why}. For a noisy "
            "function of (x, rng), use sw.problem."
        )
    return arguments


def _constraint(given: Any, variables: int) -> Constraint:
    if isinstance(given, Mapping):
        if "type" not in given or not callable(given.get("fun")):
            raise InputError(
                f"A constraint's dict needs a type, 'ineq' or 'eq', and a function fun: {given!r}."
            )
        most = {"ineq": math.inf, "eq": 0.0}[match_name("type", given["type"], ["ineq", "eq"])]
        return given["fun"], tuple(given.get("args", ())), np.zeros(1), np.array([most])
    if not (hasattr(given, "lb") and hasattr(given, "ub")):
        raise InputError(
            f"{given!r} is not a constraint. Give a dict, a LinearConstraint, a "
            "NonlinearConstraint or Bounds."
        )
    source = getattr(given, "fun", None)
    if source is None:
        matrix = getattr(given, "A", np.eye(variables))
        source = np.atleast_2d(matrix.toarray() if hasattr(matrix, "toarray") else np.array(matrix))
        if source.shape[1] != variables:
            raise InputError(
                f"A LinearConstraint has {source.shape[1]} columns, and the bounds have "
                f"{variables} variables. Give a column and a pair of bounds for each variable."
            )
    try:
        lower, upper = (
            np.array(e, float) for e in np.broadcast_arrays(np.ravel(given.lb), np.ravel(given.ub))
        )
    except ValueError:
        raise InputError("A constraint's lb and ub must be numbers, as many of each.") from None
    if not np.all((lower <= upper) & (lower < math.inf) & (upper > -math.inf)):
        raise InputError(f"No value lies between a constraint's lb, {lower}, and its ub, {upper}.")
    return source, (), lower, upper


def _pairs(bounds: object) -> dict[str, object]:
    """Always a pair for each variable, as SciPy reads them."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub)).tolist()
    pairs = {f"x{i}": pair for i, pair in enumerate(items_of(bounds) or (), 1)}
    open_ended = [name for name, pair in pairs.items() if None in (items_of(pair) or ())]
    if open_ended or not pairs:
        raise InputError(
            f"A search needs a box, and {open_ended[0] if open_ended else 'this'} has no bound. "
            "Give each variable a finite (lower, upper)."
        )
    return pairs


def from_scipy(
    fun: Callable[..., Any],
    bounds: Any,
    constraints: Any = (),
    args: Any = (),
    integrality: Any = None,
    **options: Any,
) -> Problem:
    """Wrap what `scipy.optimize.minimize` or `differential_evolution` would be given.

    bounds       Bounds, or a (lower, upper) for each variable
    constraints  dicts, LinearConstraints and NonlinearConstraints, or one of them
    integrality  true for each variable that is a whole number
    options      go to `problem`: `best_f`, `name` and so on
    """
    if not callable(fun):
        raise InputError(f"from_scipy takes a function of x first, not {fun!r}.")
    pairs = _pairs(bounds)
    listed = [] if constraints is None else items_of(constraints)
    if listed is None or isinstance(constraints, Mapping):
        listed = [constraints]
    converted = tuple(_constraint(constraint, len(pairs)) for constraint in listed)
    defaults: dict[str, Any] = {"name": getattr(fun, "__name__", "scipy").strip("<>")}
    if integrality is not None:
        if np.size(integrality) not in (1, len(pairs)) or not np.isin(integrality, (0, 1)).all():
            raise InputError(
                f"integrality must be True or False for each of the {len(pairs)} variables, not "
                f"{integrality!r}."
            )
        defaults["steps"] = np.broadcast_to(integrality, len(pairs)).astype(int).tolist()
    function = functools.partial(_scipy_point, fun, _arguments(fun, args), converted)
    return problem(pairs, **{**defaults, **options})(function)
