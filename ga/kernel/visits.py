"""Change what a buyer gets on a day, and take the change back. Limits are soft: excess pays a penalty."""

import math

from ga.kernel.insertion import cheapest_place
from ga.kernel.state import (
    BROKEN,
    COST,
    JOURNAL,
    NEVER,
    PER_VISIT,
    ROOT_OF_DAY,
    SAVED_COST,
    SURVEY,
    VISITS,
    WORK,
    State,
    kernel,
)
from ga.kernel.tours import carry, excess, link, unlink


@kernel
def _routing(s: State, buyer: int, others: int, all_others: int) -> float:
    """The cost of one more visit beside so many on its day, and in all."""
    if s.routing == PER_VISIT:
        return float(s.visit_cost[buyer])
    shared = others if s.routing == ROOT_OF_DAY else all_others
    return float(s.visit_cost[buyer]) * (math.sqrt(shared + 1) - math.sqrt(shared))


@kernel
def visit_price(s: State, buyer: int, day: int) -> float:
    """Of a new visit, whatever its load, with penalties and guidance."""
    others = s.day_visits[day]
    price = _routing(s, buyer, others, s.counts[VISITS]) + float(s.toll[day])
    if others == 0:
        price += s.opening[day]
    if others >= s.most_visits:
        price += s.visit_penalty[day]
    return price


@kernel
def _count_visit(s: State, buyer: int, day: int, sign: int) -> float:
    if sign < 0:
        s.day_visits[day] -= 1
        s.counts[VISITS] -= 1
    others, price = s.day_visits[day], visit_price(s, buyer, day)
    s.money[COST] += sign * (_routing(s, buyer, others, s.counts[VISITS]) + (s.major_cost if others == 0 else 0.0))
    if others >= s.most_visits:
        s.counts[BROKEN] += sign
    if sign > 0:
        s.day_visits[day] += 1
        s.counts[VISITS] += 1
    return sign * price


@kernel
def _apply(s: State, buyer: int, day: int, load: float, lines: int, tour: int, previous: int) -> float:
    """A new visit goes on that tour, after that place."""
    had, old = s.lines[buyer, day], float(s.cargo[buyer, day])
    new, delta = old + load if had + lines else 0.0, 0.0
    if had == 0 or had + lines == 0:
        delta += _count_visit(s, buyer, day, 1 if had == 0 else -1)
    s.lines[buyer, day], s.cargo[buyer, day] = had + lines, new
    if s.tours:
        delta += link(s, buyer, day, tour, previous) if had == 0 else 0.0
        delta += carry(s, day, s.tour_of[day, buyer], new - old)
        delta += unlink(s, buyer, day) if had + lines == 0 else 0.0

    before = float(s.day_load[day])
    after = s.day_load[day] = before + new - old
    if max(before, after) > s.day_room:
        delta += s.load_penalty[day] * (excess(s, after, s.day_room) - excess(s, before, s.day_room))
        s.counts[BROKEN] += int(after > s.day_room) - int(before > s.day_room)
    room = s.visit_room[buyer]
    if max(old, new) > room:
        delta += s.visit_load_penalty[buyer] * (excess(s, new, room) - excess(s, old, room))
        s.heavy_visits[buyer] += int(new > room) - int(old > room)
        s.counts[BROKEN] += int(new > room) - int(old > room)
    return delta


@kernel
def begin(s: State) -> None:
    """Start a move that `undo` can take back."""
    s.counts[JOURNAL], s.money[SAVED_COST] = 0, s.money[COST]
    s.counts[SURVEY] += 1


@kernel
def change(s: State, buyer: int, day: int, load: float, lines: int) -> float:
    """Add load and order lines to a visit, or remove them. Returns what that does to the penalised cost."""
    at, tour, previous = s.counts[JOURNAL], 0, 0
    if s.tours and s.lines[buyer, day]:
        tour, previous = s.tour_of[day, buyer], s.before[day, buyer]
    elif s.tours:
        place = cheapest_place(s, buyer, day, load, True)[0]
        tour, previous, s.surveyed[day] = s.places[day, place, 0], s.places[day, place, 1], -1
    s.journal[at, 3], s.journal[at, 4] = tour, previous
    s.journal[at, 0], s.journal[at, 1], s.journal[at, 2], s.journal_load[at] = buyer, day, lines, load
    s.counts[JOURNAL] += 1
    s.counts[WORK] += 50 if s.tours else 30
    return _apply(s, buyer, day, load, lines, tour, previous)


@kernel
def undo(s: State) -> None:
    for at in range(s.counts[JOURNAL] - 1, -1, -1):
        _apply(
            s,
            s.journal[at, 0],
            s.journal[at, 1],
            -s.journal_load[at],
            -s.journal[at, 2],
            s.journal[at, 3],
            s.journal[at, 4],
        )
    s.money[COST] = s.money[SAVED_COST]


@kernel
def load_price(s: State, buyer: int, day: int, load: float) -> float:
    """Of a new visit with this load, once `day_price` has been filled for the buyer."""
    price, others = float(s.day_price[day]), s.day_load[day]
    if others + load > s.day_room:
        price += s.load_penalty[day] * (excess(s, others + load, s.day_room) - excess(s, others, s.day_room))
    if load > s.visit_room[buyer]:
        price += s.visit_load_penalty[buyer] * excess(s, load, s.visit_room[buyer])
    if s.tours and price < NEVER:
        price += cheapest_place(s, buyer, day, load, False)[1]
    return price
