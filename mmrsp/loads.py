"""What a plan puts on each day: visits and loads."""

from dataclasses import dataclass

import numpy as np

from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.support.arrays import Bools, Floats, Ints, count_within


@dataclass(frozen=True)
class BuyerLanes:
    """The lanes of a plan, sorted by buyer, then cycle, then first period."""

    buyer: Ints
    cycle: Ints
    first: Ints
    load: Floats
    of_pair: Ints

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> "BuyerLanes":
        base = problem.horizon + 1
        keys, of_pair = np.unique(
            (problem.buyer_of * base + plan.cycle) * base + plan.first_period, return_inverse=True
        )
        load = np.bincount(of_pair, problem.load(plan.cycle))
        return cls(keys // base**2, keys // base % base, keys % base, load, of_pair)

    def deliveries(self, horizon: int) -> tuple[Ints, Ints]:
        """The lane and the period of every delivery."""
        counts = (horizon - 1 - self.first) // self.cycle + 1
        lane = np.repeat(np.arange(len(counts)), counts)
        return lane, self.first[lane] + count_within(counts) * self.cycle[lane]


@dataclass(frozen=True)
class Loads:
    """Buyers by periods."""

    lanes: BuyerLanes
    visited: Bools
    visit_load: Floats

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> "Loads":
        lanes = BuyerLanes.of(problem, plan)
        lane, period = lanes.deliveries(problem.horizon)
        cell = lanes.buyer[lane] * problem.horizon + period
        visited = np.zeros((len(problem.buyers), problem.horizon), bool)
        visited.ravel()[cell] = True
        return cls(lanes, visited, np.bincount(cell, lanes.load[lane], visited.size).reshape(visited.shape))

    def without(self, buyers: list[int]) -> tuple[Bools, Floats]:
        """The visits, and each day's load, of all the other buyers."""
        others = np.ones((len(self.visited), 1), bool)
        others[buyers] = False
        return self.visited & others, (self.visit_load * others).sum(axis=0)

    @property
    def day_load(self) -> Floats:
        load: Floats = self.visit_load.sum(axis=0)
        return load

    @property
    def day_visits(self) -> Ints:
        visits: Ints = self.visited.sum(axis=0)
        return visits
