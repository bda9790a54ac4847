"""Offer the places on both sides of the stops that lie nearest to a buyer. A third of all time with tours goes here.

Wrong guesses at branches would take most of that. So each stop first gets a least price by plain arithmetic, and only
the cheapest, and any that might still beat it, are priced in full.
"""

from ga.kernel.clock import stop_span
from ga.kernel.offers import offer_detour
from ga.kernel.roads import length_from, length_to, minutes_between
from ga.kernel.shifts import is_wrong
from ga.kernel.state import NEVER, State
from ga.kernel.state.fields import kernel
from ga.kernel.state.plan import OFF_TOUR, TOO_HEAVY, TOO_LATE, TOO_LONG, Tour, Window
from ga.kernel.state.scratch import NearStop
from ga.kernel.timed_insertion import added_lateness, offer_timed


@kernel
def try_beside_neighbours(state: State, buyer: int, day: int) -> int:
    """Return how many neighbours' stops were tried."""
    near = state.surveys.near
    count = _find_neighbours(state, buyer, day)
    cheapest = 0
    least = NEVER
    for index in range(count):
        if state.fleet.is_timed:
            _estimate_timed(state, buyer, day, near[index])
        else:
            _estimate(state, buyer, day, near[index])
        cheapest = index if near[index].least_price < least else cheapest
        least = min(least, near[index].least_price)
    if count:
        _offer_beside(state, buyer, day, near[cheapest])
        near[cheapest].least_price = NEVER
    for index in range(count):
        if near[index].least_price < state.surveys.days[day].bar:
            _offer_beside(state, buyer, day, near[index])
    state.accounts.work += 40 + (20 if state.fleet.is_timed else 10) * count
    return count


@kernel
def _find_neighbours(state: State, buyer: int, day: int) -> int:
    """List the nearest buyers that have a stop on the day: the farther they are, the fewer. Returns how many."""
    neighbours = state.roads.neighbours
    passed = state.moves.neighbours_passed
    count = 0
    for index in range(neighbours.shape[1]):
        neighbour = neighbours[buyer, index]
        number = state.tours.stops[day][neighbour].tour
        if state.fleet.is_restricted and _is_barred(state, buyer, day, number):
            continue
        state.surveys.near[count].buyer = neighbour
        count += int(number != OFF_TOUR)  # in place of a branch
        if count * passed + index >= state.moves.neighbours_tried * passed:
            break
    return count


@kernel
def _is_barred(state: State, buyer: int, day: int, number: int) -> bool:
    return number != OFF_TOUR and is_wrong(state, buyer, day, state.tours.tours[day][number].vehicle)


@kernel
def _over(amount: float, more: float, limit: float) -> float:
    """Return how much of what is added lies over the limit."""
    return min(more, max(0.0, amount + more - limit))


@kernel
def _least_load_price(state: State, day: int, tour: Tour) -> float:
    overload = _over(tour.load, state.surveys.days[day].lightest, state.fleet.kinds[tour.kind].capacity)
    return state.penalties.on_tours[TOO_HEAVY] * overload


@kernel
def _estimate(state: State, buyer: int, day: int, near: NearStop) -> None:
    """Where time is only a sum, the shorter detour is the better."""
    roads = state.roads
    stop = state.tours.stops[day][near.buyer]
    tour = state.tours.tours[day][stop.tour]
    kind = state.fleet.kinds[tour.kind]
    ahead = length_to(roads, buyer, stop.before) + length_from(roads, buyer, near.buyer) - float(stop.leg_in)
    behind = length_to(roads, buyer, near.buyer) + length_from(roads, buyer, stop.after) - float(stop.leg_out)
    detour = min(ahead, behind)
    overtime = _over(tour.minutes, detour * roads.pace + roads.stop_minutes[buyer], kind.max_minutes)
    penalty = _least_load_price(state, day, tour) + state.penalties.on_tours[TOO_LONG] * overtime
    near.is_ahead_better = ahead < behind
    near.detour = detour
    near.least_price = kind.distance_cost * detour + penalty


@kernel
def _estimate_timed(state: State, buyer: int, day: int, near: NearStop) -> None:
    stop = state.tours.stops[day][near.buyer]
    tour = state.tours.tours[day][stop.tour]
    windows = state.clock.windows[day][near.buyer]
    ahead = _least_leg_price(state, buyer, day, tour, stop.before, near.buyer, float(stop.leg_in), windows.way_in)
    behind = _least_leg_price(state, buyer, day, tour, near.buyer, stop.after, float(stop.leg_out), windows.way_out)
    load_price = _least_load_price(state, day, tour)
    near.is_ahead_better = ahead < behind
    near.least_price = min(ahead, behind) + load_price
    near.other_price = max(ahead, behind) + load_price


@kernel
def _least_leg_price(
    state: State, buyer: int, day: int, tour: Tour, before: int, after: int, direct: float, window: Window
) -> float:
    """Return the price of a stop within the leg, if it could use up all of the shift's waiting for nothing."""
    roads = state.roads
    kind = state.fleet.kinds[tour.kind]
    shift = state.tours.shifts[day][tour.vehicle]
    hours = stop_span(state, buyer)
    way_in = length_to(roads, buyer, before)
    way_on = length_from(roads, buyer, after)
    driving_in = minutes_between(roads, before, buyer, way_in)
    driving_on = minutes_between(roads, buyer, after, way_on)
    added = driving_in + hours.minutes + driving_on - minutes_between(roads, before, after, direct)
    longer = max(0.0, added - shift.waiting)
    price = kind.distance_cost * (way_in + way_on - direct) + kind.minute_cost * longer
    price += state.penalties.on_tours[TOO_LONG] * _over(shift.minutes, longer, kind.max_minutes)
    return price + state.penalties.on_tours[TOO_LATE] * added_lateness(window, driving_in, hours, driving_on)


@kernel
def _offer_beside(state: State, buyer: int, day: int, near: NearStop) -> None:
    stop = state.tours.stops[day][near.buyer]
    if not state.fleet.is_timed:
        offer_detour(state, buyer, day, stop.tour, stop.before if near.is_ahead_better else near.buyer, near.detour)
        return
    _offer_side(state, buyer, day, near.buyer, near.is_ahead_better != 0)
    if near.other_price < state.surveys.days[day].bar:
        _offer_side(state, buyer, day, near.buyer, near.is_ahead_better == 0)


@kernel
def _offer_side(state: State, buyer: int, day: int, neighbour: int, is_ahead: bool) -> None:
    stop = state.tours.stops[day][neighbour]
    if is_ahead:
        offer_timed(state, buyer, day, stop.tour, stop.before, neighbour, float(stop.leg_in))
    else:
        offer_timed(state, buyer, day, stop.tour, neighbour, stop.after, float(stop.leg_out))
