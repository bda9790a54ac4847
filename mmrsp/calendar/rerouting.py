"""Fit single stops into a day's tours."""

import numpy as np

from mmrsp.problem import SLACK, Problem
from mmrsp.support.arrays import Floats
from mmrsp.tours import driving_minutes

Tours = list[list[int]]  # one day's
PASSES = 3


def with_stop(problem: Problem, tours: Tours, buyer: int, loads: Floats) -> Tours | None:
    """The buyer at the cheapest place that keeps every limit, if there is one. `loads` are the day's, by buyer."""
    roads, settings = problem.roads, problem.settings
    assert roads is not None
    others = [rest for tour in tours if (rest := [stop for stop in tour if stop != buyer])]
    options = others + [[]] * (len(others) < problem.tour_limit("tours"))
    before = np.array([place for tour in options for place in (roads.depot, *tour)])
    after = np.array([place for tour in options for place in (*tour, roads.depot)])
    which = np.repeat(np.arange(len(options)), [len(tour) + 1 for tour in options])
    edge = roads.between(before, after) * (before != after)
    detour = roads.between(before, buyer) + roads.between(buyer, after) - edge
    stopping = np.bincount(which, np.append(problem.stop_minutes, 0)[after])
    minutes = driving_minutes(problem, np.bincount(which, edge)) + stopping
    shift = problem.tour_limit("minutes") * (1 + SLACK)
    fits = minutes[which] + driving_minutes(problem, detour) + problem.stop_minutes[buyer] <= shift
    fits &= np.bincount(which, np.append(loads, 0)[after])[which] + loads[buyer] <= problem.tour_limit("load") * (
        1 + SLACK
    )
    if (too_long := minutes > shift).any():  # the way round by this buyer was the shorter
        fits &= too_long[which]
    if not fits.any():
        return None
    price = settings.distance_cost * detour + settings.tour_cost * (before == after)
    place = int(np.where(fits, price, np.inf).argmin())
    options[which[place]].insert(place - int(np.searchsorted(which, which[place])), buyer)
    return [tour for tour in options if tour]


def routed_again(problem: Problem, tours: Tours, loads: Floats) -> Tours:
    """Give each stop in turn its best place, now that the others are known."""
    for _ in range(PASSES):
        before = sorted(tours)
        for buyer in [stop for tour in tours for stop in tour]:
            tours = with_stop(problem, tours, buyer, loads) or tours
        if sorted(tours) == before:
            break
    return tours
