"""Many plans under repair at once. All of them take out the same buyer, so each step is a few large array sums."""

import numpy as np

from ga.limited.patterns import BuyerTables, Library
from mmrsp.support.arrays import Bools, Floats, Ints


class Chains:
    """Limits are soft here: each chain pays for excess, at fines that follow how often it breaks them."""

    def __init__(self, library: Library, plans: Ints) -> None:
        """A row of -1 is an empty plan, whose buyers are yet to be placed."""
        self.library, self.problem = library, library.problem
        problem, count = library.problem, len(plans)
        self.plans = plans.astype(np.int32)
        self.rows = np.arange(count)
        self.cargo = np.zeros((len(problem.buyers), count, problem.horizon), np.float32)
        self.item_cost = np.full((len(problem.buyers), count), np.inf)
        for chain in np.flatnonzero(plans[:, 0] >= 0).tolist():
            self._load(chain)
        self.day_load = self.cargo.sum(axis=0)
        self.day_visits = (self.cargo > 0).sum(axis=0, dtype=np.float32)
        self.most_visits = min(problem.max_day_visits, len(problem.buyers))

        shape = count, problem.horizon
        self.opening = np.full(shape, problem.settings.major_cost, np.float32)  # to be the first on a day
        self.toll = np.zeros(shape, np.float32)  # on every visit
        self.visit_fine = np.ones(shape, np.float32)  # per visit over a day's limit
        self.load_fine = np.ones(shape, np.float32)  # per unit over a day's limit
        self.truck_fine = np.ones((len(problem.buyers), count, 1), np.float32)  # per unit over a visit's limit

    def _load(self, chain: int) -> None:
        problem, lanes, plan = self.problem, self.library.rhythms, self.plans[chain]
        costs = problem.holding * lanes.cycle[plan] + problem.minor_cost * lanes.deliveries[plan]
        self.item_cost[:, chain] = np.add.reduceat(costs, problem.starts[:-1])
        keys, lane_of = np.unique(problem.buyer_of * len(lanes) + plan, return_inverse=True)
        loads = np.bincount(lane_of, self.library.units(problem.load(lanes.cycle[plan]))).astype(np.float32)
        starts = np.searchsorted(keys, np.arange(len(problem.buyers)) * len(lanes))
        self.cargo[:, chain] = np.add.reduceat(self.library.days(keys % len(lanes)) * loads[:, None], starts)

    def take_out(self, tables: BuyerTables) -> None:
        """Remove a buyer from the days' totals, and price its return."""
        cargo = self.cargo[tables.buyer]
        self.day_load -= cargo
        self.day_visits -= cargo > 0
        others = self.day_visits
        self.price = self.toll + self._route_price(tables.buyer) + self.opening * (others == 0)
        if self.most_visits < len(self.cargo):
            self.price += self.visit_fine * (others >= self.most_visits)
        if tables.closed is not None:
            self.price += tables.closed
        self.room = np.maximum(self.library.day_room - self.day_load, 0)

    def _route_price(self, buyer: int) -> Floats | np.float32:
        routing, rate = self.problem.settings.routing, np.float32(self.problem.visit_cost[buyer])
        if routing == "visits":
            return rate
        others = self.day_visits if routing == "sqrt-day" else self.day_visits.sum(axis=1, keepdims=True)
        return np.asarray(rate * (np.sqrt(others + 1) - np.sqrt(others)))

    def put_back(self, tables: BuyerTables) -> None:
        cargo = self.cargo[tables.buyer]
        self.day_load += cargo
        self.day_visits += cargo > 0

    def score(self, tables: BuyerTables, cargo: Floats) -> Floats:
        """(chains, candidates): what each candidate's cargo by period costs in days, visits and fines."""
        work = np.minimum(cargo, np.float32(1))
        score = work @ self.price[:, :, None]
        if np.isfinite(self.library.day_room):
            np.maximum(np.subtract(cargo, self.room[:, None], out=work), np.float32(0), out=work)
            score += work @ self.load_fine[:, :, None]
        if np.isfinite(tables.room):
            np.maximum(np.subtract(cargo, np.float32(tables.room), out=work), np.float32(0), out=work)
            score += work @ self.truck_fine[tables.buyer].repeat(cargo.shape[2], axis=1)[:, :, None]
        return np.asarray(score[:, :, 0])

    def breaches(self, rooms: Floats) -> tuple[Bools, Bools, Bools]:
        """Days over the load limit, days over the visit limit, and (buyers, chains) visits over theirs."""
        trucks = (
            self.cargo.max(axis=2) > rooms[:, None]
            if np.isfinite(rooms).any()
            else np.zeros(self.item_cost.shape, bool)
        )
        return self.day_load > self.library.day_room, self.day_visits > self.most_visits, trucks

    def cost(self) -> Floats:
        settings, visits = self.problem.settings, self.day_visits.astype(float)
        if settings.routing == "visits":
            routing = self.problem.visit_cost @ np.count_nonzero(self.cargo, axis=2)
        elif settings.routing == "sqrt-day":
            routing = settings.visit_cost * np.sqrt(visits).sum(axis=1)
        else:
            routing = settings.visit_cost * np.sqrt(visits.sum(axis=1))
        return np.asarray(self.item_cost.sum(axis=0) + routing + settings.major_cost * np.count_nonzero(visits, axis=1))
