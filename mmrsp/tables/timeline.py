"""When each line of a history was sold: from a date, a week or a month, with or without a column for the year."""

import re
from dataclasses import replace

import numpy as np

from mmrsp.tables.dates import read_dates
from mmrsp.tables.periods import read_periods, stretches
from mmrsp.tables.records import Coded, Records, unread_cells
from mmrsp.tables.roles import TIMES


def read_times(lines: Records, order: str | None, numbered: bool) -> Records:
    """Adds `date` and, where the cells name steps, `last_day`. If `numbered`, 4 under "Month" is April."""
    times = {role: lines.names[role] for role in TIMES if role in lines.names}
    lines = replace(lines, names={role: names for role, names in lines.names.items() if role not in TIMES})
    role = next(role for role in ("date", "week", "month") if role in times)
    shown = cells = times[role]
    if role == "date" and "month" in times:
        cells = _spelled_together(_spelled_together(times["year"], times["month"]), cells)
    days = read_dates(cells, order, lambda record, complaint: lines.error(record, role, complaint))
    if np.isnan(days).all():
        if "year" in times:
            cells = _spelled_together(cells, times["year"]).map(_year_once)
        first, last, notes = stretches(read_periods(cells.values, role if numbered and role != "date" else None))
        days, lines = first[cells.codes], lines.with_numbers(last_day=last[cells.codes]).noting(*notes)
        shown = cells
    return replace(lines.with_numbers(date=days), unread=lines.unread | unread_cells(role, shown, days))


def _spelled_together(one: Coded, other: Coded) -> Coded:
    both, codes = np.unique(one.codes.astype(np.int64) * len(other.values) + other.codes, return_inverse=True)
    pairs = (divmod(key, len(other.values)) for key in both.tolist())
    return Coded(codes, [f"{one.values[a]} {other.values[b]}".strip() for a, b in pairs])


def _year_once(text: str) -> str:
    """A step's own cell may hold the year too. A year of two digits is this century's."""
    step, _, year = text.rpartition(" ")
    if not step or re.search(r"(19|20)\d\d", step):
        return step or text
    return f"{step} {'20' * (len(year) == 2)}{year}"
