"""Which values of its parameters each algorithm of a study is given.

A key is a parameter's name, for every algorithm that has it, or LABEL.NAME, for one. From the
weakest to the strongest, a value comes from: a name in `params`, the algorithm's own table,
LABEL.NAME in `params`, a name in a flag, and LABEL.NAME in a flag.
"""

import shlex
import unicodedata
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from swarmsweep.errors import InputError, is_number, match_keys, match_name
from swarmsweep.kernels.declare.algorithm import Algorithm, Optimiser
from swarmsweep.kernels.declare.parameters import Parameter, Value
from swarmsweep.kernels.declare.rule import Rule

_LONGEST_LABEL = 200  # which also ends the reading of a dict that holds itself


@dataclass(frozen=True)
class Overridden:
    """As `params`: those of a study file, and the flags that override the whole file."""

    params: object
    flags: Mapping[str, object]


class Entrant(NamedTuple):
    label: str
    algorithm: Algorithm
    params: object  # its own table


def assign(entrants: Sequence[Entrant], params: object) -> list[dict[str, object]]:
    """For each entrant, what is given for its parameters. The values are not yet checked."""
    given = params if isinstance(params, Overridden) else Overridden(params, {})
    shared, aimed = _shared_and_aimed(given.params, entrants)
    shared_flags, aimed_flags = _shared_and_aimed(given.flags, entrants)
    reached: dict[str, list[Entrant]] = {name: [] for name in shared | shared_flags}
    assigned = []
    for entrant in entrants:
        label, own = entrant.label, own_values(entrant.params, entrant.label, entrant.algorithm)
        for name in sorted(own.keys() & aimed[label].keys()):
            message = f"The {name} in {label}'s own params has no use: {label}.{name} overrides it."
            warnings.warn(message, stacklevel=1)
        in_file = own | aimed[label]
        values = shared | in_file | shared_flags | aimed_flags[label]
        names = {parameter.name for parameter in entrant.algorithm.parameters}
        by_bare_name = (shared.keys() - in_file.keys()) | shared_flags.keys()
        for name in (by_bare_name & names) - aimed_flags[label].keys():
            reached[name].append(entrant)
        assigned.append({name: values[name] for name in values if name in names})
    for name, takers in reached.items():
        if takers:
            _warn_of_different_optimisers(name, takers)
        elif name in shared_flags or not any(name in flags for flags in aimed_flags.values()):
            warnings.warn(
                f"The shared value of {name} has no use: each algorithm that has it sets its own.",
                stacklevel=1,
            )
    return assigned


def own_values(table: object, label: str, algorithm: Algorithm) -> dict[str, object]:
    """From a table that is for one algorithm. A key may begin with its label or its name."""
    pairs = []
    for prefix, name, value in _entries(table):
        if prefix is not None:
            hint = f"These are for {label} alone, so write just {name}."
            match_name("label", prefix, (label, algorithm.name), hint)
        pairs.append((name, value))
    return _matched(f"parameter of {label}:", pairs, algorithm.parameters)


def _shared_and_aimed(
    table: object, entrants: Sequence[Entrant]
) -> tuple[dict[str, object], dict[str, dict[str, object]]]:
    """The values that are under bare names, and those for each label."""
    labels = [entrant.label for entrant in entrants]
    pairs: dict[str | None, list[tuple[str, object]]] = {label: [] for label in (None, *labels)}
    for prefix, name, value in _entries(table):
        pairs[None if prefix is None else _label(prefix, name, labels)].append((name, value))
    known = [parameter for entrant in entrants for parameter in entrant.algorithm.parameters]
    return _matched("parameter", pairs[None], known), {
        label: _matched(f"parameter of {label}:", pairs[label], algorithm.parameters)
        for label, algorithm, _ in entrants
    }


def _entries(table: object, path: str = "") -> Iterator[tuple[str | None, str, object]]:
    """Each value, after its label and name. TOML makes a table of what comes before each dot."""
    if table is not None and not isinstance(table, Mapping):
        raise InputError(
            f"params must map names to values, as in {{'c1': [1.5, 2]}}, not {table!r}."
        )
    for key, value in (table or {}).items():
        if isinstance(value, Mapping) and value and len(path) <= _LONGEST_LABEL:
            yield from _entries(value, f"{path}{key}.")
            continue
        label, dot, name = f"{path}{key}".rpartition(".")  # a label may hold dots, and a name not
        yield unicodedata.normalize("NFC", label.strip()) if dot else None, name, value


def _label(given: str, name: str, labels: list[str]) -> str:
    alike = [label for label in labels if label.casefold() == given.casefold()]
    if len(alike) > 1 and given not in alike:
        raise InputError(f"{given}.{name} could be for {' or '.join(alike)}. Match one's case.")
    hint = f"In {given}.{name}, what comes before the last dot is one of: {', '.join(labels)}."
    if "=" in given:
        hint += " Give each --set one name."
    return match_name("label", given, labels, hint)


def _matched(
    kind: str, pairs: list[tuple[str, object]], known: Sequence[Parameter]
) -> dict[str, object]:
    names = [name for name, _ in pairs]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"The {kind} {repeated[0]!r} is given twice. Remove one.")
    return match_keys(kind, dict(pairs), dict.fromkeys(parameter.name for parameter in known))


def _owner(algorithm: Algorithm, name: str) -> Optimiser | Rule:
    is_optimisers = any(parameter.name == name for parameter in algorithm.optimiser.parameters)
    return algorithm.optimiser if is_optimisers else algorithm.rule


def _warn_of_different_optimisers(name: str, takers: list[Entrant]) -> None:
    """A value that suits one may ruin its rivals. One optimiser under several rules is fair."""

    def identity(algorithm: Algorithm) -> tuple[object, ...]:
        parts = (algorithm.optimiser, _owner(algorithm, name))
        return tuple((part.name, part.digests.fingerprint) for part in parts)

    if len({identity(entrant.algorithm) for entrant in takers}) > 1:
        labels = ", ".join(entrant.label for entrant in takers)
        example = next((entrant for entrant in takers if entrant.algorithm.digests), takers[0])
        key = f"{example.label}.{name}"
        warnings.warn(
            f"{name} is set for different optimisers or rules: {labels}. A value that suits one "
            f"may handicap the others. To set it for one alone, write --set {shlex.quote(key)}=..."
            f", or {key!r} in params. Giving each its own value in that way silences this.",
            stacklevel=1,
        )


def how_to_make_real(algorithm: Algorithm, parameter: Parameter) -> str | None:
    """For a user's own parameter that is a whole number only by how its default is written."""
    name, default = parameter.name, parameter.default
    is_population = name == algorithm.parameters[0].name
    if type(default) is not int or is_population or not _owner(algorithm, name).digests:
        return None
    return (
        f"{name} takes only whole numbers, because its default is written {name}={default}. For "
        f"real values, write {name}={default}.0 in your function."
    )


def checked_value(algorithm: Algorithm, parameter: Parameter, value: Any) -> Value:
    try:
        return parameter.check(value)
    except InputError:
        if is_number(value) and value % 1 > 0 and (fix := how_to_make_real(algorithm, parameter)):
            raise InputError(
                f"{parameter.name} must be a whole number, not {value}. {fix}"
            ) from None
        raise
