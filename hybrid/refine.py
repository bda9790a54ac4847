"""CP-SAT inside an island: it improves the best individuals, and its plans return to the population."""

from collections.abc import Iterator

import numpy as np

from cp.choice import is_compact
from cp.compact import CompactCP3, switched_on
from cp.lanes import LaneCP3
from cp.model import Model, OutOfTime
from cp.neighbourhood import choose_freedoms
from cp.solver import solve_model
from mmrsp.arrays import Ints
from mmrsp.deadline import Deadline
from mmrsp.plan import Plan
from mmrsp.problem import Problem


def refine(
    problem: Problem, plans: Ints, rng: np.random.Generator, deadline: Deadline
) -> Iterator[tuple[str, Ints | None]]:
    neighbourhood = _few_buyers_sets if is_compact(problem) else _few_buyers_lanes
    try:
        for numbers in plans[:3]:
            plan = Plan.on_lanes(problem.lanes, numbers)
            yield "polish", _improved(neighbourhood(problem, plan, rng, deadline), plan, rng, deadline)
    except OutOfTime:
        return


def _few_buyers_lanes(problem: Problem, plan: Plan, rng: np.random.Generator, deadline: Deadline) -> Model:
    buyers = rng.permutation(len(problem.buyers))[: rng.integers(2, 5)].tolist()
    return LaneCP3(problem, deadline, choose_freedoms(problem, plan, buyers, rng), plan)


def _few_buyers_sets(problem: Problem, plan: Plan, rng: np.random.Generator, deadline: Deadline) -> Model:
    """Compact CP3 with a few buyers free to take any cycle no shorter than half the plan's shortest."""
    may = switched_on(problem, plan)
    must = may.copy()
    free = rng.permutation(len(problem.buyers))[:8]
    may[free], must[free] = 2 * problem.lanes.cycles >= plan.cycle.min(), False
    return CompactCP3(problem, deadline, may, must)


def _improved(model: Model, plan: Plan, rng: np.random.Generator, deadline: Deadline) -> Ints | None:
    model.hint(plan)
    found = solve_model(model, deadline, seed=int(rng.integers(2**31)), max_deterministic_time=0.1).plan
    return None if found is None else found.lane_numbers(model.lanes)
