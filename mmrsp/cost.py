"""The exact cost of plans, a whole population at a time."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from mmrsp.driving import Driving
from mmrsp.errors import InputError
from mmrsp.loads import number_plan, number_rhythms
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.rules.costs import SAFETY_TERM
from mmrsp.schedule.days import count_days, unpack_days
from mmrsp.schedule.rhythms import Rhythms
from mmrsp.support.arrays import PAIRS_AT_ONCE, Bits, Bools, Floats, Ints, chunks


@dataclass(frozen=True)
class CostParts:
    """A plan's cost over the horizon, and the counts that it is charged on.

    Args:
        holding: The cost of the buyers' stock, with any safety stock.
        minor: The cost of the order lines.
        major: The cost of the delivery days.
        routing: The cost of the visits, and of any tours and their driving.
        order_lines: The deliveries of all pairs: the sum of the paper's C.
        delivery_days: The periods with any delivery: the paper's A.
        visits: The visits to all buyers: the paper's B.
        tours: The number of tours.
        distance: The length of all tours.
        change: The cost of giving buyers other days than in the saved plan, and stops other vehicles.
        moved: The number of those buyers.
        fleet_costs: The parts of `routing` that the vehicles cause, by name.
        reassigned: The number of stops that the saved plan made in the same period with another vehicle.
        safety: The part of `holding` that is for safety stock.
    """

    holding: float
    minor: float
    major: float
    routing: float
    order_lines: int
    delivery_days: int
    visits: int
    tours: int = 0
    distance: float = 0.0
    change: float = 0.0
    moved: int = 0
    fleet_costs: dict[str, float] = field(default_factory=dict, compare=False)
    reassigned: int = 0
    safety: float = 0.0

    @property
    def total(self) -> float:
        """The plan's whole cost."""
        return self.holding + self.minor + self.major + self.routing + self.change


def cost_parts(problem: Problem, plan: Plan) -> CostParts:
    """Return the exact cost of one plan by part, whether or not it keeps the rules.

    In the paper's symbols, with sums over the pairs, and with `visits` routing:

        holding = sum of L * r / 365 * d * v * k / 2   horizon, holding_rate, demand, unit_value, cycle
        minor   = sum of s * C                         minor_cost, the pair's deliveries
        major   = S * A                                major_cost, the periods with any delivery
        routing = R * B                                visit_cost, the visits

    Here `periods_per_year` stands for 365, and a weekly pattern's k is the sum of its squared gaps over its cycle.
    Safety stock adds `safety_factor * demand_sd * sum(gap^1.5) / cycle` to a pair's average stock of d * k / 2.

    Args:
        problem: The problem. A result's own `problem` knows the saved plan, and so the change cost.
        plan: A plan for its pairs. The rhythms need not be among those on offer.

    Raises:
        InputError: The plan has other pairs, has a first period outside its cycle or a cycle beyond the horizon, or
            lacks its tours under `tours` routing.
    """
    rhythms, numbers = number_plan(problem, plan)
    visited = visit_bits(problem, numbers[None], rhythms)
    delivery_days = int(count_days(np.bitwise_or.reduce(visited[0])))
    moved = moved_buyers(problem, visited[0])

    pair_costs = {"holding": 0.0, "minor": 0.0}
    term_costs = {}
    blocks = list(chunks(problem.pair_count, PAIRS_AT_ONCE))
    for term in problem.cost_terms(rhythms):
        by_block = [(term.rate[pairs] * term.amount.take(numbers[pairs])).sum() for pairs in blocks]
        term_costs[term.name] = float(sum(by_block))
        pair_costs[term.part] += term_costs[term.name]

    tour_lengths = np.zeros(0)
    fleet_costs = {}
    reassigned = 0
    if problem.has_tours:
        driving = Driving.of(problem, plan)
        tour_lengths = driving.length
        fleet_costs = {part: float(costs.sum()) for part, costs in driving.cost_parts.items()}
        reassigned = int(driving.reassigned.sum())

    return CostParts(
        holding=pair_costs["holding"],
        minor=pair_costs["minor"],
        major=float(problem.settings.major_cost * delivery_days),
        routing=float(routing_cost(problem, visited)[0]) + sum(fleet_costs.values()),
        order_lines=int(rhythm_counts(rhythms, numbers) @ rhythms.deliveries),
        delivery_days=delivery_days,
        visits=int(count_days(visited).sum()),
        tours=len(tour_lengths),
        distance=float(tour_lengths.sum()),
        change=float(moved @ problem.moving_cost) + problem.settings.vehicle_change_cost * reassigned,
        moved=int(moved.sum()),
        fleet_costs=fleet_costs,
        reassigned=reassigned,
        safety=term_costs.get(SAFETY_TERM, 0.0),
    )


