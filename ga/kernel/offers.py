"""Keep, of the places that a survey offers, those that could be the best for some load."""

from ga.kernel.accounts import added_excess
from ga.kernel.shifts import kind_of, vehicle_price
from ga.kernel.state import NEVER, State
from ga.kernel.state.fields import kernel
from ga.kernel.state.plan import NONE, TOO_HEAVY, TOO_LONG

OVERLOOKED = 100  # one place in so many is passed over, which keeps the search from being too greedy


@kernel
def cheapest_offer(state: State, day: int, load: float) -> tuple[int, float]:
    """Return the index of the day's offer that is the best for the load, and its price."""
    offers = state.surveys.offers[day]
    best = 0
    least = NEVER
    for index in range(state.surveys.days[day].count):
        kept = offers[index]
        price = kept.price + load_penalty(state, kept.load, load, kept.capacity)
        if price < least:
            best = index
            least = price
    return best, least


@kernel
def load_penalty(state: State, load: float, more: float, capacity: float) -> float:
    if load + more <= capacity:
        return 0.0
    return state.penalties.on_tours[TOO_HEAVY] * added_excess(state.penalties, load, load + more, capacity)


@kernel
def offer(state: State, day: int, number: int, before: int, vehicle: int, earlier: int, price: float) -> None:
    """Offer a `Place` at a price that has everything but the penalty on its load."""
    found = state.surveys.days[day]
    load = state.tours.tours[day][number].load
    capacity = kind_of(state, vehicle).capacity
    if price + load_penalty(state, load, found.lightest, capacity) >= found.bar:
        return
    found.bar = min(found.bar, price + load_penalty(state, load, found.heaviest, capacity))
    if found.lightest == found.heaviest:  # then this place has beaten all before it
        found.count = 0
    index = _rival(state, day, number, vehicle)
    kept = state.surveys.offers[day][index]
    if index == found.count:
        found.count += 1
    elif price >= kept.price:
        return
    kept.place.tour = number
    kept.place.before = before
    kept.place.vehicle = vehicle
    kept.place.earlier = earlier
    kept.price = price
    kept.load = load
    kept.capacity = capacity


@kernel
def offer_detour(state: State, buyer: int, day: int, number: int, before: int, detour: float) -> None:
    """Price a place where time is only a sum."""
    tour = state.tours.tours[day][number]
    kind = state.fleet.kinds[tour.kind]
    price = kind.distance_cost * detour
    if price >= state.surveys.days[day].bar:
        return
    minutes = tour.minutes + detour * state.roads.pace + state.roads.stop_minutes[buyer]
    if minutes > kind.max_minutes:
        overtime = added_excess(state.penalties, tour.minutes, minutes, kind.max_minutes)
        price += state.penalties.on_tours[TOO_LONG] * overtime
    offer(state, day, number, before, tour.vehicle, NONE, price + vehicle_price(state, buyer, day, tour.vehicle))


@kernel
def _rival(state: State, day: int, number: int, vehicle: int) -> int:
    """Return the index of the same tour's offer, or else of a free entry, or else of the dearest offer."""
    offers = state.surveys.offers[day]
    count = state.surveys.days[day].count
    dearest = 0
    for index in range(count):
        if offers[index].place.tour == number and offers[index].place.vehicle == vehicle:
            return index
        if offers[index].price > offers[dearest].price:
            dearest = index
    return count if count < len(offers) else dearest
