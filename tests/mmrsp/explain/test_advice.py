import pytest

import hybrid
from mmrsp import Problem, Settings


@pytest.mark.parametrize(("cycles", "wanders"), [("3", True), ("1", False), ("10", False), ("weekly", False)])
def test_visits_that_wander_through_the_week_are_pointed_out(cycles, wanders):
    result = hybrid.solve(
        Problem.from_arrays([[2]], 1, settings=Settings(cycles=cycles, workdays="mon-fri", horizon=30))
    )
    assert any("--cycles weekly" in note for note in result.notes) == wanders
