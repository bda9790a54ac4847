"""Generated instances, with limits that bind and yet leave room for a plan."""

import itertools
import math
from collections.abc import Sequence

from benchmarks.trial import Instance
from mmrsp import Settings, generate_problem

Size = tuple[int, int]
# Size; a day's load in days of demand; a visit's load in days of the largest buyer's demand; visits a day.
LIMITED: tuple[tuple[Size, float | None, float | None, int | None], ...] = (
    ((18, 10), 2.5, 9, 3),
    ((10, 16), 1.6, None, None),
    ((10, 25), None, None, 4),
    ((26, 15), 4, None, None),
)


def free(sizes: Sequence[Size], seeds: Sequence[int]) -> list[Instance]:
    return [Instance(generate_problem(*size, seed), seed) for size, seed in itertools.product(sizes, seeds)]


def limited(kinds: int, seeds: Sequence[int]) -> list[Instance]:
    instances = []
    for (size, day, visit, visits), seed in itertools.product(LIMITED[:kinds], seeds):
        demand = generate_problem(*size, seed).demand.reshape(size[1], -1).sum(axis=1)
        settings = Settings(
            max_day_load=day and math.ceil(day * demand.sum()),
            max_visit_load=visit and math.ceil(visit * demand.max()),
            max_day_visits=visits,
        )
        instances.append(Instance(generate_problem(*size, seed, settings), seed))
    return instances


def small(seeds: Sequence[int]) -> list[Instance]:
    """48 pairs under a limit on a day's load, which is within reach of a proof."""
    settings = Settings(horizon=24, holding_rate=1, max_day_load=1500)
    return [Instance(generate_problem(6, 8, seed, settings), seed) for seed in seeds]
