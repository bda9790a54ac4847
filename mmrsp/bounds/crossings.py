"""A bound with tours: put a price on crossing the border of each of some groups of buyers.

Lay all the tours of a plan on one map, with the depots as one place and the edges without direction. Edge e is driven
x[e] times, and costs at least c[e] each time: its shorter way at the lowest rates, and at the depot half a tour's
fixed cost too, with 1 / `max_tours` of the day cost. Unloading is charged by the visit, and other costs of tours are
left out. A tour that calls in a group S crosses its border at least twice. So the crossings are at least twice

- the full vehicles that the group's least load needs, rounded up, and
- the visits to any one of its buyers, which are all on different tours.

Take either of those as need[S], and any prices y[S] that are not negative. Let r[e] be c[e] less the prices of the
borders that e crosses. Then

    driving >= the sum of c[e] * x[e] >= the sum of y[S] * need[S] + the sum of min(r[e], 0) * x[e].

An edge between buyers is driven at most once for each visit to either end, and one to the depot twice. That leaves a
constant and a charge for each visit. `CapacityBound` takes more visits to cost more, so a negative charge joins the
constant instead, as if the buyer were visited in every period.

This holds for any prices and any matrix. The likely visits and the linear programme in `border_prices` only suggest
prices, so their errors can weaken the bound but not break it.
"""

import numpy as np

from mmrsp.bounds.border_prices import BorderPrices
from mmrsp.bounds.capacity import CapacityBound, Surcharges
from mmrsp.problem import SLACK, Problem
from mmrsp.support.arrays import Floats
from mmrsp.support.deadline import Deadline
from mmrsp.support.threads import one_blas_thread

ROUNDS = 20  # more gain little


def crossings_bound(problem: Problem, capacity_bound: CapacityBound, deadline: Deadline) -> float:
    """Return a bound on every plan with its tours. Some vehicle must be able to call at each buyer."""
    assert problem.roads is not None
    fleet = problem.fleet
    unloading = fleet.least("hour_cost") * problem.stop_minutes / 60
    visits = capacity_bound.likely_visits(unloading + fleet.least("distance_cost") * problem.roads.edge_shares.min(1))
    full_vehicles = problem.least_loads / (fleet.most("capacity") * (1 + SLACK))
    programme = BorderPrices(_edge_costs(problem), visits, full_vehicles)
    best = (0.0, np.zeros(len(visits)))
    with one_blas_thread():
        for round_number in range(ROUNDS):
            if deadline.passed:
                break
            programme.improve(round_number)
            best = max(best, _charges(programme, problem.horizon), key=lambda found: found[0] + found[1] @ visits)
    constant, per_visit = best
    return constant + capacity_bound.bound(deadline, Surcharges(unloading + per_visit))


def _edge_costs(problem: Problem) -> Floats:
    """Return c, from each buyer to each buyer and, in the last column, to the depot."""
    assert problem.roads is not None
    of_kind = problem.fleet.by_kind
    buyers = np.arange(len(problem.buyers))
    places = np.append(buyers, problem.roads.depot_places)
    lengths = problem.roads.either_way(buyers[:, None], places)
    minutes_there = problem.minutes_between(buyers[:, None], places)
    hours = np.minimum(minutes_there, problem.minutes_between(places, buyers[:, None])) / 60
    between = of_kind("distance_cost").min() * lengths[:, buyers] + of_kind("hour_cost").min() * hours[:, buyers]
    np.fill_diagonal(between, np.inf)
    depot = problem.depot_of_kind
    to_depot = of_kind("distance_cost") * lengths[:, depot] + of_kind("hour_cost") * hours[:, depot]
    to_depot += (of_kind("tour_cost") + of_kind("day_cost") / of_kind("max_tours")) / 2
    return np.column_stack([between, np.where(problem.may_call, to_depot, np.inf).min(axis=1)])


def _charges(programme: BorderPrices, horizon: int) -> tuple[float, Floats]:
    """Return the constant, and each buyer's charge for a visit, at the programme's prices."""
    visits = programme.visits
    trips, busiest = programme.needs()
    by_load = trips > visits[busiest]
    constant = 2 * programme.prices[by_load] @ trips[by_load]
    overcharged = np.minimum(programme.reduced_costs, 0)
    share = (1 + np.sign(visits - visits[:, None])) / 2  # the end with fewer visits refunds an edge, or each a half
    per_visit = (overcharged[:, :-1] * share).sum(axis=1) + 2 * overcharged[:, -1]
    per_visit += np.bincount(busiest[~by_load], 2 * programme.prices[~by_load], len(visits))
    return float(constant + horizon * np.minimum(per_visit, 0).sum()), np.maximum(per_visit, 0)
