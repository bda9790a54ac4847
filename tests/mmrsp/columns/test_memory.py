import datetime

import numpy as np
import pandas as pd
import pytest

from mmrsp import InputError, Problem, read_problem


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
