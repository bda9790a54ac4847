"""Sets of periods as bits, so that a union is an OR and a count is one instruction."""

import numpy as np

from mmrsp.support.arrays import Bits, Bools, Ints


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
