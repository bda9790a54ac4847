"""Cheap proofs that no plan exists, in the planner's terms. Each says what would mend it."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from mmrsp.bounds.priced import least_loads, whole_trips
from mmrsp.problem import SLACK, Problem
from mmrsp.schedule.week import name_weekdays, weekday_mask
from mmrsp.support.arrays import Floats, Ints
from mmrsp.support.text import counted

MOST_SHOWN = 5


def find_conflicts(problem: Problem) -> list[str]:
    """The first kind of conflict that the problem has. Later checks rely on the earlier ones having passed."""
    checks = [_item_rules]
    if problem.has_day_limits:
        checks += [_weekdays, _single_deliveries, _lanes, _buyer_totals, _day_totals]
    for check in checks:
        if found := list(islice(check(problem), MOST_SHOWN + 1)):
            return found[:MOST_SHOWN] + ["There are more conflicts of this kind."] * (len(found) > MOST_SHOWN)
    return []


def enough(value: float) -> str:
    """Rounded up to six figures, so that a limit raised to it is enough."""
    step = 10.0 ** min(0, math.floor(math.log10(value)) - 5) if value > 0 else 1
    return f"{math.ceil(value / step - 1e-6) * step:.12g}"


def _item_rules(problem: Problem) -> Iterator[str]:
    cycle = int(problem.rhythms.cycles[0])
    gap = int(problem.settings.week.longest_gap(np.array([cycle]))[0])
    shorter = ", or allow shorter --cycles" if cycle > 1 else ""
    for pair in np.flatnonzero(problem.longest < 0).tolist():
        start = f"For {problem.pair_name(pair)}, even the shortest cycle ({cycle})"
        if gap > problem.shelf_life[pair]:
            yield (
                f"{start} leaves up to {gap} days between deliveries, but shelf_life is {problem.shelf_life[pair]:g}. "
                f"Raise shelf_life to {gap}{shorter}."
            )
        else:
            needed = enough(problem.quantity(cycle, np.array([pair]))[0])
            yield (
                f"{start} needs {needed} units a delivery, packs and minimum included, but max_quantity is "
                f"{problem.max_quantity[pair]:g}. Raise max_quantity to {needed}{shorter}."
            )


def _shortest_open(problem: Problem) -> Ints:
    """The rank of each pair's shortest allowed cycle that keeps to its buyer's weekdays; past the end if none."""
    ranks = np.arange(len(problem.rhythms.cycles))[:, None]
    next_open = np.minimum.accumulate(np.where(problem.open_cycles, ranks, len(ranks))[::-1])[::-1]
    return np.asarray(next_open[problem.shortest, problem.buyer_of])


def _weekdays(problem: Problem) -> Iterator[str]:
    week, cycles = problem.settings.week, problem.rhythms.cycles
    stuck = np.flatnonzero(_shortest_open(problem) > problem.longest)
    for pair in stuck[np.unique(problem.buyer_of[stuck], return_index=True)[1]].tolist():
        buyer = int(problem.buyer_of[pair])
        start = f"Buyer {problem.buyers[buyer]} takes visits on {name_weekdays(problem.weekdays[buyer])} only"
        if not problem.open_periods(buyer).any():
            workdays = name_weekdays(weekday_mask(week.workdays))
            yield f"{start}, and no period falls on those (the workdays are {workdays}). Add a weekday or a workday."
        else:
            allowed = ", ".join(map(str, cycles[problem.shortest[pair] : problem.longest[pair] + 1]))
            yield (
                f"{start}, and none of the cycles allowed for item {problem.items[problem.item_of[pair]]} ({allowed}) "
                f"keeps to them. Give the buyer more weekdays, or allow a cycle of whole weeks "
                f"({len(week.workdays)} periods) through --horizon, --cycles or the item's limits."
            )


def _over_room(problem: Problem, buyer: int, load: float) -> tuple[str, str]:
    """The limits that one visit's load passes, and how to raise them."""
    own = problem.max_visit_load[buyer] != problem.settings.max_visit_load
    limits = {
        "--max-day-load": problem.max_day_load,
        "its max_visit_load" if own else "--max-visit-load": problem.max_visit_load[buyer],
    }
    passed = {name: limit for name, limit in limits.items() if load > limit * (1 + SLACK)}
    return (
        " and ".join(f"{name} {limit:.12g}" for name, limit in passed.items()),
        f"{' and '.join(passed)} to at least {enough(load)}",
    )


