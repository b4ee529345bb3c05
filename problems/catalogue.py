"""Every built-in problem, by id."""

import copyreg
import fnmatch
import functools
import importlib
import re
from collections.abc import Iterator, Mapping
from typing import TypeGuard

from swarmsweep.errors import InputError, match_name
from swarmsweep.problems.data import DataDefinition
from swarmsweep.problems.definition import Definition
from swarmsweep.problems.model import Problem, definition_of
from swarmsweep.problems.suite import Suite, without_size

_BOUND = ("classic", "cec2014", "cec2017", "cec2020", "cec2022")
# Each is a folder or a file that has a SUITE.
FOLDERS = ("engineering", "cec2006", "cec2020", *(f"bound.{name}" for name in _BOUND))

_ALL: list[Suite] = [importlib.import_module(f"{__package__}.{name}").SUITE for name in FOLDERS]
_LISTED = {id: suite for suite in _ALL for id in suite.ids}
SUITES = {suite.name: suite for suite in _ALL}
GROUPS = {name: ids for each in _ALL for name, ids in {each.name: each.ids, **each.subsets}.items()}
PROTOCOLS = {suite.name: suite.protocol for suite in _ALL if suite.protocol}
_PREFIXES = list(dict.fromkeys(id.partition("/")[0] for id in _LISTED))
FAMILIES = [name for name in _PREFIXES if name not in SUITES]  # those that have versions
LISTING = "`swarmsweep problems` lists them all."


def suite_of(id: str) -> Suite | None:
    return _LISTED.get(id) or next((suite for suite in _ALL if suite.has_unlisted(id)), None)


@functools.cache
def _problem(id: str) -> Problem:
    if (suite := suite_of(id)) is None:
        raise KeyError(id)
    return Problem(suite.definition(id))


class _Catalogue(Mapping[str, Definition]):
    """Only looking up an id builds its problem. Unlisted ids can be looked up too."""

    def __getitem__(self, id: str) -> Definition:
        return definition_of(_problem(id))

    def __contains__(self, id: object) -> bool:
        return isinstance(id, str) and suite_of(id) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(_LISTED)

    def __len__(self) -> int:
        return len(_LISTED)


CATALOGUE = _Catalogue()


def is_file_reference(text: object) -> TypeGuard[str]:
    return isinstance(text, str) and (".py:" in text.lower() or text.lower().endswith(".py"))


def is_group(text: object) -> bool:
    """Whether it is a suite or a pattern."""
    if not isinstance(text, str) or is_file_reference(text):
        return False
    return text.strip().casefold() in GROUPS or any(mark in text for mark in "*?[")


def missing_data(id: str) -> str:
    """What to tell a user who lacks the problem's data files. It is empty if none is lacking."""
    data = suite.data if (suite := suite_of(id)) else None
    if data is None or data.has(*data.needs.get(id, ())):
        return ""
    return data.missing.format(where="they have not been fetched")


def list_problems(pattern: str = "*") -> list[str]:
    """The ids of the built-in problems, or of those in a suite or matching a pattern.

    A suite is like "paper" or "cec2006", and `swarmsweep problems` names them all. A pattern is
    like "welded-beam/*". The pattern "*" is "engineering", "cec2006" and "cec2020", without
    problems whose data files have not been fetched. A pattern reaches any other suite only if it
    starts with that suite's name. It then takes the usual size, unless it has sizes of its own, as
    "cec2017/*-d10" and "cec2017/f05-*" do.
    """
    wanted = str(pattern).strip().casefold()
    if wanted == "*":
        return [id for id, suite in _LISTED.items() if suite.in_star and not missing_data(id)]
    if ids := list(GROUPS.get(wanted, ())) or matching(_within_reach(wanted), wanted):
        return ids
    known = [*GROUPS, *(f"{prefix}/*" for prefix in _PREFIXES)]
    return list_problems(match_name("suite or pattern", pattern, known, LISTING))


def matching(ids: list[str], pattern: str) -> list[str]:
    """A pattern may leave out the size that an id ends with."""
    return [
        id
        for id in ids
        if fnmatch.fnmatchcase(id, pattern)
        or fnmatch.fnmatchcase(re.sub(r"-d[0-9]+$", "", id), pattern)
    ]


def speaks_of_sizes(pattern: str) -> bool:
    return bool(re.search(r"/.*-[d*?]", pattern))


