"""Check the bounds, steps and lists of values that a user declares."""

import math
from collections.abc import Mapping
from typing import Any

from swarmsweep.errors import InputError, is_number, match_name
from swarmsweep.problems.variables import Variable

MOST_VARIABLES = 10_000


def finite(what: str, value: Any) -> float:
    if not is_number(value):
        raise InputError(f"{what} must be a number, not {value!r}.")
    try:
        number = float(value)
    except OverflowError:
        raise InputError(f"{what} is too large for a float. Rescale it.") from None
    if not math.isfinite(number):
        raise InputError(f"{what} is {number}. Give a finite number.")
    return number


def items_of(value: Any) -> list[Any] | None:
    try:
        return None if isinstance(value, str | bytes) else list(value)
    except TypeError:
        return None


def declare_variables(bounds: object, steps: object, values: object) -> tuple[Variable, ...]:
    if not isinstance(bounds, Mapping):
        bounds = {f"x{i}": pair for i, pair in enumerate(items_of(bounds) or (), 1)}
    if not bounds:
        raise InputError(
            "A problem needs bounds, as in @sw.problem(bounds={'d': (0.05, 2), 'N': (2, 15)}) "
            "or bounds=[(0.05, 2), (2, 15)], or lower=[0.05, 2], upper=[2, 15]."
        )
    if len(bounds) > MOST_VARIABLES:
        raise InputError(f"{len(bounds):,} variables are past the limit of {MOST_VARIABLES:,}.")
    names = [str(name) for name in bounds]
    step_of, values_of = (
        _per_variable("steps", steps, names),
        _per_variable("values", values, names),
    )
    return tuple(
        _variable(name, pair, step_of.get(name), values_of.get(name))
        for name, pair in zip(names, bounds.values(), strict=True)
    )


def _per_variable(what: str, given: object, names: list[str]) -> dict[str, object]:
    if given is None:
        return {}
    if isinstance(given, Mapping):
        hint = f"{what} takes the names in bounds: {', '.join(names)}."
        for name in given:
            if str(name) not in names:  # d and D are often two variables, so case counts
                nearest = match_name("variable", name, names, hint)
                raise InputError(f"Unknown variable {name!r}. Did you mean {nearest!r}? {hint}")
        return {str(name): value for name, value in given.items()}
    items = items_of(given)
    if items is None or len(items) != len(names):
        raise InputError(
            f"{what} must be a dict by name, or a list with an entry for each of the "
            f"{len(names)} variables (None for a continuous one), not {given!r}."
        )
    return dict(zip(names, items, strict=True))


def _variable(name: str, pair: object, step: object, values: object) -> Variable:
    step = 0.0 if step is None else finite(f"The step of {name}", step)
    if values is not None:
        if step:
            raise InputError(f"{name} has both a step and a list of values. Give one.")
        return _listed_variable(name, pair, values)
    variable = Variable(name, *_bounds(name, pair), step)
    if step < 0:
        raise InputError(f"The step of {name} is {step:g}. Make it positive, or 0 for none.")
    if step and variable.ladder[3] < 1:
        raise InputError(f"No whole number lies within the bounds of {name}. Widen them.")
    if step and variable.ladder[3] > 2**53:
        raise InputError(f"{name} has more steps than a float can tell apart. Narrow its bounds.")
    return variable


def _bounds(name: str, pair: object) -> tuple[float, float]:
    ends = items_of(pair)
    if ends is None or len(ends) != 2:
        raise InputError(
            f"The bounds of {name} must be a pair (lower, upper), not {pair!r}. For a list of "
            f"allowed values, give None here and values={{{name!r}: [...]}}."
        )
    lower = finite(f"The lower bound of {name}", ends[0])
    upper = finite(f"The upper bound of {name}", ends[1])
    if lower > upper:
        raise InputError(f"The bounds of {name} are reversed: {lower:g} > {upper:g}. Swap them.")
    if not math.isfinite(upper - lower):
        raise InputError(
            f"The range of {name} overflows a float. Narrow its bounds, or rescale it."
        )
    return lower, upper


def _listed_variable(name: str, pair: object, values: object) -> Variable:
    allowed = sorted({finite(f"A value of {name}", value) for value in items_of(values) or ()})
    if not allowed:
        raise InputError(f"The values of {name} must be a list of numbers, not {values!r}.")
    span = _bounds(name, (allowed[0], allowed[-1]))
    lower, upper = span if pair is None else _bounds(name, pair)
    if span[0] < lower or span[1] > upper:
        raise InputError(f"Some values of {name} lie outside its bounds. Give None for its bounds.")
    return Variable(name, *span, values=tuple(allowed))
