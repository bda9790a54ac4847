"""CP1: constraints 11 to 14."""

import math

import numpy as np

from cp.model import weighted
from cp.paper.base import PaperModel
from mmrsp.check import is_feasible
from mmrsp.cost import cost_parts
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.support.deadline import Deadline


def simple_plan_costs(problem: Problem) -> list[float]:
    """o1 (everything daily) and o2 (everything once), where those plans are allowed."""
    plans = [Plan(np.full(problem.pair_count, cycle)) for cycle in (1, problem.horizon)]
    return [cost_parts(problem, plan).total for plan in plans if is_feasible(problem, plan)]


class CP1(PaperModel):
    name = "cp1"

    def __init__(self, problem: Problem, deadline: Deadline | None = None) -> None:
        super().__init__(problem, deadline)
        self._cut: int | None = None
        if costs := simple_plan_costs(problem):
            objective = self.cp.proto.objective
            obj = weighted([self.cp.get_int_var_from_proto_index(i) for i in objective.vars], list(objective.coeffs))
            self._limit = min(costs)
            self._cut = self.cp.add(obj <= self._scaled(self._limit)).index  # (11)

    def state(self) -> None:
        problem = self.problem
        Y = [
            [self.on_cycle(pair, p, problem.minor_cost[pair]) for p in range(problem.horizon)]  # (12)
            for pair in range(problem.pair_count)
        ]
        self.charge_visits(Y, exactly=True)  # (13), (14)

    def _scaled(self, cost: float) -> int:
        return min(math.ceil((cost * (1 + 1e-9) - self.constant) * self.scale), 2**60)

    def hint(self, plan: Plan) -> None:
        """A plan dearer than o1 or o2 loosens (11) to its own cost, so that any plan is a feasible hint."""
        if self._cut is not None:
            limit = max(self._limit, cost_parts(self.problem, plan).total)
            self.cp.proto.constraints[self._cut].linear.domain[1] = self._scaled(limit)
        super().hint(plan)
