"""Everything that one solve is asked, from a flat table of option values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from importlib import import_module
from numbers import Real
from typing import Any

from mmrsp.check import violations
from mmrsp.choices import METHODS
from mmrsp.errors import InputError, require_choice
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.result import Result
from mmrsp.search.options import Options
from mmrsp.settings import Settings
from mmrsp.support.text import counted
from mmrsp.tables.plans import SavedPlan, read_plan
from mmrsp.tables.read import read_problem
from mmrsp.tables.reading import Reading
from mmrsp.tables.sources import FilePath

SETTINGS = tuple(field.name for field in fields(Settings))
SEARCH = ("time_limit", "gap", "jobs", "seed", "model", "search", "level")
READING = tuple(field.name for field in fields(Reading))
TABLES = ("items", "buyers", "distances")
FILES = (*TABLES, "start_from", "compare")


@dataclass(frozen=True)
class Request:
    """Making one checks every option, and touches no file."""

    demand: FilePath
    values: Mapping[str, Any]  # by option name, with underscores; absent means the default

    def __post_init__(self) -> None:
        known = {*SETTINGS, *SEARCH, *READING, *FILES, "method"}
        if unknown := sorted(self.values.keys() - known):
            raise InputError(f"{unknown[0]} is not a setting. They are {', '.join(sorted(known))}.")
        require_choice("method", self.method, METHODS)
        Settings(**self._among(SETTINGS))
        Options(**self._among(SEARCH))
        Reading(**self._among(READING))

    def _among(self, names: tuple[str, ...]) -> dict[str, Any]:
        return {name: self.values[name] for name in names if name in self.values}

    @property
    def method(self) -> str:
        return str(self.values.get("method", "hybrid"))

    @property
    def is_default_search(self) -> bool:
        """Whether only models of a bounded size will be built."""
        options = Options(**self._among(SEARCH))
        return self.method != "cp" and options.model == options.search == "auto"

    @property
    def inputs(self) -> list[FilePath]:
        return [self.demand, *self._among(FILES).values()]

    def with_defaults(self) -> dict[str, Any]:
        """All that bears on the answer but the files, spelled the same way however it was given."""
        options, reading = Options(**self._among(SEARCH)), Reading(**self._among(READING))
        values = Settings(**self._among(SETTINGS)).to_dict() | {"method": self.method}
        values |= {name: getattr(options, name) for name in SEARCH if name != "jobs"}
        values |= {name: getattr(reading, name) for name in READING} | {"column": reading.headers}
        given = {name: value for name, value in values.items() if value is not None}
        return {name: float(value) if isinstance(value, Real) else value for name, value in given.items()}

    def read(self) -> Problem:
        return read_problem(self.demand, Settings(**self._among(SETTINGS)), **self._among(TABLES + READING))

    def read_with_current(self) -> tuple[Problem, Plan | None]:
        """The problem, and the plan to compare with."""
        problem = self.read()
        if (path := self.values.get("compare")) is None:
            return problem, None
        saved = SavedPlan(path, problem, self.values.get("encoding"))
        plan = saved.completed()
        if (first := next(violations(problem, plan), None)) and first.rule == "first_period":
            raise InputError(f"{path}: {first}. Mend that row.")
        if problem.has_tours and any(each.rule == "tours" for each in violations(problem, plan)):
            from ga.routing import route

            plan, problem = (
                route(problem, plan),
                replace(problem, notes=(*problem.notes, f"{path}: was routed, to be compared.")),
            )
        if differences := saved.mismatches():
            count = counted(len(differences), "pair")
            note = f"{path}: differs in {count}, which were dropped or put on their buyers' days."
            problem = replace(problem, notes=(*problem.notes, note))
        return problem, plan

    def solver(self, problem: Problem, current: Plan | None) -> Callable[..., Result]:
        """The chosen method, imported and bound to the problem and options."""
        options = self._among(SEARCH)
        if "start_from" in self.values:
            options["start_from"] = read_plan(
                self.values["start_from"], problem, adapt=True, encoding=self.values.get("encoding")
            )
        solve = import_module(self.method).solve
        return lambda **more: replace(solve(problem, **options | more), current=current)
