"""Why a buyer's agreed frequency cannot be kept, and what would mend it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mmrsp.bounds.day_sets import base_sets
from mmrsp.explain.causes import Cause, delivery, load_of, open_weekdays, quantity_of
from mmrsp.problem import Problem
from mmrsp.schedule.words import listing
from mmrsp.support.arrays import PAIRS_AT_ONCE, Bools
from mmrsp.support.text import enough

MOST_SUGGESTED = 6  # other frequencies


def frequency_conflicts(problem: Problem) -> Iterator[str]:
    """Name the buyers whose items cannot all be served on a base of the agreed frequency."""
    if not problem.has_frequencies:
        return
    without_agreements = replace(problem, visits_per_week=np.zeros(1))
    possible = _possible_bases(without_agreements)
    stuck = np.asarray(~(possible & problem.bases).any(axis=0))
    for _, pairs in problem.buyer_blocks(PAIRS_AT_ONCE):
        has_no_rhythm = ~problem.usable(pairs).any(axis=0)
        stuck[problem.buyer_of[pairs][has_no_rhythm]] = True

    rates = problem.settings.week.visits_per_week(problem.rhythms)
    for buyer in np.flatnonzero(stuck & problem.agreed).tolist():
        cause = _cause(problem, without_agreements, buyer)
        remedy = cause.opening_remedy
        other_rates = np.unique(rates[possible[:, buyer] & ~problem.bases[:, buyer]])
        if suggested := [f"{rate:.3g}" for rate in other_rates[-MOST_SUGGESTED:]]:
            remedy += f", or set visits_per_week to {listing(suggested, 'or')}"
        yield (
            f"Buyer {problem.buyers[buyer]} has visits_per_week {problem.visits_per_week[buyer]:g}, but "
            f"{cause.words}. {remedy}."
        )


def _possible_bases(problem: Problem) -> Bools:
    """Tell, by cost class and buyer, whether some item can take the class and the others can fit inside it."""
    blocks = [
        np.logical_or.reduceat(problem.usable(pairs), problem.starts[buyers] - pairs.start, axis=1)
        for buyers, pairs in problem.buyer_blocks(PAIRS_AT_ONCE)
    ]
    possible = np.concatenate(blocks, axis=1)
    # Where cycles do not divide the horizon, only the search can tell whether the other items fit inside.
    if problem.rhythms.divide:
        possible &= np.isfinite(base_sets(problem).item_costs(problem))
    return possible


def _cause(problem: Problem, without_agreements: Problem, buyer: int) -> Cause:
    if not problem.meets_frequency(problem.rhythms)[:, buyer].any():
        remedy = "use a --horizon that such a cycle divides" if problem.settings.weekly else "use --cycles weekly"
        return Cause("no rhythm on offer comes that often", remedy)
    bases = np.flatnonzero(problem.bases[:, buyer])
    if not len(bases):
        weekdays = open_weekdays(problem, buyer)
        return Cause(f"no such rhythm keeps to {weekdays.words}", weekdays.remedy)

    pairs = problem.pairs_of(buyer)
    left_out = ~(problem.rhythms.nests[bases] @ without_agreements.usable(pairs))  # by base and item
    # Speak of the base that leaves the fewest items out and, among those, has the shortest waits.
    best = np.lexsort((problem.longest_wait[bases], left_out.sum(axis=1)))[0]
    # If all items fit inside it, then none may come as often as the base, and the busiest is the likeliest to.
    item = left_out[best].argmax() if left_out[best].any() else problem.demand[pairs].argmax()
    return _why_not_on_base(problem, pairs.start + int(item), bases[best])


def _why_not_on_base(problem: Problem, pair: int, base: int) -> Cause:
    item = f"item {problem.items[problem.item_of[pair]]}"
    longest_gap = problem.rhythms.longest_gap[base]
    rules = problem.item_rules(np.array([base]), np.array([pair]))
    broken = [rule for rule, flags in rules.items() if flags.any()]
    if "shelf_life" in broken:
        wait = problem.longest_wait[base]
        return Cause(
            f"that leaves {wait} days between deliveries, and {item} keeps for {problem.shelf_life[pair]:g}",
            f"raise its shelf_life to {wait}",
        )
    if "max_quantity" in broken:
        needed = enough(quantity_of(problem, pair, longest_gap))
        return Cause(f"{item} then needs {needed} units a delivery, over its max_quantity", f"raise that to {needed}")
    if broken:
        largest = max(broken, key=lambda rule: getattr(problem, rule)[pair])
        used = f"{problem.demand[pair] * problem.rhythms.shortest_gap[base]:.4g}"
        return Cause(
            f"none of its items may come that often: {item} uses {used} units between visits, under its {largest}",
            f"lower that to {used}",
        )
    load = enough(load_of(problem, pair, longest_gap))
    return Cause(
        f"{item} then needs {delivery(problem, pair, base)}, which is a load of {load}, over what a visit may carry",
        f"raise the limits on load to {load}",
    )
