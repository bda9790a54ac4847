"""One island: a population that evolves in epochs, with an optional refiner between them."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from ga.evolution import Breeder, Evolution
from ga.params import ISLANDS
from mmrsp.problem import Problem
from mmrsp.support.arrays import Ints
from mmrsp.support.deadline import Deadline

Breeders = Callable[[np.random.Generator], Breeder]  # makes one for each island


class Find(NamedTuple):
    """What a stage gave in one epoch."""

    stage: str
    genes: Ints | None
    seconds: float


class Refiner(Protocol):
    def __call__(self, evolution: Evolution, deadline: Deadline) -> list[Find]:
        """Try to improve on the population's best plan. Returns what each stage that it has tried gave."""


RefinerFactory = Callable[[Problem, np.random.Generator], Refiner]  # makes one for each island


@dataclass
class EpochResult:
    finds: list[Find] = field(default_factory=list)
    emigrants: list[Ints] = field(default_factory=list)
    generations: int = 0
    stalled: int = 0


class Island:
    """Without tours an epoch is a fixed amount of work, so what a seed leads to hardly depends on the clock.

    With tours the breeder fits each epoch to the time that is left, and the same seed may give another plan.
    """

    def __init__(
        self, problem: Problem, breeders: Breeders, seed: tuple[int, ...], refiner: RefinerFactory | None = None
    ) -> None:
        rng = np.random.default_rng(seed)
        self._refine = None if refiner is None else refiner(problem, rng.spawn(1)[0])
        self.evolution = Evolution(breeders(rng), int(rng.integers(2**63)))

    def epoch(self, immigrants: list[Ints], deadline: Deadline, target: float) -> EpochResult:
        """A plan that costs no more than `target` will end the run, so it is handed in unrefined."""
        evolution = self.evolution
        outcome = EpochResult()
        began = time.perf_counter()
        if immigrants:
            evolution.admit(immigrants)
        while outcome.generations < evolution.breeder.epoch and not (deadline.passed and evolution.population):
            evolution.step(deadline)
            outcome.generations += 1
        outcome.finds.append(Find("ga", evolution.best.genes, time.perf_counter() - began))

        ends_the_run = evolution.best.excess == 0 and evolution.best.cost <= target
        if self._refine and not (ends_the_run or deadline.passed):
            for find in self._refine(evolution, deadline):
                outcome.finds.append(find)
                if find.genes is not None:
                    evolution.admit([find.genes])
        outcome.emigrants = [individual.genes for individual in evolution.hall_of_fame[: ISLANDS.migrants]]
        outcome.stalled = evolution.stalled
        return outcome
