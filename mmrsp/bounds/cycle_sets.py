"""The sets of cycles worth giving a buyer, and what each would cost it.

With aligned first periods, a multiple of a cycle in use adds no day. So a set of cycles may as well hold every
multiple of its base cycles, and there are few such sets: 104 for the divisors of 120.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from mmrsp.problem import Problem
from mmrsp.schedule.rhythms import Rhythms, count_days
from mmrsp.support.arrays import Bools, Floats, Ints, Rows

MOST_SETS = 2500
MOST_CELLS = 2_000_000_000  # sets x pairs: a few seconds of work
PairCosts = Callable[[Rows], Floats]


class CycleSets:
    """Sets of cycles closed under multiples, those with the fewest base cycles first.

    Set s is set `parent[s]` (or nothing, for -1) with the multiples of cycle `base[s]` added.
    """

    def __init__(self, lanes: Rhythms, most: int) -> None:
        self.rhythms = lanes
        cycles = lanes.cycles
        self.multiples: Bools = cycles % cycles[:, None] == 0
        unrelated = np.triu(~self.multiples)
        self.parent, self.base = [-1] * len(cycles), list(range(len(cycles)))
        members, addable = [self.multiples], unrelated
        bits = [lanes.bits[lanes.aligned]]
        while addable.any() and len(self.base) + addable.sum() <= most:
            parent, base = np.nonzero(addable)
            self.parent += (parent + len(self.base) - len(addable)).tolist()
            self.base += base.tolist()
            members.append(members[-1][parent] | self.multiples[base])
            bits.append(bits[-1][parent] | bits[0][base])
            addable = addable[parent] & unrelated[base]
        self.complete = not addable.any()
        self.members: Bools = np.concatenate(members)  # (sets, cycles)
        self.bits = np.concatenate(bits)  # (sets, words)
        self.days = count_days(self.bits)

    def __len__(self) -> int:
        return len(self.base)

    @property
    def exact(self) -> bool:
        """Whether every way to serve a buyer is matched or beaten by a set here, limits on days aside."""
        return self.complete and self.rhythms.divide

    def item_costs(self, problem: Problem, pair_costs: PairCosts | None = None) -> Floats:
        """(sets, buyers): the cost of a buyer's items, each on its cheapest cycle in the set."""
        pair_costs = pair_costs or problem.pair_costs
        table = np.empty((len(self), len(problem.buyers)))
        singles = len(self.multiples)
        for buyers, pairs in problem.buyer_blocks(max(1000, 2**19 // len(self))):
            costs = pair_costs(pairs)
            cheapest = np.empty((len(self), costs.shape[1]))
            for base, multiples in enumerate(self.multiples):
                costs[multiples].min(axis=0, out=cheapest[base])
            for index in range(singles, len(self)):
                np.minimum(cheapest[self.parent[index]], cheapest[self.base[index]], out=cheapest[index])
            table[:, buyers] = np.add.reduceat(cheapest, problem.starts[buyers] - pairs.start, axis=1)
        return table


def cycle_sets_for(problem: Problem) -> CycleSets:
    return _cycle_sets(problem.rhythms, min(MOST_SETS, MOST_CELLS // problem.pair_count))


@lru_cache(maxsize=8)
def _cycle_sets(lanes: Rhythms, most: int) -> CycleSets:
    return CycleSets(lanes, most)


def cheapest_rhythms(problem: Problem, chosen: Bools) -> Ints:
    """Each pair's aligned lane on its cheapest cycle among its buyer's `chosen` (buyers, cycles).

    A pair with no usable cycle among them takes its cheapest of all.
    """
    numbers = np.empty(problem.pair_count, np.int32)
    for _, pairs in problem.buyer_blocks(2**18 // len(problem.rhythms.cycles)):
        costs = problem.pair_costs(pairs).T
        within = np.where(chosen[problem.buyer_of[pairs]], costs, np.inf)
        rank = within.argmin(axis=1)
        stuck = np.isinf(within[np.arange(len(rank)), rank])
        rank[stuck] = costs[stuck].argmin(axis=1)
        numbers[pairs] = problem.rhythms.aligned[rank]
    return numbers
