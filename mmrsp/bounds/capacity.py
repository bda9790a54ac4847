"""A bound under limits: put one price on visits and one on load, and let each buyer choose alone.

Take any plan, and let A be its number of delivery days. It has at most A * V visits and A * Q of load, where V and Q
are the most that one day can take. So for any prices v and q that are not negative,

    cost >= cost + v * (visits - A * V) + q * (load - A * Q)
         >= A * (major_cost - v * V - q * Q) + the sum over buyers of the least that each could pay at those prices.

A buyer chooses among *options*, each of which has a cost of items and a number of visits. Every schedule has an option
that is no dearer, loads no more and has no more visits:

- its set in `day_sets`, or where those are not exact, its level in `counting`;
- with a change cost, that cost is added, and one more option keeps the saved days without it.

No option has fewer visits than the buyer's load needs, and none with more than A may be chosen. Each A takes its own
best prices, and the bound is the least over A.

Routing by a square root is not a sum over buyers. There each total of visits is bounded by itself, with the least
routing that so many visits on A days can cost.
"""

from typing import NamedTuple

import numpy as np

from mmrsp.bounds.arithmetic import ROUNDING_ERROR
from mmrsp.bounds.counting import delivery_levels, level_costs
from mmrsp.bounds.day_sets import day_sets_for
from mmrsp.bounds.staying import staying_costs
from mmrsp.problem import SLACK, Problem
from mmrsp.support.arrays import Floats, Rows
from mmrsp.support.deadline import NEVER, Deadline

ALWAYS_RAISED = 8  # numbers of days whose bound is raised however late it is
LOAD_PRICES = (1.0, 0.25, 4.0)  # that are tried for a full day's load, in major costs, the likeliest first
PRICED_TOTALS = 12  # totals of visits that get their own best price; the others borrow from them
MOST_NEWTON_STEPS = 40  # only a guard: on a piecewise linear function the method ends within a few


def whole_trips(load: Floats, capacity: Floats | float) -> Floats:
    """Return the trips needed to carry a load, never rounded up on the strength of a rounding error."""
    return np.asarray(np.ceil(load / capacity * (1 - ROUNDING_ERROR)))


class Surcharges(NamedTuple):
    """Costs that every plan is known to have beside the problem's visit cost and major cost."""

    per_visit: Floats | float = 0.0  # by buyer
    per_day: float = 0.0


NO_SURCHARGES = Surcharges()


