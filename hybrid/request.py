"""Everything that one solve is asked, from a flat table of option values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from mmrsp.errors import InputError, flag, require_choice
from mmrsp.options import METHODS, Options
from mmrsp.problem import Problem
from mmrsp.result import Result
from mmrsp.settings import Settings
from mmrsp.tables.plans import read_plan
from mmrsp.tables.read import read_problem

SETTINGS = tuple(field.name for field in fields(Settings))
SEARCH = ("time_limit", "gap", "jobs", "seed", "model", "search", "level")
FILES = ("items", "buyers")


@dataclass(frozen=True)
class Request:
    """Making one checks every option, and touches no file."""

    demand: Path
    values: Mapping[str, Any]  # by option name, with underscores; absent means the default

    def __post_init__(self) -> None:
        if unknown := sorted(self.values.keys() - {*SETTINGS, *SEARCH, *FILES, "method", "start_from"}):
            raise InputError(f"{flag(unknown[0])} is not a setting of solve.")
        require_choice("method", self.method, METHODS)
        Settings(**self._among(SETTINGS))
        Options(**self._among(SEARCH))

    def _among(self, names: tuple[str, ...]) -> dict[str, Any]:
        return {name: self.values[name] for name in names if name in self.values}

    @property
    def method(self) -> str:
        return str(self.values.get("method", "hybrid"))

    @property
    def inputs(self) -> list[Path]:
        return [self.demand, *map(Path, self._among((*FILES, "start_from")).values())]

    def read(self) -> Problem:
        return read_problem(self.demand, Settings(**self._among(SETTINGS)), **self._among(FILES))

    def solver(self, problem: Problem) -> Callable[..., Result]:
        """The chosen method, imported and bound to the problem and options."""
        options = self._among(SEARCH)
        if "start_from" in self.values:
            options["start_from"] = read_plan(self.values["start_from"], problem, adapt=True)
        return partial(import_module(self.method).solve, problem, **options)
