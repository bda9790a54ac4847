"""Stage `split`: given the supplier's set of days, each buyer chooses alone.

Let every cycle divide the horizon, and let routing be by the visit. By `day_sets`, some optimal plan without limits on
days gives the supplier one of those sets, and each buyer one within it. Nothing else ties the buyers together, so

    optimum = min over sets S of (major_cost * days(S) + sum over buyers b of min over sets T in S of alone(b, T))

where alone(b, T) is the cost of b's items in T, and of a visit on each of T's days. Limits on days can only raise the
optimum, so this is a bound under any.
"""

from typing import NamedTuple

import numpy as np

from mmrsp.bounds.arithmetic import ROUNDING_ERROR
from mmrsp.bounds.day_sets import DaySets, cheapest_classes, day_sets_for
from mmrsp.check import unsynchronised
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.support.arrays import PAIRS_AT_ONCE, Bools, Floats, Ints, chunks
from mmrsp.support.deadline import NEVER, Deadline


def can_split(problem: Problem) -> bool:
    """Tell whether the proof holds for the problem, with few enough sets to try them all."""
    return problem.settings.routing == "visits" and problem.rhythms.divide and day_sets_for(problem).exact


class Split:
    """The result of the stage.

    `bound` always holds. `plan` ignores limits on days, and meets the bound unless the deadline came first.
    """

    def __init__(self, problem: Problem, deadline: Deadline = NEVER) -> None:
        schedules = Schedules(problem)
        sets = schedules.sets
        while True:
            alone = schedules.costs + sets.days[:, None] * problem.visit_cost
            totals = problem.settings.major_cost * sets.days + _best_subset(sets, alone).sum(axis=1)
            supplier_days = sets.bits[totals.argmin()]
            within = np.flatnonzero(~(sets.bits & ~supplier_days).any(axis=1))
            raised_before = schedules.raised
            numbers = schedules.numbers(within[alone[within].argmin(axis=0)])
            # If no chosen cost had to rise, all of them were exact, and so this plan costs the least total.
            if schedules.raised == raised_before or deadline.passed:
                break
        self.bound = float(totals.min())
        self.plan = Plan.on_rhythms(problem.rhythms, numbers)


def _best_subset(sets: DaySets, costs: Floats) -> Floats:
    """Return for each set the least of `costs` over its subsets."""
    best = costs.copy()
    for index, subset in sets.subsets:
        np.minimum(best[index], best[subset], out=best[index])
    return best


class _Schedule(NamedTuple):
    item_cost: float
    cost_classes: Ints  # of one buyer's pairs


class Schedules:
    """What each set costs each buyer's items. A cost is a bound until `numbers` has met it and made it exact."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sets = day_sets_for(problem)
        self.costs = self.sets.item_costs(problem)  # (sets, buyers)
        self.raised = 0  # how many costs have risen
        self._exact: dict[tuple[int, int], Ints] = {}  # rhythms, by set and buyer

    def numbers(self, chosen: Ints) -> Ints:
        """Return each pair's rhythm in the best schedule that its buyer's `chosen` set holds."""
        problem = self.problem
        sets = self.sets
        cost_classes = cheapest_classes(problem, sets.members[chosen])
        by_set_and_class = sets.rhythms.through(sets.rhythms.every_class.T, sets.start[:, None])
        numbers = np.empty(problem.pair_count, np.intp)
        for pairs in chunks(problem.pair_count, PAIRS_AT_ONCE):
            numbers[pairs] = by_set_and_class[chosen[problem.buyer_of[pairs]], cost_classes[pairs]]
        for buyer in np.flatnonzero(self._breaking_rules(chosen, numbers)).tolist():
            numbers[problem.pairs_of(buyer)] = self._exact_rhythms(int(chosen[buyer]), buyer)
        return numbers

    def _breaking_rules(self, chosen: Ints, numbers: Ints) -> Bools:
        """Return the buyers whose cheapest rhythms break sync, or leave an agreed base without an item."""
        problem = self.problem
        rhythms = problem.rhythms
        breaking = problem.agreed.copy()
        if problem.has_frequencies:
            on_base = rhythms.cost_class[numbers] == self.sets.base[chosen][problem.buyer_of]
            breaking[problem.buyer_of[on_base]] = False
        if problem.settings.sync and rhythms.patterns:
            breaking[problem.buyer_of[unsynchronised(problem, rhythms, numbers)]] = True
        return breaking

    def _exact_rhythms(self, index: int, buyer: int) -> Ints:
        """Return the rhythms of the buyer's best schedule in a set, and correct that set's cost."""
        if (index, buyer) not in self._exact:
            best = self._best_schedule(index, buyer)
            self._exact[index, buyer] = self.sets.rhythms.through(best.cost_classes, self.sets.start[index])
            if best.item_cost > self.costs[index, buyer] * (1 + ROUNDING_ERROR):
                self.costs[index, buyer] = best.item_cost
                self.raised += 1
        return self._exact[index, buyer]

    def _best_schedule(self, index: int, buyer: int) -> _Schedule:
        """Return the buyer's cheapest schedule in a set, under sync and its agreed frequency.

        Where the cheapest uses two patterns of one frequency, the search branches on which of them stays on offer.
        """
        problem = self.problem
        frequency = problem.rhythms.frequency
        costs = problem.pair_costs(problem.pairs_of(buyer))
        base = self.sets.base[index] if problem.agreed[buyer] else None
        best = _Schedule(np.inf, costs.argmin(axis=0))
        waiting = [self.sets.members[index]]
        while waiting:
            offered = waiting.pop()
            schedule = _cheapest_schedule(np.where(offered[:, None], costs, np.inf), base)
            if schedule.item_cost >= best.item_cost:
                continue
            clashes = np.flatnonzero(np.bincount(frequency[np.unique(schedule.cost_classes)]) > 1)
            if not problem.settings.sync or not len(clashes):
                best = schedule
                continue
            rivals = offered & (frequency == clashes[0])
            for kept in np.flatnonzero(rivals):
                narrowed = offered & ~rivals
                narrowed[kept] = True
                waiting.append(narrowed)
        return best


def _cheapest_schedule(costs: Floats, base: int | None) -> _Schedule:
    """Put each item on its cheapest cost class, except that the item that loses least keeps up the `base`, if any."""
    least = costs.min(axis=0)
    cost_classes = costs.argmin(axis=0)
    if np.isinf(least).any():
        return _Schedule(np.inf, cost_classes)
    if base is not None:
        cost_classes[(costs[base] - least).argmin()] = base
    return _Schedule(costs[cost_classes, np.arange(len(cost_classes))].sum(), cost_classes)
