"""Tiny problems, costed and solved the slow and obvious way, with none of the product's arithmetic."""

import datetime
import itertools
import math
import random
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from mmrsp import Plan, Problem, Settings

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
TOLERANCE = 1 + 1e-6


@dataclass
class Case:
    """Rows sorted by buyer, and the settings. Weekdays are listed one by one, and so are cycles."""

    rows: list
    options: dict

    def __post_init__(self):
        self.settings = Settings(**self.options)
        self.horizon = self.settings.horizon
        names = self.settings.workdays.replace("mon-sun", " ".join(DAYS)).split()
        start = self.settings.start_date or datetime.date(2024, 1, 1 + DAYS.index(names[0]))
        dates = (start + datetime.timedelta(n) for n in itertools.count())
        self.dates = list(itertools.islice((d for d in dates if DAYS[d.weekday()] in names), 2 * self.horizon + 8))
        self.year = self.settings.periods_per_year or 365 / 7 * len(names)

    @property
    def problem(self):
        columns = {name: [row.get(name) for row in self.rows] for row in self.rows for name in row}
        return Problem.from_arrays(**columns, settings=self.settings)

    def without_day_limits(self):
        rows = [{name: row[name] for name in row.keys() - {"max_visit_load", "weekdays"}} for row in self.rows]
        return Case(rows, self.options | dict.fromkeys(("max_day_load", "max_visit_load", "max_day_visits")))

    def quantity(self, row, cycle):
        amount, pack = max(row["demand"] * cycle, row.get("min_quantity", 0)), row.get("pack_size")
        return next(n * pack for n in itertools.count() if n * pack * TOLERANCE >= amount) if pack else amount

    def cycles(self, row):
        fitting = [
            k
            for k in self.settings.cycle_list
            if self.quantity(row, k) <= row.get("max_quantity", math.inf) * TOLERANCE
            and max((self.dates[p + k] - self.dates[p]).days for p in range(7)) <= row.get("shelf_life", math.inf)
        ]
        least = max(row.get("min_quantity", 0), row.get("pack_size", 0))
        return [k for k in fitting if row["demand"] * k * TOLERANCE >= least] or fitting[-1:]

    def walk(self, choices):
        """The cost of one (cycle, first period) per row, and whether it keeps every rule."""
        s, cost, fine = self.settings, 0.0, True
        drops, starts = defaultdict(Counter), {}
        for row, (cycle, first) in zip(self.rows, choices, strict=True):
            fine &= cycle in self.cycles(row)
            fine &= starts.setdefault((row["buyer"], cycle), first) == first or not s.sync
            for period in range(self.horizon):
                cost += s.holding_rate / self.year * row["unit_value"] * row["demand"] * cycle / 2
                if period % cycle == first:
                    cost += row.get("minor_cost", s.minor_cost)
                    drops[period][row["buyer"]] += self.quantity(row, cycle) * row.get("unit_load", 1)
        buyers = {row["buyer"]: row for row in self.rows}
        for period, loads in drops.items():
            cost += s.major_cost + (s.visit_cost * len(loads) ** 0.5 if s.routing == "sqrt-day" else 0)
            fine &= len(loads) <= (s.max_day_visits or math.inf)
            fine &= sum(loads.values()) <= (s.max_day_load or math.inf) * TOLERANCE
            for name, load in loads.items():
                cost += buyers[name].get("visit_cost", s.visit_cost) if s.routing == "visits" else 0
                fine &= load <= buyers[name].get("max_visit_load", s.max_visit_load or math.inf) * TOLERANCE
                fine &= DAYS[self.dates[period].weekday()] in buyers[name].get("weekdays", DAYS)
        if s.routing == "sqrt-horizon":
            cost += s.visit_cost * sum(map(len, drops.values())) ** 0.5
        return cost, fine

    def walk_plan(self, plan):
        return self.walk(list(zip(plan.cycle.tolist(), plan.first_period.tolist(), strict=True)))

    def lanes(self, row):
        return [(k, first) for k in self.cycles(row) for first in range(k)]

    def every_plan(self):
        return itertools.product(*map(self.lanes, self.rows))

    def optimum(self):
        """The least cost over every plan, or infinity if none keeps the rules."""
        return min((cost for cost, fine in map(self.walk, self.every_plan()) if fine), default=math.inf)

    def feasible_plans(self, count, seed=0):
        plans = list(self.every_plan())
        random.Random(seed).shuffle(plans)
        return [Plan(*np.array(p).T) for p in itertools.islice((p for p in plans if self.walk(p)[1]), count)]

    def confirm(self, result, optimum):
        """Hold a result to every promise, given the true optimum."""
        assert not any("refuted_bound" in stage.details or "skipped" in stage.details for stage in result.stages)
        if math.isinf(optimum):
            assert (result.status, result.plan) == ("infeasible", None)
            return
        cost, fine = self.walk_plan(result.plan)
        assert fine
        assert math.isclose(result.cost, cost, rel_tol=1e-9)
        assert result.lower_bound <= optimum * (1 + 1e-9)
        assert result.status == "feasible" or (result.status == "optimal" and cost <= optimum * TOLERANCE)


