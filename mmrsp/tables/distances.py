"""A road matrix: the start's name down the first column, and the end's across the top."""

import io
import re
from contextlib import suppress
from itertools import compress
from pathlib import Path

import numpy as np

from mmrsp.columns.places import RoadMatrix
from mmrsp.errors import InputError
from mmrsp.support.arrays import first_true
from mmrsp.tables.grid import column_letter
from mmrsp.tables.numbers import NumberColumn, settle
from mmrsp.tables.packed import COMPOUND, GZIP, ZIP
from mmrsp.tables.reading import Reading
from mmrsp.tables.sources import FilePath, HeldFile, open_grids

MOST_PLACES = 3000


def read_distances(path: FilePath, reading: Reading) -> RoadMatrix:
    _refuse_quickly(path)
    grid = max(open_grids(path, reading.encoding, usual=["Distances"]), key=lambda grid: grid.filled.sum())
    top = next(row for row in grid.top if grid.filled[row] >= grid.filled.max() - 1)
    rows = np.flatnonzero(grid.filled[top + 1 :]) + top + 1
    left = int(grid.codes[rows].any(axis=0).argmax())
    columns = np.flatnonzero(grid.codes[top, left + 1 :]) + left + 1
    _require_size(path, max(len(rows), len(columns)))
    if not len(rows) or not len(columns):
        raise InputError(
            f"{grid.source}: is no matrix. Put the places' names down the first column and across the top."
        )
    starts, ends = (
        [names[at] for at in range(len(names.codes))] for names in (grid.text(rows, left), grid.text(top, columns))
    )
    for names, side in ((starts, "rows"), (ends, "columns")):
        if len(set(filter(None, names))) < len(named := list(filter(None, names))):
            twice = next(name for name in named if named.count(name) > 1)
            raise InputError(f"{grid.source}: two {side} are called {twice}. Give each place one row and one column.")

    def place(row: int, column: int) -> str:
        return f"row {rows[row] + 1}, column {column_letter(int(columns[column]))}"

    def complain(cell: int, complaint: str) -> InputError:
        return InputError(f"{grid.source}, {place(*divmod(cell, len(columns)))}: {complaint}")

    figures = NumberColumn(grid.figures(rows[:, None], columns), complain)
    if figures.unread:  # a column of remarks has no number in it, and is no place
        shape = len(rows), len(columns)
        wordy = figures.unread.rows_where(bool).reshape(shape) | (grid.codes[rows[:, None], columns] == 0)
        kept = ~wordy.all(axis=0) | np.isin(ends, starts)
        columns, ends = columns[kept], list(compress(ends, kept))
        figures = NumberColumn(grid.figures(rows[:, None], columns), complain)
    if figures.unread and (cell := first_true(figures.unread.rows_where(bool))) is not None:
        raise complain(cell, f"{figures.unread[cell]!r} is not a distance. Write a number such as 12.5.")
    values = settle({"": figures}, reading.decimal, grid.delimiter)[""]
    return RoadMatrix(grid.source, starts, ends, values.reshape(len(rows), len(columns)), place)


def _refuse_quickly(path: FilePath) -> None:
    """The first line of a text file shows its size, before any more of it is read."""
    with suppress(OSError):
        if isinstance(path, HeldFile) or Path(path).is_file():
            with io.BytesIO(path.data) if isinstance(path, HeldFile) else open(path, "rb") as file:
                line = file.readline(2**22).partition(b"\r")[0]
            if not line.startswith((ZIP, GZIP, COMPOUND)):
                cells = re.sub(rb'"[^"]*"', b"", line)
                _require_size(path, max(map(cells.count, (b",", b";", b"\t", b"|"))))


def _require_size(path: FilePath, places: int) -> None:
    if places > MOST_PLACES:
        raise InputError(
            f"{path}: has {places:,} places, over the limit of {MOST_PLACES:,} for a matrix. Use coordinates, or plan "
            "one region at a time."
        )
