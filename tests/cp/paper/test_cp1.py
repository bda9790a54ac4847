import pytest

from cp.paper.cp1 import simple_plan_costs
from mmrsp import Problem, Settings


@pytest.mark.parametrize(("cycles", "count"), [("divisors", 2), ("all", 1), ("2,6", 1), ("2,3", 0)])
def test_o1_and_o2_are_used_only_where_allowed(cycles, count):
    problem = Problem.from_arrays([[1]], 1, settings=Settings(horizon=6, cycles=cycles))
    assert len(simple_plan_costs(problem)) == count
