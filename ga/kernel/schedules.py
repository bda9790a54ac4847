"""Choose a schedule for a buyer that has been taken out: a template on its best days, or its old one shifted."""

from ga.kernel.chance import any_day, below, busy_day, uniform
from ga.kernel.lanes import through
from ga.kernel.moving import TRIAL, moving_cost
from ga.kernel.state import NEVER, SURVEY, WORK, State, kernel
from ga.kernel.visits import load_price, visit_price

TEMPLATE, SHIFT, SLOTS = range(3)  # in a row of `choice`


@kernel
def choose_schedule(s: State, at: int, temperature: float, may_stay: bool) -> None:
    """For buyer `taken[at]`, into `choice[at]`. Its visits are left in `trial_cargo` and `trial_lines`."""
    buyer = s.taken[at]
    s.counts[SURVEY] += 1
    for day in range(s.horizon):
        s.day_price[day] = visit_price(s, buyer, day) if s.open_day[s.hours[buyer], day] else NEVER
    s.counts[WORK] += 150 + 14 * s.horizon
    s.choice[at, TEMPLATE], s.choice[at, SHIFT], s.choice_cost[at] = -1, 0, s.own_cost[buyer]
    least = _shift_price(s, at, 0, NEVER) if may_stay else NEVER
    if s.divide and s.on_base[buyer] < s.starts[buyer + 1] - s.starts[buyer] and below(s, 2):
        for _ in range(3):
            shift = (busy_day(s) - any_day(s, s.base[buyer])) % s.horizon
            if s.base[buyer] < s.first_plain:
                shift -= shift % s.week
            price = _shift_price(s, at, shift, least) if shift else NEVER
            if price < least:
                s.choice[at, SHIFT], least = shift, price

    index, base = _best_base(s, buyer, temperature)
    for attempt in range(min(3, s.variants) if base >= 0 else 0):
        template = index * s.variants + (1 + below(s, s.variants - 1) if attempt else 0)
        if s.template_cost[buyer, template] < least:
            cost, price = _lay_out(s, buyer, template, base, temperature)
            price += cost + moving_cost(s, buyer, TRIAL, 0) + temperature * (uniform(s) - 0.5)
            if price < least:
                s.choice[at, TEMPLATE], s.choice_cost[at], least = template, cost, price
                for slot in range(len(s.trial_rhythm)):
                    s.choice[at, SLOTS + slot] = s.trial_rhythm[slot]
    _fill_trial(s, at)


@kernel
def _shift_price(s: State, at: int, shift: int, ceiling: float) -> float:
    buyer = s.taken[at]
    price = float(s.own_cost[buyer]) + moving_cost(s, buyer, at, shift)
    for day in range(s.horizon):
        if s.old_lines[at, day]:
            later = day + shift - (s.horizon if day + shift >= s.horizon else 0)
            price += load_price(s, buyer, later, s.old_cargo[at, day])
            if price >= ceiling:
                break
    return price


@kernel
def _best_base(s: State, buyer: int, temperature: float) -> tuple[int, int]:
    """Rate each base rhythm as if the load were spread evenly over it. Some bases are passed over, for variety."""
    best_index, best, least, looked = 0, -1, NEVER, 0
    count = s.bases.shape[1]
    start = below(s, count)
    for step in range(count):
        index = (start + step) % count
        rank, cost = s.bases[buyer, index], s.template_cost[buyer, index * s.variants]
        if rank < 0 or cost >= least or (best >= 0 and uniform(s) < s.blink):
            continue
        rate = float(s.load_rate[buyer, index])
        for rhythm in range(s.offset[rank], s.offset[rank] + s.size[rank]):
            price = (
                cost + 2 * temperature * uniform(s) + s.extra[rhythm] * s.slot_extra_cost[buyer, index * s.variants, 0]
            )
            price += s.change_cost[buyer] * (rhythm != s.saved_base[buyer])
            for at in range(s.day_starts[rhythm], s.day_starts[rhythm + 1]):
                if price >= least:
                    break
                price += load_price(s, buyer, s.days[at], rate * s.gap[rank, s.legs[at]])
                looked += 1
            if price < least:
                best_index, best, least = index, rhythm, price
    s.counts[WORK] += 6 * looked
    return best_index, best


@kernel
def _clear_trial(s: State) -> None:
    for day in range(s.horizon):
        s.trial_cargo[day], s.trial_lines[day], s.trial_price[day] = 0.0, 0, 0.0


@kernel
def _add_slot(s: State, buyer: int, template: int, slot: int, rhythm: int, priced: bool) -> float:
    """Returns what that adds to the price of the trial's visits."""
    added = 0.0
    for at in range(s.day_starts[rhythm], s.day_starts[rhythm + 1]):
        day = s.days[at]
        s.trial_cargo[day] += s.slot_load[buyer, template, slot, s.legs[at]]
        s.trial_lines[day] += s.slot_lines[buyer, template, slot]
        if priced:
            price = load_price(s, buyer, day, s.trial_cargo[day])
            added += price - s.trial_price[day]
            s.trial_price[day] = price
    return added


@kernel
def _lay_out(s: State, buyer: int, template: int, base: int, temperature: float) -> tuple[float, float]:
    """Put each rarer slot on its best days in turn. Returns the items' cost, and the price of the visits."""
    _clear_trial(s)
    cost, price = float(s.template_cost[buyer, template]), 0.0
    for slot in range(len(s.trial_rhythm)):
        if s.slot_lines[buyer, template, slot]:
            rhythm = _best_place(s, buyer, template, slot, base, temperature) if slot else base
            if rhythm < 0:
                return cost, NEVER
            s.trial_rhythm[slot] = rhythm
            cost += s.extra[rhythm] * float(s.slot_extra_cost[buyer, template, slot])
            price += _add_slot(s, buyer, template, slot, rhythm, True)
            s.counts[WORK] += 50 + 10 * int(s.day_starts[base + 1] - s.day_starts[base])
    return cost, price


@kernel
def _best_place(s: State, buyer: int, template: int, slot: int, base: int, temperature: float) -> int:
    rank, best, least = s.slot_rank[buyer, template, slot], -1, NEVER
    nested = s.nests[s.rank[base], rank]
    for index in range(s.day_starts[base + 1] - s.day_starts[base] if nested else s.size[rank]):
        start = s.days[s.day_starts[base] + index] if nested else index
        if index and start >= s.size[rank]:
            break
        rhythm = through(s, rank, start)
        price = 0.1 * temperature * uniform(s) + s.extra[rhythm] * s.slot_extra_cost[buyer, template, slot]
        for at in range(s.day_starts[rhythm], s.day_starts[rhythm + 1]):
            day = s.days[at]
            load = s.trial_cargo[day] + s.slot_load[buyer, template, slot, s.legs[at]]
            price += load_price(s, buyer, day, load) - s.trial_price[day]
        if price < least:
            best, least = rhythm, price
    return best


@kernel
def _fill_trial(s: State, at: int) -> None:
    buyer, template = s.taken[at], s.choice[at, TEMPLATE]
    if template < 0:
        for day in range(s.horizon):
            later = day + s.choice[at, SHIFT] - (s.horizon if day + s.choice[at, SHIFT] >= s.horizon else 0)
            s.trial_cargo[later], s.trial_lines[later] = s.old_cargo[at, day], s.old_lines[at, day]
        return
    _clear_trial(s)
    for slot in range(len(s.trial_rhythm)):
        if s.slot_lines[buyer, template, slot]:
            _add_slot(s, buyer, template, slot, s.choice[at, SLOTS + slot], False)
