"""What a run takes over from the plan that is now being run."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mmrsp.plan import Plan
from mmrsp.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Saved:
    """The saved plan's rhythms, continued to this run's dates."""

    plan: Plan  # for this run's pairs; those that it lacked ride on their buyers' days
    listed: Bools  # by pair: those that it had
    # Its lanes, with those of items and buyers that have gone. Those buyers are numbered after the problem's.
    rhythms: list[tuple[int, list[int]]]  # each a cycle and its periods
    lanes: Ints  # (lanes, 2): a buyer, and an index into `rhythms`
    gone: tuple[str, ...]
    buyers: int
    horizon: int

    @cached_property
    def known(self) -> Bools:
        """The buyers that it served."""
        return np.bincount(self.lanes[:, 0], minlength=self.buyers)[: self.buyers] > 0

    @cached_property
    def visited(self) -> Bools:
        """(buyers, periods)."""
        visited = np.zeros((self.buyers + len(self.gone), self.horizon), bool)
        for index, (cycle, periods) in enumerate(self.rhythms):
            visited[self.lanes[self.lanes[:, 1] == index, 0]] |= np.isin(np.arange(self.horizon) % cycle, periods)
        return visited[: self.buyers]

    def moved(self, visited: Bools) -> Bools:
        """(..., buyers), from visits (..., buyers, periods)."""
        return np.asarray(self.known & (visited != self.visited).any(axis=-1))

    def rhythms_of(self, buyer: int) -> list[tuple[int, list[int]]]:
        start, end = np.searchsorted(self.lanes[:, 0], [buyer, buyer + 1])
        return [self.rhythms[index] for index in self.lanes[start:end, 1]]

    @classmethod
    def of(
        cls, plan: Plan, listed: Bools, lines: Plan, buyer_of: Ints, gone: tuple[str, ...], buyers: int, horizon: int
    ) -> "Saved":
        """`lines` are all of the saved plan's, and `buyer_of` numbers their buyers."""
        cycle = lines.cycle.clip(1, 2**20)
        rhythms, index = Plan.of(cycle, lines.first_period % cycle, lines.others).distinct()
        lanes = np.column_stack(np.divmod(np.unique(buyer_of * len(rhythms) + index), len(rhythms)))
        return cls(plan, listed, rhythms, lanes, gone, buyers, horizon)


@dataclass(frozen=True, eq=False)
class Stock:
    """Each pair's stock on day 0, or NaN. A delivery comes only when stock is low, so two batches are enough."""

    units: Floats  # (2, pairs): the older batch, and the newer
    expiry: Floats  # (2, pairs): the first period in which it is no longer good
    promised: Ints  # (visits, 2): buyers and periods to which the saved calendar had moved a holiday's visit

    def usable(self, demand: Floats) -> Floats:
        """(2, pairs): what will be used of the older batch before it expires, and of both."""
        most = demand * self.expiry.clip(0)
        older = np.minimum(self.units[0], most[0])
        return np.array([older, np.minimum(older + self.units[1], np.maximum(older, most[1]))])


class AdaptedPlan(Plan):
    """A plan that was read from a file, with what else the file tells the run that starts from it."""

    saved: Saved
    stock: Stock | None

    def __init__(self, plan: Plan, saved: Saved, stock: Stock | None) -> None:
        vars(self).update(vars(plan), saved=saved, stock=stock)
