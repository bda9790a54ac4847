"""Cheap proofs that no plan exists, in the planner's terms. Each says what would mend it."""

import math
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from mmrsp.bounds.priced import whole_trips
from mmrsp.check import rhythm_name
from mmrsp.explain.frequencies import frequency_conflicts
from mmrsp.plan import Plan
from mmrsp.problem import SLACK, UPPER_LIMITS, Problem
from mmrsp.schedule.week import name_weekdays, weekday_mask
from mmrsp.support.arrays import Bools, Floats, Ints, chunks
from mmrsp.support.text import counted, enough
from mmrsp.tours import driving_minutes

MOST_SHOWN = 5


def find_conflicts(problem: Problem) -> list[str]:
    """The first kind of conflict that the problem has. Later checks rely on the earlier ones having passed."""
    checks = [_item_rules]
    if problem.has_day_limits:
        checks += [_weekdays, _single_deliveries, frequency_conflicts, _lanes, _buyer_totals, _day_totals, _shifts]
    for check in checks:
        if found := list(islice(check(problem), MOST_SHOWN + 1)):
            return found[:MOST_SHOWN] + ["There are more conflicts of this kind."] * (len(found) > MOST_SHOWN)
    return []


def _first_rank(problem: Problem, flags: Callable[[slice], Bools], order: Ints) -> Ints:
    """For each pair, the first of these ranks that is flagged in (ranks, pairs), or -1."""
    ranks = np.empty(problem.pair_count, int)
    for pairs in chunks(problem.pair_count, 2**18 // len(order)):
        flagged = flags(pairs)[order]
        ranks[pairs] = np.where(flagged.any(axis=0), order[flagged.argmax(axis=0)], -1)
    return ranks


def _smallest_open(problem: Problem) -> Ints:
    """The rank of each pair's smallest allowed deliveries on its buyer's weekdays, or -1."""
    order = np.argsort(problem.rhythms.longest_gap, kind="stable")
    return _first_rank(problem, lambda p: problem.allowed(pairs=p) & problem.open_cycles[:, problem.buyer_of[p]], order)


def _named(problem: Problem, rank: int) -> str:
    table = problem.rhythms
    return (
        rhythm_name(problem, Plan.on_rhythms(table, table.aligned[[rank]]), 0)
        if table.patterns
        else f"cycle {table.cycles[rank]}"
    )


def _item_rules(problem: Problem) -> Iterator[str]:
    """The first rank has the shortest gaps, so an item that may not take it for an upper limit may take none."""
    gap, wait = int(problem.rhythms.longest_gap[0]), int(problem.longest_wait[0])
    shorter = ", or allow shorter --cycles" if gap > 1 else ""
    broken = problem.item_rules(np.zeros(1, int))
    for pair in np.flatnonzero(np.any([broken[rule] for rule in UPPER_LIMITS if rule in broken], axis=0)).tolist():
        start = f"For {problem.pair_name(pair)}, even the shortest cycle ({gap})"
        if wait > problem.shelf_life[pair]:
            yield (
                f"{start} leaves up to {wait} days between deliveries, but shelf_life is {problem.shelf_life[pair]:g}. "
                f"Raise shelf_life to {wait}{shorter}."
            )
        else:
            needed = enough(problem.quantity(gap, np.array([pair]))[0])
            yield (
                f"{start} needs {needed} units a delivery, packs and minimum included, but max_quantity is "
                f"{problem.max_quantity[pair]:g}. Raise max_quantity to {needed}{shorter}."
            )


def _weekdays(problem: Problem) -> Iterator[str]:
    week = problem.settings.week
    stuck = np.flatnonzero(_smallest_open(problem) < 0) if problem.has_weekdays else np.zeros(0, int)
    for pair in stuck[np.unique(problem.buyer_of[stuck], return_index=True)[1]].tolist():
        buyer, item = int(problem.buyer_of[pair]), problem.items[problem.item_of[pair]]
        start = f"Buyer {problem.buyers[buyer]} takes visits on {name_weekdays(problem.weekdays[buyer])} only"
        allowed = np.flatnonzero(problem.allowed(pairs=np.array([pair])))
        if not problem.open_periods(buyer).any():
            workdays = name_weekdays(weekday_mask(week.workdays))
            yield f"{start}, and no period falls on those (the workdays are {workdays}). Add a weekday or a workday."
        elif problem.rhythms.patterns:
            yield (
                f"{start}, and item {item} needs days such as {_named(problem, allowed[-1])} to keep within its shelf "
                "life and quantities. Give the buyer more weekdays, or ease the item's limits."
            )
        else:
            yield (
                f"{start}, and none of the cycles allowed for item {item} "
                f"({', '.join(map(str, problem.rhythms.cycles[allowed]))}) keeps to them. Give the buyer more "
                "weekdays, "
                f"use --cycles weekly, or allow a cycle of whole weeks ({len(week.workdays)} periods) through "
                "--horizon, --cycles or the item's limits."
            )


def _over_room(problem: Problem, buyer: int, load: float) -> tuple[str, str]:
    """The limits that one visit's load passes, and how to raise them."""
    own = problem.max_visit_load[buyer] != problem.settings.max_visit_load
    limits = {
        "--max-day-load": problem.max_day_load,
        "--max-tour-load": problem.tour_limit("load"),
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
    if not problem.has_load_limit:
        return
    rank = _smallest_open(problem)
    loads = problem.load(problem.rhythms.longest_gap[rank])
    for pair in _worst_first(loads, problem.visit_room[problem.buyer_of]):
        passed, remedy = _over_room(problem, problem.buyer_of[pair], loads[pair])
        yield (
            f"For {problem.pair_name(pair)}, the smallest possible delivery ({_named(problem, rank[pair])}) has a load "
            f"of {enough(loads[pair])}, over {passed}. Raise {remedy}, or allow smaller deliveries."
        )


def _lanes(problem: Problem) -> Iterator[str]:
    if not (problem.settings.sync and problem.has_load_limit):
        return
    table, count = problem.rhythms, len(problem.rhythms.cycles)
    rank = _first_rank(problem, lambda p: (usable := problem.usable(p)) & (usable.sum(axis=0) == 1), np.arange(count))
    lane = (problem.buyer_of * count + rank)[rank >= 0]
    loads = np.bincount(lane, problem.load(table.longest_gap[rank])[rank >= 0], len(problem.buyers) * count)
    for key in _worst_first(loads, problem.visit_room.repeat(count)):
        buyer, own = divmod(key, count)
        passed, remedy = _over_room(problem, buyer, loads[key])
        yield (
            f"Buyer {problem.buyers[buyer]} has {counted(int((lane == key).sum()), 'item')} with only "
            f"{_named(problem, own)} allowed. Items on the same cycle must travel together, and their load of "
            f"{enough(loads[key])} is over {passed}. Use --no-sync to let them travel on different days, or raise "
            f"{remedy}."
        )


def _buyer_totals(problem: Problem) -> Iterator[str]:
    loads, days = problem.least_loads, problem.open_periods().sum(axis=1)
    for buyer in _worst_first(loads / days * (1 - 1e-12), problem.visit_room):
        passed, remedy = _over_room(problem, buyer, loads[buyer] / days[buyer])
        yield (
            f"Buyer {problem.buyers[buyer]} needs a load of {enough(loads[buyer])} over the horizon and can be visited "
            f"on {counted(int(days[buyer]), 'day')}. Even spread evenly, that is over {passed}. Raise {remedy}."
        )


def _day_totals(problem: Problem) -> Iterator[str]:
    """The buyers who are confined to some weekdays must fit into those days (Hall's condition)."""
    loads = problem.least_loads
    table = problem.rhythms
    rarest = table.fewest[_first_rank(problem, problem.usable, np.arange(len(table.cycles))[::-1])]
    agreed = problem.agreed * np.where(problem.bases, table.fewest[:, None], problem.horizon).min(axis=0)
    rarest = np.maximum(np.maximum.reduceat(rarest, problem.starts[:-1]), agreed)
    visits = np.maximum(rarest, whole_trips(loads, problem.visit_room))

    weekday = problem.settings.week.weekday_of(np.arange(problem.horizon))
    masks = np.arange(1, 128)[:, None]
    confined = problem.weekdays & weekday_mask(weekday.tolist()) & ~masks == 0
    days = (masks >> weekday & 1).sum(axis=1)
    fleet, vehicle = problem.tour_limit("tours"), problem.tour_limit("load")
    for what, needs, option, limit, slack in (
        (
            f"{{}} vehicles' loads at --max-tour-load {vehicle:.12g}",
            loads / vehicle / (1 + SLACK),
            "--max-day-tours",
            fleet,
            0,
        ),
        ("a load of at least {}", loads, "--max-day-load", problem.max_day_load, SLACK),
        ("at least {} visits", visits, "--max-day-visits", problem.max_day_visits, 0),
    ):
        totals = confined @ needs
        worst = int((totals / days.clip(1)).argmax())
        if (daily := totals[worst] / max(1, days[worst])) * (1 - 1e-12) > limit * (1 + slack):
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


def _shifts(problem: Problem) -> Iterator[str]:
    if problem.roads is None or np.isinf(shift := problem.tour_limit("minutes")):
        return
    minutes = driving_minutes(problem, problem.roads.return_trips) + problem.stop_minutes
    for buyer in _worst_first(minutes, np.full(len(minutes), shift * (1 + SLACK))):
        yield (
            f"Buyer {problem.buyers[buyer]} is a return trip of {problem.roads.return_trips[buyer]:,.1f} from the "
            "depot, "
            f"which takes {enough(minutes[buyer])} minutes with its stop, over --max-tour-minutes {shift:.12g}. "
            f"Raise that to at least {enough(minutes[buyer])}, or check its place and --speed."
        )
