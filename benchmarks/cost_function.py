"""The population cost function against a dense evaluation of one plan at a time."""

import timeit
from functools import partial

import numpy as np

from benchmarks.markdown import table
from mmrsp import Problem, generate_problem, population_cost
from mmrsp.support.arrays import Ints


def dense_cost(problem: Problem, cycle: Ints, first: Ints) -> float:
    """The paper's Y, Z and X as arrays, for a problem in which every buyer takes every item."""
    delivered = np.arange(problem.horizon) % cycle[:, None] == first[:, None]
    visited = delivered.reshape(len(problem.buyers), -1, problem.horizon).any(axis=1)
    return float(
        problem.holding @ cycle
        + problem.minor_cost @ delivered.sum(axis=1)
        + problem.visit_cost @ visited.sum(axis=1)
        + problem.settings.major_cost * visited.any(axis=0).sum()
    )


def measure(plans: int = 256) -> str:
    problem, rng = generate_problem(26, 15), np.random.default_rng(1)
    cycle = rng.choice(problem.rhythms.cycles, (plans, problem.pair_count))
    first = rng.integers(cycle)

    def dense() -> list[float]:
        return [dense_cost(problem, *plan) for plan in zip(cycle, first, strict=True)]

    np.testing.assert_allclose(population_cost(problem, cycle, first), dense(), rtol=1e-12)
    # Many short turns, so that a slow spell of the machine cannot fall on one side alone.
    whole = partial(population_cost, problem, cycle, first)
    turns = [(timeit.timeit(dense, number=1), timeit.timeit(whole, number=20) / 20) for _ in range(60)]
    slow, fast = np.min(turns, axis=0)
    rows = [("dense numpy, one plan at a time", slow), ("`population_cost`", fast)]
    return table(
        ["Cost function, 26x15", "Plans a second", "Ratio"],
        [(name, f"{plans / seconds:,.0f}", f"{slow / seconds:.0f}") for name, seconds in rows],
    )
