"""Tours: beside PyVRP, and with parts taken out."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

import ga
import hybrid
from benchmarks.ablations import ablate, paired_table
from benchmarks.markdown import table
from benchmarks.methods import OURS, ours
from benchmarks.peers.vrp import days_first
from benchmarks.race import Race
from benchmarks.trial import Instance, Method, excesses, mean_and_error, spread
from ga.params import BREEDING, TOURS
from mmrsp import Problem, Settings

ALONE = replace(TOURS, most_individuals=1, generations=1, most_work=np.inf)
ABLATIONS: dict[str, Method] = {
    "without CP-SAT": partial(ours, solve=ga.solve),
    "one long annealing": partial(ours, solve=ga.solve, changes={"ga.limited.tour_breeder.TOURS": ALONE}),
    "without crossover": partial(ours, changes={"ga.limited.breeder.BREEDING": replace(BREEDING, crossover_rate=0)}),
}


def towns(buyers: int, seed: int, weeks: int) -> Instance:
    """Buyers in and between a dozen towns, in a square of 120 km. Without `weeks`, all are served on a single day."""
    rng, days = np.random.default_rng(seed), 5 * weeks or 1
    centres = rng.uniform(-60, 60, (12, 2))
    places = centres[rng.integers(12, size=buyers)] + rng.normal(size=(buyers, 2)) * rng.choice([3, 3, 15], (buyers, 1))
    demand = rng.lognormal(0, 0.6, (buyers, 1)) * rng.uniform(0.5, 3, (buyers, 6)) * (1 if weeks else 6)
    settings = Settings(
        horizon=days,
        cycles="weekly" if weeks else "divisors",
        workdays="mon-fri",
        major_cost=100 * bool(weeks),
        visit_cost=5 * bool(weeks),
        minor_cost=0.3 * bool(weeks),
        holding_rate=2 * bool(weeks),
        routing="tours",
        depot="0,0",
        tour_cost=80,
        stop_minutes=10,
        max_tour_load=1200,
        max_tour_minutes=540,
        max_day_tours=int(demand.sum() / 1200 * 2.5) + 1,
    )
    values = rng.uniform(2, 20, 6)
    return Instance(Problem.from_arrays(demand, values, x=places[:, 0], y=places[:, 1], settings=settings), seed)


def _table(race: Race) -> str:
    found = {name: excesses(own, race.best, np.inf) for name, own in race.peers.items()}
    rows = [[name, spread(values, ".2%"), mean_and_error(values)] for name, values in found.items()]
    return table(["Method", "Excess", "Mean"], rows)


def calendars(sizes: Sequence[int], seeds: Sequence[int], seconds: float, cores: int) -> str:
    field = [towns(buyers, seed, 4) for buyers in sizes for seed in seeds]
    return _table(Race.run(field, {"days first, then PyVRP": days_first}, {}, [seconds], cores))


def parts(sizes: Sequence[int], seeds: Sequence[int], seconds: float, cores: int) -> str:
    field = [towns(buyers, seed, 4) for buyers in sizes for seed in seeds]
    return paired_table(ablate(field, ABLATIONS, seconds, cores), bounds=False)


def single_days(sizes: Sequence[int], seeds: Sequence[int], seconds: float, cores: int) -> str:
    field = [towns(buyers, seed, 0) for buyers in sizes for seed in seeds]
    race = Race.run(field, {"PyVRP": days_first}, {}, [seconds], cores)
    work = next(stage.details for stage in hybrid.solve(field[-1].problem, time_limit=2).stages if stage.name == "ga")
    rate = f"{OURS} makes {round(work['moves'] / work['annealing_seconds'], -3):,.0f} moves a second on each core."
    return f"{_table(race)}\n\n{rate}"
