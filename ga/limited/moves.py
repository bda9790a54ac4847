"""The two ways to put a buyer back. Each scores many candidates in every chain, and draws one by its temperature."""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ga.limited.chains import Chains
from ga.limited.patterns import VARIANTS, BuyerTables
from mmrsp.support.arrays import Floats, Ints

BASE_LANES, TRIES, SHIFTS, REGROUPINGS = 4, 3, 6, 16


def _draw(chains: Chains, tables: BuyerTables, cargo: Floats, item_cost: Floats, heat: Floats) -> tuple[Ints, Ints]:
    """Candidate 0 is the present schedule. Returns the chains that chose another, and which, counted from 0."""
    cargo[:, 0], item_cost[:, 0] = chains.cargo[tables.buyer], chains.item_cost[tables.buyer]
    noise = np.log(chains.library.rng.standard_exponential(item_cost.shape) + 1e-30)
    choice = (item_cost + chains.score(tables, cargo) + heat * noise).argmin(axis=1)
    chains.cargo[tables.buyer] = cargo[chains.rows, choice]
    chains.item_cost[tables.buyer] = item_cost[chains.rows, choice]
    moved = choice.nonzero()[0]
    return moved, choice[moved] - 1


def reschedule(chains: Chains, tables: BuyerTables, heat: Floats, *, placed: bool = True) -> None:
    """Give the buyer a pattern from its library on a promising base lane, or shift its whole schedule."""
    library, lanes, patterns = chains.library, chains.library.rhythms, tables.patterns
    rng, count, horizon = library.rng, len(chains.rows), lanes.horizon
    rows = chains.rows[:, None, None]

    base = _promising_lanes(chains, tables, heat).repeat(TRIES, axis=1)
    variant = (VARIANTS * rng.random(base.shape) ** 2).astype(int)
    pattern = patterns.lane_base[base] * VARIANTS + variant
    rank = patterns.slot_rank[pattern]
    # Each slower slot joins the roomier of two of the base lane's visits.
    first, cycle = patterns.lane_first[base][:, :, None], patterns.lane_cycle[base][:, :, None]
    one, other = first + cycle * (rng.random((2, *rank.shape)) * (horizon // cycle)).astype(int)
    lane = lanes.through(rank, np.where(chains.room[rows, one] >= chains.room[rows, other], one, other))
    if tables.snap is not None:
        lane = tables.snap[lane]

    fresh, shifts = base.shape[1], SHIFTS if placed and lanes.divide else 0
    cargo = np.empty((count, 1 + fresh + shifts, horizon), np.float32)
    item_cost = np.empty(cargo.shape[:2])
    cargo[:, 1 : 1 + fresh] = (patterns.slot_load[pattern][:, :, None] @ library.days(lane))[:, :, 0]
    item_cost[:, 1 : 1 + fresh] = patterns.holding[pattern] + (
        patterns.slot_minor[pattern] * lanes.deliveries[lane]
    ).sum(2)
    if shifts:
        present = chains.cargo[tables.buyer]
        shift = (_busy_days(chains, shifts) - present.argmax(axis=1)[:, None]) % horizon
        twice = np.concatenate([present, present], axis=1)
        windows = as_strided(twice, (count, horizon + 1, horizon), (*twice.strides, twice.strides[1]))
        cargo[:, 1 + fresh :] = windows[rows[:, 0], horizon - shift]
        item_cost[:, 1 + fresh :] = chains.item_cost[tables.buyer][:, None]

    moved, choice = _draw(chains, tables, cargo, item_cost, heat)
    anew = choice < fresh
    if anew.any():
        chain, which = moved[anew], choice[anew]
        chains.plans[chain, tables.pairs] = lane[
            chain[:, None], which[:, None], patterns.slot_of[pattern[chain, which]]
        ]
    if not anew.all():
        chain, which = moved[~anew], choice[~anew] - fresh
        old = chains.plans[chain, tables.pairs]
        chains.plans[chain, tables.pairs] = lanes.through(lanes.rank[old], lanes.first[old] + shift[chain, which, None])


def _promising_lanes(chains: Chains, tables: BuyerTables, heat: Floats) -> Ints:
    """Rate every base lane as if the buyer's load were spread evenly over it, and draw a few of the best."""
    patterns = tables.patterns
    excess = np.maximum(patterns.mean_load - chains.room[:, None], np.float32(0))
    by_period = chains.price[:, None] + excess * chains.load_fine[:, None]
    by_period = by_period.reshape(len(chains.rows), -1).take(patterns.by_lane, axis=1)
    rating = np.add.reduceat(by_period, patterns.lane_starts, axis=1) + patterns.rhythm_cost
    if np.isfinite(tables.room):
        over = np.maximum(patterns.mean_load[:, 0] - tables.room, 0)[patterns.lane_base]
        rating += chains.truck_fine[tables.buyer] * (over * (chains.problem.horizon // patterns.lane_cycle))
    rating += 2 * heat * np.log(chains.library.rng.standard_exponential(rating.shape) + 1e-30)
    wanted = min(BASE_LANES, rating.shape[1])
    return np.asarray(rating.argpartition(wanted - 1, axis=1)[:, :wanted])


def _days_of(chains: Chains, lane: Ints) -> Ints:
    """A random one of each lane's days."""
    lanes = chains.library.rhythms
    step = (chains.library.rng.random(lane.shape) * lanes.deliveries[lane]).astype(int)
    return np.asarray(lanes.first[lane] + lanes.cycle[lane] * step)


def _busy_days(chains: Chains, count: int) -> Ints:
    """Random days on which each chain delivers."""
    pairs = (chains.library.rng.random((len(chains.rows), count)) * chains.plans.shape[1]).astype(int)
    return _days_of(chains, chains.plans[chains.rows[:, None], pairs])


def regroup(chains: Chains, tables: BuyerTables, heat: Floats) -> None:
    """Move items from one of the buyer's lanes to another: one item, those that lose least, or the whole lane."""
    library, lanes, rows = chains.library, chains.library.rhythms, chains.rows[:, None]
    plans, sync = chains.plans[:, tables.pairs], chains.problem.settings.sync
    count = REGROUPINGS if tables.size < 100 else REGROUPINGS // 2
    pick, step, whose, kind, thin = library.rng.random((5, len(rows), count))
    item = (pick * tables.size).astype(int)
    source = plans[rows, item]
    source_rank = lanes.rank[source]

    # The target is a lane that the buyer has, or a nearby cycle through one of its days or of the supplier's.
    host = plans[rows, (whose * tables.size).astype(int)]
    near = (source_rank + _STEPS[(step * len(_STEPS)).astype(int)]).clip(0, len(lanes.cycles) - 1)
    rank = np.where(step * len(_STEPS) % 1 < 0.25, lanes.rank[host], near)
    rank = np.where(tables.usable[rank, item], rank, source_rank)
    day = _days_of(chains, host)
    day[:, : count // 4] = _busy_days(chains, count // 4)
    target = lanes.through(rank, day)
    whole = kind < 0.2
    if sync:
        running = np.full((len(rows), len(lanes.cycles)), -1)
        running[rows, lanes.rank[plans]] = plans
        running = running[rows, rank]
        target = np.where((running >= 0) & (rank != source_rank), running, target)
        whole |= rank == source_rank

    change = (lanes.cycle[target] - lanes.cycle[source])[:, :, None] * tables.holding
    change += (lanes.deliveries[target] - lanes.deliveries[source])[:, :, None] * tables.minor
    leaving, arriving = tables.load[source_rank], tables.load[rank]
    loss, columns = change / leaving, np.arange(count)
    bar = np.where(whole, np.inf, np.where(kind < 0.35, 0, np.where(kind < 0.7, loss[rows, columns, item], -np.inf)))
    group = loss <= bar[:, :, None]
    if tables.size > 30 or not sync:  # or else nearly every group would be too large to fit anywhere
        share = np.where(whole & sync, 1, 3 * float(tables.size) ** -thin)
        group &= library.rng.random(tables.size) < share[:, :, None]
    group[rows, columns, item] = True
    group &= (plans[:, None] == source[:, :, None]) & tables.usable[rank]

    cargo = np.empty((len(rows), 1 + count, lanes.horizon), np.float32)
    item_cost = np.empty(cargo.shape[:2])
    moving = group.astype(np.float32)
    loads = np.stack([-np.vecdot(leaving, moving), np.vecdot(arriving, moving)], axis=2)
    shifted = loads[:, :, None] @ library.days(np.stack([source, target], axis=2))
    np.add(chains.cargo[tables.buyer][:, None], shifted[:, :, 0], out=cargo[:, 1:])
    item_cost[:, 1:] = chains.item_cost[tables.buyer][:, None] + np.vecdot(change, moving)

    moved, choice = _draw(chains, tables, cargo, item_cost, heat)
    plans[moved] = np.where(group[moved, choice], target[moved, choice, None], plans[moved])


_STEPS = np.array([-3, -2, -1, -1, 0, 0, 1, 1, 2, 3, 4])
