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


def frozen(values: Array) -> Array:
    """A read-only view."""
    view = values.view()
    view.flags.writeable = False
    return view


def chunks(count: int, size: int) -> Iterator[slice]:
    """Slices that cover range(count), so that temporaries stay small."""
    size = max(1, size)
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def first_true(flags: Bools) -> int | None:
    return int(flags.argmax()) if flags.any() else None


def count_within(sizes: Ints) -> Ints:
    """range(size) for each of the sizes, end to end."""
    counted: Ints = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return counted
