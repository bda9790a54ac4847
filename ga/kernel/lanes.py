"""A buyer's pairs by rhythm."""

from ga.kernel.state import COST, WORK, State, kernel


@kernel
def through(s: State, rank: int, day: int) -> int:
    return int(s.offset[rank] + day % s.size[rank])


@kernel
def cost_on(s: State, pair: int, rhythm: int) -> float:
    return float(s.pair_cost[pair, s.rank[rhythm]]) + float(s.extra[rhythm] * s.extra_cost[pair])


@kernel
def load_on(s: State, pair: int, rank: int, leg: int) -> float:
    return float(s.pair_load[pair, s.gap_column[rank, leg]])


@kernel
def index_lanes(s: State, buyer: int) -> None:
    """Bring the buyer's lanes, base and own cost up to date with its pairs' rhythms."""
    for kind in range(s.lane.shape[1]):
        s.lane_lines[buyer, kind] = 0
    base, lines, cost = len(s.rank), 0, 0.0
    for pair in range(s.starts[buyer], s.starts[buyer + 1]):
        rhythm = s.rhythm[pair]
        kind = s.kind[s.rank[rhythm]]
        s.lane[buyer, kind] = rhythm
        s.lane_lines[buyer, kind] += 1
        cost += cost_on(s, pair, rhythm)
        if rhythm < base:
            base, lines = rhythm, 0
        if rhythm == base:
            lines += 1
    s.money[COST] += cost - s.own_cost[buyer]
    s.base[buyer], s.on_base[buyer], s.own_cost[buyer] = base, lines, cost
    s.counts[WORK] += 5 * int(s.starts[buyer + 1] - s.starts[buyer])
