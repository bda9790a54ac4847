"""Find where on a day's tours a buyer could be called at, and at what price.

A *survey* lists the places that could be the best for any load in a range, so that choosing a schedule can ask about
many loads and yet search each day once. It must offer some place: a rule is kept by a penalty, and never by a refusal.
"""

from ga.kernel.chance import below, one_in
from ga.kernel.neighbours import try_beside_neighbours
from ga.kernel.new_tours import try_further_tours, try_idle_vehicles
from ga.kernel.offers import OVERLOOKED, load_penalty, offer_detour
from ga.kernel.roads import length_from, length_to
from ga.kernel.shifts import vehicle_price
from ga.kernel.state import NEVER, State
from ga.kernel.state.fields import kernel
from ga.kernel.timed_insertion import try_each_place


@kernel
def forget_surveys(state: State) -> None:
    state.surveys.stamp += 1


@kernel
def survey(state: State, buyer: int, day: int, lightest: float, heaviest: float) -> None:
    """Search the day, unless that is done.

    On a long day only the places beside the buyer's neighbours are tried. Now and then all are: the longer the day, the
    more rarely.
    """
    found = state.surveys.days[day]
    if found.stamp == state.surveys.stamp:
        return
    found.stamp = state.surveys.stamp
    found.count = 0
    found.lightest = lightest
    found.heaviest = heaviest
    found.bar = NEVER
    tour_count = state.tours.count[day]
    visits = state.visits.day_visits[day]
    walks = tour_count
    if visits > state.moves.walk_up_to and not one_in(state.chance, visits):
        has_company = try_beside_neighbours(state, buyer, day) >= 2
        walks = 0 if has_company else min(1, tour_count)
    position = below(state.chance, tour_count) if walks else 0
    for _ in range(walks):
        _try_tour(state, buyer, day, state.tours.order[day, position])
        position = position + 1 if position + 1 < tour_count else 0
    if tour_count < state.fleet.max_day_tours:
        try_idle_vehicles(state, buyer, day)
        if state.fleet.most_tours > 1:
            try_further_tours(state, buyer, day)
    state.accounts.work += 22 + 4 * walks


@kernel
def _try_tour(state: State, buyer: int, day: int, number: int) -> None:
    tour = state.tours.tours[day][number]
    found = state.surveys.days[day]
    least_price = load_penalty(state, tour.load, found.lightest, state.fleet.kinds[tour.kind].capacity)
    least_price += vehicle_price(state, buyer, day, tour.vehicle)
    if least_price >= found.bar:
        return
    if state.fleet.is_timed:
        try_each_place(state, buyer, day, number, least_price)
    else:
        _try_shortest_detour(state, buyer, day, number)


@kernel
def _try_shortest_detour(state: State, buyer: int, day: int, number: int) -> None:
    roads = state.roads
    stops = state.tours.stops[day]
    tour = state.tours.tours[day][number]
    stop = tour.first
    best = stops[stop].before
    least = length_to(roads, buyer, best) + length_from(roads, buyer, stop) - float(stops[stop].leg_in)
    overlooked = below(state.chance, OVERLOOKED)
    for position in range(tour.size):
        after = stops[stop].after
        detour = length_to(roads, buyer, stop) + length_from(roads, buyer, after) - float(stops[stop].leg_out)
        if detour < least and position != overlooked:
            best = stop
            least = detour
        stop = after
    state.accounts.work += 20 + (4 if roads.has_matrix else 8) * tour.size
    offer_detour(state, buyer, day, number, best, least)
