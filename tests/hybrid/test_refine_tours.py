"""The tours that annealing meets, and what CP-SAT makes of them."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from cp.model import OutOfTime
from ga.genes import blank_genes, to_plan
from ga.limited.annealer import Annealer, Guidance
from ga.limited.groundwork import Groundwork
from ga.limited.met_tours import MetTours
from hybrid.params import TOUR_REFINER
from hybrid.refine_tours import Allowance, TourRefiners, is_worth_dealing
from mmrsp import Plan, Problem, Settings, check_plan, cost_parts
from mmrsp.support.deadline import NEVER, Deadline

BUYERS = 30


def annealed(work):
    x, y = np.random.default_rng(1).uniform(-10, 10, (2, BUYERS))
    settings = Settings(horizon=1, routing="tours", depot="0,0", max_tour_load=4)
    problem = Problem.from_arrays(np.ones((BUYERS, 1)), 1, x=x, y=y, settings=settings)
    groundwork = Groundwork(problem, 1, NEVER)
    annealer = Annealer(groundwork, np.random.default_rng(1))
    met = MetTours(problem)
    met.gather_from(annealer.state)
    genes = annealer.improve(
        blank_genes(problem), np.ones(BUYERS, bool), Guidance.none(1), groundwork.edge_cost, work, NEVER
    )
    return problem, met, to_plan(problem, genes)


def test_the_met_tours_fit_a_vehicle_and_call_only_where_asked():
    _, met, plan = annealed(work=3e7)
    tours = met.among(np.ones(BUYERS, bool), 10**6)
    assert {frozenset(tour.stops) for tour in plan.tours} < set(map(frozenset, tours))
    assert max(map(len, tours)) == 4
    some = np.arange(BUYERS) >= 5
    assert set(met.among(some, 10**6)) == {stops for stops in tours if min(stops) >= 5}
    assert len(met.among(some, 7)) == 7


def test_a_poor_plan_becomes_as_good_as_the_one_whose_tours_were_met():
    problem, met, good = annealed(work=3e7)
    poor = Plan([1] * BUYERS, tours=[(0, [buyer]) for buyer in range(BUYERS)])
    dealt = TourRefiners(met, 10)(problem, np.random.default_rng(1)).deal(poor, met, NEVER)
    assert check_plan(problem, dealt) == []
    assert cost_parts(problem, dealt).total <= cost_parts(problem, good).total * (1 + 1e-5)


@pytest.mark.parametrize(("seconds_left", "expected"), [(1e9, [3, 6, 12]), (1e-9, [3])])
def test_a_day_gets_larger_models_only_while_there_is_time(seconds_left, expected, monkeypatch):
    problem, met, _ = annealed(work=3e7)
    poor = Plan([1] * BUYERS, tours=[(0, [buyer]) for buyer in range(BUYERS)])
    sizes = []

    def note(_problem, _deadline, _plan, costs):
        sizes.append(len(costs) - BUYERS)
        raise OutOfTime

    params = replace(TOUR_REFINER, offers=(3, 6, 12), priced_a_second=1e12)
    monkeypatch.setattr("hybrid.refine_tours.TOUR_REFINER", params)
    monkeypatch.setattr("hybrid.refine_tours.Deal", note)
    monkeypatch.setattr(Deadline, "left", seconds_left)
    TourRefiners(met, 10)(problem, np.random.default_rng(1)).deal(poor, met, NEVER)
    assert sizes == expected


def test_few_tours_are_priced_when_little_time_is_left(monkeypatch):
    problem, met, plan = annealed(work=1e6)
    asked = []
    monkeypatch.setattr(met, "among", lambda _, most: asked.append(most) or [])
    monkeypatch.setattr(Deadline, "left", 0.01)
    TourRefiners(met, 10)(problem, np.random.default_rng(1)).deal(plan, met, NEVER)
    assert 0 < asked[0] < 200


def test_a_stage_goes_on_while_it_gains_and_waits_once_it_has_wasted_its_share(monkeypatch):
    problem, _, good = annealed(work=1e6)
    poor = Plan([1] * BUYERS, tours=[(0, [buyer]) for buyer in range(BUYERS)])
    now = [0.0]
    monkeypatch.setattr("hybrid.refine_tours.time", SimpleNamespace(perf_counter=lambda: now[0]))

    def in_a_second():
        now[0] += 1
        return good

    allowance = Allowance("deal")
    assert [len(allowance.spend(problem, plan, in_a_second)) for plan in (poor, poor, good, poor)] == [1, 1, 1, 0]
    now[0] = 100
    assert len(allowance.spend(problem, poor, in_a_second)) == 1


def test_only_one_island_at_a_time_runs_a_stage():
    problem, _, plan = annealed(work=1e6)
    allowance = Allowance("deal")
    meanwhile = []
    allowance.spend(problem, plan, lambda: meanwhile.append(allowance.spend(problem, plan, lambda: plan)) or plan)
    assert meanwhile == [[]]


@pytest.mark.parametrize(("horizon", "expected"), [(1, True), (4, False)])
def test_alike_vans_are_dealt_tours_only_where_there_are_no_days_to_choose(horizon, expected):
    settings = Settings(horizon=horizon, routing="tours", depot="0,0")
    assert is_worth_dealing(Problem.from_arrays(np.ones((2, 1)), 1, x=[1, 2], y=[1, 1], settings=settings)) == expected
