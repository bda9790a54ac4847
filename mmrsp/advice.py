"""What a user must know before running a plan."""

import numpy as np

from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.text import counted, first_few


def opening_stock(problem: Problem, plan: Plan) -> tuple[float, float]:
    """The units, and their value, that the buyers need on day 0 to last until their first deliveries."""
    units = problem.demand * plan.first_period
    return float(units.sum()), float((units * problem.unit_value).sum())


def repeats_cleanly(problem: Problem, plan: Plan) -> bool:
    return not (_ragged_cycles(problem, plan) or _weekdays_drift(problem))


def _ragged_cycles(problem: Problem, plan: Plan) -> list[int]:
    return [cycle for cycle in np.flatnonzero(np.bincount(plan.cycle)).tolist() if problem.horizon % cycle]


def _weekdays_drift(problem: Problem) -> bool:
    return problem.has_weekdays and problem.horizon % len(problem.settings.week.workdays) > 0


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
    if len(slow := np.flatnonzero(problem.slow_movers)):
        notes.append(
            f"Slow movers: {counted(len(slow), 'pair')}, such as {problem.pair_name(slow[0])}. No allowed cycle uses "
            "up a pack or the minimum quantity, so they take the longest. The .csv and .xlsx plans flag them."
        )
    if late := np.count_nonzero(plan.first_period):
        units, value = opening_stock(problem, plan)
        notes.append(
            f"Opening stock: first deliveries come after day 0 for {counted(int(late), 'pair')}, so the buyers need "
            f"{units:,.{0 if units >= 10 else 2}f} units (worth {value:,.2f}) in stock on that day."
        )
    return notes
