"""The exact cost of plans, a whole population at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mmrsp.errors import InputError
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.schedule.rhythms import Rhythms, count_days, rhythms_for, unpack_days
from mmrsp.support.arrays import Bits, Floats, Ints, chunks

CACHE_SIZED = 2**15  # pairs costed at once, so that every temporary stays in the processor's cache


@dataclass(frozen=True)
class CostParts:
    """A plan's cost over the horizon, and the counts that it is charged on."""

    holding: float
    minor: float
    major: float
    routing: float
    order_lines: int
    delivery_days: int
    visits: int

    @property
    def total(self) -> float:
        return self.holding + self.minor + self.major + self.routing


def population_cost(problem: Problem, cycle: ArrayLike, first_period: ArrayLike = 0) -> Floats:
    """The cost of each row of `cycle` and `first_period` (plans x pairs), whether or not it keeps the limits."""
    lanes, numbers = number_rhythms(problem, np.atleast_2d(cycle), np.asarray(first_period))
    return rhythm_cost(problem, numbers, lanes)


def cost_parts(problem: Problem, plan: Plan) -> CostParts:
    """The cost of one plan, by part."""
    lanes, numbers = number_rhythms(problem, plan.cycle[None], plan.first_period)
    visited = visit_bits(problem, numbers, lanes)
    deliveries = plan.deliveries(problem.horizon)
    days = int(count_days(np.bitwise_or.reduce(visited[0])))
    return CostParts(
        holding=float((problem.holding * plan.cycle).sum()),
        minor=float((problem.minor_cost * deliveries).sum()),
        major=float(problem.settings.major_cost * days),
        routing=float(routing_cost(problem, visited)[0]),
        order_lines=int(deliveries.sum()),
        delivery_days=days,
        visits=int(count_days(visited).sum()),
    )


def number_rhythms(problem: Problem, cycle: Ints, first: Ints) -> tuple[Rhythms, Ints]:
    """Rhythms that cover the given cycles, on offer or not, and each pair's number among them."""
    if cycle.shape[-1] != problem.pair_count:
        raise InputError(f"The plan has {cycle.shape[-1]} pairs and the problem has {problem.pair_count}.")
    if cycle.dtype.kind not in "iu" or first.dtype.kind not in "iu":
        raise InputError("Cycles and first periods must be arrays of whole numbers.")
    if cycle.max() > problem.horizon or first.min() < 0 or (first >= cycle).any():
        raise InputError("Every pair needs 0 <= first period < cycle <= horizon.")
    used = np.flatnonzero(np.bincount(cycle.ravel())).tolist()
    lanes = rhythms_for(problem.horizon, tuple(sorted({*problem.settings.cycle_list, *used})))
    return lanes, lanes.number(cycle, first)


def rhythm_cost(problem: Problem, numbers: Ints, lanes: Rhythms | None = None) -> Floats:
    """The cost of each row of lane numbers. This is the searches' hot path, so it checks nothing."""
    lanes = lanes or problem.rhythms
    cycle, deliveries = lanes.cycle.astype(float), lanes.deliveries.astype(float)
    minor_cost = np.ascontiguousarray(problem.minor_cost)
    costs = np.empty(len(numbers))
    for rows in chunks(len(numbers), CACHE_SIZED // problem.pair_count):
        part = numbers[rows].astype(np.intp, copy=False)
        visited = visit_bits(problem, part, lanes)
        costs[rows] = (
            cycle.take(part, mode="wrap") @ problem.holding
            + deliveries.take(part, mode="wrap") @ minor_cost
            + problem.settings.major_cost * count_days(np.bitwise_or.reduce(visited, axis=1))
            + routing_cost(problem, visited)
        )
    return costs


def visit_bits(problem: Problem, numbers: Ints, lanes: Rhythms) -> Bits:
    """(plans, buyers, words): the days on which each buyer is visited."""
    visited = np.empty((len(lanes.words), len(numbers), len(problem.buyers)), np.uint64)
    for word, out in zip(lanes.words, visited, strict=True):
        np.bitwise_or.reduceat(word.take(numbers, mode="wrap"), problem.starts[:-1], axis=1, out=out)
    return visited.transpose(1, 2, 0)


def routing_cost(problem: Problem, visited: Bits) -> Floats:
    settings = problem.settings
    cost: Floats
    if settings.routing == "visits":
        cost = count_days(visited) @ problem.visit_cost
    elif settings.routing == "sqrt-horizon":
        cost = settings.visit_cost * np.sqrt(count_days(visited).sum(axis=1))
    else:
        cost = settings.visit_cost * np.sqrt(unpack_days(visited, problem.horizon).sum(axis=1)).sum(axis=1)
    return cost
