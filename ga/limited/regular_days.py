"""Sets of delivery days to found plans on.

Annealing rarely gets from one regular set of days to another, since every step between them costs extra days. So
founders start on regular sets, "r days out of every q", in the order of an estimate of the best plan on each.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ga.limited.bases import base_costs
from ga.params import BREEDING
from mmrsp.problem import Problem
from mmrsp.support.arrays import Bools, Floats

PACKING = 1.02  # days that the load takes, over those that it would take if it could be split at will
CLOSE_ESTIMATES = 0.01  # a set whose estimate is dearer by this share is drawn e times less often
PLACINGS = 12  # of a set in the week, that are compared
SURCHARGES = np.geomspace(1e-3, 1, 40)  # that are tried where visits are limited, in costs of a mean buyer


class RegularSet(NamedTuple):
    estimate: float  # of the best plan on it
    span: int  # q
    days: int  # r
    surcharge: float  # on each visit, at which the buyers want no more visits than those days hold


class RegularDays:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        visit_cost = problem.visit_cost
        if problem.settings.routing.startswith("sqrt"):
            visit_cost = visit_cost / len(problem.buyers)
        costs = base_costs(problem) + problem.rhythms.fewest[:, None] * visit_cost
        self._costs = costs.clip(max=10 * costs[np.isfinite(costs)].max(initial=1))
        self.least_costs = self._costs.min(axis=0)  # by buyer
        self._max_visits = min(problem.max_day_visits, len(problem.buyers))
        self._surcharges = np.zeros(1)
        if self._max_visits < len(problem.buyers):
            self._surcharges = np.append(0, SURCHARGES * self.least_costs.mean())
        self.sets = sorted(self._all_sets())[: BREEDING.regular_sets]

    def draw(self, count: int, rng: np.random.Generator) -> list[tuple[Bools, float]]:
        """Return sets of days with their surcharges: first the best, and then the better ones more often."""
        estimates = np.array([regular.estimate for regular in self.sets])
        spread = CLOSE_ESTIMATES * estimates[0] + 1e-12
        odds = np.exp((estimates[0] - estimates) / spread) / np.sqrt(1 + np.arange(len(estimates)))
        chosen = [0, *rng.choice(len(odds), count - 1, p=odds / odds.sum())]
        return [(self._well_placed(self.sets[index], rng), self.sets[index].surcharge) for index in chosen]

    def _all_sets(self) -> Iterator[RegularSet]:
        rhythms = self.problem.rhythms
        cycles = rhythms.cycles
        yield self._estimated(1, 1, self._buyer_costs(np.ones(len(cycles), bool)))
        longest = max(BREEDING.longest_span, cycles[0])
        for span in np.unique(cycles[cycles <= longest]).tolist():
            for days in range(1, span):
                if days <= rhythms.per_cycle.max():  # a pattern needs as many days as it has deliveries
                    costs = self._buyer_costs((cycles % span == 0) & (rhythms.per_cycle <= days))
                yield self._estimated(span, days, costs)

    def _buyer_costs(self, bases: Bools) -> Floats:
        """Return, for each surcharge, what the buyers pay on their best of these bases."""
        costs = self._costs[bases]
        visits = self.problem.rhythms.fewest[bases, None]
        return np.array([(costs + surcharge * visits).min(axis=0).sum() for surcharge in self._surcharges])

    def _estimated(self, span: int, days: int, buyer_costs: Floats) -> RegularSet:
        """Each day that the load needs beyond the set's is charged twice, and disturbs the buyers' cycles too."""
        problem = self.problem
        day_count = problem.horizon * days / span
        costs = buyer_costs - self._surcharges * self._max_visits * day_count
        load = problem.least_loads.sum(where=np.isfinite(problem.least_loads))
        missing = max(0.0, PACKING * load / problem.day_capacity - day_count)
        day_costs = problem.settings.major_cost * (day_count + 2 * missing)
        disturbance = self.least_costs.sum() * missing / day_count
        return RegularSet(costs.max() + day_costs + disturbance, span, days, float(self._surcharges[costs.argmax()]))

    def _well_placed(self, regular: RegularSet, rng: np.random.Generator) -> Bools:
        """With tours there are too few founders to find good weekdays by chance, so each takes the best of several."""
        if not (self.problem.has_tours and self.problem.rhythms.patterns):
            return self._days(regular, rng)
        return min((self._days(regular, rng) for _ in range(PLACINGS)), key=self._cost_within)

    def _cost_within(self, days: Bools) -> float:
        """Return what the buyers pay on their best bases among those that need no other days."""
        rhythms = self.problem.rhythms
        fits = ~(rhythms.days(np.arange(len(rhythms))) & ~days).any(axis=1)
        return float(self._costs[np.unique(rhythms.cost_class[fits])].min(axis=0, initial=self._costs.max()).sum())

    def _days(self, regular: RegularSet, rng: np.random.Generator) -> Bools:
        """Place a regular set, mostly on days on which buyers are open."""
        problem = self.problem
        span = regular.span
        remainder = np.arange(problem.horizon) % span
        open_share = np.bincount(remainder, problem.open_periods().mean(axis=0)) / np.bincount(remainder)
        if problem.rhythms.patterns:  # which weekdays matters, since patterns want theirs spread out
            appeal = 3 * open_share + rng.random(span)
        else:
            noise = rng.uniform(0.7, 1, span) if problem.has_weekdays else 1
            # If the span does not divide the horizon, its last remainders occur the least.
            appeal = 20 * open_share * noise + np.arange(span) / span
        return np.isin(remainder, np.argsort(-appeal)[: regular.days])
