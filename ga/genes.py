"""A plan as one row of whole numbers: each pair's rhythm and then, with tours, each period's next stop by buyer."""

import numpy as np

from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.support.arrays import Ints


def gene_count(problem: Problem) -> int:
    return problem.pair_count + problem.has_tours * problem.horizon * len(problem.buyers)


def next_stops(problem: Problem, genes: Ints) -> Ints:
    """(periods, buyers), as a view: the next buyer, the number of buyers for the depot, or -1 off a tour."""
    return genes[problem.pair_count :].reshape(-1, len(problem.buyers))


def to_genes(problem: Problem, plan: Plan) -> Ints:
    genes = np.full(gene_count(problem), -1)
    genes[: problem.pair_count] = plan.numbers(problem.rhythms)
    for period, stops in plan.tours or () if problem.has_tours else ():
        next_stops(problem, genes)[period, list(stops)] = *stops[1:], len(problem.buyers)
    return genes


def tours_in(problem: Problem, genes: Ints) -> list[tuple[int, list[int]]]:
    tours = []
    for period, row in enumerate(next_stops(problem, genes)):
        after = dict(zip(np.flatnonzero(row >= 0).tolist(), row[row >= 0].tolist(), strict=True))
        for stop in sorted(after.keys() - set(after.values())):
            tours.append((period, stops := list[int]()))
            while stop in after:
                stops.append(stop)
                stop = after.pop(stop)
    return tours


def to_plan(problem: Problem, genes: Ints) -> Plan:
    plan = Plan.on_rhythms(problem.rhythms, genes[: problem.pair_count])
    return plan.with_tours(tours_in(problem, genes)) if problem.has_tours else plan
