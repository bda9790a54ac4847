"""Read a saved plan, and fit it to a problem."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from mmrsp.calendar.mend import mend_plan
from mmrsp.columns.faults import require_sense
from mmrsp.columns.records import Coded, Records
from mmrsp.columns.roles import KEYS, PLAN_COLUMNS
from mmrsp.errors import InputError
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.result import FORMAT_VERSION
from mmrsp.support.arrays import Bools, Ints, first_true
from mmrsp.support.text import for_a_cell, unguard
from mmrsp.tables.body import find_body
from mmrsp.tables.decode import as_utf8
from mmrsp.tables.grid import tidy
from mmrsp.tables.header import Header, only_one
from mmrsp.tables.reading import Reading
from mmrsp.tables.sources import FilePath, open_grids, read_bytes
from mmrsp.tables.table import read_records


def read_plan(path: FilePath, problem: Problem, *, adapt: bool = False, encoding: str | None = None) -> Plan:
    """Read a plan file. It must list the problem's pairs, unless it is to be `adapt`ed.

    Adapting drops pairs that have gone, gives new ones a cycle, and moves those whose cycle is no longer allowed.
    """
    saved = SavedPlan(path, problem, encoding)
    if adapt:
        return mend_plan(problem, saved.completed(), saved.listed)
    if mismatches := saved.mismatches():
        raise InputError(f"{path}: {mismatches[0]}. A plan lists every pair with demand, once.")
    return saved.plan


class SavedPlan:
    """A plan file matched to a problem by name. Pairs that it does not list have cycle 0."""

    def __init__(self, path: FilePath, problem: Problem, encoding: str | None = None) -> None:
        self.problem = problem
        self.records = records = (_read_json if Path(path).suffix.lower() == ".json" else _read_table)(path, encoding)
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
        columns = np.zeros((2, len(keys)))
        columns[:, pair[self._known]] = [records.numbers[role][self._known] for role in PLAN_COLUMNS]
        self.plan = Plan(*columns)

    def completed(self) -> Plan:
        """The plan as it was saved, with the pairs that it lacks placed on their buyers' days."""
        if not self.listed.any():
            raise InputError(
                f"{self.records.source}: none of its pairs has demand here. Check that it is the right plan."
            )
        mended = mend_plan(self.problem, self.plan, self.listed)
        return Plan(
            np.where(self.listed, self.plan.cycle, mended.cycle),
            np.where(self.listed, self.plan.first_period, mended.first_period),
        )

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
    """Each row's index among the names, or -1. A spreadsheet may have turned 007 into 7 since the plan was written."""

    def loose(name: str) -> str:
        return name.lstrip("0") if (name := for_a_cell(tidy(name))).isdigit() else name

    exact, alike = {name: code for code, name in enumerate(names)}, {}
    for code, name in enumerate(map(loose, names)):
        alike[name] = -1 if name in alike else code
    return np.array([exact.get(name, alike.get(loose(name), -1)) for name in column.values], np.int64)[column.codes]


def _read_table(path: FilePath, encoding: str | None) -> Records:
    if Path(path).suffix.lower() == ".html":
        raise InputError(f"{path}: a report is not a plan file. Use the .json, .csv or .xlsx that --out writes.")
    roles, reading = KEYS + PLAN_COLUMNS, Reading()
    found = [Header.find(grid, roles, reading) for grid in open_grids(path, encoding, usual="Plan")]
    if not (fitting := [header for header in found if header.has(*roles)]):
        raise found[0].error(f"a plan needs the columns {', '.join(roles)}. Give it those headers.")
    header = only_one(fitting, None)
    records = read_records(find_body(header, roles), reading)
    records = replace(
        records, unread={role: records.unread[role] for role in records.unread.keys() - KEYS}
    )  # any name goes
    if header.grid.delimiter:
        records.names.update({role: column.map(unguard) for role, column in records.names.items()})
    return records


def _read_json(path: FilePath, encoding: str | None) -> Records:
    text = as_utf8(str(path), read_bytes(path), encoding)[0]
    try:
        saved = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid JSON ({error}). Mend it, or write the plan again.") from None
    version = saved.get("format_version", 1) if isinstance(saved, dict) else 1
    if str(version) not in map(str, range(1, FORMAT_VERSION + 1)):
        raise InputError(f"{path}: format_version {version!r} is not one that this release knows. Upgrade mmrsp.")
    lines = saved.get("plan") if isinstance(saved, dict) else saved
    if not (isinstance(lines, list) and lines):
        raise InputError(f"{path}: holds no plan. Use a result that `mmrsp solve` wrote with one.")

    def column(role: str, kinds: set[type]) -> list[object]:
        cells = [line.get(role) if isinstance(line, dict) else None for line in lines]
        if float in kinds and str in map(type, cells):  # as a spreadsheet's export to JSON writes numbers
            cells = [float(cell) if isinstance(cell, str) and cell.isdecimal() else cell for cell in cells]
        if not set(map(type, cells)) <= kinds:
            entry = next(number for number, cell in enumerate(cells, 1) if type(cell) not in kinds)
            raise InputError(f"{path}, plan entry {entry}: give '{role}' as {'text' if str in kinds else 'a number'}.")
        return cells

    names = {role: Coded.of(map(str, column(role, {str, int}))) for role in KEYS}
    try:
        numbers = {role: np.array(column(role, {int, float}), float) for role in PLAN_COLUMNS}
    except OverflowError:
        raise InputError(f"{path}: a cycle or first period is absurdly large. Keep them within the horizon.") from None
    return Records(str(path), names, numbers, lambda record, role: f"plan entry {record + 1}, field '{role}'")
