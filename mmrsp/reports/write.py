"""Write a result in the format that the path's ending names."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path

from mmrsp.errors import InputError
from mmrsp.reports.csv_tables import write_plan_csv
from mmrsp.reports.files import atomic, require_writable
from mmrsp.reports.json_result import write_json
from mmrsp.result import Result


def _json(result: Result, path: Path) -> None:
    with path.open("w", encoding="utf-8") as out:
        write_json(result, out)


WRITERS: dict[str, Callable[[Result, Path], None]] = {".json": _json, ".csv": write_plan_csv}


def require_output(path: Path) -> None:
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"{path}: the ending picks the format. End it in one of {', '.join(WRITERS)}.")
    require_writable(path)


def needs_plan(path: Path) -> bool:
    return path.suffix.lower() != ".json"


def write_result(result: Result, path: str | PathLike[str]) -> None:
    """Write the result atomically. Only `.json` can hold a result that has no plan."""
    path = Path(path)
    require_output(path)
    if result.plan is None and needs_plan(path):
        raise InputError(f"{path}: there is no plan to write, since the result is {result.status}.")
    with atomic(path) as partial:
        WRITERS[path.suffix.lower()](result, partial)
