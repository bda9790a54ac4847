"""The kernel's entry, and its annealing loop."""

import math

from ga.kernel.chance import uniform
from ga.kernel.first_tours import route_day
from ga.kernel.harvest import harvest
from ga.kernel.penalties import adapt, sample_tours
from ga.kernel.reassign import reassign
from ga.kernel.regroup import regroup
from ga.kernel.reschedule import enter_anew, enter_as_given, reschedule
from ga.kernel.state import State
from ga.kernel.state.fields import kernel
from ga.kernel.state.plan import NONE, OFF_TOUR, REASSIGN, REGROUP, RESCHEDULE, STRINGS
from ga.kernel.state.search import Cooling
from ga.kernel.strings import move_strings
from ga.kernel.templates import make_templates

MAKE_TEMPLATES, ENTER_AS_GIVEN, ROUTE_DAYS, ENTER_ANEW, KEEP_PLAN, ANNEAL = range(6)  # tasks
REGROUP_TEMPERATURE = 0.5  # as a share of the other moves', since single items cost less than whole buyers
LEAST_GAIN = 1e-9  # as a share of the cost; less is rounding


@kernel
def perform(state: State, task: int, start: int, stop: int) -> int:
    """Do a task for the buyers or days `Scratch.tasks[start:stop]`, or anneal for so many steps. 0 means a fault."""
    for index in range(start, stop):
        if task == MAKE_TEMPLATES:
            make_templates(state, state.scratch.tasks[index])
        elif task == ENTER_AS_GIVEN:
            enter_as_given(state, state.scratch.tasks[index])
        elif task == ROUTE_DAYS:
            route_day(state, state.scratch.tasks[index])
        elif task == ENTER_ANEW:
            enter_anew(state, state.scratch.tasks[index])
        elif task == KEEP_PLAN:
            _keep_plan(state)
        else:
            _step(state, min(1.0, state.cooling.progress + (index - start) * state.cooling.stride))
    return 0 if state.surveys.found_none else 1


@kernel
def _step(state: State, progress: float) -> None:
    """Make moves at one temperature. Each kind gets its share of the work, however long one of its moves takes."""
    accounts = state.accounts
    _keep_if_best(state)
    adapt(state, progress)
    temperature = _temperature(state.cooling, progress)
    copying_work = len(state.best.rhythm) + state.best.after.shape[0] * state.buyers.count
    began = accounts.work
    copied = began
    harvested = began
    is_harvesting = len(state.harvest.tours) > 0 and progress >= state.harvest.begins
    for kind in range(len(accounts.tallies)):
        accounts.tallies[kind].step_work = 0
    while accounts.work < began + state.cooling.step_work:
        _move(state, _due_kind(state, accounts.work - began), temperature)
        sample_tours(state)
        if accounts.work - copied >= copying_work and _keep_if_best(state):  # so copying never outweighs moving
            copied = accounts.work
        if is_harvesting and accounts.work - harvested >= state.harvest.work_between:
            harvest(state)
            harvested = accounts.work
    _keep_if_best(state)


@kernel
def _due_kind(state: State, step_work: int) -> int:
    """Return a kind of move that has had less than its share of the step's work so far."""
    moves = state.moves
    tallies = state.accounts.tallies
    if tallies[REASSIGN].step_work < moves.reassign_share * step_work:
        return REASSIGN
    if state.tours.routed and (moves.fixed_days or tallies[STRINGS].step_work < moves.string_share * step_work):
        return STRINGS
    if tallies[REGROUP].step_work < moves.regroup_share * step_work:
        return REGROUP
    return RESCHEDULE


@kernel
def _move(state: State, kind: int, temperature: float) -> None:
    accounts = state.accounts
    before = accounts.work
    accounts.added = 0.0
    threshold = -temperature * math.log(uniform(state.chance))
    if kind == REASSIGN:
        reassign(state, threshold)
    elif kind == STRINGS:
        move_strings(state, threshold)
    elif kind == REGROUP:
        regroup(state, REGROUP_TEMPERATURE * threshold)
    else:
        reschedule(state, temperature, threshold)
    tally = accounts.tallies[kind]
    tally.tried += 1
    tally.work += accounts.work - before
    tally.step_work += accounts.work - before
    tally.gain += max(0.0, -accounts.added)


@kernel
def _temperature(cooling: Cooling, progress: float) -> float:
    if progress <= cooling.quench_from:
        return cooling.first_temperature * math.pow(cooling.ratio, progress / cooling.quench_from)
    quenched = (progress - cooling.quench_from) / (1 - cooling.quench_from)
    return cooling.first_temperature * cooling.ratio * math.pow(cooling.quench_ratio, quenched)


@kernel
def _keep_if_best(state: State) -> bool:
    best = state.best
    if state.accounts.broken or state.accounts.cost >= best.cost * (1 - LEAST_GAIN):
        return False
    best.cost = state.accounts.cost
    _keep_plan(state)
    return True


@kernel
def _keep_plan(state: State) -> None:
    """Write the plan's genes into `Best`."""
    best = state.best
    for pair in range(len(best.rhythm)):
        best.rhythm[pair] = state.lanes.rhythm[pair]
    for day in range(best.after.shape[0]):
        stops = state.tours.stops[day]
        tours = state.tours.tours[day]
        for buyer in range(state.buyers.count):
            best.after[day, buyer] = OFF_TOUR if stops[buyer].tour == OFF_TOUR else stops[buyer].after
        for position in range(state.tours.count[day]):
            tour = tours[state.tours.order[day, position]]
            end = state.buyers.count + 1 + tour.vehicle * state.fleet.most_tours
            earlier = tour.earlier
            while earlier != NONE:
                end += 1
                earlier = tours[earlier].earlier
            best.after[day, tour.last] = end
