import threading

import joblib
import numpy as np
import pytest

import cp
import hybrid
from cp.choice import exact_model
from cp.solver import solve_model
from ga.archipelago import Archipelago
from hybrid.refine import Refiner
from mmrsp import Problem, Settings, check_plan, generate_problem
from mmrsp.bounds.split import Split
from mmrsp.search.options import Options
from mmrsp.search.run import Run
from mmrsp.support.deadline import Deadline
from tests.oracle import tiny_case


@pytest.mark.parametrize("method", [hybrid, cp])
@pytest.mark.parametrize("seed", range(25))
def test_the_optimum_equals_enumeration(seed, method):
    case = tiny_case(100 + seed)
    result = method.solve(case.problem, time_limit=60)
    case.confirm(result, case.optimum())
    assert result.status == "optimal"


def test_each_stage_says_what_it_contributed():
    problem, seen = generate_problem(26, 15), []
    result = hybrid.solve(problem, time_limit=60, progress=seen.append)
    stages = {stage.name: stage for stage in result.stages}
    assert result.cost == pytest.approx(Split(problem).bound)
    assert stages["ga"].started <= stages["cp2"].started <= stages["cp3"].started <= result.seconds
    assert stages["cp2"].details["hinted"] and stages["cp3"].details["hinted"]
    assert stages["cp2"].lower_bound < stages["cp3"].lower_bound <= result.cost <= stages["ga"].cost
    assert {now.stage for now in seen} >= {"ga", "cp2", "cp3"}


def test_many_buyers_are_split():
    result = hybrid.solve(generate_problem(4, 300), time_limit=60)
    assert result.status == "optimal"
    assert "split" in [stage.name for stage in result.stages]


def test_the_same_seed_gives_the_same_plan_among_many_optimal_ones():
    free = Problem.from_arrays([[1] * 6] * 5, 0, settings=Settings(minor_cost=0, visit_cost=0, major_cost=0))
    for problem in (free, generate_problem(10, 16)):
        assert len({hybrid.solve(problem, seed=4, jobs=jobs, time_limit=60).plan for jobs in (1, 2, 2)}) == 1


def test_a_gap_ends_the_search_without_claiming_a_proof():
    result = hybrid.solve(generate_problem(26, 15), gap=0.05, time_limit=60)
    assert result.status == "feasible"
    assert 1e-6 < result.gap <= 0.05


def test_even_no_time_gives_a_checked_plan():
    problem = generate_problem(26, 15)
    result = hybrid.solve(problem, time_limit=1e-6)
    assert result.status == "feasible"
    assert check_plan(problem, result.plan) == []


@pytest.mark.skipif(joblib.cpu_count() < 2, reason="needs two cores")
def test_islands_evolve_and_refine_in_two_processes():
    problem, stop = generate_problem(6, 20), threading.Event()
    run = Run(problem, Options(jobs=2, time_limit=120), stop=stop)
    Archipelago(run, Refiner, patience=30).evolve([])
    assert run.record("ga").details["islands"] == [0, 1]
    assert run.record("polish").cost == pytest.approx(run.cost)
    assert run.cost == pytest.approx(Split(problem).bound)


@pytest.mark.parametrize("seed", range(25))
def test_cp3_cut_down_by_the_gas_cost_agrees_with_the_split_by_buyer(seed):
    rng = np.random.default_rng(seed)
    costs = {name: float(10 ** rng.uniform(-1, 2.5)) for name in ("major_cost", "visit_cost", "minor_cost")}
    problem = generate_problem(6, 5, seed, Settings(horizon=int(rng.choice([36, 60, 120])), holding_rate=2, **costs))
    result = hybrid.solve(problem, level=False)
    assert (result.status, result.cost) == ("optimal", pytest.approx(Split(problem).bound, rel=1e-6))
    ceiling = result.cost * rng.uniform(1, 1.05)  # as if the GA had missed
    outcome = solve_model(exact_model(problem, ceiling).build(Deadline.after(3600)), Deadline.after(3600))
    assert outcome.bound == pytest.approx(result.cost, rel=1e-6)
