"""The calendar that a warehouse runs: what is shipped on each day, with the remainders of packs carried forward."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mmrsp.arrays import Bools, Floats, Ints
from mmrsp.plan import Plan
from mmrsp.problem import SLACK, Problem


@dataclass(frozen=True)
class OpeningStock:
    """By pair: the units that last until its first delivery, and those that it starts with."""

    needed: Floats
    start: Floats  # `on_hand` where that is known, and otherwise what is needed

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> "OpeningStock":
        needed = problem.demand * plan.first_period
        return cls(needed, np.where(np.isnan(problem.on_hand), needed, problem.on_hand))

    @property
    def runs_out(self) -> Bools:
        return self.start < self.needed * (1 - SLACK)


@dataclass(frozen=True)
class Shipments:
    """One period's deliveries, sorted by pair."""

    period: int
    pairs: Ints
    quantity: Floats


def shipments(problem: Problem, plan: Plan) -> Iterator[Shipments]:
    """Each delivery is the least allowed amount that lasts until the next, and is left out if the stock already does.

    Demand that finds no stock before the first delivery is lost, and is not made up.
    """
    opening = OpeningStock.of(problem, plan)
    stock = (opening.start - opening.needed).clip(0)  # at each pair's next delivery
    keys = plan.cycle * problem.horizon + plan.first_period
    order = np.argsort(keys, kind="stable")
    lanes, starts = np.unique(keys[order], return_index=True)
    members, (cycle, first) = np.split(order, starts[1:]), np.divmod(lanes, problem.horizon)
    for period in range(problem.horizon):
        if len(due := np.flatnonzero(period % cycle == first)):
            pairs = np.sort(np.concatenate([members[lane] for lane in due]))
            used = problem.demand[pairs] * plan.cycle[pairs]
            short = used - stock[pairs]
            quantity = np.where(short > SLACK * used, problem.round_up(short, pairs), 0)
            stock[pairs] = (quantity - short).clip(0)
            if quantity.any():
                yield Shipments(period, pairs[quantity > 0], quantity[quantity > 0])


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
