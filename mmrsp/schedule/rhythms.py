"""Every cycle and first period, numbered, with its days held as bits."""

from functools import cached_property, lru_cache

import numpy as np

from mmrsp.support.arrays import Bits, Bools, Ints, chunks, count_within


def pack_days(days: Bools) -> Bits:
    """Flags (..., periods) as words (..., words)."""
    padded = np.zeros((*days.shape[:-1], -(-days.shape[-1] // 64) * 64), bool)
    padded[..., : days.shape[-1]] = days
    return np.packbits(padded, axis=-1, bitorder="little").view(np.uint64)


def unpack_days(words: Bits, horizon: int) -> Bools:
    as_bytes = np.ascontiguousarray(words).view(np.uint8)
    return np.unpackbits(as_bytes, axis=-1, count=horizon, bitorder="little").view(bool)


def count_days(words: Bits) -> Ints:
    counts: Ints = np.bitwise_count(words).sum(axis=-1, dtype=np.int64)
    return counts


class Rhythms:
    """Lane `offset[c] + F` delivers every `cycles[c]` periods from period F.

    Searches hold a plan as one lane number per pair, so that costing it is a handful of table look-ups.
    """

    def __init__(self, horizon: int, cycles: tuple[int, ...]) -> None:
        self.horizon = horizon
        self.cycles = np.array(cycles)
        self.offset = np.cumsum(self.cycles) - self.cycles
        self.rank = np.repeat(np.arange(len(cycles)), self.cycles)  # each lane's index into `cycles`
        self.cycle = self.cycles[self.rank]
        self.first = count_within(self.cycles)
        self.deliveries = (horizon - 1 - self.first) // self.cycle + 1
        self.divide = bool((horizon % self.cycles == 0).all())
        # One lane per cycle, nested wherever one cycle divides another and with the fewest deliveries possible.
        self.aligned = self.offset if self.divide else self.offset + self.cycles - 1
        self._offset_of = np.zeros(horizon + 1, np.intp)
        self._offset_of[self.cycles] = self.offset

    def __len__(self) -> int:
        return len(self.rank)

    def number(self, cycle: Ints, first: Ints) -> Ints:
        numbers: Ints = self._offset_of.take(cycle) + first
        return numbers

    def through(self, rank: Ints, period: Ints | int) -> Ints:
        """The lane of each cycle that delivers in the given period."""
        numbers: Ints = self.offset[rank] + period % self.cycles[rank]
        return numbers

    @cached_property
    def bits(self) -> Bits:
        """(lanes, words)."""
        periods = np.arange(self.horizon)
        parts = chunks(len(self), 2**20 // self.horizon)
        return np.concatenate([pack_days(periods % self.cycle[p, None] == self.first[p, None]) for p in parts])

    @cached_property
    def words(self) -> Bits:
        """(words, lanes): look-ups one word at a time are the fastest."""
        return np.ascontiguousarray(self.bits.T)

    def days(self, lanes: Ints) -> Bools:
        """(..., periods)."""
        return unpack_days(self.bits[lanes], self.horizon)


@lru_cache(maxsize=8)
def rhythms_for(horizon: int, cycles: tuple[int, ...]) -> Rhythms:
    return Rhythms(horizon, cycles)
