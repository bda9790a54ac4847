"""Change what a buyer gets on a day, and take a move's changes back."""

import math

from ga.kernel.accounts import added_excess, excess, penalise
from ga.kernel.clock import settle
from ga.kernel.insertion import forget_surveys, survey
from ga.kernel.offers import cheapest_offer
from ga.kernel.state import NEVER, State
from ga.kernel.state.fields import kernel
from ga.kernel.state.plan import NONE, OFF_TOUR
from ga.kernel.state.problem import PER_VISIT, ROOT_OF_DAY
from ga.kernel.state.scratch import Entry, Place
from ga.kernel.tours import carry, hand_over, link, unlink


@kernel
def begin(state: State) -> None:
    """Start a move that `undo` can take back."""
    state.journal.count = 0
    state.accounts.added = 0.0
    state.accounts.cost_before = state.accounts.cost
    forget_surveys(state)


@kernel
def change(state: State, buyer: int, day: int, load: float, lines: int) -> None:
    """Add load and order lines to a visit, or remove them. A new visit gets the cheapest place on the day's tours."""
    place = _note(state, buyer, day, load, lines).place
    if state.tours.routed and state.visits.lines[buyer, day] == 0:
        place = _best_place(state, buyer, day, load)
    _apply(state, buyer, day, load, lines, place)
    state.accounts.work += 50 if state.tours.routed else 30


@kernel
def lift(state: State, buyer: int, day: int) -> None:
    """Take a visit's stop off its tour. The visit stays, and the move must `set_down` the stop again."""
    _note(state, buyer, day, 0.0, 0)
    _lift(state, buyer, day)
    state.accounts.work += 25


@kernel
def set_down(state: State, buyer: int, day: int) -> None:
    """Give a visit that has no stop the cheapest place on the day's tours."""
    _note(state, buyer, day, 0.0, 0)
    put_on_tour(state, buyer, day, _best_place(state, buyer, day, state.visits.load[buyer, day]))
    settle(state)
    state.accounts.work += 25


@kernel
def set_down_alone(state: State, buyer: int, day: int, vehicle: int) -> None:
    """Give a visit that has no stop a new tour, with an idle vehicle."""
    _note(state, buyer, day, 0.0, 0)
    place = state.surveys.offers[day][0].place
    place.tour = state.tours.order[day, state.tours.count[day]]
    place.vehicle = vehicle
    place.earlier = NONE
    put_on_tour(state, buyer, day, place)
    settle(state)


@kernel
def put_on_tour(state: State, buyer: int, day: int, place: Place) -> None:
    link(state, buyer, day, place)
    carry(state, buyer, day, state.visits.load[buyer, day])


@kernel
def move_tour(state: State, day: int, number: int, vehicle: int, earlier: int) -> None:
    """Give a whole tour to the vehicle, after its `earlier` one."""
    _note(state, state.tours.tours[day][number].first, day, 0.0, 0).buyer = NONE
    hand_over(state, day, number, vehicle, earlier)


@kernel
def undo(state: State) -> None:
    for index in range(state.journal.count - 1, -1, -1):
        entry = state.journal.entries[index]
        place = entry.place
        if entry.lines:
            _apply(state, entry.buyer, entry.day, -entry.load, -entry.lines, place)
        elif entry.buyer == NONE:
            hand_over(state, entry.day, place.tour, place.vehicle, place.earlier)
        elif place.tour == OFF_TOUR:
            _lift(state, entry.buyer, entry.day)
        else:
            put_on_tour(state, entry.buyer, entry.day, place)
    settle(state)
    state.accounts.cost = state.accounts.cost_before
    state.accounts.added = 0.0


@kernel
def visit_price(state: State, buyer: int, day: int) -> float:
    """Return the price of a new visit, with penalties and guidance, whatever its load."""
    others = state.visits.day_visits[day]
    price = _routing_cost(state, buyer, day) + state.guidance.surcharge[day]
    if others == 0:
        price += state.guidance.opening[day]
    if others >= state.days.max_visits:
        price += state.penalties.day_visits[day]
    return price


