"""Carry stock from one dated plan to the next.

A plan file holds a *stock record* for each pair, from which its calendar can be walked again to any date. In
`d3.25 k5 f3 s12 e7 o1 x2 17:6 18:0`, demand is 3.25 a period, on cycle 5 from period 3; `p` would add a pattern's other
periods as bits. The pair starts with 12 units that expire in period 7, and 1 older unit that expires in period 2.
Unlike its rhythm, it gets 6 periods' worth in period 17, and nothing in 18. Editing the plan leaves all that as it is.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mmrsp.calendar.deliveries import Calendar
from mmrsp.calendar.stock import Shelves, expires
from mmrsp.calendar.timetable import Timetable
from mmrsp.plan import Plan, period_bits
from mmrsp.problem import Problem
from mmrsp.saved import Stock
from mmrsp.settings import MAX_HORIZON
from mmrsp.support.arrays import Bools, Floats

_NUMBER = r"([0-9]{1,16}(?:\.[0-9]+)?(?:e[-+][0-9]{1,2})?)"
RECORD = re.compile(
    rf"d(?!0(?:\.0+)? ){_NUMBER} k([1-9][0-9]{{0,3}}) f([0-9]{{1,4}})(?: p([0-9]{{1,3}}))?"
    + "".join(f"(?: {letter}{_NUMBER})?" for letter in "seox")
    + r"((?: [0-9]{1,4}:[0-9]{1,4})*)"
)


def stock_records(calendar: Calendar) -> list[str]:
    table, stock = calendar.timetable, calendar.stock
    units = np.where((stock.units > 0) & (stock.expiry <= 0), 0, stock.units)
    rhythms, index = calendar.plan.distinct()
    spelled = [f" k{k} f{own[0]}" + f" p{period_bits(own[1:])}" * (len(own) > 1) for k, own in rhythms]
    texts = [
        f"d{each:.12g}{spelled[at]}" for each, at in zip(calendar.problem.demand.tolist(), index.tolist(), strict=True)
    ]
    for batch, letters, given in ((1, "se", ~np.isnan(units[1])), (0, "ox", units[0] > 0)):
        for pair, left, until in zip(
            np.flatnonzero(given).tolist(),
            units[batch, given].tolist(),
            stock.expiry[batch, given].tolist(),
            strict=True,
        ):
            texts[pair] += f" {letters[0]}{left:.12g}" + (
                f" {letters[1]}{until:.0f}" if left and until < np.inf else ""
            )
    edits: dict[tuple[int, int], str] = {}
    for pair in np.flatnonzero(table.row_of != table.regular).tolist():
        if (key := (table.row_of[pair], table.regular[pair])) not in edits:
            row, regular = (table.rows[index] for index in key)
            edits[key] = "".join(f" {period}:{row[period]}" for period in np.flatnonzero(row != regular))
        texts[pair] += edits[key]
    return texts


def carried_stock(problem: Problem, plan: Plan, listed: Bools, records: Sequence[str], passed: int) -> Stock | None:
    """What a plan that began `passed` periods ago leaves on day 0. `plan` is continued to this run's dates.

    A pair without a record is taken to have just what lasts until its next delivery, and one that is new has nothing.
    """
    if not 0 <= passed <= MAX_HORIZON:
        return None
    parsed = [match.groups() if (match := RECORD.fullmatch(text)) else (None,) * 9 for text in records]
    figures = np.array([[float(figure or "nan") for figure in row[:8]] for row in parsed]).T
    demand, new, new_expiry, old, old_expiry = figures[[0, 4, 5, 6, 7]]
    cycle, first, others = np.nan_to_num(figures[1:4]).astype(int)
    recorded = ~np.isnan(demand)
    recorded[Plan.of(cycle, first, others).malformed(MAX_HORIZON)] = False
    run = Plan.of(np.where(recorded, cycle, MAX_HORIZON), first * recorded, others * recorded)
    expiry = np.nan_to_num(np.array([old_expiry, new_expiry]), nan=np.inf)
    stock = Stock(np.array([np.nan_to_num(old), new]), expiry, np.zeros((0, 2), int))
    edits = defaultdict(list)
    for pair, row in enumerate(parsed):
        for edit in (row[8] or "").split():
            edits[pair].append((int(edit.partition(":")[0]), int(edit.partition(":")[2])))
    if passed:
        then = replace(problem, demand=np.where(recorded, demand, problem.demand))
        stock = _walked(then, run, stock, edits, passed)
        stock.units[0, ~recorded], stock.expiry[1, ~recorded] = 0, np.inf
        stock.units[1, ~recorded] = (problem.demand * plan.first_period * listed)[~recorded]
    promised = {
        (problem.buyer_of[pair], at - passed) for pair in edits for at, cover in edits[pair] if cover and at >= passed
    }
    return replace(stock, promised=np.array(sorted(promised), int).reshape(-1, 2))


def _walked(
    problem: Problem, plan: Plan, opening: Stock, edits: dict[int, list[tuple[int, int]]], passed: int
) -> Stock:
    table = Timetable(plan.later_by(passed), range(-passed, 0))
    waiting = plan.first_period.copy()  # the periods that an assumed stock lasts
    for pair, own in edits.items():
        covers = table.covers(np.array([pair]))
        for period, cover in own:
            covers[:, period : period + 1] = cover
        if (waiting[pair], 0) in own or any(cover and period < waiting[pair] for period, cover in own):
            due = [*np.flatnonzero(covers[0]).tolist(), *(period for period, cover in own if cover)]
            waiting[pair] = min(due, default=passed)
        table.edit(np.array([pair]), covers)
    assumed = np.isnan(opening.units[1])
    newest: Floats = np.where(assumed, problem.demand * waiting, opening.units[1])
    usable = np.where(assumed, newest, opening.usable(problem.demand)[1])
    waste = newest - (usable - opening.usable(problem.demand)[0])
    expiry, shelves = opening.expiry - passed, Shelves(problem, usable, -passed)
    for period, pairs, covers in table.days():
        quantity, spoilt = shelves.deliver(period, pairs, covers)
        sent = pairs[quantity > 0]
        newest[sent], waste[sent] = quantity[quantity > 0], spoilt[quantity > 0]
        expiry[0, sent], expiry[1, sent] = expiry[1, sent], expires(problem, period, sent)
    shelves.use_until(0, np.arange(problem.pair_count))
    left = shelves.stock + waste * (expiry[1] > 0)
    newest = np.minimum(newest, left)
    return Stock(np.array([np.where(left - newest > 1e-9 * left, left - newest, 0), newest]), expiry, opening.promised)
