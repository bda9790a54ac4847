import pickle
import random

import numpy as np
import pytest

import ga
from ga.evolution import Evolution
from ga.individual import Individual
from ga.limited.patterns import Library
from ga.sets import SetBreeder, cross_buyers
from mmrsp import Plan, Settings, check_plan, generate_problem
from mmrsp.bounds.split import Split
from mmrsp.support.deadline import Deadline


def evolved(problem, generations):
    evolution = Evolution(SetBreeder(problem, np.random.default_rng(1)), 1)
    for _ in range(generations):
        evolution.step(Deadline.after(60))
    return evolution


def test_the_best_individuals_are_distinct_feasible_plans_and_never_get_worse():
    problem = generate_problem(8, 6)
    evolution = evolved(problem, 10)
    plans = {Plan.on_rhythms(problem.rhythms, individual.lanes) for individual in evolution.hall_of_fame}
    assert len(plans) == len(evolution.hall_of_fame) > 1
    assert not any(check_plan(problem, plan) for plan in plans)
    best = evolution.logbook.select("best")
    assert best == sorted(best, reverse=True)
    assert pickle.loads(pickle.dumps(evolution.best)).cost == best[-1]


def test_evolution_finds_sets_that_no_founder_has():
    # None of these cycles divides another, and each founder has only one of them.
    problem = generate_problem(12, 6, settings=Settings(cycles="4,6,10,15", major_cost=1, visit_cost=0.3))
    best = evolved(problem, 40).logbook.select("best")
    assert best[0] > best[-1] == pytest.approx(Split(problem).bound)


def test_crossover_swaps_whole_buyers():
    problem = generate_problem(3, 40)
    one, other = cross_buyers(problem, np.random.default_rng(1), Individual(np.zeros(120)), Individual(np.ones(120)))
    assert set(one.lanes.reshape(40, 3).sum(axis=1)) == {0, 3}
    assert (one.lanes + other.lanes == 1).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_ga_alone_stalls_near_the_optimum_and_claims_no_proof(seed):
    problem = generate_problem(10, 16, seed)
    random.seed(5)
    state = random.getstate()
    result = ga.solve(problem, time_limit=1000)
    assert random.getstate() == state
    assert result.lower_bound < Split(problem).bound * (1 - 1e-6) <= result.cost <= Split(problem).bound * 1.001
    assert result.status == "feasible"


def test_a_worse_newcomer_does_not_displace_the_population():
    problem = generate_problem(8, 6)
    evolution = evolved(problem, 2)
    evolution.admit(np.zeros((1, problem.pair_count), int))
    assert evolution.population[0].cost == evolution.best.cost


def test_annealing_rounds_loads_up_so_that_what_fits_there_fits():
    library = Library(generate_problem(1, 1, settings=Settings(max_day_load=10)), np.random.default_rng(1))
    assert library.units(np.full(700, 10.00002 / 700)).sum() > library.day_room
