"""Tables in the form that the docs hold them."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"{os.cpu_count()} cores of {named[1] if named else platform.machine()}, Python {platform.python_version()}, "
        f"OR-Tools {version('ortools')}, numpy {version('numpy')}"
    )


def publish(name: str, text: str, page: Path | None) -> None:
    """Print a block of figures, and put it between its two markers in the page, if one is given."""
    print(text, end="\n\n", flush=True)
    if page is not None:
        start, end = f"<!-- {name} -->\n", f"<!-- /{name} -->\n"
        before, rest = page.read_text().split(start)
        page.write_text(f"{before}{start}{text}\n{end}{rest.split(end)[1]}")
