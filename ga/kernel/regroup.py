"""Move items from one of a buyer's lanes to another rhythm: one item, those that lose least, or the whole lane."""

from ga.kernel.chance import any_buyer, any_day, below, busy_day, one_in, uniform
from ga.kernel.change_cost import charge_for_change
from ga.kernel.clock import settle
from ga.kernel.lanes import cost_on, frequency_of, index_lanes, item_count, load_on, move_one_pair, through
from ga.kernel.state import NEVER, State
from ga.kernel.state.fields import kernel
from ga.kernel.visits import begin, change, undo

# A group takes a look at all of the buyer's items. So that each move takes about as long, its chance falls with them.
ITEMS_SEEN = 8  # in the mean move
ITEMS_SEEN_IN_NEED = 30  # where one item alone cannot move, or will not do
MOST_GROUPS = 0.3  # of the moves, where there is no such need
# Where items go, in eighths: to another of the buyer's lanes, to a plain cycle among patterns, or to any cost class.
TO_LANE, TO_PLAIN, TO_ANY = 2, 4, 5
NEW_DAYS = 6  # one new lane in so many goes through a day of the supplier's, and not of the buyer's


@kernel
def regroup(state: State, threshold: float) -> None:
    """The move stands if it adds less than `threshold` to the penalised cost."""
    state.accounts.work += 60
    pair = _any_pair(state)
    buyer = state.pairs.buyer[pair]
    source = state.lanes.rhythm[pair]
    target = _choose_target(state, buyer, source)
    is_open = state.buyers.open_rhythm[state.buyers.weekdays[buyer], target]
    if target == source or not is_open or _loss(state, pair, target) >= NEVER / 2:
        return
    count = _gather(state, buyer, pair, target)
    if count == 0 or not _keeps_agreed_frequency(state, buyer, source, target, count):
        return
    cost = 0.0
    for index in range(count):
        cost += _loss(state, state.scratch.pairs[index], target)
    lane_stays = state.pairs.sync and count < state.lanes.lines[buyer, frequency_of(state.rhythms, source)]
    nothing_to_gain = lane_stays and not state.accounts.broken and not state.buyers.change_cost[buyer]
    if cost >= threshold and nothing_to_gain:  # no visit is saved, and no penalty shed
        return

    begin(state)
    charge_for_change(state, buyer, -1)
    _deliver(state, buyer, target, count, 1)
    _deliver(state, buyer, source, count, -1)
    settle(state)
    charge_for_change(state, buyer, 1)
    state.accounts.added += cost
    if state.accounts.added >= threshold:
        undo(state)
    elif count == 1 and lane_stays and target >= state.lanes.base[buyer]:
        move_one_pair(state, state.scratch.pairs[0], target, cost)
    else:
        for index in range(count):
            state.lanes.rhythm[state.scratch.pairs[index]] = target
        index_lanes(state, buyer)


@kernel
def _any_pair(state: State) -> int:
    """Return a pair of a buyer that may move."""
    pair = below(state.chance, len(state.lanes.rhythm))
    if state.moves.in_focus[state.pairs.buyer[pair]]:
        return pair
    buyer = any_buyer(state)
    return state.buyers.starts[buyer] + below(state.chance, item_count(state, buyer))


@kernel
def _loss(state: State, pair: int, target: int) -> float:
    """Return how much more the pair costs on the target than on its own rhythm."""
    now = cost_on(state.pairs, state.rhythms, pair, state.lanes.rhythm[pair])
    return cost_on(state.pairs, state.rhythms, pair, target) - now


@kernel
def _choose_target(state: State, buyer: int, source: int) -> int:
    """Return a lane that the buyer has, or a new rhythm through one of its days or of the supplier's."""
    rhythms = state.rhythms
    host = state.lanes.rhythm[state.buyers.starts[buyer] + below(state.chance, item_count(state, buyer))]
    cost_class = _choose_class(state, source, host)
    frequency = rhythms.frequency[cost_class]
    if state.pairs.sync and frequency != frequency_of(rhythms, source) and state.lanes.lines[buyer, frequency]:
        return state.lanes.synced[buyer, frequency]
    day = busy_day(state) if one_in(state.chance, NEW_DAYS) else any_day(state, host)
    return through(rhythms, cost_class, day)


