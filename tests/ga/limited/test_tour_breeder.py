import numpy as np
import pytest

from ga.genes import to_genes, to_plan
from ga.limited.tour_breeder import TourBreeder
from mmrsp import Plan, Problem, Settings, check_plan, cost_parts
from mmrsp.support.deadline import NEVER, Deadline
from tests.evolving import cap_tour_work, evolved, individual, tour_breeder
from tests.planted import full_vans

VILLAGES = [tuple(range(first, first + 3)) for first in range(0, 18, 3)]


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    cap_tour_work(monkeypatch, 1e5)


def villages(**options):
    """Each village has three buyers, who fill a van once in four days."""
    settings = Settings(horizon=4, cycles="4", routing="tours", depot="0,0", max_tour_load=12, **options)
    x = np.repeat(10 * np.arange(len(VILLAGES)), 3)
    return Problem.from_arrays(np.ones((len(x), 1)), 1, x=x, y=[5, 6, 7] * len(VILLAGES), settings=settings)


def on_days(days, tours=VILLAGES):
    return Plan([4] * 18, np.repeat(days, 3), tours=list(zip(days, tours, strict=True)))


def test_fitness_is_the_cost_with_an_excess_for_each_kind_of_fault():
    problem = villages(max_day_tours=3)
    days = [0, 0, 0, 1, 1, 1]
    sound = on_days(days)
    too_many_tours = on_days([0, 0, 0, 0, 1, 1])
    overloaded = on_days(days, [(0, 1, 2, 3), (4, 5), *VILLAGES[2:]])
    stop_missing = on_days(days, [(0, 1), *VILLAGES[1:]])
    stop_without_a_visit = sound.with_tours([*sound.tours, (2, (0,))])
    plans = [sound, too_many_tours, overloaded, stop_missing, stop_without_a_visit]
    excesses, costs = tour_breeder(problem).evaluate(np.array([to_genes(problem, plan) for plan in plans]))
    assert (excesses > 0).tolist() == [False, True, True, True, True]
    assert costs.tolist() == pytest.approx([cost_parts(problem, plan).total for plan in plans])


def test_crossover_brings_some_of_the_donors_tours_to_the_days_of_the_hosts():
    problem = villages()
    backwards = [stops[::-1] for stops in VILLAGES]
    host = on_days([1] * 6)
    donor = on_days([3] * 6, backwards)
    breeder = tour_breeder(problem)
    brought = set()
    for _ in range(20):
        children = breeder.mate(individual(problem, host), individual(problem, donor))
        for child, day, given in zip(children, (1, 3), (backwards, VILLAGES), strict=True):
            plan = to_plan(problem, child.genes)
            assert check_plan(problem, plan) == []
            assert {tour.period for tour in plan.tours} == {day}
            brought.add(sum(tour.stops in given for tour in plan.tours))
    assert {1, 2, 3} <= brought <= {0, 1, 2, 3}


def test_mutation_moves_whole_tours_to_other_days():
    problem = villages(major_cost=0)
    parent = on_days([0, 1] * 3)
    breeder = tour_breeder(problem)
    mutants = {to_plan(problem, breeder.mutate(individual(problem, parent))[0].genes) for _ in range(30)}
    assert len(mutants - {parent}) > 3
    for plan in mutants:
        assert {tour.stops for tour in plan.tours} == set(VILLAGES)


def test_mutation_steers_some_offspring_to_other_days_where_a_day_has_a_cost():
    problem = villages(major_cost=100)
    breeder = tour_breeder(problem)
    mutants = [breeder.mutate(individual(problem, on_days([0, 1, 2] * 2)))[0] for _ in range(40)]
    free_days = {tuple(np.flatnonzero(mutant.guidance.opening == 0)) for mutant in mutants if mutant.guidance}
    assert free_days
    assert all(len(days) == 1 for days in free_days)  # the major cost is high, and one day holds all tours


def test_the_last_generations_improve_the_plan_that_leads_on_any_island():
    problem = villages(max_day_tours=3, detour=1)
    best = on_days([0, 0, 0, 1, 1, 1])
    breeder = tour_breeder(problem, seconds=1.0)
    breeder.found(1, NEVER)
    breeder.improve([individual(problem, best)], NEVER)
    other_island = TourBreeder(breeder.groundwork, 1.0, np.random.default_rng(2))
    other_island.evaluate(to_genes(problem, best)[None])
    spoilt = individual(problem, best.with_tours([]))
    [genes] = breeder.improve([spoilt, spoilt], Deadline(0))
    assert cost_parts(problem, to_plan(problem, genes)).total == pytest.approx(cost_parts(problem, best).total)


def test_there_is_no_mutation_where_time_allows_few_runs():
    problem = villages(major_cost=0)
    parent = on_days([0, 1] * 3)
    breeder = tour_breeder(problem, seconds=0.01)
    assert {to_plan(problem, breeder.mutate(individual(problem, parent))[0].genes) for _ in range(30)} == {parent}


def test_annealing_drops_idle_stops_routes_new_visits_and_finds_the_villages(monkeypatch):
    cap_tour_work(monkeypatch, 1e6)
    problem = villages(max_day_tours=3, detour=1)
    best = on_days([0, 0, 0, 1, 1, 1])
    muddled = best.with_tours([(0, (0, 17, 4)), (2, (1, 2))])
    breeder = tour_breeder(problem)
    breeder.found(1, NEVER)
    [genes] = breeder.improve([individual(problem, muddled)], NEVER)
    plan = to_plan(problem, genes)
    assert check_plan(problem, plan) == []
    assert cost_parts(problem, plan).total == pytest.approx(cost_parts(problem, best).total)


def test_with_ample_time_the_seed_fixes_the_plans():
    problem = full_vans(0).problem
    first, again, other = (evolved(tour_breeder(problem, seed=seed), 2).best.genes.tolist() for seed in (1, 1, 2))
    assert first == again != other
