"""What several test files share."""

from tests.oracle import DIVIDING, NOT_DIVIDING, Case, tiny_case

ROUTINGS = ["visits", "visits", "sqrt-day", "sqrt-horizon"]


def limited_case(seed):
    return tiny_case(seed, DIVIDING + NOT_DIVIDING + [(14, "2,7,14")], True, 1500, routing=ROUTINGS[seed % 4])


def three_pairs(columns=(), **options):
    rows = [
        {"buyer": "A", "item": "x", "demand": 4, "unit_value": 1} | dict(columns),
        {"buyer": "A", "item": "y", "demand": 4, "unit_value": 1},
        {"buyer": "B", "item": "x", "demand": 4, "unit_value": 1},
    ]
    rows[1] |= {name: rows[0][name] for name in ("weekdays", "max_visit_load") if name in rows[0]}
    costs = {"major_cost": 3, "visit_cost": 1, "holding_rate": 1, "periods_per_year": 12}
    return Case(rows, {"horizon": 12, "cycles": "1,2,3,4,6,12"} | costs | options)


FIVE_DAYS = {"workdays": "mon tue wed thu fri"}
