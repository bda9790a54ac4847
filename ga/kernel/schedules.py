"""Choose a schedule for a buyer that has been taken out: a template on its best days, or its old one shifted.

Nothing here changes the plan. The choice goes into `Taken`, and its visits into `Trial`.
"""

from ga.kernel.chance import any_day, below, busy_day, one_in, uniform
from ga.kernel.change_cost import change_cost_of_shift, change_cost_of_trial, later_day
from ga.kernel.insertion import forget_surveys
from ga.kernel.lanes import delivery_count, has_one_visit, item_count, through
from ga.kernel.state import NEVER, State
from ga.kernel.state.fields import kernel
from ga.kernel.state.plan import NONE
from ga.kernel.state.scratch import KEEP_LANES
from ga.kernel.visits import loaded_price, visit_price

SHIFTS_TRIED = 3
VARIANTS_TRIED = 3
# Noise on prices, in temperatures, so that the choice is not always the same.
BASE_NOISE = 2.0
SLOT_NOISE = 0.1


@kernel
def choose_schedule(state: State, index: int, temperature: float, may_stay: bool) -> None:
    """Choose for the taken buyer with this index. Unless it `may_stay`, it keeps its old days only as a last resort."""
    taken = state.taken.buyers[index]
    buyer = taken.buyer
    _price_visits(state, buyer)
    taken.template = KEEP_LANES
    taken.shift = 0
    taken.item_cost = state.lanes.item_cost[buyer]
    least = _shifted_price(state, index, 0, NEVER) if may_stay else NEVER
    # Shifting keeps a mix of lanes that `regroup` has refined, and that no template holds.
    has_several_lanes = state.lanes.base_lines[buyer] < item_count(state, buyer)
    if state.rhythms.divide and has_several_lanes and one_in(state.chance, 2):
        least = _try_shifts(state, index, least)
    _try_templates(state, index, temperature, least)
    _fill_trial(state, index)


@kernel
def _price_visits(state: State, buyer: int) -> None:
    """A day that is left at `NEVER` needs no survey, and surveys take most of the time."""
    forget_surveys(state)
    if _looks_nearby(state, buyer):
        for day in range(state.days.horizon):
            state.trial.visit_price[day] = NEVER
        _price_visit(state, buyer, any_day(state, state.lanes.base[buyer]))
        neighbours = state.roads.neighbours
        for index in range(state.moves.near_days):
            reach = min(2 * (index + 1), neighbours.shape[1])
            neighbour = neighbours[buyer, below(state.chance, reach)]
            _price_visit(state, buyer, any_day(state, state.lanes.base[neighbour]))
    else:
        for day in range(state.days.horizon):
            _price_visit(state, buyer, day)
    state.accounts.work += 150 + 14 * state.days.horizon


@kernel
def _looks_nearby(state: State, buyer: int) -> bool:
    """A small buyer with one visit mostly tries only its neighbours' days. A large one must also try more visits."""
    moves = state.moves
    if moves.near_days == 0 or state.templates.heaviest[buyer] > moves.small_load:
        return False
    return has_one_visit(state, buyer) and uniform(state.chance) < moves.near_days_share


@kernel
def _price_visit(state: State, buyer: int, day: int) -> None:
    is_open = state.buyers.open_day[state.buyers.weekdays[buyer], day]
    state.trial.visit_price[day] = visit_price(state, buyer, day) if is_open else NEVER


@kernel
def _try_shifts(state: State, index: int, least: float) -> float:
    """Try the old schedule on days that others use. Returns the least price so far."""
    taken = state.taken.buyers[index]
    base = state.lanes.base[taken.buyer]
    for _ in range(SHIFTS_TRIED):
        shift = (busy_day(state) - any_day(state, base)) % state.days.horizon
        if base < state.rhythms.first_plain:  # a pattern moves by whole weeks only
            shift -= shift % state.rhythms.week
        if shift:
            price = _shifted_price(state, index, shift, least)
            if price < least:
                taken.shift = shift
                least = price
    return least


