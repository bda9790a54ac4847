import pytest

from mmrsp import Plan, generate_problem
from mmrsp.search.options import Options
from mmrsp.search.run import Run


@pytest.mark.parametrize(("gap", "status"), [(0.9e-6, "optimal"), (1.1e-6, "feasible")])
def test_optimal_means_proven_to_one_in_a_million(gap, status):
    run = Run(generate_problem(2, 2), Options())
    run.offer(Plan([8] * 4), run.record("ga"))
    run.prove(run.cost / (1 + gap), run.record("bound"))
    assert run.result().status == status
