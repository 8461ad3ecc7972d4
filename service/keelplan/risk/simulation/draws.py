"""Random numbers that belong to a subject, and not to the order in which they are asked for.

A number is a hash of the seed, the run, what it is for, and a counter such as the day. So two plans meet the same
weather, and a run comes out the same alone, in a batch, or on another core.
"""

from collections.abc import Iterable, Sequence
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# SplitMix64's increment: 2 ** 64 divided by the golden ratio.
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Draws:
    def __init__(self, seed: int, runs: range) -> None:
        self._runs = _mixed(np.array(runs, np.uint64) * _GOLDEN + _key("seed", seed))

    def uniform(self, subject: tuple[object, ...], counters: Iterable[int] = (0,)) -> Array:
        """Above 0 and below 1, with a row for each counter and a column for each run."""
        rows = _mixed(np.fromiter(counters, np.int64).astype(np.uint64) * _GOLDEN + _key(*subject))
        bits = _mixed(rows[:, None] + self._runs)
        # The top 52 bits become the fraction of a float from 1 to 2.
        bits >>= np.uint64(12)
        bits |= np.uint64(0x3FF0000000000000)
        return bits.view(np.float64) - (1 - 2.0**-53)


def thresholds(probabilities: Sequence[float]) -> Array:
    """The running totals of the probabilities. A uniform number that reaches n of them picks entry n."""
    reached: Array = np.cumsum(probabilities)[:-1] / float(sum(probabilities))
    return reached


def pick(uniform: Array, probabilities: Sequence[float]) -> Array:
    """For each uniform number, the index of an entry that is drawn with these probabilities."""
    index = np.zeros(uniform.shape, np.uint8)
    for threshold in thresholds(probabilities):
        index += uniform >= threshold
    return index


def _key(*parts: object) -> np.uint64:
    return np.uint64(int.from_bytes(blake2b(ascii(parts).encode(), digest_size=8).digest(), "little"))


def _mixed(bits: Array) -> Array:
    """SplitMix64's finaliser, in place."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits ^= bits >> np.uint64(shift)
        bits *= np.uint64(factor)
    bits ^= bits >> np.uint64(31)
    return bits
