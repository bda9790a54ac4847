"""A *region* is some buyers that lie together. With tours, crossover, mutation and the last runs work on regions."""

import math

import numpy as np

from ga.genes import blank_genes, on_tours, tours_in, write_tours
from ga.params import TOURS
from mmrsp.problem import Problem
from mmrsp.support.arrays import Bools, Ints
from mmrsp.tours import Tour

TINY = 1e-9  # the radius of a buyer that lies at the depot


def nearest_first(problem: Problem, centre: int, *, is_sector: bool) -> Ints:
    """Return all buyers by their distance from one or, for a sector, by their angle to it as seen from its depot."""
    roads = problem.roads
    assert roads is not None
    buyers = np.arange(len(problem.buyers))
    away = roads.between(centre, buyers)
    if is_sector:
        depot = roads.depot_places[roads.between(centre, roads.depot_places).argmin()]
        radius = roads.between(depot, buyers)
        # By the law of cosines this grows with the angle, and it needs no coordinates.
        away = (away**2 - (radius - radius[centre]) ** 2) / radius.clip(min=TINY)
    return np.argsort(away, kind="stable")


def draw_sector(problem: Problem, rng: np.random.Generator) -> Bools:
    """Return the buyers of a sector at random. Tours run outwards, so a sector's sides cut through few of them."""
    count = len(problem.buyers)
    size = math.ceil(rng.uniform(*TOURS.grafted) * count)
    sector = np.zeros(count, bool)
    sector[nearest_first(problem, int(rng.integers(count)), is_sector=True)[:size]] = True
    return sector


def best_shift(problem: Problem, genes: Ints, donor: Ints, region: Bools) -> int:
    """Return the periods by which the donor's visits to the region must move to match the most of the plan's own."""
    own = on_tours(problem, genes)[:, region]
    given = on_tours(problem, donor)[:, region]
    may_shift = problem.rhythms.divide and not problem.has_weekdays
    shifts = range(problem.horizon if may_shift else 1)
    return max(shifts, key=lambda shift: (own & np.roll(given, shift, axis=0)).sum())


def graft(problem: Problem, genes: Ints, donor: Ints, region: Bools, shift: int) -> Ints:
    """Return the plan in which the region has the donor's schedules and tours, so many periods later.

    A tour counts as inside if most of its stops are. It comes whole, and the kernel drops any stop that has no visit.
    """
    child = blank_genes(problem)
    pairs = slice(problem.pair_count)
    child[pairs] = np.where(region[problem.buyer_of], problem.rhythms.shifted(donor[pairs], shift), genes[pairs])
    inside = region.tolist()

    def is_inside(tour: Tour) -> bool:
        return 2 * sum(inside[stop] for stop in tour.stops) > len(tour.stops)

    tours = [
        tour._replace(period=(tour.period + shift) % problem.horizon)
        for tour in tours_in(problem, donor)
        if is_inside(tour)
    ]
    taken = {(tour.period, stop) for tour in tours for stop in tour.stops}
    for tour in tours_in(problem, genes):
        stops = tuple(stop for stop in tour.stops if (tour.period, stop) not in taken)
        if stops and not is_inside(tour):
            tours.append(tour._replace(stops=stops))
    write_tours(problem, child, tours)
    return child
