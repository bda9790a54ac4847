import pickle
import random
from dataclasses import replace

import pytest

from mmrsp import Plan, check_plan, cost_parts, generate_problem
from mmrsp.check import unsynchronised
from mmrsp.cost import rhythm_cost
from mmrsp.loads import Loads
from tests.oracle import plan_of, weekly_case


def mostly_allowed_rhythm(case, row, rng):
    if rng.random() < 0.9 and case.rhythms(row):
        return rng.choice(case.rhythms(row))
    return rng.choice(case.offered())


@pytest.fixture(params=["whole", "in blocks"])
def blocks(request, monkeypatch):
    """A large plan is worked out a few pairs at a time."""
    if request.param == "in blocks":
        for module in ("check", "cost", "loads"):
            monkeypatch.setattr(f"mmrsp.{module}.PAIRS_AT_ONCE", 1)


@pytest.mark.parametrize("seed", range(40))
def test_a_walk_of_the_calendar_agrees_with_cost_loads_and_rules(seed, blocks):
    case = weekly_case(seed)
    rng = random.Random(seed)
    problem = case.problem
    for _ in range(15):
        choices = [mostly_allowed_rhythm(case, row, rng) for row in case.rows]
        plan = plan_of(choices)
        cost, keeps_rules = case.walk(choices)
        assert cost_parts(problem, plan).total == pytest.approx(cost)
        assert (check_plan(problem, plan) == []) == keeps_rules
        drops = case.drops(choices)
        walked = [drops[period][buyer] for buyer in problem.buyers for period in range(case.horizon)]
        assert Loads.of(problem, plan).visit_load.ravel().tolist() == pytest.approx(walked)


@pytest.mark.parametrize("seed", range(15))
def test_a_plan_on_rhythms_is_the_plan_with_the_same_columns(seed, blocks):
    case = weekly_case(seed)
    rng = random.Random(seed)
    problem = case.problem
    choices = [mostly_allowed_rhythm(case, row, rng) for row in case.rows]
    spelled = plan_of(choices)
    numbers = spelled.numbers(problem.rhythms)
    plan = Plan.on_rhythms(problem.rhythms, numbers)
    assert rhythm_cost(problem, numbers[None]) == pytest.approx([case.walk(choices)[0]])
    numbers[:] = 0  # the plan has its own

    assert cost_parts(problem, plan) == cost_parts(problem, spelled)
    assert check_plan(problem, plan) == check_plan(problem, spelled)
    lanes = Loads.of(problem, plan).lanes
    assert lanes.buyer[lanes.of_pair].tolist() == problem.buyer_of.tolist()
    assert [problem.rhythms.spelled(number) for number in lanes.number[lanes.of_pair]] == [
        spelled.rhythm_of(pair) for pair in range(len(spelled))
    ]
    distinct, index = plan.distinct()
    assert (distinct, index.tolist()) == (spelled.distinct()[0], spelled.distinct()[1].tolist())
    assert plan.malformed(1).tolist() == spelled.malformed(1).tolist()
    assert {pickle.loads(pickle.dumps(plan)), replace(plan), plan.with_tours(None), plan} == {spelled}


def test_a_pair_out_of_sync_is_found_with_its_own_buyer(blocks):
    problem = generate_problem(2, 3)
    numbers = Plan([2] * 6, [0, 0, 1, 1, 0, 1]).numbers(problem.rhythms)
    assert problem.buyer_of[unsynchronised(problem, problem.rhythms, numbers)].tolist() == [2]
