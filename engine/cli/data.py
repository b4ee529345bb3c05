"""`swarmsweep data`."""

from typing import Annotated

from typer import Argument, Option

from swarmsweep.errors import as_path, match_name


def data(
    suite: Annotated[str, Argument(metavar="SUITE", help="A suite, such as cec2020.")],
    source: Annotated[
        str | None,
        Option(
            "--from",
            metavar="FOLDER_OR_ZIP",
            help="Take the files from here, and download nothing.",
        ),
    ] = None,
) -> None:
    """Fetch the data files that some of a suite's problems need.

    They are kept in your cache folder, or under SWARMSWEEP_DATA if that is set.
    """
    from swarmsweep.problems.catalogue import SUITES
    from swarmsweep.problems.download import copy_from, download

    known = {name: each.data for name, each in SUITES.items() if each.data}
    wanted = known[match_name("suite with data files", suite, known)]
    if source is not None:
        copy_from(wanted, as_path(source))
    elif not wanted.has(*wanted.hashes):
        download(wanted)
    files = f"All {len(wanted.hashes)} data files of {wanted.suite}"
    print(f"{files} are checked, and are in {wanted.folder}")
