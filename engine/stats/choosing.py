"""Which of a study's problems and algorithms a user means."""

import fnmatch
from collections.abc import Iterable

from swarmsweep.errors import InputError, match_name
from swarmsweep.problems.catalogue import GROUPS, SUITES


def name_of(entry: object) -> object:
    """A problem or an algorithm stands for its name."""
    return getattr(entry, "id", getattr(entry, "name", entry))


def chosen(kind: str, given: object, known: list[str]) -> list[str]:
    """Names, patterns, suites and families. None chooses all."""
    if given is None:
        return known
    entries = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not entries:
        raise InputError(f"No {kind} is given. Give at least one, or leave the argument out.")
    found = {name for entry in entries for name in _matches(kind, name_of(entry), known)}
    return [name for name in known if name in found]


def _matches(kind: str, name: object, known: list[str]) -> list[str]:
    wanted = str(name).strip().casefold()
    if not any(candidate.casefold() == wanted for candidate in known):
        patterns = [wanted, f"{wanted}/*"]
        if kind == "problem":
            patterns = list(GROUPS.get(wanted, patterns))
            patterns += [id for id in known if id in SUITES.get(wanted, ())]  # its other sizes
        if found := [
            n for n in known if any(fnmatch.fnmatchcase(n.casefold(), p) for p in patterns)
        ]:
            return found
    return [match_name(kind, name, known, f"The study has: {', '.join(known)}.")]
