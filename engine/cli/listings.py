"""`swarmsweep problems` and `swarmsweep algorithms`."""

from typing import Annotated

from typer import Argument


def problems(
    name: Annotated[
        str | None,
        Argument(metavar="[ID]", help="A problem, family, suite, pattern or file.py:name."),
    ] = None,
) -> None:
    """List the problems, or describe one."""
    from swarmsweep.own.select_problems import select_problems
    from swarmsweep.problems.catalogue import (
        CATALOGUE,
        ids_titled,
        is_file_reference,
        is_group,
        list_problems,
        versions_of,
    )
    from swarmsweep.render.catalogue_text import family_text, problem_list, problem_text

    if name is None:
        print(problem_list(list(CATALOGUE.values())).text())
    elif is_group(name):
        print(problem_list([CATALOGUE[id] for id in list_problems(name)]).text())
    elif len(versions := versions_of(name)) > 1:
        print(family_text([CATALOGUE[id] for id in versions]))
    elif name.strip().casefold() in CATALOGUE:  # even if its data files are missing
        print(problem_text(CATALOGUE[name.strip().casefold()]))
    elif not (versions or is_file_reference(name)) and (titled := ids_titled(name)):
        print(problem_list([CATALOGUE[id] for id in titled]).text())
    else:
        first, *more = select_problems(versions[0] if versions else name)
        print(problem_list([first, *more]).text() if more else problem_text(first))


def algorithms(
    name: Annotated[
        str | None, Argument(metavar="[NAME]", help="An algorithm, or file.py:name.")
    ] = None,
) -> None:
    """List the algorithms and their parameters, or describe one."""
    from swarmsweep.own.select_algorithms import get_algorithm
    from swarmsweep.render.algorithm_text import algorithm_text, overview

    print(overview() if name is None else algorithm_text(get_algorithm(name)))
