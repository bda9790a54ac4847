"""Fill the kernel's groups that describe the problem. That is done once for a run, and all islands share the arrays."""

import numpy as np

from ga.kernel.state import NEVER, State
from ga.kernel.state.problem import PER_VISIT, ROOT_OF_ALL, ROOT_OF_DAY
from ga.limited.bases import best_bases
from ga.limited.fleet_tables import WITH_SLACK, fill_fleet, fill_roads
from ga.params import TEMPLATES
from mmrsp.bounds.staying import saved_bases
from mmrsp.problem import SLACK, Problem
from mmrsp.support.arrays import Ints

PROBLEM_GROUPS = ("days", "rhythms", "pairs", "buyers", "templates", "roads", "fleet")
BLOCK_CELLS = 2**18  # of pairs times cost classes that are worked out at once


def sharing_tables(tables: State) -> State:
    """Return a new state that has this one's tables of the problem, without copying them."""
    state = State()
    for name in PROBLEM_GROUPS:
        getattr(state, name).share(getattr(tables, name))
    return state


def problem_state(problem: Problem, surcharge: float) -> State:
    """Return a state that holds the problem, and empty templates.

    `surcharge` is a guess at what a visit is worth beyond its cost. It only decides which bases a buyer gets.
    """
    state = State()
    saved_base = saved_bases(problem)
    _fill_days(state, problem)
    _fill_rhythms(state, problem)
    _fill_pairs(state, problem)
    _fill_buyers(state, problem, saved_base)
    _allocate_templates(state, problem, best_bases(problem, surcharge, saved_base))
    if problem.has_tours:
        fill_roads(state, problem)
        fill_fleet(state, problem)
    else:
        state.fleet.allocate(kind_of=0, kinds=0)
        state.fleet.set(max_day_tours=0, most_tours=1, is_timed=False, change_cost=0.0)
    return state


def _fill_days(state: State, problem: Problem) -> None:
    roots = {"sqrt-day": ROOT_OF_DAY, "sqrt-horizon": ROOT_OF_ALL}
    state.days.set(
        horizon=problem.horizon,
        routing=roots.get(problem.settings.routing, PER_VISIT),
        major_cost=problem.settings.major_cost,
        capacity=problem.max_day_load * WITH_SLACK,
        max_visits=min(problem.max_day_visits, len(problem.buyers)),
    )


def _distinct_gaps(problem: Problem) -> tuple[Ints, Ints]:
    gaps = problem.rhythms.delivery_gap
    distinct, column = np.unique(gaps.clip(1), return_inverse=True)
    return distinct, column.reshape(gaps.shape)


def _fill_rhythms(state: State, problem: Problem) -> None:
    rhythms = problem.rhythms
    _, days, nths = rhythms.deliveries_of(np.arange(len(rhythms)))
    state.rhythms.set(
        cost_class=rhythms.cost_class,
        first=rhythms.first,
        amounts=np.column_stack([term.amount for term in problem.cost_terms(rhythms)]),
        extra=rhythms.deliveries - rhythms.fewest[rhythms.cost_class],
        starts=np.append(0, np.cumsum(rhythms.deliveries)),
        day=days,
        nth=nths,
        offset=rhythms.offset,
        size=rhythms.sizes,
        cheapest=rhythms.aligned,
        cycle=rhythms.cycles,
        frequency=rhythms.frequency,
        gap=rhythms.delivery_gap,
        gap_column=_distinct_gaps(problem)[1],
        nests=rhythms.nests,
        week=rhythms.cycles[0],
        first_plain=len(rhythms.patterns),
        divide=rhythms.divide,
    )


def _fill_pairs(state: State, problem: Problem) -> None:
    rhythms = problem.rhythms
    classes = len(rhythms.cycles)
    gaps = _distinct_gaps(problem)[0]
    is_rounded = problem.has_load_limit and bool(problem.pack_size.any() or problem.min_quantity.any())
    usable = np.zeros((problem.pair_count, (classes + 7) // 8), np.uint8)
    loads = np.zeros((problem.pair_count if is_rounded else 0, len(gaps)), np.float32)
    for _, pairs in problem.buyer_blocks(BLOCK_CELLS // classes):
        usable[pairs] = np.packbits(problem.usable(pairs).T, axis=1, bitorder="little")
        if is_rounded:
            loads[pairs] = problem.load(gaps[:, None], pairs).T
    # These stay pages of zeros, which take no memory, unless they are needed.
    extra_cost = np.zeros(problem.pair_count)
    load_rate = np.zeros(problem.pair_count)
    if not rhythms.divide:
        early = np.argmax(state.rhythms.array("extra"))
        extra_cost = problem.cost(np.array(early)) - problem.cost(rhythms.aligned[rhythms.cost_class[early]])
    if problem.has_load_limit and not is_rounded:
        loads_are_units = (problem.unit_load == 1).all()
        load_rate = problem.demand if loads_are_units else problem.load(1)  # the kernel then needs no copy
    state.pairs.set(
        sync=problem.settings.sync,
        buyer=problem.buyer_of,
        rates=np.column_stack([term.rate for term in problem.cost_terms(rhythms)]),
        usable=usable,
        extra_cost=extra_cost,
        is_rounded=is_rounded,
        load_rate=load_rate,
        loads=loads,
    )


def _fill_buyers(state: State, problem: Problem, saved_base: Ints) -> None:
    _, examples, weekdays = np.unique(problem.open_weekdays, return_index=True, return_inverse=True)
    state.buyers.set(
        count=len(problem.buyers),
        starts=problem.starts,
        visit_cost=problem.visit_cost,
        # This includes the day's and the vehicle's limits, or a visit that is too heavy for them would only hop.
        visit_capacity=problem.visit_capacity / (1 + SLACK) * WITH_SLACK,
        agreed=problem.agreed,
        weekdays=weekdays,
        open_rhythm=problem.open_rhythms(examples),
        open_day=problem.open_periods(examples),
        change_cost=problem.moving_cost,
        saved_visits=problem.saved.visited if problem.saved else np.zeros((0, 0)),
        saved_base=saved_base,
    )


def _allocate_templates(state: State, problem: Problem, bases: Ints) -> None:
    buyers, base_count = bases.shape
    bytes_a_variant = base_count * (problem.pair_count + TEMPLATES.bytes_a_buyer * buyers)
    variants = int(np.clip(TEMPLATES.usual_bytes // bytes_a_variant, TEMPLATES.least_variants, TEMPLATES.variants))
    templates = base_count * variants
    slots = buyers, templates, min(TEMPLATES.slots, problem.rhythms.frequency[-1] + 1)
    state.templates.set(bases=bases, variants=variants, cost=np.full((buyers, templates), NEVER))
    state.templates.allocate(
        load_rate=bases.shape,
        lightest=buyers,
        heaviest=buyers,
        slot_class=slots,
        slot_lines=slots,
        slot_extra_cost=slots,
        slot_load=(*slots, problem.rhythms.delivery_gap.shape[1]),
        slot_of=(templates, problem.pair_count),
    )
