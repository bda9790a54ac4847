"""Array types, and the few array idioms that every package needs."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Widths vary with what is fastest, so these say what an array means and not how it is stored.
Ints: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[Any]
Bools: TypeAlias = NDArray[Any]
Bits: TypeAlias = NDArray[Any]
Array: TypeAlias = NDArray[Any]
Rows: TypeAlias = slice | NDArray[Any]

ALL = slice(None)
CELLS_AT_ONCE = 2**18  # a large table is worked out in parts of this size, so that each temporary takes 2 MB
PAIRS_AT_ONCE = 2**15  # and a plan in parts of this size, whose many temporaries then stay in the processor's cache


def frozen(values: Array) -> Array:
    """Return a read-only view."""
    view = values.view()
    view.flags.writeable = False
    return view


def chunks(count: int, size: int) -> Iterator[slice]:
    """Return slices of `size`, or of at least one, that together cover `range(count)`."""
    size = max(1, size)
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def ratio(above: Floats, below: Floats | float) -> Floats:
    """Divide by numbers that are not negative. Where one is 0, so is the result."""
    return np.asarray(above / np.where(below > 0, below, np.inf))


def first_true(flags: Bools) -> int | None:
    """Return the index of the first flag that is set, if any is."""
    return int(flags.argmax()) if flags.any() else None


def count_within(sizes: Ints) -> Ints:
    """Return `range(size)` for each of the sizes, end to end: [2, 3] gives [0, 1, 0, 1, 2]."""
    starts = np.cumsum(sizes) - sizes
    counted: Ints = np.arange(sizes.sum()) - np.repeat(starts, sizes)
    return counted
