"""Stage `bound`: the quick bound that every method takes first under limits on days."""

from mmrsp.bounds.capacity import CapacityBound
from mmrsp.bounds.driving import driving_bound
from mmrsp.problem import Problem
from mmrsp.support.deadline import Deadline

# Shares of the time that is left. The bound on driving seldom ends in a proof, so it gets little.
CAPACITY_SHARE = 0.1
DRIVING_SHARE = 0.02


def first_bound(problem: Problem, deadline: Deadline) -> float:
    """Return a bound on every plan, which is infinite if the visits and loads cannot fit into the horizon."""
    if problem.has_tours:
        return driving_bound(problem, deadline.share(DRIVING_SHARE))
    return CapacityBound(problem).bound(deadline.share(CAPACITY_SHARE))
