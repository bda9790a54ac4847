"""Plan every Monday, run only each plan's first week, and follow the shelves day by day."""

import csv
import datetime
import json
import random
from collections import defaultdict

import pytest

from tests.samples import save_text
from tests.shelves import Shelf

MONDAY = datetime.date(2027, 7, 5)  # a holiday itself
WEEKLY = "--workdays mon-fri --holding-rate 1 --major-cost 20 --visit-cost 6 --jobs 1 --time-limit 1 --gap 0.1"


def invented(rng):
    return [
        {"buyer": buyer, "item": item, "demand": rng.choice([0.2, 1, 3.3, 9]), "unit_value": rng.uniform(2, 40)}
        | {"pack_size": pack, "shelf_life": life, "weekdays": days}
        for buyer, days in zip("ABCDE", ["", "", "mon thu", "tue-fri", "mon"], strict=True)
        for item, pack, life in (("milk", 6, 9), ("flour", 12, 40), ("salt", 0, 999))
    ]


def plan_week(cli, rows, week, ending, options):
    """The lines that it ships, by date and pair, and its result."""
    save_text("demand.csv", [list(rows[0]), *(row.values() for row in rows)])
    saved = f"--start-from week{week - 1}.{ending}" * (week > 0)
    outputs = f"--out week{week}.{ending} --deliveries lines.csv --json"
    done = cli(
        f"solve demand.csv {WEEKLY} --start-date {MONDAY + datetime.timedelta(7 * week)}", options, saved, outputs
    )
    assert done.code == 0, done.err
    with open("lines.csv", newline="") as file:
        lines = {(x["date"], x["buyer"], x["item"]): float(x["quantity"]) for x in csv.DictReader(file)}
    return lines, done.json


@pytest.mark.parametrize(
    ("ending", "options"),
    [
        ("json", "--cycles weekly --max-day-visits 3 --change-cost 15"),
        ("csv", "--horizon 20 --cycles 5,10,20"),
        ("xlsx", "--cycles weekly --max-day-load 400 --change-cost 2"),
    ],
)
def test_half_a_year_of_drifting_demand_runs_out_only_where_it_was_foretold(cli, ending, options):
    rng = random.Random(ending)
    rows, used, lost = invented(rng), 0, 0
    shelves = {(row["buyer"], row["item"]): Shelf(row["shelf_life"]) for row in rows}
    closed = ["2027-07-05", "2027-08-13", "2027-09-06", "2027-10-12", "2027-11-25", "2027-11-26", "2027-12-24"]
    for week in range(26):
        for row in rows:
            row |= {"demand": row["demand"] * rng.uniform(0.85, 1.17), "on_hand": "" if week else 7}
        lines, result = plan_week(cli, rows, week, ending, f"{options} --holidays {','.join(closed)}")
        assert not any(date in closed for date, _, _ in lines)
        warned = defaultdict(set)
        for gap in result.get("shortfalls", ()):
            warned[gap["buyer"], gap["item"]].update(range(gap["from_period"], gap["until_period"]))
        for row in rows:
            shelf = shelves[pair := (row["buyer"], row["item"])]
            for period in range(5):
                date = MONDAY + datetime.timedelta(7 * week + period)
                shelf.receive(date, lines.get((str(date), *pair), 0) + 7 * (week == period == 0))
                short = shelf.use(date, row["demand"])
                assert (short > 1e-4) == (period in warned[pair]), (week, period, pair)
                used, lost = used + row["demand"], lost + short
            assert sum(units for _, units in shelf.batches) <= 2 * 20 * row["demand"] + row["pack_size"] + 7
    assert 0 < lost < 0.06 * used


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
@pytest.mark.parametrize(
    "options", ["--cycles weekly", "--horizon 20 --max-day-visits 3 --change-cost 5 --holidays US"]
)
def test_unchanged_demand_gives_an_unchanged_calendar(cli, ending, options):
    rows, calendars = invented(random.Random(1))[: 6 if "weekly" in options else 12], []
    for week in range(5):
        calendars.append(plan_week(cli, rows, week, ending, f"{options} --gap 0 --time-limit 30")[0])
        start, end = (str(MONDAY + datetime.timedelta(7 * (week + ahead))) for ahead in (0, 3))
        before, now = (
            {key: x for key, x in each.items() if start <= key[0] < end} for each in (calendars[-2:][0], calendars[-1])
        )
        assert now and now == pytest.approx(before)


def test_a_later_day_is_bridged_or_told(cli):
    """The saved plan brings both items each Monday. Flour now comes every other week, from the second."""
    rows = [["buyer", "item", "demand", "unit_value"], ["A", "milk", 2, 1], ["A", "flour", 3, 1]]
    words = f"{save_text('d.csv', rows)} --workdays mon-fri --horizon 10 --cycles 5,10 --json"
    for name, cycle, first in (("was", 5, 0), ("is", 10, 5)):
        save_text(
            f"{name}.csv",
            [["buyer", "item", "cycle", "first_period"], ["A", "milk", 5, 0], ["A", "flour", cycle, first]],
        )
    cli("evaluate", words, "--plan was.csv --start-date 2027-01-04 --out was.json")
    result = cli("evaluate", words, "--plan is.csv --start-from was.json --start-date 2027-01-11 --deliveries l.csv")
    assert result.json["bridging_lines"] == [{"buyer": "A", "item": "flour", "period": 0}]
    assert "is.csv: has no start date" in result.err
    with open("l.csv", newline="") as file:
        assert [x["quantity"] for x in csv.DictReader(file) if x["item"] == "flour"] == ["15", "30"]

    with open("was.json") as file:
        saved = json.load(file)
    saved["stock_records"]["A"]["milk"] = "plenty"
    with open("was.json", "w") as file:
        json.dump(saved, file)
    assert "stock_record" in cli("solve", words, "--start-from was.json --start-date 2027-01-11").err
