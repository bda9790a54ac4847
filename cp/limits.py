"""Limits on a day's load and visits, in the whole numbers that CP-SAT needs."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cp.days import DayGroup
from cp.model import Model, Var, weighted
from mmrsp.problem import SLACK
from mmrsp.support.arrays import Floats, Ints

Terms = list[tuple[Var, int]]
FINE, COARSE = 2.0**29, 2.0**23  # units in a limit: well within 32 bits, beyond which presolve has erred


class LoadUnits:
    """Loads against one limit. They round down for a model whose bound must hold, and up for one whose plans must.

    Each limit has units of its own, so that a tiny one beside a huge one needs no huge coefficient.
    """

    def __init__(self, limit: float, loads: Floats, *, relax: bool) -> None:
        self._round, self._limit = np.floor if relax else np.ceil, limit * (1 + SLACK)
        steps = FINE if relax else COARSE
        self.scale = 1.0 if limit <= steps and (loads == loads.round()).all() else steps / limit

    def of(self, loads: ArrayLike) -> Ints:
        """A load that is over the limit by itself need only stay so."""
        return np.asarray(self._round(np.asarray(loads) * self.scale).clip(max=self.room() + 1), np.int64)

    def room(self, taken: float = 0.0) -> int:
        return max(0, int((self._limit - taken) * self.scale))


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
