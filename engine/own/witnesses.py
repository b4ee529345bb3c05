"""A point with the values that a problem once gave for it."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from swarmsweep.kernels.problem.bridge import PointValues

RELATIVE = 1e-9  # of a value: the most that is put down to rounding
_ABSOLUTE = 1e-12  # of the cost's usual size
_MOST_SHOWN = 6  # variables


class Witness(NamedTuple):
    """It has either all its constraints, g and then h, or only their summed violation."""

    x: Sequence[float]
    f: float
    constraints: Sequence[float] | None = None
    violation: float = 0.0
    seed: int = 0  # a noisy problem had the first draws of this run

    def to_json(self) -> list[object]:
        """As text, since JSON has no NaN."""
        constraints = [repr(float(value)) for value in self.constraints or ()]
        return [list(self.x), repr(float(self.f)), constraints, self.seed]

    @classmethod
    def from_json(cls, stored: list[Any]) -> "Witness":
        x, f, constraints, seed = stored
        return cls(x, float(f), list(map(float, constraints)), seed=seed)


class Rescorable(Protocol):
    @property
    def equality_tolerance(self) -> float: ...

    def values_near(self, x: np.ndarray, seed: int) -> Iterable[PointValues]: ...


def is_close(a: float, b: float, floor: float) -> bool:
    """Whether b is a but for rounding. A difference up to `floor` never counts."""
    if not (math.isfinite(a) and math.isfinite(b)):
        return a == b or (a != a and b != b)
    return abs(a - b) <= RELATIVE * abs(a) + floor


def change_at(problem: Rescorable, witness: Witness, usual_cost: float) -> str | None:
    """How the problem's values now differ, in words. None if they do not, beyond rounding."""
    first = None
    for values in problem.values_near(np.array(witness.x, float), witness.seed):
        change = _change(witness, values, problem.equality_tolerance, _ABSOLUTE * usual_cost)
        if change is None:
            return None
        first = first or change
    shown = [f"{value:.6g}" for value in witness.x[:_MOST_SHOWN]]
    if len(witness.x) > _MOST_SHOWN:
        shown.append("...")
    return f"at x = [{', '.join(shown)}], {first}"


def _change(was: Witness, values: PointValues, tolerance: float, floor: float) -> str | None:
    f, g, h = values
    if not is_close(was.f, f, floor):
        return f"the cost was {was.f:.12g}, and is now {f:.12g}"
    now = [*g, *h]
    if was.constraints is None:
        terms = np.r_[g, abs(np.asarray(h)) - tolerance, math.nan if f != f else 0]
        violation = float(np.nan_to_num(np.maximum(terms, 0), nan=np.inf, posinf=np.inf).sum())
        if is_close(was.violation, violation, RELATIVE * max(1.0, *map(abs, now), 1.0)):
            return None
        return f"the violation was {was.violation:.12g}, and is now {violation:.12g}"
    if len(now) != len(was.constraints):
        return f"there were {len(was.constraints)} constraints, and are now {len(now)}"
    for number, (old, new) in enumerate(zip(was.constraints, now, strict=True), 1):
        if not is_close(old, new, 1e-14):
            return f"constraint {number} was {old:.12g}, and is now {new:.12g}"
    return None
