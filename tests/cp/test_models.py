import pytest

from cp import cp2_objective
from cp.compact import CompactCP3
from cp.counters import CorrectedCP2
from cp.lanes import LaneCP3
from cp.paper.cp1 import CP1, simple_plan_costs
from cp.paper.cp2 import CP2
from cp.paper.cp3 import CP3
from cp.paper.mp import MP
from cp.solver import solve_model
from mmrsp import Plan, Problem, Settings
from mmrsp.support.deadline import Deadline
from tests.oracle import DIVIDING, NOT_DIVIDING, tiny_case

ROUTINGS = ["visits", "sqrt-day", "sqrt-horizon"]


def solved(model, **parameters):
    return solve_model(model, Deadline.after(60), **parameters)


def hinted(model, plan):
    """Solve with every variable held at its hint, which must be complete."""
    model.hint(plan)
    assert sorted(model.cp.proto.solution_hint.vars) == list(range(model.size[0]))
    return solved(model, fix_variables_to_their_hinted_value=True)


@pytest.mark.parametrize("seed", range(30))
def test_compact_cp3_proves_the_optimum_and_takes_any_hint(seed):
    case = tiny_case(seed, routing=ROUTINGS[seed % 3])
    model, optimum = CompactCP3(case.problem), case.optimum()
    outcome = solved(model)
    assert optimum * (1 - 1e-6) <= outcome.bound <= optimum + 1e-9
    assert case.walk_plan(outcome.plan) == (pytest.approx(optimum), True)
    for plan in case.feasible_plans(4):
        assert optimum - 1e-6 <= hinted(model, plan).objective <= case.walk_plan(plan)[0] + 1e-9


@pytest.mark.parametrize("seed", range(30))
def test_corrected_cp2_is_a_bound_and_takes_any_hint(seed):
    case = tiny_case(seed, DIVIDING + NOT_DIVIDING, routing=ROUTINGS[seed % 3])
    model, optimum = CorrectedCP2(case.problem), case.optimum()
    bound = solved(model).bound
    assert bound <= optimum + 1e-9
    assert solved(CorrectedCP2(case.problem, ceiling=optimum)).bound == pytest.approx(bound, abs=1e-5)
    for plan in case.feasible_plans(4):
        assert hinted(model, plan).objective <= case.walk_plan(plan)[0] + 1e-9


def test_cp2_undercounts_the_days_of_cycles_two_and_three():
    settings = Settings(horizon=6, cycles="2,3", major_cost=1, visit_cost=0, holding_rate=1, periods_per_year=6)
    problem = Problem.from_arrays([[1, 1]], [100, 0], minor_cost=[0, 10], settings=settings)
    # Holding 100 and two lines of 10; CP2 then counts three days where the calendar has four.
    assert hinted(CorrectedCP2(problem), Plan([2, 3])).objective == pytest.approx(123)
    assert hinted(CompactCP3(problem), Plan([2, 3])).objective == pytest.approx(124)


@pytest.mark.parametrize("form", [MP, CP1, CP3, LaneCP3])
@pytest.mark.parametrize("seed", range(12))
def test_each_exact_model_proves_the_optimum_and_takes_any_hint(seed, form):
    case = tiny_case(seed, [DIVIDING, NOT_DIVIDING][seed % 2], routing=ROUTINGS[seed % 3], most_plans=1200)
    model, optimum = form(case.problem), case.optimum()
    outcome = solved(model)
    assert optimum * (1 - 1e-6) <= outcome.bound <= optimum + 1e-9
    assert case.walk_plan(outcome.plan) == (pytest.approx(optimum), True)
    for plan in case.feasible_plans(3):
        outcome = hinted(model, plan)
        assert (outcome.plan, outcome.objective) == (plan, pytest.approx(case.walk_plan(plan)[0]))


@pytest.mark.parametrize("seed", range(15))
def test_the_papers_cp2_minimises_its_own_objective_and_bounds_the_optimum(seed):
    case = tiny_case(seed, DIVIDING + NOT_DIVIDING, most_plans=600)
    for number, row in enumerate(case.rows):
        row.pop("visit_cost", None)
        row["item"] = f"i{sum(other['buyer'] == row['buyer'] for other in case.rows[:number])}"
    problem, plans = case.problem, case.feasible_plans(600)
    model = CP2(problem)
    bound = solved(model).bound
    assert bound == pytest.approx(min(cp2_objective(problem, plan) for plan in plans))
    assert bound <= case.optimum() + 1e-9
    assert hinted(model, plans[0]).objective == pytest.approx(cp2_objective(problem, plans[0]))


def test_equation_15_counts_one_delivery_too_many():
    problem = Problem.from_arrays([[1], [1]], 0, settings=Settings(horizon=12))
    plan = Plan([4, 6])
    assert cp2_objective(problem, plan) == (3 + 2) + 40 * 3 + 5 * (3 + 2)
    assert cp2_objective(problem, plan, as_printed=True) == (4 + 3) + 40 * 4 + 5 * (4 + 3)


@pytest.mark.parametrize(("cycles", "count"), [("divisors", 2), ("all", 1), ("2,6", 1), ("2,3", 0)])
def test_o1_and_o2_are_used_only_where_allowed(cycles, count):
    problem = Problem.from_arrays([[1]], 1, settings=Settings(horizon=6, cycles=cycles))
    assert len(simple_plan_costs(problem)) == count
