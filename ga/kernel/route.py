"""Give a day's visits their tours: those of `best_after` as far as they fit, and the cheapest places for the rest."""

from ga.kernel.insertion import cheapest_place
from ga.kernel.state import SURVEY, State, kernel
from ga.kernel.tours import carry, link


@kernel
def route_day(s: State, day: int) -> None:
    for buyer in range(s.buyers):
        s.marks[buyer] = 0
    for buyer in range(s.buyers):
        if 0 <= s.best_after[day, buyer] < s.buyers:
            s.marks[s.best_after[day, buyer]] = 1
    for head in range(s.buyers):
        if s.best_after[day, head] >= 0 and not s.marks[head] and s.vehicles[day] < s.fleet[day]:
            tour, previous, stop = s.vehicles[day], s.buyers, head
            while 0 <= stop < s.buyers and s.marks[stop] < 2:
                if s.lines[stop, day]:
                    link(s, stop, day, tour, previous)
                    carry(s, day, tour, s.cargo[stop, day])
                    previous = stop
                s.marks[stop], stop = 2, s.best_after[day, stop]
    for buyer in range(s.buyers):
        if s.lines[buyer, day] and s.tour_of[day, buyer] < 0:
            s.counts[SURVEY] += 1
            place = cheapest_place(s, buyer, day, s.cargo[buyer, day], True)[0]
            link(s, buyer, day, s.places[day, place, 0], s.places[day, place, 1])
            carry(s, day, s.places[day, place, 0], s.cargo[buyer, day])
