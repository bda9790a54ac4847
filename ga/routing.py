"""Tours for days that are already chosen: for a plan that came without them, and for the baseline."""

from contextlib import suppress

import numpy as np

from ga.genes import to_genes, tours_in
from ga.kernel.compiler import launcher, loader
from ga.limited.annealer import Annealer, Guidance
from ga.limited.groundwork import Groundwork
from ga.params import BREEDING, CALLS, ROUTING, TOURS
from mmrsp.errors import InputError
from mmrsp.insertion import kind_for
from mmrsp.loads import Loads
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.search.steady import steady, with_saved_vehicles
from mmrsp.support.deadline import NEVER, Deadline
from mmrsp.tours import Tour

NO_TEMPLATES = Deadline(0)  # days that are fixed need none


def route(problem: Problem, plan: Plan, *, seed: int = 1) -> Plan:
    """Give a plan tours for its visits. They keep the limits if a way is found.

    Args:
        problem: A problem with `routing="tours"`.
        plan: Its days stay as they are. Any tours that it has are the starting point.
        seed: The seed of the search.

    Returns:
        The same rhythms, with tours.
    """
    if not problem.has_tours:
        raise InputError("Only a problem with routing='tours' has tours.")
    visited = Loads.of(problem, plan).visited
    if (plan.numbers(problem.rhythms) < 0).any():  # the kernel knows only the rhythms on offer
        stops = np.argwhere(visited).tolist()
        return plan.with_tours(Tour(period, (buyer,), kind_for(problem, period, buyer)) for buyer, period in stops)
    if len(problem.buyers) > CALLS.few_buyers and loader.load() is None:
        with suppress(launcher.CompileError):  # the kernel also runs interpreted
            launcher.compile_now(NEVER)
    groundwork = Groundwork(problem, seed, NO_TEMPLATES)
    routed = route_days(groundwork, plan, np.random.default_rng(seed), ROUTING.most_seconds, NEVER)
    return steady(problem, routed, plan.tours or ())


def route_days(
    groundwork: Groundwork, plan: Plan, rng: np.random.Generator, seconds: float, deadline: Deadline
) -> Plan:
    """Mend or make the plan's tours, with at most about so many seconds of work."""
    problem = groundwork.problem
    annealer = Annealer(groundwork, rng, fixed_days=True)
    visits = np.maximum.reduceat(plan.deliveries(problem.horizon), problem.starts[:-1]).sum()
    work = min(seconds * annealer.calls.speed, ROUTING.work_a_visit * visits)
    nobody = np.zeros(len(problem.buyers), bool)
    temperature = TOURS.first_temperature * groundwork.edge_cost
    guidance = Guidance.none(problem.horizon)
    genes = annealer.improve(to_genes(problem, plan), nobody, guidance, temperature, work, deadline)
    return with_saved_vehicles(problem, plan.with_tours(tours_in(problem, genes)))


def days_first(groundwork: Groundwork, rng: np.random.Generator, seconds: float, deadline: Deadline) -> Plan:
    """Return the baseline: days that are chosen without a map, and then their tours."""
    problem = groundwork.problem
    annealer = Annealer(groundwork, rng, routed=False)
    annealer.stand_in_for_tours(ROUTING.days_first_fill)
    _limit_stops(annealer)
    [(days, surcharge)] = groundwork.regular_days.draw(1, rng)
    guidance = Guidance(
        np.where(days, 0.0, BREEDING.other_day * problem.settings.major_cost), np.full(len(days), surcharge)
    )
    everyone = np.ones(len(problem.buyers), bool)
    temperature = BREEDING.temperature * groundwork.buyer_cost
    work = min(ROUTING.days_share * seconds * annealer.calls.speed, ROUTING.days_work_a_buyer * len(problem.buyers))
    numbers = annealer.improve(groundwork.any_rhythms, everyone, guidance, temperature, work, deadline)
    plan = Plan.on_rhythms(problem.rhythms, numbers)
    return route_days(groundwork, plan, rng, (1 - ROUTING.days_share) * seconds, deadline)


def _limit_stops(annealer: Annealer) -> None:
    """Hold each day to the stops that the fleet has time for, by a planner's rule that half of a shift is driving."""
    problem = annealer.problem
    days = annealer.state.days
    if problem.stop_minutes.any():
        minutes = ROUTING.days_first_fill * problem.fleet.most_tours * problem.fleet.most("max_minutes")
        stops = minutes / (2 * problem.stop_minutes.mean())
        days.set(max_visits=max(1, min(days.max_visits, stops)))
