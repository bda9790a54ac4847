"""Turn dated sales into demand per period."""

import datetime

import numpy as np

from mmrsp.arrays import Floats, Ints, first_true
from mmrsp.errors import InputError
from mmrsp.settings import LARGEST_NUMBER
from mmrsp.tables.records import Records
from mmrsp.text import counted
from mmrsp.week import Week


def demand_from_history(lines: Records, week: Week) -> Records:
    named = ~(lines.names["buyer"].rows_with("") | lines.names["item"].rows_with(""))
    if not named.any():
        raise InputError(f"{lines.source}: no line has both a buyer and an item, so there is nothing to plan.")
    for role in ("date", "quantity"):
        if (line := first_true(named & ~(abs(lines.numbers[role]) <= LARGEST_NUMBER))) is not None:
            raise lines.error(line, role, f"the {role} is empty or out of range. Fill it in, or delete the line.")
    first, last = (datetime.date.fromordinal(int(end(lines.numbers["date"]))) for end in (np.nanmin, np.nanmax))
    working = [day in week.workdays for day in range(7)]
    if not (periods := int(np.busday_count(first, last + datetime.timedelta(1), working))):
        raise InputError(f"{lines.source}: no working day lies between {first} and {last}. Check --workdays.")
    notes = [
        f"a history of {counted(len(named), 'line')} from {first} to {last}, which is {counted(periods, 'period')}"
    ]
    notes += _doubts(lines.numbers["date"])
    if (stray := first_true(~named)) is not None:
        count, where = counted(int((~named).sum()), "line"), lines.place(stray, "item").partition(",")[0]
        notes.append(f"left out {count} with no buyer or item, the first at {where}")
        lines = lines.take(np.flatnonzero(named))

    buyers, items, quantity = lines.names["buyer"], lines.names["item"], lines.numbers["quantity"]
    keys = buyers.codes.astype(np.int64) * len(items.values) + items.codes
    _, leaders, pair_of = np.unique(keys, return_index=True, return_inverse=True)
    net = np.bincount(pair_of, quantity)
    net[abs(net) <= 1e-9 * np.bincount(pair_of, abs(quantity))] = 0
    if returns := int((quantity < 0).sum()):
        notes.append(f"netted {counted(returns, 'line')} of returns, {-quantity[quantity < 0].sum():,.6g} units")
    if idle := int((net <= 0).sum()):
        notes.append(
            f"left out {counted(idle, 'pair')} with no sales net of returns ({int((net < 0).sum()):,} below 0)"
        )

    columns = {"demand": net.clip(0) / periods}
    for role in lines.numbers:
        if role == "unit_value":
            columns[role] = _mean_prices(lines)[items.codes[leaders]]
        elif role not in ("date", "quantity"):
            columns[role] = _agreed(lines, role, pair_of)
    order = np.argsort(leaders)
    pairs = lines.take(leaders[order])
    return Records(
        lines.source,
        pairs.names,
        {role: values[order] for role, values in columns.items()},
        lambda record, role: pairs.place(record, "quantity" if role == "demand" else role),
        (*lines.notes, *(f"{lines.source}: {note}." for note in notes)),
    )


def _doubts(ordinals: Floats) -> list[str]:
    """Dates that make the span, and so every demand, suspect."""
    days = np.unique(ordinals[~np.isnan(ordinals)]).astype(int)
    dates, gaps = list(map(datetime.date.fromordinal, days.tolist())), np.diff(days)
    if len(days) < 3:
        return []
    if (gaps % 7 == 0).all() or gaps.min() >= 28:
        return [
            "CHECK: the dates are whole weeks or months apart. If each line is a total for such a stretch, the last "
            "stretch's days are not counted and demand is too high. Add a line with quantity 0 on its last day"
        ]
    if (gap := gaps.max()) > max(60, gaps.sum() / 2):
        before, after = dates[gaps.argmax()], dates[gaps.argmax() + 1]
        return [
            f"CHECK: no line lies in the {gap:,} days from {before} to {after}. If one is a slip, demand is too low"
        ]
    return []


def prices_follow_quantities(lines: Records) -> bool:
    """Whether most lines whose quantity differs from the item's line before differ in price by the same factor."""
    if "unit_value" not in lines.numbers:
        return False
    quantity, price, items = lines.numbers["quantity"], lines.numbers["unit_value"], lines.names["item"].codes
    sold = np.flatnonzero((quantity > 0) & (price > 0) & (quantity + price < LARGEST_NUMBER))
    sold = sold[np.argsort(items[sold], kind="stable")]
    more, dearer = np.diff(np.log(quantity[sold])), np.diff(np.log(price[sold]))
    telling = (np.diff(items[sold]) == 0) & (abs(more) > 0.3)
    return bool(telling.sum() >= 2 and (abs(dearer - more)[telling] < 0.1).mean() > 0.8)


def _mean_prices(lines: Records) -> Floats:
    """By item, weighted by quantity, without returns and empty prices."""
    items, quantity, price = lines.names["item"], lines.numbers["quantity"], lines.numbers["unit_value"]
    sold = (quantity > 0) & ~np.isnan(price)
    if (line := first_true(sold & ((price < 0) | (price > LARGEST_NUMBER)))) is not None:
        remedy = "Write zero or more and, if the line is a return, make its quantity negative."
        raise lines.error(line, "unit_value", f"the price {price[line]:g} is out of range. {remedy}")
    units, money = (np.bincount(items.codes, np.where(sold, quantity, 0) * by) for by in (1, np.where(sold, price, 0)))
    return np.asarray(money / np.where(units > 0, units, np.nan))


def _agreed(lines: Records, role: str, pair_of: Ints) -> Floats:
    """The one value that each pair's lines give."""
    values, agreed = lines.numbers[role], np.full(pair_of.max() + 1, np.nan)
    given = np.flatnonzero(~np.isnan(values))[::-1]
    agreed[pair_of[given]] = values[given]
    if (line := first_true(~np.isnan(values) & (values != agreed[pair_of]))) is not None:
        remedy = f"Make them the same, or ignore the column with --column {role}="
        raise lines.error(line, role, f"an earlier line for this buyer and item has another {role}. {remedy}")
    return agreed
