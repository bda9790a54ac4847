"""Each pair's stock: what it starts with, what a delivery must bring, and what expires.

Stock is used oldest first, and all of a pair's has the same shelf life. So while demand stays the same, one number
tells its state: the units that will be used before they expire. Whatever a delivery brings beyond that is waste.
"""

import numpy as np

from mmrsp.problem import SLACK, Problem
from mmrsp.saved import Stock
from mmrsp.support.arrays import ALL, Bools, Floats, Ints, Rows


def expires(problem: Problem, period: Ints | int, pairs: Rows = ALL) -> Floats:
    """The first period in which stock that is fresh in this one is no longer good."""
    week, life = problem.settings.week, problem.shelf_life[pairs]
    if np.isinf(life).all():
        return life
    return np.where(np.isinf(life), np.inf, week.periods_before(week.day_of(np.array(period)) + np.floor(life)))


def usable_units(problem: Problem, period: Ints | int, pairs: Rows = ALL) -> Floats:
    """The most that each pair can use, from this period on, of stock that is fresh in it."""
    return np.asarray((expires(problem, period, pairs) - period) * problem.demand[pairs])


def in_whole_units(problem: Problem) -> Bools:
    """The pairs that ship in whole units for want of a pack."""
    whole = np.array([item in problem.whole_items for item in problem.items])
    return np.asarray(whole[problem.item_of] & (problem.pack_size == 0))


def whole(units: Floats) -> Floats:
    return np.asarray(np.ceil(units * (1 - 1e-12) - 1e-9))


def least_amount(problem: Problem, short: Floats, pairs: Ints, counted: Bools) -> Floats:
    """What may be shipped to make up for `short`, or as much of it as `max_quantity` allows."""
    most, pack = problem.max_quantity[pairs] * (1 + SLACK), problem.pack_size[pairs]
    most = np.where(pack > 0, np.floor(most / np.where(pack > 0, pack, 1)) * pack.clip(1e-300), most)
    quantity = np.minimum(problem.round_up(short, pairs), most)
    return np.where(counted[pairs], whole(quantity), quantity)


def known_stock(problem: Problem) -> Stock:
    """`on_hand`, which is fresh on day 0, or else what the saved plan leaves."""
    counted, carried = ~np.isnan(problem.on_hand), problem.carried
    units, expiry = np.zeros((2, 2, problem.pair_count))
    units[1], expiry[1] = problem.on_hand, expires(problem, 0)
    if carried is None:
        return Stock(units, expiry, np.zeros((0, 2), int))
    return Stock(np.where(counted, units, carried.units), np.where(counted, expiry, carried.expiry), carried.promised)


class Shelves:
    """Each pair's usable stock, followed from one delivery to the next. Demand that finds none is lost."""

    def __init__(self, problem: Problem, stock: Floats, period: int = 0) -> None:
        self.problem, self.stock, self._counted = problem, stock.copy(), in_whole_units(problem)
        self._since = np.full(len(stock), period)
        self.run_outs = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]  # pairs, until which period, and units

    def use_until(self, period: int, pairs: Ints) -> None:
        used = self.problem.demand[pairs] * (period - self._since[pairs])
        left = self.stock[pairs] - used
        if (out := left < -2 * SLACK * used).any():
            self.run_outs.append((pairs[out], np.full(out.sum(), period), -left[out]))
        self.stock[pairs], self._since[pairs] = left.clip(0), period

    def deliver(self, period: int, pairs: Ints, cover: Ints) -> tuple[Floats, Floats]:
        """The least that lasts for `cover` periods, or nothing if the stock does. Also the part that will expire."""
        self.use_until(period, pairs)
        stock, usable = self.stock[pairs], usable_units(self.problem, period, pairs)
        used = np.minimum(self.problem.demand[pairs] * cover, usable)
        quantity = np.where(
            used - stock > SLACK * used, least_amount(self.problem, used - stock, pairs, self._counted), 0
        )
        waste = np.minimum(stock + quantity - usable, quantity)
        waste[waste <= SLACK * used] = 0
        self.stock[pairs] = stock + quantity - waste
        return quantity, waste
