"""The ways in which people give bounds."""

import re
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from swarmsweep.errors import InputError, is_number
from swarmsweep.own.declaration import items_of

_LOWER = ("lower", "lb", "low", "lo", "min", "minimum", "xl", "xmin")
_UPPER = ("upper", "ub", "high", "hi", "up", "max", "maximum", "xu", "xmax")


def read_bounds(bounds: Any, lower: object, upper: object) -> object:
    """A pair for each variable, from any of the ways in which people give bounds."""
    if lower is not None or upper is not None:
        if bounds is not None or lower is None or upper is None:
            raise InputError("Give either bounds, or both lower and upper.")
        return _paired(lower, upper)
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):  # SciPy's
        return _paired(bounds.lb, bounds.ub)
    if hasattr(bounds, "columns"):
        return _from_frame(bounds)
    if isinstance(bounds, Mapping) or _is_series(bounds):
        named = dict(bounds.items())
        ends = _ends_among(named)
        lengths = {len(items_of(value) or ()) for value in named.values()}
        if ends and len(named) == 2 and all(value is not None for value in named.values()):
            if lengths != {2}:
                return _paired(*(named[end] for end in ends))
            warnings.warn(
                f"bounds is read as two variables, named {ends[0]} and {ends[1]}. If you mean the "
                "lower and the upper bounds, give them as lower= and upper=.",
                stacklevel=3,
            )
        return named
    rows = items_of(bounds) or []
    if len(rows) == 2 and all(map(is_number, rows)):
        raise InputError(
            f"bounds needs a pair for each variable. For n variables, write [{tuple(rows)}] * n."
        )
    lists = [items_of(row) for row in rows]
    if len(rows) == 2 and all(listed and all(map(is_number, listed)) for listed in lists):
        if max(len(listed or ()) for listed in lists) != 2:
            return _paired(*rows)
        _warn_of_two_readings(rows, is_a_list=isinstance(bounds, list))
    return rows


def _is_series(value: object) -> bool:
    """pandas', with names for its index."""
    return hasattr(value, "items") and all(isinstance(name, str) for name, _ in value.items())


def _paired(lower: Any, upper: Any) -> object:
    """A single number stands for all variables."""
    named = [dict(side.items()) for side in (lower, upper) if _is_series(side)]
    if len(named) == 2 and named[0].keys() != named[1].keys():
        odd = ", ".join(sorted(named[0].keys() ^ named[1].keys()))
        raise InputError(f"lower and upper must name the same variables, and differ in {odd}.")
    names = list(named[0]) if named else None
    lists = [
        [side[name] for name in names or ()] if _is_series(side) else items_of(side)
        for side in (lower, upper)
    ]
    lengths = {len(listed) for listed in lists if listed is not None}
    if not lengths:
        raise InputError(
            "lower and upper do not say how many variables there are. Make one of them a list, as "
            "in lower=[-5] * 10."
        )
    if len(lengths) > 1:
        raise InputError(
            f"There are {len(lists[0] or ())} lower bounds and {len(lists[1] or ())} upper ones. "
            "Give one of each for every variable."
        )
    ends = [
        [one] * max(lengths) if many is None else many
        for one, many in zip((lower, upper), lists, strict=True)
    ]
    pairs = list(zip(*ends, strict=True))
    return dict(zip(names, pairs, strict=True)) if names else pairs


def _ends_among(labels: Iterable[object]) -> list[object]:
    """The labels that mean the lower and the upper bound, if both are there."""
    words = {re.sub(r"[\W_]|bounds?", "", str(label).casefold()): label for label in labels}
    found = [[words[word] for word in names if word in words] for names in (_LOWER, _UPPER)]
    return [item[0] for item in found] if all(found) else []


def _from_frame(frame: Any) -> object:
    """A data frame with a row for each variable, or a column for each."""
    columns = {label: list(frame[label]) for label in frame.columns}
    index = list(getattr(frame, "index", ()))
    if not _ends_among(columns) and (ends := _ends_among(index)):
        return {
            name: [column[index.index(end)] for end in ends] for name, column in columns.items()
        }
    texts = [c for c in (index, *columns.values()) if c and all(isinstance(v, str) for v in c)]
    numeric = [label for label, column in columns.items() if all(map(is_number, column))]
    ends = _ends_among(columns) or numeric
    if len(ends) != 2 or (len(columns[ends[0]]) == 2 and not texts and not _ends_among(columns)):
        raise InputError(
            f"Cannot tell the bounds among the columns {', '.join(map(str, columns))}. Name two of "
            "them lower and upper, or give lower=frame[...] and upper=frame[...]."
        )
    pairs = list(zip(*(columns[end] for end in ends), strict=True))
    has_names = texts and len(set(texts[0])) == len(pairs)
    return dict(zip(texts[0], pairs, strict=True)) if has_names else pairs


def _warn_of_two_readings(rows: list[Any], is_a_list: bool) -> None:
    """Two pairs are read as two variables. They may be meant as (lower, upper)."""
    (a, b), (c, d) = rows
    is_usual_form = is_a_list and all(isinstance(row, tuple) for row in rows)
    is_odd_as_pairs = a >= b or c >= d
    if a < c and b < d and b != c and (is_odd_as_pairs or not is_usual_form):
        readings = (
            f"bounds is read as a pair for each variable: x1 from {a:g} to {b:g}, and x2 from "
            f"{c:g} to {d:g}. If you mean x1 from {a:g} to {c:g}, and x2 from {b:g} to {d:g}, "
            f"write lower=[{a:g}, {b:g}], upper=[{c:g}, {d:g}]."
        )
        if a > b or c > d:
            raise InputError(f"Some bounds are reversed. {readings}")
        warnings.warn(f"{readings} Naming the variables in a dict silences this.", stacklevel=4)
