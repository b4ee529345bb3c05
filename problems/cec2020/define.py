"""What the CEC 2020 problems have in common."""

import dataclasses
import json
import math
from collections.abc import Callable, Sequence
from importlib.resources import files
from typing import TypedDict, Unpack

from swarmsweep.problems import engineering
from swarmsweep.problems.cec2020.reasons import REASONS
from swarmsweep.problems.definition import Definition, Facts
from swarmsweep.problems.records import Record
from swarmsweep.problems.variables import Variable

_SOURCE = "Kumar et al. 2020, the organisers' program"
_STATED_DIGITS = 1e-7  # a relative difference that their eight or more digits cannot explain
_BELOW_HALF = math.nextafter(0.5, 0)


def whole(value: float) -> float:
    """The nearest whole number, with halves going away from zero, as in MATLAB."""
    return math.trunc(value + math.copysign(_BELOW_HALF, value)) + 0.0


def entry(table: Sequence[float], position: float) -> float:
    """Positions count from 1, and are rounded."""
    return table[int(min(max(whole(position), 1), len(table))) - 1]


def counts(**bounds: tuple[int, int]) -> tuple[Variable, ...]:
    """Whole numbers. The formula rounds them, and the box is wider by 0.49 at each end."""
    return tuple(
        Variable(name, round(low - 0.49, 2), round(high + 0.49, 2), rounded=True)
        for name, (low, high) in bounds.items()
    )


def switches(*names: str) -> tuple[Variable, ...]:
    """0 or 1. The box starts at -0.51, so a sliver of it rounds to -1."""
    return tuple(Variable(name, -0.51, 1.49, rounded=True) for name in names)


def series(name: str, numbers: Sequence[int], lower: float, upper: float) -> tuple[Variable, ...]:
    return tuple(Variable(f"{name}{number}", float(lower), float(upper)) for number in numbers)


class _Known(TypedDict, total=False):
    f: float
    x: list[float]


_BEST_POINTS: dict[str, _Known] = json.loads(
    files(__package__).joinpath("best_points.json").read_text()
)


def define(
    number: int,
    title: str,
    formula: Callable[..., object],
    variables: tuple[Variable, ...],
    stated: float,
    note: str,
    **facts: Unpack[Facts],
) -> Definition:
    """`stated` is the best cost in the organisers' guidelines.

    Where best_points.json has a point, its cost is the best known one. If that beats `stated`,
    reasons.py must say why. Where data.py lists tables, `formula` takes those and returns the
    formula.
    """
    known = _BEST_POINTS.get(f"rc{number:02}", {})
    best_f = known.get("f", float(stated)) if facts.get("has_feasible_best", True) else None
    slack = _STATED_DIGITS * abs(stated)
    if best_f is None or best_f > stated + slack:
        note += f" The stated optimum, {stated:.11g}, cannot be reached."
    elif best_f < stated - slack:
        facts["record"] = Record(best_f, known["x"], stated, REASONS[number])
        note += f" {facts['record'].note}"
    elif known:
        note += " The stated optimum is confirmed."
    else:
        note += " The best cost is the stated one, and no point is known here that has it."
    facts.setdefault("traced", True)
    return Definition(
        f"cec2020/rc{number:02}",
        formula,
        variables,
        best_f,
        known.get("x"),
        _SOURCE,
        note=note.strip(),
        title=title,
        **facts,
    )


def same_as(number: int, title: str, id: str, stated: float, note: str) -> Definition:
    """A problem that the catalogue already has, with the same bounds, cost and constraints."""
    twin = engineering.SUITE.build(id)
    assert twin.best_f and abs(twin.best_f - stated) <= _STATED_DIGITS * abs(stated)
    note = f"It equals {id}. {note} The stated optimum is confirmed."
    return dataclasses.replace(
        twin, id=f"cec2020/rc{number:02}", title=title, source=_SOURCE, note=note, same_as=id
    )
