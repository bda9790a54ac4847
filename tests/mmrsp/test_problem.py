import numpy as np
import pytest

from mmrsp import Problem


def test_a_problem_is_immutable_and_owns_its_data():
    demand = np.array([[1.0, 2.0]])
    problem = Problem.from_arrays(demand, 1)
    demand[0, 0] = 9
    assert problem.demand[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        problem.demand[0] = 9
