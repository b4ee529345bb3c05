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

import numpy as np
from numba import _helperlib

_TURN = threading.RLock()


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
