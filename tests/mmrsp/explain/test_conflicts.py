import pytest

import hybrid
from tests.limited import FIVE_DAYS, three_pairs


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (three_pairs({"shelf_life": 1}, cycles="2,4"), ["buyer A, item x", "Raise shelf_life to 2"]),
        (three_pairs({"max_quantity": 5, "pack_size": 6}), ["buyer A, item x", "Raise max_quantity to 6"]),
        (three_pairs({"weekdays": "sat"}, **FIVE_DAYS), ["Buyer A", "sat", "workday"]),
        (three_pairs({"weekdays": "tue"}, cycles="2,3"), ["Buyer A", "tue", "whole weeks"]),
        (three_pairs({"pack_size": 40}, max_day_load=30), ["buyer A, item x", "--max-day-load to at least 80"]),
        (three_pairs(cycles="4", max_day_load=20), ["Buyer A", "2 items", "--no-sync", "at least 32"]),
        (three_pairs({"max_visit_load": 6}), ["Buyer A", "max_visit_load to at least 8"]),
        (three_pairs(max_day_load=10), ["144", "--max-day-load to at least 12"]),
        (three_pairs(cycles="1", max_day_visits=1), ["24 visits", "--max-day-visits to at least 2"]),
        (three_pairs(cycles="2", max_day_load=15.9, sync=False), ["nearest plan", "--max-day-load", "16"]),
    ],
)
def test_infeasibility_is_explained(case, expected):
    result = hybrid.solve(case.problem, time_limit=60, jobs=1)
    assert result.status == "infeasible"
    assert all(part in " ".join(result.reasons) for part in expected), result.reasons
