"""What the limits cost, and which of them bind."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mmrsp.check import off_frequency, tour_uses
from mmrsp.explain.unlimited import best_unlimited
from mmrsp.loads import Loads
from mmrsp.plan import Plan
from mmrsp.problem import SLACK, Problem
from mmrsp.support.arrays import Floats
from mmrsp.support.text import counted

NEARLY_FULL = 0.95  # deliveries come in lumps, so a load limit binds before it is met exactly


@dataclass(frozen=True)
class LimitUse:
    limit: str
    binds: bool
    use: str


@dataclass(frozen=True)
class Pressure:
    cost_without_limits: float | None  # not known with tours
    proven: bool  # whether that cost is the proven optimum without limits
    limits: list[LimitUse]
    slow_movers: int


def measure_pressure(problem: Problem, plan: Plan, loads: Loads, cost: float) -> Pressure | None:
    """None if the problem has no limits. A rule on items or weekdays binds if it forbids the free plan's cycles."""
    uses, ranked = _day_uses(problem, plan, loads), problem.item_rules(np.zeros(1, int), slice(0, 1))
    if problem.has_tours:
        return Pressure(None, False, uses, int(problem.slow_movers.sum())) if uses else None
    if not (uses or ranked or problem.has_weekdays or problem.has_frequencies):
        return None
    free = best_unlimited(problem)
    rank = problem.rhythms.rank[free.plan.numbers(problem.rhythms)]
    forbidden = {rule: broken & ~problem.allowed(rank) for rule, broken in problem.item_rules(rank).items()}
    if problem.has_weekdays:
        forbidden["weekdays"] = ~problem.open_cycles[rank, problem.buyer_of]
    what = "rhythm" if problem.rhythms.patterns else "cycle"
    for name, pairs in forbidden.items():
        binds = bool(pairs.any())
        use = (
            f"forbids the {what} that {counted(int(pairs.sum()), 'pair')} would have"
            if binds
            else f"forbids no wanted {what}"
        )
        if name == "weekdays" and not binds and cost > free.cost * (1 + SLACK):
            # Every cycle may be possible, and yet not on the same days for all.
            binds = not problem.open_periods()[:, loads.day_visits > 0].all()
            use = "keep buyers on different days" if binds else use
        uses.append(LimitUse(name, binds, use))
    if problem.has_frequencies:
        others = int(off_frequency(problem, Loads.of(problem, free.plan)).sum())
        uses.append(LimitUse("visits_per_week", others > 0, f"{counted(others, 'buyer')} would be visited otherwise"))
    return Pressure(min(free.cost, cost), free.proven, uses, int(problem.slow_movers.sum()))


def limit_uses(problem: Problem, plan: Plan, loads: Loads) -> dict[str, tuple[Floats, Any, str]]:
    """For each limit on days, visits and tours: what is held against it, the limit, and what those are of."""
    uses: dict[str, tuple[Floats, Any, str]] = {
        "max_day_load": (loads.day_load, problem.max_day_load, "day"),
        "max_day_visits": (loads.day_visits, problem.max_day_visits, "day"),
        "max_visit_load": (loads.visit_load, problem.max_visit_load[:, None], "visit"),
    }
    for name, values in tour_uses(problem, plan, loads).items() if problem.has_tours and plan.tours else ():
        unit = "day" if name == "tours" else "tour"
        uses[f"max_{unit}_{name}"] = values, problem.tour_limit(name), unit
    return uses


def _day_uses(problem: Problem, plan: Plan, loads: Loads) -> list[LimitUse]:
    uses = []
    for name, (values, limit, unit) in limit_uses(problem, plan, loads).items():
        if np.isfinite(limit).any():
            full = 1 if name in ("max_day_visits", "max_day_tours") else NEARLY_FULL
            share = values / limit
            worst = np.unravel_index(share.argmax(), share.shape)
            count = int((share >= full).sum())
            use = f"peak {values[worst]:,.6g} of {np.broadcast_to(limit, share.shape)[worst]:,.8g}"
            use += f"; {counted(count, unit)} {'full' if full == 1 else f'over {full:.0%} full'}" if count else ""
            uses.append(LimitUse(name, count > 0, use))
    return uses
