"""The lines of a plan file, with rhythms in figures or in words."""

import datetime
import json
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

import numpy as np

from mmrsp.columns.records import Coded, Records
from mmrsp.columns.roles import KEYS, PLAN_COLUMNS, PLAN_TEXTS
from mmrsp.errors import InputError
from mmrsp.plan import period_bits
from mmrsp.result import FORMAT_VERSION
from mmrsp.schedule.week import Week, parse_weekdays
from mmrsp.schedule.words import read_days
from mmrsp.settings import MAX_HORIZON, Settings
from mmrsp.support.arrays import Ints, first_true
from mmrsp.support.text import checksum, unguard
from mmrsp.tables.body import find_body
from mmrsp.tables.dates import read_dates, shown_order
from mmrsp.tables.decode import as_utf8
from mmrsp.tables.header import Header, only_one
from mmrsp.tables.reading import Reading
from mmrsp.tables.saved_tours import SavedTour, tours_in_json, tours_on_sheet
from mmrsp.tables.sources import FilePath, open_grids, read_bytes
from mmrsp.tables.table import read_records

TOUR_SHEETS = ("Plan tours", "Tours")  # the first is there only if holidays changed the second


@dataclass(frozen=True)
class PlanFile:
    records: Records
    others: Ints  # by record, a bit for each other period
    began: datetime.date | None
    passed: int  # periods from its day 0 to this run's
    tours: list[SavedTour] | None
    notes: tuple[str, ...] = ()


def read_plan_file(path: FilePath, settings: Settings, encoding: str | None) -> PlanFile:
    if (ending := Path(path).suffix.lower()) == ".html":
        raise InputError(f"{path}: a report is not a plan file. Use the .json, .csv or .xlsx that --out writes.")
    return (_read_json if ending == ".json" else _read_table)(path, settings, encoding)


def _read_table(path: FilePath, settings: Settings, encoding: str | None) -> PlanFile:
    week, weekly = settings.week, settings.weekly
    roles, reading = KEYS + PLAN_COLUMNS + PLAN_TEXTS, Reading()
    grids = open_grids(path, encoding, usual=["Plan", *TOUR_SHEETS * (routed := settings.routing == "tours")])
    found = [Header.find(grid, roles, reading) for grid in grids]
    if not (fitting := [each for each in found if each.has(*KEYS) and (each.has(*PLAN_COLUMNS) or each.has("days"))]):
        raise found[0].error(
            "a plan needs the columns buyer and item, and days or cycle and first_period. Give it those."
        )
    header = only_one(fitting, None)
    records = read_records(find_body(header, roles), reading)
    records = replace(records, unread={role: records.unread[role] for role in records.unread.keys() - KEYS})  # any name
    if header.grid.delimiter:
        records.names.update({role: column.map(unguard) for role, column in records.names.items()})
    began, blank = _start_date(records, week), np.full(len(records), np.nan)
    cycle, first = (records.numbers.get(role, blank).copy() for role in PLAN_COLUMNS)
    others, passed = _other_periods(records), week.periods_since(began)
    if "days" in records.names:
        own, days = replace(week, start_date=began or week.start_date), records.names["days"]
        worded = ~days.rows_with("")
        if "days_check" in records.names:  # words that are as they were written leave the say to the figures
            written, checks = days.map(checksum), records.names["days_check"]
            same = np.array([checks.values.index(each) if each in checks.values else -1 for each in written.values])
            worded &= (same[written.codes] != checks.codes) | np.isnan(cycle + first)
        said = np.zeros((len(days.values), 3), int)
        for code in np.unique(days.codes[worded]).tolist():
            try:
                length, periods = read_days(own, days.values[code])
            except InputError as error:
                raise records.error(days.first_row(code), "days", str(error)) from None
            if weekly and length == 1:
                length, periods = len(week.workdays), list(range(len(week.workdays)))
            said[code] = length, periods[0], period_bits(periods[1:])
        rivals = (
            worded
            & ~np.isnan(cycle + first)
            & (said[days.codes] != np.column_stack([cycle, first, others])).any(axis=1)
        )
        if "days_check" not in records.names and (record := first_true(rivals)) is not None:
            raise records.error(
                record, "days", "the words and the figures give different days. Clear one or the other."
            )
        cycle[worded], first[worded], others[worded] = said[days.codes[worded]].T
        if (record := first_true(np.isnan(cycle + first) & ~worded & (not header.has("cycle")))) is not None:
            raise records.error(record, "days", "is empty. Write days such as 'Mon and Thu'.")
        if week.start_date is None and began:  # without dates to go by, the weekdays at least must stay
            passed = own.weekday_of(np.arange(len(week.workdays))).tolist().index(week.start_weekday)
    sheet = next((grid for name in TOUR_SHEETS for grid in grids if routed and grid.sheet == name), None)
    tours = tours_on_sheet(sheet, replace(week, start_date=began)) if sheet else None
    return PlanFile(records.with_numbers(cycle=cycle, first_period=first), others, began, passed, tours)


