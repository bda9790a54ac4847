"""CP-SAT inside an island: it recombines the best individuals, and its plan returns to the population."""

import math
import time

import numpy as np

from cp.model import Model, OutOfTime
from cp.pools import pool_schedules
from cp.recombine import Recombination
from cp.solver import solve_model
from ga.evolution import Evolution
from ga.genes import to_genes, to_plan
from ga.island import Find
from hybrid.params import REFINER
from mmrsp.loads import Loads
from mmrsp.problem import Problem
from mmrsp.support.arrays import Ints
from mmrsp.support.deadline import Deadline


class Refiner:
    """One island's CP-SAT, without tours. Its work is counted and not timed, so that a seed fixes the result."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem = problem
        self.rng = rng
        self._best_cost = math.inf
        self._idle_epochs = 0  # since the best plan changed
        # The seconds that it may spend, as estimated from its work. Even its first turn must be earned.
        self._credit = -_seconds_for(REFINER.work)

    def __call__(self, evolution: Evolution, deadline: Deadline) -> list[Find]:
        """CP-SAT earns its time as a share of the GA's. A best plan that has resisted it is tried ever more rarely."""
        cost = math.inf if evolution.best.excess else evolution.best.cost
        if math.isinf(cost) or cost < self._best_cost:
            self._idle_epochs = 0
        else:
            self._idle_epochs += 1
        self._best_cost = cost
        self._credit += REFINER.share * evolution.breeder.effort
        if self._credit <= 0 or not _is_power_of_two(self._idle_epochs + 1):
            return []
        began = time.perf_counter()
        genes = self.recombine(np.array([individual.genes for individual in evolution.population]), deadline)
        return [Find("recombine", genes, time.perf_counter() - began)]

    def recombine(self, plans: Ints, deadline: Deadline) -> Ints | None:
        """Return the best mixture of these plans that CP-SAT finds, hinted with the first."""
        try:
            model = self._pooled(plans, deadline)
        except OutOfTime:
            return None
        if model is None:
            return None
        model.hint(to_plan(self.problem, plans[0]))
        outcome = solve_model(model, deadline, seed=int(self.rng.integers(2**31)), max_deterministic_time=REFINER.work)
        self._credit -= _seconds_for(outcome.work)
        return None if outcome.plan is None else to_genes(self.problem, outcome.plan)

    def _pooled(self, plans: Ints, deadline: Deadline) -> Model | None:
        problem = self.problem
        best = to_plan(problem, plans[0])
        days = Loads.of(problem, best).day_visits > 0
        buyers = self.rng.permutation(len(problem.buyers))[: REFINER.most_buyers].tolist()
        pools = {}
        for buyer in buyers:
            pool = pool_schedules(problem, buyer, plans, days, REFINER.schedules // len(buyers), self.rng)
            if len(pool) > 1:
                pools[buyer] = pool
        return Recombination(problem, deadline, pools, best) if pools else None


def _seconds_for(work: float) -> float:
    return REFINER.seconds_a_model + REFINER.seconds_a_work * work


def _is_power_of_two(number: int) -> bool:
    return number.bit_count() == 1
