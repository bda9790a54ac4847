"""Operators for problems with limits on days."""

import numpy as np

from ga.individual import Individual
from ga.limited.anneal import anneal
from ga.limited.chains import Chains
from ga.limited.day_sets import DaySets
from ga.limited.moves import reschedule
from ga.limited.patterns import Library
from mmrsp.bounds.priced import least_loads
from mmrsp.check import excess_over_limits
from mmrsp.cost import rhythm_cost, visit_bits
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.schedule.rhythms import count_days, unpack_days
from mmrsp.support.arrays import Bools, Floats, Ints
from mmrsp.support.deadline import Deadline

HEAT = 0.006  # a founder's first temperature, as a share of the cost of a typical buyer
NEW_FOUNDERS = 0.25  # of each generation
NEW_DAYS = 0.3  # of the offspring, which are pushed towards another set of days
GENERATIONS = 16  # that the time limit should hold


class LimitedBreeder:
    epoch = 1
    crossover_rate = 0.6
    mutation_rate = 0.4

    def __init__(self, problem: Problem, rng: np.random.Generator, seconds: float) -> None:
        """`seconds` is the whole search's time. It sets how much work a generation may grow to."""
        self.problem, self.rng, self.rhythms = problem, rng, problem.rhythms
        buyers = len(problem.buyers)
        self.size = int(np.clip(min(60_000 / problem.pair_count, 1000 / buyers, 6000 / problem.horizon), 1, 20))
        self.library, self.day_sets = Library(problem, rng), DaySets(problem)
        self.library.toll = float(self.day_sets.toll[0])
        self._typical = float(np.median(self.day_sets.typical)) + problem.settings.major_cost / buyers + 1e-9
        self._heavy_first = np.argsort(-least_loads(problem), kind="stable")
        # The estimate only sizes the work. A clock here would make the same seed give different plans.
        sweep = buyers * (3e-4 + 1.5e-7 * problem.horizon * self.size) + 1e-7 * problem.pair_count * self.size
        self._most_sweeps = int(np.clip(seconds / GENERATIONS / sweep, 16, 30 * buyers))
        self._sweeps = min(self._most_sweeps, 12)

    def found(self, count: int, deadline: Deadline) -> Ints:
        return self._anneal(np.full((count, self.problem.pair_count), -1), deadline)

    def improve(self, plans: Ints, deadline: Deadline) -> Ints:
        """Anneal the offspring. Some make way for new founders, which bring other sets of days."""
        self._sweeps = min(self._most_sweeps, 2 * self._sweeps)
        plans = plans.copy()
        plans[self.rng.random(len(plans)) < NEW_FOUNDERS] = -1
        return self._anneal(plans, deadline)

    def _anneal(self, plans: Ints, deadline: Deadline) -> Ints:
        chains, new = Chains(self.library, plans), plans[:, 0] < 0
        major, count = self.problem.settings.major_cost, len(plans)
        heat = HEAT * self._typical * np.where(new, 1, self.rng.uniform(0.2, 1, count))[:, None]
        fine = self._typical / self.problem.horizon * 10 + major / len(self.problem.buyers)
        rooms = np.minimum([self.library.room(limit) for limit in self.problem.max_visit_load], 2.0**23).clip(1)
        chains.load_fine *= 3 * fine / min(self.library.day_room, 2.0**23) * min(chains.most_visits, 3)
        chains.truck_fine *= (3 * fine / rooms)[:, None, None]
        chains.visit_fine *= 0.3 * fine + self.library.toll
        # Days in use are paid for, so that nobody flees a day for being alone on it, and others are dear.
        days = chains.day_visits > 0
        if new.any():
            days[new], tolls = self.day_sets.draw(int(new.sum()), self.rng)
            chains.toll[new] = tolls[:, None]
        for chain in np.flatnonzero(~new & (self.rng.random(count) < NEW_DAYS)).tolist():
            self._change_days(days[chain], chains, chain)
        chains.opening[:] = np.where(days, 0, 2 * major)
        if new.any():
            self._place_buyers(chains, heat, deadline)
        return anneal(chains, heat, self._sweeps, deadline)

    def _place_buyers(self, chains: Chains, heat: Floats, deadline: Deadline) -> None:
        for buyer in self._heavy_first.tolist():
            tables = self.library[buyer]
            if deadline.passed:
                empty = chains.plans[:, tables.pairs.start] < 0
                chains.plans[empty, tables.pairs] = tables.any_schedule()
                continue
            chains.take_out(tables)
            reschedule(chains, tables, heat, placed=False)
            chains.put_back(tables)

    def _change_days(self, days: Bools, chains: Chains, chain: int) -> None:
        """Offer the days of one more lane for free, or drive everybody off a lightly used one."""
        lane = self.rng.choice(np.unique(chains.plans[chain]), 3)
        if self.rng.random() < 0.4 and not days.all():
            days |= self.rhythms.days(
                self.rhythms.through(self.rhythms.rank[lane[0]], self.rng.choice(np.flatnonzero(~days)))
            )
        else:
            lane_days = self.rhythms.days(lane)
            closing = lane_days[(lane_days @ chains.day_load[chain]).argmin()]
            chains.toll[chain, closing] = 2 * self.problem.settings.major_cost
            days &= ~closing

    def _visited(self, plan: Ints) -> Bools:
        return unpack_days(visit_bits(self.problem, plan[None], self.rhythms)[0], self.problem.horizon)

    def mate(self, one: Individual, other: Individual) -> tuple[Individual, Individual]:
        one.lanes, other.lanes = self._adopt(one.lanes, other.lanes), self._adopt(other.lanes, one.lanes)
        return one, other

    def _adopt(self, plan: Ints, donor: Ints) -> Ints:
        """Take whole buyers from the donor, but only those that need no new day."""
        fits = ~(self._visited(donor) & ~self._visited(plan).any(axis=0)).any(axis=1)
        taken = fits & (self.rng.random(len(self.problem.buyers)) < self.rng.uniform(0.1, 0.5))
        return np.where(taken[self.problem.buyer_of], donor, plan)

    def mutate(self, individual: Individual) -> tuple[Individual]:
        """Move a buyer's whole schedule to another buyer's days."""
        plan, lanes = individual.lanes, self.rhythms
        buyer = int(self.rng.integers(len(self.problem.buyers)))
        own = plan[pairs := self.problem.pairs_of(buyer)]
        shift = lanes.first[plan[self.rng.integers(len(plan))]] - lanes.first[own.min()]
        moved = lanes.through(lanes.rank[own], lanes.first[own] + shift)
        if self.problem.open_rhythms(buyer)[moved].all():
            individual.lanes = plan.copy()
            individual.lanes[pairs] = moved
        return (individual,)

    def evaluate(self, plans: Ints) -> tuple[Floats, Floats]:
        excess = [excess_over_limits(self.problem, Plan.on_rhythms(self.rhythms, plan)) for plan in plans]
        return np.array(excess), rhythm_cost(self.problem, plans)

    def niche(self, plan: Ints) -> int:
        return int(count_days(np.bitwise_or.reduce(self.rhythms.bits[np.flatnonzero(np.bincount(plan))])))
