"""Sets of delivery days to found plans on.

Annealing rarely gets from one regular set of days to another, since every step between them costs extra days. So
founders start on regular sets, "r days out of every q", ranked by an estimate of the best plan on each.
"""

import numpy as np

from mmrsp.bounds.cycle_sets import CycleSets
from mmrsp.bounds.priced import least_loads
from mmrsp.problem import Problem
from mmrsp.support.arrays import Bools, Floats

LONGEST_PERIOD = 31
KEPT = 24


class DaySets:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        cycles, settings = problem.rhythms.cycles, problem.settings
        visits = problem.horizon // cycles
        loads = least_loads(problem)
        own = CycleSets(problem.rhythms, most=0).item_costs(problem)  # (base cycles, buyers)
        own[~problem.open_cycles] = np.inf
        # No single base suits a buyer whose item rules force unrelated cycles. Let it take any, at some cost.
        typical = np.where(np.isfinite(own).any(axis=0), own.min(axis=0), 0)
        rate = problem.visit_cost * (1 if settings.routing == "visits" else 1 / len(problem.buyers))
        short = np.maximum(loads / problem.visit_room / visits[:, None] - 1, 0)
        dear = 2 * typical + visits[:, None] * (rate + settings.major_cost)
        own = np.where(np.isfinite(own), own + typical * short, dear) + visits[:, None] * rate
        self.typical = own.min(axis=0)

        most_visits = min(problem.max_day_visits, len(problem.buyers))
        tolls = (
            np.append(0, np.geomspace(1e-3, 1, 40) * self.typical.mean()) if most_visits < len(loads) else np.zeros(1)
        )
        needed = loads.sum() / problem.max_day_load
        found = []
        for period in {1, *cycles[cycles <= max(LONGEST_PERIOD, cycles[0])].tolist()}:
            bases = cycles % period == 0
            values = np.array([(own[bases] + toll * visits[bases, None]).min(axis=0).sum() for toll in tolls])
            for share in range(1, period + (period == 1)):
                days = problem.horizon * share / period
                priced = values - tolls * most_visits * days
                missing = max(0.0, 1.02 * needed - days)
                estimate = (
                    priced.max() + settings.major_cost * (days + 2 * missing) + self.typical.sum() * missing / days
                )
                found.append((estimate, period, share, tolls[priced.argmax()]))
        self.estimate, periods, shares, self.toll = np.array(sorted(found)[:KEPT]).T
        self._periods, self._shares = periods.astype(int), shares.astype(int)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Bools, Floats]:
        """(count, periods) sets of days, the better ones more often, and the toll that goes with each."""
        spread = 0.01 * self.estimate[0] + 1e-12
        odds = np.exp((self.estimate[0] - self.estimate) / spread) / np.sqrt(1 + np.arange(len(self.estimate)))
        chosen = rng.choice(len(odds), count, p=odds / odds.sum())
        chosen[0] = 0
        return np.array([self._days(index, rng) for index in chosen]), self.toll[chosen]

    def _days(self, index: int, rng: np.random.Generator) -> Bools:
        problem, period = self.problem, self._periods[index]
        remainder = np.arange(problem.horizon) % period
        # Prefer remainders on which buyers are open and, if the period does not divide the horizon, short ones.
        welcome = np.bincount(remainder, problem.open_periods().mean(axis=0)) / np.bincount(remainder)
        order = np.arange(period) / period + 20 * welcome * rng.uniform(0.7, 1, period) ** problem.has_weekdays
        return np.isin(remainder, np.argsort(-order)[: self._shares[index]])
