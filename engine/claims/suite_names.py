"""Which function of a suite with bounds only a table means by a label such as F5."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_SUITE = re.compile(
    r"CEC\W{0,2}(?:20)?(14|17|22|20(?=\W{0,2}bound|\W{0,2}F\d))(?!\d)|(classic)(?:al)?\b", re.I
)
_SIZE = re.compile(
    r"\b(?:D|Dim\w*)\W{0,3}(\d{1,4})\b|\b(\d{1,4})\W?(?:D\b|dim|variables)", re.IGNORECASE
)
_NUMBER = re.compile(r"(?:^|[\W_])F[ _{]{0,2}(\d\d?)(?!\d)", re.IGNORECASE)
_ALONE = re.compile(r"\W*F[ _{]{0,2}\d\d?\W*(x\W*)?", re.IGNORECASE)
_ERRORS = re.compile(r"(?<!standard )\berrors?\b", re.IGNORECASE)


class Named(NamedTuple):
    suite: str
    number: int  # as printed
    size: int | None
    is_id: bool  # whether it is written as ours are, which settles the numbering
    says_error: bool
    caption: str  # tells one table from another


def suite_in(text: str) -> str | None:
    if not (found := _SUITE.search(text.replace("_", " "))):
        return None
    return "classic" if found[2] else f"cec20{found[1]}" + "-bound" * (found[1] == "20")


def is_function(label: str) -> bool:
    return bool(_ALONE.fullmatch(label) or (suite_in(label) and len(_NUMBER.findall(label)) == 1))


def function_named(label: str, above: Sequence[str], given: str | None) -> Named | None:
    """`above` is the file's name and the lines down to the label, and `given` is from the user."""
    numbered = _NUMBER.search(label) if is_function(label) else re.fullmatch(r"(\d\d?)", label)
    captions = [n for n, line in enumerate(above) if suite_in(line) and not _NUMBER.search(line)]
    caption = captions[-1] if captions else 0
    given_2020 = "cec2020-bound" if "2020" in (given or "") else ""
    texts = [label, given or "", given_2020, *reversed(above[caption:])]
    suite = next(filter(None, map(suite_in, texts)), None)
    if not (numbered and suite):
        return None
    sizes = (found[1] or found[2] for text in texts if (found := _SIZE.search(text)))
    size = next(map(int, sizes), None)
    is_id = label.strip().casefold().startswith(f"{suite}/")
    says_error = any(map(_ERRORS.search, texts))
    return Named(suite, int(numbered[1]), size, is_id, says_error, f"{above[0]} {caption}")
