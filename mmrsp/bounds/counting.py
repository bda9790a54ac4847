"""The counting argument behind CP2: a buyer is visited at least as often as its most frequent item comes."""

import numpy as np

from mmrsp.bounds.day_sets import PairCosts
from mmrsp.problem import Problem
from mmrsp.support.arrays import Bools, Floats, Ints


def delivery_levels(problem: Problem) -> Ints:
    """The fewest deliveries that each rank allows, ascending and without repeats."""
    return np.unique(problem.rhythms.fewest)


def level_costs(problem: Problem, pair_costs: PairCosts | None = None) -> Floats:
    """(levels, buyers): the cost of a buyer's items when none may come more often than the level."""
    pair_costs = pair_costs or problem.pair_costs
    fewest = problem.rhythms.fewest[::-1]
    last = np.searchsorted(fewest, delivery_levels(problem), "right") - 1
    table = np.empty((len(last), len(problem.buyers)))
    for buyers, pairs in problem.buyer_blocks(2**18 // len(fewest)):
        cheapest = np.minimum.accumulate(pair_costs(pairs)[::-1])[last]
        table[:, buyers] = np.add.reduceat(cheapest, problem.starts[buyers] - pairs.start, axis=1)
    return table


def level_bounds(problem: Problem, item_costs: Floats) -> Floats:
    """(levels, buyers): a bound on the plans in which that buyer's most frequent item is on that level."""
    levels = delivery_levels(problem)[:, None]
    settings = problem.settings
    if not settings.routing.startswith("sqrt"):
        alone, shared = item_costs + levels * problem.visit_cost, settings.major_cost * levels
    else:
        # Each delivery day has at least one visit.
        tours = levels if settings.routing == "sqrt-day" else np.sqrt(levels + len(problem.buyers) - 1)
        alone, shared = item_costs, settings.major_cost * levels + settings.visit_cost * tours
    within = np.minimum.accumulate(alone)
    total = shared + within.sum(axis=1, keepdims=True)
    others = total - np.where(np.isfinite(within), within, 0)
    bounds: Floats = alone + np.minimum.accumulate(others[::-1])[::-1]
    return bounds


def counting_bound(problem: Problem) -> float:
    return float(level_bounds(problem, level_costs(problem))[:, 0].min())


def viable_cycles(problem: Problem, ceiling: float) -> tuple[Bools, Bools]:
    """By buyer and cycle, for plans that cost `ceiling` or less: what may be used, and what may come most often."""
    viable = level_bounds(problem, level_costs(problem)) <= ceiling * (1 + 1e-9)
    levels, deliveries = delivery_levels(problem), problem.rhythms.fewest
    most = (viable * levels[:, None]).max(axis=0)
    return deliveries <= most[:, None], viable[np.searchsorted(levels, deliveries)].T
