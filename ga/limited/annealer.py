"""The local search under limits: it hands a plan to the kernel, cools it, and takes the best plan back."""

import math
import time
from dataclasses import dataclass

import numpy as np

from ga.genes import next_places
from ga.kernel import anneal
from ga.kernel.state import NEVER
from ga.kernel.state.plan import TOO_HEAVY, TOO_LATE, TOO_LONG, TOUR_RULES, WRONG_VEHICLE
from ga.limited.calls import KernelCalls
from ga.limited.groundwork import Groundwork
from ga.limited.leader import Costed
from ga.limited.tables import sharing_tables
from ga.limited.workspace import allocate_plan, allocate_scratch, clear_plan
from ga.params import (
    ANNEALING,
    BREEDING,
    FLEET_ANNEALING,
    TEMPLATES,
    TOUR_ANNEALING,
    TOURS,
    in_a_region,
)
from mmrsp.support.arrays import Bools, Floats, Ints
from mmrsp.support.deadline import Deadline

SAFE_SHARE = 0.9  # of the time that is left, within which a cooling is made to end


@dataclass(frozen=True)
class Guidance:
    """What steers the first part of a run towards a set of days. All are by period."""

    opening: Floats  # what a day's first visit pays in place of the major cost
    surcharge: Floats  # on every visit

    @classmethod
    def none(cls, horizon: int) -> "Guidance":
        return cls(np.zeros(horizon), np.zeros(horizon))

    @classmethod
    def for_tours(cls, groundwork: Groundwork, days: Bools, hold: float = 1.0) -> "Guidance":
        """A day that has gained a tour seldom loses it, so each visit on another day pays too."""
        major_cost = groundwork.problem.settings.major_cost
        if not major_cost:
            return cls.none(len(days))
        opening = hold * BREEDING.other_day * major_cost
        return cls(np.where(days, 0.0, opening), np.where(days, 0.0, TOURS.other_days * groundwork.tour_cost))


