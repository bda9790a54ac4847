"""What a plan puts on each day: visits and loads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mmrsp.errors import InputError
from mmrsp.limits import Limit
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.schedule.rhythms import Rhythms, periods_in, rhythms_for
from mmrsp.support.arrays import ALL, PAIRS_AT_ONCE, Bools, Floats, Ints, Rows


def number_plan(problem: Problem, plan: Plan) -> tuple[Rhythms, Ints]:
    """Return a table that holds the plan's rhythms, on offer or not, and each pair's number in it.

    The numbers may be narrow and read-only, so they are only for looking things up.
    """
    if plan.is_on(problem.rhythms) and len(plan) == problem.pair_count:
        return problem.rhythms, plan.narrow_numbers(problem.rhythms)
    return number_rhythms(problem, plan.cycle, plan.first_period, plan.others)


def number_rhythms(problem: Problem, cycle: Ints, first: Ints, others: Ints | int = 0) -> tuple[Rhythms, Ints]:
    """Do as `number_plan` does, for the columns of one plan or of many."""
    if cycle.shape[-1] != problem.pair_count:
        raise InputError(f"The plan has {cycle.shape[-1]} pairs and the problem has {problem.pair_count}.")
    if cycle.dtype.kind not in "iu" or first.dtype.kind not in "iu":
        raise InputError("Cycles and first periods must be arrays of whole numbers.")
    if cycle.max() > problem.horizon or first.min() < 0 or (first >= cycle).any():
        raise InputError("Every pair needs 0 <= first period < cycle <= horizon.")
    numbers = problem.rhythms.number(cycle, first, others)
    if numbers.min() >= 0:
        return problem.rhythms, numbers
    columns = np.broadcast_arrays(cycle, first, others)
    not_on_offer = np.column_stack([column[numbers < 0] for column in columns])
    rhythms = _with_more_rhythms(problem, not_on_offer)
    return rhythms, rhythms.number(*columns)


def _with_more_rhythms(problem: Problem, rows: Ints) -> Rhythms:
    """Return the rhythms on offer and those in these rows, which hold a cycle, a first period and the others' bits."""
    cycles = set(problem.settings.cycle_list)
    patterns = set(problem.rhythms.patterns)
    for cycle, first, others in np.unique(rows, axis=0).tolist():
        cycles.add(cycle)
        if others:
            periods = periods_in(others)
            if periods[0] <= first or periods[-1] >= cycle:
                raise InputError("A pattern needs first period < other periods < cycle.")
            patterns.add((cycle, (first, *periods)))
    return rhythms_for(problem.horizon, tuple(sorted(cycles)), tuple(sorted(patterns)))


@dataclass(frozen=True)
class Lanes:
    """A plan's lanes, sorted by buyer and then from the most frequent. A lane is a buyer's pairs on one rhythm."""

    rhythms: Rhythms
    buyer: Ints  # by lane
    number: Ints  # by lane, its rhythm
    load: Floats  # by delivery of the cycle, and lane
    pair_buyers: Ints  # by pair, its buyer
    pair_numbers: Ints  # and its rhythm

    @classmethod
    def of(cls, problem: Problem, rhythms: Rhythms, numbers: Ints, pairs: Rows = ALL) -> "Lanes":
        """Group the pairs, whose rhythms have these numbers."""
        pair_buyers = problem.buyer_of[pairs]
        keys, lane_of_pair = np.unique(pair_buyers * len(rhythms) + numbers, return_inverse=True)
        buyer, number = np.divmod(keys, len(rhythms))
        pair_loads = problem.delivery_loads(rhythms.cost_class[numbers], pairs, rhythms)
        load = np.array([np.bincount(lane_of_pair, delivery) for delivery in pair_loads])
        return cls(rhythms, buyer, number, load, pair_buyers, numbers)

    @cached_property
    def of_pair(self) -> Ints:
        """By pair, its lane. The checker does without this, and so saves its memory."""
        keys = self.buyer * len(self.rhythms) + self.number
        return np.asarray(np.searchsorted(keys, self.pair_buyers * len(self.rhythms) + self.pair_numbers))

    def by_period(self) -> tuple[Bools, Floats]:
        """Return the visits and their loads, by buyer and period, from the first of these buyers to the last."""
        lane, period, place_in_cycle = self.rhythms.deliveries_of(self.number)
        row_of_lane = self.buyer - self.buyer[0]
        visited = np.zeros((row_of_lane[-1] + 1, self.rhythms.horizon), bool)
        cell = row_of_lane[lane] * self.rhythms.horizon + period
        visited.ravel()[cell] = True
        visit_load = np.bincount(cell, self.load[place_in_cycle, lane], visited.size)
        return visited, visit_load.reshape(visited.shape)


@dataclass(frozen=True)
class Loads:
    """A plan's visits and their loads."""

    lanes: Lanes
    visited: Bools  # by buyer and period
    visit_load: Floats  # by buyer and period

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> "Loads":
        rhythms, numbers = number_plan(problem, plan)
        visited = np.empty((len(problem.buyers), problem.horizon), bool)
        visit_load = np.empty(visited.shape)
        blocks = []
        for buyers, pairs in problem.buyer_blocks(PAIRS_AT_ONCE):
            lanes = Lanes.of(problem, rhythms, numbers[pairs], pairs)
            visited[buyers], visit_load[buyers] = lanes.by_period()
            blocks.append((lanes.buyer, lanes.number, lanes.load))
        buyer, number, load = map(np.hstack, zip(*blocks, strict=True))
        return cls(Lanes(rhythms, buyer, number, load, problem.buyer_of, numbers), visited, visit_load)

    def without(self, buyers: list[int]) -> tuple[Bools, Floats]:
        """Return the visits, and each day's load, of all the other buyers."""
        is_other = np.ones((len(self.visited), 1), bool)
        is_other[buyers] = False
        return self.visited & is_other, self.visit_load.sum(axis=0, where=is_other)

    @property
    def day_load(self) -> Floats:
        """The load of each period."""
        load: Floats = self.visit_load.sum(axis=0)
        return load

    @property
    def day_visits(self) -> Ints:
        """The number of visits in each period."""
        visits: Ints = self.visited.sum(axis=0)
        return visits

    def limits(self, problem: Problem) -> list[Limit]:
        """Return the limits on days and on visits. The checker and the reports know of no others but the tours'."""
        periods = np.arange(problem.horizon)

        def buyer_name(visit: int) -> str:
            return f"buyer {problem.buyers[visit // problem.horizon]}"

        visit_limits = problem.visit_load_limit[:, None]
        return [
            Limit("max_day_load", "day", "load", self.day_load, problem.max_day_load, periods),
            Limit("max_day_visits", "day", "visits", self.day_visits, problem.max_day_visits, periods, is_count=True),
            Limit("max_visit_load", "visit", "load", self.visit_load, visit_limits, periods, buyer_name),
        ]
