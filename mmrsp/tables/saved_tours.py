"""The tours of a plan file: a JSON result's, or those on a workbook's Tours sheet."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mmrsp.errors import InputError
from mmrsp.schedule.week import Week
from mmrsp.tables.grid import Grid
from mmrsp.tours import BETWEEN_STOPS


@dataclass(frozen=True)
class SavedTour:
    period: int
    stops: Sequence[str] | str  # names, or a cell that lists them
    place: str  # in the file, for messages

    def buyers(self, index_of: Callable[[str], int]) -> list[tuple[str, int]]:
        """Each stop's name and index, or -1. In a cell, a name may itself hold the mark that parts the names."""
        if not isinstance(self.stops, str):
            return [(name, index_of(name)) for name in self.stops]
        parts, found = self.stops.split(mark := BETWEEN_STOPS.strip()), []
        while parts:
            names = [mark.join(parts[:count]).strip() for count in range(1, min(len(parts), 4) + 1)]
            count = max((count for count, name in enumerate(names, 1) if index_of(name) >= 0), default=1)
            found += [(names[count - 1], index_of(names[count - 1]))] * bool(names[count - 1])
            parts = parts[count:]
        return found


def tours_in_json(source: str, saved: object) -> list[SavedTour] | None:
    if not isinstance(saved, dict) or (tours := saved.get("tours")) is None:
        return None
    found = []
    for number, tour in enumerate(tours if isinstance(tours, list) else [None], 1):
        period, stops = (tour.get("period"), tour.get("stops")) if isinstance(tour, dict) else (None, None)
        place = f"{source}, tour {number}"
        if type(period) is not int or not isinstance(stops, list) or not set(map(type, stops)) <= {str, int}:
            raise InputError(f'{place}: write it like {{"period": 0, "stops": ["B07", "B02"]}}.')
        found.append(SavedTour(period, list(map(str, stops)), place))
    return found


def tours_on_sheet(grid: Grid, week: Week) -> list[SavedTour]:
    """`week` starts on the saved plan's own date."""
    headers = {row: [cell.lower() for cell in cells] for row, cells in grid.top.items()}
    top = next((row for row, cells in headers.items() if {"period", "stops"} <= set(cells)), None)
    if top is None:
        raise InputError(
            f"{grid.source}: needs the columns period and stops. Delete the sheet to have the plan routed."
        )
    found = []
    for row in range(top + 1, len(grid.codes)):
        cells, place = dict(zip(headers[top], grid.row(row), strict=True)), f"{grid.source}, row {row + 1}"
        if not cells["stops"]:
            continue
        if not cells["period"].isdecimal() or len(cells["period"]) > 4:
            raise InputError(f"{place}, column 'period': {cells['period']!r} is no period. Write a whole number.")
        period = int(cells["period"])
        written = grid.values[grid.codes[row, headers[top].index("date")]] if "date" in cells else None
        if isinstance(written, datetime.date) and week.start_date:
            own = week.dates(period + 1)[-1]
            if written.toordinal() != own.toordinal():
                raise InputError(f"{place}, column 'date': period {period} is {own}. Change both, or clear the date.")
        found.append(SavedTour(period, cells["stops"], f"{place}, column 'stops'"))
    return found
