import pytest

from mmrsp import Plan, Problem, Settings, check_plan


@pytest.mark.parametrize("limit", ["max_day_load", "max_visit_load"])
@pytest.mark.parametrize(("over", "broken"), [(0.9e-6, False), (1.1e-6, True)])
def test_loads_have_a_slack_of_one_in_a_million(limit, over, broken):
    problem = Problem.from_arrays([[50 * (1 + over)]], 1, settings=Settings(horizon=2, **{limit: 100}))
    assert [each.rule for each in check_plan(problem, Plan([2]))] == [limit] * broken


def test_a_rounding_error_opens_no_further_pack():
    problem = Problem.from_arrays([[0.1]], 1, pack_size=0.3, max_quantity=0.3, settings=Settings(horizon=3))
    assert check_plan(problem, Plan([3])) == []  # 3 * 0.1 is a shade over 0.3
