"""Offer places on a tour where the fleet is timed. The shortest detour may come at the wrong time, so each is priced.

Nearly all places fail by their detour and their lateness, which their leg's `Window` gives in a few steps. Only the
others are timed in full.
"""

from ga.kernel.chance import below
from ga.kernel.clock import stop_span, time_price
from ga.kernel.offers import OVERLOOKED, offer
from ga.kernel.roads import length_from, length_to, minutes_between
from ga.kernel.shifts import vehicle_price
from ga.kernel.spans import Span, joined, recall
from ga.kernel.state import State
from ga.kernel.state.fields import kernel
from ga.kernel.state.plan import NONE, TOO_LATE, Window


@kernel
def try_each_place(state: State, buyer: int, day: int, number: int, least_price: float) -> None:
    """`least_price` is what any place on the tour pays for its load and its vehicle."""
    roads = state.roads
    stops = state.tours.stops[day]
    windows = state.clock.windows[day]
    tour = state.tours.tours[day][number]
    found = state.surveys.days[day]
    hours = stop_span(state, buyer)
    distance_cost = state.fleet.kinds[tour.kind].distance_cost
    lateness_price = state.penalties.on_tours[TOO_LATE]
    after = tour.first
    before = stops[after].before
    direct = float(stops[after].leg_in)
    window = windows[after].way_in
    overlooked = below(state.chance, OVERLOOKED)
    for position in range(tour.size + 1):
        if lateness_price * (float(window.ready) - hours.latest) >= found.bar:  # and the later places are later still
            break
        way_in = length_to(roads, buyer, before)
        way_on = length_from(roads, buyer, after)
        driving_in = minutes_between(roads, before, buyer, way_in)
        driving_on = minutes_between(roads, buyer, after, way_on)
        price = distance_cost * (way_in + way_on - direct)
        lateness = added_lateness(window, driving_in, hours, driving_on)
        if least_price + price + lateness_price * lateness < found.bar and position != overlooked:
            offer_timed(state, buyer, day, number, before, after, direct)
        if position < tour.size:
            before = after
            after = stops[before].after
            direct = float(stops[before].leg_out)
            window = windows[before].way_out
    state.accounts.work += 25 + (4 if roads.has_matrix else 8) * tour.size


@kernel
def added_lateness(window: Window, driving_in: float, hours: Span, driving_on: float) -> float:
    """Return the lateness that a stop with these hours adds within a leg."""
    served = max(float(window.ready) + driving_in, hours.earliest)
    arrival = min(served, hours.latest) + hours.minutes + driving_on
    return max(served - hours.latest, 0.0) + max(arrival - float(window.due), 0.0)


@kernel
def offer_timed(state: State, buyer: int, day: int, number: int, before: int, after: int, direct: float) -> None:
    """Price a place by the clock. `direct` is the length of the leg that it breaks."""
    roads = state.roads
    tour = state.tours.tours[day][number]
    kind = state.fleet.kinds[tour.kind]
    shift = state.tours.shifts[day][tour.vehicle]
    buyers = state.buyers.count
    head = recall(state.clock.heads[day][before if before < buyers else buyers + number])
    tail = recall(state.clock.tails[day][after if after < buyers else buyers + number])
    way_in = length_to(roads, buyer, before)
    way_on = length_from(roads, buyer, after)
    driving_in = minutes_between(roads, before, buyer, way_in)
    driving_on = minutes_between(roads, buyer, after, way_on)
    price = kind.distance_cost * (way_in + way_on - direct)
    whole = joined(joined(head, driving_in, stop_span(state, buyer)), driving_on, tail)
    price += time_price(state, kind, whole.minutes, whole.lateness)
    price -= time_price(state, kind, shift.minutes, shift.lateness)
    state.accounts.work += 25
    if price < state.surveys.days[day].bar:
        offer(state, day, number, before, tour.vehicle, NONE, price + vehicle_price(state, buyer, day, tour.vehicle))
