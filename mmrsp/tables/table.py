"""The rows under a header, as records. Rows that are not data are set aside, and reported."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from mmrsp.arrays import Bools, Floats, Ints, first_true
from mmrsp.errors import InputError
from mmrsp.tables.dates import read_dates
from mmrsp.tables.header import Header
from mmrsp.tables.numbers import NumberColumn, settle
from mmrsp.tables.reading import Reading
from mmrsp.tables.records import Records, weekday_masks
from mmrsp.tables.roles import AMOUNTS, KEYS, span_in
from mmrsp.tables.totals import SAYS_TOTAL, adds_up, subtotal_rows
from mmrsp.text import counted, first_few


def body_rows(header: Header) -> Ints:
    """The rows below the header that hold anything, but for repeats of the header."""
    grid = header.grid
    rows = np.flatnonzero(grid.filled[header.row + 1 :]) + header.row + 1
    own = grid.codes[header.row]
    alike = np.flatnonzero(grid.codes[rows, own.argmax()] == own.max())
    return np.delete(rows, alike[(grid.codes[rows[alike]] == own).all(axis=1)])


def require_aligned(header: Header, rows: Ints) -> None:
    """A row with more cells than the header has slipped, and its cells would be read under the wrong names."""
    grid = header.grid
    if grid.delimiter is not None:
        longer = rows[grid.lengths[rows] > grid.lengths[header.row]]
        width = np.flatnonzero(grid.codes[header.row])[-1] + 1
        if (at := first_true(np.count_nonzero(grid.codes[longer, width:], axis=1) > 0)) is not None:
            raise InputError(
                f"{grid.source}, row {longer[at] + 1}: has {grid.lengths[longer[at]]} cells under {width} headers. "
                f"Put quotes around a cell that holds {grid.delimiter!r}, or give the last column a header."
            )


def skipped(source: str, rows: Ints, what: str) -> list[str]:
    listed = first_few([str(row + 1) for row in rows[:4].tolist()])
    return [f"{source}: skipped {counted(len(rows), 'row')} of {what} (row {listed})."] if len(rows) else []


def read_records(header: Header, roles: Sequence[str], reading: Reading) -> Records:
    """The columns that have these roles."""
    grid, columns = header.grid, {role: header.column(role) for role in roles if header.has(role)}
    rows = body_rows(header)
    totals, remarks = _asides(header, columns, rows)
    notes = [*grid.notes, _understood(header, columns), *skipped(grid.source, rows[remarks], "remarks")]
    total_rows, rows = rows[totals], rows[~(totals | remarks)]
    require_aligned(header, rows)

    def place(record: int, role: str) -> str:
        return f"row {rows[record] + 1}, column {header.name(columns[role])}"

    def complain(role: str, record: int, complaint: str) -> InputError:
        return InputError(f"{grid.source}, {place(record, role)}: {complaint}")

    numbers: dict[str, Floats] = {}
    figures = {}
    for role, column in columns.items():
        if role == "shelf_life" and (span := span_in(header.cells[column])):
            raise header.error(f"{header.name(column)} reads as {span}s. Convert it to days, and head it shelf_life.")
        if role == "date":
            numbers[role] = read_dates(grid.text(rows, column), reading.date_order, partial(complain, role))
        elif role == "weekdays":
            numbers[role] = weekday_masks(grid.text(rows, column), partial(complain, role))
        elif role not in KEYS:
            cells = grid.figures(rows, column, additive=role in AMOUNTS)
            figures[role] = NumberColumn(cells, partial(complain, role), 0 if role in AMOUNTS else np.nan)
    numbers |= settle(figures, reading.decimal, grid.delimiter)
    names = {role: grid.text(rows, columns[role]) for role in KEYS if role in columns}
    records = Records(grid.source, names, numbers, place)

    if (amount := next((role for role in AMOUNTS if role in numbers), None)) and len(rows) > 1:
        sums, values = subtotal_rows(records, amount), numbers[amount]
        sums[-1] |= not any(column[-1] for column in names.values()) and adds_up(values[-1], np.nansum(values[:-1]))
        if sums.any():
            records, total_rows = records.take(np.flatnonzero(~sums)), np.union1d(total_rows, rows[sums])
    return records.noting(*notes, *skipped(grid.source, total_rows, "totals"))


def _asides(header: Header, columns: dict[str, int], rows: Ints) -> tuple[Bools, Bools]:
    """Rows that lack a name and say "total"; and remarks, which are units under the header or lines under the table."""
    grid = header.grid
    keys = [columns[role] for role in KEYS if role in columns]
    cells = grid.codes[:, keys][rows] > 0
    totals, remarks = np.zeros((2, len(rows)), bool)
    if len(unnamed := np.flatnonzero(~cells.all(axis=1))):
        labels = grid.text(rows[unnamed], slice(None))
        says_total = np.array([bool(SAYS_TOTAL.match(text)) for text in labels.values])
        totals[unnamed] = says_total[labels.codes].reshape(len(unnamed), -1).any(axis=1)
    needed = [column for role, column in columns.items() if role in (*AMOUNTS, "cycle")]
    if not len(rows):
        return totals, remarks
    remarks[0] = not cells[0].any() and not any(map(str.isdigit, "".join(grid.row(rows[0]))))
    whole = np.flatnonzero(grid.codes[:, keys + needed][rows].all(axis=1))
    if needed and len(whole):
        for at in range(whole[-1] + 1, min(len(rows), whole[-1] + 50)):
            apart = rows[at] - rows[whole[-1]] > at - whole[-1]
            # A line that starts with a name from the table is data that was cut short.
            known = np.isin(grid.codes[rows[at], keys], grid.codes[:, keys][rows[whole]]).any()
            remarks[at] = not known and not grid.codes[rows[at], needed].any() and (apart or grid.filled[rows[at]] == 1)
    return totals, remarks & ~totals


def _understood(header: Header, columns: dict[str, int]) -> str:
    found = [role if header.cells[at] == role else f"{role} from {header.name(at)}" for role, at in columns.items()]
    others = [header.name(at) for at, cell in enumerate(header.cells) if cell and at not in columns.values()]
    below = f" under row {header.row + 1}" if header.row else ""
    ignored = f" Ignored {first_few(others, 15)}." if others else ""
    return f"{header.grid.source}: read {', '.join(found)}{below}.{ignored}"
