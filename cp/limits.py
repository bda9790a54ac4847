"""Limits on a day's load and visits, in the whole numbers that CP-SAT needs."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cp.days import DayGroup
from cp.model import Model, Var, weighted
from mmrsp.arrays import Floats, Ints
from mmrsp.problem import SLACK, Problem

Terms = list[tuple[Var, int]]


class LoadUnits:
    """Rounds loads down for a model whose bound must hold, and up for one whose plans must."""

    def __init__(self, problem: Problem, loads: Floats, *, relax: bool) -> None:
        self._round = np.floor if relax else np.ceil
        tightest, heaviest = float(problem.visit_room.min()), max(float(loads.sum()), 1e-300)
        whole = heaviest < 2**40 and (loads == loads.round()).all()
        self._scale = 1.0 if whole else min((2.0**34 if relax else 2.0**23) / tightest, 2.0**48 / heaviest)

    def of(self, loads: ArrayLike) -> Ints:
        return np.asarray(self._round(np.asarray(loads) * self._scale), np.int64)

    def room(self, limit: float, taken: float = 0.0) -> int:
        return int(np.clip(np.floor((limit * (1 + SLACK) - taken) * self._scale), 0, 2**50))


def at_most(model: Model, terms: Terms, room: int, switch: Var | None = None) -> None:
    """The terms sum to at most `room`. Naming the Boolean that they need anyway tightens the linear relaxation."""
    if terms:
        variables, weights = zip(*terms, strict=True)
        model.cp.add(weighted(variables, weights) <= (room if switch is None else room * switch))


def limit_visits(model: Model, groups: Sequence[DayGroup], opened: Sequence[Var | None]) -> None:
    most = model.problem.max_day_visits
    for group, switch in zip(groups, opened, strict=True):
        if len(group.certain) + len(group.optional) > most:
            at_most(model, [(visit, 1) for visit in group.optional.values()], int(most) - len(group.certain), switch)
