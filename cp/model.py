"""What every CP-SAT model of the problem has in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar, NoReturn, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from ortools.sat.python import cp_model

from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.support.arrays import Ints
from mmrsp.support.deadline import Deadline

Var: TypeAlias = cp_model.IntVar
Rule: TypeAlias = Callable[..., Any]  # takes the hinted values so far, by variable index
LARGEST_OBJECTIVE = 2.0**50
RESOLUTION = 2.0**36  # integer steps in the cost of a typical plan
# For models whose linear relaxation is nearly exact, so that anything but solving it is wasted time.
TIGHT = {
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    "root_lp_iterations": 100_000,
    "cut_level": 0,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "cp_model_presolve": False,
}


class OutOfTime(Exception):
    """The deadline passed while a model was being built."""


class Model(ABC):
    """A CP-SAT model that speaks in plans and in money.

    Each variable is made together with the rule that gives its value in a hint, so every hint is complete. A
    rule sees the values of the earlier variables, and whatever `_study` noted about the plan.
    """

    name: ClassVar[str]
    parameters: ClassVar[dict[str, Any]] = {}

    def __init__(self, problem: Problem, deadline: Deadline | None = None) -> None:
        self.problem, self.rhythms = problem, problem.rhythms
        self.cp = cp_model.CpModel()
        self.constant = 0.0
        self.scale = 1.0
        self._deadline = deadline
        self._rules: list[Rule] = []
        self._highest: list[int] = []
        self._charged: list[int] = []
        self._charges: list[float] = []

    def _study(self, plan: Plan) -> None:
        """Note what the variables' rules need to know about a plan."""
        raise NotImplementedError(f"{self.name} is searched cold")

    @abstractmethod
    def plan(self, values: Ints) -> Plan:
        """The plan that a solution stands for."""

    def boolean(self, rule: Rule, cost: float = 0.0) -> Var:
        return self._adopt(self.cp.new_bool_var(""), 1, rule, cost)

    def integer(self, low: int, high: int, rule: Rule, cost: float = 0.0) -> Var:
        return self._adopt(self.cp.new_int_var(int(low), int(high), ""), high, rule, cost)

    def one_of(self, values: Sequence[int], rule: Rule, cost: float = 0.0) -> Var:
        return self._adopt(
            self.cp.new_int_var_from_domain(cp_model.Domain.from_values(values), ""), max(values), rule, cost
        )

    def _adopt(self, variable: Var, high: int, rule: Rule, cost: float) -> Var:
        if len(self._rules) % 512 == 511:
            self.check_time()
        self._rules.append(rule)
        self._highest.append(high)
        self.charge(variable, cost)
        return variable

    def any_of(self, literals: Sequence[Var], cost: float = 0.0) -> Var:
        """A Boolean that is on whenever one of the literals is. Its cost keeps it off otherwise."""
        indices = [literal.index for literal in literals]
        result = self.boolean(lambda values: any(values[index] for index in indices), cost)
        for literal in literals:
            self.cp.add_implication(literal, result)
        return result

    def either(self, picks: Sequence[Var]) -> Var:
        """A Boolean that equals the sum of these, of which at most one is on."""
        if len(picks) == 1:
            return picks[0]
        indices = [pick.index for pick in picks]
        result = self.boolean(lambda values: any(values[index] for index in indices))
        self.cp.add(result == weighted(picks, [1] * len(picks)))
        return result

    def check_time(self) -> None:
        if self._deadline is not None and self._deadline.passed:
            raise OutOfTime

    def charge(self, variable: Var, cost: float) -> None:
        if cost:
            self._charged.append(variable.index)
            self._charges.append(float(cost))

    def minimise(self, typical_cost: float) -> None:
        """Set the objective in whole numbers, each rounded down, so that the solver's bound is a true bound."""
        indices, slot = np.unique(np.array(self._charged, int), return_inverse=True)
        costs = np.bincount(slot, self._charges, len(indices))
        reach = np.array(self._highest, float)[indices]
        self.scale = min(RESOLUTION / max(typical_cost, 1e-30), LARGEST_OBJECTIVE / max(abs(costs) @ reach, 1e-30))
        self.cp.minimize(0)
        self.cp.proto.objective.vars.extend(indices.tolist())
        self.cp.proto.objective.coeffs.extend(np.floor(costs * self.scale).astype(np.int64).tolist())

    def at_most(self, ceiling: float) -> None:
        """Only solutions that cost no more than this are wanted."""
        self.cp.proto.objective.domain.extend(
            [-int(LARGEST_OBJECTIVE), int(min((ceiling - self.constant) * self.scale, LARGEST_OBJECTIVE))]
        )

    def money(self, objective: float) -> float:
        return self.constant + objective / self.scale

    def hint(self, plan: Plan) -> None:
        """Hint every variable with its value under the plan, replacing any earlier hint."""
        self._study(plan)
        values: list[int] = []
        for rule in self._rules:
            values.append(int(rule(values)))
        self.cp.clear_hints()  # type: ignore[no-untyped-call]
        self.cp.proto.solution_hint.vars.extend(range(len(values)))
        self.cp.proto.solution_hint.values.extend(values)

    @property
    def size(self) -> tuple[int, int]:
        """Variables and constraints."""
        return len(self.cp.proto.variables), len(self.cp.proto.constraints)


def unhinted(values: object) -> NoReturn:
    """The rule for the variables of a model that is searched cold."""
    raise NotImplementedError


def weighted(variables: Sequence[Var], weights: ArrayLike) -> cp_model.LinearExpr:
    return cp_model.LinearExpr.weighted_sum(variables, np.asarray(weights, np.int64).tolist())


def indices_of(variables: Iterable[Var]) -> Ints:
    return np.array([variable.index for variable in variables], np.intp)
