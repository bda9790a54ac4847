"""Read a problem from a planner's files. `docs/architecture.md` lists the steps from a grid to records."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mmrsp.columns.assemble import assemble
from mmrsp.columns.faults import require_sense
from mmrsp.columns.records import Coded, Records
from mmrsp.columns.roles import KEYS, PLACES, ROLES, TIMES
from mmrsp.errors import InputError
from mmrsp.problem import Problem
from mmrsp.settings import Settings
from mmrsp.tables.across import require_named_steps
from mmrsp.tables.choose import require_matches
from mmrsp.tables.dates import shown_order
from mmrsp.tables.distances import read_distances
from mmrsp.tables.header import Header, only_one
from mmrsp.tables.history import demand_from_history
from mmrsp.tables.holiday_dates import read_holidays
from mmrsp.tables.masters import Master
from mmrsp.tables.matrix import find_matrix, read_matrix
from mmrsp.tables.money import with_unit_values
from mmrsp.tables.reading import Reading
from mmrsp.tables.shapes import LongTable, is_long, long_table
from mmrsp.tables.sheets import dated_by_name, follow_each_other, join
from mmrsp.tables.sources import FilePath, open_grids
from mmrsp.tables.totals import IS_TOTAL
from mmrsp.tables.units import require_one_unit
from mmrsp.tables.vocabulary import span_in, spellings, squash


def read_problem(
    demand: FilePath,
    settings: Settings | None = None,
    *,
    items: FilePath | None = None,
    buyers: FilePath | None = None,
    distances: FilePath | None = None,
    holidays: FilePath | None = None,
    **options: Any,
) -> Problem:
    """Read a long table, a matrix or a history, with the item and buyer tables that add columns to it.

    `options` are `column` (headers by role), `where` (a list such as `["Depot=North"]`), `sheet`, `items_sheet`,
    `buyers_sheet`, `encoding`, `decimal`, `date_order`, `demand_per`, `matrix_rows`, `fill_down` and `average_over`,
    as on the command line. The problem's `notes` say what was read.
    """
    settings, reading = settings or Settings(), Reading(**options)
    if holidays is not None:
        settings = replace(settings, holidays=read_holidays(holidays, reading))
    if not (tours := settings.routing == "tours"):  # a column or an item called x is then no coordinate
        named = {role: headers for role, headers in reading.headers.items() if role not in PLACES}
        reading = replace(reading, column=named | dict.fromkeys(PLACES, ""))
    matrix = read_distances(distances, reading) if tours and distances is not None else None
    paths = {"item": items, "buyer": buyers}
    masters = [Master.open(path, key, reading) for key, path in paths.items() if path is not None]
    records, tables = _read_demand(demand, masters, reading, settings)  # the cells, which are large, end with it
    return Problem(**assemble(_noting_blanks(records), settings, tables, matrix))


def _read_demand(
    path: FilePath, masters: list[Master], reading: Reading, settings: Settings
) -> tuple[Records, dict[str, Records]]:
    grids = open_grids(path, reading.encoding, reading.sheet)
    found = [Header.find(grid, ROLES, reading) for grid in grids]
    long = [header for header in found if is_long(header, reading)]
    matrices = [] if long else [matrix for grid in grids if (matrix := find_matrix(grid, reading))]
    fitting = long or [matrix.header for matrix in matrices]
    best = max(fitting or found, key=lambda header: (len(header.named), len(header.candidates)))
    _require_named(reading, [best, *(master.header for master in masters)])
    if not fitting:
        require_named_steps(best)
        raise best.missing((*KEYS, "quantity" if any(map(best.has, (*TIMES, "quantity"))) else "demand"))
    headers = [header for header in fitting if len(header.named) == len(best.named)]
    if reading.sheet in (None, "all") and len(own := [h for h in headers if not IS_TOTAL.match(h.grid.sheet)]) > 1:
        headers = own  # without a sheet that adds the others up
    tables = {master.key: master.read(reading, best) for master in masters}

    title, summable = "", reading.demand_per is None
    if long:
        valued = settings.unit_value is not None or any("unit_value" in table.numbers for table in tables.values())
        shapes = [long_table(header, reading, valued) for header in headers]
        require_matches([shape.body for shape in shapes], reading.conditions)
        reading = _with_date_order(reading, shapes)
        parts = [shape.read(reading) for shape in shapes]
        headers, title = [shape.header for shape in shapes], shapes[0].title
        summable &= all(header.has("quantity") for header in headers)
    else:
        known = {key: table.names[key] for key, table in tables.items()}
        parts = [read_matrix(each, reading, known) for each in matrices if any(each.header is h for h in headers)]
    records = parts[0] if len(parts) == 1 else _one_history(parts, headers, reading, summable)
    for master in masters:
        records = master.choose(records, tables[master.key], reading, best)
    if reading.conditions and not len(records):
        raise InputError(f"{records.source}: no row meets {' '.join(map(str, reading.conditions))}. Ask for less.")

    require_sense(records, *tables.values())
    dated = "quantity" in records.numbers
    records = with_unit_values(require_one_unit(records), headers, "quantity" if dated else "demand")
    if dated:
        return demand_from_history(records, settings.week, reading.average_over == "buyer"), tables
    return _per_period(records, title, reading, settings), tables


def _noting_blanks(records: Records) -> Records:
    """A pivot table gives the lines without a name one such as "(blank)"."""
    for role in KEYS:
        for name in records.names[role].values:
            if name[:1] == "(" and name.lower() in spellings("blank"):
                records = records.noting(f'CHECK: {role} {name} is planned for. --where "{role}!={name}" drops it')
    return records


def _with_date_order(reading: Reading, shapes: Sequence[LongTable]) -> Reading:
    """A date on one sheet may settle those of another."""
    bodies = [shape.body for shape in shapes if "date" in shape.body.columns]
    if reading.date_order or len(bodies) < 2:
        return reading
    cells = Coded.joined([body.header.grid.text(body.rows, body.columns["date"]) for body in bodies])
    return replace(reading, date_order=shown_order(cells))


def _one_history(parts: list[Records], headers: list[Header], reading: Reading, summable: bool) -> Records:
    """Sheets are joined where time keeps them apart, or where the user asked for them all."""
    names, dated = [header.grid.sheet for header in headers], ["date" in part.numbers for part in parts]
    lines = parts if all(dated) else dated_by_name(parts, names) if summable and not any(dated) else None
    if lines is None and reading.sheet:
        undated = headers[dated.index(False)]
        raise undated.error("has no dates, so it cannot be added to other sheets. Name one sheet, or those with dates.")
    if lines is None or not (reading.sheet or follow_each_other(lines)):
        only_one(headers, "--sheet")
    return join(lines or parts, names)


def _require_named(reading: Reading, headers: list[Header]) -> None:
    present = {squash(cell) for header in headers for cell in header.cells} | {""}
    listed = ", ".join(cell[:40] for cell in headers[0].cells[:40] if cell)
    for role, names in reading.headers.items():
        for name in names:
            if squash(name) not in present:
                raise headers[0].error(f"has no column '{name}' for --column {role}. Choose among: {listed}.")
    for condition in reading.conditions:
        if all(header.headed(condition.column) is None for header in headers):
            raise headers[0].error(f"has no column '{condition.column}' for {condition}. Choose among: {listed}.")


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
    records = records.with_numbers(demand=records.numbers["demand"] / periods)
    return records.noting(f"demand is per {span}, which is {periods:.5g} periods")
