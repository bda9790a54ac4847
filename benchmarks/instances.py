"""Generated instances, with limits that raise the cost and yet leave room for a plan."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.trial import Instance
from hybrid.cli.parser import parse
from hybrid.request import Request
from mmrsp import Problem, Settings, generate_problem


class Size(NamedTuple):
    items: int
    buyers: int

    def __str__(self) -> str:
        return f"{self.items}x{self.buyers}"


class Limits(NamedTuple):
    size: Size
    day_load: float | None = None  # in days of all demand
    visit_load: float | None = None  # in days of the largest buyer's demand
    day_visits: int | None = None


TABLE_1 = (
    Size(10, 16),
    Size(10, 22),
    Size(10, 25),
    Size(15, 7),
    Size(16, 10),
    Size(18, 10),
    Size(26, 14),
    Size(26, 15),
)
LIMITS = (
    Limits(Size(18, 10), day_load=2.5, visit_load=9, day_visits=3),
    Limits(Size(10, 16), day_load=1.6),
    Limits(Size(10, 25), day_visits=4),
    Limits(Size(26, 15), day_load=4),
)

TOWNS = 12
HALF_WIDTH = 60  # of the square that the towns lie in, in km
SCATTER = (3, 3, 15)  # of the buyers round their town, in km: a third of them are in the country
ITEMS = 6
VAN_LOAD = 1200
SPARE_FLEET = 2.5  # over the vans that a mean day needs
DAYS_OF_DEMAND = 6  # in the deliveries of a single day


def from_arguments(words: Sequence[str]) -> Problem:
    """Return the problem that these arguments of `mmrsp solve` state."""
    options = parse(["solve", *words])
    del options["command"]
    return Request(options.pop("demand"), options).read()


def free(size: Size, seed: int) -> Instance:
    return Instance(generate_problem(*size, seed), seed)


def limited(limits: Limits, seed: int) -> Instance:
    size = limits.size
    buyer_demand = generate_problem(*size, seed).demand.reshape(size.buyers, -1).sum(axis=1)
    settings = Settings(max_day_visits=limits.day_visits)
    if limits.day_load:
        settings = replace(settings, max_day_load=math.ceil(limits.day_load * buyer_demand.sum()))
    if limits.visit_load:
        settings = replace(settings, max_visit_load=math.ceil(limits.visit_load * buyer_demand.max()))
    return Instance(generate_problem(*size, seed, settings), seed)


def provable(seed: int) -> Instance:
    """Return 48 pairs under a limit on a day's load, which is within reach of a proof."""
    settings = Settings(horizon=24, holding_rate=1, max_day_load=1500)
    return Instance(generate_problem(6, 8, seed, settings), seed)


def four_weeks(buyers: int, seed: int) -> Instance:
    """Return buyers in towns, for which days and tours are chosen together."""
    settings = Settings(
        horizon=20, cycles="weekly", workdays="mon-fri", major_cost=100, visit_cost=5, minor_cost=0.3, holding_rate=2
    )
    return _towns(buyers, seed, settings, demand_factor=1)


def single_day(buyers: int, seed: int) -> Instance:
    """Return buyers in towns that are all served on one day, so that only the tours cost anything."""
    settings = Settings(horizon=1, workdays="mon-fri", major_cost=0, visit_cost=0, minor_cost=0, holding_rate=0)
    return _towns(buyers, seed, settings, demand_factor=DAYS_OF_DEMAND)


def _towns(buyers: int, seed: int, costs: Settings, demand_factor: float) -> Instance:
    rng = np.random.default_rng(seed)
    centres = rng.uniform(-HALF_WIDTH, HALF_WIDTH, (TOWNS, 2))
    towns = rng.integers(TOWNS, size=buyers)
    places = centres[towns] + rng.normal(size=(buyers, 2)) * rng.choice(SCATTER, (buyers, 1))
    buyer_size = rng.lognormal(0, 0.6, (buyers, 1))
    demand = buyer_size * rng.uniform(0.5, 3, (buyers, ITEMS)) * demand_factor
    unit_values = rng.uniform(2, 20, ITEMS)
    settings = replace(
        costs,
        routing="tours",
        depot="0,0",
        tour_cost=80,
        stop_minutes=10,
        max_tour_load=VAN_LOAD,
        max_tour_minutes=540,
        max_day_tours=int(demand.sum() / VAN_LOAD * SPARE_FLEET) + 1,
    )
    return Instance(Problem.from_arrays(demand, unit_values, x=places[:, 0], y=places[:, 1], settings=settings), seed)
