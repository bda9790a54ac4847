"""What a user must know before running a plan."""

import numpy as np

from mmrsp.deliveries import OpeningStock
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.text import counted, first_few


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
    return notes
