"""Stage `deal`: CP-SAT covers one day's visits with tours that the search has met, and deals them out to vehicles.

Annealing changes a few stops at a time, so it cannot put a tour from one good plan beside a tour from another, or turn
three vehicles' work over to two of another kind. Far more tours are met than CP-SAT can take, so each visit is given a
price first, and only the shifts that come nearest to paying their way go into the model.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Any, ClassVar

import numpy as np

from cp.model import TIGHT, Model
from cp.offers import Offer, Picks, Stops, priced, with_each_vehicle
from cp.visit_prices import reduced_costs
from mmrsp.plan import Plan
from mmrsp.problem import SLACK, Problem
from mmrsp.support.arrays import Floats, Ints
from mmrsp.support.deadline import Deadline

COARSER = 2**14  # this model bounds nothing, so it can do with a coarser objective
MOST_EXCHANGED = 40  # tours in a day, up to which each is offered to every other shift


class Deal(Model):
    """The model improves one day of a plan, and bounds nothing."""

    name = "deal"
    parameters: ClassVar[dict[str, Any]] = TIGHT

    def __init__(self, problem: Problem, deadline: Deadline | None, rest: Plan, costs: dict[Offer, float]) -> None:
        """The offers are all for one period. `rest` has the rhythms, and the other days' tours."""
        super().__init__(problem, deadline)
        self._rest = rest
        self._period = next(iter(costs)).period
        self._picks = Picks(self, costs)
        for picks in self._picks.calling.values():
            self.cp.add_exactly_one(picks)
        self.minimise(COARSER * len(self._picks.calling) * float(np.mean(list(costs.values()))))

    def _study(self, plan: Plan) -> None:
        self._picks.study(plan)

    def plan(self, values: Ints) -> Plan:
        others = [tour for tour in self._rest.tours or () if tour.period != self._period]
        return self._rest.with_tours([*others, *self._picks.tours(values)])


def promising_offers(
    problem: Problem, present: Sequence[Offer], met: Sequence[Stops], visit_load: Floats, most: int
) -> dict[Offer, float]:
    """Return a day's `present` shifts with their costs, and then up to `most` others that might make it cheaper.

    The most promising come first. The tours that were `met` must call only at that day's buyers.
    """
    period = present[0].period
    own = priced(problem, present, visit_load)
    if len(own) < len(present):
        return {}
    shifts = [*(offer.trips for offer in present), *_rearranged(problem, present), *((stops,) for stops in met)]
    loads = visit_load[:, period].tolist()
    heaviest = {trips: max(sum(map(loads.__getitem__, stops)) for stops in trips) for trips in shifts}
    capacities = (problem.fleet.by_kind("capacity") * (1 + SLACK)).tolist()
    offers = with_each_vehicle(problem, period, heaviest)
    costs = own | priced(
        problem, (each for each in offers if heaviest[each.trips] <= capacities[each.kind]), visit_load
    )

    reduced, possible_gain = reduced_costs(problem, costs, len(own))
    best = np.argsort(reduced)[:most]
    listed = list(costs)
    return own | {listed[index]: costs[listed[index]] for index in best[reduced[best] < possible_gain].tolist()}


def _rearranged(problem: Problem, present: Sequence[Offer]) -> Iterator[tuple[Stops, ...]]:
    """Yield each shift without one of its tours, with one of another shift's, and with that in place of its own."""
    most_tours = problem.fleet.most("max_tours")
    if most_tours == 1:
        return
    for offer in present:
        yield from ((stops,) for stops in offer.trips)
        if len(offer.trips) > 1:
            yield from (offer.trips[:index] + offer.trips[index + 1 :] for index in range(len(offer.trips)))
    if sum(len(offer.trips) for offer in present) > MOST_EXCHANGED:
        return
    for host, guest in permutations(present, 2):
        for stops in guest.trips:
            for index in range(len(host.trips) + 1):
                yield (*host.trips[:index], stops, *host.trips[index + 1 :])
                if len(host.trips) < most_tours:
                    yield (*host.trips[:index], stops, *host.trips[index:])
