"""A line of live progress, shown only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mmrsp.result import Progress


@contextmanager
def live_line() -> Iterator[Callable[[str], None]]:
    """Yields a function that replaces the line's text."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as display:
        task = display.add_task("starting")
        yield lambda text: display.update(task, description=text)


def describe(now: Progress) -> str:
    cost = "none yet" if now.cost is None else f"{now.cost:,.2f}"
    gap = "-" if now.gap is None else f"{now.gap:.2%}"
    return f"{now.stage:<9}  best {cost}  bound {now.lower_bound:,.2f}  gap {gap}"
