"""Suggest the groups and prices for `crossings`, as the dual of a linear programme that is solved only roughly.

The programme drives each edge so often that every group's border is crossed as it needs, at the least cost. Its rows
are known as rounded capacity cuts. It starts with a group for each buyer, and gains groups and edges round by round.
"""

import numpy as np

from mmrsp.bounds.capacity import whole_trips
from mmrsp.support.arrays import Bools, Floats, Ints

STEPS = 50  # in a round
NEW_EDGES = 8  # that each buyer brings into a round
SEEDS = 32  # buyers from which groups grow in a round, roughly
SIZE_BANDS = (8, 32)  # each seed gives one group below, one between and one above these sizes
PRICE_STEP = 0.2  # in mean costs of an edge
LEAST_SHORTFALL = 0.05  # of crossings, for a group to be worth adding


class BorderPrices:
    """The tables by edge have a row for each buyer, and a column for each buyer and then the depot."""

    def __init__(self, costs: Floats, visits: Floats, full_vehicles: Floats) -> None:
        self.costs = costs
        self.visits = visits
        self.full_vehicles = full_vehicles
        self.groups: Bools = np.eye(*costs.shape, dtype=bool)  # by group and place
        self.prices = np.zeros(len(visits))
        self.reduced_costs = costs
        self._driven = np.zeros(costs.shape)
        self._most_driven = np.column_stack([np.minimum(visits[:, None], visits), 2 * visits])

    def needs(self) -> tuple[Floats, Ints]:
        """Return for each group the trips that its load needs, and its buyer with the most visits."""
        members = self.groups[:, :-1]
        return whole_trips(members @ self.full_vehicles, 1.0), (members * self.visits).argmax(axis=1)

    def improve(self, round_number: int) -> None:
        """Replace the groups that have no price by some that are crossed too seldom, and move the prices on."""
        if round_number:
            kept = (self.prices > 0) | (np.arange(len(self.prices)) < len(self.visits))
            known = {group.tobytes() for group in self.groups[kept]}
            new = {group.tobytes(): group for group in self._short_groups(round_number) if group.tobytes() not in known}
            self.groups = np.vstack([self.groups[kept], *new.values()])
            self.prices = np.append(self.prices[kept], np.zeros(len(new)))
        self._step(*self._promising_edges())
        priced = self.groups[self.prices > 0].astype(float)
        around_both = (priced.T * self.prices[self.prices > 0]) @ priced
        around = around_both.diagonal()
        self.reduced_costs = self.costs - (around[:, None] + around - 2 * around_both)[:-1]

    def _promising_edges(self) -> tuple[Ints, ...]:
        """Return the ends of the edges that are driven, lead to the depot, or are among a buyer's cheapest."""
        chosen = self._driven > 0
        count = min(NEW_EDGES, len(chosen))
        np.put_along_axis(chosen, self.reduced_costs.argpartition(count, axis=1)[:, :count], True, axis=1)
        chosen[:, :-1] |= chosen[:, :-1].T
        chosen[:, -1] = True
        return np.nonzero(np.triu(chosen, 1))

    def _step(self, one: Ints, other: Ints) -> None:
        """Take steps of the primal-dual hybrid gradient method on these edges, with Halpern's pull to the start."""
        trips, busiest = self.needs()
        needs = 2 * np.maximum(trips, self.visits[busiest])
        crosses = (self.groups.T[one] != self.groups.T[other]).astype(np.float32)  # by edge and group
        costs = self.costs[one, other]
        most = self._most_driven[one, other]
        first_driven = self._driven[one, other]
        first_prices = self.prices
        driven = first_driven
        prices = first_prices
        balance = PRICE_STEP * (costs.mean() or 1.0) / self.visits.mean()
        edge_steps = 1 / (balance * crosses.sum(axis=1))
        price_steps = balance / crosses.sum(axis=0)
        for step in range(STEPS):
            gains = crosses @ prices.astype(np.float32) - costs
            new_driven = np.minimum(np.maximum(driven + edge_steps * gains, 0), most)
            ahead = 2 * new_driven - driven
            self.prices = np.maximum(prices + price_steps * (needs - ahead.astype(np.float32) @ crosses), 0)
            pull = 1 / (step + 2)
            driven = pull * first_driven + (1 - pull) * ahead
            prices = pull * first_prices + (1 - pull) * (2 * self.prices - prices)
        self._driven[one, other] = new_driven
        one_way = np.triu(self._driven[:, :-1])
        self._driven[:, :-1] = one_way + one_way.T

    def _short_groups(self, round_number: int) -> Bools:
        """Grow groups from seeds along the driven edges. Return those that lack the most crossings."""
        count = len(self.visits)
        degrees = self._driven.sum(axis=1)
        ties = self._driven[:, :-1] / np.where(degrees > 0, degrees, 1)  # as shares of the column's buyer's edges
        np.fill_diagonal(ties, -np.inf)  # so that no buyer joins twice
        stride = max(1, count // SEEDS)
        joining = np.arange(round_number % stride, count, stride)
        seeds = np.arange(len(joining))
        tied = np.zeros((len(seeds), count))
        order = np.empty((count, len(seeds)), int)
        inward = np.empty(order.shape)  # the share of each joining buyer's edges that lead into the group
        for size in range(count):
            order[size] = joining
            inward[size] = tied[seeds, joining]
            tied += ties[joining]
            joining = tied.argmax(axis=1)
        trips = whole_trips(self.full_vehicles[order].cumsum(axis=0), 1.0)
        needs = 2 * np.maximum(trips, np.maximum.accumulate(self.visits[order]))
        shortfall = needs - (degrees[order] * (1 - 2 * inward)).cumsum(axis=0)
        rank = np.vstack([order.argsort(axis=0), np.full(len(seeds), count)])  # the depot never joins
        groups = []
        for sizes in np.split(np.arange(count), [size for size in SIZE_BANDS if size < count]):
            last = sizes[shortfall[sizes].argmax(axis=0)]
            groups.append((rank <= last).T[shortfall[last, seeds] > LEAST_SHORTFALL])
        return np.vstack(groups)
