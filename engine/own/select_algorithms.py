"""From what a user types to an algorithm."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from swarmsweep.errors import InputError, match_name
from swarmsweep.kernels.declare.algorithm import Algorithm, Optimiser
from swarmsweep.kernels.declare.rule import Rule
from swarmsweep.kernels.registry import ALGORITHMS, OPTIMISERS, PUBLISHED, RESERVED_NAMES, RULES
from swarmsweep.own.code.files import load_all, load_named, split_pair, split_reference
from swarmsweep.problems.catalogue import is_file_reference

_OWN_RULE = "has its own way with constraints built into its search"
_WHY_NOT = {
    "fs": "fs is no rule for comparing points: it is fs-pso's search for a feasible start",
    "deg": "the ε level drives its elites and its gradient mutation, so it is only epsilon-deg",
    "maes": "the ε level is part of its search, so it is only epsilon-maes",
} | {name: f"{name} {_OWN_RULE}" for name in PUBLISHED}
_HINT = (
    f"An algorithm is RULE-OPTIMISER, from {', '.join(RULES)} and {', '.join(OPTIMISERS)}; "
    f"or one of {', '.join(PUBLISHED)}."
)


AlgorithmLike = str | Algorithm | Rule | Optimiser | Mapping[str, Any]


def get_algorithm(entry: Any) -> Algorithm:
    """A name, `file.py:name` or a user's part, with its code as it stands now."""
    if is_file_reference(entry) or (isinstance(entry, str) and len(split_pair(entry)) == 2):
        entry = _from_file(entry)
    if isinstance(entry, Rule):
        entry = combine(entry, "pso")
    elif isinstance(entry, Optimiser):
        entry = Algorithm(entry.name, RULES["sf"], entry)
    if isinstance(entry, Algorithm):
        return replace(entry, rule=entry.rule.frozen(), optimiser=entry.optimiser.frozen())
    if not isinstance(entry, str):
        raise InputError(
            f"{entry!r} is not an algorithm. Decorate it with @sw.rule or @sw.optimiser."
        )
    name = entry.strip().casefold()
    if name in OPTIMISERS or name in RULES:
        example = f"vch-{name}" if name in OPTIMISERS else f"{name}-pso"
        raise InputError(
            f"{entry!r} is only half of an algorithm. Did you mean {example!r}? {_HINT}"
        )
    if name not in ALGORITHMS:
        _refuse_senseless(entry, *name.partition("-")[::2])
    return ALGORITHMS[match_name("algorithm", entry, ALGORITHMS, _HINT)]


def _refuse_senseless(pair: str, rule: object, optimiser: object) -> None:
    for part in (rule, optimiser):
        if isinstance(part, str) and (why := _WHY_NOT.get(part.casefold())):
            raise InputError(f"{pair} makes no sense: {why}.")


def combine(rule: Rule | str, optimiser: Optimiser | str) -> Algorithm:
    """The algorithm of a rule and an optimiser. Each is a built-in name, or your own."""
    if isinstance(rule, str) and is_file_reference(rule):
        rule = load_named(rule, (Rule,), "rule", "@sw.rule")
    if isinstance(optimiser, str) and is_file_reference(optimiser):
        optimiser = load_named(optimiser, (Optimiser,), "optimiser", "@sw.optimiser")
    name = "-".join(str(getattr(part, "name", part)) for part in (rule, optimiser))
    if isinstance(rule, str) and isinstance(optimiser, str):
        return get_algorithm(name)
    _refuse_senseless(name, rule, optimiser)
    if not isinstance(rule, Rule):
        rule = RULES[match_name("rule", rule, RULES)]
    if not isinstance(optimiser, Optimiser):
        optimiser = OPTIMISERS[match_name("optimiser", optimiser, OPTIMISERS)]
    name = f"{rule.name}-{optimiser.name}"
    if name.casefold() in RESERVED_NAMES:
        raise InputError(
            f"{name} is the name of a built-in algorithm. Give your part another name."
        )
    # A switch such as verbose=False may be in both parts, and is then set for both.
    switches = {p for p in optimiser.parameters if isinstance(p.default, bool | str)}
    names = {p.name for p in rule.parameters if p not in switches}
    if shared := names & {p.name for p in optimiser.parameters}:
        raise InputError(f"Both parts of {name} have a parameter {min(shared)}. Rename yours.")
    return Algorithm(name, rule, optimiser)


def _from_file(reference: str) -> Any:
    """In `file.py:a-b`, each of a and b is the file's own or else a built-in."""
    if len(pair := split_pair(reference)) == 2:
        return combine(*(part.strip() for part in pair))
    file, name = split_reference(reference)
    kinds = (Rule, Optimiser, Algorithm)
    if "-" not in name:
        return load_named(reference, kinds, "rule or optimiser", "@sw.rule or @sw.optimiser")
    own = {key.casefold(): value for key, value in load_all(file, kinds).items()}
    rule, _, optimiser = name.casefold().partition("-")
    sides = (("rule", rule, Rule, RULES), ("optimiser", optimiser, Optimiser, OPTIMISERS))
    _refuse_senseless(name, *(own.get(half, half) for half in (rule, optimiser)))
    parts: list[Any] = []
    for noun, wanted, kind, built_in in sides:
        known = {key: key for key in built_in} | {
            k: v for k, v in own.items() if isinstance(v, kind)
        }
        parts.append(known[match_name(noun, wanted, known)])
    return combine(*parts)
