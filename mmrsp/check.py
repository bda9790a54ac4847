"""Hold a plan against every rule."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mmrsp.errors import InputError
from mmrsp.loads import Loads
from mmrsp.plan import Plan
from mmrsp.problem import SLACK, Problem
from mmrsp.schedule.week import FULL_NAMES, name_weekdays


@dataclass(frozen=True)
class Violation:
    """One broken rule. `excess` is how far a limit is passed, as a share of that limit."""

    rule: str
    message: str
    excess: float = 0.0

    def __str__(self) -> str:
        return self.message


def check_plan(problem: Problem, plan: Plan) -> list[Violation]:
    """Every rule that the plan breaks. An empty list means that it can be run."""
    return list(violations(problem, plan))


def is_feasible(problem: Problem, plan: Plan) -> bool:
    return next(violations(problem, plan), None) is None


def excess_over_limits(problem: Problem, plan: Plan) -> float:
    """How far a plan is over its limits on days, as a sum of shares of those limits. Zero if it keeps them."""
    loads = Loads.of(problem, plan)
    shares = (
        loads.day_load / (problem.max_day_load * (1 + SLACK)),
        loads.day_visits / problem.max_day_visits,
        loads.visit_load / (problem.max_visit_load[:, None] * (1 + SLACK)),
    )
    closed = np.count_nonzero(loads.visited & ~problem.open_periods())
    return float(closed + sum((share[share > 1] - 1).sum() for share in shares))


def violations(problem: Problem, plan: Plan) -> Iterator[Violation]:
    if len(plan) != problem.pair_count:
        raise InputError(f"The plan has {len(plan)} pairs and the problem has {problem.pair_count}.")
    malformed = (plan.first_period < 0) | (plan.first_period >= plan.cycle) | (plan.cycle > problem.horizon)
    for pair in np.flatnonzero(malformed).tolist():
        yield Violation(
            "first_period",
            f"{problem.pair_name(pair)}: cycle {plan.cycle[pair]} from period {plan.first_period[pair]} "
            f"breaks 0 <= first period < cycle <= {problem.horizon}",
        )
    if malformed.any():
        return  # such a plan has no calendar to check
    yield from _item_rules(problem, plan)
    if problem.settings.sync:
        yield from _synchronisation(problem, plan)
    if problem.has_day_limits:
        yield from _day_limits(problem, Loads.of(problem, plan))


def _item_rules(problem: Problem, plan: Plan) -> Iterator[Violation]:
    cycles = problem.rhythms.cycles
    rank_of = np.full(problem.horizon + 1, -1)
    rank_of[cycles] = np.arange(len(cycles))
    rank = rank_of[plan.cycle]
    wrong = np.flatnonzero((rank < problem.shortest) | (rank > problem.longest))
    gaps, quantities = problem.settings.week.longest_gap(plan.cycle[wrong]), problem.quantity(plan.cycle[wrong], wrong)
    for pair, gap, quantity in zip(wrong.tolist(), gaps, quantities, strict=True):
        if rank[pair] < 0:
            rule, why = "cycles", "is not among --cycles"
        elif gap > problem.shelf_life[pair]:
            rule = "shelf_life"
            why = f"leaves {gap} days between deliveries, over the shelf life of {problem.shelf_life[pair]:g}"
        elif rank[pair] > problem.longest[pair]:
            rule = "max_quantity"
            why = f"needs {quantity:g} units a delivery, over the maximum of {problem.max_quantity[pair]:g}"
        else:
            rule = "min_quantity" if problem.min_quantity[pair] >= problem.pack_size[pair] else "pack_size"
            why = (
                f"uses {problem.demand[pair] * plan.cycle[pair]:g} units, under the {rule} of "
                f"{getattr(problem, rule)[pair]:g}; the shortest allowed cycle is {cycles[problem.shortest[pair]]}"
            )
        yield Violation(rule, f"{problem.pair_name(pair)}: cycle {plan.cycle[pair]} {why}")


def _synchronisation(problem: Problem, plan: Plan) -> Iterator[Violation]:
    base = problem.horizon + 1
    group = problem.buyer_of * base + plan.cycle
    first_of = np.empty(len(problem.buyers) * base, np.int16)
    first_of[group] = plan.first_period
    for key in np.unique(group[first_of[group] != plan.first_period]).tolist():
        yield Violation(
            "sync",
            f"buyer {problem.buyers[key // base]}: items on cycle {key % base} start in different periods, "
            "which only --no-sync allows",
        )


def _day_limits(problem: Problem, loads: Loads) -> Iterator[Violation]:
    day_load, day_visits = loads.day_load, loads.day_visits
    for period in np.flatnonzero(day_load > problem.max_day_load * (1 + SLACK)):
        yield _over("max_day_load", f"period {period}: load", day_load[period], problem.max_day_load)
    for period in np.flatnonzero(day_visits > problem.max_day_visits):
        yield _over("max_day_visits", f"period {period}: visits", day_visits[period], problem.max_day_visits)
    for buyer, period in np.argwhere(loads.visit_load > problem.max_visit_load[:, None] * (1 + SLACK)):
        what = f"period {period}, buyer {problem.buyers[buyer]}: load"
        yield _over("max_visit_load", what, loads.visit_load[buyer, period], problem.max_visit_load[buyer])
    weekday = problem.settings.week.weekday_of(np.arange(problem.horizon))
    for buyer, period in np.argwhere(loads.visited & ~problem.open_periods()):
        yield Violation(
            "weekdays",
            f"period {period}, buyer {problem.buyers[buyer]}: a visit on a {FULL_NAMES[weekday[period]].title()}, "
            f"but its weekdays are {name_weekdays(problem.weekdays[buyer])}",
        )


def _over(rule: str, what: str, value: float, limit: float) -> Violation:
    message = f"{what} {value:,.8g} is {value - limit:,.6g} over the {rule.replace('_', ' ')} of {limit:,.8g}"
    return Violation(rule, message, float(value / limit - 1))