def _start_date(records: Records, week: Week) -> datetime.date | None:
    if "start_date" not in records.names:
        return _implied_start(records, week)

    def complain(record: int, why: str) -> InputError:
        return records.error(
            record, "start_date", f"{cells[record][:60]!r} could be several days. Write it like 2027-01-04."
        )

    cells, firsts = records.names["start_date"], records.names.get("first_delivery")
    days = read_dates(cells, None if firsts is None else shown_order(firsts), complain)
    if len(known := np.unique(days[~np.isnan(days)])) > 1:
        raise records.error(
            int((days == known[-1]).argmax()), "start_date", "a plan has one start date. Make them the same."
        )
    return datetime.date.fromordinal(int(known[0])) if len(known) else None


def _implied_start(records: Records, week: Week) -> datetime.date | None:
    """Release 0.2 wrote only each pair's first date. Most rows agree on day 0, even if some were edited."""
    if "first_delivery" not in records.names or "first_period" not in records.numbers:
        return None
    try:
        days = read_dates(records.names["first_delivery"], None, lambda _, why: InputError(why))
    except InputError:  # a spreadsheet has made them ambiguous
        return None
    first = records.numbers["first_period"]
    if not (known := ~np.isnan(days) & (abs(first) <= MAX_HORIZON)).any():
        return None
    dates = np.datetime64("0001-01-01") + (days[known] - 1).astype("timedelta64[D]")
    working = [day in week.workdays for day in range(7)]
    starts, votes = np.unique(
        np.busday_offset(dates, -first[known].astype(int), "forward", working), return_counts=True
    )
    return cast(datetime.date, starts[votes.argmax()].item())


def _other_periods(records: Records) -> Ints:
    cells = records.names.get("other_periods", Coded(np.zeros(len(records), int), [""]))
    masks = []
    for code, text in enumerate(cells.values):
        if not re.fullmatch(r"[\[(]?(?:[1-5]?[0-9](?![0-9])[ ,;+]*)*[\])]?", text):
            raise records.error(
                cells.first_row(code), "other_periods", f"{text!r} is no list of periods. Write one such as 2 4."
            )
        masks.append(period_bits(list(map(int, re.findall("[0-9]+", text)))))
    return np.array(masks, int)[cells.codes]


def _read_json(path: FilePath, settings: Settings, encoding: str | None) -> PlanFile:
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
    if isinstance(saved, dict) and isinstance(stock := saved.get("stock_records"), dict):
        texts = (own.get(line["item"]) if isinstance(own := stock.get(line["buyer"]), dict) else "" for line in lines)
        names["stock_record"] = Coded.of(str(text or "") for text in texts)
    records = Records(str(path), names, numbers, lambda record, role: f"plan entry {record + 1}, field '{role}'")
    others = np.zeros(len(lines), int)
    for record, line in enumerate(lines):
        try:
            others[record] = period_bits(line["other_periods"] or []) if "other_periods" in line else 0
        except InputError as error:
            raise records.error(record, "other_periods", str(error)) from None
    then = saved.get("settings") if isinstance(saved, dict) else None
    try:
        began = Settings(start_date=then.get("start_date") if isinstance(then, dict) else None).start_date
    except InputError:
        raise InputError(f"{path}: its start_date is not a date. Write one such as 2027-01-04.") from None
    tours = tours_in_json(str(path), saved) if settings.routing == "tours" else None
    notes = _other_week(path, then.get("workdays") if isinstance(then, dict) else None, settings)
    return PlanFile(records, others, began, settings.week.periods_since(began), tours, notes)


def _other_week(path: FilePath, workdays: object, settings: Settings) -> tuple[str, ...]:
    with suppress(InputError):
        if isinstance(workdays, str) and set(parse_weekdays(workdays)) != set(settings.week.workdays):
            return (
                f"{path}: CHECK: was planned for --workdays {workdays}. Its periods are now counted in other days, so "
                "buyers' weekdays may change without being listed. A weekly plan's workbook keeps them.",
            )
    return ()
