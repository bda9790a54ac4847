"""How much memory this process may still take, and how it gives memory back."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path

UNKNOWN = 4e9  # bytes, where the system does not tell
KILOBYTE = 1024  # the unit of the files in /proc
M_TRIM_THRESHOLD = -1  # these two are options of glibc's `mallopt`
M_MMAP_THRESHOLD = -3
LARGE_ARRAY = 2**22  # bytes, which is more than the temporaries of work in blocks take
KEPT_FOR_REUSE = 2**24  # bytes at the end of a heap, so that those temporaries need no new pages each time


def free_memory() -> float:
    """Return the least of what the machine has free, what its container allows, and what `ulimit -v` leaves."""
    limits = [
        _number_in("/proc/meminfo", "MemAvailable:") * KILOBYTE,
        _number_in("/sys/fs/cgroup/memory.max", ""),
    ]
    if sys.platform != "win32":
        import resource

        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
        address_space, _ = resource.getrlimit(resource.RLIMIT_AS)
        if address_space != resource.RLIM_INFINITY:
            in_use = _number_in("/proc/self/status", "VmSize:", default=0) * KILOBYTE
            limits.append(address_space - in_use)
    least = min(limits)
    return least if math.isfinite(least) else UNKNOWN


def return_large_arrays() -> None:
    """Have the system take each large array's memory back once it is freed. This holds for the whole process.

    Left to itself, glibc keeps freed arrays of up to 32 MB for the thread that made them. What reading has freed would
    then be of no use to the islands, nor theirs to the reports.
    """
    _call_glibc("mallopt", M_MMAP_THRESHOLD, LARGE_ARRAY)
    _call_glibc("mallopt", M_TRIM_THRESHOLD, KEPT_FOR_REUSE)


def trim_heap() -> None:
    """Give the system back the pages that lie free between small arrays."""
    _call_glibc("malloc_trim", 0)


def _call_glibc(name: str, *arguments: int) -> None:
    """Call a function of the C library, if it has one of that name."""
    if sys.platform == "linux":
        import ctypes

        with suppress(OSError, AttributeError):
            getattr(ctypes.CDLL(None), name)(*arguments)


def _number_in(path: str, label: str, default: float = math.inf) -> float:
    """Return the number that follows the label at the start of a line, or the default if the file has none."""
    with suppress(OSError, ValueError, IndexError):
        for line in Path(path).read_text().splitlines():
            if line.startswith(label):
                return float(line.removeprefix(label).split()[0])
    return default
