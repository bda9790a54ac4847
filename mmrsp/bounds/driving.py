"""A bound with tours: give each visit, each unit of load and each day a share of the driving that no tour undercuts.

A tour's length is at least either of these, and so at least any mixture of them:

- **Edges.** Each edge has two ends, so the length is half the sum, over the tour's places, of the two edges that meet
  there. At a stop those are no shorter than its two shortest, of which both may lead to the depot. At the depot each
  is no shorter than the depot's shortest. That last part is the same for every tour, and joins its fixed cost.
- **Trips.** The tour is as long as the shortest return trip to any one of its stops. The shares of a full vehicle that
  its stops take add up to at most 1, so it is as long as those trips weighted by those shares.

The hour cost is charged on each stop's unloading and on the driving of its edges. Waiting and reloading only add to it.

The fixed costs of a shift and its tours can be passed on in any one of three ways:

- by **load**, since a tour's stops take shares of a full vehicle that add up to at most 1, and each of a shift's tours
  owes at least `1 / max_tours` of its day cost;
- by **minutes**, since a shift's stops take such shares of the longest shift, and it has at least one tour;
- by **day**, since each delivery day has a shift with a tour.

Each mixture and way gives a charge for a visit, a day and a unit of load, for each kind of vehicle from its own depot.
A buyer pays the least among the kinds that may call there. `CapacityBound` adds those charges to the other costs, and
the best result stands. Opening hours and the vehicle change cost only rule out plans or make them dearer, so they are
left out. None of this needs the triangle inequality, or the same distance both ways.

These shares are quick and loose. In the time that they leave, `crossings` tries for a tighter bound.
"""

from itertools import product

import numpy as np

from mmrsp.bounds.capacity import CapacityBound, Surcharges
from mmrsp.bounds.crossings import crossings_bound
from mmrsp.bounds.legs import longest_shifts, visit_minutes
from mmrsp.problem import SLACK, Problem
from mmrsp.support.arrays import Floats
from mmrsp.support.deadline import Deadline

EDGE_WEIGHTS = (1.0, 0.0, 0.5)  # the mixtures that are tried; the rest of the weight goes to trips
# With fewer buyers `crossings` would only delay a likely proof, and with more its prices take too long to settle.
BUYERS_FOR_CROSSINGS = range(12, 400)


def driving_bound(problem: Problem, deadline: Deadline) -> float:
    """Return a bound on every plan with its tours. At least one mixture is tried, however late it is.

    Some vehicle must be able to call at each buyer. The tables here are by buyer and kind of vehicle.
    """
    roads = problem.roads
    assert roads is not None
    of_kind = problem.fleet.by_kind
    depot = of_kind("depot")
    distance_cost = of_kind("distance_cost")
    day_cost = of_kind("day_cost")
    edge_lengths = roads.edge_shares[:, depot]
    depot_edge = roads.either_way(np.arange(roads.depot)[:, None], roads.depot_places).min(axis=0)[depot]
    return_trips = roads.return_trips_by_depot[:, depot]
    full_vehicles = problem.least_loads[:, None] / (of_kind("capacity") * (1 + SLACK))  # over the horizon
    minutes = visit_minutes(problem)

    def least(charges: Floats) -> Floats:
        return np.asarray(np.where(problem.may_call, charges, np.inf).min(axis=1))

    capacity_bound = CapacityBound(problem)
    best = 0.0
    for edge_weight, fixed_by in product(EDGE_WEIGHTS, ("load", "day", "minutes")):
        if best and deadline.passed:
            break
        edge_rate = distance_cost * edge_weight
        tour_cost = of_kind("tour_cost") + edge_rate * depot_edge
        per_visit = edge_rate * edge_lengths + of_kind("hour_cost") * minutes / 60
        per_full_vehicle = distance_cost * (1 - edge_weight) * return_trips
        per_day = 0.0
        if fixed_by == "load":
            per_full_vehicle = per_full_vehicle + tour_cost + day_cost / of_kind("max_tours")
        elif fixed_by == "minutes":
            per_visit = per_visit + (tour_cost + day_cost) * minutes / longest_shifts(problem)
        else:
            per_day = float(least(tour_cost + day_cost).min())
        for_load = float(least(full_vehicles * per_full_vehicle).sum())
        best = max(best, for_load + capacity_bound.bound(deadline, Surcharges(least(per_visit), per_day)))
    if len(problem.buyers) in BUYERS_FOR_CROSSINGS and np.isfinite(best) and not deadline.passed:
        best = max(best, crossings_bound(problem, capacity_bound, deadline))
    return best
