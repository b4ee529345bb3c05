"""Read a study from TOML, as the arguments of `sweep`, `sensitivity` or `tune`."""

import re
import tomllib
from pathlib import Path
from typing import Any

from swarmsweep.errors import InputError, match_keys
from swarmsweep.kernels.declare.algorithm import PAIR
from swarmsweep.own.code.files import split_pair, split_reference
from swarmsweep.problems.catalogue import is_file_reference
from swarmsweep.readers.textfile import read_text

_OF_RUNS = ("problems", "algorithms", "seeds", "params", "generations", "evaluations", "trace")
_OF_SWEEP = (*_OF_RUNS, "rtol", "atol", "jobs", "out", "protocol", "dimensions", "stop")
_OF_SENSITIVITY = ("vary", "design", "points", "response", "most_seeds")
KEYS = (*_OF_SWEEP, *_OF_SENSITIVITY, "held_out", "runs", "tuning_seed")
_MOST_BYTES = 250_000_000  # enough to list the most seeds that a study can have
# A dotted key that has more in it than TOML allows without quotes.
_UNQUOTED_LABEL = r"""^(?!\s*[A-Za-z0-9_.-]+\s*=)[^"'=]+\.\w+\s*="""


def read_study_file(path: Path) -> dict[str, Any]:
    """Paths in the file count from its folder. Without `out`, results go to NAME-results."""
    text = read_text(path, _MOST_BYTES)
    try:
        study = match_keys(f"key in {path}:", tomllib.loads(text), KEYS)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_hint(text, str(error))}") from None
    except InputError:
        raise
    except ValueError as error:  # a number with thousands of digits
        raise InputError(f"{path} cannot be read: {error}.") from None
    for key in ("problems", "algorithms", "held_out"):
        if key in study:
            entries = study[key] if isinstance(study[key], list) else [study[key]]
            study[key] = [_beside(path, entry) for entry in entries]
    out = study.get("out", f"{path.stem}-results")
    if not isinstance(out, str) or not out:
        raise InputError(f"out in {path} must be the name of a folder, not {out!r}.")
    return {**study, "out": _path(path, out)}


def _path(study: Path, text: str) -> str:
    return str(study.parent / Path(text.replace("\\", "/")).expanduser())


def _beside(study: Path, entry: object) -> object:
    if isinstance(entry, dict):
        return {k: _beside(study, v) if k.casefold() == "name" else v for k, v in entry.items()}
    if not is_file_reference(entry):
        return entry
    return PAIR.join(_file_beside(study, part.strip()) for part in split_pair(entry))


def _file_beside(study: Path, part: str) -> str:
    if not is_file_reference(part):
        return part
    file, name = split_reference(part)
    return f"{_path(study, file)}:{name}" if name else _path(study, file)


def _hint(text: str, error: str) -> str:
    found = re.search(r"line (\d+)", error)
    if not found:
        return ""
    line = text.split("\n")[int(found[1]) - 1]
    hints = (
        ("[\u2018\u2019\u201c\u201d]", "Use straight quotes."),
        ("[\u00a0\u200b\u2212]", "It has a no-break space or a typeset minus: retype it."),
        (r"\\", "Write a path with forward slashes, or in single quotes."),
        (_UNQUOTED_LABEL, 'Put the label in quotes, as in "my method".population = 10.'),
        (r"=\s*\d+,\d", "Use a decimal point, and square brackets around a list."),
        (r"=\s*\[?\s*[^\W\d]", "Put text in quotes."),
    )
    hint = next((f" {hint}" for pattern, hint in hints if re.search(pattern, line)), "")
    return f" The line is: {line.strip()[:200]}{hint and chr(10) + hint.strip()}"
