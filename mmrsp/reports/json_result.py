"""The result as JSON."""

import json
import mmap
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from mmrsp.calendar.carry import stock_records
from mmrsp.result import Result
from mmrsp.support.arrays import chunks

PLAN_START, END = ' "plan": [', "\n ]\n}\n"


def write_json(result: Result, out: TextIO, **more: Any) -> None:
    """One line per field and per pair. Each name and rhythm is spelled once, which is what makes large plans quick."""
    out.write("{\n")
    for name, value in (result.summary() | _calendar(result) | more).items():
        out.write(f' "{name}": {json.dumps(value, allow_nan=False)},\n')
    out.write(PLAN_START)
    if (plan := result.plan) is not None:
        problem, (rhythms, index) = result.problem, plan.distinct()
        columns = [
            ([f',\n  {{"buyer": {json.dumps(name)}' for name in problem.buyers], problem.buyer_of),
            ([f', "item": {json.dumps(name)}' for name in problem.items], problem.item_of),
            ([_rhythm(*rhythm) for rhythm in rhythms], index),
        ]
        pieces = [(np.array(texts, object), codes) for texts, codes in columns]
        for rows in chunks(len(plan), 50_000):
            text = "".join(np.column_stack([texts[codes[rows]] for texts, codes in pieces]).ravel().tolist())
            out.write(text if rows.start else text[1:])
    out.write(END)


def _calendar(result: Result) -> dict[str, Any]:
    """How the dated calendar departs from the plan, and what the next plan needs to carry the stock on."""
    if result.plan is None:
        return {}
    problem, calendar, gaps = result.problem, result.calendar, result.calendar.shortfalls

    def named(pair: int) -> dict[str, str]:
        return {"buyer": problem.buyers[problem.buyer_of[pair]], "item": problem.items[problem.item_of[pair]]}

    records: dict[str, dict[str, str]] = {}
    if problem.settings.start_date:
        items, texts = np.array(problem.items, object)[problem.item_of].tolist(), stock_records(calendar)
        for buyer, name in enumerate(problem.buyers):
            records[name] = dict(zip(items[problem.pairs_of(buyer)], texts[problem.pairs_of(buyer)], strict=True))
    fields = {
        "holiday_visits": [
            visit._asdict() | {"buyer": problem.buyers[visit.buyer]} for visit in calendar.holiday_visits
        ],
        "bridging_lines": [
            named(p) | {"period": int(calendar.bridges[p])} for p in np.flatnonzero(calendar.bridges >= 0).tolist()
        ],
        "shortfalls": [
            named(pair) | {"from_period": int(since), "until_period": int(until), "units": float(units)}
            for pair, since, until, units in zip(gaps.pair, gaps.since, gaps.until, gaps.units, strict=True)
        ],
        "dated_tours": calendar.plan.tours != result.plan.tours and result.tour_rows(dated=True),
        "stock_records": records,
    }
    return {name: value for name, value in fields.items() if value}


def _rhythm(cycle: int, periods: list[int]) -> str:
    others = f', "other_periods": {periods[1:]}' * (len(periods) > 1)
    return f', "cycle": {cycle}, "first_period": {periods[0]}{others}}}'


def write_json_file(result: Result, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as out:
        write_json(result, out)


def parse_summary(text: str) -> dict[str, Any]:
    """All but the plan, from what `write_json` wrote."""
    summary: dict[str, Any] = json.loads(text[: text.index(",\n" + PLAN_START)] + "}")
    return summary


def read_summary(path: Path) -> dict[str, Any] | None:
    """The same from a file, without reading its plan. None unless the file is whole, and laid out as we write it."""
    try:
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            whole = data[-len(END) :] == END.encode()
            return parse_summary(data[: data.find(b"\n" + PLAN_START.encode()) + 20].decode()) if whole else None
    except (OSError, ValueError):
        return None
