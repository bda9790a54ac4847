import numpy as np
import pytest

import hybrid
from hybrid.refine import Refiner
from mmrsp import Plan
from mmrsp.support.deadline import Deadline
from tests.limited import limited_case


@pytest.mark.parametrize("seed", range(300, 330))
def test_recombination_and_polish_keep_the_limits_and_never_lose_ground(seed):
    case = limited_case(seed)
    problem, plans = case.problem, case.feasible_plans(6)
    if not plans:
        assert hybrid.solve(problem, time_limit=60, jobs=1).status == "infeasible"
        return
    numbers = np.array([plan.numbers(problem.rhythms) for plan in plans])
    cost = case.walk_plan(plans[0])[0]
    finds = list(Refiner(problem, np.random.default_rng(seed)).improve(numbers, Deadline.after(60)))
    assert len(finds) >= 2
    for _, lanes, _ in finds:
        found, fine = case.walk_plan(Plan.on_rhythms(problem.rhythms, lanes))
        assert fine and found <= cost * (1 + 1e-4)
        cost = found
