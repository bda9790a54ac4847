"""Hold a plan, or a calendar, against every rule. This finds what is broken, and `breaches.py` puts it into words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mmrsp import breaches
from mmrsp.breaches import Violation as Violation
from mmrsp.breaches import period_name as period_name
from mmrsp.driving import Driving
from mmrsp.errors import InputError
from mmrsp.limits import Limit
from mmrsp.loads import Loads, number_plan
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.schedule.rhythms import Rhythms
from mmrsp.support.arrays import PAIRS_AT_ONCE, Bools, Ints, chunks
from mmrsp.tours import Tour


def check_plan(problem: Problem, plan: Plan) -> list[Violation]:
    """Return every breach of a rule. An empty list means that the plan can be run.

    Args:
        problem: The problem whose rules and limits apply.
        plan: A plan for its pairs. If any of its first periods lies outside its cycle, or any cycle beyond the
            horizon, the plan has no days to check, and only those faults are returned.

    Raises:
        InputError: The plan has other pairs than the problem, or a tour has an unknown period or buyer.
    """
    return list(violations(problem, plan))


def is_feasible(problem: Problem, plan: Plan) -> bool:
    """Tell whether the plan keeps every rule. This stops at the first breach."""
    return next(violations(problem, plan), None) is None


def violations(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """Yield every breach of a rule, starting with those that are the quickest to find."""
    if len(plan) != problem.pair_count:
        raise InputError(f"The plan has {len(plan)} pairs and the problem has {problem.pair_count}.")
    malformed = plan.malformed(problem.horizon).tolist()
    if malformed:
        yield from (breaches.malformed(problem, plan, pair) for pair in malformed)
        return

    yield from _item_violations(problem, plan)
    if problem.settings.sync:
        for pair in unsynchronised(problem, *number_plan(problem, plan)).tolist():
            yield breaches.out_of_sync(problem, plan, pair)
    if not problem.has_day_limits:
        return

    loads = Loads.of(problem, plan)
    yield from _day_violations(problem, loads, plan.tours)
    for buyer in np.flatnonzero(off_frequency(problem, loads)).tolist():
        yield breaches.off_frequency(problem, buyer, int(loads.visited[buyer].sum()))
    if problem.has_tours:
        yield from _tour_violations(problem, plan.tours, loads)


def calendar_violations(problem: Problem, loads: Loads, tours: Sequence[Tour]) -> Iterator[Violation]:
    """Yield every breach by the visits, loads and tours of a calendar. It keeps holidays, but no rules for rhythms."""
    yield from _day_violations(problem, loads, tours)
    for buyer, period in np.argwhere(loads.visited & problem.closed_periods()).tolist():
        yield breaches.on_holiday(problem, buyer, period)
    if problem.has_tours:
        yield from _tour_violations(problem, tours, loads)


def _day_violations(problem: Problem, loads: Loads, tours: Sequence[Tour] | None) -> Iterator[Violation]:
    """Yield a breach for each limit that is passed, and each visit outside its buyer's weekdays."""
    for limit in _limits(problem, loads, tours):
        for entry in np.flatnonzero(limit.broken).tolist():
            yield breaches.over_limit(problem, limit, entry)
    for buyer, period in np.argwhere(off_weekdays(problem, loads)):
        yield breaches.off_weekdays(problem, buyer, period)