DIVIDING = [(6, "divisors"), (6, "2,3"), (12, "2,3,4"), (4, "divisors"), (12, "3,4,6"), (10, "1,2,5"), (8, "2,4")]
NOT_DIVIDING = [(7, "all"), (9, "all"), (7, "powers-of-two"), (11, "2,3,5"), (10, "3,4"), (8, "2,3,4"), (13, "4,6")]


def tiny_case(seed, calendars=DIVIDING, limits=False, most_plans=2500, **options):
    """A random problem small enough to enumerate, with costs on a scale that makes the choices close."""
    rng = random.Random(seed)
    horizon, cycles = rng.choice(calendars)
    options = {
        "horizon": horizon,
        "cycles": cycles,
        "major_cost": rng.choice([0, 1, 3, 8]),
        "visit_cost": rng.choice([0, 1, 2.5, 6]),
        "holding_rate": 1,
        "periods_per_year": rng.choice([4, 10, 25]),
    } | options
    rows = []
    for buyer in rng.choice(["AABC", "AABB", "ABBCC", "AAAB", "ABCC"]):
        row = {"buyer": buyer, "item": f"i{len(rows)}", "demand": rng.choice([0.5, 1, 2, 3, 7.3])}
        rows.append(row | {"unit_value": rng.choice([0, 1, 3, 9, 20]), "minor_cost": rng.choice([0, 0.5, 1, 4])})
    by_buyer = {buyer: {} for buyer in "ABC"}
    if options.get("routing", "visits") == "visits":
        by_buyer[rng.choice("ABC")]["visit_cost"] = rng.choice([0, 4, 9])
    if limits:
        options = _add_limits(rng, rows, by_buyer) | options
    case = Case([row | by_buyer[row["buyer"]] for row in rows], options)
    while math.prod(max(1, len(case.lanes(row))) for row in case.rows) > most_plans:
        case.rows.pop(rng.randrange(len(case.rows)))
    return case


def _add_limits(rng, rows, by_buyer):
    total = sum(row["demand"] for row in rows)
    menu = {
        "pack_size": [2, 5, 12],
        "min_quantity": [3, 6, 40],
        "max_quantity": [8, 15, 30],
        "shelf_life": [3, 4, 6],
        "unit_load": [0, 0.3, 2],
    }
    for row, (name, values) in itertools.product(rows, menu.items()):
        if rng.random() < 0.12:
            row[name] = rng.choice(values)
    for columns in by_buyer.values():
        if rng.random() < 0.15:
            columns["weekdays"] = " ".join(rng.sample(DAYS, rng.randint(4, 6)))
        if rng.random() < 0.15:
            columns["max_visit_load"] = total * rng.uniform(1, 3)
    choices = {
        "max_day_load": total * rng.uniform(1.2, 3.5),
        "max_visit_load": total * rng.uniform(1, 3),
        "max_day_visits": rng.randint(1, 2),
        "sync": False,
        "workdays": rng.choice(["mon tue wed thu fri", "sun mon tue wed thu", "tue thu sat"]),
        "start_date": datetime.date(2027, 1, rng.randint(1, 7)),
    }
    return {name: value for name, value in choices.items() if rng.random() < 0.4}


def rough_case(seed, most_plans=1500):
    """A tiny problem under a limit on load, with figures such as 3.1782, and 1e-3 beside 1e4."""
    rng = random.Random(f"rough {seed}")
    routing = rng.choice(["visits", "visits", "visits", "sqrt-day", "sqrt-horizon"])
    calendars = [*DIVIDING, *NOT_DIVIDING, *[(7, "1,2,3"), (6, "1,2,3"), (5, "1,2")] * 6]
    case = tiny_case(seed, calendars, rng.random() < 0.3, most_plans, routing=routing)
    if rng.random() < 0.5:  # the limits on a day and on a visit then weigh the same deliveries
        first = {name: case.rows[0].get(name) for name in ("buyer", "visit_cost", "weekdays")}
        case.rows = [{name: cell for name, cell in (row | first).items() if cell is not None} for row in case.rows]
    wild = rng.choice([0, 0, 0.3])

    def figure(low, high):
        magnitude = rng.choice([1e-3, 1e-2, 1e2, 1e4]) if rng.random() < wild else 1
        return round(rng.uniform(low, high), rng.choice([1, 1, 4])) * magnitude

    for row in case.rows:
        row |= {"demand": round(rng.uniform(0.5, 9), rng.choice([1, 4])), "unit_value": figure(0.5, 30)}
        row |= {"minor_cost": figure(0.1, 5), "unit_load": figure(0.2, 3) if rng.random() < 0.3 + wild else 1}
    options = case.options | {"major_cost": figure(0.1, 9), "visit_cost": figure(0.1, 6)}
    shortest = case.settings.cycle_list[0]

    def limit(rows):
        daily = sum(row["demand"] * row["unit_load"] for row in rows)
        return float(f"{daily * rng.uniform(1, 1.5 + shortest):.{rng.choice([2, 3, 6])}g}")

    options |= {"max_day_load": limit(case.rows) if rng.random() < 0.85 else None, "max_visit_load": None}
    for _, rows in itertools.groupby(case.rows, lambda row: row["buyer"]):
        rows = list(rows)
        own = limit(rows) if rng.random() < 0.7 else math.inf
        for row in rows:
            row["max_visit_load"] = own
    return Case(case.rows, options)
