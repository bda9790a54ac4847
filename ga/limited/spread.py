"""A first plan for very many buyers, long before annealing has one: each on a base cycle, spread over all days."""

import numpy as np

from mmrsp.bounds.cycle_sets import CycleSets, cheapest_rhythms
from mmrsp.bounds.priced import least_loads
from mmrsp.loads import BuyerLanes
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.support.arrays import Ints
from mmrsp.support.deadline import Deadline

FULL = 0.97  # the share of the visits on offer that is handed out


def spread_plan(problem: Problem, deadline: Deadline) -> Plan | None:
    """Heavy buyers first, each lane on its emptiest days. The plan may still break limits."""
    sets, table = CycleSets(problem.rhythms, most=0), problem.rhythms
    bases = _base_ranks(problem, sets)
    lanes = BuyerLanes.of(problem, Plan.on_rhythms(table, cheapest_rhythms(problem, sets.members[bases])))
    starts = np.searchsorted(lanes.buyer, np.arange(len(bases) + 1))
    firsts, periods = lanes.first.copy(), np.arange(problem.horizon)
    day_load, day_visits = np.zeros((2, problem.horizon))
    # Periods by first period, for each cycle. A missing last delivery repeats the one before.
    combs = {k: np.arange(k)[:, None] + k * np.arange(-(-problem.horizon // k)) for k in table.cycles.tolist()}
    combs = {k: np.where(comb < problem.horizon, comb, comb - k) for k, comb in combs.items()}
    for buyer in np.argsort(-np.maximum.reduceat(lanes.load, starts[:-1]), kind="stable").tolist():
        if deadline.passed:
            return None
        own, visited = np.zeros(problem.horizon), np.zeros(problem.horizon, bool)
        entry = 1 + day_visits / problem.max_day_visits + 1e3 * (day_visits >= problem.max_day_visits)
        entry += 1e6 * ~problem.open_periods(buyer)
        for lane in range(starts[buyer], starts[buyer + 1]):
            comb, load = combs[lanes.cycle[lane]], lanes.load[lane]
            price = entry * ~visited + (day_load + load) / problem.max_day_load
            price += 1e2 * ((day_load + load > problem.max_day_load) | (own + load > problem.max_visit_load[buyer]))
            firsts[lane] = first = price[comb].max(axis=1).argmin()
            days = periods[first :: lanes.cycle[lane]]
            day_load[days] += load
            own[days] += load
            visited[days] = True
        day_visits += visited
    return Plan(lanes.cycle[lanes.of_pair], firsts[lanes.of_pair])


def _base_ranks(problem: Problem, sets: CycleSets) -> Ints:
    """Each buyer's best base cycle, under the least toll on visits that makes them all fit."""
    visits = sets.days[:, None]
    rate = problem.visit_cost if problem.settings.routing == "visits" else 0
    costs = sets.item_costs(problem) + visits * rate
    dear = 10 * costs[np.isfinite(costs)].max(initial=1)
    unfit = (least_loads(problem) / visits > problem.visit_room / 2) | ~problem.open_cycles
    costs = costs.clip(max=dear) + dear * unfit
    for toll in np.append(0, np.geomspace(1e-7, 1, 150) * dear):
        ranks: Ints = (costs + toll * visits).argmin(axis=0)
        if sets.days[ranks].sum() <= FULL * problem.max_day_visits * problem.horizon:
            break
    return ranks
