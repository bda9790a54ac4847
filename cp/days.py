"""The major cost and the routing cost, for any model that knows who is visited on which days."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from cp.model import Model, Var, weighted
from mmrsp.support.arrays import Array, Ints


@dataclass
class DayGroup:
    """Some number of days that all see the same buyers."""

    days: int
    certain: Ints = field(default_factory=lambda: np.zeros(0, int))  # buyers who are visited in any case
    optional: dict[int, Var] = field(default_factory=dict)  # buyers who are visited if their Boolean is on
    paid: bool = False  # whether the major cost is due in any case


def equal_periods(*tables: Array) -> list[list[int]]:
    """The periods, grouped so that those with equal columns in all these tables can share their variables."""
    groups: dict[tuple[bytes, ...], list[int]] = {}
    for period in range(tables[0].shape[-1]):
        groups.setdefault(tuple(table[..., period].tobytes() for table in tables), []).append(period)
    return list(groups.values())


def charge_days(model: Model, groups: Sequence[DayGroup]) -> list[Var | None]:
    """Charge for the paper's A and B. Returns each group's "has a delivery" Boolean, where that is still open."""
    problem, settings = model.problem, model.problem.settings
    opened: list[Var | None] = []
    for group in groups:
        model.check_time()
        visits, certain = list(group.optional.values()), len(group.certain)
        model.constant += settings.major_cost * group.days * (paid := group.paid or certain > 0)
        opened.append(model.any_of(visits, settings.major_cost * group.days) if visits and not paid else None)
        if not settings.routing.startswith("sqrt"):
            model.constant += group.days * problem.visit_cost[group.certain].sum()
            for buyer, visit in group.optional.items():
                model.charge(visit, group.days * problem.visit_cost[buyer])
        elif settings.routing == "sqrt-day":
            _charge_root(model, certain, visits, [1] * len(visits), settings.visit_cost * group.days)
    if settings.routing == "sqrt-horizon":
        visits = [visit for group in groups for visit in group.optional.values()]
        weights = [group.days for group in groups for _ in group.optional]
        certain = sum(group.days * len(group.certain) for group in groups)
        _charge_root(model, certain, visits, weights, settings.visit_cost)
    return opened


def _charge_root(model: Model, certain: int, visits: list[Var], weights: list[int], rate: float) -> None:
    """Charge `rate * sqrt(certain + sum of weights * visits)` exactly, with a Boolean for each count reached."""
    model.constant += rate * math.sqrt(certain)
    if not rate or not visits:
        return
    terms = [(visit.index, weight) for visit, weight in zip(visits, weights, strict=True)]
    count = model.integer(0, sum(weights), lambda values: sum(values[index] * weight for index, weight in terms))
    model.cp.add(count == weighted(visits, weights))
    steps = rate * np.diff(np.sqrt(certain + np.arange(sum(weights) + 1)))
    at = count.index
    reached = [model.boolean(lambda values, n=n: values[at] > n, step) for n, step in enumerate(steps)]
    for lower, higher in pairwise(reached):
        model.cp.add_implication(higher, lower)
    model.cp.add(count == weighted(reached, [1] * len(reached)))
