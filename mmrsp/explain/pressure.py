"""What the limits cost, and which of them bind."""

from dataclasses import dataclass

import numpy as np

from mmrsp.explain.unlimited import best_unlimited
from mmrsp.loads import Loads
from mmrsp.problem import SLACK, Problem
from mmrsp.support.text import counted

NEARLY_FULL = 0.95  # deliveries come in lumps, so a load limit binds before it is met exactly


@dataclass(frozen=True)
class LimitUse:
    limit: str
    binds: bool
    use: str


@dataclass(frozen=True)
class Pressure:
    cost_without_limits: float
    proven: bool  # whether that cost is the proven optimum without limits
    limits: list[LimitUse]
    slow_movers: int


def measure_pressure(problem: Problem, loads: Loads, cost: float) -> Pressure | None:
    """None if the problem has no limits. A rule on items or weekdays binds if it forbids the free plan's cycles."""
    given = {
        "shelf_life": np.isfinite(problem.shelf_life).any(),
        "max_quantity": np.isfinite(problem.max_quantity).any(),
        "min_quantity": problem.min_quantity.any(),
        "pack_size": problem.pack_size.any(),
        "weekdays": problem.has_weekdays,
    }
    uses = _day_uses(problem, loads)
    if not uses and not any(given.values()):
        return None
    free = best_unlimited(problem)
    cycle = free.plan.cycle
    rank = np.searchsorted(problem.rhythms.cycles, cycle)
    too_short = rank < problem.shortest
    forbidden = {
        "shelf_life": problem.settings.week.longest_gap(problem.rhythms.cycles)[rank] > problem.shelf_life,
        "max_quantity": problem.quantity(cycle) > problem.max_quantity * (1 + SLACK),
        "min_quantity": too_short & (problem.demand * cycle < problem.min_quantity * (1 - SLACK)),
        "pack_size": too_short & (problem.demand * cycle < problem.pack_size * (1 - SLACK)),
        "weekdays": ~problem.open_cycles[rank, problem.buyer_of],
    }
    for name, pairs in forbidden.items():
        if given[name]:
            binds = bool(pairs.any())
            use = (
                f"forbids the cycle that {counted(int(pairs.sum()), 'pair')} would have"
                if binds
                else "forbids no wanted cycle"
            )
            if name == "weekdays" and not binds and cost > free.cost * (1 + SLACK):
                # Every cycle may be possible, and yet not on the same days for all.
                binds = not problem.open_periods()[:, loads.day_visits > 0].all()
                use = "keep buyers on different days" if binds else use
            uses.append(LimitUse(name, binds, use))
    return Pressure(min(free.cost, cost), free.proven, uses, int(problem.slow_movers.sum()))


def _day_uses(problem: Problem, loads: Loads) -> list[LimitUse]:
    uses = []
    for name, values, limit, full in (
        ("max_day_load", loads.day_load, problem.max_day_load, NEARLY_FULL),
        ("max_day_visits", loads.day_visits, problem.max_day_visits, 1),
        ("max_visit_load", loads.visit_load, problem.max_visit_load[:, None], NEARLY_FULL),
    ):
        if np.isfinite(limit).any():
            share = values / limit
            worst = np.unravel_index(share.argmax(), share.shape)
            count = int((share >= full).sum())
            use = f"peak {values[worst]:,.6g} of {np.broadcast_to(limit, share.shape)[worst]:,.8g}"
            unit = "visit" if share.ndim == 2 else "day"
            use += f"; {counted(count, unit)} {'full' if full == 1 else f'over {full:.0%} full'}" if count else ""
            uses.append(LimitUse(name, count > 0, use))
    return uses
