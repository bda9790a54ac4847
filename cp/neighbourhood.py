"""Choose a part of a plan that is small enough for CP-SAT to solve in a moment."""

import numpy as np

from cp.lanes import Freedom
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.schedule.rhythms import count_days
from mmrsp.support.arrays import Ints

LANES = 12  # new lanes offered to a buyer
ITEMS = 14  # items of a buyer that move one by one; the others move with their lane


def choose_freedoms(problem: Problem, plan: Plan, buyers: list[int], rng: np.random.Generator) -> list[Freedom]:
    """Offer each buyer a short list of lanes, mostly on days on which these buyers are already visited."""
    lanes = problem.rhythms
    numbers = plan.numbers(lanes)
    theirs = np.unique(np.concatenate([numbers[problem.pairs_of(buyer)] for buyer in buyers]))
    their_days = np.bitwise_or.reduce(lanes.bits[theirs])
    all_days = np.bitwise_or.reduce(lanes.bits[np.flatnonzero(np.bincount(numbers))])
    new_days = count_days(lanes.bits & ~all_days)
    freedoms = []
    for buyer in buyers:
        pairs = problem.pairs_of(buyer)
        own, costs = numbers[pairs], problem.pair_costs(pairs)
        own_days = np.bitwise_or.reduce(lanes.bits[own])
        regret = costs - costs[lanes.rank[own], np.arange(len(own))]
        gain = np.minimum(regret, 0).sum(axis=1) + np.minimum(regret.clip(0).min(axis=1), 1e100)
        scale = problem.visit_cost[buyer] + float(problem.minor_cost[pairs].mean()) + 1e-9
        strange = np.minimum(count_days(lanes.bits & ~own_days), 3) + np.minimum(
            count_days(lanes.bits & ~their_days), 3
        )
        score = gain.clip(-scale)[lanes.rank] / scale + strange + 8 * new_days + np.log(lanes.cycle)
        score[~problem.open_rhythms(buyer)] = np.inf
        offered = np.argsort(score - rng.gumbel(size=len(lanes)))[:LANES]
        offered = np.concatenate([own, offered, rng.permutation(theirs)[:LANES]])
        offered = np.unique(offered[problem.open_rhythms(buyer)[offered]])
        freedoms.append(Freedom(buyer, offered, _bundles(own, regret[np.unique(lanes.rank[offered])], rng)))
    return freedoms


def _bundles(own: Ints, regret: Ints, rng: np.random.Generator) -> Ints:
    """Single out items that lose little by changing cycle."""
    loss = np.sort(regret, axis=0)[:2].sum(axis=0)
    single = np.argsort(loss * rng.lognormal(0, 1.5, len(own)))[:ITEMS]
    keys = own.astype(np.int64)
    keys[single] = -1 - np.arange(len(single))
    return np.unique(keys, return_inverse=True)[1]
