"""Follow compiled code step by step in Python, to tell rounding from a fault and to find its line.

Some searches, such as CMA-ES, turn a last bit into another path within a few generations. So
compiled code notes the result of each step that may round. Python checks that its own is as near as
rounding allows, and goes on with the compiled one. All else is exact, so the two then stay together
unless there is a fault. With notes in full, each assignment is compared too.
"""

import functools
import operator
from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

import numpy as np

from swarmsweep.kernels.solo.interface import Stop
from swarmsweep.kernels.tracing.sources import changed
from swarmsweep.own.code.jit import plain_copy
from swarmsweep.own.holding import log
from swarmsweep.own.holding.sites import LOG, NOTE, ONE_BY_ONE, POWER, PRODUCT, ROUNDED, Sites
from swarmsweep.own.parts import UsersPart

Part = TypeVar("Part", bound=UsersPart)
_LAST_BITS = 1e-13
# The share of its bits that a step must keep, however touchy it is. A high whole power loses some
# to repeated multiplication. A sum or a matrix's inverse loses more, beside its largest number.
_BITS_OF_ONE, _BITS_OF_MANY = 0.7, 0.5
_NEAR_ENOUGH = 1e-9  # for an assignment, which is compared only to find a line
_NUDGES, _NUDGE, _BEYOND_NUDGES = 4, 1e-15, 1000.0
_GENERATORS = (np.random.Generator, np.random.RandomState)
_PURE = ("numpy", "math", "builtins", "_operator")


class NotesGaveOut(Stop):
    """Python has gone as far as the notes can take it."""


class Notes(Generic[Part]):
    @classmethod
    def of(cls, part: Part) -> "Notes[Part]":
        if "_notes" not in vars(part):
            vars(part)["_notes"] = cls(part)
        return vars(part)["_notes"]

    def __init__(self, part: Part) -> None:
        self._sites, self._log = Sites(), np.zeros(log.SIZE)
        names = {LOG: self._log.ctypes.data, ROUNDED: log.rounded, NOTE: log.note}
        edit = functools.partial(changed, change=self._sites.for_compiling)
        self.compiled = part.variant(plain_copy(part.function, edit, names), compile=True)
        names = {LOG: self, ROUNDED: Notes._rounded, NOTE: Notes._note}
        names |= {POWER: operator.pow, PRODUCT: operator.matmul}
        edit = functools.partial(changed, change=self._sites.for_python)
        self.python = part.variant(plain_copy(part.function, edit, names), compile=False)
        self.place: str | None = None  # where Python first differed

    def begin(self, in_full: bool) -> None:
        """Before compiled code runs."""
        self._log[: log.FIRST] = 0
        self._log[log.END], self._log[log.IS_IN_FULL], self._in_full = log.FIRST, in_full, in_full

    def rewind(self) -> None:
        """Before Python runs."""
        self._at, self._end = log.FIRST, int(self._log[log.END])
        self.place, self.has_given_out = None, False

    def _next(self, site: int) -> np.ndarray:
        if self.has_given_out or self._at >= self._end:
            self.has_given_out = True
            raise NotesGaveOut
        noted, count = map(int, self._log[self._at : self._at + 2])
        if noted != site:
            mine, theirs = self._sites.all[site], self._sites.all[noted]
            turns = set(mine.branches) ^ set(theirs.branches) if mine.file == theirs.file else set()
            self._differs(site, min(turns, default=max(mine.branches, default=mine.line)))
        self._at += 2 + count
        return self._log[self._at - count : self._at]

    def _differs(self, site: int, line: int = 0) -> None:
        found = self._sites.all[site]
        self.place, self.has_given_out = f"{found.file}, line {line or found.line}", True
        raise NotesGaveOut

    def _note(self, site: int, value: object) -> None:
        if self._in_full:
            noted, own = self._next(site), log.numbers_in(value)
            if len(noted) and len(own) and not _is_near(own, noted, _NEAR_ENOUGH * _size(own)):
                self._differs(site)

    def _rounded(
        self, site: int, function: Callable[..., object], /, *given: object, **keywords: object
    ) -> object:
        value = function(*given, **keywords)
        noted = self._next(site)
        if isinstance(value, float) and len(noted) == 1 and value == noted[0]:
            return value
        own = log.numbers_in(value)
        if not (len(noted) and len(own)) or own.tobytes() == noted.tobytes():
            return value
        if not _is_near(own, noted, _LAST_BITS * np.abs(own)):
            bit = np.finfo(np.float32 if getattr(value, "dtype", None) == np.float32 else float)
            if getattr(function, "__name__", "") in ONE_BY_ONE:
                slack = bit.eps**_BITS_OF_ONE * np.abs(own) + bit.tiny
            else:
                scale = _size(log.numbers_in([own, *given, getattr(function, "__self__", None)]))
                moved = _LAST_BITS * _size(own) + _sensitivity(function, given, keywords, own)
                slack = min(moved, float(bit.eps) ** _BITS_OF_MANY * scale)
            if not _is_near(own, noted, slack):
                self._differs(site)
        return _with_numbers(value, noted)


def _size(numbers: np.ndarray) -> float:
    return float(np.abs(numbers[np.isfinite(numbers)]).max(initial=0.0))


def _is_near(own: np.ndarray, noted: np.ndarray, slack: np.ndarray | float) -> bool:
    if len(own) != len(noted):
        return False
    is_same = (own == noted) | (np.isnan(own) & np.isnan(noted))
    return bool((is_same | (np.isfinite(own) & (np.abs(own - noted) <= slack))).all())


def _sensitivity(
    function: Callable[..., object],
    given: tuple[object, ...],
    keywords: Mapping[str, object],
    own: np.ndarray,
) -> float:
    """How far rounding can move a result, judged by how far its arguments' last bits move it."""
    owner = getattr(function, "__self__", None)
    if isinstance(owner, np.ndarray):
        function, given = getattr(np.ndarray, function.__name__), (owner, *given)
    elif not _is_pure(function):
        return 0.0
    rng, moved = np.random.default_rng(0), 0.0
    for _ in range(_NUDGES):
        other = log.numbers_in(function(*(_nudged(value, rng) for value in given), **keywords))
        if len(other) == len(own):
            moved = max(moved, _size(np.abs(other) - np.abs(own)))
    return _BEYOND_NUDGES * moved


def _is_pure(function: object) -> bool:
    """A draw, or a helper of the user's, may share the name of a function that rounds."""
    is_draw = isinstance(getattr(function, "__self__", None), _GENERATORS)
    module = str(getattr(function, "__module__", "numpy"))  # a ufunc may have none
    return module.partition(".")[0] in _PURE and not is_draw


def _nudged(value: object, rng: np.random.Generator) -> object:
    if isinstance(value, list):
        return [_nudged(member, rng) for member in value]
    if isinstance(value, float | np.ndarray) and np.asarray(value).dtype.kind == "f":
        return value * (1 + _NUDGE * rng.uniform(-1, 1, np.shape(value)))
    return value


def _with_numbers(value: object, numbers: np.ndarray) -> object:
    """Arrays are written to, so that a tuple of them keeps its type."""
    if isinstance(value, float | np.floating):
        return type(value)(numbers[0])
    for array in value if isinstance(value, tuple) else [value]:
        count = len(log.numbers_in(array))
        if count and isinstance(array, np.ndarray) and array.flags.writeable:
            array[...] = numbers[:count].reshape(array.shape)
        numbers = numbers[count:]
    return value
