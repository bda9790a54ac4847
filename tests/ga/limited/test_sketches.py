"""Where the first long coolings with tours start: on which days, and with how many visits to the large buyers."""

import numpy as np
import pytest

from ga.genes import to_genes
from ga.individual import Individual
from ga.limited.groundwork import Groundwork
from ga.limited.sketches import Sketcher
from mmrsp import Plan, Problem, Settings
from mmrsp.loads import Loads
from mmrsp.search.mend import continuing
from mmrsp.support.deadline import NEVER
from tests.evolving import cap_tour_work, tour_breeder

BUYERS = 24
WEEKS = {"horizon": 10, "cycles": "weekly", "workdays": "mon-fri", "routing": "tours", "depot": "0,0"}
THREE_DAYS_A_WEEK = np.resize([True, False, True, False, True], 10)


def shops(demand=1.0, visits_per_week=None, **options):
    """Each shop uses one unit a day, unless `demand` says otherwise."""
    x, y = np.random.default_rng(1).uniform(5, 6, (2, BUYERS))
    settings = Settings(**WEEKS | {"major_cost": 100, "holding_rate": 0.01} | options)
    demand = np.broadcast_to(demand, BUYERS)[:, None]
    return Problem.from_arrays(demand, 1, x=x, y=y, visits_per_week=visits_per_week, settings=settings)


def sketched(problem, days):
    groundwork = Groundwork(problem, 1, NEVER)
    sketcher = Sketcher(groundwork, np.random.default_rng(1))
    return sketcher, sketcher.on(days, groundwork.any_rhythms, np.ones(BUYERS, bool), NEVER)


def with_so_many_tours(problem, count):
    tours = [(0, tuple(stops)) for stops in np.array_split(range(BUYERS), count)]
    return to_genes(problem, Plan([10] * BUYERS, tours=tours))


def delivery_days(problem, rhythms):
    return Loads.of(problem, Plan.on_rhythms(problem.rhythms, rhythms)).day_visits > 0


def test_a_sketch_adds_the_days_that_its_load_needs():
    problem = shops(max_day_tours=1, max_tour_load=65)  # six shops a day
    _, sketch = sketched(problem, np.arange(10) < 2)
    assert sketch.days[:2].all()
    assert sketch.days.sum() == 4
    assert (delivery_days(problem, sketch.rhythms) == sketch.days).all()


@pytest.mark.parametrize(
    ("van_load", "tours", "expected"),
    [(50, 4, 3), (41, 4, 4), (50, 9, 5), (50, 12, 6)],
    ids=["by the load", "with room to spare", "by the tours", "none can go"],
)
def test_days_close_as_far_as_the_load_and_the_tours_leave_room(van_load, tours, expected):
    problem = shops(max_day_tours=2, max_tour_load=van_load)
    sketcher, sketch = sketched(problem, THREE_DAYS_A_WEEK)
    thinner = sketcher.on_fewer_days(sketch, with_so_many_tours(problem, tours), NEVER)
    assert thinner.days.sum() == expected
    assert not (delivery_days(problem, thinner.rhythms) & ~thinner.days).any()


def test_the_days_that_frequent_buyers_need_stay_open():
    problem = shops(visits_per_week=[2] + [np.nan] * (BUYERS - 1), max_day_tours=2, max_tour_load=500)
    sketcher, sketch = sketched(problem, THREE_DAYS_A_WEEK)
    thinner = sketcher.on_fewer_days(sketch, with_so_many_tours(problem, 2), NEVER)
    assert thinner.days.sum() == 4
    assert (thinner.days[:5] == thinner.days[5:]).all()


def test_only_buyers_that_fill_much_of_a_van_start_as_sketched():
    problem = shops(demand=[8.0] + [1.0] * (BUYERS - 1), max_tour_load=100)
    sketcher, sketch = sketched(problem, THREE_DAYS_A_WEEK)
    assert np.flatnonzero(~sketcher.small_buyers(sketch)).tolist() == [0]


def test_two_days_a_week_lie_apart_where_stock_is_dear():
    problem = shops(holding_rate=300, major_cost=60)
    regular_days = Groundwork(problem, 1, NEVER).regular_days
    regular_days.sets = [regular for regular in regular_days.sets if (regular.span, regular.days) == (5, 2)]
    weeks = [np.flatnonzero(days[:5]) for days, _ in regular_days.draw(20, np.random.default_rng(1))]
    assert {second - first for first, second in weeks} == {2, 3}


def first_starts(problem, founder, monkeypatch, saved=False):
    """Return the days that each of two first coolings is steered to."""
    cap_tour_work(monkeypatch, 1e4)
    breeder = tour_breeder(problem)
    breeder.groundwork.saved_genes = founder if saved else None
    breeder.found(1, NEVER)
    steered = []
    improve = breeder.annealer.improve

    def note(genes, anew, guidance, *others):
        steered.append(guidance.opening == 0)
        return improve(genes, anew, guidance, *others)

    monkeypatch.setattr(breeder.annealer, "improve", note)
    breeder.improve([Individual(founder), Individual(founder)], NEVER)
    return steered


def test_every_other_first_cooling_tries_fewer_days(monkeypatch):
    problem = shops(max_day_tours=2, max_tour_load=50, cycles="5,10")
    groundwork_days = tour_breeder(problem).groundwork.regular_days
    regular = next(regular for regular in groundwork_days.sets if (regular.span, regular.days) == (5, 3))
    monkeypatch.setattr(type(groundwork_days), "_all_sets", lambda _: [regular])
    fewer, usual = first_starts(problem, with_so_many_tours(problem, 6), monkeypatch)
    assert (fewer.sum(), usual.sum()) == (3, 6)


def test_a_saved_plan_keeps_its_own_days_where_changes_are_dear(monkeypatch):
    days = [1, 2, 6, 9]
    tours = [(day, tuple(range(index, BUYERS, 4))) for index, day in enumerate(days)]
    saved = Plan([10] * BUYERS, np.resize(days, BUYERS), tours=tours)
    problem = continuing(shops(max_day_tours=1, max_tour_load=65, change_cost=1000), saved)
    founder = to_genes(problem, saved)
    for steered in first_starts(problem, founder, monkeypatch, saved=True):
        assert np.flatnonzero(steered).tolist() == days


def test_a_founder_on_other_days_that_are_as_good_leaves_none_of_them_open(monkeypatch):
    problem = shops(max_day_tours=2, max_tour_load=500, cycles="5", holding_rate=0)
    tours = [(day, tuple(range(BUYERS))) for day in (0, 5)]
    founder = to_genes(problem, Plan([5] * BUYERS, [0] * BUYERS, tours=tours))
    assert [steered.sum() for steered in first_starts(problem, founder, monkeypatch)] == [2, 2]


def test_a_sketch_takes_as_many_stops_as_a_dense_town_allows():
    problem = shops(max_day_tours=1, max_tour_minutes=600, stop_minutes=20)
    _, sketch = sketched(problem, np.arange(10) < 1)
    assert sketch.days.sum() == 1
