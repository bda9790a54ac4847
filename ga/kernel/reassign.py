"""Give whole tours to other vehicles, and so to other kinds, depots and places in a shift."""

from ga.kernel.chance import any_buyer, any_day, below, one_in
from ga.kernel.clock import settle
from ga.kernel.shifts import has_room, idle_vehicle
from ga.kernel.state import State
from ga.kernel.state.fields import kernel
from ga.kernel.state.plan import NONE, OFF_TOUR
from ga.kernel.visits import begin, move_tour, undo

NEAR_NEIGHBOURS = 40  # among whose tours a partner is sought


@kernel
def reassign(state: State, threshold: float) -> None:
    """The move stands if it adds less than `threshold` to the penalised cost."""
    buyer = any_buyer(state)
    day = any_day(state, state.lanes.base[buyer])
    begin(state)
    change_vehicle(state, day, state.tours.stops[day][buyer].tour)
    settle(state)
    if state.accounts.added >= threshold:
        undo(state)
    state.accounts.work += 40


@kernel
def change_vehicle(state: State, day: int, number: int) -> None:
    """Give the tour to an idle vehicle, add it to another tour's shift, or trade places with another tour."""
    chance = state.chance
    tour = state.tours.tours[day][number]
    if one_in(chance, 2):
        vehicle = _idle_vehicle_for(state, day, number)
        if vehicle != NONE:
            move_tour(state, day, number, vehicle, NONE)
            return
    other_number = _partner(state, day, number)
    if other_number == number:
        return
    other = state.tours.tours[day][other_number]
    is_same_shift = other.vehicle == tour.vehicle
    if is_same_shift or (has_room(state, day, other.vehicle) and one_in(chance, 2)):
        is_before = other.earlier != number and one_in(chance, 2)
        move_tour(state, day, number, other.vehicle, other.earlier if is_before else other_number)
    else:
        vehicle = tour.vehicle
        earlier = tour.earlier
        move_tour(state, day, number, other.vehicle, other_number)
        move_tour(state, day, other_number, vehicle, earlier)


@kernel
def take_best_idle_vehicle(state: State, day: int, number: int) -> None:
    """Give the tour to an idle vehicle of each kind in turn, and keep each change that pays."""
    for kind in range(len(state.fleet.kinds)):
        vehicle = idle_vehicle(state, day, kind)
        if vehicle != NONE:
            begin(state)
            move_tour(state, day, number, vehicle, NONE)
            settle(state)
            if state.accounts.added >= 0:
                undo(state)


@kernel
def _idle_vehicle_for(state: State, day: int, number: int) -> int:
    """Return the saved vehicle of the tour's first stop, or one of another kind if there is one. It may be `NONE`."""
    fleet = state.fleet
    tour = state.tours.tours[day][number]
    if fleet.change_cost > 0:
        saved = fleet.saved_vehicle[day, tour.first]
        if 0 <= saved < len(fleet.kind_of) and state.tours.shifts[day][saved].tours == 0:
            return saved
    kind = below(state.chance, len(fleet.kinds))
    is_alone = state.tours.shifts[day][tour.vehicle].tours == 1
    if kind == tour.kind and is_alone:
        return NONE
    return idle_vehicle(state, day, kind)


@kernel
def _partner(state: State, day: int, number: int) -> int:
    """Return one of the day's tours: half of the time, one that passes near this one."""
    chance = state.chance
    neighbours = min(NEAR_NEIGHBOURS, state.roads.neighbours.shape[1])
    if neighbours and one_in(chance, 2):
        neighbour = state.roads.neighbours[state.tours.tours[day][number].first, below(chance, neighbours)]
        other = state.tours.stops[day][neighbour].tour
        if other != OFF_TOUR and other != number:
            return other
    return state.tours.order[day, below(chance, state.tours.count[day])]
