"""CP-SAT inside an island: it improves the best individuals, and its plans return to the population."""

from collections.abc import Callable, Iterator

import numpy as np

from cp.choice import is_compact
from cp.compact import CompactCP3, switched_on
from cp.lanes import LaneCP3
from cp.model import Model, OutOfTime
from cp.neighbourhood import choose_freedoms
from cp.recombine import Recombination, pool_schedules
from cp.solver import solve_model
from mmrsp.arrays import Ints
from mmrsp.deadline import Deadline
from mmrsp.loads import Loads
from mmrsp.plan import Plan
from mmrsp.problem import Problem

SCHEDULES = 900  # Booleans in one recombination
MOST_BUYERS = 90
Neighbourhood = Callable[[Problem, Ints, np.random.Generator, Deadline], Model | None]


def refine(
    problem: Problem, plans: Ints, rng: np.random.Generator, deadline: Deadline
) -> Iterator[tuple[str, Ints | None]]:
    """Each step starts from what the last one found. Work is in CP-SAT's deterministic seconds, for repeatability."""
    steps: list[tuple[str, Neighbourhood, float]]
    if is_compact(problem):
        steps = [("polish", _few_buyers_sets, 0.1)] * 3
    else:
        steps = [("recombine", _pooled_schedules, 0.1), *[("polish", _few_buyers_lanes, 0.02)] * 3]
    for name, neighbourhood, work in steps:
        try:
            model = None if deadline.passed else neighbourhood(problem, plans, rng, deadline)
        except OutOfTime:
            return
        if model is not None:
            model.hint(Plan.on_lanes(problem.lanes, plans[0]))
            found = solve_model(model, deadline, seed=int(rng.integers(2**31)), max_deterministic_time=work).plan
            if found is not None:
                plans = np.vstack([found.lane_numbers(problem.lanes), plans])
            yield name, None if found is None else plans[0]


def _pooled_schedules(problem: Problem, plans: Ints, rng: np.random.Generator, deadline: Deadline) -> Model | None:
    best = Plan.on_lanes(problem.lanes, plans[0])
    days = Loads.of(problem, best).day_visits > 0
    buyers = rng.permutation(len(problem.buyers))[:MOST_BUYERS].tolist()
    pools = {buyer: pool_schedules(problem, buyer, plans, days, SCHEDULES // len(buyers), rng) for buyer in buyers}
    pools = {buyer: pool for buyer, pool in pools.items() if len(pool) > 1}
    return Recombination(problem, deadline, pools, best) if pools else None


def _few_buyers_lanes(problem: Problem, plans: Ints, rng: np.random.Generator, deadline: Deadline) -> Model:
    """CP3 over two to four buyers, most of whom share a day with the first."""
    best = Plan.on_lanes(problem.lanes, plans[0])
    visited = Loads.of(problem, best).visited
    first = int(rng.integers(len(visited)))
    closeness = 3 * (visited & visited[first]).any(axis=1) + rng.gumbel(size=len(visited))
    closeness[first] = np.inf
    buyers = np.argsort(-closeness)[: rng.integers(2, 5)].tolist()
    return LaneCP3(problem, deadline, choose_freedoms(problem, best, buyers, rng), best)


def _few_buyers_sets(problem: Problem, plans: Ints, rng: np.random.Generator, deadline: Deadline) -> Model:
    """Compact CP3 with a few buyers free to take any cycle no shorter than half the plan's shortest."""
    best = Plan.on_lanes(problem.lanes, plans[0])
    may = switched_on(problem, best)
    must = may.copy()
    free = rng.permutation(len(problem.buyers))[:8]
    may[free], must[free] = 2 * problem.lanes.cycles >= best.cycle.min(), False
    return CompactCP3(problem, deadline, may, must)
