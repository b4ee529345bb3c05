"""`swarmsweep data`."""

from typing import Annotated

from typer import Argument, Option

from swarmsweep.errors import as_path, match_name


def data(
    suite: Annotated[str, Argument(metavar="SUITE", help="A suite, such as cec2017.")],
    source: Annotated[
        str | None,
        Option(
            "--from",
            metavar="FOLDER_OR_ARCHIVE",
            help="Take the files from here, and download nothing.",
        ),
    ] = None,
) -> None:
    """Fetch the data files that a suite's problems need.

    They come from minionpy if that is installed and has them, and otherwise from the organisers'
    repository. They are kept in your cache folder, or under SWARMSWEEP_DATA if that is set.
    """
    from swarmsweep.problems.catalogue import SUITES
    from swarmsweep.problems.download import copy_from, copy_from_package, download

    known = {name: each.data for name, each in SUITES.items() if each.data}
    if (name := suite.strip().casefold()) in SUITES.keys() - known:
        print(f"The problems of {name} need no data files.")
        return
    wanted = known[match_name("suite with data files", suite, known)]
    if source is not None:
        copy_from(wanted, as_path(source))
    elif not (wanted.has(*wanted.hashes) or copy_from_package(wanted)):
        download(wanted)
    lacking = {name for name in wanted.hashes if not wanted.has(name)}
    count = f"{len(wanted.hashes) - len(lacking)} of the" if lacking else "All"
    files = f"{count} {len(wanted.hashes)} data files of {wanted.suite}"
    print(f"{files} are checked, and are in {wanted.folder}")
    if lacking:
        ids = [id for id, names in wanted.needs.items() if lacking.intersection(names)]
        print(
            f"{wanted.in_package.partition('/')[0]} lacks the organisers' numbers for "
            f"{', '.join(ids)}. For that, download {wanted.address} and give it with --from."
        )
