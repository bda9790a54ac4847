"""The folder that holds a batch's results."""

import hashlib
import os
import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from hybrid.batch.jobs import Job
from mmrsp.errors import InputError
from mmrsp.reports.files import PARTIAL, atomic, unwritable
from mmrsp.reports.json_result import read_summary

FOLDER_VERSION = 1
MARKER, TABLE, PAGE = "batch.toml", "summary.csv", "summary.html"


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Hold the folder against other batches. The system frees the lock however this process ends."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"{folder}: another batch is using it. Wait for that one, or choose another --out.") from None
    except OSError as error:
        raise unwritable(folder, error) from None
    try:
        _require_ours(folder)
        for leftover in folder.glob(f".*{PARTIAL}"):
            leftover.unlink(missing_ok=True)
        yield
    finally:
        lock.release()


def _require_ours(folder: Path) -> None:
    marker = folder / MARKER
    if not marker.exists():
        if taken := [name for name in (TABLE, PAGE) if (folder / name).exists()]:
            raise InputError(f"{folder}: holds a {taken[0]}, but is not a batch's folder. Choose another --out.")
        store(marker, f"# A folder of results from `mmrsp batch`.\nformat_version = {FOLDER_VERSION}\n")
    try:
        version = tomllib.loads(marker.read_text("utf-8-sig")).get("format_version")
    except (OSError, ValueError):
        version = None
    if version != FOLDER_VERSION:
        raise InputError(
            f"{marker}: has format_version {version}, and this release knows {FOLDER_VERSION}. "
            "Upgrade mmrsp, or choose another --out."
        )


def store(path: Path, text: str) -> None:
    with atomic(path) as partial:
        partial.write_text(text, "utf-8", "backslashreplace", newline="")


def store_nearby(path: Path, text: str) -> Path:
    """Store under this name or, if a program such as a spreadsheet holds that file, under the next that is free."""
    for number in range(1, 10):
        with suppress(InputError):
            store(nearby := path.with_stem(f"{path.stem}-{number}") if number > 1 else path, text)
            return nearby
    store(path, text)  # so the trouble is not that one file
    return path


def result_path(folder: Path, job: Job) -> Path:
    """Readable, and made unique by the demand's place as seen from the folder, so that the two can move together."""
    try:
        place = os.path.relpath(job.demand.resolve(), folder.resolve())
    except ValueError:  # on another drive
        place = str(job.demand.resolve())
    labels = sorted(job.labels.items())
    words = "_".join([job.demand.stem, *(f"{name}-{value}" for name, value in labels)])
    readable = re.sub(r"[^A-Za-z0-9_.]+", "-", words).strip(".-")[:80] or "job"
    return folder / f"{readable}_{hashlib.sha256(ascii([place, labels]).encode()).hexdigest()[:12]}.json"


def finished_results(
    folder: Path, paths: Sequence[Path], fingerprints: Sequence[str | None]
) -> dict[int, tuple[Path, dict[str, Any]]]:
    """By job number, a stored plan for the same contents and settings: its own, or one that no job here writes to."""
    stored: dict[str | None, dict[Path, dict[str, Any]]] = defaultdict(dict)
    for path in sorted(folder.glob("*.json")):
        summary = read_summary(path)
        if summary and "job" in summary and summary["cost"] is not None and not summary["interrupted"]:
            stored[summary["job"]["fingerprint"]][path] = summary
    found, taken = {}, set(paths)
    for number, (own, fingerprint) in enumerate(zip(paths, fingerprints, strict=True)):
        alike = stored[fingerprint]
        if match := own if own in alike else next((path for path in alike if path not in taken), None):
            found[number] = match, alike.pop(match)
    return found
