"""Make each buyer's templates: a base rank and a few that nest in it, with each item on its cheapest.

For each base, variant 0 is the cheapest, variant 1 the flattest, and the others are random.
"""

from ga.kernel.chance import below, uniform
from ga.kernel.lanes import load_on
from ga.kernel.state import NEVER, State, kernel


@kernel
def make_templates(s: State, buyer: int) -> None:
    for index in range(s.bases.shape[1]):
        base = s.bases[buyer, index]
        if base < 0:
            return
        for rank in range(len(s.cycle)):
            s.weight[rank] = 0.0
        for pair in range(s.starts[buyer], s.starts[buyer + 1]):
            s.weight[max(0, _cheapest_free(s, buyer, -1, 0, pair, base))] += 1.0
        for variant in range(s.variants):
            template = index * s.variants + variant
            count = _choose_ranks(s, buyer, template, base, variant)
            if count:
                _assign(s, buyer, template, count)
            for earlier in range(index * s.variants, template):
                if s.template_cost[buyer, earlier] == s.template_cost[buyer, template] and count == 1:
                    s.template_cost[buyer, template] = NEVER  # a copy would only take time
        load = 0.0
        for slot in range(s.slot_rank.shape[2]):
            for leg in range(s.slot_load.shape[3]):
                load += (
                    s.slot_load[buyer, index * s.variants, slot, leg]
                    / s.cycle[s.slot_rank[buyer, index * s.variants, slot]]
                )
        s.load_rate[buyer, index] = load


@kernel
def _is_free(s: State, buyer: int, template: int, count: int, rank: int) -> bool:
    """Whether the rank may join the template's first `count` slots."""
    for slot in range(count):
        other = s.slot_rank[buyer, template, slot]
        if other == rank or (s.sync and s.kind[other] == s.kind[rank]):
            return False
    return True


@kernel
def _cheapest_free(s: State, buyer: int, template: int, count: int, pair: int, base: int) -> int:
    """The pair's best rank that may join, among those that nest in `base` unless that is -1."""
    best, least = -1, NEVER
    for rank in range(len(s.cycle)):
        cost = float(s.pair_cost[pair, rank])
        if cost < least and (base < 0 or s.nests[base, rank]) and _is_free(s, buyer, template, count, rank):
            best, least = rank, cost
    return best


@kernel
def _cheapest_slot(s: State, buyer: int, template: int, count: int, pair: int) -> int:
    best, least = -1, NEVER
    for slot in range(count):
        cost = float(s.pair_cost[pair, s.slot_rank[buyer, template, slot]])
        if cost < least:
            best, least = slot, cost
    return best


@kernel
def _choose_ranks(s: State, buyer: int, template: int, base: int, variant: int) -> int:
    """Fill the slots with popular ranks, and then with any that an item needs. Returns how many, or 0 on failure."""
    slots, count = s.slot_rank.shape[2], 1
    s.slot_rank[buyer, template, 0] = base
    wanted = max(slots - 2, min(slots, 5)) if variant == 0 else 1 if variant == 1 else min(slots, 2 + below(s, 3))
    while count < wanted:
        best, most = -1, 0.0
        for rank in range(len(s.cycle)):
            appeal = (s.weight[rank] + 0.1) * uniform(s) ** 3.0 if variant else s.weight[rank]
            if s.nests[base, rank] and appeal > most and _is_free(s, buyer, template, count, rank):
                best, most = rank, appeal
        if best < 0:
            break
        s.slot_rank[buyer, template, count] = best
        count += 1
    for pair in range(s.starts[buyer], s.starts[buyer + 1]):
        if _cheapest_slot(s, buyer, template, count, pair) < 0:
            rank = _cheapest_free(s, buyer, template, count, pair, base)
            if rank < 0 and not s.agreed[buyer]:
                rank = _cheapest_free(s, buyer, template, count, pair, -1)
            if rank < 0 or count == slots:
                return 0
            s.slot_rank[buyer, template, count] = rank
            count += 1
    return count


@kernel
def _assign(s: State, buyer: int, template: int, count: int) -> None:
    """An agreed frequency, or keeping the saved days, needs an item on the base: the one that loses least."""
    base, anchor, least = s.slot_rank[buyer, template, 0], -1, NEVER
    for pair in range(s.starts[buyer], s.starts[buyer + 1]):
        slot = _cheapest_slot(s, buyer, template, count, pair)
        s.slot_of[template, pair] = slot
        regret = float(s.pair_cost[pair, base] - s.pair_cost[pair, s.slot_rank[buyer, template, slot]])
        if regret < least:
            anchor, least = pair, regret
    if s.agreed[buyer] or (s.saved_base[buyer] >= 0 and s.rank[s.saved_base[buyer]] == base):
        if anchor < 0:
            return
        s.slot_of[template, anchor] = 0
    cost = 0.0
    for pair in range(s.starts[buyer], s.starts[buyer + 1]):
        slot = s.slot_of[template, pair]
        rank = s.slot_rank[buyer, template, slot]
        cost += float(s.pair_cost[pair, rank])
        s.slot_lines[buyer, template, slot] += 1
        s.slot_extra_cost[buyer, template, slot] += s.extra_cost[pair]
        for leg in range(s.gap.shape[1]):
            if s.gap[rank, leg]:
                s.slot_load[buyer, template, slot, leg] += load_on(s, pair, rank, leg)
    s.template_cost[buyer, template] = cost
