"""Ruin and recreate on whole buyers: take a few out, and give each its best schedule beside the rest."""

from ga.kernel.chance import any_day, below
from ga.kernel.lanes import index_lanes, load_on, through
from ga.kernel.moving import charge_moving
from ga.kernel.schedules import SHIFT, SLOTS, TEMPLATE, choose_schedule
from ga.kernel.state import SURVEY, State, kernel
from ga.kernel.visits import begin, change, undo


@kernel
def reschedule(s: State, temperature: float, threshold: float) -> None:
    """The move stands if it adds less than `threshold` to the penalised cost."""
    count, delta = _choose_buyers(s), 0.0
    begin(s)
    for at in range(count):
        delta += take_out(s, at)
    for at in range(count):
        choose_schedule(s, at, temperature, at > 0)
        delta += put_back(s, at)
        if s.tours and delta >= threshold:  # the other buyers' stops will hardly lower it
            break
    if delta >= threshold:
        undo(s)
        return
    for at in range(count):
        adopt(s, at)


@kernel
def place(s: State, buyer: int, temperature: float) -> None:
    """Bring in a buyer that is not in the plan yet. If no template suits it, it keeps its pairs' rhythms."""
    s.taken[0] = buyer
    _old_schedule(s, buyer)
    begin(s)
    choose_schedule(s, 0, temperature, False)
    put_back(s, 0)
    adopt(s, 0)


@kernel
def enter(s: State, buyer: int) -> None:
    """Bring in a buyer on its pairs' rhythms."""
    _old_schedule(s, buyer)
    begin(s)
    for day in range(s.horizon):
        if s.old_lines[0, day]:
            change(s, buyer, day, s.old_cargo[0, day], s.old_lines[0, day])
    charge_moving(s, buyer, 1)


@kernel
def _old_schedule(s: State, buyer: int) -> None:
    index_lanes(s, buyer)
    for day in range(s.horizon):
        s.old_cargo[0, day], s.old_lines[0, day] = 0.0, 0
    for pair in range(s.starts[buyer], s.starts[buyer + 1]):
        rhythm = s.rhythm[pair]
        for at in range(s.day_starts[rhythm], s.day_starts[rhythm + 1]):
            s.old_cargo[0, s.days[at]] += load_on(s, pair, s.rank[rhythm], s.legs[at])
            s.old_lines[0, s.days[at]] += 1


@kernel
def _choose_buyers(s: State) -> int:
    """One at random, and others that often share a day with it or, with tours, lie near it."""
    s.taken[0], count = below(s, s.buyers), 1
    for _ in range(below(s, s.most_taken)):
        other, day = below(s, s.buyers), any_day(s, s.base[s.taken[0]])
        for _ in range(3 * below(s, 2)):
            if not s.lines[other, day]:
                other = below(s, s.buyers)
        if s.tours and s.neighbours.shape[1] and below(s, 8):
            other = s.neighbours[s.taken[0], below(s, 1 + below(s, min(16, s.neighbours.shape[1])))]
        s.taken[count] = other
        new = True
        for at in range(count):
            new = new and s.taken[at] != other
        count += new
    return count


@kernel
def take_out(s: State, at: int) -> float:
    buyer = s.taken[at]
    delta = charge_moving(s, buyer, -1)
    for day in range(s.horizon):
        s.old_cargo[at, day], s.old_lines[at, day] = s.cargo[buyer, day], s.lines[buyer, day]
        if s.lines[buyer, day]:
            delta += change(s, buyer, day, -s.cargo[buyer, day], -s.lines[buyer, day])
    return delta


@kernel
def put_back(s: State, at: int) -> float:
    buyer = s.taken[at]
    delta = float(s.choice_cost[at] - s.own_cost[buyer])
    for day in range(s.horizon):
        if s.trial_lines[day]:
            delta += change(s, buyer, day, s.trial_cargo[day], s.trial_lines[day])
    s.counts[SURVEY] += 1
    return delta + charge_moving(s, buyer, 1)


@kernel
def adopt(s: State, at: int) -> None:
    buyer, template, shift = s.taken[at], s.choice[at, TEMPLATE], s.choice[at, SHIFT]
    if template >= 0 or shift:
        for pair in range(s.starts[buyer], s.starts[buyer + 1]):
            if template >= 0:
                s.rhythm[pair] = s.choice[at, SLOTS + s.slot_of[template, pair]]
            else:
                s.rhythm[pair] = through(s, s.rank[s.rhythm[pair]], s.first[s.rhythm[pair]] + shift)
        index_lanes(s, buyer)
