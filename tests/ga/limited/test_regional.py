"""Annealing one region of the leading plan, and crossing what several islands find."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ga.genes import blank_genes, to_genes, to_plan
from ga.limited.annealer import Annealer, Guidance
from ga.limited.groundwork import Groundwork
from ga.limited.leader import Costed, with_both_changes
from ga.limited.regional import RegionalSearch
from ga.params import REGIONS
from mmrsp import Plan, Problem, Settings, check_plan, cost_parts
from mmrsp.support.deadline import NEVER
from tests.ga.limited.test_annealer import fleet_problems
from tests.planted import full_vans


def annealer_for(problem):
    return Annealer(Groundwork(problem, 1, NEVER), np.random.default_rng(1))


def rough_plan(annealer, work=1e5):
    problem = annealer.problem
    everyone = np.ones(len(problem.buyers), bool)
    genes = annealer.improve(blank_genes(problem), everyone, Guidance.none(problem.horizon), 3.0, work, NEVER)
    return annealer.costed(genes)


def with_a_tour_split_on_each_day(planted, annealer):
    tours = [(tour.period, tour.stops) for tour in planted.plan.tours]
    for period, stops in dict(tours).items():
        tours.remove((period, stops))
        tours += [(period, stops[:2]), (period, stops[2:])]
    return annealer.costed(to_genes(planted.problem, planted.plan.with_tours(tours)))


def true_cost(problem, costed):
    plan = to_plan(problem, costed.genes)
    assert check_plan(problem, plan) == []
    return cost_parts(problem, plan).total


def two_streets():
    """Buyers 0 to 3 lie along a street to the east, and 4 to 7 along one to the west. A van takes four."""
    settings = Settings(horizon=1, routing="tours", depot="0,0", max_tour_load=4)
    return Problem.from_arrays(np.ones((8, 1)), 1, x=[1, 2, 3, 4, -1, -2, -3, -4], y=[1] * 8, settings=settings)


def with_tours(annealer, *tours):
    return annealer.costed(to_genes(annealer.problem, Plan([1] * 8, tours=[(0, stops) for stops in tours])))


def test_buyers_outside_the_region_keep_their_schedules_and_their_order():
    rng = np.random.default_rng(1)
    settings = Settings(horizon=4, routing="tours", depot="0,0", max_tour_load=200, holding_rate=20, visit_cost=1)
    x, y = rng.uniform(-10, 10, (2, 60))
    problem = Problem.from_arrays(rng.uniform(1, 5, (60, 3)), 10, x=x, y=y, settings=settings)
    annealer = annealer_for(problem)
    parent = rough_plan(annealer, work=1e4)
    region = np.flatnonzero(x > 3)
    child = annealer.improve_region(parent.genes, region, annealer.groundwork.edge_cost, 1e7, NEVER)
    assert true_cost(problem, child) == pytest.approx(child.cost)
    assert child.beats(parent)

    def outside(genes):
        plan = to_plan(problem, genes)
        paths = {(tour.period, tuple(stop for stop in tour.stops if stop not in region)) for tour in plan.tours}
        rhythms = genes[: problem.pair_count][~np.isin(problem.buyer_of, region)]
        return rhythms.tolist(), {path for path in paths if path[1]}

    assert outside(child.genes) == outside(parent.genes)


def test_a_region_never_makes_a_plan_dearer_whatever_the_fleet():
    tried = 0
    for problem in fleet_problems(range(40)):
        annealer = annealer_for(problem)
        parent = rough_plan(annealer)
        if math.isfinite(parent.cost):
            child = annealer.improve_region(parent.genes, np.arange(1), 10.0, 1e5, NEVER)
            assert true_cost(problem, child) <= true_cost(problem, parent) + 0.01
            tried += 1
    assert tried > 10


def test_a_plan_over_a_limit_has_no_cost_and_never_leads():
    annealer = annealer_for(two_streets())
    leader = annealer.groundwork.leader
    leader.offer(with_tours(annealer, range(8)))
    assert not leader.exists


def test_two_children_of_one_parent_both_keep_their_gains():
    annealer = annealer_for(two_streets())
    leader = annealer.groundwork.leader
    parent = with_tours(annealer, (2, 0, 3, 1), (6, 4, 7, 5))
    leader.offer(parent)
    for child in (with_tours(annealer, (0, 1, 2, 3), (6, 4, 7, 5)), with_tours(annealer, (2, 0, 3, 1), (4, 5, 6, 7))):
        leader.offer_child(parent, child, 1.0, annealer.costed)
    assert {tour.stops for tour in to_plan(annealer.problem, leader.plan.genes).tours} == {(0, 1, 2, 3), (4, 5, 6, 7)}


def test_children_that_change_the_same_tours_leave_a_sound_leader_no_dearer_than_either():
    planted = full_vans(0)
    problem = planted.problem
    annealer = annealer_for(problem)
    parent = with_a_tour_split_on_each_day(planted, annealer)
    everyone = np.arange(len(problem.buyers))
    children = [annealer.improve_region(parent.genes, everyone, 1.0, 3e6, NEVER) for _ in range(8)]
    assert sum(child.beats(parent) for child in children) > 1
    leader = annealer.groundwork.leader
    leader.offer(parent)
    for child in children:
        leader.offer_child(parent, child, 1.0, annealer.costed)
    assert true_cost(problem, leader.plan) == pytest.approx(leader.plan.cost)
    assert not any(child.beats(leader.plan) for child in children)


def test_a_crossing_takes_each_buyers_schedule_whole():
    problem = Problem.from_arrays(np.ones((2, 2)), 1, settings=Settings(horizon=4))
    parent, one, other = np.array([[0, 0, 0, 0], [1, 0, 0, 0], [0, 2, 2, 0]])
    assert with_both_changes(problem, parent, one, other).tolist() == [1, 0, 2, 0]


def test_regions_alone_take_a_rough_plan_to_the_planted_optimum():
    planted = full_vans(0)
    annealer = annealer_for(planted.problem)
    leader = annealer.groundwork.leader
    leader.offer(with_a_tour_split_on_each_day(planted, annealer))
    assert planted.optimum * 1.001 < leader.plan.cost < math.inf
    search = RegionalSearch(annealer, np.random.default_rng(1))
    for _ in range(10):
        search.anneal_a_region(NEVER)
    assert true_cost(planted.problem, leader.plan) == pytest.approx(planted.optimum)


def test_regions_grow_once_the_leader_has_stalled(monkeypatch):
    monkeypatch.setattr("ga.limited.regional.REGIONS", replace(REGIONS, buyers=(5, 5)))
    annealer = annealer_for(full_vans(0).problem)
    sizes = []

    def in_vain(genes, region, *_):
        sizes.append(len(region))
        return Costed(genes, math.inf)

    monkeypatch.setattr(annealer, "improve_region", in_vain)
    search = RegionalSearch(annealer, np.random.default_rng(1))
    for _ in range(500):
        search.anneal_a_region(NEVER)
    assert set(sizes[:20]) == {5}
    assert max(sizes) > 8
