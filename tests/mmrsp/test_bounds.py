import numpy as np
import pytest

from mmrsp import generate_problem
from mmrsp.bounds.counting import counting_bound, viable_cycles
from mmrsp.bounds.cycle_sets import cycle_sets_for
from mmrsp.bounds.frames import FrameSearch
from mmrsp.bounds.priced import whole_trips
from mmrsp.bounds.split import Split
from mmrsp.support.deadline import Deadline
from tests.oracle import DIVIDING, NOT_DIVIDING, tiny_case


def test_the_menu_for_120_holds_every_closed_set_once():
    # The divisors form a 4 x 2 x 2 lattice, which has 105 antichains. One of them is empty.
    sets = cycle_sets_for(generate_problem(1, 1))
    assert sets.exact
    assert len(np.unique(sets.members, axis=0)) == len(sets) == 104


@pytest.mark.parametrize("seed", range(25))
def test_splitting_by_buyer_gives_the_optimum(seed):
    case = tiny_case(seed)
    split = Split(case.problem)
    assert split.bound == pytest.approx(case.optimum())
    assert case.walk_plan(split.plan()) == (pytest.approx(split.bound), True)


@pytest.mark.parametrize("seed", range(30))
def test_counting_rules_out_no_optimal_plan(seed):
    case = tiny_case(seed, DIVIDING + NOT_DIVIDING, routing=["visits", "sqrt-day", "sqrt-horizon"][seed % 3])
    problem = case.problem
    optimum, best = min((cost, plan) for plan in case.every_plan() for cost, fine in [case.walk(plan)] if fine)
    assert counting_bound(problem) <= optimum + 1e-9
    ranks = np.searchsorted(problem.rhythms.cycles, [cycle for cycle, _ in best])
    may, leading = viable_cycles(problem, optimum)
    assert may[problem.buyer_of, ranks].all()
    assert leading[np.arange(len(may)), np.minimum.reduceat(ranks, problem.starts[:-1])].all()


@pytest.mark.parametrize("seed", range(50))
def test_branching_on_days_closes_the_gap_by_itself(seed):
    case = tiny_case(seed, NOT_DIVIDING, sync=seed % 4 > 0)
    optimum = case.optimum()
    bounds, plans = zip(*FrameSearch(case.problem, np.inf, Deadline.after(60)).search(), strict=True)
    assert optimum * (1 - 1e-8) <= bounds[-1] == pytest.approx(max(bounds))
    assert max(bounds) <= optimum + 1e-9
    assert min(case.walk_plan(plan) for plan in plans if plan) == (pytest.approx(optimum), True)


def test_a_load_that_just_fills_its_trips_needs_no_other():
    assert whole_trips(np.array([0.1 + 0.2, 0.3001, 0]), 0.1).tolist() == [3, 4, 0]
