"""What a user must know before running a plan."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from mmrsp.calendar.deliveries import OpeningStock, Shipments, in_whole_units, shipments
from mmrsp.plan import Plan
from mmrsp.problem import SLACK, Problem
from mmrsp.support.text import amount, counted, first_few


def repeats_cleanly(problem: Problem, plan: Plan) -> bool:
    return not (_ragged_cycles(problem, plan) or _weekdays_drift(problem))


def _ragged_cycles(problem: Problem, plan: Plan) -> list[int]:
    return [cycle for cycle in np.flatnonzero(np.bincount(plan.cycle)).tolist() if problem.horizon % cycle]


def _weekdays_drift(problem: Problem) -> bool:
    return problem.has_weekdays and problem.horizon % len(problem.settings.week.workdays) > 0


def _wandering(problem: Problem, plan: Plan) -> list[str]:
    """The buyers with a cycle that is neither daily nor whole weeks, unless they are visited every day anyway."""
    week, starts = len(problem.settings.week.workdays), problem.starts[:-1]
    drifts = (plan.cycle % week > 0) & (week % plan.cycle > 0) & (plan.first_period + plan.cycle < problem.horizon)
    wanders = np.logical_or.reduceat(drifts, starts) & (np.minimum.reduceat(plan.cycle, starts) > 1)
    return [problem.buyers[buyer] for buyer in np.flatnonzero(wanders)] if problem.speaks_in_weekdays else []


def horizon_advice(problem: Problem) -> list[str]:
    if not _weekdays_drift(problem):
        return []
    week = len(problem.settings.week.workdays)
    nearby = [n for n in range(week, int(1.5 * problem.horizon) + week, week) if n >= 0.66 * problem.horizon]
    # Many divisors give many cycles that keep to a weekday.
    best = max(nearby, key=lambda n: (sum(n % k == 0 for k in range(week, n + 1, week)), -abs(n - problem.horizon)))
    return [
        f"Buyers have weekdays, but {counted(problem.horizon, 'period')} are not whole weeks of {week}. So no plan "
        f"repeats cleanly, and few cycles keep to a weekday. Try --horizon {best}."
    ]


def plan_advice(problem: Problem, plan: Plan) -> list[str]:
    notes = []
    if ragged := _ragged_cycles(problem, plan):
        listed = first_few(list(map(str, ragged)), 6)
        notes.append(
            f"This plan does not repeat cleanly: it has cycles ({listed}) that do not divide the horizon of "
            f"{problem.horizon}, and these can save a delivery by starting late. To repeat it, use --cycles divisors."
        )
    if wandering := _wandering(problem, plan):
        notes.append(
            f"The visits of {counted(len(wandering), 'buyer')} ({first_few(wandering)}) fall on different weekdays "
            "from "
            "week to week. --cycles weekly gives every buyer fixed weekdays."
        )
    if len(slow := np.flatnonzero(problem.slow_movers)):
        notes.append(
            f"Slow movers: {counted(len(slow), 'pair')}, such as {problem.pair_name(slow[0])}. No allowed cycle uses "
            "up a pack or the minimum quantity, so they take the longest. The .csv and .xlsx plans flag them."
        )
    stock = OpeningStock.of(problem, plan)
    if late := np.count_nonzero(plan.first_period):
        units, value = stock.needed.sum(), (stock.needed * problem.unit_value).sum()
        notes.append(
            f"Opening stock: first deliveries come after day 0 for {counted(int(late), 'pair')}, so the buyers need "
            f"{units:,.{0 if units >= 10 else 2}f} units (worth {value:,.2f}) in stock on that day."
        )
    if len(short := np.flatnonzero(stock.runs_out)):
        listed = "; ".join(f"{problem.pair_name(p)} by {stock.needed[p] - stock.start[p]:,.4g}" for p in short[:5])
        notes.append(
            f"Run-outs: on_hand falls short before the first delivery for {counted(len(short), 'pair')} "
            f"({listed}{'; ...' * (len(short) > 5)}). The plan's flags list them all."
        )
    return notes + _calendar_advice(problem, plan, stock)


def _calendar_advice(problem: Problem, plan: Plan, stock: OpeningStock) -> list[str]:
    """What only the dated calendar shows. It is walked only if it could show anything."""
    rounded = in_whole_units(problem)
    limited = rounded.any() and (problem.has_load_limit or np.isfinite(problem.max_quantity).any())
    surplus = rounded | (problem.pack_size > 0) | (problem.min_quantity > 0)
    waste, overloads = stock.waste.copy(), []
    if limited or (surplus & np.isfinite(problem.shelf_life)).any():
        for day in shipments(problem, plan):
            waste[day.pairs] += day.waste
            overloads += list(islice(_overloads(problem, plan, day), int(limited)))
    notes = []
    if len(spoilt := np.flatnonzero(waste)):
        value = waste * problem.unit_value
        worst = spoilt[np.argsort(-value[spoilt], kind="stable")[:4]]
        listed = "; ".join(f"{problem.pair_name(pair)}: {amount(waste[pair])}" for pair in worst)
        notes.append(
            f"Waste: {amount(waste.sum())} units (worth {value.sum():,.2f}) expire unused, for "
            f"{counted(len(spoilt), 'pair')} ({listed}{'; ...' * (len(spoilt) > 4)}). The calendar replaces them, and "
            "the cost leaves them out. A smaller pack or minimum would waste less."
        )
    if overloads:
        notes.append(
            f"CHECK: shipping whole units takes {counted(len(overloads), 'day')} over a limit ("
            f"{'; '.join(overloads[:5])}{'; ...' * (len(overloads) > 5)}). Use --pack-size 1 to plan in whole units."
        )
    return notes


def _overloads(problem: Problem, plan: Plan, day: Shipments) -> Iterator[str]:
    loads = np.bincount(problem.buyer_of[day.pairs], day.quantity * problem.unit_load[day.pairs], len(problem.buyers))
    dates = problem.settings.week.dates(day.period + 1)
    when = str(dates[-1]) if dates else f"period {day.period}"
    if loads.sum() > problem.max_day_load * (1 + SLACK):
        yield f"{when}: a load of {loads.sum():,.8g} against {problem.max_day_load:,.8g}"
    for buyer in np.flatnonzero(loads > problem.max_visit_load * (1 + SLACK)):
        limit = problem.max_visit_load[buyer]
        yield f"{when}, buyer {problem.buyers[buyer]}: a load of {loads[buyer]:,.8g} against {limit:,.8g}"
    for vehicle, tour in enumerate((tour for tour in plan.tours or () if tour.period == day.period), 1):
        if (load := loads[list(tour.stops)].sum()) > problem.tour_limit("load") * (1 + SLACK):
            yield f"{when}, vehicle {vehicle}: a load of {load:,.8g} against {problem.tour_limit('load'):,.8g}"
    for line in np.flatnonzero(day.quantity > problem.max_quantity[day.pairs] * (1 + SLACK)):
        pair = day.pairs[line]
        yield f"{when}, {problem.pair_name(pair)}: {day.quantity[line]:g} units against {problem.max_quantity[pair]:g}"
