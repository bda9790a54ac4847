"""CP2: counters in place of Booleans. It bounds A and B from below, so it is a relaxation."""

import numpy as np

from cp.model import Var, weighted
from cp.paper.base import PaperModel
from mmrsp.errors import InputError
from mmrsp.plan import Plan
from mmrsp.problem import Problem


def has_one_visit_cost(problem: Problem) -> bool:
    """Eq. 18 knows a single R, charged by the visit."""
    return problem.settings.routing == "visits" and bool((problem.visit_cost == problem.visit_cost[0]).all())


class CP2(PaperModel):
    """C follows (16). Eq. 15 counts one delivery too many, which would make the bound false."""

    name = "cp2"

    def state(self) -> None:
        problem = self.problem
        self.count_deliveries()  # (16)
        by_item: list[list[Var]] = [[] for _ in problem.items]
        for C, item in zip(self.C, problem.item_of.tolist(), strict=True):
            by_item[item].append(C)
        self._charge_largest(by_item, problem.horizon * len(problem.buyers), problem.visit_cost[0])  # B (18)
        self._charge_largest([[C] for C in self.C], problem.horizon, problem.settings.major_cost)  # A (19)

    def _charge_largest(self, sums: list[list[Var]], most: int, cost: float) -> None:
        largest = self.integer(1, most, lambda values: max(sum(values[C.index] for C in terms) for terms in sums), cost)
        self.cp.add_max_equality(largest, [weighted(terms, [1] * len(terms)) for terms in sums])


def cp2_objective(problem: Problem, plan: Plan, *, as_printed: bool = False) -> float:
    """The value that the paper's CP2 gives a plan, which is not its cost.

    C is counted by eq. 16 or, `as_printed`, by eq. 15: floor(L / k) + 1.
    """
    if not has_one_visit_cost(problem):
        raise InputError("CP2's objective is defined for `visits` routing with one visit cost.")
    C = problem.horizon // plan.cycle + 1 if as_printed else plan.deliveries(problem.horizon)
    A, B = C.max(), np.bincount(problem.item_of, C).max()
    items = problem.holding @ plan.cycle + problem.minor_cost @ C
    return float(items + problem.settings.major_cost * A + problem.visit_cost[0] * B)
