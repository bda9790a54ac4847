import math
from dataclasses import replace

import numpy as np
import pytest

from mmrsp import Problem, Settings
from mmrsp.bounds import crossings
from mmrsp.bounds.border_prices import BorderPrices
from mmrsp.bounds.capacity import CapacityBound
from mmrsp.bounds.driving import driving_bound
from mmrsp.search.mend import continuing
from mmrsp.support.deadline import NEVER, Deadline
from tests.fleet_oracle import fleet_case
from tests.oracle import with_saved_plan
from tests.tour_oracle import tours_case

ONLY_DRIVING = {"routing": "tours", "depot": "0,0", "detour": 1, "major_cost": 0, "visit_cost": 0, "minor_cost": 0}


def bound_of(problem):
    return crossings.crossings_bound(problem, CapacityBound(problem), NEVER)


def at_random_prices(monkeypatch, seed):
    """Disturb the prices after each round, and guess the visits badly."""
    rng = np.random.default_rng(seed)
    step = BorderPrices._step

    def disturbed(self, *edges):
        step(self, *edges)
        self.prices = self.prices * rng.uniform(0.8, 2, len(self.prices))

    monkeypatch.setattr(BorderPrices, "_step", disturbed)
    monkeypatch.setattr(CapacityBound, "likely_visits", lambda _, charges: rng.integers(1, 5, len(charges)) * 1.0)


@pytest.mark.parametrize("make", [tours_case, fleet_case])
@pytest.mark.parametrize("seed", range(60))
def test_no_plan_costs_less_whatever_the_prices(make, seed, monkeypatch):
    monkeypatch.setattr(crossings, "ROUNDS", 4)
    case = make(seed, 100)
    if seed % 2:  # other costs would hide a small error
        case = replace(case, options=case.options | {"major_cost": 0, "holding_rate": 0})
    if seed % 3 == 0 and not case.saved:
        case = with_saved_plan(case, seed)
    optimum = case.optimum()
    if math.isinf(optimum):
        return
    problem = continuing(case.problem, case.saved_plan) if case.saved else case.problem
    assert bound_of(problem) <= optimum * (1 + 1e-9)
    at_random_prices(monkeypatch, seed)
    assert bound_of(problem) <= optimum * (1 + 1e-9)


def two_far_villages(vehicles=None):
    """Each has seven buyers at one spot, 100 from the depot, who fill 1.4 vehicles. So each takes two tours."""
    settings = Settings(horizon=1, max_tour_load=5, **ONLY_DRIVING)
    return Problem.from_arrays(np.ones((14, 1)), 0, x=[100] * 7 + [-100] * 7, y=0, settings=settings, vehicles=vehicles)


def test_each_village_needs_whole_tours():
    assert 790 < driving_bound(two_far_villages(), NEVER) <= 800 * (1 + 1e-9)


def test_a_shifts_tours_share_its_day_cost():
    problem = two_far_villages([{"vehicle": "van", "day_cost": 100, "max_tours": 4}])
    # One shift drives 800 and costs 100. The bound sees three tours, and charges each a quarter of that.
    assert 870 < driving_bound(problem, NEVER) <= 900 * (1 + 1e-9)


def test_without_time_only_the_shares_are_charged():
    assert driving_bound(two_far_villages(), Deadline.after(0)) <= 14 / 5 * 200


def test_a_village_is_driven_to_as_often_as_its_most_frequent_buyer():
    settings = Settings(horizon=4, **ONLY_DRIVING)
    problem = Problem.from_arrays(np.ones((14, 1)), 0, x=100, y=0, shelf_life=[[1]] + [[4]] * 13, settings=settings)
    assert 790 < driving_bound(problem, NEVER) <= 800 * (1 + 1e-9)
