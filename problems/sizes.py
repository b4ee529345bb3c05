"""Which sizes of a suite's problems a study takes."""

import re
from collections.abc import Iterable

from swarmsweep.errors import InputError, parse_list, whole_number
from swarmsweep.problems.catalogue import (
    SUITES,
    is_file_reference,
    is_group,
    list_problems,
    matching,
    speaks_of_sizes,
)
from swarmsweep.problems.suite import Suite, without_size

Dimensions = tuple[int, ...]  # empty if none is given


def read_dimensions(given: object) -> Dimensions:
    if given is None:
        return ()
    if isinstance(given, str):
        given = parse_list("dimensions", given)
    entries = list(given) if isinstance(given, Iterable) else [given]
    if not entries:
        raise InputError("No dimensions are given. Give some, as in [10, 30], or leave them out.")
    return tuple(sorted({whole_number("dimensions", entry, 1, 10**6) for entry in entries}))


def suite_of_open_size(entry: object) -> Suite | None:
    """The suite of an entry that leaves its size open, as cec2017 and cec2017/f05 do."""
    if not isinstance(entry, str) or is_file_reference(entry):
        return None
    prefix, _, rest = entry.strip().casefold().partition("/")
    suite = SUITES.get(prefix)
    return suite if suite and suite.sizes and not re.search(r"-d[0-9]+$", rest) else None


def ids_at(entry: str, dimensions: Dimensions) -> list[str]:
    """Those that an id, a suite or a pattern stands for. One that names its size keeps it."""
    suite, wanted = suite_of_open_size(entry), entry.strip().casefold()
    if suite is None or suite.sizes is None or (is_group(entry) and not dimensions):
        return list_problems(entry) if is_group(entry) else [entry]
    for size in dimensions:
        if size not in suite.sizes:
            raise InputError(
                f"{suite.name} has {suite.sizes} variables, and not {size}. For suites at "
                f"different sizes, give patterns such as '{suite.name}/*-d{suite.sizes.usual}'."
            )
    sizes = dimensions or [suite.sizes.usual]
    if is_group(entry):
        pattern = "*" if wanted == suite.name else wanted
        return matching(suite.at_sizes(sizes), pattern) or list_problems(entry)
    ids = [id for size in sizes if (id := f"{wanted}-d{size}") in suite]
    return ids or [id for id in suite.at_sizes(sizes) if without_size(id) == wanted] or [entry]


def usual_size_notes(entries: Iterable[object]) -> list[str]:
    """What to tell a user who has given no dimensions."""
    unsized = (e for e in entries if not speaks_of_sizes(str(e)))
    suites = filter(None, map(suite_of_open_size, unsized))
    notes = (
        f"{suite.name} is taken at {suite.sizes.usual} variables. --dimensions picks {suite.sizes}."
        for suite in suites
        if suite.sizes
    )
    return list(dict.fromkeys(notes))
