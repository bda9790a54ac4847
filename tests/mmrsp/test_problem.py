import numpy as np
import pandas as pd
import pytest

from mmrsp import InputError, Problem, Settings, generate_problem, read_problem


def test_a_matrix_a_frame_and_a_file_give_the_same_problem(tmp_path):
    frame = pd.DataFrame(
        {"buyer": ["007", "NA", "007", "NA"], "item": ["a", "a", "b", "b"], "demand": [1, 3, 2, 0]}
    ).assign(unit_value=[5, 5, 6, 6])
    frame.to_csv(tmp_path / "demand.csv", index=False)
    matrix = Problem.from_arrays([[1, 2], [3, 0]], [5, 6], buyer=["007", "NA"], item=["a", "b"])
    for problem in (matrix, Problem.from_frame(frame), read_problem(tmp_path / "demand.csv")):
        assert (problem.buyers, problem.items) == (("007", "NA"), ("a", "b"))
        assert problem.buyer_of.tolist() == [0, 0, 1]
        assert (problem.demand.tolist(), problem.unit_value.tolist()) == ([1, 2, 3], [5, 6, 5])


def test_a_problem_is_immutable_and_owns_its_data():
    demand = np.array([[1.0, 2.0]])
    problem = Problem.from_arrays(demand, 1)
    demand[0, 0] = 9
    assert problem.demand[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        problem.demand[0] = 9


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"demand": [[1, np.nan]], "unit_value": 1}, r"demand\[0, 1\]"),
        ({"demand": [[1, -2]], "unit_value": 1}, "negative"),
        ({"demand": [[1, 2]], "unit_value": [1, 2, 3]}, "shape"),
        ({"demand": [[1, 2]]}, "no unit_value"),
        ({"demand": [1, 2], "unit_value": 1}, "matrix"),
        ({"demand": [["x"]], "unit_value": 1}, "numbers"),
        ({"demand": [[1]], "unit_value": 1, "colour": 1}, "Unknown column"),
    ],
)
def test_bad_arrays_are_refused(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        Problem.from_arrays(**arguments)


def test_generated_problems_are_seeded_and_in_the_papers_ranges():
    problem = generate_problem(200, 15, seed=3)
    assert (len(problem.items), len(problem.buyers), problem.pair_count) == (200, 15, 3000)
    assert (set(problem.demand), set(problem.unit_value)) == (set(range(1, 31)), set(range(1, 21)))
    assert np.array_equal(problem.demand, generate_problem(200, 15, seed=3).demand)
    assert not np.array_equal(problem.demand, generate_problem(200, 15, seed=4).demand)


@pytest.mark.parametrize(
    ("cycles", "expected"),
    [("divisors", (1, 2, 5, 10)), ("all", (1, 2, 3, 4, 5)), ("powers-of-two", (1, 2, 4, 8)), ([7, 3, 3], (3, 7))],
)
def test_cycle_sets(cycles, expected):
    assert Settings(horizon=10, cycles=cycles).cycle_list == expected