class Annealer:
    """One state of the kernel. An annealer that is not `routed` leaves tours out, even if the problem has them."""

    def __init__(
        self, groundwork: Groundwork, rng: np.random.Generator, *, routed: bool = True, fixed_days: bool = False
    ) -> None:
        self.groundwork = groundwork
        self.problem = groundwork.problem
        self.routed = routed and self.problem.has_tours
        self._whole_params = ANNEALING
        if self.routed:
            fleet = groundwork.state.fleet
            self._whole_params = FLEET_ANNEALING if fleet.is_timed or len(fleet.kinds) > 1 else TOUR_ANNEALING
        self.params = self._whole_params  # of the present run
        self.speed = 0.0  # work a second, as the last cooling measured it
        self.state = sharing_tables(groundwork.state)
        self.calls = KernelCalls(self.state)
        self._rng = rng
        self._tune(fixed_days)
        allocate_plan(self.state, self.problem, routed=self.routed)
        allocate_scratch(self.state, self.problem, routed=self.routed)

    def improve(
        self, genes: Ints, anew: Bools, guidance: Guidance, temperature: float, work: float, deadline: Deadline
    ) -> Ints:
        """Return the best plan met that keeps the limits, or else the last. The buyers `anew` start afresh."""
        self.calls.look_for_compiled()
        self.params = self._whole_params
        self._start(genes, anew, np.arange(len(anew)), guidance, temperature)
        self._cool(work, deadline)
        if self.state.best.cost >= NEVER:
            self.calls.perform(anneal.KEEP_PLAN, 0, 1)
        return self.best_genes()

    def improve_region(self, genes: Ints, region: Ints, temperature: float, work: float, deadline: Deadline) -> Costed:
        """Return the best plan met that keeps the limits, which may be the given one. Only the region's buyers move."""
        self.params = in_a_region(self._whole_params)
        self._start_as_given(genes, region, temperature)
        self._cool(work, deadline)
        cost = self.state.best.cost
        return Costed(self.best_genes(), cost if cost < NEVER else math.inf)

    def costed(self, genes: Ints) -> Costed:
        """Return the plan with its tours mended, and with its cost."""
        self._start_as_given(genes, np.arange(len(self.problem.buyers)), self.groundwork.edge_cost)
        self.calls.perform(anneal.KEEP_PLAN, 0, 1)
        accounts = self.state.accounts
        return Costed(self.best_genes(), math.inf if accounts.broken else accounts.cost)

    def best_genes(self) -> Ints:
        return np.append(self.state.best.array("rhythm"), self.state.best.array("after"))

    def stand_in_for_tours(self, fill: float) -> None:
        """Charge each visit a flat cost of driving, and hold each day to this share of what the fleet can carry."""
        problem = self.problem
        state = self.state
        state.buyers.set(visit_cost=problem.visit_cost + self.groundwork.edge_cost)
        state.days.set(capacity=min(state.days.capacity, fill * problem.fleet.day_capacity))

    def _tune(self, fixed_days: bool) -> None:
        params = self.params
        most_taken = params.most_taken
        if self.routed:
            most_taken = min(most_taken, max(ANNEALING.most_taken, TOURS.most_surveyed // self.problem.horizon))
        has_items_to_regroup = self.problem.pair_count > len(self.problem.buyers)
        fleet = self.state.fleet
        vehicles_differ = self.routed and (len(fleet.kinds) > 1 or fleet.most_tours > 1 or fleet.change_cost > 0)
        self.state.moves.set(
            fixed_days=fixed_days or (self.routed and self.problem.horizon == 1),
            string_share=TOURS.string_share,
            regroup_share=params.regroup_share if has_items_to_regroup else 0,
            most_taken=most_taken,
            blink=params.blink,
            mean_removed=TOURS.mean_removed,
            short_string=TOURS.short_string,
            long_string=TOURS.long_string,
            long_strings=TOURS.long_strings,
            free_strings=TOURS.free_strings,
            near_days_share=TOURS.near_days_share,
            small_load=TOURS.small_visit * self.problem.fleet.most("capacity"),
            walk_up_to=TOURS.walk_up_to,
            neighbours_tried=TOURS.timed_neighbours_tried if fleet.is_timed else TOURS.neighbours_tried,
            reassign_share=TOURS.reassign_share if vehicles_differ else 0,
            new_vehicles=TOURS.new_vehicles if vehicles_differ else 0,
            repaid=params.repaid,
            neighbours_passed=TOURS.neighbours_passed,
            fresh_tours=TOURS.fresh_tours if vehicles_differ else 0,
        )
        self.state.penalties.set(
            least_excess=params.least_excess,
            tolerated_until=params.tolerated_until,
            eased_until=params.eased_until,
        )
        self.state.guidance.set(until=params.guided_until)

    def _start_as_given(self, genes: Ints, focus: Ints, temperature: float) -> None:
        horizon = self.problem.horizon
        true_costs = Guidance(np.full(horizon, self.problem.settings.major_cost), np.zeros(horizon))
        self._start(genes, np.zeros(len(self.problem.buyers), bool), focus, true_costs, temperature)

    def _start(self, genes: Ints, anew: Bools, focus: Ints, guidance: Guidance, temperature: float) -> None:
        """`focus` lists the buyers that may move."""
        clear_plan(self.state)
        self.calls.seed(self._rng)
        self.state.moves.set(focus=focus, in_focus=np.bincount(focus, minlength=len(anew)))
        self._steer(guidance, temperature)
        self.state.moves.set(near_days=0)  # a buyer that enters may have neighbours without days
        self._enter(genes, anew)
        self.state.moves.set(near_days=TOURS.near_days if self.routed and len(anew) > 1 else 0)

    def _steer(self, guidance: Guidance, temperature: float) -> None:
        state = self.state
        state.guidance.set(opening=guidance.opening.copy(), surcharge=guidance.surcharge.copy())
        ratio = self.params.cooling
        if self.routed:
            ratio = min(1.0, self.params.last_temperature * self.groundwork.edge_cost / temperature)
        state.cooling.set(first_temperature=temperature, ratio=ratio, quench_ratio=TOURS.quench_ratio)
        state.cooling.set(quench_from=TOURS.quench_from if self.routed else 1.0)
        self._start_penalties()

    def _start_penalties(self) -> None:
        """Price each limit so that passing it by its whole size costs a few visits. They adapt from there."""
        state = self.state
        groundwork = self.groundwork
        horizon = self.problem.horizon
        visit = 10 * groundwork.buyer_cost / horizon + state.days.major_cost / state.buyers.count
        state.penalties.clear()
        state.penalties.set(
            raising=self.params.raising,
            easing=self.params.easing,
            day_load=np.full(horizon, 3 * visit * min(state.days.max_visits, 3) / state.days.capacity),
            day_visits=np.full(horizon, 0.3 * visit + groundwork.surcharge),
            visit_load=3 * visit / state.buyers.array("visit_capacity"),
        )
        state.penalties.allocate(on_tours=len(TOUR_RULES), broken_samples=len(TOUR_RULES))
        if self.routed:
            whole_tour = 10 * (visit + groundwork.tour_cost)
            on_tours = state.penalties.array("on_tours")
            on_tours[TOO_HEAVY] = whole_tour / _typical(self.problem.fleet.by_kind("capacity"))
            on_tours[TOO_LONG] = whole_tour / _typical(self.problem.fleet.by_kind("max_minutes"))
            on_tours[TOO_LATE] = whole_tour / TOURS.typical_lateness
            on_tours[WRONG_VEHICLE] = TOURS.wrong_vehicle * whole_tour

    def _enter(self, genes: Ints, anew: Bools) -> None:
        """Bring in the buyers that have a schedule, then their tours, and then the other buyers."""
        state = self.state
        problem = self.problem
        groundwork = self.groundwork
        work = TEMPLATES.work_a_pair * problem.pair_count
        rhythms = state.lanes.array("rhythm")
        rhythms[:] = genes[: problem.pair_count]
        np.copyto(rhythms, groundwork.any_rhythms, where=anew[problem.buyer_of])
        state.tours.set(routed=False)
        self.calls.for_each(anneal.ENTER_AS_GIVEN, np.flatnonzero(~anew), work)
        if self.routed:
            state.tours.set(routed=True)
            state.best.array("after")[:] = next_places(problem, genes)
            self.calls.for_each(anneal.ROUTE_DAYS, np.arange(problem.horizon), work)
        self.calls.for_each(anneal.ENTER_ANEW, groundwork.heaviest_first[anew[groundwork.heaviest_first]], work)
        tours_in_focus = state.tours.array("count").sum() * len(state.moves.focus) / len(anew)
        state.penalties.set(tolerated_tours=self.params.tolerance * tours_in_focus)

    def _cool(self, work: float, deadline: Deadline) -> None:
        """Cooling follows the work, so that a seed fixes the result, unless the deadline would cut it short."""
        began = time.perf_counter()
        likely_work = min(work, max(deadline.left * self.calls.speed, self.calls.slice_work))
        step_work = int(np.clip(likely_work / self.params.steps, 1, max(1, self.calls.slice_work)))
        steps_a_slice = max(1, int(self.calls.slice_work / step_work))
        stride = step_work / max(work, 1)
        progress = 0.0
        steps_done = 0
        while progress < 1 and not (deadline.passed and steps_done):
            steps = min(steps_a_slice, math.ceil((1 - progress) / stride))
            self.state.cooling.set(progress=progress, stride=stride, step_work=step_work)
            self.calls.perform(anneal.ANNEAL, 0, steps)
            progress += steps * stride + 1e-9
            steps_done += steps
            affordable = SAFE_SHARE * deadline.left * steps_done / (time.perf_counter() - began)
            stride = max(stride, (1 - progress) / max(1.0, affordable))
        seconds = time.perf_counter() - began
        self.speed = steps_done * step_work / seconds
        self.groundwork.count(self.state.accounts.array("tallies"), seconds)


def _typical(limits: Floats) -> float:
    """Return the mean of the limits that are given, or infinity if none is."""
    given = limits[np.isfinite(limits)]
    return float(given.mean()) if len(given) else math.inf
