"""An individual: its genes, as `genes.py` spells them, and its fitness."""

from typing import Any

import numpy as np
from deap import base

from mmrsp.support.arrays import Ints


class Fitness(base.Fitness):  # type: ignore[misc]
    """Keeping the limits comes before cost: (excess over the limits, cost), both minimised."""

    weights = (-1.0, -1.0)


class Individual:
    """An ordinary class, because those that DEAP's `creator` makes do not survive the trip to a worker.

    Operators replace `genes` and never write into it, so that clones can share the array.
    """

    def __init__(self, genes: Ints) -> None:
        self.genes = genes
        self.fitness: Any = Fitness()

    def clone(self) -> "Individual":
        twin = Individual(self.genes)
        twin.fitness.wvalues = self.fitness.wvalues
        return twin

    def __deepcopy__(self, memo: object) -> "Individual":
        return self.clone()

    @property
    def excess(self) -> float:
        return float(-self.fitness.wvalues[0])

    @property
    def cost(self) -> float:
        return float(-self.fitness.wvalues[1])


def same_plan(one: Individual, other: Individual) -> bool:
    return abs(one.cost - other.cost) <= 1e-9 * one.cost and np.array_equal(one.genes, other.genes)
