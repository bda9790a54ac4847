import random

import pytest

from mmrsp import check_plan, cost_parts
from mmrsp.loads import Loads
from tests.oracle import plan_of, weekly_case


@pytest.mark.parametrize("seed", range(40))
def test_a_walk_of_the_calendar_agrees_with_cost_loads_and_rules(seed):
    case, rng = weekly_case(seed), random.Random(seed)
    problem = case.problem
    for _ in range(15):
        choices = [rng.choice((rng.random() < 0.9 and case.rhythms(row)) or case.offered()) for row in case.rows]
        (cost, fine), plan, drops = case.walk(choices), plan_of(choices), case.drops(choices)
        assert (cost_parts(problem, plan).total, check_plan(problem, plan) == []) == (pytest.approx(cost), fine)
        walked = [drops[period][buyer] for buyer in problem.buyers for period in range(case.horizon)]
        assert Loads.of(problem, plan).visit_load.ravel().tolist() == pytest.approx(walked)
