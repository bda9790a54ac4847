"""Ruin and recreate on stops, after Christiaens and Vanden Berghe's string removals (2020).

A few strings of successive stops are taken from neighbouring tours, and each stop goes back where it costs least.
In a *free* move, a buyer that has no other visit may go back on any day, and strings may come from other days.
"""

from ga.kernel.chance import any_buyer, any_day, below, one_in, uniform
from ga.kernel.clock import settle
from ga.kernel.lanes import has_one_visit, item_count
from ga.kernel.reassign import change_vehicle
from ga.kernel.reschedule import adopt, put_back, take_out
from ga.kernel.schedules import choose_schedule
from ga.kernel.shifts import idle_vehicle
from ga.kernel.state import State
from ga.kernel.state.fields import kernel
from ga.kernel.state.plan import NONE, OFF_TOUR
from ga.kernel.visits import begin, lift, set_down, set_down_alone, undo

# The order in which stops go back is drawn in elevenths, as in that paper. The last eleventh is nearest first.
AT_RANDOM, HEAVIEST_FIRST, FARTHEST_FIRST = 4, 8, 10


@kernel
def move_strings(state: State, threshold: float) -> None:
    """The move stands if it adds less than `threshold` to the penalised cost.

    It is given up once that is unlikely: the stops that are still out will cost some share of what they saved.
    """
    ruin = state.ruin
    begin(state)
    ruined = _ruin(state)
    if state.moves.new_vehicles > 0 and uniform(state.chance) < state.moves.new_vehicles:
        _change_a_vehicle(state, ruined)
    settle(state)
    _sort(state)
    owed_by_each = state.moves.repaid * max(0.0, -state.accounts.added) / max(1, ruin.count)
    for step in range(ruin.count):
        index = ruin.order[step]
        removed = ruin.stops[index]
        if removed.is_free:
            choose_schedule(state, index, 0.0, True)
            put_back(state, index)
        elif step or not _begins_fresh_tour(state, removed.buyer, removed.day):
            set_down(state, removed.buyer, removed.day)
        if state.accounts.added + owed_by_each * (ruin.count - 1 - step) >= threshold:
            undo(state)
            return
    for index in range(ruin.count):
        if ruin.stops[index].is_free:
            adopt(state, index)


@kernel
def _change_a_vehicle(state: State, ruined: int) -> None:
    """A tour that has lost stops may fit a smaller vehicle, or fill a larger one with its neighbours' stops."""
    key = state.ruin.tours[below(state.chance, ruined)]
    day = key // state.tours.order.shape[1]
    number = key % state.tours.order.shape[1]
    if state.tours.tours[day][number].size:
        change_vehicle(state, day, number)


@kernel
def _begins_fresh_tour(state: State, buyer: int, day: int) -> bool:
    """Now and then, put the stop on an idle vehicle. One stop alone would never pay for a large or a distant one."""
    if state.tours.count[day] >= state.fleet.max_day_tours or uniform(state.chance) >= state.moves.fresh_tours:
        return False
    vehicle = idle_vehicle(state, day, below(state.chance, len(state.fleet.kinds)))
    if vehicle != NONE:
        set_down_alone(state, buyer, day, vehicle)
    return vehicle != NONE


