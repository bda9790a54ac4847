"""The kernel's entry, and its annealing loop."""

import math

from ga.kernel.chance import uniform
from ga.kernel.regroup import regroup
from ga.kernel.reschedule import enter, place, reschedule
from ga.kernel.route import route_day
from ga.kernel.state import (
    BEST,
    BROKEN,
    COST,
    HEAVY,
    HEAVY_SUM,
    LONG,
    LONG_SUM,
    MOVES,
    NEVER,
    SAMPLES,
    WORK,
    State,
    kernel,
)
from ga.kernel.strings import move_strings
from ga.kernel.templates import make_templates

TEMPLATES, ENTER, ROUTE, PLACE, ANNEAL = range(5)


@kernel
def perform(s: State, task: int, start: int, stop: int) -> int:
    """Do a task for the buyers or days `order[start:stop]`, or anneal for so many steps. Returns 1 once it ends."""
    for at in range(start, stop):
        if task == TEMPLATES:
            make_templates(s, s.order[at])
        elif task == ENTER:
            enter(s, s.order[at])
        elif task == ROUTE:
            route_day(s, s.order[at])
        elif task == PLACE:
            place(s, s.order[at], s.temperature)
        else:
            _step(s, min(1.0, s.progress + (at - start) * s.stride))
    return 1


@kernel
def _step(s: State, progress: float) -> None:
    """Moves at one temperature. Each kind gets its share of the work, however long one of its moves takes."""
    _keep_if_best(s)
    _adapt(s, progress)
    temperature = s.temperature * s.cooling**progress
    end, spent, regrouped, routed = s.counts[WORK] + s.step_work, 0, 0, 0
    saved_at = s.counts[WORK]
    while s.counts[WORK] < end:
        before, threshold = s.counts[WORK], -temperature * math.log(uniform(s))
        if s.tours and (s.fixed_days or routed < s.string_share * spent):
            move_strings(s, threshold)
            routed += s.counts[WORK] - before
        elif regrouped < s.regroup_share * spent:
            regroup(s, threshold * 0.5)
            regrouped += s.counts[WORK] - before
        else:
            reschedule(s, temperature, threshold)
        spent += s.counts[WORK] - before
        s.counts[MOVES] += 1
        s.counts[SAMPLES] += 1
        s.counts[HEAVY_SUM] += s.counts[HEAVY]
        s.counts[LONG_SUM] += s.counts[LONG]
        # A copy takes about that much work.
        if s.counts[WORK] - saved_at >= len(s.rhythm) + s.after.size and _keep_if_best(s):
            saved_at = s.counts[WORK]
    _keep_if_best(s)


@kernel
def _keep_if_best(s: State) -> bool:
    if s.counts[BROKEN] or s.money[COST] >= s.money[BEST] * (1 - 1e-9):
        return False
    s.money[BEST] = s.money[COST]
    for pair in range(len(s.rhythm)):
        s.best_rhythm[pair] = s.rhythm[pair]
    for day in range(len(s.after)):
        for buyer in range(s.buyers):
            s.best_after[day, buyer] = s.after[day, buyer] if s.tour_of[day, buyer] >= 0 else -1
    return True


@kernel
def _adapt(s: State, progress: float) -> None:
    """Raise the penalty on each limit that is broken, and ease the others. The end of a run must keep them all."""
    late = progress > s.eased_until
    up, down = s.raising**3.0 if late else s.raising, 1.0 if late else s.easing
    for day in range(s.horizon):
        s.load_penalty[day] = min(1e100, s.load_penalty[day] * (up if s.day_load[day] > s.day_room else down))
        s.visit_penalty[day] = min(1e100, s.visit_penalty[day] * (up if s.day_visits[day] > s.most_visits else down))
        s.toll[day] *= max(0.0, 1 - s.stride / max(s.guided_until - progress, 1e-9))
        if progress >= s.guided_until:
            s.opening[day] = s.major_cost
        if progress >= s.eased_until and s.tours:
            s.fleet[day] = s.tour_first.shape[1] - 1 if s.money[BEST] >= NEVER else s.fleet[day]
    # Tours come and go, so each limit has one penalty for them all, which keeps a few of them over it.
    tolerated = s.tolerance * s.counts[SAMPLES] * max(0.0, 1 - progress / s.eased_until) + 0.5 * s.counts[SAMPLES]
    for limit in range(2):
        over = s.counts[HEAVY_SUM + limit] > tolerated
        s.tour_penalty[limit] = min(1e100, s.tour_penalty[limit] * (up if over else s.easing))
        s.counts[HEAVY_SUM + limit] = 0
    s.counts[SAMPLES] = 0
    for buyer in range(s.buyers):
        s.visit_load_penalty[buyer] = min(1e100, s.visit_load_penalty[buyer] * (up if s.heavy_visits[buyer] else down))
