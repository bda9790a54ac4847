"""What the local search knows about one buyer: its tables, and a library of good ways to serve it."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mmrsp.problem import SLACK, Problem
from mmrsp.support.arrays import Bools, Floats, Ints, chunks

VARIANTS = 6  # patterns per base cycle
SLOTS = 4  # cycles in a pattern, unless item rules force more
CLOSED = 1e12  # the price of a visit on a day when the buyer is closed


class Library:
    """Shared tables, and each buyer's own, made on first use.

    Loads are whole numbers of at least 1, held as float32. Sums are then exact and fast, and "visited" is simply
    "load above zero". They are rounded up, so a plan that fits here fits in truth.
    """

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rhythms, self.rng = problem, problem.rhythms, rng
        limits = np.append(problem.max_visit_load, problem.max_day_load)
        largest = limits[np.isfinite(limits)].max(initial=0)
        self.scale = 2.0 ** np.floor(np.log2(2**22 / largest)) if largest else 0.0
        self.day_room = self.room(problem.max_day_load)
        self.toll = 0.0  # a guess at what a visit is worth beyond its cost, when visits are scarce
        cycles, horizon = self.rhythms.cycles, problem.horizon
        self.multiples = cycles % cycles[:, None] == 0
        # A lane's days are a window on its cycle's comb, so no lanes x periods table is needed.
        self._combs = sliding_window_view(
            np.concatenate([np.arange(horizon + k) % k == 0 for k in cycles]).astype(np.float32), horizon
        )
        self._window = (np.cumsum(cycles + horizon) - cycles - horizon)[self.rhythms.rank]
        self._window += -self.rhythms.first % self.rhythms.cycle
        self._buyers: dict[int, BuyerTables] = {}

    def room(self, limit: float) -> float:
        return float(np.floor(limit * (1 + SLACK / 2) * self.scale)) if np.isfinite(limit) else np.inf

    def units(self, loads: Floats) -> Floats:
        return np.asarray(np.ceil(loads * self.scale * (1 - 1e-12)).clip(1, 2**23), np.float32)

    def days(self, lanes: Ints) -> Floats:
        """(..., periods): 1 on each lane's days."""
        return np.asarray(self._combs[self._window[lanes]])

    def __getitem__(self, buyer: int) -> "BuyerTables":
        if buyer not in self._buyers:
            self._buyers[buyer] = BuyerTables(self, buyer)
        return self._buyers[buyer]


class BuyerTables:
    def __init__(self, library: Library, buyer: int) -> None:
        problem, lanes = library.problem, library.rhythms
        self.library, self.buyer = library, buyer
        self.pairs = pairs = problem.pairs_of(buyer)
        self.size = pairs.stop - pairs.start
        self.holding, self.minor = problem.holding[pairs], np.array(problem.minor_cost[pairs])
        self.usable = problem.usable(pairs)  # (cycles, items)
        self.load = library.units(problem.load(lanes.cycles[:, None], pairs))  # (cycles, items)
        self.room = library.room(problem.max_visit_load[buyer])
        self.closed = np.float32(CLOSED) * ~problem.open_periods(buyer) if problem.has_weekdays else None
        self.snap = problem.next_open_rhythm(buyer) if problem.has_weekdays else None

    def any_schedule(self) -> Ints:
        """Rhythms that keep the buyer's own rules, for when there is no time to choose."""
        lanes = self.library.rhythms.aligned[self.usable.argmax(axis=0)]
        return np.asarray(lanes if self.snap is None else self.snap[lanes])

    @cached_property
    def patterns(self) -> "Patterns":
        return Patterns(self)


