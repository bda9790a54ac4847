"""Read a saved plan, and fit it to a problem."""

import json
from pathlib import Path

import numpy as np

from mmrsp.arrays import Bools, Ints, first_true
from mmrsp.errors import InputError
from mmrsp.mend import mend_plan
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.result import FORMAT_VERSION
from mmrsp.tables.read import FilePath, read_records
from mmrsp.tables.records import Coded, Records
from mmrsp.text import unguard

KEYS, NUMBERS = ("buyer", "item"), ("cycle", "first_period")


def read_plan(path: FilePath, problem: Problem, *, adapt: bool = False) -> Plan:
    """Read a plan file. It must list the problem's pairs, unless it is to be `adapt`ed.

    Adapting drops pairs that have gone, gives new ones a cycle, and moves those whose cycle is no longer allowed.
    """
    saved = SavedPlan(path, problem)
    if adapt:
        if not saved.listed.any():
            raise InputError(f"{path}: none of its pairs has demand in this problem. Check that it is the right plan.")
        return mend_plan(problem, saved.plan, saved.listed)
    if mismatches := saved.mismatches():
        raise InputError(f"{path}: {mismatches[0]}. A plan lists every pair with demand, once.")
    return saved.plan


class SavedPlan:
    """A plan file matched to a problem by name. Pairs that it does not list have cycle 0."""

    def __init__(self, path: FilePath, problem: Problem) -> None:
        self.problem = problem
        self.records = records = _read_json(Path(path)) if Path(path).suffix.lower() == ".json" else _read_table(path)
        records.require_sense()
        records.require_unique(*KEYS, remedy="Delete one of the rows.")
        for role in NUMBERS:
            if (record := first_true(records.numbers[role] != records.numbers[role].round())) is not None:
                raise records.error(record, role, f"{role} must be a whole number.")

        buyer, item = _codes(records.names["buyer"], problem.buyers), _codes(records.names["item"], problem.items)
        keys = problem.buyer_of * len(problem.items) + problem.item_of
        order = np.argsort(keys)
        pair = order[np.searchsorted(keys, buyer * len(problem.items) + item, sorter=order).clip(max=len(keys) - 1)]
        self._known: Bools = (problem.buyer_of[pair] == buyer) & (problem.item_of[pair] == item)
        self.listed: Bools = np.bincount(pair[self._known], minlength=len(keys)) > 0
        columns = np.zeros((2, len(keys)))
        columns[:, pair[self._known]] = [records.numbers[role][self._known] for role in NUMBERS]
        self.plan = Plan(*columns)

    def mismatches(self) -> list[str]:
        names = self.records.names
        missing = [
            f"{self.problem.pair_name(p)} has demand but is not in the plan"
            for p in np.flatnonzero(~self.listed).tolist()
        ]
        return missing + [
            f"buyer {names['buyer'][r]}, item {names['item'][r]} ({self.records.place(r, 'item')}) has no demand"
            for r in np.flatnonzero(~self._known).tolist()
        ]


def _codes(column: Coded, names: tuple[str, ...]) -> Ints:
    """Each row's index among the names, or -1."""
    index = {name: code for code, name in enumerate(names)}
    return np.array([index.get(name, -1) for name in column.values], np.int64)[column.codes]


def _read_table(path: FilePath) -> Records:
    records = read_records(path, KEYS, NUMBERS, ())
    if Path(path).suffix.lower() == ".csv":
        records.names.update({role: column.map(unguard) for role, column in records.names.items()})
    return records


def _read_json(path: Path) -> Records:
    try:
        saved = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid JSON ({error}). Mend it, or write the plan again.") from None
    version = saved.get("format_version", 1) if isinstance(saved, dict) else 1
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"{path}: format_version {version!r} is not one that this release knows. Upgrade mmrsp.")
    lines = saved.get("plan") if isinstance(saved, dict) else saved
    if not (isinstance(lines, list) and lines):
        raise InputError(f"{path}: holds no plan. Use a result that `mmrsp solve` wrote with one.")

    def column(role: str, kinds: set[type]) -> list[object]:
        cells = [line.get(role) if isinstance(line, dict) else None for line in lines]
        if not set(map(type, cells)) <= kinds:
            entry = next(number for number, cell in enumerate(cells, 1) if type(cell) not in kinds)
            raise InputError(f"{path}, plan entry {entry}: give '{role}' as {'text' if str in kinds else 'a number'}.")
        return cells

    names = {role: Coded.of(map(str, column(role, {str, int}))) for role in KEYS}
    try:
        numbers = {role: np.array(column(role, {int, float}), float) for role in NUMBERS}
    except OverflowError:
        raise InputError(f"{path}: a cycle or first period is absurdly large. Keep them within the horizon.") from None
    return Records(str(path), names, numbers, lambda record, role: f"plan entry {record + 1}, field '{role}'")