def _worst_first(needed: Floats, room: Floats) -> list[int]:
    over = np.flatnonzero(needed > room)
    return list(over[np.argsort(-needed[over], kind="stable")].tolist())


def _single_deliveries(problem: Problem) -> Iterator[str]:
    cycle = problem.rhythms.cycles[_shortest_open(problem)]
    loads = problem.load(cycle)
    for pair in _worst_first(loads, problem.visit_room[problem.buyer_of]):
        passed, remedy = _over_room(problem, problem.buyer_of[pair], loads[pair])
        yield (
            f"For {problem.pair_name(pair)}, the smallest possible delivery (cycle {cycle[pair]}) has a load of "
            f"{enough(loads[pair])}, over {passed}. Raise {remedy}, or allow smaller deliveries."
        )


def _lanes(problem: Problem) -> Iterator[str]:
    if not (problem.settings.sync and problem.has_load_limit):
        return
    cycles = problem.rhythms.cycles
    forced = np.concatenate([problem.usable(pairs).sum(axis=0) == 1 for _, pairs in problem.buyer_blocks(2**15)])
    rank = _shortest_open(problem)
    lane = (problem.buyer_of * len(cycles) + rank)[forced]
    loads = np.bincount(lane, problem.load(cycles[rank])[forced], len(problem.buyers) * len(cycles))
    for key in _worst_first(loads, problem.visit_room.repeat(len(cycles))):
        buyer, cycle = key // len(cycles), cycles[key % len(cycles)]
        passed, remedy = _over_room(problem, buyer, loads[key])
        yield (
            f"Buyer {problem.buyers[buyer]} has {counted(int((lane == key).sum()), 'item')} with {cycle} as their only "
            f"allowed cycle. Items on the same cycle must travel together, and their load of {enough(loads[key])} is "
            f"over {passed}. Use --no-sync to let them travel on different days, or raise {remedy}."
        )


def _buyer_totals(problem: Problem) -> Iterator[str]:
    loads, days = least_loads(problem), problem.open_periods().sum(axis=1)
    for buyer in _worst_first(loads / days * (1 - 1e-12), problem.visit_room):
        passed, remedy = _over_room(problem, buyer, loads[buyer] / days[buyer])
        yield (
            f"Buyer {problem.buyers[buyer]} needs a load of {enough(loads[buyer])} over the horizon and can be visited "
            f"on {counted(int(days[buyer]), 'day')}. Even spread evenly, that is over {passed}. Raise {remedy}."
        )


def _day_totals(problem: Problem) -> Iterator[str]:
    """The buyers who are confined to some weekdays must fit into those days (Hall's condition)."""
    loads = least_loads(problem)
    ranks = np.arange(len(problem.rhythms.cycles))[:, None]
    last_open = np.maximum.accumulate(np.where(problem.open_cycles, ranks, 0))[problem.longest, problem.buyer_of]
    rarest = np.maximum.reduceat(problem.horizon // problem.rhythms.cycles[last_open], problem.starts[:-1])
    visits = np.maximum(rarest, whole_trips(loads, problem.visit_room))

    weekday = problem.settings.week.weekday_of(np.arange(problem.horizon))
    masks = np.arange(1, 128)[:, None]
    confined = problem.weekdays & weekday_mask(weekday.tolist()) & ~masks == 0
    days = (masks >> weekday & 1).sum(axis=1)
    for what, needs, option, limit, slack in (
        ("a load of at least {}", loads, "--max-day-load", problem.max_day_load, SLACK),
        ("at least {} visits", visits, "--max-day-visits", problem.max_day_visits, 0),
    ):
        totals = confined @ needs
        worst = int((totals / days.clip(1)).argmax())
        if (daily := totals[worst] / days[worst]) * (1 - 1e-12) > limit * (1 + slack):
            count = int(confined[worst].sum())
            who = (
                "The buyers"
                if count == len(needs)
                else f"The {count:,} of the buyers with only {name_weekdays(worst + 1)}"
            )
            yield (
                f"{who} need {what.format(enough(totals[worst]))}, and {counted(int(days[worst]), 'day')} at {option} "
                f"{limit:.12g} hold only {days[worst] * limit:.12g}. "
                f"Raise {option} to at least {enough(daily if slack else math.ceil(daily))}."
            )
