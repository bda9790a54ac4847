"""Split by buyer: given the supplier's set of cycles, each buyer chooses alone.

Residue classes cover the fewest days when they coincide (Rogers' theorem). So when every cycle divides the
horizon and routing is by visit, trying each of the supplier's sets gives the optimum without limits on days, and
therefore a bound under any.
"""

import numpy as np

from mmrsp.bounds.cycle_sets import CycleSets, cheapest_rhythms, cycle_sets_for
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.support.arrays import Floats


def can_split(problem: Problem) -> bool:
    return problem.settings.routing == "visits" and problem.rhythms.divide and cycle_sets_for(problem).exact


class Split:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sets = sets = cycle_sets_for(problem)
        self.alone = sets.item_costs(problem) + sets.days[:, None] * problem.visit_cost  # (sets, buyers)
        self.total = problem.settings.major_cost * sets.days + best_subset(sets, self.alone).sum(axis=1)

    @property
    def bound(self) -> float:
        return float(self.total.min())

    def plan(self) -> Plan:
        """The plan that meets the bound. It ignores limits on days."""
        members = self.sets.members
        sets = np.flatnonzero(~(members & ~members[self.total.argmin()]).any(axis=1))
        chosen = members[sets[self.alone[sets].argmin(axis=0)]]
        return Plan.on_rhythms(self.problem.rhythms, cheapest_rhythms(self.problem, chosen))


def best_subset(sets: CycleSets, costs: Floats) -> Floats:
    """For each set, the least of `costs` over its subsets, passed up from the sets that are one cycle smaller."""
    masks = [int.from_bytes(row.tobytes(), "little") for row in np.packbits(sets.members, axis=1, bitorder="little")]
    index_of = {mask: index for index, mask in enumerate(masks)}
    best = costs.copy()
    for index in sorted(range(len(sets)), key=lambda index: masks[index].bit_count()):
        ancestor = index
        while ancestor >= 0:
            if (smaller := index_of.get(masks[index] ^ 1 << sets.base[ancestor])) is not None:
                np.minimum(best[index], best[smaller], out=best[index])
            ancestor = sets.parent[ancestor]
    return best
