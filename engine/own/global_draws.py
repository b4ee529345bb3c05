"""Seed `np.random` and `random` for one run of a user's optimiser.

Numba keeps its own state for each of the two, in each thread, and is given a copy of what Python's
would be. Python has one for the process, so runs that use it take turns, and it is put back after
each.
"""

import contextlib
import hashlib
import random
import threading
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from swarmsweep.kernels.compiling.private import _helperlib

_TURN = threading.RLock()
_FIRST_WATCHED, _LATER_WATCHED = 4, 256  # evaluations: all of the first, then one in so many
_MOST_DRAWS = 2**20  # in one evaluation


def _seeds_from(seed: int) -> tuple[int, int]:
    """They take 32 bits, and the two must not give the same numbers."""
    digest = hashlib.sha256(str(seed).encode()).digest()
    return int.from_bytes(digest[:4]), int.from_bytes(digest[4:8])


def seed_compiled_draws(seed: int) -> None:
    for_numpy, for_python = _seeds_from(seed)
    _helperlib.rnd_seed(_helperlib.rnd_get_np_state_ptr(), for_numpy)
    *words, place = random.Random(for_python).getstate()[1]
    _helperlib.rnd_set_state(_helperlib.rnd_get_py_state_ptr(), (place, words))


@contextlib.contextmanager
def seeded_python_draws(seed: int) -> Iterator[None]:
    with _TURN:
        of_numpy, of_python = np.random.get_state(legacy=False), random.getstate()
        for_numpy, for_python = _seeds_from(seed)
        np.random.seed(for_numpy)
        random.seed(for_python)
        try:
            yield
        finally:
            np.random.set_state(of_numpy)
            random.setstate(of_python)


class _States(NamedTuple):
    of_numpy: Any
    of_python: Any

    @classmethod
    def now(cls) -> "_States":
        return cls(np.random.get_state(), random.getstate())


class DrawKeeper:
    """Keeps a problem that calls `np.random.seed` or `random.seed` from resetting the optimiser.

    Saving the states is slow. So until a problem is seen to seed one, only some calls are watched.
    """

    def __init__(self) -> None:
        self._calls = 0
        self._seeds_numpy = self._seeds_python = False

    def before(self) -> _States | None:
        self._calls += 1
        is_watched = self._calls <= _FIRST_WATCHED or self._calls % _LATER_WATCHED == 0
        return _States.now() if is_watched or self._seeds_numpy or self._seeds_python else None

    def after(self, before: _States) -> None:
        if not self._seeds_numpy:
            now: Any = np.random.get_state()
            self._seeds_numpy = not _follows(before.of_numpy[1:3], now[1:3])
        if not self._seeds_python:
            old, new = before.of_python[1], random.getstate()[1]
            self._seeds_python = old != new and not _follows(*((s[:-1], s[-1]) for s in (old, new)))
        if self._seeds_numpy:
            np.random.set_state(before.of_numpy)
        if self._seeds_python:
            random.setstate(before.of_python)


def _follows(old: tuple[Any, int], new: tuple[Any, int]) -> bool:
    """Whether drawing could have led from one state of a Mersenne Twister to the other."""
    if np.array_equal(old[0], new[0]):
        return new[1] >= old[1]
    twister = np.random.MT19937(0)
    twister.state = {"bit_generator": "MT19937", "state": {"key": old[0], "pos": len(old[0])}}
    for _ in range(_MOST_DRAWS // len(old[0])):
        twister.random_raw(len(old[0]), output=False)
        if twister.state["state"]["key"][0] == new[0][0]:
            return True
    return False