def population_cost(problem: Problem, cycle: ArrayLike, first_period: ArrayLike = 0) -> Floats:
    """Return the total cost of each of many plans, whether or not they keep the rules.

    This is much quicker than `cost_parts` on each, and gives the same totals.

    Args:
        problem: The problem, with any routing but `tours`.
        cycle: The paper's k, as whole numbers with a row for each plan and a column for each pair.
        first_period: The paper's F, in any shape that broadcasts against `cycle`.

    Raises:
        InputError: The plans have other pairs, or do not keep 0 <= first period < cycle <= horizon.
    """
    if problem.has_tours:
        raise InputError("Under `tours` routing the cost depends on the tours. Use cost_parts on a plan that has them.")
    rhythms, numbers = number_rhythms(problem, np.atleast_2d(cycle), np.asarray(first_period))
    return rhythm_cost(problem, numbers, rhythms)


def rhythm_cost(problem: Problem, numbers: Ints, rhythms: Rhythms | None = None) -> Floats:
    """Return the cost of each row of rhythm numbers, without any driving. This is a hot path, so it checks nothing."""
    rhythms = rhythms or problem.rhythms
    costs = _pair_costs(problem, numbers, rhythms)
    for rows in chunks(len(numbers), PAIRS_AT_ONCE // problem.pair_count):
        visited = visit_bits(problem, numbers[rows], rhythms)
        costs[rows] += problem.settings.major_cost * count_days(np.bitwise_or.reduce(visited, axis=1))
        costs[rows] += routing_cost(problem, visited)
        if problem.has_change_cost:
            costs[rows] += moved_buyers(problem, visited) @ problem.moving_cost
    return costs


def _pair_costs(problem: Problem, numbers: Ints, rhythms: Rhythms) -> Floats:
    """Return what all the pairs themselves cost, for each row of rhythm numbers."""
    terms = problem.cost_terms(rhythms)
    costs = np.zeros(len(numbers))
    for pairs in chunks(problem.pair_count, PAIRS_AT_ONCE):
        # A product is quick only between contiguous floats, and `take` is quicker when it need not check its indices.
        factors = [(np.ascontiguousarray(term.rate[pairs]), term.amount.astype(float)) for term in terms]
        for rows in chunks(len(numbers), PAIRS_AT_ONCE // problem.pair_count):
            plans = numbers[rows, pairs].astype(np.intp, copy=False)
            costs[rows] += sum(amount.take(plans, mode="wrap") @ rate for rate, amount in factors)
    return costs


def rhythm_counts(rhythms: Rhythms, numbers: Ints) -> Ints:
    """Count, by rhythm, the pairs that one plan puts on it."""
    counts = np.zeros(len(rhythms), int)
    for pairs in chunks(len(numbers), PAIRS_AT_ONCE):
        counts += np.bincount(numbers[pairs], minlength=len(rhythms))
    return counts


def visit_bits(problem: Problem, numbers: Ints, rhythms: Rhythms) -> Bits:
    """Return the days of each buyer's visits, by plan, buyer and word. `numbers` has a row for each plan."""
    visited = np.empty((len(rhythms.words), len(numbers), len(problem.buyers)), np.uint64)
    for buyers, pairs in problem.buyer_blocks(PAIRS_AT_ONCE):
        plans = numbers[:, pairs].astype(np.intp, copy=False)
        starts = problem.starts[buyers] - pairs.start
        for word, out in zip(rhythms.words, visited, strict=True):
            np.bitwise_or.reduceat(word.take(plans, mode="wrap"), starts, axis=1, out=out[:, buyers])
    return visited.transpose(1, 2, 0)


def moved_buyers(problem: Problem, visited: Bits) -> Bools:
    """Tell, from `visit_bits` for one plan or many, which buyers' visits are not those of the saved plan."""
    if problem.saved is None:
        return np.zeros(visited.shape[:-1], bool)
    return problem.saved.moved(unpack_days(visited, problem.horizon))


def routing_cost(problem: Problem, visited: Bits) -> Floats:
    """Return what each plan's visits cost, from its `visit_bits`. That leaves out tours and their driving."""
    if problem.settings.routing == "sqrt-day":
        day_visits = unpack_days(visited, problem.horizon).sum(axis=1)
        return root_cost(problem, day_visits)
    buyer_visits = count_days(visited)
    if problem.settings.routing == "sqrt-horizon":
        return root_cost(problem, buyer_visits)  # only their sum counts
    return np.asarray(buyer_visits @ problem.visit_cost)


def root_cost(problem: Problem, day_visits: Ints) -> Floats:
    """Return the routing cost that is a square root, from a last axis of visits by period. Other routings have none."""
    if problem.settings.routing == "sqrt-day":
        roots = np.sqrt(day_visits).sum(axis=-1)
    elif problem.settings.routing == "sqrt-horizon":
        roots = np.sqrt(day_visits.sum(axis=-1))
    else:
        roots = np.zeros(day_visits.shape[:-1])
    return np.asarray(problem.settings.visit_cost * roots)


def own_visit_costs(problem: Problem, visited: Bools) -> Floats:
    """Return what each buyer's visits cost, from flags by buyer and period. A square root is no single buyer's."""
    if problem.settings.routing.startswith("sqrt"):
        return np.zeros(len(visited))
    return np.asarray(problem.visit_cost * visited.sum(axis=1))
