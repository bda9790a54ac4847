"""Printing, and what Ctrl-C means."""

import gc
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO


def say(*lines: str, out: TextIO | None = None) -> None:
    """Print lines that may hold users' text, whatever the terminal's encoding."""
    from mmrsp.support.text import printable

    out = out or sys.stdout
    encoding = out.encoding or "utf-8"
    out.write("".join(printable(line) + "\n" for line in lines).encode(encoding, "backslashreplace").decode(encoding))


def warn(*lines: str) -> None:
    with suppress(OSError):  # notes that nobody can read must not cost the answer
        say(*lines, out=sys.stderr)


@contextmanager
def signals_caught() -> Iterator[threading.Event]:
    """Within the block, Ctrl-C and SIGTERM only set the event."""
    stop = threading.Event()
    before = {kind: signal.signal(kind, lambda *_: stop.set()) for kind in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for kind, handler in before.items():
            signal.signal(kind, handler)


@contextmanager
def loading() -> Iterator[None]:
    """For imports, which make no garbage. Compiled libraries turn an interrupt there into errors of their own."""
    gc.disable()
    try:
        with signals_caught() as stop:
            yield
    finally:
        gc.enable()
    if stop.is_set():
        raise KeyboardInterrupt
