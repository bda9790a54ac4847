"""Each pair's stock: what it starts with, what it lacks, and what expires.

Stock is used oldest first, and all of a pair's has the same shelf life. So while the expected use stays as it is, one
number tells its state: the units that will be used before they expire. Whatever a delivery brings beyond that is waste.
"""

from functools import cached_property

import numpy as np

from mmrsp.calendar.records import Shortfalls
from mmrsp.calendar.use import expected_use, expires, first_period_short, level_to_fill
from mmrsp.columns.records import same_or_both_empty
from mmrsp.problem import SLACK, Problem
from mmrsp.saved import Stock
from mmrsp.support.arrays import ALL, Bools, Floats, Ints

SHORT = 2 * SLACK  # a delivery may itself be short by `SLACK`, so stock runs out only beyond this share of its use


def in_whole_units(problem: Problem) -> Bools:
    """Tell which pairs ship in whole units for want of a pack. Their limits on a quantity must leave room for one."""
    is_whole_item = np.array([item in problem.whole_items for item in problem.items])
    has_room = whole(problem.min_quantity.clip(1)) <= problem.max_quantity * (1 + SLACK)
    return np.asarray(is_whole_item[problem.item_of] & (problem.pack_size == 0) & has_room)


def whole(units: Floats) -> Floats:
    """Round up to whole units, but not for the sake of a rounding error."""
    return np.asarray(np.ceil(units * (1 - 1e-12) - 1e-9))


def known_stock(problem: Problem) -> Stock:
    """Return `on_hand`, which is fresh on day 0, or else what the saved plan leaves."""
    units = _as_newer_batch(problem.on_hand)
    expiry = _as_newer_batch(expires(problem, 0))
    carried = problem.carried
    if carried is None:
        return Stock(units, expiry)
    is_counted = ~np.isnan(problem.on_hand)
    units = np.where(is_counted, units, carried.units)
    return Stock(units, np.where(is_counted, expiry, carried.expiry), carried.moves)


def _as_newer_batch(values: Floats) -> Floats:
    """Return a read-only row of zeros above these values. Where they are all the same, that takes no memory."""
    is_uniform = same_or_both_empty(values, values[0]).all()
    columns = values[:1] if is_uniform else values
    return np.broadcast_to([np.zeros(len(columns)), columns], (2, len(values)))


def usable_stock(problem: Problem, stock: Stock, period: int = 0) -> tuple[Floats, Floats]:
    """Return, by pair, what will be used of the older batch before it expires, and of both batches.

    The stock is that at the start of `period`, from which its expiry is counted.
    """
    older, newer = stock.units
    use_in_older_life, use_in_newer_life = (
        expected_use(problem, ALL, period, period + end.clip(0)) for end in stock.expiry
    )
    of_older = np.minimum(older, use_in_older_life)
    return of_older, np.minimum(of_older + newer, np.maximum(of_older, use_in_newer_life))


def unused_stock(problem: Problem, stock: Stock, period: int = 0) -> Stock:
    """Return the part of each batch that expires unused, if demand is as expected. Its expiry counts from day 0."""
    of_older, of_both = usable_stock(problem, stock, period)
    unused = stock.units - np.array([of_older, of_both - of_older])
    return Stock(np.nan_to_num(unused).clip(0), stock.expiry + period)