def _item_violations(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """Yield one breach for each pair whose rhythm is not on offer, or not allowed by its item rules."""
    numbers = plan.narrow_numbers(problem.rhythms)
    wrong = np.flatnonzero((numbers < 0) | _not_allowed(problem, numbers.clip(0)))
    cost_class = problem.rhythms.cost_class[numbers[wrong].clip(0)]
    broken = problem.item_rules(cost_class, wrong)
    for index, pair in enumerate(wrong.tolist()):
        if numbers[pair] < 0:
            yield breaches.not_on_offer(problem, plan, pair)
        else:
            first_rule = next(rule for rule, flags in broken.items() if flags[index])
            yield breaches.ITEM_RULES[first_rule](problem, plan, pair, int(cost_class[index]))


def _not_allowed(problem: Problem, numbers: Ints) -> Bools:
    """Tell which pairs' item rules forbid the rhythms with these numbers."""
    forbidden = np.empty(problem.pair_count, bool)
    for pairs in chunks(problem.pair_count, PAIRS_AT_ONCE):
        forbidden[pairs] = ~problem.allowed(problem.rhythms.cost_class.take(numbers[pairs]), pairs)
    return forbidden


def _tour_violations(problem: Problem, tours: Sequence[Tour] | None, loads: Loads) -> Iterator[Violation]:
    """Yield a breach for each visit that is not on one tour, each stop that is no visit, and each wrong vehicle."""
    if tours is None:
        yield breaches.NO_TOURS
        return
    driving = Driving.of_tours(problem, tours)
    stops = np.zeros(loads.visited.shape, int)
    np.add.at(stops, (driving.buyer, driving.period[driving.tour]), 1)
    for buyer, period in np.argwhere(stops != loads.visited).tolist():
        if loads.visited[buyer, period]:
            yield breaches.not_on_one_tour(problem, buyer, period, int(stops[buyer, period]))
        else:
            yield breaches.needless_stop(problem, buyer, period)
    lacks_vehicle = driving.lacks_vehicle
    for tour in np.flatnonzero(lacks_vehicle).tolist():
        yield breaches.no_such_vehicle(problem, tours[tour])
    for tour in np.flatnonzero(driving.is_day_off & ~lacks_vehicle).tolist():
        yield breaches.day_off(problem, tours[tour])
    for stop in np.flatnonzero(driving.is_barred & ~lacks_vehicle[driving.tour]).tolist():
        yield breaches.barred(problem, tours[driving.tour[stop]], driving.buyer[stop])


def limits_of(problem: Problem, plan: Plan, loads: Loads) -> list[Limit]:
    """Return each limit that the problem sets on days, visits and tours, with what the plan holds against it."""
    return _limits(problem, loads, plan.tours)


def _limits(problem: Problem, loads: Loads, tours: Sequence[Tour] | None) -> list[Limit]:
    limits = loads.limits(problem)
    if problem.has_tours and tours:
        # A kind that the fleet lacks is a breach by itself. It has no limits, depot or times to hold a tour against.
        is_unknown = np.array([tour.vehicle not in problem.fleet.index_of for tour in tours])
        for limit in Driving.of_tours(problem, tours).limits(loads.visit_load):
            allowed = limit.allowed
            if limit.tour is not None and is_unknown.any():
                allowed = np.where(is_unknown[limit.tour], np.inf, allowed)
            limits.append(replace(limit, allowed=allowed))
    return [limit for limit in limits if limit.is_given]


def excess_over_limits(problem: Problem, plan: Plan) -> float:
    """Measure how far a plan is from keeping its limits on days. It is zero if the plan keeps them.

    What is over a limit counts as a share of it. A wrong weekday, a wrong vehicle and a broken agreement count 1.
    """
    loads = Loads.of(problem, plan)
    wrong_days = np.count_nonzero(off_weekdays(problem, loads))
    broken_agreements = np.count_nonzero(off_frequency(problem, loads))
    shares_over = sum(limit.excess for limit in limits_of(problem, plan, loads))
    wrong_vehicles = 0
    if problem.fleet.is_listed and plan.tours is not None:
        driving = Driving.of(problem, plan)
        wrong_vehicles = int((driving.lacks_vehicle | driving.is_day_off).sum() + driving.is_barred.sum())
    return float(wrong_days + broken_agreements + wrong_vehicles + shares_over)


def unsynchronised(problem: Problem, rhythms: Rhythms, numbers: Ints) -> Ints:
    """Return one pair for each buyer and frequency whose pairs are not all on the same rhythm."""
    rhythm_of_group = np.empty(len(problem.buyers) * rhythms.frequency_count, np.int32)
    found = []
    for _, pairs in problem.buyer_blocks(PAIRS_AT_ONCE):
        own = numbers[pairs]
        group = problem.buyer_of[pairs] * rhythms.frequency_count + rhythms.frequency_of(own)
        rhythm_of_group[group] = own  # one of the group's rhythms wins, and any will do
        differing = np.flatnonzero(rhythm_of_group[group] != own)
        _, first_of_group = np.unique(group[differing], return_index=True)
        found.append(pairs.start + differing[first_of_group])
    return np.concatenate(found)


def off_weekdays(problem: Problem, loads: Loads) -> Bools:
    """Tell, by buyer and period, whether there is a visit outside the buyer's weekdays."""
    return np.asarray(loads.visited & ~problem.open_periods())


def off_frequency(problem: Problem, loads: Loads) -> Bools:
    """Tell which buyers have an agreed frequency, but no lane that has it and holds all of their visits."""
    if not problem.has_frequencies:
        return np.zeros(len(problem.buyers), bool)
    lanes = loads.lanes
    rhythms = lanes.rhythms
    holds_all_visits = rhythms.deliveries[lanes.number] == loads.visited.sum(axis=1)[lanes.buyer]
    has_agreed_rate = problem.meets_frequency(rhythms)[rhythms.cost_class[lanes.number], lanes.buyer]
    has_base = np.bincount(lanes.buyer, holds_all_visits & has_agreed_rate) > 0
    return np.asarray(problem.agreed & ~has_base)


def misfits(problem: Problem, numbers: Ints) -> Bools:
    """Tell which buyers' schedules break an item rule, sync, their weekdays or their agreed frequency."""
    rhythms = problem.rhythms
    wrong_pairs = _not_allowed(problem, numbers)
    if problem.settings.sync:
        wrong_pairs[unsynchronised(problem, rhythms, numbers)] = True
    wrong_buyers = np.logical_or.reduceat(wrong_pairs, problem.starts[:-1])
    if problem.has_weekdays or problem.has_frequencies:
        loads = Loads.of(problem, Plan.on_rhythms(rhythms, numbers))
        wrong_buyers |= off_weekdays(problem, loads).any(axis=1) | off_frequency(problem, loads)
    return np.asarray(wrong_buyers)
