"""What a plan saves against the ways in which one might otherwise plan."""

from dataclasses import dataclass

import numpy as np

from mmrsp.bounds.cycle_sets import cheapest_rhythms, cycle_sets_for
from mmrsp.calendar.mend import mend_plan
from mmrsp.check import is_feasible, violations
from mmrsp.cost import cost_parts
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.schedule.rhythms import Rhythms

CURRENT = "Your current plan"


@dataclass(frozen=True)
class Baseline:
    name: str
    cost: float
    saving: float
    keeps_limits: bool
    broken_rule: str | None  # the first, if it breaks any


def baselines(problem: Problem, cost: float, current: Plan | None) -> list[Baseline]:
    """Each is costed as a whole plan, so a day that its buyers happen to share is paid for once."""
    single = best_single_cycle(problem)
    how = "optimally" if cycle_sets_for(problem).exact else "on its best nested cycles"
    plans = {
        f"Every buyer planned alone, {how}": buyers_alone(problem),
        f"The best single cycle for everything ({single.cycle[0]})": single,
    } | ({} if current is None else {CURRENT: current})
    found = []
    for name, plan in plans.items():
        own, broken = cost_parts(problem, plan).total, next(violations(problem, plan), None)
        found.append(Baseline(name, own, own - cost, broken is None, broken.rule if broken else None))
    return found


def buyers_alone(problem: Problem) -> Plan:
    """Each buyer's optimum if it were the only one, and paid for every delivery day itself. Loads are ignored."""
    sets, settings = cycle_sets_for(problem), problem.settings
    days = sets.days[:, None]
    routing = problem.visit_cost * (np.sqrt(days) if settings.routing == "sqrt-horizon" else days)
    chosen = (sets.item_costs(problem) + routing + settings.major_cost * days).argmin(axis=0)
    plan = Plan.on_rhythms(problem.rhythms, cheapest_rhythms(problem, sets.members[chosen]))
    return mend_plan(problem, plan) if problem.has_weekdays else plan


def best_single_cycle(problem: Problem) -> Plan:
    """Everything on the same days: the cheapest way that keeps the limits or, if none does, the cheapest of all."""
    lanes, settings, buyers = problem.rhythms, problem.settings, len(problem.buyers)
    counts = lanes.deliveries[lanes.aligned]
    routing = {
        "visits": problem.visit_cost.sum() * counts,
        "sqrt-day": settings.visit_cost * np.sqrt(buyers) * counts,
        "sqrt-horizon": settings.visit_cost * np.sqrt(buyers * counts),
    }[settings.routing]
    costs = problem.holding.sum() * lanes.cycles + (problem.minor_cost.sum() + settings.major_cost) * counts + routing
    order = np.argsort(costs, kind="stable").tolist()
    open_to_all = problem.open_rhythms(np.unique(problem.weekdays, return_index=True)[1]).all(axis=0)
    for rank in order if problem.max_day_visits >= buyers else ():
        starts = np.flatnonzero(open_to_all & (lanes.rank == rank))
        if len(starts) and problem.shortest.max() <= rank <= problem.longest.min():
            plan = _all_on(lanes, starts[-1], problem.pair_count)
            if is_feasible(problem, plan):
                return plan
    return _all_on(lanes, lanes.aligned[order[0]], problem.pair_count)


def _all_on(lanes: Rhythms, lane: int, pairs: int) -> Plan:
    return Plan.on_rhythms(lanes, np.full(pairs, lane))
