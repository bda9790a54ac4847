"""Where on a day's tours a buyer could be called at, and at what price."""

from ga.kernel.chance import below
from ga.kernel.state import NEVER, SURVEY, WORK, State, kernel
from ga.kernel.tours import distance, excess


@kernel
def cheapest_place(s: State, buyer: int, day: int, load: float, known: bool) -> tuple[int, float]:
    """The index into `places[day]`, and the price. The day is surveyed once for each `SURVEY`, for any load.

    If the load is `known` to be the only one that will be asked for, tours that are too full can be passed over.
    """
    if s.surveyed[day] != s.counts[SURVEY]:
        s.surveyed[day], s.place_count[day] = s.counts[SURVEY], 0
        _survey(s, buyer, day, load if known else -1.0)
    best, least = 0, NEVER
    for at in range(s.place_count[day]):
        price = s.place_price[day, at] + _load_penalty(s, day, s.places[day, at, 0], load)
        if price < least:
            best, least = at, price
    return best, least


@kernel
def _load_penalty(s: State, day: int, tour: int, load: float) -> float:
    had = s.tour_load[day, tour]
    if had + load <= s.tour_room:
        return 0.0
    return float(s.tour_penalty[0]) * (excess(s, had + load, s.tour_room) - excess(s, had, s.tour_room))


@kernel
def _offer(s: State, buyer: int, day: int, tour: int, previous: int, detour: float) -> float:
    """Keep each tour's best place, while there is room."""
    price, had = s.distance_cost * detour + (0.0 if s.tour_size[day, tour] else s.tour_cost), s.tour_minutes[day, tour]
    minutes = had + detour * s.pace + s.stop_minutes[buyer]
    if minutes > s.shift_room:
        price += s.tour_penalty[1] * (excess(s, minutes, s.shift_room) - excess(s, had, s.shift_room))
    at, worst = 0, 0
    while at < s.place_count[day] and s.places[day, at, 0] != tour:
        worst = at if s.place_price[day, at] > s.place_price[day, worst] else worst
        at += 1
    if at == s.place_count[day] and at < s.places.shape[1]:
        s.place_count[day] += 1
    else:
        at = worst if at == s.place_count[day] else at
        if price >= s.place_price[day, at]:
            return price
    s.places[day, at, 0], s.places[day, at, 1], s.place_price[day, at] = tour, previous, price
    return price


@kernel
def _survey(s: State, buyer: int, day: int, load: float) -> None:
    """A short day's tours are walked whole. On a long day only the places beside the buyer's neighbours count."""
    depot, least, count = s.buyers, NEVER, s.vehicles[day]
    if s.open_tours[day] < s.fleet[day] or s.open_tours[day] == 0:
        idle = count if s.open_tours[day] == count else 0
        while s.tour_size[day, idle]:
            idle += 1
        least = _offer(s, buyer, day, idle, depot, distance(s, depot, buyer) + s.home[buyer]) + _load_penalty(
            s, day, idle, load
        )
    walks = count
    if s.day_visits[day] > s.walk_up_to and below(s, 50):
        walks = 1 if _beside_neighbours(s, buyer, day) < 2 else 0
    start = below(s, count)
    for step in range(count):
        tour = start + step - (count if start + step >= count else 0)
        if s.tour_size[day, tour] and (walks or not s.place_count[day]):
            walks, penalty = max(0, walks - 1), _load_penalty(s, day, tour, load) if load >= 0 else 0.0
            if load < 0 or penalty < least:
                least = min(least, _walk(s, buyer, day, tour) + penalty)
    s.counts[WORK] += 30 + 4 * int(count)


@kernel
def _walk(s: State, buyer: int, day: int, tour: int) -> float:
    """Now and then a place is overlooked, which keeps the search from being too greedy."""
    depot = s.buyers
    previous, following, best, least = depot, s.tour_first[day, tour], depot, NEVER
    overlooked, there = below(s, 100), distance(s, depot, buyer)
    for position in range(s.tour_size[day, tour]):
        onward = distance(s, buyer, following)
        detour = there + onward - s.leg[day, following] + (NEVER if position == overlooked else 0.0)
        best, least = previous if detour < least else best, min(least, detour)
        there = distance(s, following, buyer) if s.one_way else onward
        previous, following = following, s.after[day, following]
    detour = there + s.home[buyer] - s.home[previous]
    best, least = previous if detour < least else best, min(least, detour)
    s.counts[WORK] += 20 + (4 if s.has_matrix else 8) * int(s.tour_size[day, tour])
    return _offer(s, buyer, day, tour, best, least)


@kernel
def _beside_neighbours(s: State, buyer: int, day: int) -> int:
    """Returns how many of them the day has."""
    found = 0
    for index in range(s.neighbours.shape[1]):
        other = s.neighbours[buyer, index]
        tour = s.tour_of[day, other]
        if tour >= 0:
            previous, following = s.before[day, other], s.after[day, other]
            ahead = distance(s, previous, buyer) + distance(s, buyer, other) - s.leg[day, other]
            onward = s.home[other] if following == s.buyers else s.leg[day, following]
            behind = distance(s, other, buyer) + distance(s, buyer, following) - onward
            _offer(s, buyer, day, tour, previous if ahead < behind else other, min(ahead, behind))
            found += 1
            if found == s.places.shape[1] - 2:
                break
    s.counts[WORK] += 100 + 30 * found
    return found
