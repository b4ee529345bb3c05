"""What a problem's function returns: f, (f, g) or (f, g, h)."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from swarmsweep.errors import is_number
from swarmsweep.kernels.problem.bridge import MOST_CONSTRAINTS

_FLOATS = {float, np.float64}
_SHAPE = "Return f, (f, g) or (f, g, h), with all inequalities together in g: return f, (g1, g2)."
TRUTH_VALUE = (
    "it returned True or False. A constraint is a number that is 0 or less when it is met: for "
    "a <= b, return a - b."
)

Reader = Callable[[Any], list[Any] | None]


class BadResult(Exception):
    pass


class Returned(NamedTuple):
    f: Any
    g: list[Any]
    h: list[Any]
    parts: int  # up to the last that is there and is not None

    def complete(self, parts: int) -> tuple[Any, list[Any], list[Any]]:
        """A point that lacks parts which the function returns elsewhere has failed to evaluate.

        So has one with no constraints in them and an infinite cost. A NaN cost makes it
        infeasible, and ranks it last under every rule.
        """
        is_blank = parts > 1 and not (self.g or self.h)
        if self.parts < parts or (is_blank and isinstance(self.f, float) and math.isinf(self.f)):
            return math.nan, [], []
        return self.f, self.g, self.h


def read_result(result: object, special: Reader | None = None) -> Returned:
    """`special` may give the numbers in a value, or None to leave it to the usual reading."""
    if type(result) is tuple and len(result) == 2 and type(result[0]) in _FLOATS:  # the usual case
        g = result[1]
        if (
            type(g) in (tuple, list)
            and len(g) <= MOST_CONSTRAINTS
            and _FLOATS.issuperset(map(type, g))
        ):
            return Returned(result[0], list(g), [], 2)
    parts = result if isinstance(result, tuple) else (result,)
    cost = _numbers(parts[0], special) if 1 <= len(parts) <= 3 else []
    if len(cost) != 1:
        raise BadResult(f"it returned {result!r:.200}. {_SHAPE}")
    g = parts[1] if len(parts) > 1 else None
    h = parts[2] if len(parts) > 2 else None
    count = 3 if h is not None else 2 if g is not None else 1
    returned = Returned(cost[0], _numbers(g, special), _numbers(h, special), count)
    if len(returned.g) + len(returned.h) > MOST_CONSTRAINTS:
        raise BadResult(f"it returned more than {MOST_CONSTRAINTS:,} constraints, the limit.")
    return returned


def _numbers(value: Any, special: Reader | None) -> list[Any]:
    if type(value) in (tuple, list) and _FLOATS.issuperset(map(type, value)):
        return list(value)
    if isinstance(value, float) or is_number(value):
        return [float(value)]
    if value is None:
        return []
    if special and (found := special(value)) is not None:
        return found
    if isinstance(value, complex):  # as Python makes of a negative number to a fractional power
        return [math.nan if value.imag else value.real]
    if isinstance(value, bool | np.bool_):
        raise BadResult(TRUTH_VALUE)
    if hasattr(value, "__array__"):
        value = np.asarray(value).ravel().tolist()
    if not isinstance(value, tuple | list):
        raise BadResult(f"it returned {value!r:.200} in place of a real number. {_SHAPE}")
    if any(item is None for item in value):
        raise BadResult("it returned None among its constraints. Use NaN for a failed one.")
    return [number for item in value for number in _numbers(item, special)]