@kernel
def _shifted_price(state: State, index: int, shift: int, ceiling: float) -> float:
    taken = state.taken
    buyer = taken.buyers[index].buyer
    price = state.lanes.item_cost[buyer] + change_cost_of_shift(state, index, shift)
    for day in range(state.days.horizon):
        if taken.old_lines[index, day]:
            price += loaded_price(state, buyer, later_day(state, day, shift), taken.old_load[index, day])
            if price >= ceiling:
                break
    return price


@kernel
def _try_templates(state: State, index: int, temperature: float, least: float) -> None:
    """Try the best base's cheapest template, and others at random."""
    templates = state.templates
    taken = state.taken.buyers[index]
    buyer = taken.buyer
    first_template, base = _best_base(state, buyer, temperature)
    if base == NONE:
        return
    for attempt in range(min(VARIANTS_TRIED, templates.variants)):
        template = first_template
        if attempt:
            template += 1 + below(state.chance, templates.variants - 1)
        if templates.cost[buyer, template] >= least:
            continue
        item_cost, price = _lay_out(state, buyer, template, base, temperature)
        price += item_cost + change_cost_of_trial(state, buyer) + temperature * (uniform(state.chance) - 0.5)
        if price < least:
            least = price
            taken.template = template
            taken.item_cost = item_cost
            for slot in range(len(state.trial.slot_rhythm)):
                state.taken.slot_rhythm[index, slot] = state.trial.slot_rhythm[slot]


@kernel
def _best_base(state: State, buyer: int, temperature: float) -> tuple[int, int]:
    """Return the first template of the best base, and its best rhythm. Some bases are passed over, for variety."""
    templates = state.templates
    rhythms = state.rhythms
    best_template = 0
    best = NONE
    least = NEVER
    count = templates.bases.shape[1]
    start = below(state.chance, count)
    for step in range(count):
        index = (start + step) % count
        cost_class = templates.bases[buyer, index]
        template = index * templates.variants
        cost = templates.cost[buyer, template]
        if cost_class == NONE or cost >= least:
            continue
        if best != NONE and uniform(state.chance) < state.moves.blink:
            continue
        load_rate = float(templates.load_rate[buyer, index])
        extra_cost = float(templates.slot_extra_cost[buyer, template, 0])
        for rhythm in range(rhythms.offset[cost_class], rhythms.offset[cost_class] + rhythms.size[cost_class]):
            price = cost + rhythms.extra[rhythm] * extra_cost + BASE_NOISE * temperature * uniform(state.chance)
            if rhythm != state.buyers.saved_base[buyer]:
                price += state.buyers.change_cost[buyer]
            price = _with_even_visits(state, buyer, rhythm, load_rate, price, least)
            if price < least:
                best_template = template
                best = rhythm
                least = price
    return best_template, best


@kernel
def _with_even_visits(state: State, buyer: int, rhythm: int, load_rate: float, price: float, ceiling: float) -> float:
    """Add the price of the rhythm's visits, as if all of the buyer's load were spread evenly over them."""
    rhythms = state.rhythms
    cost_class = rhythms.cost_class[rhythm]
    delivery = rhythms.starts[rhythm]
    while delivery < rhythms.starts[rhythm + 1] and price < ceiling:
        if price + state.trial.visit_price[rhythms.day[delivery]] >= ceiling:  # so the day needs no survey
            return NEVER
        load = load_rate * rhythms.gap[cost_class, rhythms.nth[delivery]]
        price += loaded_price(state, buyer, rhythms.day[delivery], load)
        delivery += 1
    state.accounts.work += 6 * (delivery - rhythms.starts[rhythm])
    return price


