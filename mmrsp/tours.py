"""What a plan's tours drive, take and carry."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from mmrsp.errors import InputError
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.support.arrays import Floats, Ints, count_within

BETWEEN_STOPS = " > "  # where a tour is written in one cell


@dataclass(frozen=True)
class Driving:
    # By tour
    period: Ints
    vehicle: Ints  # from 1 in each period
    length: Floats
    minutes: Floats
    # By stop, tour after tour
    tour: Ints
    buyer: Ints
    position: Ints  # from 1 in each tour
    leg: Floats  # the length driven to it

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> "Driving":
        if plan.tours is None or (roads := problem.roads) is None:
            raise InputError(
                "Under `tours` routing a plan has no cost until it has tours. Use ga.route(problem, plan)."
            )
        sizes, period = (
            np.array(each, int) for each in ([len(t.stops) for t in plan.tours], [t.period for t in plan.tours])
        )
        buyer = np.fromiter(chain.from_iterable(tour.stops for tour in plan.tours), int, sizes.sum())
        if ((buyer < 0) | (buyer >= roads.depot)).any() or ((period < 0) | (period >= problem.horizon)).any():
            raise InputError("A tour's period must lie within the horizon, and its stops must be indices of buyers.")
        tour, position = np.repeat(np.arange(len(sizes)), sizes), count_within(sizes) + 1
        leg = roads.between(np.where(position == 1, roads.depot, np.roll(buyer, 1)), buyer)
        length = np.bincount(tour, leg, len(sizes)) + roads.between(buyer[np.cumsum(sizes) - 1], roads.depot)
        minutes = driving_minutes(problem, length) + np.bincount(tour, problem.stop_minutes[buyer], len(sizes))
        return cls(
            period,
            np.arange(len(period)) - np.searchsorted(period, period) + 1,
            length,
            minutes,
            tour,
            buyer,
            position,
            leg,
        )

    def cost(self, problem: Problem) -> float:
        """Beside that of the stops."""
        return float(problem.settings.tour_cost * len(self.length) + problem.settings.distance_cost * self.length.sum())

    def loads(self, visit_load: Floats) -> Floats:
        return np.bincount(self.tour, visit_load[self.buyer, self.period[self.tour]], len(self.period))

    def stop_of(self, problem: Problem) -> Ints:
        """(buyers, periods): each visit's index among the stops, or -1."""
        index = np.full((len(problem.buyers), problem.horizon), -1)
        index[self.buyer, self.period[self.tour]] = np.arange(len(self.buyer))
        return index


def driving_minutes(problem: Problem, length: Floats | float) -> Floats:
    return np.asarray(60 * length / problem.settings.speed)
