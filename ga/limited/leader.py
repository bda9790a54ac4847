"""The cheapest plan of all islands. They improve different regions of it side by side, and cross what they find."""

import math
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mmrsp.problem import Problem
from mmrsp.support.arrays import Ints

LEAST_GAIN = 1e-7  # as a share of the cost; less may be the kernel's rounding of lengths to 32 bits


class Costed(NamedTuple):
    genes: Ints
    cost: float  # infinite if the plan breaks a limit

    def beats(self, other: "Costed") -> bool:
        return self.cost < other.cost * (1 - LEAST_GAIN)


class Leader:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._lock = threading.Lock()
        self.plan = Costed(np.zeros(0, np.int32), math.inf)
        self.idle_work = 0.0  # that has been spent on the plan since it took the lead

    @property
    def exists(self) -> bool:
        return math.isfinite(self.plan.cost)

    def offer(self, plan: Costed) -> None:
        with self._lock:
            self._consider(plan)

    def offer_child(self, parent: Costed, child: Costed, work: float, costed: Callable[[Ints], Costed]) -> None:
        """Take a child of the plan that led a moment ago. If another leads by now, try for the gains of both."""
        with self._lock:
            self.idle_work += work
            rival = self.plan
            self._consider(child)
            if child.beats(parent) and rival is not parent:
                self._consider(costed(with_both_changes(self._problem, parent.genes, child.genes, rival.genes)))

    def _consider(self, plan: Costed) -> None:
        if plan.beats(self.plan):
            self.plan = plan
            self.idle_work = 0.0


def with_both_changes(problem: Problem, parent: Ints, one: Ints, other: Ints) -> Ints:
    """Cross two children of a parent: take the genes that the one has changed, and the rest from the other.

    That is exact where they have changed different tours. Elsewhere the kernel mends the tours, at some cost.
    """
    is_changed = one != parent
    changed_buyers = np.logical_or.reduceat(is_changed[: problem.pair_count], problem.starts[:-1])
    is_changed[: problem.pair_count] = changed_buyers[problem.buyer_of]  # half of each schedule might break sync
    return np.where(is_changed, one, other)
