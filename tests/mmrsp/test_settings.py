import datetime
import json

import numpy as np
import pandas as pd
import pytest

import hybrid
from mmrsp import Settings, generate_problem, read_plan, write_result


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
