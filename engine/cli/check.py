"""`swarmsweep check` and `swarmsweep baseline`."""

from typing import Annotated, Any

import typer
from typer import Argument, Option

from swarmsweep.cli.options import Folder, parse_assignments
from swarmsweep.errors import InputError, as_path, parse_value

REGRESSION = 1


class Regression(typer.Exit):
    """The one way to exit with status 1."""


def check(
    baseline: Annotated[
        str,
        Argument(metavar="OLD", help="A study file to run now, a study's folder or a baseline."),
    ],
    candidate: Annotated[str, Argument(metavar="NEW", help="The same, after the change.")],
    margin: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=M",
            help="For quality, feasibility, success, evaluations or speed; inf for none.",
        ),
    ] = None,
    markdown: Annotated[
        str | None, Option(metavar="FILE", help="Write the outcome here too.")
    ] = None,
    json: Annotated[str | None, Option(metavar="FILE", help="Write the outcome here too.")] = None,
    old_python: Annotated[
        str | None, Option(metavar="PATH", help="The Python that runs the old study file.")
    ] = None,
    seconds: Annotated[
        float | None,
        Option(metavar="S", help="The most time for turns, or to wait on a hang. [default: 90]"),
    ] = None,
) -> None:
    """Exit with 1 if results or speed got worse.

    Two study files are both run now, and timed in turns. Stored results show only a large slowdown.
    """
    from swarmsweep import checking

    given = parse_assignments("--margin", margin or [], "success=0.05")
    inputs = [as_path(given).resolve() for given in (baseline, candidate)]
    outputs = [name for name in (markdown, json) if name is not None]
    if len({as_path(name).resolve() for name in outputs}) < len(outputs):
        raise InputError("--markdown and --json name the same file. Give each its own.")
    for name in outputs:
        if any(as_path(name).resolve() in (path, path / "study.json") for path in inputs):
            raise InputError(f"{name} is one of the inputs. Name another file for the outcome.")
        if as_path(name).is_dir() or not as_path(name).parent.is_dir():
            raise InputError(f"Cannot write {name}. Name a file in a folder that exists.")
    margins: dict[str, Any] = {name: parse_value(text) for name, text in given.items()}
    outcome = checking.check(baseline, candidate, margins, old_python=old_python, seconds=seconds)
    print(outcome)
    for file, text in ((markdown, outcome.markdown), (json, outcome.json)):
        try:
            if file:
                as_path(file).write_text(text(), encoding="utf-8")
        except OSError as error:
            raise InputError(f"Cannot write {file}: {error.strerror}.") from None
    if not outcome.passed:
        raise Regression(REGRESSION)


def baseline(
    folder: Folder,
    file: Annotated[str, Argument(metavar="FILE", help="The JSON file to write.")],
) -> None:
    """Reduce a study to one small file for `check`."""
    from swarmsweep.results import load

    load(folder).save_baseline(file)
    print(f"Wrote {file}")
