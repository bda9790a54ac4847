"""Bring an outdated plan back within the item rules, changing as little as possible."""

import numpy as np

from mmrsp.bounds.cycle_sets import cheapest_rhythms
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.support.arrays import Bools


def mend_plan(problem: Problem, plan: Plan, listed: Bools | bool = True) -> Plan:
    """Pairs not `listed`, or on a cycle that they may not have, join their buyer's days where they can.

    The result keeps the item rules, the weekdays and eq. 7. It may still break limits on loads and visits,
    which is for the search to mend.
    """
    lanes, buyer_of = problem.rhythms, problem.buyer_of
    rank = np.searchsorted(lanes.cycles, plan.cycle).clip(max=len(lanes.cycles) - 1)
    kept = listed & (lanes.cycles[rank] == plan.cycle) & problem.usable()[rank, np.arange(len(rank))]
    used = np.zeros((len(problem.buyers), len(lanes.cycles)), bool)
    used[buyer_of[kept], rank[kept]] = True

    # A period in which each buyer is visited. A new buyer borrows the cycles and a period of the others.
    late = plan.cycle * problem.horizon + plan.first_period
    anchor = np.full(len(problem.buyers), late[kept].min() if kept.any() else 0)
    anchor[buyer_of[kept]] = late[kept]
    np.minimum.at(anchor, buyer_of[kept], late[kept])
    used[~used.any(axis=1)] = used.any(axis=0)

    fallback = lanes.rank[cheapest_rhythms(problem, used @ (lanes.cycles % lanes.cycles[:, None] == 0))]
    rank = np.where(kept, rank, fallback)
    first = np.where(kept, plan.first_period, anchor[buyer_of] % problem.horizon) % lanes.cycles[rank]
    if problem.settings.sync:
        shared = np.zeros(used.shape, int)
        shared[buyer_of, rank] = first
        shared[buyer_of[kept], rank[kept]] = first[kept]
        first = shared[buyer_of, rank]
    numbers = lanes.offset[rank] + first
    if problem.has_weekdays:
        for weekdays in np.unique(problem.weekdays):
            pairs = (problem.weekdays == weekdays)[buyer_of]
            numbers[pairs] = problem.next_open_rhythm(int(buyer_of[pairs.argmax()]))[numbers[pairs]]
    return Plan.on_rhythms(lanes, numbers)
