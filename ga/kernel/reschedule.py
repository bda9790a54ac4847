"""Ruin and recreate on whole buyers: take a few out, and give each its best schedule beside the rest."""

from ga.kernel.chance import any_buyer, any_day, below, one_in
from ga.kernel.change_cost import charge_for_change
from ga.kernel.clock import settle
from ga.kernel.insertion import forget_surveys
from ga.kernel.lanes import delivery_count, index_lanes, load_on, through
from ga.kernel.schedules import choose_schedule
from ga.kernel.state import State
from ga.kernel.state.fields import kernel
from ga.kernel.state.scratch import KEEP_LANES
from ga.kernel.visits import begin, change, undo

DRAWS_FOR_A_SHARED_DAY = 3
NEAR_NEIGHBOURS = 16  # among whom a companion is drawn, the nearer more often
FAR_COMPANIONS = 8  # with tours, one companion in so many comes from anywhere


@kernel
def reschedule(state: State, temperature: float, threshold: float) -> None:
    """The move stands if it adds less than `threshold` to the penalised cost."""
    count = _choose_buyers(state)
    begin(state)
    for index in range(count):
        take_out(state, index)
    settle(state)
    owed_by_each = state.moves.repaid * max(0.0, -state.accounts.added) / count
    for index in range(count):
        choose_schedule(state, index, temperature, index > 0)
        put_back(state, index)
        left = count - 1 - index
        if (state.tours.routed or left == 0) and state.accounts.added + owed_by_each * left >= threshold:
            undo(state)
            return
    for index in range(count):
        adopt(state, index)


@kernel
def enter_anew(state: State, buyer: int) -> None:
    """Bring a buyer into the plan on its best schedule. If no template suits it, it keeps its pairs' rhythms."""
    _take_from_rhythms(state, buyer)
    begin(state)
    choose_schedule(state, 0, state.cooling.first_temperature, False)
    put_back(state, 0)
    adopt(state, 0)


@kernel
def enter_as_given(state: State, buyer: int) -> None:
    """Bring a buyer into the plan on its pairs' rhythms."""
    _take_from_rhythms(state, buyer)
    begin(state)
    for day in range(state.days.horizon):
        if state.taken.old_lines[0, day]:
            change(state, buyer, day, state.taken.old_load[0, day], state.taken.old_lines[0, day])
    charge_for_change(state, buyer, 1)


@kernel
def take_out(state: State, index: int) -> None:
    """Remove all visits of the taken buyer with this index, and remember them."""
    taken = state.taken
    buyer = taken.buyers[index].buyer
    charge_for_change(state, buyer, -1)
    for day in range(state.days.horizon):
        load = state.visits.load[buyer, day]
        lines = state.visits.lines[buyer, day]
        taken.old_load[index, day] = load
        taken.old_lines[index, day] = lines
        if lines:
            change(state, buyer, day, -load, -lines)


@kernel
def put_back(state: State, index: int) -> None:
    """Make the visits that `choose_schedule` has just chosen."""
    taken = state.taken.buyers[index]
    state.accounts.added += taken.item_cost - state.lanes.item_cost[taken.buyer]
    for day in range(state.days.horizon):
        if state.trial.lines[day]:
            change(state, taken.buyer, day, state.trial.load[day], state.trial.lines[day])
    settle(state)
    forget_surveys(state)
    charge_for_change(state, taken.buyer, 1)


@kernel
def adopt(state: State, index: int) -> None:
    """Once a move stands, give the buyer's pairs the rhythms that go with its new visits."""
    taken = state.taken.buyers[index]
    if taken.template == KEEP_LANES and taken.shift == 0:
        return
    rhythms = state.rhythms
    for pair in range(state.buyers.starts[taken.buyer], state.buyers.starts[taken.buyer + 1]):
        if taken.template == KEEP_LANES:
            old = state.lanes.rhythm[pair]
            state.lanes.rhythm[pair] = through(rhythms, rhythms.cost_class[old], rhythms.first[old] + taken.shift)
        else:
            state.lanes.rhythm[pair] = state.taken.slot_rhythm[index, state.templates.slot_of[taken.template, pair]]
    index_lanes(state, taken.buyer)


@kernel
def _take_from_rhythms(state: State, buyer: int) -> None:
    """Make the buyer the first taken one, as if it had been in the plan on its pairs' rhythms."""
    rhythms = state.rhythms
    taken = state.taken
    taken.buyers[0].buyer = buyer
    index_lanes(state, buyer)
    for day in range(state.days.horizon):
        taken.old_load[0, day] = 0.0
        taken.old_lines[0, day] = 0
    for pair in range(state.buyers.starts[buyer], state.buyers.starts[buyer + 1]):
        rhythm = state.lanes.rhythm[pair]
        for delivery in range(rhythms.starts[rhythm], rhythms.starts[rhythm + 1]):
            day = rhythms.day[delivery]
            load = load_on(state.pairs, rhythms, pair, rhythms.cost_class[rhythm], rhythms.nth[delivery])
            taken.old_load[0, day] += load
            taken.old_lines[0, day] += 1


@kernel
def _choose_buyers(state: State) -> int:
    """Take one buyer at random, and a few companions. Returns how many that makes."""
    taken = state.taken.buyers
    taken[0].buyer = any_buyer(state)
    count = 1
    for _ in range(below(state.chance, state.moves.most_taken)):
        taken[count].buyer = _companion(state, taken[0].buyer)
        earlier = 0
        while taken[earlier].buyer != taken[count].buyer:
            earlier += 1
        if earlier == count and _is_worth_taking(state, taken[count].buyer):
            count += 1
    return count


@kernel
def _is_worth_taking(state: State, companion: int) -> bool:
    """With tours, a buyer that is visited on every day would take the longest, and go back on the same days."""
    is_daily = delivery_count(state.rhythms, state.lanes.base[companion]) == state.days.horizon
    return state.moves.in_focus[companion] != 0 and not (is_daily and state.tours.routed)


@kernel
def _companion(state: State, buyer: int) -> int:
    """Return a buyer that lies near this one or, without tours, one that often shares a day with it."""
    chance = state.chance
    if state.tours.routed and state.buyers.count > 1 and not one_in(chance, FAR_COMPANIONS):
        reach = 1 + below(chance, min(NEAR_NEIGHBOURS, state.roads.neighbours.shape[1]))
        return state.roads.neighbours[buyer, below(chance, reach)]
    other = below(chance, state.buyers.count)
    if one_in(chance, 2):
        day = any_day(state, state.lanes.base[buyer])
        for _ in range(DRAWS_FOR_A_SHARED_DAY):
            if not state.visits.lines[other, day]:
                other = below(chance, state.buyers.count)
    return other
