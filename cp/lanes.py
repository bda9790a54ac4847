"""CP3 over lanes and periods: exact for any cycles, routing and limits."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from cp.days import DayGroup, charge_days
from cp.limits import LoadUnits, Terms, at_most, limit_visits
from cp.model import Model, Var, weighted
from mmrsp.bounds.counting import counting_bound
from mmrsp.cost import cost_parts
from mmrsp.loads import Loads
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.support.arrays import Bools, Floats, Ints
from mmrsp.support.deadline import Deadline


@dataclass(frozen=True)
class Freedom:
    """What one buyer may change. Pairs with the same `bundle` number, counted from 0, take the same lane."""

    buyer: int
    lanes: Ints
    bundle: Ints


@dataclass
class _Choice:
    """Rhythms that cost a bundle the same, of which the buyer runs at most one."""

    lanes: list[int]
    runs: list[Var]
    takers: dict[int, Var] = field(default_factory=dict)  # by bundle


class LaneCP3(Model):
    """A Boolean says that a buyer runs a lane. Under eq. 7 an item need only pick a cycle, and the lane follows.

    With `freedoms`, the other buyers stay as in `rest`. Such a model improves a plan, and bounds nothing.
    """

    name = "cp3"
    parameters: ClassVar[dict[str, Any]] = {"cp_model_probing_level": 0}

    def __init__(
        self,
        problem: Problem,
        deadline: Deadline | None = None,
        freedoms: list[Freedom] | None = None,
        rest: Plan | None = None,
    ) -> None:
        super().__init__(problem, deadline)
        self.freedoms = freedoms or [
            Freedom(buyer, np.flatnonzero(problem.open_rhythms(buyer)), np.arange(size))
            for buyer, size in enumerate(np.diff(problem.starts))
        ]
        self._rest = np.zeros(problem.pair_count, int) if rest is None else rest.numbers(self.rhythms)
        self._hinted: list[int] = []
        self._running: set[tuple[int, int]] = set()
        self._choices: dict[int, list[_Choice]] = {}
        self._cargo: dict[tuple[int, int, float], Terms] = {}  # by buyer, lane and the scale of the units

        tables = [self._bundle_tables(freedom) for freedom in self.freedoms]
        loads = np.concatenate([table[3].ravel() for table in tables])
        limits = {problem.max_day_load, *problem.max_visit_load[[each.buyer for each in self.freedoms]].tolist()}
        self._units = {limit: LoadUnits(limit, loads, relax=rest is None) for limit in limits - {np.inf}}
        for freedom, table in zip(self.freedoms, tables, strict=True):
            self._add_buyer(freedom, *table)
        self._add_days(rest)
        self.minimise(counting_bound(problem) if rest is None else 2**10 * cost_parts(problem, rest).total)

    def _bundle_tables(self, freedom: Freedom) -> tuple[Floats, Floats, Bools, Floats]:
        """By bundle: holding and minor cost. By cycle and bundle: whether it is usable, and its load."""
        problem, pairs = self.problem, self.problem.pairs_of(freedom.buyer)
        order = np.argsort(freedom.bundle, kind="stable")
        starts = np.flatnonzero(np.diff(freedom.bundle[order], prepend=-1))

        def total(values: Floats) -> Floats:
            return np.add.reduceat(values[..., order], starts, axis=-1, dtype=float)

        usable = total(~problem.usable(pairs)) == 0
        loads = total(problem.load(self.rhythms.cycles[:, None], pairs)) * usable * problem.has_load_limit
        return total(problem.holding[pairs]), total(problem.minor_cost[pairs]), usable, loads

    def _add_buyer(self, freedom: Freedom, holding: Floats, minor: Floats, usable: Bools, loads: Floats) -> None:
        lanes, buyer, sync = self.rhythms, freedom.buyer, self.problem.settings.sync
        leaders = (self.problem.starts[buyer] + np.unique(freedom.bundle, return_index=True)[1]).tolist()
        alike: dict[tuple[int, int], list[int]] = defaultdict(list)
        for lane in freedom.lanes[usable[lanes.rank[freedom.lanes]].any(axis=1)].tolist():
            alike[lanes.rank[lane], lanes.deliveries[lane] if sync else lane].append(lane)

        limits = sorted({self.problem.max_day_load, self.problem.max_visit_load[buyer]} - {np.inf})
        scales = {self._units[limit].scale: self._units[limit] for limit in limits}
        choices = self._choices[buyer] = []
        by_cycle: dict[int, list[Var]] = defaultdict(list)
        for (rank, _), numbers in alike.items():
            choice = _Choice(numbers, [self.boolean(lambda _, n=n: (buyer, n) in self._running) for n in numbers])
            costs = holding * lanes.cycles[rank] + minor * lanes.deliveries[numbers[0]]
            for bundle in np.flatnonzero(usable[rank]).tolist():
                takes = self.boolean(lambda _, p=leaders[bundle], ns=numbers: self._hinted[p] in ns, costs[bundle])
                choice.takers[bundle] = takes
            used = self.any_of(list(choice.takers.values()))
            self.cp.add_bool_or([*choice.takers.values(), ~used])
            self.cp.add_exactly_one([*choice.runs, ~used])
            by_cycle[rank].append(used)
            for scale, units in scales.items():
                self._add_cargo(buyer, choice, units.of(loads[rank]), scale)
            choices.append(choice)
        if sync:
            for used_lanes in by_cycle.values():
                self.cp.add_at_most_one(used_lanes)  # (7)
        for bundle in range(len(leaders)):
            self.cp.add_exactly_one(choice.takers[bundle] for choice in choices if bundle in choice.takers)

    def _add_cargo(self, buyer: int, choice: _Choice, loads: Ints, scale: float) -> None:
        terms = [(takes, int(loads[bundle])) for bundle, takes in choice.takers.items()]
        if len(choice.lanes) == 1:
            self._cargo[buyer, choice.lanes[0], scale] = terms
            return
        most, shares = sum(load for _, load in terms), []
        for lane, runs in zip(choice.lanes, choice.runs, strict=True):
            share = self.integer(0, most, lambda v, at=runs.index: v[at] and sum(v[t.index] * w for t, w in terms))
            self.cp.add(share <= min(most, int(self.problem.visit_room[buyer] * scale)) * runs)
            self._cargo[buyer, lane, scale] = [(share, 1)]
            shares.append(share)
        self.cp.add(weighted(shares, [1] * len(shares)) == weighted(*zip(*terms, strict=True)))

    def _carried(self, buyer: int, lanes: list[int], units: LoadUnits) -> Terms:
        return [term for lane in lanes for term in self._cargo[buyer, lane, units.scale]]

    def _add_days(self, rest: Plan | None) -> None:
        problem = self.problem
        visited, taken = np.zeros((len(problem.buyers), problem.horizon), bool), np.zeros(problem.horizon)
        if rest is not None:
            visited, taken = Loads.of(problem, rest).without(list(self._choices))

        # Periods that the same lanes serve, and that the fixed buyers fill alike, need only one set of variables.
        offered = np.unique(np.concatenate([freedom.lanes for freedom in self.freedoms]))
        signature = np.vstack([np.packbits(self.rhythms.days(offered), axis=0), visited.sum(axis=0)])
        kinds: dict[bytes, list[int]] = defaultdict(list)
        for period, column in enumerate(np.ascontiguousarray(signature.T)):
            kinds[column.tobytes()].append(period)

        runs = {b: {n: v for c in cs for n, v in zip(c.lanes, c.runs, strict=True)} for b, cs in self._choices.items()}
        groups, cargoes = [], []
        for periods in kinds.values():
            self.check_time()
            group, cargo = DayGroup(len(periods), np.flatnonzero(visited[:, periods[0]])), []
            serving = (self.rhythms.offset + periods[0] % self.rhythms.cycles).tolist()
            for buyer, running in runs.items():
                if due := [lane for lane in serving if lane in running]:
                    causes = [running[lane] for lane in due]
                    group.optional[buyer] = visit = causes[0] if len(due) == 1 else self.any_of(causes)
                    if units := self._units.get(problem.max_visit_load[buyer]):
                        at_most(self, self._carried(buyer, due, units), units.room(), visit)
                    if units := self._units.get(problem.max_day_load):
                        cargo += self._carried(buyer, due, units)
            groups.append(group)
            cargoes.append((cargo, taken[periods].max()))
        opened = charge_days(self, groups)
        limit_visits(self, groups, opened)
        if np.isfinite(problem.max_day_load):
            for (cargo, heaviest), switch in zip(cargoes, opened, strict=True):
                at_most(self, cargo, self._units[problem.max_day_load].room(heaviest), switch)
        if rest is None:
            self._add_counting_cuts(groups, opened)

    def _add_counting_cuts(self, groups: list[DayGroup], opened: list[Var | None]) -> None:
        """CP2's inequalities. Fractional lanes hide each other's days, so without these the bound is far off."""

        def count(terms: Terms) -> Var:
            total = self.integer(0, self.problem.horizon, lambda values: sum(values[v.index] * n for v, n in terms))
            self.cp.add(total == weighted([v for v, _ in terms], [n for _, n in terms]))
            return total

        days = count([(switch, group.days) for group, switch in zip(groups, opened, strict=True) if switch is not None])
        for freedom in self.freedoms:
            self.check_time()
            buyer, choices = freedom.buyer, self._choices[freedom.buyer]
            visits = count([(group.optional[buyer], group.days) for group in groups if buyer in group.optional])
            self.cp.add(visits <= days)
            for bundle in range(len(freedom.bundle)):
                taken = [choice for choice in choices if bundle in choice.takers]
                counts = self.rhythms.deliveries[[choice.lanes[0] for choice in taken]]
                self.cp.add(weighted([choice.takers[bundle] for choice in taken], counts) <= visits)

    def _study(self, plan: Plan) -> None:
        self._hinted = plan.numbers(self.rhythms).tolist()
        self._running = set(zip(self.problem.buyer_of.tolist(), self._hinted, strict=True))

    def plan(self, values: Ints) -> Plan:
        numbers = self._rest.copy()
        for freedom in self.freedoms:
            lane_of = np.zeros(freedom.bundle.max() + 1, int)
            for choice in self._choices[freedom.buyer]:
                for lane, runs in zip(choice.lanes, choice.runs, strict=True):
                    if values[runs.index]:
                        lane_of[[bundle for bundle, takes in choice.takers.items() if values[takes.index]]] = lane
            numbers[self.problem.pairs_of(freedom.buyer)] = lane_of[freedom.bundle]
        return Plan.on_rhythms(self.rhythms, numbers)
