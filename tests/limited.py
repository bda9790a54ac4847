"""What several test files share."""

import numpy as np

from mmrsp import Problem, Settings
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


def crowded(seed):
    """Too large to enumerate. Loads, visits and weekdays all bind."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(1, 30, (4, 3))
    limits = {
        "max_day_load": demand.sum() * rng.uniform(1.3, 3),
        "max_day_visits": 2,
        "max_visit_load": demand.sum(axis=1).max() * rng.uniform(1.5, 3.5),
    }
    settings = Settings(
        horizon=12,
        cycles=("divisors", "weekly")[seed % 3 == 0],
        workdays="mon-wed",
        holding_rate=rng.uniform(0.3, 2),
        visit_cost=rng.choice([0.5, 5]),
        sync=seed % 5 > 0,
        **{name: limit for name, limit in limits.items() if rng.random() < 0.6 or name == list(limits)[seed % 2 * 2]},
    )
    return Problem.from_arrays(demand, rng.integers(1, 20, 3), pack_size=[0, 0, 25 * (seed % 2)], settings=settings)
