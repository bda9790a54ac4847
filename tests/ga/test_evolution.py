import pickle

import numpy as np

from mmrsp import Plan, check_plan, generate_problem
from tests.evolving import evolved


def test_the_best_individuals_are_distinct_feasible_plans_and_never_get_worse():
    problem = generate_problem(8, 6)
    evolution = evolved(problem, 10)
    plans = {Plan.on_rhythms(problem.rhythms, individual.genes) for individual in evolution.hall_of_fame}
    assert len(plans) == len(evolution.hall_of_fame) > 1
    assert not any(check_plan(problem, plan) for plan in plans)
    best = evolution.logbook.select("best")
    assert best == sorted(best, reverse=True)
    assert pickle.loads(pickle.dumps(evolution.best)).cost == best[-1]


def test_a_worse_newcomer_does_not_displace_the_population():
    problem = generate_problem(8, 6)
    evolution = evolved(problem, 2)
    evolution.admit(np.zeros((1, problem.pair_count), int))
    assert evolution.population[0].cost == evolution.best.cost
