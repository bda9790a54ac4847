"""Ruin and recreate on stops, after Christiaens and Vanden Berghe's string removals (2020).

A few strings of successive stops are taken from neighbouring tours, and each stop goes back where it costs least.
In a *free* move, a buyer that has no other visit may go back on any day, and strings may come from other days.
"""

from ga.kernel.chance import any_day, below, uniform
from ga.kernel.reschedule import adopt, put_back, take_out
from ga.kernel.schedules import choose_schedule
from ga.kernel.state import State, kernel
from ga.kernel.visits import begin, change, undo


@kernel
def move_strings(s: State, threshold: float) -> None:
    begin(s)
    count, delta = _ruin(s)
    _sort(s, count)
    for step in range(count):
        at = s.removed_order[step]
        if s.removed[at, 3] < 0:
            delta += change(s, s.removed[at, 0], s.removed[at, 1], s.removed_load[at], s.removed[at, 2])
        else:
            choose_schedule(s, at, 0.0, True)
            delta += put_back(s, at)
        if delta >= threshold:  # the other stops will hardly lower it
            break
    if delta >= threshold:
        undo(s)
        return
    for at in range(count):
        if s.removed[at, 3] >= 0:
            adopt(s, at)


@kernel
def _is_single(s: State, buyer: int) -> bool:
    return bool(s.day_starts[s.base[buyer] + 1] - s.day_starts[s.base[buyer]] == 1)


@kernel
def _ruin(s: State) -> tuple[int, float]:
    seed = below(s, s.buyers)
    day, free = any_day(s, s.base[seed]), not s.fixed_days and uniform(s) < s.free_strings
    longest = min(s.longest_string, s.day_visits[day] / s.open_tours[day])
    strings = int(1 + uniform(s) * (4 * s.mean_removed / (1 + longest) - 1))
    count, delta, ruined = 0, 0.0, 0
    for index in range(-1, s.neighbours.shape[1]):
        buyer = seed if index < 0 else s.neighbours[seed, index]
        own = day if s.lines[buyer, day] or not (free and _is_single(s, buyer)) else s.first[s.base[buyer]]
        tour = s.tour_of[own, buyer]
        key = own * s.tour_first.shape[1] + tour
        for earlier in range(ruined):
            tour = -1 if s.marks[earlier] == key else tour
        if tour >= 0:
            length = min(int(1 + uniform(s) * min(s.tour_size[own, tour], longest)), len(s.removed) - count)
            count, added = _remove_string(s, buyer, own, length, count, free)
            s.marks[ruined], delta = key, delta + added
            ruined += 1
            if ruined == strings or count == len(s.removed):
                break
    return count, delta


@kernel
def _remove_string(s: State, buyer: int, day: int, length: int, count: int, free: bool) -> tuple[int, float]:
    """So many stops around the buyer. Half of the time, some in the middle stay."""
    size, delta = s.tour_size[day, s.tour_of[day, buyer]], 0.0
    staying = 1 + below(s, size - length) if 1 < length < size and below(s, 2) else 0
    stay_from, first, last = 1 + below(s, length - 1), buyer, buyer
    back = below(s, length + staying)
    for step in range(length + staying - 1):
        if s.before[day, first] != s.buyers and (step < back or s.after[day, last] == s.buyers):
            first = s.before[day, first]
        else:
            last = s.after[day, last]
    for position in range(length + staying):
        stop, first = first, s.after[day, first]
        if not stay_from <= position < stay_from + staying:
            s.removed[count, 0], s.removed[count, 1], s.removed[count, 2] = stop, day, s.lines[stop, day]
            s.removed_load[count], s.removed[count, 3] = s.cargo[stop, day], -1
            if free and _is_single(s, stop) and s.lines[stop, day] == s.starts[stop + 1] - s.starts[stop]:
                s.taken[count], s.removed[count, 3] = stop, count
                delta += take_out(s, count)
            else:
                delta += change(s, stop, day, -s.cargo[stop, day], -s.lines[stop, day])
            count += 1
    return count, delta


@kernel
def _sort(s: State, count: int) -> None:
    """At random, heaviest first, farthest first or nearest first."""
    rule = below(s, 11)
    for at in range(count):
        home = s.home[s.removed[at, 0]]
        s.removed_key[at] = (
            uniform(s) if rule < 4 else -s.removed_load[at] if rule < 8 else -home if rule < 10 else home
        )
        place = at
        while place and s.removed_key[s.removed_order[place - 1]] > s.removed_key[at]:
            s.removed_order[place] = s.removed_order[place - 1]
            place -= 1
        s.removed_order[place] = at
