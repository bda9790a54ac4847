"""The result as one HTML page that needs no other file."""

from pathlib import Path
from typing import Any

import numpy as np

from mmrsp.explain.changes import buyer_days
from mmrsp.reports import wording
from mmrsp.reports.charts import Chart, labelled_axis, template
from mmrsp.reports.columns import FLAGS, flag_codes, most_needed
from mmrsp.reports.tour_map import map_data
from mmrsp.result import Result
from mmrsp.schedule.words import day_name, say_days, weekday_name
from mmrsp.support.text import counted


def write_page(result: Result, path: Path) -> None:
    problem, parts, loads = result.problem, result.parts, result.calendar.loads
    assert parts is not None
    days = _day_names(result)
    daily = [("load", loads.day_load, problem.max_day_load), ("visits", loads.day_visits, problem.max_day_visits)]
    bars = []
    for name, values, limit in daily:
        reach = [0, float(values.max()), limit if np.isfinite(limit) else 0]
        chart = Chart.of(labelled_axis(days), reach, "", name, whole=name == "visits")
        bars.append({"chart": chart, "heights": values.tolist(), "limit": reach[2]})
    page = template("report.html").render(
        result=result,
        wording=wording,
        lead=_lead(result),
        bars=bars,
        days=days,
        holidays=[
            (problem.buyers[b], days[at], "cannot be placed" if to is None else f"moved to {days[to]}")
            for b, at, to in result.calendar.holiday_visits
        ],
        map=map_data(result),
        search=_convergence(result),
        data=_data(result, days),
    )
    path.write_text(page, encoding="utf-8")


def _day_names(result: Result) -> list[str]:
    week, horizon = result.problem.settings.week, result.problem.horizon
    if not result.problem.speaks_in_weekdays:
        return [f"day {period}" for period in range(horizon)]
    comma = "," * (week.start_date is None)
    return [f"{weekday_name(week, period)}{comma} {day_name(week, period)}" for period in range(horizon)]


def _lead(result: Result) -> list[str]:
    """The answer in plain words."""
    problem, parts = result.problem, result.parts
    assert parts is not None
    sentences = [
        f"Deliver on {parts.delivery_days:,} of the {counted(problem.horizon, 'day')}, with "
        f"{counted(parts.visits, 'visit')} to {counted(len(problem.buyers), 'buyer')}, "
        f"at a total cost of {parts.total:,.2f}."
    ]
    if problem.has_tours:
        sentences.append(f"That takes {counted(parts.tours, 'tour')}, which drive {wording.driven(problem, parts)}.")
    if result.status == "optimal":
        sentences.append("No cheaper plan exists.")
    elif result.gap is not None:
        sentences.append(
            f"{'The cost' if problem.has_tours else 'That'} is at most {result.gap:.2%} more than the cheapest "
            "possible plan."
        )
        sentences += [wording.LOOSE] * problem.has_tours
    if fair := [each for each in result.baselines if each.keeps_limits]:
        rival = fair[-1] if result.current is not None else min(fair, key=lambda each: each.cost)
        sentences.append(f"Against {rival.name[0].lower()}{rival.name[1:]}, {wording.saving_words(rival)}.")
    return sentences


def _convergence(result: Result) -> dict[str, Any] | None:
    costs = [(point.seconds, point.cost) for point in result.history if point.cost is not None]
    if not costs:
        return None
    bounds = [(point.seconds, point.lower_bound) for point in result.history if point.lower_bound > 0.5 * costs[-1][1]]
    lines = {}
    for name, points in (("best plan", costs), ("lower bound", bounds)):
        ends = [seconds for seconds, _ in points[1:]] + [result.seconds]
        lines[name] = [
            corner for (at, cost), end in zip(points, ends, strict=False) for corner in ((at, cost), (end, cost))
        ]
    return {
        "chart": Chart.of([0, result.seconds], [cost for _, cost in costs + bounds], "seconds", "cost"),
        "lines": lines,
    }


def _data(result: Result, days: list[str]) -> dict[str, Any]:
    """What the page's script needs. It draws only the buyers in view, which keeps a large page quick."""
    problem, plan, loads = result.problem, result.calendar.plan, result.calendar.loads
    buyer, period = np.nonzero(loads.visited)
    quantities, quantity = np.unique(most_needed(problem, plan).round(2), return_inverse=True)
    rhythms, rhythm = plan.distinct()
    week, worded = problem.settings.week, problem.speaks_in_weekdays
    arrays = {
        "pairStarts": problem.starts,
        "item": problem.item_of,
        "rhythm": rhythm,
        "deliveries": plan.deliveries(problem.horizon),
        "first": result.calendar.first.clip(max=problem.horizon - 1),
        "quantities": quantities,
        "quantity": quantity,
        "flag": flag_codes(result.calendar),
        "visitStarts": np.searchsorted(buyer, np.arange(len(problem.buyers) + 1)),
        "period": period,
        "load": loads.visit_load[buyer, period].round(2),
    }
    names = {
        "buyers": problem.buyers,
        "items": problem.items,
        "days": days,
        "flags": FLAGS,
        "rhythms": [say_days(week, k, own) if worded else f"every {counted(k, 'day')}" for k, own in rhythms],
        "buyerDays": buyer_days(problem, loads) if worded else None,
    }
    return names | {name: values.tolist() for name, values in arrays.items()}
