"""The best plan without any limit, which prices the limits."""

from dataclasses import dataclass, replace

import numpy as np

from mmrsp.bounds.split import Split, can_split
from mmrsp.columns.assemble import default_for
from mmrsp.cost import cost_parts
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.schedule.week import EVERY_DAY

ITEM_LIMITS = ("pack_size", "min_quantity", "max_quantity", "shelf_life")


@dataclass(frozen=True)
class Unlimited:
    """The best plan without any limit. Unless `proven`, it is the best of those with aligned first periods."""

    plan: Plan
    cost: float
    proven: bool


def without_limits(problem: Problem) -> Problem:
    settings = replace(problem.settings, max_day_load=None, max_day_visits=None, max_visit_load=None, pack_size=None)
    columns = {name: np.broadcast_to(default_for(name, settings), problem.pair_count) for name in ITEM_LIMITS}
    columns |= {
        "max_visit_load": np.full(len(problem.buyers), np.inf),
        "weekdays": np.full(len(problem.buyers), EVERY_DAY),
        "visits_per_week": np.zeros(len(problem.buyers)),
    }
    return replace(problem, settings=settings, saved=None, **columns)  # type: ignore[arg-type]


def best_unlimited(problem: Problem) -> Unlimited:
    free = without_limits(problem)
    # A square root has no price per visit, so try a range of them.
    shares = [1.0] if problem.settings.routing == "visits" else np.geomspace(0.005, 1, 8).tolist()
    plans = [Split(replace(free, visit_cost=free.visit_cost * share)).plan for share in shares]
    costs = [cost_parts(free, plan).total for plan in plans]
    return Unlimited(plans[int(np.argmin(costs))], min(costs), can_split(free))
