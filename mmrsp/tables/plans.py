"""Read a saved plan, and fit it to a problem."""

from collections.abc import Callable, Iterator

import numpy as np

from mmrsp.calendar.carry import RECORD, carried_stock
from mmrsp.calendar.mend import mend_plan
from mmrsp.columns.faults import require_sense
from mmrsp.columns.records import Coded
from mmrsp.columns.roles import KEYS, PLAN_COLUMNS
from mmrsp.errors import InputError
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.saved import AdaptedPlan, Saved, Stock
from mmrsp.support.arrays import Bools, Ints, first_true
from mmrsp.support.text import counted, for_a_cell
from mmrsp.tables.grid import tidy
from mmrsp.tables.plan_files import read_plan_file
from mmrsp.tables.saved_tours import SavedTour
from mmrsp.tables.sources import FilePath


def read_plan(path: FilePath, problem: Problem, *, adapt: bool = False, encoding: str | None = None) -> Plan:
    """Read a plan file. It must list the problem's pairs, unless it is to be `adapt`ed.

    Adapting drops pairs that have gone, gives new ones a cycle, and moves those whose cycle is no longer allowed.
    If both have a start date, the rhythms continue by date, and an adapted plan carries its stock on to `start_from`.
    """
    saved = SavedPlan(path, problem, encoding)
    if adapt:
        return saved.adapted()
    if mismatches := saved.mismatches():
        raise InputError(f"{path}: {mismatches[0]}. A plan lists every pair with demand, once.")
    return saved.plan


class SavedPlan:
    """A plan file matched to a problem by name. Pairs that it does not list have cycle 0."""

    def __init__(self, path: FilePath, problem: Problem, encoding: str | None = None) -> None:
        self.problem = problem
        self._file = file = read_plan_file(path, problem.settings, encoding)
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
        self._lines, self._buyer, self._pair = lines, buyer, pair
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

    def adapted(self) -> AdaptedPlan:
        problem, names, completed = self.problem, self.records.names["buyer"], self.completed()
        gone = np.unique(names.codes[self._buyer < 0])
        buyer_of = np.where(self._buyer < 0, len(problem.buyers) + np.searchsorted(gone, names.codes), self._buyer)
        named = tuple(names.values[code] for code in gone)
        saved = Saved.of(completed, self.listed, self._lines, buyer_of, named, len(problem.buyers), problem.horizon)
        return AdaptedPlan(mend_plan(problem, completed, self.listed).with_tours(self.plan.tours), saved, self.stock())

    def stock(self) -> Stock | None:
        """What it leaves on this run's day 0, if both have dates."""
        if self._file.began is None or self.problem.settings.start_date is None:
            return None
        texts = np.full(self.problem.pair_count, "", object)
        if (cells := self.records.names.get("stock_record")) is not None:
            if (record := first_true(cells.rows_where(lambda text: not RECORD.fullmatch(text)))) is not None:
                raise self.records.error(record, "stock_record", "is not as it was written. Clear it.")
            texts[self._pair[self._known]] = np.array(cells.values, object)[cells.codes[self._known]]
        return carried_stock(self.problem, self.plan, self.listed, texts.tolist(), self._file.passed)

    @property
    def notes(self) -> list[str]:
        """How its dates were taken."""
        return [*self._file.notes, *self._dating]

    @property
    def _dating(self) -> list[str]:
        began, now, source = self._file.began, self.problem.settings.start_date, self.records.source
        if began is None:
            return [f"{source}: has no start date, so it is read as starting now, on {now}."] if now else []
        if now is None:
            return [
                f"{source}: began on {began}, and is read as starting now. Give --start-date to carry it on by date."
            ]
        days = counted(abs(passed := self._file.passed), "working day")
        return [f"{source}: began on {began}, and is carried {'on' if passed > 0 else 'back'} by {days}."] * bool(
            passed
        )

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
