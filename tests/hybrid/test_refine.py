import numpy as np
import pytest

import hybrid
from ga.genes import to_genes, to_plan
from hybrid.refine import Refiner
from mmrsp import Settings, generate_problem
from mmrsp.support.deadline import NEVER
from tests.evolving import evolved, set_breeder
from tests.limited import limited_case
from tests.oracle import choices_of


def visits_of(case, plan):
    return {(period, buyer) for period, loads in case.drops(choices_of(plan)).items() for buyer in loads}


@pytest.mark.parametrize("seed", range(300, 330))
def test_recombination_keeps_the_limits_and_matches_its_first_plan(seed):
    case = limited_case(seed)
    problem, plans = case.problem, case.feasible_plans(6)
    if not plans:
        assert hybrid.solve(problem, time_limit=60, jobs=1).status == "infeasible"
        return
    genes = Refiner(problem, np.random.default_rng(seed)).recombine(
        np.array([to_genes(problem, p) for p in plans]), NEVER
    )
    if genes is None:  # no buyer has a second schedule on the first plan's days
        days = case.drops(choices_of(plans[0])).keys()
        visits = [visits_of(case, plan) for plan in plans if case.drops(choices_of(plan)).keys() <= days]
        assert all(each == visits[0] for each in visits)
        return
    found, fine = case.walk_plan(to_plan(problem, genes))
    assert fine
    assert found <= case.walk_plan(plans[0])[0] * (1 + 1e-4)


def test_a_best_plan_that_has_resisted_recombination_is_tried_ever_more_rarely():
    problem = generate_problem(4, 6, settings=Settings(horizon=12))
    evolution = evolved(set_breeder(problem), 2)
    refine = Refiner(problem, np.random.default_rng(1))
    assert [epoch for epoch in range(1, 10) if refine(evolution, NEVER)] == [1, 2, 4, 8]


def test_even_the_first_turn_must_be_earned():
    problem = generate_problem(4, 6, settings=Settings(horizon=12))
    evolution = evolved(set_breeder(problem), 2)
    evolution.breeder.effort = 0.01
    assert Refiner(problem, np.random.default_rng(1))(evolution, NEVER) == []
