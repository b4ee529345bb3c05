"""From what a user types to problems."""

from swarmsweep.errors import InputError
from swarmsweep.own.code.files import load_several
from swarmsweep.problems.catalogue import get_problem, is_file_reference
from swarmsweep.problems.definition import Definition
from swarmsweep.problems.model import Problem, definition_of
from swarmsweep.problems.sizes import Dimensions, ids_at


def select_problems(entry: object, dimensions: Dimensions = ()) -> list[Definition]:
    """A Problem, an id, a suite, a pattern or `file.py:name`, with its code as it stands now."""
    if is_file_reference(entry):
        members = load_several(entry, Problem, "problem", "@sw.problem(bounds=...)")
        return [each for member in members for each in select_problems(member, dimensions)]
    if isinstance(entry, Problem):
        return [definition_of(entry).frozen()]
    if not isinstance(entry, str):
        raise InputError(
            f"{entry!r} is not a problem. Give an id such as 'spring/continuous', or wrap it with "
            "@sw.problem(bounds=...), sw.from_scipy, sw.from_pymoo or sw.from_pygmo."
        )
    return [definition_of(get_problem(id)).frozen() for id in ids_at(entry, dimensions)]
