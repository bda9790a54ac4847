"""The result as a workbook."""

from pathlib import Path

from mmrsp.reports import columns
from mmrsp.reports.sheets import Sheets
from mmrsp.reports.tour_tables import drivers_table, tours_table
from mmrsp.reports.wording import (
    LOOSE,
    changes_headline,
    cost_rows,
    limit_words,
    limits_cost,
    remarks,
    saving_words,
    scope,
    verdict,
)
from mmrsp.result import Result
from mmrsp.schedule.words import EXAMPLES, week_number

MOST_LINES = 200_000  # beyond this, the lines of the calendar are left to --deliveries
MOST_CALLS = 2_000_000  # cells of the call plan
SHIPPED = (
    "Calendar, Deliveries and Daily totals hold what is shipped, with the remainders of packs carried forward. "
    "planned_visits and planned_load are the most that a day needs, and the limits are checked against those."
)
TOURS = [
    "Tours: each vehicle's stops in order, with the most load that they need. Move a stop within its day, and "
    "`mmrsp evaluate` costs your version. If you change days on Plan, delete this sheet, and the plan is routed again.",
    "Drivers: what to unload at each stop, in driving order. Filter it by day and vehicle.",
]
REROUTED = (
    "Plan tours: the tours of weeks without a holiday. They are what is costed and carried on, so make edits there."
)
CHANGES = "Changes: whom to tell. own_saving is on the buyer's own stock, lines and visits; a move may also make room."


def write_workbook(result: Result, path: Path) -> None:
    problem, plan = result.problem, result.plan
    assert plan is not None and result.loads is not None
    calendar, visits, sheets = result.calendar, result.calendar.visits, Sheets()
    rerouted = calendar.plan.tours != plan.tours
    few, calls = (
        visits.lines.sum() <= MOST_LINES,
        problem.speaks_in_weekdays and result.loads.visited.size <= MOST_CALLS,
    )
    editable = f"days, written like {EXAMPLES}" if problem.speaks_in_weekdays else "cycle and first_period"
    guide = [
        *["Call plan: each buyer's days, and the most load that each visit needs. It is laid out for printing."]
        * calls,
        f"Plan: edit {editable}, and `mmrsp evaluate` costs your version. quantity is the most that a delivery needs.",
        *TOURS * problem.has_tours,
        *[REROUTED] * rerouted,
        *[CHANGES] * bool(result.changes and result.changes.buyers),
        SHIPPED,
    ]
    if not few:
        guide.append(
            f"The {visits.lines.sum():,} delivery lines are too many for a sheet. --deliveries writes them as CSV."
        )
    _summarise(sheets, result, guide)
    if result.changes and result.changes.buyers:
        sheets.add("Changes", columns.changes_table(result.changes))
    if calls:
        week = problem.settings.week
        numbers = [week_number(week, period) for period in range(problem.horizon)]
        sheets.add_grid("Call plan", columns.call_table(problem, calendar.loads), 2, numbers)
    if calendar.holiday_visits:
        sheets.add("Holidays", columns.holiday_table(calendar))
    if len(calendar.shortfalls.pair):
        sheets.add("Shortfalls", columns.shortfall_table(calendar))
    if problem.has_tours:
        sheets.add("Tours", tours_table(result, dated=True))
        sheets.add("Drivers", drivers_table(result, by_item=bool(few)))
    sheets.add("Plan", columns.plan_table(calendar, figures=not problem.settings.weekly))
    if rerouted:
        sheets.add("Plan tours", tours_table(result, dated=False))
    sheets.add("Calendar", columns.calendar_table(calendar))
    if few:
        sheets.add("Deliveries", next(columns.delivery_tables(calendar, MOST_LINES)))
    sheets.add("Daily totals", columns.daily_table(calendar))
    sheets.add("Opening stock", columns.opening_table(calendar))
    sheets.save(path)


def _summarise(sheets: Sheets, result: Result, guide: list[str]) -> None:
    assert result.parts is not None
    sheet, style = sheets.book.add_worksheet("Summary"), sheets.book.add_format
    title, bold = style({"bold": True, "font_size": 13}), style({"bold": True})
    money, prose = style({"num_format": "#,##0.00"}), style({"text_wrap": True, "valign": "top"})
    for column, width in enumerate((50, 16, 60)):
        sheet.set_column(column, column, width)
    sheet.fit_to_pages(1, 0)
    sheet.write_string(0, 0, verdict(result).replace(f" {LOOSE}", ""), title)
    sheet.write_string(1, 0, scope(result.problem) + f". {LOOSE}" * (LOOSE in verdict(result)))
    uses = result.pressure.limits if result.pressure else []
    settings = {name: value for name, value in result.problem.settings.to_dict().items() if value is not None}
    sections: dict[str, list[tuple[str | float, ...]]] = {
        "Cost over the horizon": [*cost_rows(result.problem, result.parts), ("Total", result.parts.total, "")],
        "Compared with": [(each.name, each.cost, saving_words(each)) for each in result.baselines],
        "Since the saved plan": [(changes_headline(result.changes),)] if result.changes else [],
        limits_cost(result) or "": [
            (limit_words(result.problem, use.limit), "binds" if use.binds else "slack", use.use) for use in uses
        ],
        "Before you run it": [(text,) for text in remarks(result)],
        "The sheets": [(text,) for text in guide],
        "What was read": [(text,) for text in result.problem.notes],
        "Settings": [(name, str(value)) for name, value in settings.items()],
    }
    row = 1
    for heading, lines in sections.items():
        if lines:
            sheet.write_string(row := row + 2, 0, heading, bold)
        for line in lines:
            row += 1
            if len(line) == 1:
                sheet.merge_range(row, 0, row, 2, "", prose)
                sheet.set_row(row, 15 * (1 + len(str(line[0])) // 125))
            for column, cell in enumerate(line):
                if isinstance(cell, str):  # never `write`, which would take "=..." for a formula
                    sheet.write_string(row, column, " " * (column == 2) + cell, prose if len(line) == 1 else None)
                else:
                    sheet.write_number(row, column, cell, money)
