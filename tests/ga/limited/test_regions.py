import numpy as np

from ga.genes import to_genes, to_plan
from ga.limited.regions import draw_sector, graft, nearest_first
from mmrsp import Plan, Problem, Settings

SETTINGS = Settings(horizon=2, routing="tours", depot="0,0")


def along_a_road(buyers):
    return Problem.from_arrays(np.ones((buyers, 1)), 1, x=np.arange(buyers), y=[1] * buyers, settings=SETTINGS)


def stops_by_day(plan):
    return {(tour.period, tour.stops) for tour in plan.tours}


def round_the_depot():
    """Buyer `3 * spoke + ring` lies on one of twelve spokes, at 1, 2 or 10 from the depot."""
    angle = np.repeat(np.arange(12) * np.pi / 6, 3)
    radius = np.tile([1, 2, 10], 12)
    x = radius * np.cos(angle)
    y = radius * np.sin(angle)
    return Problem.from_arrays(np.ones((36, 1)), 1, x=x, y=y, settings=SETTINGS)


def test_a_round_region_has_the_nearest_buyers_and_a_sector_those_in_the_same_direction():
    problem = round_the_depot()
    assert set(nearest_first(problem, 2, is_sector=False)[:3]) == {2, 5, 35}
    by_angle = nearest_first(problem, 2, is_sector=True)
    assert set(by_angle[:3]) == {0, 1, 2}
    assert set(by_angle[3:9]) == {3, 4, 5, 33, 34, 35}


def test_sectors_vary_in_size_and_reach_every_buyer():
    problem = round_the_depot()
    rng = np.random.default_rng(1)
    sectors = np.array([draw_sector(problem, rng) for _ in range(200)])
    assert (sectors.sum(axis=1).min(), sectors.sum(axis=1).max()) == (4, 18)
    assert sectors.any(axis=0).all()


def test_a_graft_brings_the_donors_days_and_whole_tours_and_closes_the_gaps_that_they_leave():
    problem = along_a_road(6)
    host = to_genes(problem, Plan([2] * 6, tours=[(0, (0, 1, 2)), (0, (3,)), (0, (4, 5))]))
    donor = to_genes(problem, Plan([2] * 6, [1] * 6, tours=[(1, (3, 5, 1)), (1, (4, 0, 2))]))
    host.flags.writeable = donor.flags.writeable = False
    region = np.isin(range(6), [1, 3])

    shifted = to_plan(problem, graft(problem, host, donor, region, 1))  # round the end of the horizon
    assert shifted.first_period.tolist() == [0] * 6
    assert stops_by_day(shifted) == {(0, (3, 5, 1)), (0, (0, 2)), (0, (4,))}

    child = to_plan(problem, graft(problem, host, donor, region, 0))
    assert child.first_period.tolist() == [0, 1, 0, 1, 0, 0]
    assert (1, (3, 5, 1)) in stops_by_day(child)
