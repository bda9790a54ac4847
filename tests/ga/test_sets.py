import numpy as np
import pytest

from ga.individual import Individual
from ga.sets import cross_buyers
from mmrsp import Settings, generate_problem
from mmrsp.bounds.split import Split
from tests.evolving import evolved


def test_evolution_finds_sets_that_no_founder_has():
    # None of these cycles divides another, and each founder has only one of them.
    problem = generate_problem(12, 6, settings=Settings(cycles="4,6,10,15", major_cost=1, visit_cost=0.3))
    best = evolved(problem, 40).logbook.select("best")
    assert best[0] > best[-1] == pytest.approx(Split(problem).bound)


def test_crossover_swaps_whole_buyers():
    problem = generate_problem(3, 40)
    one, other = cross_buyers(problem, np.random.default_rng(1), Individual(np.zeros(120)), Individual(np.ones(120)))
    assert set(one.genes.reshape(40, 3).sum(axis=1)) == {0, 3}
    assert (one.genes + other.genes == 1).all()
