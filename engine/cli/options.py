"""Options that several commands share, and how their text is read."""

import contextlib
import logging
import re
import sys
from typing import Annotated, Any

from typer import Argument, Option

from swarmsweep.errors import InputError, as_path, match_name, parse_list, parse_value

_AFTER_A_LABEL = re.compile(r"\.\s*[^\W\d]\w*\s*=[^=]*$")  # the label itself may hold an =
_KEYS = {
    "study": "study_file",
    "problem": "problems",
    "algorithm": "algorithms",
    "settings": "params",
}
_NUMBERS = ("generations", "evaluations", "trace", "runs")

Jobs = Annotated[
    int | None,
    Option(metavar="J", help="Worker processes. [default: all cores, if the work is worth it]"),
]
Out = Annotated[str | None, Option(metavar="DIR", help="Folder for the results.")]
Problems = Annotated[
    list[str] | None,
    Option(
        "--problem",
        metavar="ID",
        help="An id, suite, pattern, file.py:name or 'file.py:*'. Repeats.",
    ),
]
Dimensions = Annotated[
    str | None,
    Option(metavar="D,D", help="Sizes of a suite such as cec2017. [default: its usual one]"),
]
Algorithms = Annotated[
    list[str] | None,
    Option("--algorithm", metavar="NAME", help="A name, such as vch-pso. Repeats."),
]
Evaluations = Annotated[
    str | None,
    Option(
        metavar="E", help="The exact budget. 1000D is 1,000 for each variable. [default: 25050]"
    ),
]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="[LABEL.]NAME=A,B",
        help="A parameter's values, for one algorithm or for all. Repeats, making a grid.",
    ),
]
StudyFile = Annotated[
    str | None, Argument(metavar="[STUDY.toml]", help="A study file. Flags override it.")
]
Folder = Annotated[str, Argument(metavar="DIR", help="The folder of a study.")]
Rtol = Annotated[
    float | None, Option(metavar="R", help="Success is this near the optimum, relatively.")
]
Atol = Annotated[float | None, Option(metavar="A", help="Success is this near the optimum.")]
Stop = Annotated[
    str | None,
    Option(metavar="target|budget", help="target ends each run at its success. [default: budget]"),
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="Of a table that is not Unicode: gbk, cp1251, ...")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def gather_arguments(
    study_file: str | None, example: str, scheduler: str | None, **flags: Any
) -> dict[str, Any]:
    """A study file's keys, overridden by the flags that were given."""
    given = {name: value for name, value in flags.items() if value not in (None, [], {})}
    arguments = {}
    if study_file is not None:
        from swarmsweep.sweep.study_file import read_study_file

        arguments = read_study_file(as_path(study_file))
        _refuse_other_keys(study_file, arguments.keys() - flags.keys())
    if given.keys() & {"generations", "evaluations"}:
        arguments = {k: v for k, v in arguments.items() if k not in ("generations", "evaluations")}
    if scheduler is not None:
        if "jobs" in given:
            raise InputError("--jobs is for this machine, and --scheduler for a cluster. Give one.")
        arguments.pop("jobs", None)
    if "params" in given:
        from swarmsweep.sweep.params import Overridden

        given["params"] = Overridden(arguments.get("params"), given["params"])
    arguments |= given
    if "protocol" in arguments:
        from swarmsweep.problems.catalogue import PROTOCOLS

        arguments.setdefault("problems", match_name("protocol", arguments["protocol"], PROTOCOLS))
    for key in ("problems", "algorithms"):
        if key not in arguments and study_file:
            raise InputError(f"{study_file} has no {key}. Add {key} = [...] above any [table].")
        if key not in arguments:
            raise InputError(f"Say what to run, with a study file or as in: swarmsweep {example}")
    if "dimensions" not in arguments and isinstance(entries := arguments["problems"], str | list):
        from swarmsweep.problems.sizes import usual_size_notes

        for note in usual_size_notes([entries] if isinstance(entries, str) else entries):
            print(note, file=sys.stderr)
    return arguments


def _refuse_other_keys(study_file: str, keys: set[str]) -> None:
    if "vary" in keys:
        raise InputError(
            f"{study_file} has a [vary] table. Run it with `swarmsweep sensitivity` or `tune`."
        )
    if keys:
        fix = " Every setting gets the same budget: use evaluations." * ("generations" in keys)
        raise InputError(f"This command has no use for {min(keys)} in {study_file}.{fix}")


def cluster(address: str | None) -> contextlib.AbstractContextManager[Any]:
    if address is None:
        return contextlib.nullcontext()
    from swarmsweep.sweep.cluster import connect

    client = connect(address)
    for name in ("distributed", "distributed.client", "asyncio"):  # we report what goes wrong
        logging.getLogger(name).setLevel(logging.CRITICAL)
    return client


def arguments_of(example: str, parameters: dict[str, Any]) -> dict[str, Any]:
    """From a command's own parameters. What is no number is left for the study to refuse."""
    flags = {_KEYS.get(name, name): value for name, value in parameters.items()}
    if "vary" in flags:
        flags["vary"] = parse_assignments("--vary", flags["vary"] or [], "c1=0.5:2.5")
    flags["params"] = parse_settings(flags["params"] or [])
    flags |= {name: parse_value(flags[name]) for name in _NUMBERS if flags.get(name) is not None}
    return gather_arguments(example=example, **flags)


def parse_assignments(flag: str, texts: list[str], example: str) -> dict[str, str]:
    assignments: dict[str, str] = {}
    for text in texts:
        split = text.rpartition if _AFTER_A_LABEL.search(text) else text.partition
        name, equals, value = (part.strip() for part in split("="))
        if not (name and equals and value) or "=" in value:
            raise InputError(f"Cannot read {flag} {text!r}. Give one name each: {flag} {example}.")
        if name in assignments:
            raise InputError(f"{flag} gives {name} twice. Give it once: {flag} {example}.")
        assignments[name] = value
    return assignments


def parse_settings(texts: list[str]) -> dict[str, list[int | float | str]]:
    given = parse_assignments("--set", texts, "c1=1.5,2")
    return {name: parse_list(f"--set {name}", text) for name, text in given.items()}
