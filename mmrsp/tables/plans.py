"""Read a saved plan, and fit it to a problem."""

from collections.abc import Callable, Iterator

import numpy as np

from mmrsp.calendar.mend import mend_plan
from mmrsp.columns.faults import require_sense
from mmrsp.columns.records import Coded
from mmrsp.columns.roles import KEYS, PLAN_COLUMNS
from mmrsp.errors import InputError
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.support.arrays import Bools, Ints, first_true
from mmrsp.support.text import for_a_cell
from mmrsp.tables.grid import tidy
from mmrsp.tables.plan_files import read_plan_file
from mmrsp.tables.saved_tours import SavedTour
from mmrsp.tables.sources import FilePath


def read_plan(path: FilePath, problem: Problem, *, adapt: bool = False, encoding: str | None = None) -> Plan:
    """Read a plan file. It must list the problem's pairs, unless it is to be `adapt`ed.

    Adapting drops pairs that have gone, gives new ones a cycle, and moves those whose cycle is no longer allowed.
    """
    saved = SavedPlan(path, problem, encoding)
    if adapt:
        return mend_plan(problem, saved.completed(), saved.listed).with_tours(saved.plan.tours)
    if mismatches := saved.mismatches():
        raise InputError(f"{path}: {mismatches[0]}. A plan lists every pair with demand, once.")
    return saved.plan


class SavedPlan:
    """A plan file matched to a problem by name. Pairs that it does not list have cycle 0."""

    def __init__(self, path: FilePath, problem: Problem, encoding: str | None = None) -> None:
        self.problem = problem
        file = read_plan_file(path, problem.settings, encoding)
        self.records = records = file.records
        require_sense(records)
        records.require_unique(*KEYS, remedy="Delete one of the rows.")
        for role in PLAN_COLUMNS:
            if (record := first_true(records.numbers[role] != records.numbers[role].round())) is not None:
                raise records.error(record, role, f"{role} must be a whole number.")

        buyer, item = _codes(records.names["buyer"], problem.buyers), _codes(records.names["item"], problem.items)
        keys = problem.buyer_of * len(problem.items) + problem.item_of
        order = np.argsort(keys)
        pair = order[np.searchsorted(keys, buyer * len(problem.items) + item, sorter=order).clip(max=len(keys) - 1)]
        self._known: Bools = (problem.buyer_of[pair] == buyer) & (problem.item_of[pair] == item)
        self.listed: Bools = np.bincount(pair[self._known], minlength=len(keys)) > 0
        lines = Plan.of(records.numbers["cycle"], records.numbers["first_period"], file.others).later_by(file.passed)
        columns = np.zeros((3, len(keys)), int)
        columns[:, pair[self._known]] = np.array([lines.cycle, lines.first_period, lines.others])[:, self._known]
        self._strangers: list[str] = []
        self.plan = Plan.of(*columns).with_tours(None if file.tours is None else self._tours(file.tours, file.passed))

    def _tours(self, tours: list[SavedTour], passed: int) -> Iterator[tuple[int, list[int]]]:
        """Without the stops and periods that the problem lacks, which are mismatches."""
        index_of, horizon = _finder(self.problem.buyers), self.problem.horizon
        for tour in tours:
            stops = tour.buyers(index_of)
            self._strangers += [f"stop {name} ({tour.place}) is no buyer with demand" for name, at in stops if at < 0]
            if 0 <= tour.period < horizon:
                yield (tour.period - passed) % horizon, [at for _, at in stops if at >= 0]
            else:
                self._strangers.append(f"period {tour.period} ({tour.place}) is outside the horizon")

    def completed(self) -> Plan:
        """The plan as it was saved, with the pairs that it lacks placed on their buyers' days."""
        if not self.listed.any():
            raise InputError(
                f"{self.records.source}: none of its pairs has demand here. Check that it is the right plan."
            )
        mended = mend_plan(self.problem, self.plan, self.listed)
        return Plan.of(
            np.where(self.listed, self.plan.cycle, mended.cycle),
            np.where(self.listed, self.plan.first_period, mended.first_period),
            np.where(self.listed, self.plan.others, mended.others),
        ).with_tours(self.plan.tours)

    def mismatches(self) -> list[str]:
        names = self.records.names
        missing = [
            f"{self.problem.pair_name(p)} has demand but is not in the plan"
            for p in np.flatnonzero(~self.listed).tolist()
        ]
        return (
            missing
            + self._strangers
            + [
                f"buyer {names['buyer'][r]}, item {names['item'][r]} ({self.records.place(r, 'item')}) has no demand"
                for r in np.flatnonzero(~self._known).tolist()
            ]
        )


def _codes(column: Coded, names: tuple[str, ...]) -> Ints:
    return np.array(list(map(_finder(names), column.values)), np.int64)[column.codes]


def _finder(names: tuple[str, ...]) -> Callable[[str], int]:
    """Gives a name's index, or -1. A spreadsheet may have turned 007 into 7 since the plan was written."""

    def loose(name: str) -> str:
        return name.lstrip("0") if (name := for_a_cell(tidy(name))).isdigit() else name

    exact, alike = {name: code for code, name in enumerate(names)}, {}
    for code, name in enumerate(map(loose, names)):
        alike[name] = -1 if name in alike else code
    return lambda name: exact[name] if name in exact else alike.get(loose(name), -1)
