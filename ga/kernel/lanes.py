"""What pairs cost and load on rhythms, and each buyer's pairs by rhythm."""

from ga.kernel.state import NEVER, State
from ga.kernel.state.fields import kernel
from ga.kernel.state.problem import Pairs, Rhythms


@kernel
def through(rhythms: Rhythms, cost_class: int, day: int) -> int:
    """Return the rhythm of the cost class that delivers on the day. A pattern has only its own."""
    return rhythms.offset[cost_class] + day % rhythms.size[cost_class]


@kernel
def delivery_count(rhythms: Rhythms, rhythm: int) -> int:
    return rhythms.starts[rhythm + 1] - rhythms.starts[rhythm]


@kernel
def frequency_of(rhythms: Rhythms, rhythm: int) -> int:
    return rhythms.frequency[rhythms.cost_class[rhythm]]


@kernel
def cost_on(pairs: Pairs, rhythms: Rhythms, pair: int, rhythm: int) -> float:
    """Return the pair's cost on the rhythm, or `NEVER` if it may not take it."""
    cost_class = rhythms.cost_class[rhythm]
    if not (pairs.usable[pair, cost_class >> 3] >> (cost_class & 7)) & 1:
        return NEVER
    cost = 0.0
    for term in range(pairs.rates.shape[1]):
        cost += pairs.rates[pair, term] * rhythms.amounts[rhythm, term]
    return cost


@kernel
def load_on(pairs: Pairs, rhythms: Rhythms, pair: int, cost_class: int, nth: int) -> float:
    """Return the load of the pair's nth delivery in the cycle."""
    if pairs.is_rounded:
        return float(pairs.loads[pair, rhythms.gap_column[cost_class, nth]])
    return pairs.load_rate[pair] * rhythms.gap[cost_class, nth]


@kernel
def item_count(state: State, buyer: int) -> int:
    return state.buyers.starts[buyer + 1] - state.buyers.starts[buyer]


@kernel
def has_one_visit(state: State, buyer: int) -> bool:
    return delivery_count(state.rhythms, state.lanes.base[buyer]) == 1


@kernel
def index_lanes(state: State, buyer: int) -> None:
    """Bring the buyer's lanes, base and item cost up to date with its pairs' rhythms."""
    lanes = state.lanes
    for frequency in range(lanes.lines.shape[1]):
        lanes.lines[buyer, frequency] = 0
    base = len(state.rhythms.cost_class)
    base_lines = 0
    cost = 0.0
    for pair in range(state.buyers.starts[buyer], state.buyers.starts[buyer + 1]):
        rhythm = lanes.rhythm[pair]
        frequency = frequency_of(state.rhythms, rhythm)
        lanes.synced[buyer, frequency] = rhythm
        lanes.lines[buyer, frequency] += 1
        cost += cost_on(state.pairs, state.rhythms, pair, rhythm)
        if rhythm < base:  # rhythms are numbered from the most frequent
            base = rhythm
            base_lines = 0
        if rhythm == base:
            base_lines += 1
    state.accounts.cost += cost - lanes.item_cost[buyer]
    lanes.item_cost[buyer] = cost
    lanes.base[buyer] = base
    lanes.base_lines[buyer] = base_lines
    state.accounts.work += 5 * item_count(state, buyer)


@kernel
def move_one_pair(state: State, pair: int, target: int, added_cost: float) -> None:
    """Do what `index_lanes` would, without a look at the other pairs. The buyer's base and lanes must all stay."""
    lanes = state.lanes
    buyer = state.pairs.buyer[pair]
    source = lanes.rhythm[pair]
    lanes.rhythm[pair] = target
    lanes.lines[buyer, frequency_of(state.rhythms, source)] -= 1
    lanes.lines[buyer, frequency_of(state.rhythms, target)] += 1
    lanes.synced[buyer, frequency_of(state.rhythms, target)] = target
    if source == lanes.base[buyer]:
        lanes.base_lines[buyer] -= 1
    if target == lanes.base[buyer]:
        lanes.base_lines[buyer] += 1
    lanes.item_cost[buyer] += added_cost
    state.accounts.cost += added_cost