@kernel
def _ruin(state: State) -> int:
    """Take a string from the tour of a buyer at random, and from those of its neighbours. Returns from how many."""
    ruin = state.ruin
    moves = state.moves
    seed = any_buyer(state)
    seed_day = any_day(state, state.lanes.base[seed])
    is_free = not moves.fixed_days and uniform(state.chance) < moves.free_strings
    allowed = moves.long_string if uniform(state.chance) < moves.long_strings else moves.short_string
    longest = min(allowed, state.visits.day_visits[seed_day] / state.tours.count[seed_day])
    most_strings = 4 * moves.mean_removed / (1 + longest) - 1  # both draws are uniform, so this gives that mean
    strings = int(1 + uniform(state.chance) * most_strings)
    ruin.count = 0
    ruined = 0
    for index in range(1 + state.roads.neighbours.shape[1]):
        buyer = state.roads.neighbours[seed, index - 1] if index else seed
        day = seed_day
        if is_free and not state.visits.lines[buyer, day] and has_one_visit(state, buyer):
            day = state.rhythms.first[state.lanes.base[buyer]]
        tour = state.tours.stops[day][buyer].tour
        if tour == OFF_TOUR or not moves.in_focus[buyer] or not _is_first_string(state, day, tour, ruined):
            continue
        ruined += 1
        length = int(1 + uniform(state.chance) * min(state.tours.tours[day][tour].size, longest))
        _remove_string(state, buyer, day, min(length, len(ruin.stops) - ruin.count), is_free)
        if ruined == strings or ruin.count == len(ruin.stops):
            break
    return ruined


@kernel
def _is_first_string(state: State, day: int, tour: int, ruined: int) -> bool:
    """Tell whether the tour has lost no string yet, and note it after those that have."""
    key = day * state.tours.order.shape[1] + tour
    state.ruin.tours[ruined] = key
    earlier = 0
    while state.ruin.tours[earlier] != key:
        earlier += 1
    return earlier == ruined


@kernel
def _remove_string(state: State, buyer: int, day: int, length: int, is_free: bool) -> None:
    """Remove so many stops around the buyer. Half of the time, some in the middle of them stay."""
    chance = state.chance
    stops = state.tours.stops[day]
    size = state.tours.tours[day][stops[buyer].tour].size
    staying = 0
    if 1 < length < size and one_in(chance, 2):
        staying = 1 + below(chance, size - length)
    stay_from = 1 + below(chance, length - 1)
    stop = _first_of_stretch(state, buyer, day, length + staying)
    for position in range(length + staying):
        after = stops[stop].after
        stays = stay_from <= position < stay_from + staying
        if state.moves.in_focus[stop] and not stays:
            _remove(state, stop, day, is_free)
        stop = after


@kernel
def _first_of_stretch(state: State, buyer: int, day: int, length: int) -> int:
    """Return the first of so many successive stops that include the buyer's."""
    stops = state.tours.stops[day]
    buyers = state.buyers.count
    first = buyer
    last = buyer
    steps_back = below(state.chance, length)
    for step in range(length - 1):
        if stops[first].before < buyers and (step < steps_back or stops[last].after >= buyers):
            first = stops[first].before
        else:
            last = stops[last].after
    return first


@kernel
def _remove(state: State, buyer: int, day: int, is_free: bool) -> None:
    index = state.ruin.count
    state.ruin.count += 1
    removed = state.ruin.stops[index]
    removed.buyer = buyer
    removed.day = day
    removed.is_free = 0
    if is_free and has_one_visit(state, buyer) and state.visits.lines[buyer, day] == item_count(state, buyer):
        removed.is_free = 1
        state.taken.buyers[index].buyer = buyer
        take_out(state, index)
    else:
        lift(state, buyer, day)


@kernel
def _sort(state: State) -> None:
    ruin = state.ruin
    rule = below(state.chance, 11)
    for index in range(ruin.count):
        key = _sort_key(state, index, rule)
        ruin.stops[index].key = key
        position = index
        while position and ruin.stops[ruin.order[position - 1]].key > key:
            ruin.order[position] = ruin.order[position - 1]
            position -= 1
        ruin.order[position] = index


@kernel
def _sort_key(state: State, index: int, rule: int) -> float:
    removed = state.ruin.stops[index]
    if rule < AT_RANDOM:
        return uniform(state.chance)
    if rule < HEAVIEST_FIRST:
        if removed.is_free:
            return -state.taken.old_load[index, removed.day]
        return -state.visits.load[removed.buyer, removed.day]
    remoteness = state.roads.remoteness[removed.buyer]
    return -remoteness if rule < FARTHEST_FIRST else remoteness
