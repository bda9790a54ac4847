"""Random problems in the ranges of the paper's experiment."""

import numpy as np

from mmrsp.columns.assemble import MAX_PAIRS
from mmrsp.errors import InputError, require_number
from mmrsp.problem import Problem
from mmrsp.settings import Settings


def generate_problem(items: int, buyers: int, seed: int = 1, settings: Settings | None = None) -> Problem:
    """Every buyer takes every item. Demand is a whole number from 1 to 30, and an item's value from 1 to 20."""
    seed = int(require_number("seed", seed, whole=True))
    if min(items, buyers) < 1 or items * buyers > MAX_PAIRS:
        raise InputError(f"A size needs at least one item and one buyer, and at most {MAX_PAIRS:,} pairs.")
    rng = np.random.default_rng(seed)
    demand, value = rng.integers(1, 31, (buyers, items)), rng.integers(1, 21, items)
    return Problem.from_arrays(demand, value, settings=settings)