@kernel
def loaded_price(state: State, buyer: int, day: int, load: float) -> float:
    """Return the whole price of a new visit with this load. `Trial.visit_price` must be this buyer's."""
    penalties = state.penalties
    price = state.trial.visit_price[day]
    others = state.visits.day_load[day]
    if others + load > state.days.capacity:
        price += penalties.day_load[day] * added_excess(penalties, others, others + load, state.days.capacity)
    if load > state.buyers.visit_capacity[buyer]:
        price += penalties.visit_load[buyer] * excess(penalties, load, state.buyers.visit_capacity[buyer])
    if state.tours.routed and price < NEVER:
        survey(state, buyer, day, state.templates.lightest[buyer], state.templates.heaviest[buyer])
        price += cheapest_offer(state, day, load)[1]
    return price


@kernel
def _note(state: State, buyer: int, day: int, load: float, lines: int) -> Entry:
    entry = state.journal.entries[state.journal.count]
    state.journal.count += 1
    entry.buyer = buyer
    entry.day = day
    entry.load = load
    entry.lines = lines
    if state.tours.routed:
        stop = state.tours.stops[day][buyer]
        entry.place.tour = stop.tour
        entry.place.before = stop.before
        if stop.tour != OFF_TOUR:
            tour = state.tours.tours[day][stop.tour]
            entry.place.vehicle = tour.vehicle
            entry.place.earlier = tour.earlier
    return entry


@kernel
def _best_place(state: State, buyer: int, day: int, load: float) -> Place:
    """Taking that place will outdate the day's survey."""
    survey(state, buyer, day, load, load)
    state.surveys.days[day].stamp = 0
    place = state.surveys.offers[day][cheapest_offer(state, day, load)[0]].place
    if state.surveys.days[day].count == 0:  # an old place would tangle the tours, and the call would never end
        state.surveys.found_none = 1
        place.tour = state.tours.order[day, 0]
        place.before = state.buyers.count
        place.vehicle = 0
        place.earlier = NONE
    return place


@kernel
def _lift(state: State, buyer: int, day: int) -> None:
    carry(state, buyer, day, -state.visits.load[buyer, day])
    unlink(state, buyer, day)


@kernel
def _apply(state: State, buyer: int, day: int, load: float, lines: int, place: Place) -> None:
    """Change a visit. If it is new, its stop goes to that place."""
    visits = state.visits
    is_new = visits.lines[buyer, day] == 0
    visits.lines[buyer, day] += lines
    is_gone = visits.lines[buyer, day] == 0
    old_load = visits.load[buyer, day]
    new_load = 0.0 if is_gone else old_load + load
    visits.load[buyer, day] = new_load
    if is_new:
        _count_visit(state, buyer, day, 1)
    elif is_gone:
        _count_visit(state, buyer, day, -1)
    _weigh(state, buyer, day, old_load, new_load)
    if state.tours.routed:
        if is_new:
            link(state, buyer, day, place)
        carry(state, buyer, day, new_load - old_load)
        if is_gone:
            unlink(state, buyer, day)


@kernel
def _weigh(state: State, buyer: int, day: int, old_load: float, new_load: float) -> None:
    """Hold a visit's new load against its own limit and the day's."""
    visits = state.visits
    penalties = state.penalties
    old_total = visits.day_load[day]
    new_total = old_total + new_load - old_load
    visits.day_load[day] = new_total
    penalise(state.accounts, penalties, penalties.day_load[day], old_total, new_total, state.days.capacity)
    limit = state.buyers.visit_capacity[buyer]
    crossed = penalise(state.accounts, penalties, penalties.visit_load[buyer], old_load, new_load, limit)
    if crossed:
        visits.too_heavy[buyer] += crossed


@kernel
def _count_visit(state: State, buyer: int, day: int, sign: int) -> None:
    """Add a visit to its day, or take one off. Either way it is priced beside the others alone."""
    visits = state.visits
    accounts = state.accounts
    if sign < 0:
        visits.day_visits[day] -= 1
        visits.total -= 1
    accounts.added += sign * visit_price(state, buyer, day)
    accounts.cost += sign * _routing_cost(state, buyer, day)
    if visits.day_visits[day] == 0:
        accounts.cost += sign * state.days.major_cost
    if visits.day_visits[day] >= state.days.max_visits:
        accounts.broken += sign
    if sign > 0:
        visits.day_visits[day] += 1
        visits.total += 1


@kernel
def _routing_cost(state: State, buyer: int, day: int) -> float:
    """Return the cost of one more visit, without any driving."""
    rate = state.buyers.visit_cost[buyer]
    if state.days.routing == PER_VISIT:
        return rate
    others = state.visits.day_visits[day] if state.days.routing == ROOT_OF_DAY else state.visits.total
    return rate * (math.sqrt(others + 1) - math.sqrt(others))
