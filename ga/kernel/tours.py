"""Tours as linked lists: put a stop in, take one out, and keep the accounts."""

import math

from ga.kernel.state import BROKEN, COST, HEAVY, LONG, State, kernel


@kernel
def excess(s: State, load: float, room: float) -> float:
    """Any excess counts as a lump at least, or a hair over the limit would be nearly free."""
    return load - room + s.lump * room if load > room else 0.0


@kernel
def distance(s: State, start: int, end: int) -> float:
    return float(s.matrix[start, end]) if s.has_matrix else _from_coordinates(s, start, end)


@kernel
def _from_coordinates(s: State, start: int, end: int) -> float:
    x, y = s.points[start, 0] - s.points[end, 0], s.points[start, 1] - s.points[end, 1]
    square = float(x * x + y * y + (s.points[start, 2] - s.points[end, 2]) ** 2)
    if not s.on_globe:
        return s.road_scale * math.sqrt(square)
    if square < 0.01:  # within 600 km, the series is exact to a part in a billion
        return s.road_scale * math.sqrt(square) * (1 + square * (1 / 24 + square * (3 / 640)))
    return s.road_scale * 2 * math.asin(min(1.0, math.sqrt(square) / 2))


@kernel
def carry(s: State, day: int, tour: int, load: float) -> float:
    """Add load to a tour. Returns the change in its penalty."""
    old = float(s.tour_load[day, tour])
    new = s.tour_load[day, tour] = old + load
    if max(old, new) <= s.tour_room:
        return 0.0
    s.counts[HEAVY] += int(new > s.tour_room) - int(old > s.tour_room)
    s.counts[BROKEN] += int(new > s.tour_room) - int(old > s.tour_room)
    return float(s.tour_penalty[0]) * (excess(s, new, s.tour_room) - excess(s, old, s.tour_room))


@kernel
def _drive(s: State, day: int, tour: int, detour: float, buyer: int, sign: int) -> float:
    cost = sign * s.distance_cost * detour
    s.tour_size[day, tour] += sign
    if s.tour_size[day, tour] == (sign > 0):
        cost += sign * s.tour_cost
        s.open_tours[day] += sign
    s.money[COST] += cost
    old = float(s.tour_minutes[day, tour])
    new = s.tour_minutes[day, tour] = old + sign * (detour * s.pace + s.stop_minutes[buyer])
    if max(old, new) > s.shift_room:
        s.counts[LONG] += int(new > s.shift_room) - int(old > s.shift_room)
        s.counts[BROKEN] += int(new > s.shift_room) - int(old > s.shift_room)
        cost += s.tour_penalty[1] * (excess(s, new, s.shift_room) - excess(s, old, s.shift_room))
    return cost


@kernel
def _join(s: State, day: int, tour: int, start: int, end: int, length: float) -> None:
    if start == s.buyers:
        s.tour_first[day, tour] = end
    else:
        s.after[day, start] = end
    if end != s.buyers:
        s.before[day, end], s.leg[day, end] = start, length


@kernel
def link(s: State, buyer: int, day: int, tour: int, previous: int) -> float:
    """Call at the buyer after `previous`, with no load yet. Returns the change in the penalised cost."""
    following = s.tour_first[day, tour] if previous == s.buyers else s.after[day, previous]
    there, on = distance(s, previous, buyer), distance(s, buyer, following)
    direct = s.home[previous] if following == s.buyers else s.leg[day, following]
    _join(s, day, tour, previous, buyer, there)
    _join(s, day, tour, buyer, following, on)
    s.tour_of[day, buyer], s.vehicles[day] = tour, max(s.vehicles[day], tour + 1)
    return _drive(s, day, tour, there + on - direct, buyer, 1)


@kernel
def unlink(s: State, buyer: int, day: int) -> float:
    tour, previous, following = s.tour_of[day, buyer], s.before[day, buyer], s.after[day, buyer]
    direct = distance(s, previous, following)
    detour = s.leg[day, buyer] + (s.home[buyer] if following == s.buyers else s.leg[day, following]) - direct
    _join(s, day, tour, previous, following, direct)
    s.tour_of[day, buyer] = -1
    return _drive(s, day, tour, detour, buyer, -1)
