"""One random stream per lane. Seed s draws what `numpy.random.Generator(SFC64(s)).random()` draws.

A stream is a row of SFC64's four words. All lanes draw together, so an optimiser must make the same
number of draws whatever its lanes hold.
"""

from typing import TypeAlias

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.simd.lanes import Lanes, Words, to_float
from swarmsweep.kernels.simd.memory import Row

Stream: TypeAlias = Row
_LOW = 0xFFFFFFFF


@kernel
def _next_words(stream: Stream) -> Words:
    a, b, c, counter = stream[0], stream[1], stream[2], stream[3, 0]
    drawn = a + b + counter
    stream[0] = b ^ (b >> 11)
    stream[1] = c + (c << 3)
    stream[2] = ((c << 24) | (c >> 40)) + drawn
    stream[3, 0] = counter + np.uint64(1)  # the lanes draw together, so they share one count
    return drawn


@kernel
def uniform(stream: Stream) -> Lanes:
    """The next number in [0, 1) for every lane."""
    return to_float(_next_words(stream) >> 11) * 2.0**-53


@kernel
def scaled_uniform(stream: Stream, scale: Lanes) -> Lanes:
    """`scale * uniform(stream)` to the bit, with one multiplication lifted out of the loop."""
    return to_float(_next_words(stream) >> 11) * (scale * 2.0**-53)


@kernel
def copy_stream(source: Stream, target: Stream) -> None:
    target[0], target[1], target[2], target[3, 0] = source[0], source[1], source[2], source[3, 0]


@rare
def _scramble(word: int, key: int, multiplier: int) -> tuple[int, int]:
    """SeedSequence's 32-bit hash of a word, and the key for the next one."""
    following = key * multiplier & _LOW
    word = (word ^ key) * following & _LOW
    return word ^ (word >> 16), following


@rare
def seed_lane(stream: Stream, lane: int, seed: int) -> None:
    """Expand a seed as `numpy.random.SeedSequence` does, which in Python costs a tenth of a run."""
    key = 0x43B0D7E5
    for i in range(4):  # the lane's four words serve as the entropy pool
        word = seed >> (32 * i) & _LOW if i < 2 else 0
        stream[i, lane], key = _scramble(word, key, 0x931E8875)
    for source in range(4):
        for target in range(4):
            if source != target:
                word, key = _scramble(int(np.int64(stream[source, lane])), key, 0x931E8875)
                word = (0xCA01F9DD * int(np.int64(stream[target, lane])) - 0x4973F715 * word) & _LOW
                stream[target, lane] = word ^ (word >> 16)
    pool = (stream[0, lane], stream[1, lane], stream[2, lane], stream[3, lane])
    key = 0x8B51F9DD
    for i in range(3):
        low, key = _scramble(int(np.int64(pool[2 * i % 4])), key, 0x58F38DED)
        high, key = _scramble(int(np.int64(pool[(2 * i + 1) % 4])), key, 0x58F38DED)
        stream[i, lane] = high << 32 | low
    stream[3, lane] = 1


@rare
def warm_up(stream: Stream) -> None:
    """SFC64 discards its first twelve draws."""
    for _ in range(12):
        _next_words(stream)
