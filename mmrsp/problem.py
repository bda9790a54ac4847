"""The problem: immutable arrays over the pairs, and the item rules turned into tables."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mmrsp.columns.memory import fields_from_arrays, fields_from_frame
from mmrsp.schedule.rhythms import Rhythms, pack_days, rhythms_for
from mmrsp.settings import Settings
from mmrsp.support.arrays import ALL, Array, Bools, Floats, Ints, Rows, frozen
from mmrsp.support.text import legible

SLACK = 1e-6  # quantities and loads compare with this relative slack


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Problem:
    """One supplier's buyers, items and limits. Build it with `from_arrays`, `from_frame` or `read_problem`.

    A pair is a buyer and an item with demand. Pairs are sorted by buyer, and every plan follows their order.
    """

    settings: Settings
    buyers: tuple[str, ...]
    items: tuple[str, ...]
    # One value per pair.
    buyer_of: Ints
    item_of: Ints
    demand: Floats
    unit_value: Floats
    minor_cost: Floats
    unit_load: Floats
    pack_size: Floats
    min_quantity: Floats
    max_quantity: Floats
    shelf_life: Floats
    on_hand: Floats  # NaN where it is not known
    # One value per buyer.
    visit_cost: Floats
    max_visit_load: Floats
    weekdays: Ints  # bit 0 is Monday
    whole_items: frozenset[str] = frozenset()  # those that the calendar ships in whole units
    notes: tuple[str, ...] = ()  # what the reader understood, and what it left out

    def __post_init__(self) -> None:
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), np.ndarray):
                object.__setattr__(self, field.name, frozen(value))
        object.__setattr__(self, "notes", tuple(map(legible, self.notes)))

    @classmethod
    def from_arrays(
        cls,
        demand: ArrayLike,
        unit_value: ArrayLike | None = None,
        *,
        buyer: ArrayLike | None = None,
        item: ArrayLike | None = None,
        settings: Settings | None = None,
        **columns: ArrayLike,
    ) -> "Problem":
        """Build from one value per row, or from a buyers-by-items `demand` matrix.

        With a matrix, `buyer` and `item` name its rows and columns, buyer columns hold one value per row, and
        the others one per item or one per cell. `columns` are the optional columns of a demand table.
        """
        given = {"unit_value": unit_value, **columns}
        return cls(**fields_from_arrays(demand, buyer, item, given, settings or Settings()))

    @classmethod
    def from_frame(cls, table: Any, settings: Settings | None = None) -> "Problem":
        """Build from a long pandas table with the columns of a demand file."""
        return cls(**fields_from_frame(table, settings or Settings()))

    def __repr__(self) -> str:
        return f"<Problem: {len(self.buyers)} buyers, {len(self.items)} items, {self.pair_count} pairs>"

    @property
    def pair_count(self) -> int:
        return len(self.demand)

    @property
    def horizon(self) -> int:
        return int(self.settings.horizon)

    @property
    def rhythms(self) -> Rhythms:
        return rhythms_for(self.horizon, self.settings.cycle_list)

    @property
    def max_day_load(self) -> float:
        return self.settings.max_day_load or np.inf

    @property
    def max_day_visits(self) -> float:
        return self.settings.max_day_visits or np.inf

    @cached_property
    def starts(self) -> Ints:
        """Buyer b's pairs are `starts[b]:starts[b + 1]`."""
        return np.searchsorted(self.buyer_of, np.arange(len(self.buyers) + 1))

    def pairs_of(self, buyer: int) -> slice:
        return slice(int(self.starts[buyer]), int(self.starts[buyer + 1]))

    def buyer_blocks(self, size: int) -> Iterator[tuple[slice, slice]]:
        """Runs of whole buyers with about `size` pairs each, as (buyers, their pairs)."""
        begin = 0
        while begin < len(self.buyers):
            end = max(begin + 1, int(np.searchsorted(self.starts, self.starts[begin] + size, "right")) - 1)
            yield slice(begin, end), slice(int(self.starts[begin]), int(self.starts[end]))
            begin = end

    def pair_name(self, pair: int) -> str:
        return f"buyer {self.buyers[self.buyer_of[pair]]}, item {self.items[self.item_of[pair]]}"

    @cached_property
    def holding(self) -> Floats:
        """Each pair's holding cost over the horizon, per period of its cycle."""
        return self.horizon * self.settings.holding_rate / self.settings.year / 2 * self.demand * self.unit_value

    def quantity(self, cycle: Ints | int, pairs: Rows = ALL) -> Floats:
        """The most that one delivery needs: the cycle's demand or the minimum, in whole packs."""
        needed: Floats = self.demand[pairs] * cycle
        return self.round_up(needed, pairs) if self._has_least_quantity else needed

    def round_up(self, needed: Floats, pairs: Rows = ALL) -> Floats:
        """The least amount that may be shipped and covers `needed`."""
        needed, pack = np.maximum(needed, self.min_quantity[pairs]), self.pack_size[pairs]
        return np.where(pack > 0, np.ceil(needed / np.where(pack > 0, pack, 1) * (1 - SLACK)) * pack, needed)

    def load(self, cycle: Ints | int, pairs: Rows = ALL) -> Floats:
        load: Floats = self.quantity(cycle, pairs) * self.unit_load[pairs]
        return load

    @cached_property
    def _has_least_quantity(self) -> bool:
        return bool(self.pack_size.any() or self.min_quantity.any())

    @cached_property
    def longest(self) -> Ints:
        """The rank of each pair's longest cycle within its shelf life and maximum quantity; -1 if none is."""
        cycles = self.rhythms.cycles
        count = np.searchsorted(self.settings.week.longest_gap(cycles), self.shelf_life, "right")
        if np.isfinite(self.max_quantity).any():
            count = np.minimum(count, sum(self.quantity(k) <= self.max_quantity * (1 + SLACK) for k in cycles))
        return (count - 1).astype(np.int16)

    @cached_property
    def _too_short(self) -> Ints:
        """How many cycles fall short of each pair's minimum quantity or pack."""
        count = np.zeros(self.pair_count, np.int16)
        if self._has_least_quantity:
            least = np.maximum(self.min_quantity, self.pack_size) * (1 - SLACK)
            for cycle in self.rhythms.cycles:
                count += self.demand * cycle < least
        return count

    @cached_property
    def shortest(self) -> Ints:
        """The rank of each pair's shortest allowed cycle. Every cycle from there to `longest` is allowed."""
        return np.maximum(np.minimum(self._too_short, self.longest), 0)

    @property
    def slow_movers(self) -> Bools:
        """Pairs that no allowed cycle brings up to their minimum quantity or pack."""
        return self._too_short > np.maximum(self.longest, 0)

    @cached_property
    def _opening_hours(self) -> tuple[Ints, Bools, Bools]:
        """Buyers share few weekday patterns: each buyer's pattern, and each pattern's open periods and lanes."""
        masks, pattern = np.unique(self.weekdays, return_inverse=True)
        periods = (masks[:, None] >> self.settings.week.weekday_of(np.arange(self.horizon)) & 1).astype(bool)
        return pattern, periods, np.array([~(self.rhythms.bits & closed).any(axis=1) for closed in pack_days(~periods)])

    def open_periods(self, buyers: Rows | int = ALL) -> Bools:
        """(buyers, periods): when each buyer may be visited."""
        pattern, periods, _ = self._opening_hours
        return periods[pattern[buyers]]

    def open_rhythms(self, buyers: Rows | int = ALL) -> Bools:
        """(buyers, lanes): the lanes that stay on each buyer's weekdays."""
        pattern, _, lanes = self._opening_hours
        return lanes[pattern[buyers]]

    def next_open_rhythm(self, buyer: int) -> Ints:
        """For each lane, itself or the next of its cycle that keeps to the buyer's weekdays, if any does."""
        lanes, numbers = self.rhythms, np.arange(len(self.rhythms))
        allowed = np.append(np.flatnonzero(self.open_rhythms(buyer)), len(lanes))
        start = lanes.offset[lanes.rank]
        after, first = allowed[np.searchsorted(allowed, numbers)], allowed[np.searchsorted(allowed, start)]
        return np.where(after < start + lanes.cycle, after, np.where(first < start + lanes.cycle, first, numbers))

    @cached_property
    def open_cycles(self) -> Bools:
        """(cycles, buyers): the cycles with at least one open lane."""
        pattern, _, lanes = self._opening_hours
        return np.logical_or.reduceat(lanes, self.rhythms.offset, axis=1).T[:, pattern]

    @cached_property
    def has_weekdays(self) -> bool:
        return not self._opening_hours[1].all()

    @cached_property
    def visit_room(self) -> Floats:
        """The most that one visit to each buyer can carry, slack included."""
        return np.minimum(self.max_visit_load, self.max_day_load) * (1 + SLACK)

    @cached_property
    def has_load_limit(self) -> bool:
        return bool(np.isfinite(self.visit_room).any())

    @property
    def has_day_limits(self) -> bool:
        """Whether anything restricts the days of a delivery. If not, first periods are free to coincide."""
        return self.has_load_limit or self.has_weekdays or self.max_day_visits < len(self.buyers)

    def usable(self, pairs: Rows = ALL) -> Bools:
        """(cycles, pairs): allowed by the item's rules, and possible within the buyer's weekdays and load."""
        ranks = np.arange(len(self.rhythms.cycles))[:, None]
        usable: Bools = (self.shortest[pairs] <= ranks) & (ranks <= self.longest[pairs])
        if self.has_weekdays:
            usable &= self.open_cycles[:, self.buyer_of[pairs]]
        if self.has_load_limit:
            usable &= self.load(self.rhythms.cycles[:, None], pairs) <= self.visit_room[self.buyer_of[pairs]]
        return usable

    def pair_costs(self, pairs: Rows = ALL) -> Floats:
        """(cycles, pairs): holding and minor cost with the fewest deliveries; infinite where not usable."""
        cycles = self.rhythms.cycles[:, None]
        costs: Array = cycles * self.holding[pairs] + (self.horizon // cycles) * self.minor_cost[pairs]
        costs[~self.usable(pairs)] = np.inf
        return costs
