"""One island: a population that evolves in epochs, with an optional refiner between them."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ga.evolution import Breeder, Evolution
from ga.params import ISLANDS
from mmrsp.problem import Problem
from mmrsp.support.arrays import Ints
from mmrsp.support.deadline import Deadline

Breeders = Callable[[np.random.Generator], Breeder]  # makes one for each island


class Find(NamedTuple):
    """What one attempt of a refiner gave. A `draft` is rough, and is mended in the next generation."""

    stage: str
    genes: Ints | None
    draft: bool = False


# Made once for an island, then called with the population's plans, best first, the best feasible cost, and the
# seconds that the epoch's breeding is estimated to have taken.
RefinerFactory = Callable[[Problem, np.random.Generator], Callable[[Ints, float, float, Deadline], Iterator[Find]]]


@dataclass
class EpochResult:
    """What an epoch produced. Plans are rhythm numbers."""

    finds: list[tuple[str, Ints | None, float]] = field(default_factory=list)  # stage, its best plan, its seconds
    emigrants: list[Ints] = field(default_factory=list)
    generations: int = 0
    stalled: int = 0


class Island:
    """An epoch is a fixed amount of work, not of time, so a seed always leads to the same plans."""

    def __init__(
        self, problem: Problem, breeders: Breeders, seed: tuple[int, ...], refiner: RefinerFactory | None = None
    ) -> None:
        self.rng = np.random.default_rng(seed)
        self._refine = refiner and refiner(problem, self.rng.spawn(1)[0])
        breeder = breeders(self.rng)
        self.evolution = Evolution(breeder, int(self.rng.integers(2**63)))

    def epoch(self, immigrants: list[Ints], deadline: Deadline, target: float) -> EpochResult:
        """A plan that costs no more than `target` will end the run, so it is handed in unrefined."""
        evolution, outcome = self.evolution, EpochResult()
        clock = time.perf_counter()

        def note(stage: str, plan: Ints | None) -> None:
            nonlocal clock
            outcome.finds.append((stage, plan, time.perf_counter() - clock))
            clock = time.perf_counter()

        if immigrants:
            evolution.admit(np.array(immigrants))
        while outcome.generations < evolution.breeder.epoch and not (deadline.passed and evolution.population):
            evolution.step(deadline)
            outcome.generations += 1
        note("ga", evolution.best.genes)
        cost = np.inf if evolution.best.excess else evolution.best.cost
        if self._refine and cost > target and not deadline.passed:
            plans = np.array([individual.genes for individual in evolution.population])
            for find in self._refine(plans, cost, evolution.breeder.effort, deadline):
                if find.genes is not None:
                    evolution.admit(find.genes[None])
                    evolution.drafts += [find.genes] * find.draft
                note(find.stage, find.genes)
        outcome.emigrants = [individual.genes for individual in evolution.hall_of_fame[: ISLANDS.migrants]]
        outcome.stalled = evolution.stalled
        return outcome
