"""The ways to give seeds: a count, a range, a list, or text for any of these."""

import itertools
import re
import warnings
from collections.abc import Iterable, Mapping

import numpy as np

from swarmsweep.errors import InputError, parse_value, whole_number
from swarmsweep.sweep import limits

_RANGE = re.compile(r"\s*(\d{1,30})\s*:\s*(\d{1,30})\s*(?::\s*([1-9]\d{0,29})\s*)?")
_WITH_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")


def read_seeds(seeds: object) -> np.ndarray:
    """Sorted. In a list, START:STOP or START:STOP:STEP may stand for many."""
    if isinstance(seeds, str):
        seeds = _from_text(seeds.strip())
    is_scalar = isinstance(seeds, np.ndarray) and seeds.ndim == 0
    if is_scalar or isinstance(seeds, str | bytes | Mapping) or not isinstance(seeds, Iterable):
        return np.arange(whole_number("The number of seeds", seeds, 1, limits.SEEDS))
    singles, ranges = [], []
    for entry in [seeds] if isinstance(seeds, range) else itertools.islice(seeds, limits.SEEDS + 1):
        entry = (_as_range(entry) or entry) if isinstance(entry, str) else entry
        if isinstance(entry, range):
            ranges.append(entry)
        else:
            singles.append(whole_number("A seed", entry, 0, limits.LARGEST_SEED))
    ranges = [span for span in ranges if span]
    count = len(singles) + sum((span[-1] - span[0]) // span.step + 1 for span in ranges)
    if not count:
        raise InputError("No seed is given. Give at least one.")
    limits.check("seeds", count, limits.SEEDS, "Split the study.")
    found = np.sort(np.concatenate([np.array(singles, np.int64), *map(_spelt_out, ranges)]))
    if len(repeated := found[1:][found[1:] == found[:-1]]):
        raise InputError(f"The seed {repeated[0]} is given twice. Remove one.")
    return found


def _spelt_out(span: range) -> np.ndarray:
    ends = [whole_number("A seed", end, 0, limits.LARGEST_SEED) for end in (span[0], span[-1])]
    return np.arange(min(ends), max(ends) + 1, min(abs(span.step), limits.LARGEST_SEED))


def _as_range(text: str) -> range | None:
    span = _RANGE.fullmatch(text)
    if span and int(span[2]) <= int(span[1]):
        raise InputError(f"No seed is given by {text.strip()}. The first number must be the lower.")
    return range(int(span[1]), int(span[2]), int(span[3] or 1)) if span else None


def _from_text(text: str) -> object:
    if _WITH_THOUSANDS.fullmatch(text):
        count = text.replace(",", "")
        if ",0" in text:
            raise InputError(f"seeds {text} could be a count or a list. Write a count as {count}.")
        warnings.warn(
            f"seeds {text} is read as a list of {text.count(',') + 1} seeds. For a count, write "
            f"{count}. A comma at the end of a list silences this.",
            stacklevel=1,
        )
    if "," in text:
        return [parse_value(word) for word in text.rstrip(", ").split(",")]
    return _as_range(text) or parse_value(text)
