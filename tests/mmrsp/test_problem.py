import datetime
import json

import numpy as np
import pandas as pd
import pytest

import hybrid
from mmrsp import InputError, Problem, Settings, generate_problem, read_plan, read_problem, write_result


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


def test_numpy_and_pandas_values_are_made_plain_at_the_door(tmp_path):
    settings = Settings(horizon=np.int16(12), major_cost=np.float32(2), start_date=pd.Timestamp("2027-01-04 09:30"))
    assert json.dumps(settings.to_dict()) == json.dumps(
        Settings(horizon=12, major_cost=2.0, start_date="2027-01-04").to_dict()
    )
    result = hybrid.solve(generate_problem(2, 2, np.int64(3), settings), seed=np.int64(2), jobs=np.int8(1))
    write_result(result, tmp_path / "plan.xlsx")
    assert read_plan(tmp_path / "plan.xlsx", result.problem) == result.plan
    for start in (datetime.datetime(2027, 1, 4, 9), np.datetime64("2027-01-04")):
        assert Settings(start_date=start).start_date == datetime.date(2027, 1, 4)


@pytest.mark.parametrize(
    "life", [np.array([3], "m8[D]").astype("m8[ns]"), [datetime.timedelta(3)], pd.to_timedelta(["3D"])]
)
def test_a_shelf_life_may_be_a_length_of_time(life):
    assert Problem.from_arrays([[1]], 1, shelf_life=life).shelf_life == [3]
    frame = pd.DataFrame({"buyer": "A", "item": "x", "demand": 1, "unit_value": 1, "shelf_life": life})
    assert Problem.from_frame(frame).shelf_life == [3]
    with pytest.raises(InputError, match="must hold numbers"):
        Problem.from_arrays([[1]], life)


def test_masked_and_missing_cells_are_empty():
    masked = np.ma.array([[1.0, 2.0, 9.0]], mask=[[0, 0, 1]])
    problem = Problem.from_arrays(masked, 1, pack_size=np.ma.array([4, 6, 8], mask=[0, 1, 0]), unit_load=[2, pd.NA, 1])
    assert (problem.demand.tolist(), problem.pack_size.tolist(), problem.unit_load.tolist()) == ([1, 2], [4, 0], [2, 1])
    for name in (pd.NA, np.nan, None, pd.NaT):
        with pytest.raises(InputError, match=r"buyer\[1\]: the buyer is empty"):
            Problem.from_arrays([1, 2], 1, buyer=["A", name], item=["x", "y"])
