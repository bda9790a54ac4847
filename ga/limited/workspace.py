"""Make and empty the kernel's groups that one annealer has to itself: its plan, and its working space."""

import numpy as np

from ga.kernel.state import NEVER, State
from ga.kernel.state.plan import MOVE_KINDS, NONE, OFF_TOUR, TOUR_RULES
from ga.params import TOURS
from mmrsp.problem import Problem

TOURS_MOVED = 2  # in one move, at most


def allocate_plan(state: State, problem: Problem, *, routed: bool) -> None:
    pairs = problem.pair_count
    buyers = len(problem.buyers)
    horizon = problem.horizon
    by_frequency = buyers, problem.rhythms.frequency[-1] + 1
    state.lanes.allocate(
        rhythm=pairs, item_cost=buyers, base=buyers, base_lines=buyers, synced=by_frequency, lines=by_frequency
    )
    state.visits.allocate(
        load=(buyers, horizon), lines=(buyers, horizon), day_load=horizon, day_visits=horizon, too_heavy=buyers
    )
    days = horizon if routed else 0
    fleet = state.fleet
    by_tour = days, fleet.max_day_tours
    by_vehicle = days, len(fleet.kind_of)
    state.tours.allocate(stops=(days, buyers), tours=by_tour, order=by_tour, count=days, broken=len(TOUR_RULES))
    state.tours.allocate(shifts=by_vehicle, vehicle_order=by_vehicle, busy=(days, len(fleet.kinds)))
    timed_days = days if fleet.is_timed else 0
    spans = timed_days, buyers + fleet.max_day_tours
    state.clock.allocate(heads=spans, tails=spans, windows=(timed_days, buyers), stale=timed_days * len(fleet.kind_of))
    state.harvest.allocate(tours=0)
    state.accounts.allocate(tallies=len(MOVE_KINDS))
    state.best.allocate(rhythm=pairs, after=(days, buyers))


def allocate_scratch(state: State, problem: Problem, *, routed: bool) -> None:
    horizon = problem.horizon
    slots = state.templates.slot_class.shape[2]
    taken = TOURS.most_removed if routed else state.moves.most_taken
    state.journal.allocate(entries=2 * taken * horizon + TOURS_MOVED)
    state.taken.allocate(
        buyers=taken, old_load=(taken, horizon), old_lines=(taken, horizon), slot_rhythm=(taken, slots)
    )
    state.trial.allocate(visit_price=horizon, load=horizon, lines=horizon, price=horizon, slot_rhythm=slots)
    state.surveys.allocate(days=horizon, offers=(horizon, TOURS.places), near=TOURS.neighbours)
    state.ruin.allocate(stops=taken, order=taken, tours=taken + 1)
    state.scratch.allocate(
        pairs=np.diff(problem.starts).max(),
        delivery_loads=state.rhythms.gap.shape[1],
        marks=len(problem.buyers),
    )


def clear_plan(state: State) -> None:
    for group in (state.lanes, state.visits, state.tours, state.accounts):
        group.clear()
    state.tours.array("stops")["tour"] = OFF_TOUR
    order = state.tours.array("order")
    order[:] = np.arange(order.shape[1])
    state.tours.array("tours")["position"] = order
    vehicle_order = state.tours.array("vehicle_order")
    vehicle_order[:] = np.arange(vehicle_order.shape[1])
    shifts = state.tours.array("shifts")
    shifts["position"] = vehicle_order
    shifts["first"] = NONE
    shifts["last"] = NONE
    state.best.cost = NEVER
