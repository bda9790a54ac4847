"""The calendar that a warehouse runs. It dispatches its plan when it is first asked for something that needs that."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from mmrsp.calendar.dispatch import Dispatched, dispatch
from mmrsp.calendar.order_book import OrderBook
from mmrsp.calendar.records import HeldBack, HolidayVisit, OrderOutcomes, SafetyCaps, Shipments, Shortfalls, Visits
from mmrsp.calendar.replenishment import Replenishment
from mmrsp.calendar.routes import Router
from mmrsp.calendar.stock import in_whole_units, known_stock, usable_stock, whole
from mmrsp.calendar.timetable import Timetable
from mmrsp.calendar.use import expected_use, level_to_fill
from mmrsp.driving import Driving
from mmrsp.insertion import route_by_insertion
from mmrsp.loads import Loads
from mmrsp.plan import Plan
from mmrsp.problem import SLACK, Problem
from mmrsp.support.arrays import ALL, Bools, Floats, Ints
from mmrsp.tours import Tour


class Calendar:
    """What really ships. It has passed the checker with the full limits. Reports read it, and compute nothing.

    All that is *by pair* is by the plan's own pairs.

    Args:
        problem: The plan's problem, with any stock, holidays and orders.
        plan: A plan that keeps every rule.
        loads: The plan's visits and loads.
        router: It routes the days that differ from the plan's. Without one, their stops are placed one by one.

    Attributes:
        problem: The problem whose buyers and pairs the calendar speaks of, with the full limits. With orders that is
            their wider one, which begins with the plan's buyers and pairs.
        planned_problem: The problem that was given.
        stock: The stock on day 0, as it was counted or carried on.
        usable: By pair, the part of that which is used before it expires, or NaN where the stock is not known.
    """

    def __init__(self, problem: Problem, plan: Plan, loads: Loads, router: Router | None = None) -> None:
        self.planned_problem = problem
        self.problem = (problem.orders.problem if problem.orders else problem).without_headroom()
        self.stock = known_stock(problem)
        _, self.usable = usable_stock(problem, self.stock)
        self._plan = plan
        self._planned_loads = loads
        self._router = router or route_by_insertion

    @cached_property
    def regular(self) -> bool:
        """Whether it is plain without dispatch that every delivery comes as planned, and that nothing is short."""
        problem = self.planned_problem
        if problem.orders or problem.has_tours or problem.settings.holidays or problem.closures:
            return False
        if problem.has_safety_stock or not problem.has_steady_use:
            return False
        if self.stock.moves or not np.isnan(self.usable).all():
            return False
        is_limited = problem.has_load_limit or np.isfinite(problem.max_quantity).any()
        return not (is_limited and in_whole_units(problem).any())

    @cached_property
    def _dispatch(self) -> tuple[Timetable, OrderBook | Replenishment, Dispatched]:
        timetable = Timetable(self.problem, self._planned_loads.lanes)
        orders = self.planned_problem.orders
        needs = OrderBook(timetable, orders) if orders else Replenishment(timetable, self.usable)
        dispatched = dispatch(self._plan, self._planned_loads, timetable, needs, self.stock.moves, self._router)
        return timetable, needs, dispatched

    @property
    def _timetable(self) -> Timetable:
        return self._dispatch[0]

    @property
    def _needs(self) -> OrderBook | Replenishment:
        return self._dispatch[1]

    @property
    def _dispatched(self) -> Dispatched:
        return self._dispatch[2]

    # What ships

    def shipments(self) -> Iterator[Shipments]:
        """Yield the lines of each period that has any."""
        return iter(self._dispatched.days)

    @property
    def has_levels(self) -> bool:
        """Whether the shelves may hold something else than expected, so that a driver is told what to fill them to."""
        return self.planned_problem.allows_for_uncertainty and not self.planned_problem.orders

    def levels(self, day: Shipments) -> Floats:
        """Return, for each of the day's lines, the stock that lasts until the next delivery with its safety stock."""
        assert isinstance(self._needs, Replenishment)
        level = level_to_fill(self.problem, day.pairs, day.period, self._timetable.next_due(day.pairs, day.period))
        step = self._needs.shelves.step[day.pairs]
        return np.where((step > 0) & (step % 1 == 0), whole(level), level)

    @property
    def loads(self) -> Loads:
        """The visits that are made and their real loads, by buyer and period. The lanes are the plan's."""
        return self._dispatched.loads

    @cached_property
    def visits(self) -> Visits:
        """The visits that are made, with what each unloads."""
        buyer_count = len(self.problem.buyers)
        lines = np.zeros((self.problem.horizon, buyer_count), np.int32)
        units = np.zeros(lines.shape)
        for day in self.shipments():
            buyers = self.problem.buyer_of[day.pairs]
            lines[day.period] = np.bincount(buyers, minlength=buyer_count)
            units[day.period] = np.bincount(buyers, day.quantity, buyer_count)
        period, buyer = np.nonzero(lines)
        load = self.loads.visit_load[buyer, period]
        is_extra = ~self._timetable.visited[buyer, period]
        return Visits(period, buyer, lines[period, buyer], units[period, buyer], load, is_extra)

    @cached_property
    def plan(self) -> Plan:
        """The plan's rhythms, with the tours as they are driven."""
        return self._plan.with_tours(self._dispatched.tours) if self.problem.has_tours else self._plan

    @property
    def tours(self) -> tuple[Tour, ...]:
        """The tours that are driven, by period. There are none without `tours` routing."""
        return (self.plan.tours or ()) if self.problem.has_tours else ()

    @cached_property
    def driving(self) -> Driving | None:
        """The lengths and times of those tours, under `tours` routing."""
        return Driving.of_tours(self.problem, self.tours) if self.problem.has_tours else None

    # What is not as planned

    @property
    def holiday_visits(self) -> list[HolidayVisit]:
        """The visits that fell on a closed day, by period and then buyer."""
        return [] if self.regular else self._dispatched.holiday_visits

    @property
    def held_back(self) -> HeldBack:
        """What the visits had no room for."""
        return HeldBack.joined([]) if self.regular else self._dispatched.held_back

    @property
    def safety_caps(self) -> SafetyCaps:
        """What shelf lives and `max_quantity` take from the safety stock."""
        if self.planned_problem.has_safety_stock and isinstance(self._needs, Replenishment):
            return self._needs.safety_caps
        return SafetyCaps.none(len(self._plan))

    @cached_property
    def orders(self) -> OrderOutcomes | None:
        """What is shipped, late and never shipped of each order, if the calendar ships orders."""
        if self.regular or not isinstance(self._needs, OrderBook):
            return None
        return self._needs.outcomes()

    @cached_property
    def shortfalls(self) -> Shortfalls:
        """The demand that finds no stock. A calendar that ships orders does not follow the stock, and has none."""
        if self.regular or not isinstance(self._needs, Replenishment):
            return Shortfalls.none()
        return self._needs.shelves.shortfalls(self.problem.horizon)

    def runs_out(self, *, before_first: bool) -> Bools:
        """Tell, by pair, whether it does so before its first delivery, or whether it does later."""
        gaps = self.shortfalls
        is_meant = gaps.since < self.first[gaps.pair] if before_first else gaps.until > self.first[gaps.pair]
        return np.bincount(gaps.pair[is_meant], minlength=len(self._plan)) > 0

    @cached_property
    def bridges(self) -> Ints:
        """By pair, the period of its first bridging line, or -1."""
        bridges = np.full(len(self._plan), -1)
        if not self.regular:
            for day in reversed(self._dispatched.days):
                bridges[day.pairs[day.is_bridge]] = day.period
        return bridges

    @cached_property
    def waste(self) -> Floats:
        """By pair, the units that expire unused, of its opening stock and of its lines."""
        problem = self.planned_problem
        waste = self.opening_waste
        if problem.orders or "shelf_life" not in problem.item_rules_in_use:
            return waste
        is_rounded = in_whole_units(problem) | (problem.pack_size > 0) | (problem.min_quantity > 0)
        if (is_rounded & np.isfinite(problem.shelf_life)).any():
            for day in self.shipments():
                waste[day.pairs] += day.waste
        return waste

    # Day 0

    @cached_property
    def first_due(self) -> Ints:
        """By pair, the period of its first delivery, bridging lines aside. A holiday may put it beyond the horizon."""
        return self._plan.first_period if self.regular else self._timetable.next_due(ALL, after=-1)

    @property
    def first(self) -> Ints:
        """By pair, that period, or the horizon if it comes later."""
        return np.minimum(self.first_due, self.problem.horizon)

    @property
    def needed(self) -> Floats:
        """By pair, the units that last from day 0 until its first delivery. Where stock is not known, it is that."""
        return expected_use(self.planned_problem, ALL, 0, self.first_due)

    @property
    def opening_waste(self) -> Floats:
        """By pair, the part of the stock on day 0 that expires unused. With orders, the stock is not followed."""
        units = self.stock.units.sum(axis=0)
        waste = np.nan_to_num(units - self.usable)
        if self.planned_problem.orders:
            return np.zeros(len(waste))
        return np.where(waste > SLACK * units, waste, 0.0)
