"""A table of holidays: a column of dates, with or without a header."""

import datetime

import numpy as np

from mmrsp.errors import InputError
from mmrsp.support.arrays import Ints, first_true
from mmrsp.tables.dates import looks_like_a_date, read_dates
from mmrsp.tables.grid import Grid, column_letter
from mmrsp.tables.header import Header
from mmrsp.tables.reading import Reading
from mmrsp.tables.sources import FilePath, open_grids


def read_holidays(path: FilePath, reading: Reading) -> list[datetime.date]:
    grids = open_grids(path, reading.encoding, usual=["Holidays"])
    for grid in grids:
        rows = np.flatnonzero(grid.filled)
        dated = {column: grid.text(rows, column).rows_where(looks_like_a_date) for column in range(grid.codes.shape[1])}
        columns = [column for column, found in dated.items() if found.any()]
        header = Header.find(grid, ["date", "buyer"], Reading())
        if header.has("buyer") and header.doubt("buyer") == 0:
            raise header.error("a holiday closes the day for every buyer. Delete the column buyer, if that is meant.")
        if header.has("date") and len(columns) < 2:
            columns, rows = header.candidates["date"][:1], rows[rows > header.row]
        elif len(columns) > 1:
            raise InputError(
                f"{grid.source}: columns {' and '.join(map(column_letter, columns[:2]))} both hold dates. "
                "Keep one column, with a row for each day that is closed."
            )
        elif columns:
            rows = rows[dated[columns[0]].argmax() :]
        if columns:
            return _dates(grid, rows, columns[0], reading)
    raise InputError(f"{path}: holds no dates. Give it a column headed date, with a row such as 2027-12-24.")


def _dates(grid: Grid, rows: Ints, column: int, reading: Reading) -> list[datetime.date]:
    def complain(record: int, why: str) -> InputError:
        return InputError(f"{grid.source}, row {rows[record] + 1}, column {column_letter(column)}: {why}")

    days = read_dates(cells := grid.text(rows, column), reading.date_order, complain) if len(rows) else np.zeros(0)
    if (record := first_true(np.isnan(days))) is not None:
        raise complain(record, f"{cells[record][:60]!r} is not a date. Write one such as 2027-12-24.")
    return [datetime.date.fromordinal(int(day)) for day in days]