class Patterns:
    """A pattern is a base cycle and some of its multiples, with each item on its cheapest. Each cycle is a slot.

    Pattern `base * VARIANTS + v` is variant v of `bases[base]`: the cheapest, then the flattest, then random ones.
    """

    def __init__(self, tables: BuyerTables) -> None:
        library, problem, lanes = tables.library, tables.library.problem, tables.library.rhythms
        costs = problem.pair_costs(tables.pairs)
        self.bases = _best_bases(tables, costs)
        ranks = self._assign(library, costs)  # (patterns, items)

        count, cycles = len(ranks), len(lanes.cycles)
        cell = (np.arange(count)[:, None] * cycles + ranks).ravel()
        used = np.bincount(cell, minlength=count * cycles).reshape(count, cycles) > 0
        self.slot_rank = np.argsort(~used, axis=1, kind="stable")[:, : used.sum(axis=1).max()]
        self.slot_of = np.take_along_axis(used.cumsum(axis=1) - 1, ranks, axis=1).astype(np.int16)

        def by_slot(values: Floats) -> Floats:
            totals = np.bincount(cell, np.broadcast_to(values, ranks.shape).ravel(), count * cycles)
            return np.take_along_axis(totals.reshape(count, cycles), self.slot_rank, axis=1)

        self.slot_load = by_slot(tables.load[ranks, np.arange(tables.size)]).astype(np.float32)
        self.slot_minor = by_slot(tables.minor)
        self.holding = lanes.cycles[ranks] @ tables.holding

        # A quick view of each base, from its cheapest variant: its cost, and its mean load per visit.
        deliveries = problem.horizon // lanes.cycles[self.slot_rank[::VARIANTS]]
        base_cycles = lanes.cycles[self.bases]
        base_cost = self.holding[::VARIANTS] + (self.slot_minor[::VARIANTS] * deliveries).sum(axis=1)
        mean_load = (self.slot_load[::VARIANTS] * deliveries).sum(axis=1) / (problem.horizon // base_cycles)
        self.mean_load = mean_load.astype(np.float32)[:, None]
        # Sorting each base's periods by their remainder lets one `reduceat` sum a price over all of its lanes.
        remainder = (
            np.arange(problem.horizon) % base_cycles[:, None] + problem.horizon * np.arange(len(base_cycles))[:, None]
        ).ravel()
        self.by_lane = np.argsort(remainder, kind="stable").astype(np.int32)
        keys, self.lane_starts = np.unique(remainder[self.by_lane], return_index=True)
        self.lane_base, self.lane_first = np.divmod(keys, problem.horizon)
        self.lane_cycle, self.rhythm_cost = base_cycles[self.lane_base], base_cost[self.lane_base]

    def _assign(self, library: Library, costs: Floats) -> Ints:
        family = library.multiples[self.bases]
        best = _cheapest(family, family, costs)
        popularity = np.array([np.bincount(row, minlength=len(costs)) for row in best], float)
        popularity = popularity.repeat(VARIANTS, axis=0)
        noise = library.rng.lognormal(0, 1.5, popularity.shape)
        noise[::VARIANTS] = 1
        popularity = np.where(family.repeat(VARIANTS, axis=0), (popularity + 0.1) * noise, 0)
        popularity[np.arange(len(popularity)), self.bases.repeat(VARIANTS)] = np.inf
        slots = library.rng.integers(2, SLOTS + 1, len(popularity))
        slots[::VARIANTS], slots[1::VARIANTS] = SLOTS + 2 * (costs.shape[1] > 50), 1
        place = np.argsort(np.argsort(-popularity, axis=1, kind="stable"), axis=1)
        chosen = (place < slots[:, None]) & (popularity > 0)
        return _cheapest(chosen, family.repeat(VARIANTS, axis=0), costs)


def _cheapest(chosen: Bools, nested: Bools, costs: Floats) -> Ints:
    """(patterns, items): the cheapest chosen cycle, else the cheapest that nests, else the cheapest of all."""
    step = 2 * costs[np.isfinite(costs)].max() + 1
    handicap = step * (2 - chosen.astype(int) - nested)
    by_item = np.ascontiguousarray(costs.T)
    parts = chunks(len(handicap), 2**18 // costs.size)
    return np.concatenate([(by_item + handicap[part, None]).argmin(axis=2) for part in parts])


def _best_bases(tables: BuyerTables, costs: Floats) -> Ints:
    """The base cycles that serve the buyer best alone, with or without a toll on visits."""
    library, problem = tables.library, tables.library.problem
    visits = problem.horizon // library.rhythms.cycles
    cheapest = np.array([costs[multiples].min(axis=0) for multiples in library.multiples])
    strays = np.isinf(cheapest)
    own = np.where(strays, costs.min(axis=0), cheapest).sum(axis=1)
    least_load = np.where(tables.usable, tables.load * visits[:, None], np.inf).min(axis=0).sum()
    short = np.maximum(least_load / np.clip(min(tables.room, library.day_room), 1, 1e30) / visits - 1, 0)
    own = own + own.min() * (short + strays.any(axis=1))
    prices = problem.visit_cost[tables.buyer] + np.array(
        [[0], [library.toll], [2 * library.toll + 0.1 * problem.settings.major_cost]]
    )
    priced = own + prices * visits
    regret = (priced - priced.min(axis=1, keepdims=True)).min(axis=0)
    candidates = np.flatnonzero(problem.open_cycles[:, tables.buyer])
    return np.asarray(
        np.sort(candidates[np.argsort(regret[candidates], kind="stable")[: 8 if len(visits) <= 24 else 14]])
    )
