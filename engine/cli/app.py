"""The commands. Each imports what it needs when it runs, so help is quick."""

from typing import Annotated, Any

import typer

from swarmsweep.cli import audit, check, data, listings, parameters, replay, report, reproduce, run
from swarmsweep.errors import InputError
from swarmsweep.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    reproduce.reproduce,
    run.run,
    report.report,
    replay.replay,
    report.export,
    parameters.sensitivity,
    parameters.tune,
    listings.problems,
    listings.algorithms,
    data.data,
    audit.audit,
    check.check,
    check.baseline,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"swarmsweep {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Fast, large and fair comparisons of constrained optimisers.

    Exit status: 0 done, 1 a regression, 2 bad input, 3 a run failed, 4 a crash, 130 interrupted.
    """


def run_command(arguments: list[str]) -> int:
    """Its exit status. Errors of our own are left to the caller."""
    command = typer.main.get_command(app)
    _refuse_repeated_flags(command, arguments)
    try:
        # On Windows, a pattern such as spring/* would be expanded to file names.
        command.main(arguments, prog_name="swarmsweep", windows_expand_args=False)
    except SystemExit as end:
        if isinstance(end.__context__, BrokenPipeError | EOFError):  # Typer exits with 1 for these
            raise end.__context__ from None
        if end.code == check.REGRESSION and not isinstance(end.__context__, check.Regression):
            raise
        return end.code if isinstance(end.code, int) else 0
    return 0


def _refuse_repeated_flags(group: Any, arguments: list[str]) -> None:
    """Typer would keep the last value, and drop the others."""
    command = group.commands.get(arguments[0]) if arguments else None
    options = [each for each in getattr(command, "params", ()) if each.param_type_name == "option"]
    repeats = {flag: each.multiple for each in options if not each.is_flag for flag in each.opts}
    given: dict[str, str] = {}
    words = iter(arguments[1:])
    for word in words:
        flag, equals, value = word.partition("=")
        if flag in repeats:
            value = value if equals else next(words, "")
            if not repeats[flag] and given.setdefault(flag, value) != value:
                raise InputError(f"{flag} is given twice, as {given[flag]} and {value}. Keep one.")
