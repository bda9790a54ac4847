"""Read a problem from a planner's files."""

from dataclasses import replace
from typing import Any

from mmrsp.errors import InputError
from mmrsp.problem import Problem
from mmrsp.settings import Settings
from mmrsp.tables import dates
from mmrsp.tables.assemble import assemble
from mmrsp.tables.header import Header, only_one
from mmrsp.tables.history import demand_from_history, prices_follow_quantities
from mmrsp.tables.matrix import EXTRAS, find_matrix, read_matrix
from mmrsp.tables.reading import Reading
from mmrsp.tables.records import Records
from mmrsp.tables.roles import AMOUNTS, BUYER_COLUMNS, KEYS, PAIR_COLUMNS, ROLES, span_in, squash
from mmrsp.tables.sources import FilePath, open_grids
from mmrsp.tables.table import read_records


def read_problem(
    demand: FilePath,
    settings: Settings | None = None,
    *,
    items: FilePath | None = None,
    buyers: FilePath | None = None,
    **options: Any,
) -> Problem:
    """Read a long table, a matrix or a history, with the item and buyer tables that add columns to it.

    `options` are `column` (headers by role), `sheet`, `items_sheet`, `buyers_sheet`, `encoding`, `decimal`,
    `date_order`, `demand_per` and `matrix_rows`, as on the command line. The problem's `notes` say what was read.
    """
    settings, reading = settings or Settings(), Reading(**options)
    paths = {"item": items, "buyer": buyers}
    headers = {key: _master_header(path, key, reading) for key, path in paths.items() if path is not None}
    masters = {key: read_records(header, (key, *EXTRAS[key]), reading) for key, header in headers.items()}

    grids = open_grids(demand, reading.encoding, reading.sheet)
    found = [Header.find(grid, ROLES, reading) for grid in grids]
    if long := [header for header in found if header.has(*KEYS) and any(map(header.has, AMOUNTS))]:
        header = only_one(long, "--sheet")
        _require_named(reading, [header, *headers.values()])
        records = _read_long(header, reading, settings)
    elif matrices := {grid.source: matrix for grid in grids if (matrix := find_matrix(grid, reading))}:
        header = only_one([matrix.header for matrix in matrices.values()], "--sheet")
        _require_named(reading, [header, *headers.values()])
        known = {key: master.names[key] for key, master in masters.items()}
        records = _per_period(read_matrix(matrices[header.grid.source], reading, known), "", reading, settings)
    else:
        header = max(found, key=lambda header: (len(header.named), len(header.candidates)))
        _require_named(reading, [header, *headers.values()])
        raise header.missing((*KEYS, "quantity" if header.has("date") or header.has("quantity") else "demand"))
    del grids, found, long, header  # the cells take more memory than the problem
    return assemble(records, settings, masters)


def _master_header(path: FilePath, key: str, reading: Reading) -> Header:
    option = f"--{key}s-sheet"
    grids = open_grids(path, reading.encoding, getattr(reading, f"{key}s_sheet"), option)
    found = [Header.find(grid, (*KEYS, *EXTRAS[key]), reading) for grid in grids]
    if not (fitting := [header for header in found if header.has(key) and any(map(header.has, EXTRAS[key]))]):
        header = max(found, key=lambda header: len(header.candidates))
        raise header.missing(EXTRAS[key][:4] if header.has(key) else [key])
    # One workbook may hold the demand table too.
    return only_one([header for header in fitting if not header.has(*KEYS)] or fitting, option)


def _require_named(reading: Reading, headers: list[Header]) -> None:
    present = {squash(cell) for header in headers for cell in header.cells} | {""}
    for role, names in reading.headers.items():
        for name in names:
            if squash(name) not in present:
                listed = ", ".join(cell[:40] for cell in headers[0].cells[:40] if cell)
                raise headers[0].error(f"has no column '{name}' for --column {role}. Choose among: {listed}.")


def _read_long(header: Header, reading: Reading, settings: Settings) -> Records:
    named = [role for role in AMOUNTS if role in header.named]
    amount = next(role for role in (*named, *AMOUNTS[:: -1 if "date" in header.named else 1]) if header.has(role))
    title = header.cells[header.column(amount)]
    extras = [*PAIR_COLUMNS, *BUYER_COLUMNS]
    if header.has("date") and (amount == "quantity" or "date" in header.named):
        if reading.demand_per not in (None, "period"):
            raise header.error("is a history, whose dates give the demand per period. Leave out --demand-per.")
        guessed = [] if "unit_value" in header.named else header.candidates.get("unit_value", [])
        if [squash(header.cells[column]) for column in guessed] == ["value"]:  # as likely the whole line's value
            extras.remove("unit_value")
        header = replace(header, candidates=header.candidates | {"quantity": header.candidates[amount]})
        lines = read_records(header, (*KEYS, "date", "quantity", *extras), reading)
        if guessed and prices_follow_quantities(lines):
            name = header.cells[header.column("unit_value")]
            raise header.error(
                f"'{name}' grows with the quantity, as a whole line's value does. Name a unit's value with --column "
                f'unit_value=HEADER, or ignore it with --column unit_value=. If it is a unit\'s, name "{name}".'
            )
        return demand_from_history(lines, settings.week)

    if amount == "quantity" and "date" not in reading.headers and reading.demand_per is None:
        _require_undated(header)
    header = replace(header, candidates=header.candidates | {"demand": header.candidates[amount]})
    below = header.grid.top.get(header.row + 1)
    if below and not below[header.column("buyer")]:  # a row of units
        title += " " + below[header.column("demand")]
    return _per_period(read_records(header, (*KEYS, "demand", *extras), reading), title, reading, settings)


def _require_undated(header: Header) -> None:
    """Quantities beside dates are probably sales, and reading them as demand per period would be far off."""
    body = [cells for row, cells in header.grid.top.items() if row > header.row][:5]
    for column, name in enumerate(header.cells):
        if any(dates.looks_like_a_date(cells[column]) for cells in body):
            raise header.error(
                f'column {header.name(column)} holds dates. If the rows are sales, use --column "date={name}". '
                "If they are demand, use --demand-per period (or week, month, year)."
            )
        if body and all(dates.looks_like_a_period(cells[column]) for cells in body):
            raise header.error(
                f"column {header.name(column)} holds months or weeks, and a history needs days. Export dated lines, "
                "or keep one row a pair with its average, and use --demand-per month or week."
            )


def _per_period(records: Records, title: str, reading: Reading, settings: Settings) -> Records:
    span = reading.demand_per
    if span is None and (hinted := span_in(title)):
        raise InputError(
            f"{records.source}: '{title}' reads as demand per {hinted}. "
            f"Use --demand-per {hinted} to convert it, or --demand-per period to take it as it is."
        )
    if span in (None, "period"):
        return records
    periods = {"week": len(settings.week.workdays), "month": settings.year / 12, "year": settings.year}[str(span)]
    records = replace(records, numbers=records.numbers | {"demand": records.numbers["demand"] / periods})
    return records.noting(f"{records.source}: demand is per {span}, which is {periods:.5g} periods.")
