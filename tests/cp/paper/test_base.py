import pytest

import cp
import hybrid
from tests.oracle import DIVIDING, NOT_DIVIDING, tiny_case


@pytest.mark.parametrize("search", ["auto", "paper"])
@pytest.mark.parametrize("method", [hybrid, cp])
@pytest.mark.parametrize("model", ["mp", "cp1", "cp2", "cp3"])
@pytest.mark.parametrize("seed", range(2))
def test_the_papers_models_run_cold_and_warm(seed, model, method, search):
    case = tiny_case(300 + seed, [DIVIDING, NOT_DIVIDING][seed], most_plans=600)
    for row in case.rows:
        row.pop("visit_cost", None)
    result = method.solve(case.problem, model=model, search=search, time_limit=60)
    case.confirm(result, case.optimum())
    assert next(stage for stage in result.stages if stage.name == model).details["hinted"] == (method is hybrid)
    if model == "cp2":
        assert result.cp2_objective <= result.cost + 1e-9
    else:
        assert result.status == "optimal"