class Shelves:
    """Each pair's usable stock, followed from one delivery to the next. Demand that finds none is lost.

    Stock that is bound to expire serves as safety stock until it does. To count it so, give the part of the opening
    stock that is such as `spare`. Only the last two batches of it are kept in mind.
    """

    def __init__(self, problem: Problem, stock: Floats, period: int = 0, spare: Stock | None = None) -> None:
        self.problem = problem
        self._stock = stock.copy()
        self._spare = spare
        self._since = np.full(len(stock), period)
        self._run_outs: list[tuple[Ints, Ints, Ints, Floats]] = []  # pairs, since, until and units

    @cached_property
    def step(self) -> Floats:
        """By pair, the units in whose multiples it ships, or 0 for any amount."""
        return np.where(in_whole_units(self.problem), 1.0, self.problem.pack_size)

    def left(self, pairs: Ints, period: int) -> Floats:
        """Return the stock at the start of a period, which must not lie before the pairs' last deliveries."""
        return np.asarray((self._stock[pairs] - expected_use(self.problem, pairs, self._since[pairs], period)).clip(0))

    def runs_out(self, pairs: Ints, period: int, until: Ints) -> Bools:
        """Tell whether the stock in this period fails to last until then."""
        return np.asarray(self.left(pairs, period) < expected_use(self.problem, pairs, period, until) * (1 - SHORT))

    def missing(self, pairs: Ints, period: int, until: Ints) -> Floats:
        """Return the units that the stock lacks to last until then, as far as fresh ones would keep."""
        end = np.minimum(until, expires(self.problem, period, pairs))
        return self._below(pairs, period, expected_use(self.problem, pairs, period, end))

    def missing_with_safety(self, pairs: Ints, period: int, until: Ints) -> Floats:
        """Return the units that it lacks to do so with its safety stock."""
        level = level_to_fill(self.problem, pairs, period, until)
        if self._spare is not None:
            level -= self._spare.units[:, pairs].sum(axis=0, where=self._spare.expiry[:, pairs] >= until)
        return np.maximum(self._below(pairs, period, level.clip(0)), self.missing(pairs, period, until))

    def _below(self, pairs: Ints, period: int, level: Floats) -> Floats:
        missing = level - self.left(pairs, period)
        return np.where(missing > SLACK * level, missing, 0.0)

    def least_amount(self, pairs: Ints, missing: Floats) -> Floats:
        """Return what may be shipped to make up for the missing units, or as much of it as `max_quantity` allows."""
        problem = self.problem
        step = self.step[pairs]
        quantity = problem.round_up(missing, pairs)
        quantity = np.where(step == 1, whole(quantity), quantity)
        most = problem.max_quantity[pairs]
        is_over = quantity > most * (1 + SLACK)
        if is_over.any():
            has_step = is_over & (step > 0)
            quantity[is_over] = most[is_over]
            quantity[has_step] = np.floor(most[has_step] * (1 + SLACK) / step[has_step]) * step[has_step]
        return np.where(missing > 0, quantity, 0.0)

    def receive(self, pairs: Ints, period: int, quantity: Floats) -> Floats:
        """Put a delivery on the shelves, and return the part of it that will expire."""
        self._use_until(pairs, period)
        usable = expected_use(self.problem, pairs, period, expires(self.problem, period, pairs))
        waste = np.minimum(self._stock[pairs] + quantity - usable, quantity)
        waste[waste <= SLACK * usable] = 0
        self._stock[pairs] += quantity - waste
        if self._spare is not None:
            self._keep_spare(self._spare, pairs[waste > 0], period, waste[waste > 0])
        return np.asarray(waste)

    def _keep_spare(self, spare: Stock, pairs: Ints, period: int, units: Floats) -> None:
        spare.units[:, pairs] = spare.units[1, pairs], units
        spare.expiry[:, pairs] = spare.expiry[1, pairs], expires(self.problem, period, pairs)

    def shortfalls(self, until: int) -> Shortfalls:
        """Follow all pairs to this period, and return every stretch in which one has had no stock."""
        self._use_until(np.arange(self.problem.pair_count), until)
        if not self._run_outs:
            return Shortfalls.none()
        pair, since, ends, units = map(np.concatenate, zip(*self._run_outs, strict=True))
        order = np.lexsort((pair, since))
        value = units * self.problem.unit_value[pair]
        return Shortfalls(pair[order], since[order], ends[order], units[order], value[order])

    def _use_until(self, pairs: Ints, period: int) -> None:
        used = expected_use(self.problem, pairs, self._since[pairs], period)
        left = self._stock[pairs] - used
        is_out = left < -SHORT * used
        if is_out.any():
            out = pairs[is_out]
            since = first_period_short(self.problem, out, self._stock[out], self._since[out], period)
            self._run_outs.append((out, since, np.full(len(out), period), -left[is_out]))
        self._stock[pairs] = left.clip(0)
        self._since[pairs] = period
