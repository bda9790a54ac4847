"""The calendar that a warehouse runs: what is shipped on each day, following each pair's stock.

Stock is used oldest first, and all of a pair's has the same shelf life. So one number tells its state: the units
that will be used before they expire. Whatever a delivery brings beyond that is waste.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mmrsp.loads import number_rhythms
from mmrsp.plan import Plan
from mmrsp.problem import SLACK, Problem
from mmrsp.support.arrays import ALL, Bools, Floats, Ints, Rows


def usable_units(problem: Problem, period: int, pairs: Rows = ALL) -> Floats:
    """The most that each pair can use, from this period on, of stock that is fresh in it."""
    week = problem.settings.week
    expiry = week.day_of(np.array(period)) + np.floor(problem.shelf_life[pairs])
    return np.asarray((week.periods_before(expiry) - period) * problem.demand[pairs])


def in_whole_units(problem: Problem) -> Bools:
    """The pairs that ship in whole units for want of a pack."""
    whole = np.array([item in problem.whole_items for item in problem.items])
    return np.asarray(whole[problem.item_of] & (problem.pack_size == 0))


def whole(units: Floats) -> Floats:
    return np.asarray(np.ceil(units * (1 - 1e-12) - 1e-9))


@dataclass(frozen=True)
class OpeningStock:
    """By pair: the units that last until its first delivery, those that it starts with, and those that expire."""

    needed: Floats
    start: Floats  # what is usable of `on_hand` where that is known, and otherwise what is needed
    waste: Floats

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> "OpeningStock":
        needed, known = problem.demand * plan.first_period, np.flatnonzero(~np.isnan(problem.on_hand))
        start, waste = needed.copy(), np.zeros(len(needed))
        start[known] = np.minimum(problem.on_hand[known], usable_units(problem, 0, known))
        waste[known] = problem.on_hand[known] - start[known]
        return cls(needed, start, waste)

    @property
    def runs_out(self) -> Bools:
        return self.start < self.needed * (1 - SLACK)


@dataclass(frozen=True)
class Shipments:
    """One period's deliveries, sorted by pair."""

    period: int
    pairs: Ints
    quantity: Floats
    waste: Floats  # the part of each that will expire unused


def shipments(problem: Problem, plan: Plan) -> Iterator[Shipments]:
    """Each delivery is the least allowed amount that lasts until the next, and is left out if the stock already does.

    Demand that finds no stock before the first delivery is lost, and is not made up.
    """
    opening, counted = OpeningStock.of(problem, plan), in_whole_units(problem)
    stock = (opening.start - opening.needed).clip(0)  # at each pair's next delivery
    table, numbers = number_rhythms(problem, plan.cycle, plan.first_period, plan.others)
    order = np.argsort(numbers, kind="stable")
    running, starts = np.unique(numbers[order], return_index=True)
    members, gaps = np.split(order, starts[1:]), table.gaps(running)
    rhythm_of = np.searchsorted(running, numbers)
    for period in range(problem.horizon):
        if len(due := np.flatnonzero(gaps[:, period])):
            pairs = np.sort(np.concatenate([members[rhythm] for rhythm in due]))
            used = problem.demand[pairs] * gaps[rhythm_of[pairs], period]
            short = used - stock[pairs]
            quantity = np.where(short > SLACK * used, problem.round_up(short, pairs), 0)
            quantity = np.where(counted[pairs], whole(quantity), quantity)
            waste = stock[pairs] + quantity - usable_units(problem, period, pairs)
            waste[waste <= SLACK * used] = 0
            stock[pairs] = (quantity - waste - short).clip(0)
            if (sent := quantity > 0).any():
                yield Shipments(period, pairs[sent], quantity[sent], waste[sent])


@dataclass(frozen=True)
class Visits:
    """The visits on which anything is shipped, by period and then buyer."""

    period: Ints
    buyer: Ints
    lines: Ints
    units: Floats
    load: Floats

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> "Visits":
        found = [(*np.zeros((3, 0), int), *np.zeros((2, 0)))]
        for day in shipments(problem, plan):
            buyers, starts, lines = np.unique(problem.buyer_of[day.pairs], return_index=True, return_counts=True)
            sums = (np.add.reduceat(day.quantity * weight, starts) for weight in (1, problem.unit_load[day.pairs]))
            found.append((np.full(len(buyers), day.period), buyers, lines, *sums))
        return cls(*map(np.concatenate, zip(*found, strict=True)))
