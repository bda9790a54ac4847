"""Branch and price, alone: from a poor plan it must reach the optimum, and never claim more on the way."""

from dataclasses import replace

import pytest

import cp
import hybrid
from cp import branching
from cp.branching import Tree
from mmrsp import Settings, generate_problem
from mmrsp.search.options import Options
from mmrsp.search.run import Run
from tests.limited import crowded
from tests.trials import KINDS, branch_trial


@pytest.mark.parametrize("kind", ["rough", "weekly", "again"])
def test_it_agrees_with_enumeration(kind):
    assert sum(branch_trial(KINDS[kind](seed)) for seed in range(90)) > 10


@pytest.mark.parametrize("seed", [2, 3, 4, 6])
def test_its_bounds_alone_stay_below_the_exact_models_optimum(seed, monkeypatch):
    problem = crowded(seed)
    exact = cp.solve(problem, time_limit=120, jobs=1)
    assert exact.status == "optimal"
    monkeypatch.setattr(branching, "BRANCHING", replace(branching.BRANCHING, most_finished=0))
    run = Run(problem, Options(time_limit=60))
    run.cost = 1.2 * exact.cost
    Tree(run, lambda days: None).search(run.deadline, run.deadline)
    assert 0.85 * exact.cost < run.bound <= exact.cost * (1 + 1e-9)


def test_the_hybrid_proves_what_the_priced_bound_leaves_open():
    result = hybrid.solve(
        generate_problem(6, 8, 4, Settings(horizon=24, holding_rate=1, max_day_load=1500)), time_limit=60
    )
    stages = {stage.name: stage for stage in result.stages}
    assert result.status == "optimal"
    assert stages["bound"].lower_bound < 0.96 * stages["price"].lower_bound