@kernel
def _lay_out(state: State, buyer: int, template: int, base: int, temperature: float) -> tuple[float, float]:
    """Put each rarer slot on its best days in turn. Returns the items' cost, and the price of the visits."""
    templates = state.templates
    _clear_trial(state)
    item_cost = templates.cost[buyer, template]
    price = 0.0
    for slot in range(len(state.trial.slot_rhythm)):
        if templates.slot_lines[buyer, template, slot]:
            rhythm = _best_days(state, buyer, template, slot, base, temperature) if slot else base
            if rhythm == NONE:
                return item_cost, NEVER
            state.trial.slot_rhythm[slot] = rhythm
            item_cost += state.rhythms.extra[rhythm] * float(templates.slot_extra_cost[buyer, template, slot])
            _add_slot(state, buyer, template, slot, rhythm)
            price += _reprice(state, buyer, rhythm)
            state.accounts.work += 50 + 10 * delivery_count(state.rhythms, base)
    return item_cost, price


@kernel
def _best_days(state: State, buyer: int, template: int, slot: int, base: int, temperature: float) -> int:
    """Return the slot's best rhythm: within the base's days if its cost class nests there, and otherwise any."""
    rhythms = state.rhythms
    cost_class = state.templates.slot_class[buyer, template, slot]
    is_nested = rhythms.nests[rhythms.cost_class[base], cost_class]
    extra_cost = float(state.templates.slot_extra_cost[buyer, template, slot])
    best = NONE
    least = NEVER
    for index in range(delivery_count(rhythms, base) if is_nested else rhythms.size[cost_class]):
        start = rhythms.day[rhythms.starts[base] + index] if is_nested else index
        if index and start >= rhythms.size[cost_class]:
            break
        rhythm = through(rhythms, cost_class, start)
        price = rhythms.extra[rhythm] * extra_cost + SLOT_NOISE * temperature * uniform(state.chance)
        for delivery in range(rhythms.starts[rhythm], rhythms.starts[rhythm + 1]):
            day = rhythms.day[delivery]
            load = float(state.templates.slot_load[buyer, template, slot, rhythms.nth[delivery]])
            price += loaded_price(state, buyer, day, state.trial.load[day] + load) - state.trial.price[day]
        if price < least:
            best = rhythm
            least = price
    return best


@kernel
def _clear_trial(state: State) -> None:
    trial = state.trial
    for day in range(state.days.horizon):
        trial.load[day] = 0.0
        trial.lines[day] = 0
        trial.price[day] = 0.0


@kernel
def _add_slot(state: State, buyer: int, template: int, slot: int, rhythm: int) -> None:
    rhythms = state.rhythms
    for delivery in range(rhythms.starts[rhythm], rhythms.starts[rhythm + 1]):
        day = rhythms.day[delivery]
        state.trial.load[day] += float(state.templates.slot_load[buyer, template, slot, rhythms.nth[delivery]])
        state.trial.lines[day] += state.templates.slot_lines[buyer, template, slot]


@kernel
def _reprice(state: State, buyer: int, rhythm: int) -> float:
    """Price the trial's visits on the rhythm's days again. Returns by how much they have risen."""
    trial = state.trial
    added = 0.0
    for delivery in range(state.rhythms.starts[rhythm], state.rhythms.starts[rhythm + 1]):
        day = state.rhythms.day[delivery]
        price = loaded_price(state, buyer, day, trial.load[day])
        added += price - trial.price[day]
        trial.price[day] = price
    return added


@kernel
def _fill_trial(state: State, index: int) -> None:
    """Leave the chosen schedule's visits in `Trial`."""
    taken = state.taken.buyers[index]
    if taken.template == KEEP_LANES:
        for day in range(state.days.horizon):
            later = later_day(state, day, taken.shift)
            state.trial.load[later] = state.taken.old_load[index, day]
            state.trial.lines[later] = state.taken.old_lines[index, day]
        return
    _clear_trial(state)
    for slot in range(len(state.trial.slot_rhythm)):
        if state.templates.slot_lines[taken.buyer, taken.template, slot]:
            _add_slot(state, taken.buyer, taken.template, slot, state.taken.slot_rhythm[index, slot])
