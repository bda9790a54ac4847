"""One island: a population that evolves in epochs, with an optional refiner between them."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ga.evolution import Breeder, Evolution
from ga.limited.breeder import LimitedBreeder
from ga.sets import SetBreeder
from mmrsp.arrays import Ints
from mmrsp.deadline import Deadline
from mmrsp.problem import Problem

MIGRANTS = 3
# Takes the population's plans, best first. Yields the name of each thing that it tried, and the plan it got.
Refiner = Callable[[Problem, Ints, np.random.Generator, Deadline], Iterator[tuple[str, Ints | None]]]


@dataclass
class Harvest:
    """What an epoch produced. Plans are lane numbers."""

    finds: list[tuple[str, Ints | None, float]] = field(default_factory=list)  # stage, its best plan, its seconds
    emigrants: list[Ints] = field(default_factory=list)
    generations: int = 0
    stalled: int = 0


class Island:
    """An epoch is a fixed amount of work, not of time, so a seed always leads to the same plans."""

    def __init__(self, problem: Problem, seed: tuple[int, ...], seconds: float, refiner: Refiner | None = None) -> None:
        self.problem, self.refiner = problem, refiner
        self.rng = np.random.default_rng(seed)
        limited = problem.has_day_limits
        breeder: Breeder = LimitedBreeder(problem, self.rng, seconds) if limited else SetBreeder(problem, self.rng)
        self.evolution = Evolution(breeder, int(self.rng.integers(2**63)))

    def epoch(self, immigrants: list[Ints], deadline: Deadline) -> Harvest:
        evolution, harvest = self.evolution, Harvest()
        clock = time.perf_counter()

        def note(stage: str, plan: Ints | None) -> None:
            nonlocal clock
            harvest.finds.append((stage, plan, time.perf_counter() - clock))
            clock = time.perf_counter()

        if immigrants:
            evolution.admit(np.array(immigrants))
        while harvest.generations < evolution.breeder.epoch and not (deadline.passed and evolution.population):
            evolution.step(deadline)
            harvest.generations += 1
        note("ga", evolution.best.lanes)
        if self.refiner and not deadline.passed:
            plans = np.array([individual.lanes for individual in evolution.population])
            for stage, plan in self.refiner(self.problem, plans, self.rng, deadline):
                if plan is not None:
                    evolution.admit(plan[None])
                note(stage, plan)
        harvest.emigrants = [individual.lanes for individual in evolution.hall_of_fame[:MIGRANTS]]
        harvest.stalled = evolution.stalled
        return harvest