def _within_reach(pattern: str) -> list[str]:
    suite = SUITES.get(pattern.partition("/")[0])
    if suite is None or suite.in_star:
        return [id for id, suite in _LISTED.items() if suite.in_star]
    if suite.sizes and speaks_of_sizes(pattern):
        named = re.search(r"-d([0-9]{1,9})$", pattern)
        return suite.at_sizes([int(named[1])] if named else suite.sizes.official)
    return list(suite.ids)


def ids_titled(name: str) -> list[str]:
    """The versions of a function with a name of its own, such as Rastrigin's."""

    def gist(text: str) -> str:
        return re.sub(r"\bfunction\b|['’]s\b|[\W_]", "", text.casefold())

    ids = [id for id, suite in _LISTED.items() if suite.sizes]
    wanted = gist(name)
    same = [id for id in ids if gist(CATALOGUE[id].title.removeprefix("unrotated")) == wanted]
    return same or [id for id in ids if len(wanted) > 3 and wanted in gist(CATALOGUE[id].title)]


def versions_of(family: str) -> list[str]:
    return [id for id in CATALOGUE if id.partition("/")[0] == family.strip().casefold()]


def family_of(id: str, by_name: bool = False) -> str:
    """Problems of one family are no independent evidence. A built-in one's suite says which.

    A user's own is a family by itself, unless `by_name`: then beam/v1 and beam/v2 are one.
    """
    if id in CATALOGUE:
        id = CATALOGUE[id].same_as or id
    if suite := suite_of(id):
        return suite.family_of(id)
    named = id.rpartition("/")[0]
    return named if by_name and named and named not in GROUPS else id


def siblings_of(id: str) -> list[str]:
    """The other versions of the same problem, which give other values."""
    same = {id, CATALOGUE[id].same_as}
    return [version for version in versions_of(family_of(id)) if version not in same]


def get_problem(id: str) -> Problem:
    """The built-in problem `family/version`."""
    name = str(id).strip().casefold()
    if name in CATALOGUE:
        return _problem(name)
    if is_group(name):
        raise InputError(f"{id!r} is several problems. Name one: {', '.join(list_problems(id))}.")
    if versions := versions_of(name):
        raise InputError(
            f"{id!r} is a family, and results on different versions cannot be compared. "
            f"Name one: {', '.join(versions)}. For all of them, give '{name}/*'."
        )
    for suite in SUITES:
        if f"{suite}/{name}" in CATALOGUE:
            raise InputError(f"Unknown problem {id!r}. Did you mean '{suite}/{name}'?")
    if titled := ids_titled(name):
        raise InputError(
            f"{id!r} is the name of a function, and results on its versions cannot be compared. "
            f"Name one by its id: {', '.join(titled)}."
        )
    _refuse_other_size(name)
    return _problem(match_name("problem", id, [*CATALOGUE, *GROUPS], LISTING))


def _refuse_other_size(name: str) -> None:
    """A function that its suite has, with no size or a wrong one, or spelt in another way."""
    found = re.fullmatch(r"([\w-]+)/f?0*([0-9]{1,2})(?:[-_ ]?d?0*([0-9]{1,9})d?)?", name)
    if not (found and (suite := SUITES.get(found[1])) and suite.sizes):
        return
    stem = f"{suite.name}/f{int(found[2]):02}"
    if (meant := f"{stem}-d{found[3]}") in suite:
        raise InputError(f"Unknown problem {name!r}. Did you mean {meant!r}?")
    sizes = (f"{stem}-d{size}" for size in suite.sizes.official)
    ids = [id for id in suite.ids if without_size(id) == stem]
    ids = [id for id in sizes if id in suite] or ids
    if ids:
        more = f", or {suite.sizes}" if suite.sizes.others and len(ids) > 1 else ""
        raise InputError(f"{name!r} has no size that {stem} has. Name one: {', '.join(ids)}{more}.")


def _definition_named(id: str) -> Definition:
    return CATALOGUE[id]


def _with_its_data(id: str, contents: tuple[bytes, ...]) -> DataDefinition:
    definition = CATALOGUE[id]
    assert isinstance(definition, DataDefinition)
    vars(definition)["contents"] = contents
    return definition


# A built-in problem travels to a worker by its id, with any data files that it needs.
copyreg.pickle(Problem, lambda problem: (get_problem, (problem.id,)))
copyreg.pickle(Definition, lambda definition: (_definition_named, (definition.id,)))
copyreg.pickle(DataDefinition, lambda each: (_with_its_data, (each.id, each.contents)))
