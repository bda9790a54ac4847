"""Move items from one of a buyer's lanes to another rhythm: one item, those that lose least, or the whole lane."""

from ga.kernel.chance import any_day, below, busy_day, uniform
from ga.kernel.lanes import cost_on, index_lanes, load_on, through
from ga.kernel.moving import charge_moving
from ga.kernel.state import BROKEN, COST, NEVER, WORK, State, kernel
from ga.kernel.visits import begin, change, undo


@kernel
def regroup(s: State, threshold: float) -> None:
    s.counts[WORK] += 60
    pair = below(s, len(s.rhythm))
    buyer, source = s.buyer_of[pair], s.rhythm[pair]
    target = _target(s, buyer, source)
    if target == source or cost_on(s, pair, target) >= NEVER or not s.open_rhythm[s.hours[buyer], target]:
        return
    count = _gather(s, buyer, pair, target)
    if count == 0 or (s.agreed[buyer] and not _keeps_frequency(s, buyer, source, target, count)):
        return
    cost = 0.0
    for at in range(count):
        cost += cost_on(s, s.group[at], target) - cost_on(s, s.group[at], source)
    # With no penalty to shed and no visit to save, nothing can make up for the items' cost.
    stays = s.sync and count < s.lane_lines[buyer, s.kind[s.rank[source]]]
    if cost >= threshold and stays and not s.counts[BROKEN] and not s.change_cost[buyer]:
        return
    begin(s)
    delta = cost + charge_moving(s, buyer, -1)
    delta += _carry(s, buyer, target, count, 1)
    delta += _carry(s, buyer, source, count, -1)
    if delta + charge_moving(s, buyer, 1) >= threshold:
        undo(s)
        return
    for at in range(count):
        s.rhythm[s.group[at]] = target
    if count > 1 or not stays or target < s.base[buyer]:
        index_lanes(s, buyer)
        return
    s.lane_lines[buyer, s.kind[s.rank[source]]] -= 1
    s.lane_lines[buyer, s.kind[s.rank[target]]] += 1
    s.lane[buyer, s.kind[s.rank[target]]] = target
    s.on_base[buyer] += int(target == s.base[buyer]) - int(source == s.base[buyer])
    s.own_cost[buyer] += cost
    s.money[COST] += cost


@kernel
def _target(s: State, buyer: int, source: int) -> int:
    """A lane that the buyer has, or a nearby rank through one of its days or of the supplier's."""
    host = s.rhythm[s.starts[buyer] + below(s, s.starts[buyer + 1] - s.starts[buyer])]
    ranks, draw = len(s.cycle), below(s, 8)
    if draw < 2:
        rank = s.rank[host]
    elif s.first_plain and draw < 5:  # patterns have no order, and the plain ranks come last
        rank = ranks - 1 - below(s, ranks - s.rank[s.first_plain] if draw < 4 else ranks)
    else:
        rank = min(max(s.rank[source] + below(s, 4) + below(s, 4) - 3, 0), ranks - 1)
    kind = s.kind[rank]
    if s.sync and kind != s.kind[s.rank[source]] and s.lane_lines[buyer, kind]:
        return int(s.lane[buyer, kind])
    return through(s, rank, any_day(s, host) if below(s, 6) else busy_day(s))


@kernel
def _gather(s: State, buyer: int, pair: int, target: int) -> int:
    """Put the pairs that move in `group`. Returns how many, or 0 if they cannot."""
    source, items = s.rhythm[pair], s.starts[buyer + 1] - s.starts[buyer]
    forced = s.sync and s.kind[s.rank[source]] == s.kind[s.rank[target]]
    s.group[0] = pair
    if uniform(s) > (
        30 / items if forced or s.heavy_visits[buyer] else min(0.3, 8 / items)
    ):  # a look at all the items takes time
        return 0 if forced else 1
    s.counts[WORK] += 4 * int(items)
    whole, count = forced or below(s, 3) == 0, 0
    bar = (cost_on(s, pair, target) - cost_on(s, pair, source)) * below(s, 2)
    share = 1.0 if whole or below(s, 2) else uniform(s) ** 2  # or most groups would be too large to fit anywhere
    for other in range(s.starts[buyer], s.starts[buyer + 1]):
        if s.rhythm[other] == source:
            loss = cost_on(s, other, target) - cost_on(s, other, source)
            if loss < NEVER and (whole or other == pair or (loss <= bar and uniform(s) < share)):
                s.group[count] = other
                count += 1
            elif forced:
                return 0
    return count


@kernel
def _keeps_frequency(s: State, buyer: int, source: int, target: int, count: int) -> bool:
    if source == s.base[buyer] and count == s.on_base[buyer]:
        return False
    for at in range(s.day_starts[target], s.day_starts[target + 1]):  # noqa: SIM110
        if not s.lines[buyer, s.days[at]]:
            return False
    return True


@kernel
def _carry(s: State, buyer: int, rhythm: int, count: int, sign: int) -> float:
    """Put the group on a rhythm's days, or take it off them."""
    rank, delta = s.rank[rhythm], 0.0
    for leg in range(s.gap.shape[1]):
        load = 0.0
        for at in range(count if s.gap[rank, leg] else 0):
            load += load_on(s, s.group[at], rank, leg)
        s.leg_loads[leg] = load
    for at in range(s.day_starts[rhythm], s.day_starts[rhythm + 1]):
        delta += change(s, buyer, s.days[at], sign * s.leg_loads[s.legs[at]], sign * count)
    return delta
