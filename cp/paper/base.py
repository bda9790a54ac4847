"""What the paper's models share: k and F, constraints 1 and 7 to 9, the holding cost and the search strategy."""

from typing import Any, ClassVar

import numpy as np
from ortools.sat.python import cp_model

from cp.days import DayGroup, charge_days
from cp.model import Model, Var, indices_of, weighted
from mmrsp.bounds.counting import counting_bound
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.support.arrays import Ints
from mmrsp.support.deadline import Deadline


class PaperModel(Model):
    """The paper's index (i, j) is one pair here."""

    # With CP-SAT's defaults, presolve alone takes these large models past any short time limit.
    parameters: ClassVar[dict[str, Any]] = {
        "max_presolve_iterations": 1,
        "cp_model_probing_level": 0,
        "symmetry_level": 0,
        "find_big_linear_overlap": False,
    }

    def __init__(self, problem: Problem, deadline: Deadline | None = None) -> None:
        super().__init__(problem, deadline)
        self.k: list[Var] = []
        self.F: list[Var] = []
        self.C: list[Var] = []
        self.k_is: list[dict[int, Var]] = []  # CP-SAT states "k = value" through a Boolean
        self._k: list[int] = []
        self._F: list[int] = []
        for pair, usable in enumerate(problem.usable().T):
            self._add_pair(pair, self.rhythms.cycles[usable].tolist())
        if problem.settings.sync:
            self._synchronise()
        self.state()
        self.minimise(counting_bound(problem))

    def state(self) -> None:
        """Add this model's own variables, constraints and costs."""
        raise NotImplementedError

    def _add_pair(self, pair: int, cycles: list[int]) -> None:
        k = self.one_of(cycles, lambda _: self._k[pair])  # (8)
        F = self.integer(0, cycles[-1] - 1, lambda _: self._F[pair])  # (9)
        self.cp.add(k - 1 >= F)  # (1)
        holding = self.problem.holding[pair]
        k_is = {c: self.boolean(lambda _, c=c: self._k[pair] == c, holding * c) for c in cycles}
        self.cp.add_exactly_one(k_is.values())
        self.cp.add(k == weighted(list(k_is.values()), cycles))
        self.k.append(k)
        self.F.append(F)
        self.k_is.append(k_is)

    def _synchronise(self) -> None:
        """(7), through one shared first period per buyer and cycle, which avoids a constraint for every two items."""
        for pairs in self.pairs_by_buyer():
            for cycle in self.rhythms.cycles.tolist():
                shared = self.integer(
                    0, cycle - 1, lambda _, ps=pairs, c=cycle: next((self._F[p] for p in ps if self._k[p] == c), 0)
                )
                for pair in pairs:
                    if cycle in self.k_is[pair]:
                        self.cp.add(self.F[pair] == shared).only_enforce_if(self.k_is[pair][cycle])

    def pairs_by_buyer(self) -> list[range]:
        return list(map(range, self.problem.starts[:-1].tolist(), self.problem.starts[1:].tolist()))

    def count_deliveries(self) -> None:
        """C by (16), charged at the minor cost. C = floor((L - 1 - F) / k) + 1 says L <= F + k C <= L + k - 1."""
        L = self.problem.horizon
        for pair, (F, k_is) in enumerate(zip(self.F, self.k_is, strict=True)):
            counts = sorted({count for k in k_is for count in (L // k, -(-L // k))})
            C = self.one_of(counts, lambda _, p=pair: (L - 1 - self._F[p]) // self._k[p] + 1)
            for k, chosen in k_is.items():
                self.cp.add_linear_constraint(F + k * C, L, L + k - 1).only_enforce_if(chosen)
            # Implied by the above, but the solver's linear relaxation cannot see it there.
            self.cp.add(weighted(list(k_is.values()), [L // k for k in k_is]) <= C)
            self.charge(C, self.problem.minor_cost[pair])
            self.C.append(C)

    def delivery(self, pair: int, period: int, cost: float = 0.0) -> Var:
        """A Boolean for "the pair is delivered in this period". The caller constrains it."""
        return self.boolean(lambda _: period % self._k[pair] == self._F[pair], cost)

    def on_cycle(self, pair: int, period: int, cost: float = 0.0) -> Var:
        """A Boolean that equals (F = period mod k)."""
        Y, k_is = self.delivery(pair, period, cost), self.k_is[pair]
        remainder = weighted(list(k_is.values()), [period % k for k in k_is])
        self.cp.add(self.F[pair] == remainder).only_enforce_if(Y)
        self.cp.add(self.F[pair] != remainder).only_enforce_if(~Y)
        return Y

    def charge_visits(self, Y: list[list[Var]], *, exactly: bool) -> None:
        """From Y by pair and period, make Z and X: at least their causes, or `exactly` their union."""
        groups = [DayGroup(1) for _ in range(self.problem.horizon)]
        for period, group in enumerate(groups):
            for buyer, pairs in enumerate(self.pairs_by_buyer()):
                causes = [Y[pair][period] for pair in pairs]
                group.optional[buyer] = Z = self.any_of(causes)
                if exactly:
                    self.cp.add_bool_or(causes).only_enforce_if(Z)
        for group, X in zip(groups, charge_days(self, groups), strict=True):
            if exactly and X is not None:
                self.cp.add_bool_or(group.optional.values()).only_enforce_if(X)

    def search_like_the_paper(self) -> dict[str, Any]:
        """Branch on C, then F, then k, and restart after 20 failures. Returns the solver parameters for that.

        CP-SAT measures no impacts, so the pairs are ranked once, by how much their cycle can change the cost.
        """
        costs = np.ma.masked_invalid(self.problem.pair_costs())
        order = np.argsort(costs.min(axis=0) - costs.max(axis=0), kind="stable").tolist()
        for variables in (self.C, self.F, self.k):
            if variables:
                ranked = [variables[pair] for pair in order]
                value = cp_model.SELECT_MEDIAN_VALUE if variables is self.C else cp_model.SELECT_MIN_VALUE
                self.cp.add_decision_strategy(ranked, cp_model.CHOOSE_FIRST, value)
        return {
            "search_branching": cp_model.PARTIAL_FIXED_SEARCH,  # FIXED_SEARCH never restarts
            "default_restart_algorithms": "FIXED_RESTART",
            "restart_period": 20,
            "num_workers": 1,  # a portfolio would bring other strategies
        }

    def _study(self, plan: Plan) -> None:
        self._k, self._F = plan.cycle.tolist(), plan.first_period.tolist()

    def plan(self, values: Ints) -> Plan:
        return Plan(values[indices_of(self.k)], values[indices_of(self.F)])
