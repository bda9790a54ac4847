"""A plan as one row of whole numbers, its *genes*: each pair's rhythm and then, with tours, what follows each stop.

A stop is followed by a buyer or by an *end*, which is the number of buyers or more. Just that number leaves the vehicle
open. A higher one also says which vehicle drives, and which of its tours this is.
"""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from ga.kernel.state.plan import OFF_TOUR
from ga.vehicles import vehicles_of
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.support.arrays import Bools, Ints
from mmrsp.tours import Tour


def gene_type(problem: Problem) -> type[np.signedinteger[Any]]:
    """Return the narrowest type that holds every gene."""
    return np.int32 if problem.has_tours else problem.rhythms.number_type


def blank_genes(problem: Problem) -> Ints:
    """Return genes without rhythms and tours."""
    stops = problem.horizon * len(problem.buyers) if problem.has_tours else 0
    return np.full(problem.pair_count + stops, OFF_TOUR, gene_type(problem))


def next_places(problem: Problem, genes: Ints) -> Ints:
    """Return a view by period and buyer: the next buyer, an end, or `OFF_TOUR`."""
    return genes[problem.pair_count :].reshape(-1, len(problem.buyers))


def on_tours(problem: Problem, genes: Ints) -> Bools:
    """Tell, by period and buyer, whether there is a stop."""
    return np.asarray(next_places(problem, genes) != OFF_TOUR)


def write_tours(problem: Problem, genes: Ints, tours: Iterable[Tour]) -> None:
    """A tour whose vehicle is unknown, or has made all of its tours, is left for the kernel to find one."""
    vehicles = vehicles_of(problem)
    after = next_places(problem, genes)
    trips: Counter[tuple[int, int]] = Counter()
    for tour in tours:
        end = len(problem.buyers)
        vehicle = vehicles.index_of.get((tour.vehicle, tour.number))
        if vehicle is not None and trips[tour.period, vehicle] < vehicles.most_tours:
            end += 1 + vehicle * vehicles.most_tours + trips[tour.period, vehicle]
            trips[tour.period, vehicle] += 1
        after[tour.period, list(tour.stops)] = *tour.stops[1:], end


def to_genes(problem: Problem, plan: Plan) -> Ints:
    genes = blank_genes(problem)
    genes[: problem.pair_count] = plan.narrow_numbers(problem.rhythms)
    if problem.has_tours:
        write_tours(problem, genes, plan.tours or ())
    return genes


def tours_in(problem: Problem, genes: Ints) -> list[Tour]:
    """Return the tours by period, with each shift's in their order."""
    vehicles = vehicles_of(problem)
    tours = []
    for period, row in enumerate(next_places(problem, genes)):
        for end, stops in sorted(_paths(row)):
            index = (end - len(problem.buyers) - 1) // vehicles.most_tours
            vehicle = vehicles.named[index] if index >= 0 and vehicles.are_told_apart else ("", 0)
            tours.append(Tour(period, stops, *vehicle))
    return tours


def _paths(row: Ints) -> Iterable[tuple[int, tuple[int, ...]]]:
    """Yield the end and the stops of each of a period's tours."""
    on_tour = np.flatnonzero(row != OFF_TOUR)
    after = dict(zip(on_tour.tolist(), row[on_tour].tolist(), strict=True))
    for stop in sorted(after.keys() - after.values()):
        stops = []
        while stop in after:
            stops.append(stop)
            stop = after.pop(stop)
        yield stop, tuple(stops)


def to_plan(problem: Problem, genes: Ints) -> Plan:
    plan = Plan.on_rhythms(problem.rhythms, genes[: problem.pair_count])
    return plan.with_tours(tours_in(problem, genes)) if problem.has_tours else plan
