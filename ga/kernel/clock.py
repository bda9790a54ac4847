"""Time the shifts, where hours, durations, hourly costs or second tours make that more than a sum.

A change only marks its shift as stale. A move must `settle` the clock before it prices a place or reads its accounts.
"""

from ga.kernel.accounts import charge, excess, penalise
from ga.kernel.roads import minutes_between
from ga.kernel.spans import Span, joined, recall, store
from ga.kernel.state import State
from ga.kernel.state.fields import kernel
from ga.kernel.state.plan import NONE, TOO_LATE, TOO_LONG, Shift, StoredSpan, Window
from ga.kernel.state.problem import Kind

LEAST_LATENESS = 1.0  # minutes that are charged beside any lateness, or a hair of it would be nearly free


@kernel
def mark_stale(state: State, day: int, vehicle: int) -> None:
    shift = state.tours.shifts[day][vehicle]
    if state.fleet.is_timed and not shift.is_stale:
        shift.is_stale = 1
        state.clock.stale[state.clock.stale_count] = day * len(state.fleet.kind_of) + vehicle
        state.clock.stale_count += 1


@kernel
def settle(state: State) -> None:
    vehicles = len(state.fleet.kind_of)
    for index in range(state.clock.stale_count):
        key = state.clock.stale[index]
        _time_shift(state, key // vehicles, key % vehicles)
    state.clock.stale_count = 0


@kernel
def time_price(state: State, kind: Kind, minutes: float, lateness: float) -> float:
    """Return what a shift pays for its time, with penalties."""
    penalties = state.penalties
    price = kind.minute_cost * minutes + penalties.on_tours[TOO_LATE] * _charged(lateness)
    return price + penalties.on_tours[TOO_LONG] * excess(penalties, minutes, kind.max_minutes)


@kernel
def stop_span(state: State, buyer: int) -> Span:
    return recall(state.roads.stop_spans[buyer])


@kernel
def until_leaving(state: State, day: int, kind: Kind, earlier_tour: int) -> Span:
    """Return the span from a shift's start until it leaves the depot after that tour, which may be `NONE`."""
    if earlier_tour == NONE:
        return _at_depot(kind, 0.0)
    last = state.tours.tours[day][earlier_tour].last
    driving = minutes_between(state.roads, last, kind.depot, float(state.tours.stops[day][last].leg_out))
    return joined(recall(state.clock.heads[day][last]), driving, _at_depot(kind, kind.reload_minutes))


@kernel
def from_returning(state: State, day: int, kind: Kind, later_tour: int) -> Span:
    """Return the span from a return to the depot before that tour, which may be `NONE`, until the shift's end."""
    if later_tour == NONE:
        return _at_depot(kind, 0.0)
    first = state.tours.tours[day][later_tour].first
    driving = minutes_between(state.roads, kind.depot, first, float(state.tours.stops[day][first].leg_in))
    return joined(_at_depot(kind, kind.reload_minutes), driving, recall(state.clock.tails[day][first]))


@kernel
def _at_depot(kind: Kind, minutes: float) -> Span:
    return Span(minutes, 0.0, kind.starts, kind.ends)


@kernel
def _charged(lateness: float) -> float:
    return lateness + LEAST_LATENESS if lateness > 0 else 0.0


@kernel
def _time_shift(state: State, day: int, vehicle: int) -> None:
    shift = state.tours.shifts[day][vehicle]
    kind = state.fleet.kinds[state.fleet.kind_of[vehicle]]
    shift.is_stale = 0
    whole = _time_forwards(state, day, kind, shift)
    _time_backwards(state, day, kind, shift)

    accounts = state.accounts
    penalties = state.penalties
    broken = state.tours.broken
    charge(accounts, kind.minute_cost * (whole.minutes - shift.minutes))
    rate = penalties.on_tours[TOO_LONG]
    broken[TOO_LONG] += penalise(accounts, penalties, rate, shift.minutes, whole.minutes, kind.max_minutes)
    rate = penalties.on_tours[TOO_LATE]
    broken[TOO_LATE] += penalise(accounts, penalties, rate, _charged(shift.lateness), _charged(whole.lateness), 0.0)
    shift.minutes = whole.minutes
    shift.lateness = whole.lateness


@kernel
def _time_forwards(state: State, day: int, kind: Kind, shift: Shift) -> Span:
    """Store the heads and the waiting, and return the span of the whole shift."""
    stops = state.tours.stops[day]
    heads = state.clock.heads[day]
    whole = _at_depot(kind, 0.0)
    working = 0.0
    number = shift.first
    while number != NONE:
        tour = state.tours.tours[day][number]
        span = until_leaving(state, day, kind, tour.earlier)
        store(heads[state.buyers.count + number], span)
        buyer = tour.first
        for _ in range(tour.size):
            stop = stops[buyer]
            driving = minutes_between(state.roads, stop.before, buyer, float(stop.leg_in))
            span = joined(span, driving, stop_span(state, buyer))
            store(heads[buyer], span)
            working += driving + state.roads.stop_spans[buyer].minutes
            buyer = stop.after
        driving = minutes_between(state.roads, tour.last, kind.depot, float(stops[tour.last].leg_out))
        whole = joined(span, driving, _at_depot(kind, 0.0))
        working += driving
        state.accounts.work += 20 + 10 * tour.size
        number = tour.later
    shift.waiting = whole.minutes - working
    return whole


@kernel
def _time_backwards(state: State, day: int, kind: Kind, shift: Shift) -> None:
    """Store the tails, and with them and the heads the legs' windows."""
    stops = state.tours.stops[day]
    heads = state.clock.heads[day]
    tails = state.clock.tails[day]
    windows = state.clock.windows[day]
    number = shift.last
    while number != NONE:
        tour = state.tours.tours[day][number]
        span = from_returning(state, day, kind, tour.later)
        store(tails[state.buyers.count + number], span)
        buyer = tour.last
        for _ in range(tour.size):
            stop = stops[buyer]
            driving = minutes_between(state.roads, buyer, stop.after, float(stop.leg_out))
            _set_window(windows[buyer].way_out, heads[buyer], driving, span)
            if stop.after < state.buyers.count:
                _set_window(windows[stop.after].way_in, heads[buyer], driving, span)
            span = joined(stop_span(state, buyer), driving, span)
            store(tails[buyer], span)
            buyer = stop.before
        driving = minutes_between(state.roads, kind.depot, tour.first, float(stops[tour.first].leg_in))
        _set_window(windows[tour.first].way_in, heads[state.buyers.count + number], driving, span)
        number = tour.earlier


@kernel
def _set_window(window: Window, head: StoredSpan, driving: float, tail: Span) -> None:
    ready = head.earliest + head.minutes - head.lateness
    window.ready = ready
    window.due = max(tail.latest, ready + driving)
