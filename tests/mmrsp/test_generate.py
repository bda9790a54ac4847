import numpy as np

from mmrsp import generate_problem


def test_generated_problems_are_seeded_and_in_the_papers_ranges():
    problem = generate_problem(200, 15, seed=3)
    assert (len(problem.items), len(problem.buyers), problem.pair_count) == (200, 15, 3000)
    assert (set(problem.demand), set(problem.unit_value)) == (set(range(1, 31)), set(range(1, 21)))
    assert np.array_equal(problem.demand, generate_problem(200, 15, seed=3).demand)
    assert not np.array_equal(problem.demand, generate_problem(200, 15, seed=4).demand)
