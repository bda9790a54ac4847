"""Stage `recombine`: CP-SAT picks one schedule for each buyer from those that the best plans hold."""

from typing import Any, ClassVar

import numpy as np

from cp.days import DayGroup, Opened, charge_days, equal_periods, open_days
from cp.limits import LoadUnits, at_most, limit_visits
from cp.model import LIGHT_PRESOLVE, Model, Var, picked
from cp.pools import Schedule
from mmrsp.cost import cost_parts
from mmrsp.loads import Loads
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.support.arrays import Ints
from mmrsp.support.deadline import Deadline

# This model bounds nothing, so it can do with an objective this many times coarser, and so with smaller coefficients.
COARSER = 2**12


class Recombination(Model):
    """A Boolean says that a buyer picks a schedule from its pool. The model improves a plan, and bounds nothing."""

    name = "recombination"
    parameters: ClassVar[dict[str, Any]] = LIGHT_PRESOLVE

    def __init__(
        self, problem: Problem, deadline: Deadline | None, pools: dict[int, list[Schedule]], rest: Plan
    ) -> None:
        """`pools` are by buyer. The buyers without one stay as they are in `rest`."""
        super().__init__(problem, deadline)
        self.pools = pools
        self._rest = rest
        self._fixed_visits, self._fixed_day_load = Loads.of(problem, rest).without(list(pools))
        self._hinted: dict[int, int] = {}  # by buyer: a place in its pool
        self._picks: dict[int, list[Var]] = {}  # by buyer and place in its pool
        self._periods: list[list[int]] = []  # of each group
        self._groups: list[DayGroup] = []
        self._opened: Opened = []

        self._add_variables()
        self._add_constraints()
        self._add_objective()
        self.minimise(COARSER * cost_parts(problem, rest).total)

    # Variables

    def _add_variables(self) -> None:
        for buyer, pool in self.pools.items():
            self._picks[buyer] = [self._add_pick(buyer, place) for place in range(len(pool))]
        self._add_visits()
        self._opened = open_days(self, self._groups)

    def _add_pick(self, buyer: int, place: int) -> Var:
        hinted = self._hinted  # a rule that held `self` would keep the model, and its plans, until a garbage collection
        return self.boolean(lambda _: hinted[buyer] == place)

    def _add_visits(self) -> None:
        """Add a Boolean for each set of a buyer's schedules that visit it on some day. Many days share one."""
        visited = {buyer: np.array([schedule.visited for schedule in pool]) for buyer, pool in self.pools.items()}
        self._periods = equal_periods(np.vstack(list(visited.values())), self._fixed_visits.sum(axis=0))
        visits: dict[tuple[int, bytes], Var] = {}
        for periods in self._periods:
            group = DayGroup(len(periods), certain=np.flatnonzero(self._fixed_visits[:, periods[0]]))
            for buyer, picks in self._picks.items():
                due = visited[buyer][:, periods[0]]
                if not due.any():
                    continue
                key = buyer, due.tobytes()
                if key not in visits:
                    visits[key] = self.either([picks[place] for place in np.flatnonzero(due)])
                group.optional[buyer] = visits[key]
            self._groups.append(group)

    # Constraints. Each schedule keeps its buyer's own rules, so only those of the days are left.

    def _add_constraints(self) -> None:
        for picks in self._picks.values():
            self.cp.add_exactly_one(picks)
        limit_visits(self, self._groups, self._opened)
        if np.isfinite(self.problem.max_day_load):
            self._limit_day_loads()

    def _limit_day_loads(self) -> None:
        picks = [pick for buyer_picks in self._picks.values() for pick in buyer_picks]
        loads = np.array([schedule.load for pool in self.pools.values() for schedule in pool])
        units = LoadUnits(self.problem.max_day_load, loads, relax=False)
        weights = units.of(loads)  # (picks, periods)
        taken = self._fixed_day_load
        for periods, is_open in zip(self._periods, self._opened, strict=True):
            self.check_time()
            # Periods with the same visits may still differ in their loads.
            distinct = {(weights[:, period].tobytes(), taken[period]): period for period in periods}
            for period in distinct.values():
                terms = [(picks[index], weights[index, period]) for index in np.flatnonzero(weights[:, period])]
                at_most(self, terms, units.spare(taken[period]), is_open)

    # The objective

    def _add_objective(self) -> None:
        saved = self.problem.saved
        for buyer, pool in self.pools.items():
            for schedule, pick in zip(pool, self._picks[buyer], strict=True):
                cost = schedule.item_cost
                if saved is not None and (schedule.visited != saved.visited[buyer]).any():
                    cost += self.problem.moving_cost[buyer]
                self.charge(pick, cost)
        charge_days(self, self._groups, self._opened)

    # Plans

    def _study(self, plan: Plan) -> None:
        """Give each buyer its schedule in the plan or, if its pool lacks that, the first."""
        numbers = plan.narrow_numbers(self.rhythms)
        for buyer, pool in self.pools.items():
            planned = numbers[self.problem.pairs_of(buyer)]
            same = (place for place, schedule in enumerate(pool) if (schedule.numbers(self.rhythms) == planned).all())
            self._hinted[buyer] = next(same, 0)

    def plan(self, values: Ints) -> Plan:
        numbers = self._rest.narrow_numbers(self.rhythms).copy()
        for buyer, pool in self.pools.items():
            schedule = pool[picked(self._picks[buyer], values)]
            numbers[self.problem.pairs_of(buyer)] = schedule.numbers(self.rhythms)
        return Plan.on_rhythms(self.rhythms, numbers)