class CapacityBound:
    """The bound for each number of delivery days. In the proof A is `days`, V `most_visits` and Q `day_capacity`."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.day_capacity = problem.day_capacity * (1 + SLACK)
        self.most_visits = min(problem.max_day_visits, len(problem.buyers))
        fewest_days = max(1, int(whole_trips(problem.least_loads.sum(), self.day_capacity)))
        open_days = int(problem.open_periods().any(axis=0).sum())
        self.days = np.arange(fewest_days, open_days + 1)
        self._by_root = problem.settings.routing.startswith("sqrt")

        # Sets with the same number of days make one option, at the cost of the cheapest.
        self._sets = day_sets_for(problem)
        counts = self._sets.days if self._sets.exact else delivery_levels(problem)
        self._counts = np.unique(counts)
        for_load = whole_trips(problem.least_loads, problem.visit_capacity)
        self._visits = np.maximum(self._counts[:, None], for_load)  # (options, buyers)
        if problem.saved and problem.has_change_cost:
            self._visits = np.vstack([self._visits, problem.saved.visited.sum(axis=1)])
        self._item_costs: dict[float, Floats] = {}  # by the price of load

    def bound(self, deadline: Deadline, surcharges: Surcharges = NO_SURCHARGES) -> float:
        """Return a bound on every plan. It is infinite if no number of days can hold the visits and loads."""
        if not len(self.days):
            return np.inf
        bounds = self._raise(np.zeros(len(self.days)), 0.0, surcharges, deadline)
        if self._load_is_worth_pricing() and np.isfinite(bounds.min()):
            for major_costs in LOAD_PRICES:
                if deadline.passed:
                    break
                load_price = major_costs * self.problem.settings.major_cost / self.day_capacity
                bounds = self._raise(bounds, load_price, surcharges, deadline)
        return float(bounds.min())

    def by_days(self, ceiling: float) -> dict[int, float]:
        """Return the bound for each number of delivery days that could cost less than the ceiling."""
        bounds = self._raise(np.zeros(len(self.days)), 0.0, NO_SURCHARGES, NEVER, ceiling)
        below = bounds < ceiling
        return dict(zip(self.days[below].tolist(), bounds[below].tolist(), strict=True))

    def likely_visits(self, per_visit: Floats) -> Floats:
        """Return the visits that each buyer would choose alone at this surcharge. It is a guess, and no bound."""
        costs = self._item_costs_at(0.0) + (self.problem.visit_cost + per_visit) * self._visits
        return np.asarray(self._visits[costs.argmin(axis=0), np.arange(costs.shape[1])].clip(min=1))

    def _load_is_worth_pricing(self) -> bool:
        """Tell whether load is limited, and cycles change it: through packs, or a last delivery that is not made."""
        problem = self.problem
        varies = not problem.rhythms.divide or problem.pack_size.any() or problem.min_quantity.any()
        return bool(varies and np.isfinite(self.day_capacity))

    def _raise(
        self, known: Floats, load_price: float, surcharges: Surcharges, deadline: Deadline, ceiling: float = 0.0
    ) -> Floats:
        """Return the `known` bounds by number of days, raised at one price of load.

        All get a quick bound that ignores the limit on visits. The full one goes to those below the ceiling, and then
        to the least, until the least has had it.
        """
        problem = self.problem
        day_cost = problem.settings.major_cost + surcharges.per_day
        if load_price:
            day_cost -= load_price * self.day_capacity
        costs = self._item_costs_at(load_price)
        if not self._by_root:
            costs = costs + (problem.visit_cost + surcharges.per_visit) * self._visits

        bounds: Floats = np.maximum(known, day_cost * self.days + costs.min(axis=0).sum())
        raised = np.zeros(len(bounds), bool)
        while True:
            waiting = (bounds < ceiling) & ~raised
            index = waiting.argmax() if waiting.any() else bounds.argmin()
            if raised[index]:
                return bounds
            days = int(self.days[index])
            bounds[index] = max(bounds[index], day_cost * days + self._buyers_within(days, costs))
            raised[index] = True
            if deadline.passed and raised.sum() >= ALWAYS_RAISED:
                return bounds

    def _item_costs_at(self, load_price: float) -> Floats:
        """Return, by option and buyer, what the items and their load cost, with any change cost."""
        if load_price in self._item_costs:
            return self._item_costs[load_price]
        problem = self.problem

        def pair_costs(pairs: Rows) -> Floats:
            if not load_price:
                return problem.pair_costs(pairs)
            return problem.pair_costs(pairs) + load_price * problem.total_loads(pairs)

        if self._sets.exact:
            by_set = self._sets.item_costs(problem, pair_costs)
            costs = np.array([by_set[self._sets.days == count].min(axis=0) for count in self._counts])
        else:
            costs = level_costs(problem, pair_costs)
        if problem.has_change_cost:
            costs = np.vstack([costs + problem.moving_cost, staying_costs(problem, pair_costs)])
        self._item_costs[load_price] = costs
        return costs

    def _buyers_within(self, days: int, costs: Floats) -> float:
        """Return a bound on the buyers' `costs` and any routing by roots, with visits that fit into so many days."""
        costs = np.where(self._visits <= days, costs, np.inf)
        fewest = np.where(np.isfinite(costs), self._visits, np.inf).min(axis=0).sum()
        most = days * self.most_visits
        if fewest > most:
            return np.inf
        if not self._by_root:
            totals = np.array([most])
            return float(_with_priced_visits(costs, self._visits, totals, totals)[0])
        totals = np.arange(max(fewest, days), most + 1)
        priced_totals = np.unique(np.geomspace(totals[0], most, PRICED_TOTALS).round())
        routing = self.problem.settings.visit_cost * self._least_roots(days, totals)
        return float((_with_priced_visits(costs, self._visits, totals, priced_totals) + routing).min())

    def _least_roots(self, days: int, totals: Floats) -> Floats:
        """Return the least sum of roots for each total of visits on so many days."""
        if self.problem.settings.routing == "sqrt-horizon":
            return np.sqrt(totals)
        # A root is concave, so the cheapest days are full or have a single visit, but for one that takes the rest.
        full_days, rest = np.divmod(totals - days, max(1, self.most_visits - 1))
        single_days = days - full_days - 1
        return np.asarray(full_days * np.sqrt(self.most_visits) + single_days + np.sqrt(1 + rest))


class _Choices(NamedTuple):
    """The sums over the options that the buyers take at some price of a visit."""

    cost: float  # without that price
    visits: float


def _with_priced_visits(costs: Floats, visits: Floats, totals: Floats, priced_totals: Floats) -> Floats:
    """Return for each total a bound on the buyers' costs with at most that many visits.

    `costs` and `visits` are by option and buyer. Any price gives a bound for every total. Newton's method finds the
    best price for each of the `priced_totals`, between choices that have too many visits and choices that have not.
    """
    buyers = np.arange(costs.shape[1])

    def choices_at(price: float) -> _Choices:
        chosen = (costs + price * visits).argmin(axis=0)
        return _Choices(costs[chosen, buyers].sum(), visits[chosen, buyers].sum())

    prohibitive = 2 * float(costs[np.isfinite(costs)].max()) + 1  # more than any option can save
    lavish = choices_at(0.0)
    sparing = choices_at(prohibitive)
    bounds = np.full(len(totals), lavish.cost)
    for total in priced_totals:
        over = lavish
        under = sparing
        for _ in range(MOST_NEWTON_STEPS):
            if not under.visits <= total < over.visits:
                break
            price = max(0.0, (under.cost - over.cost) / (over.visits - under.visits))  # at which the two tie
            between = choices_at(price)
            bounds = np.maximum(bounds, between.cost + price * (between.visits - totals))
            if between.visits in (over.visits, under.visits):
                break
            if between.visits > total:
                over = between
            else:
                under = between
    return bounds
