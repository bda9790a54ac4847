"""Tiny problems with tours, where every way to split a day's visits into tours, and to order them, is tried."""

import itertools
import math
import random
from dataclasses import dataclass, field

from mmrsp import Problem
from tests.oracle import TOLERANCE, Case, choices_of, tiny_case, weekly_case


def partitions(stops):
    if not stops:
        yield []
        return
    for rest in partitions(stops[1:]):
        yield [stops[:1], *rest]
        yield from ([*rest[:at], stops[:1] + rest[at], *rest[at + 1 :]] for at in range(len(rest)))


@dataclass
class TourCase(Case):
    matrix: dict = None  # by (from, to); without it, the rows have coordinates
    days: dict = field(default_factory=dict)

    @property
    def problem(self):
        columns = {name: [row.get(name) for row in self.rows] for row in self.rows for name in row}
        if self.matrix:
            names = sorted({start for start, _ in self.matrix})
            columns["distances"] = {start: {end: self.matrix[start, end] for end in names} for start in names}
        return Problem.from_arrays(**columns, settings=self.settings)

    def between(self, *names):
        if self.matrix:
            return self.matrix[names]
        axes = ("x", "y") if "x" in self.rows[0] else ("latitude", "longitude")
        places = {row["buyer"]: [row[axis] for axis in axes] for row in self.rows}
        places["depot"] = list(map(float, self.options["depot"].split(",")))
        if axes[0] == "x":
            return self.settings.detour * math.dist(*map(places.get, names))
        (north, east), (north2, east2) = (map(math.radians, places[name]) for name in names)
        half = (
            math.sin((north - north2) / 2) ** 2 + math.cos(north) * math.cos(north2) * math.sin((east - east2) / 2) ** 2
        )
        return self.settings.detour * 2 * 6371 * math.asin(half**0.5)

    def drive(self, stops, loads):
        """One tour's cost, or infinity if it breaks a limit."""
        s, own = self.settings, {row["buyer"]: row for row in self.rows}
        length = sum(self.between(*way) for way in itertools.pairwise(["depot", *stops, "depot"]))
        minutes = 60 * length / s.speed + sum(own[stop].get("stop_minutes", s.stop_minutes) for stop in stops)
        fits = sum(loads[stop] for stop in stops) <= (s.max_tour_load or math.inf) * TOLERANCE
        fits &= minutes <= (s.max_tour_minutes or math.inf) * TOLERANCE
        return s.tour_cost + s.distance_cost * length if fits else math.inf

    def best_day(self, loads):
        if (key := tuple(sorted(loads.items()))) not in self.days:
            self.days[key] = min(
                sum(min(self.drive(order, loads) for order in itertools.permutations(tour)) for tour in tours)
                for tours in partitions(tuple(loads))
                if len(tours) <= (self.settings.max_day_tours or math.inf)
            )
        return self.days[key]

    def walk(self, choices):
        cost, fine = super().walk(choices)
        cost += sum(map(self.best_day, self.drops(choices).values())) if fine else 0
        return cost, fine and math.isfinite(cost)

    def walk_plan(self, plan):
        names, drops = list(dict.fromkeys(row["buyer"] for row in self.rows)), self.drops(choices_of(plan))
        cost, fine = super().walk(choices_of(plan))
        for period in range(self.horizon):
            tours = [[names[stop] for stop in tour.stops] for tour in plan.tours if tour.period == period]
            fine &= sorted(itertools.chain(*tours)) == sorted(drops[period])
            fine &= len(tours) <= (self.settings.max_day_tours or math.inf)
            cost += sum(self.drive(stops, drops[period]) for stops in tours)
        return cost, fine and math.isfinite(cost)


def tours_case(seed, most_plans=800):
    """Up to four buyers. Half have a one-way matrix, in which the way through another buyer is often the shorter."""
    rng = random.Random(f"tours {seed}")
    calendars = [(4, "divisors"), (2, "divisors"), (6, "2,3"), (5, "2,3"), (3, "all")]
    case = (
        weekly_case(seed, rng.random() < 0.5) if rng.random() < 0.25 else tiny_case(seed, calendars, rng.random() < 0.3)
    )
    rows, total = case.rows, sum(row["demand"] for row in case.rows)
    if rng.random() < 0.6:
        rows = [*rows, {"buyer": "D", "item": "last", "demand": 1.7, "unit_value": 9, "minor_cost": 1}]
    options = case.options | {"routing": "tours", "distance_cost": rng.choice([0.1, 0.37, 1, 1])}
    options |= {"tour_cost": rng.choice([0, 0, 2.5, 9]), "speed": 60, "stop_minutes": rng.choice([0, 1.5])}
    limits = {
        "max_tour_load": total * rng.uniform(0.6, 2.5),
        "max_tour_minutes": rng.uniform(12, 36),
        "max_day_tours": rng.randint(1, 2),
    }
    options |= {name: value for name, value in limits.items() if rng.random() < 0.55}
    names, kind, matrix = ["depot", *sorted({row["buyer"] for row in rows})], rng.random(), None
    own = {name: {"stop_minutes": 4} if rng.random() < 0.2 else {} for name in names}
    if kind < 0.5:
        matrix = {(a, b): (a != b) * rng.choice([0, 1, 2.3, 4, 7.77, 30]) for a in names for b in names}
        options["depot"] = "depot"
    for name in names if matrix is None else ():
        first, second = rng.randint(-4, 4), rng.randint(-4, 4)
        place = (
            {"x": first, "y": second} if kind < 0.75 else {"latitude": first / 100 - 33, "longitude": second / 100 - 70}
        )
        own[name] |= place
        options.setdefault("depot", ",".join(map(str, place.values())))
    case = TourCase([row | own[row["buyer"]] for row in rows], options, matrix)
    while math.prod(max(1, len(case.rhythms(row))) for row in case.rows) > most_plans:
        buyers = [row["buyer"] for row in case.rows]
        case.rows.pop(max(range(len(buyers)), key=lambda at: (buyers.count(buyers[at]), rng.random())))
    return case