@kernel
def _choose_class(state: State, source: int, host: int) -> int:
    """Cost classes are in order of frequency, so mostly a near one is drawn. Patterns have no useful order."""
    rhythms = state.rhythms
    chance = state.chance
    classes = len(rhythms.cycle)
    draw = below(chance, 8)
    if draw < TO_LANE:
        return rhythms.cost_class[host]
    if rhythms.first_plain and draw < TO_PLAIN:
        first_plain = rhythms.cost_class[rhythms.first_plain]
        return first_plain + below(chance, classes - first_plain)
    if rhythms.first_plain and draw < TO_ANY:
        return below(chance, classes)
    step = below(chance, 4) - below(chance, 4)
    return min(max(rhythms.cost_class[source] + step, 0), classes - 1)


@kernel
def _gather(state: State, buyer: int, pair: int, target: int) -> int:
    """Put the pairs that move in `Scratch.pairs`. Returns how many, or 0 if they cannot move."""
    source = state.lanes.rhythm[pair]
    items = item_count(state, buyer)
    sync_needs_all = state.pairs.sync != 0 and frequency_of(state.rhythms, source) == frequency_of(
        state.rhythms, target
    )
    group_chance = min(MOST_GROUPS, ITEMS_SEEN / items)
    if sync_needs_all or state.visits.too_heavy[buyer]:
        group_chance = ITEMS_SEEN_IN_NEED / items
    if uniform(state.chance) > group_chance:
        state.scratch.pairs[0] = pair
        return 0 if sync_needs_all else 1
    state.accounts.work += 4 * items
    if sync_needs_all or one_in(state.chance, 3):
        count = _gather_within(state, buyer, pair, target, NEVER / 2, 1.0)
        is_whole = count == state.lanes.lines[buyer, frequency_of(state.rhythms, source)]
        return count if is_whole or not sync_needs_all else 0
    most_loss = _loss(state, pair, target) if one_in(state.chance, 2) else 0.0
    # Often only a share of them move, or most groups would be too large to fit anywhere.
    share = uniform(state.chance) ** 2.0 if one_in(state.chance, 2) else 1.0
    return _gather_within(state, buyer, pair, target, most_loss, share)


@kernel
def _gather_within(state: State, buyer: int, pair: int, target: int, most_loss: float, share: float) -> int:
    """Gather the pair, and a share of those on its lane that lose no more than so much."""
    count = 0
    for other in range(state.buyers.starts[buyer], state.buyers.starts[buyer + 1]):
        if state.lanes.rhythm[other] != state.lanes.rhythm[pair]:
            continue
        if other == pair or (_loss(state, other, target) <= most_loss and uniform(state.chance) < share):
            state.scratch.pairs[count] = other
            count += 1
    return count


@kernel
def _keeps_agreed_frequency(state: State, buyer: int, source: int, target: int, count: int) -> bool:
    """The base must keep an item, and hold all of the target's days."""
    if not state.buyers.agreed[buyer]:
        return True
    if source == state.lanes.base[buyer] and count == state.lanes.base_lines[buyer]:
        return False
    for delivery in range(state.rhythms.starts[target], state.rhythms.starts[target + 1]):
        if not state.visits.lines[buyer, state.rhythms.day[delivery]]:
            return False
    return True


@kernel
def _deliver(state: State, buyer: int, rhythm: int, count: int, sign: int) -> None:
    """Put the gathered pairs on a rhythm's days, or take them off."""
    rhythms = state.rhythms
    loads = state.scratch.delivery_loads
    cost_class = rhythms.cost_class[rhythm]
    for nth in range(len(loads)):
        if rhythms.gap[cost_class, nth]:
            load = 0.0
            for index in range(count):
                load += load_on(state.pairs, rhythms, state.scratch.pairs[index], cost_class, nth)
            loads[nth] = load
    for delivery in range(rhythms.starts[rhythm], rhythms.starts[rhythm + 1]):
        change(state, buyer, rhythms.day[delivery], sign * loads[rhythms.nth[delivery]], sign * count)
