"""The generation loop."""

import random
from collections import Counter
from collections.abc import Callable, Sequence
from operator import attrgetter
from types import FunctionType
from typing import Any, Protocol

import numpy as np
from deap import algorithms, base, tools

from ga.individual import Individual
from ga.params import EVOLUTION
from mmrsp.support.arrays import Floats, Ints, chunks
from mmrsp.support.deadline import Deadline

GENES_AT_ONCE = 2**21  # that are stacked into one table to be evaluated
MOST_REMEMBERED = 2**22  # genes in the hall of fame; it supplies the migrants, so huge plans migrate one at a time


class Breeder(Protocol):
    """The operators for one kind of problem. Each row of an `Ints` is the genes of a plan."""

    size: int  # of the population, and of a generation's offspring
    epoch: int  # generations between migrations
    effort: float  # the seconds that the last generation took, as estimated from its work
    crossover_rate: float
    mutation_rate: float

    def found(self, count: int, deadline: Deadline) -> Ints:
        """Return the first plans."""

    def mate(self, one: Individual, other: Individual) -> tuple[Individual, Individual]: ...

    def mutate(self, individual: Individual) -> tuple[Individual]: ...

    def improve(self, offspring: Sequence[Individual], deadline: Deadline) -> Ints:
        """Return the offspring's plans after a local search."""

    def evaluate(self, plans: Ints) -> tuple[Floats, Floats]:
        """Return each plan's excess over the limits, and its cost."""

    def niche(self, plan: Ints) -> int | None:
        """Return what kind of plan this is, if no one kind may fill the population."""


class Evolution:
    """One population. Offspring are improved and costed together, since numpy is fast only in bulk."""

    def __init__(self, breeder: Breeder, seed: int) -> None:
        generator = random.Random(seed)
        toolbox = base.Toolbox()
        toolbox.register("clone", Individual.clone)
        toolbox.register("select", drawing_from(generator, tools.selTournament), tournsize=2)
        toolbox.register("mate", breeder.mate)
        toolbox.register("mutate", breeder.mutate)
        # The toolbox refers neither to itself nor to this object, or the breeder's tables would outlive the run.
        self._vary = drawing_from(generator, algorithms.varAnd)
        self.breeder = breeder
        self.toolbox = toolbox
        self.population: list[Individual] = []
        self.hall_of_fame = tools.HallOfFame(EVOLUTION.hall_size, similar=Individual.has_same_plan)
        self.logbook = tools.Logbook()
        self.stalled = 0  # generations since the best individual improved
        self._parent_count = 0  # so many of the first in the population may breed

    @property
    def best(self) -> Individual:
        best: Individual = self.hall_of_fame[0]
        return best

    def step(self, deadline: Deadline) -> None:
        """Found the population, or breed one generation."""
        breeder = self.breeder
        if self.logbook:
            parents = self.toolbox.select(self.population[: self._parent_count], breeder.size)
            offspring = self._vary(parents, self.toolbox, cxpb=breeder.crossover_rate, mutpb=breeder.mutation_rate)
            plans = breeder.improve(offspring, deadline)
        else:
            plans = breeder.found(breeder.size, deadline)
        self.stalled += 1
        self.admit(plans)
        self.logbook.record(
            generation=len(self.logbook),
            evaluations=len(plans),
            best=self.best.cost,
            mean=sum(individual.cost for individual in self.population) / len(self.population),
            feasible=sum(individual.excess == 0 for individual in self.population),
        )

    def admit(self, plans: Ints | Sequence[Ints]) -> None:
        """Let plans compete for a place. The best distinct ones survive, old or new, so the elite is never lost."""
        leader = self.best if self.population else None
        ranked = _distinct_from_the_best(self.population + self._evaluate(plans))
        varied, crowded = self._by_crowding(ranked)
        self.population = (varied + crowded)[: max(self.breeder.size, 2)]
        self._parent_count = max(len(varied), EVOLUTION.least_parents)
        self.hall_of_fame.maxsize = min(EVOLUTION.hall_size, max(1, MOST_REMEMBERED // len(plans[0])))
        self.hall_of_fame.update(ranked[: self.hall_of_fame.maxsize])
        if leader is None or self.best.beats(leader):
            self.stalled = 0

    def _by_crowding(self, ranked: list[Individual]) -> tuple[list[Individual], list[Individual]]:
        """Return those that come before their niche holds its share of the population, and those that come after."""
        most = max(2, self.breeder.size * EVOLUTION.niche_share)
        seen: Counter[int | None] = Counter()
        varied = []
        crowded = []
        for individual in ranked:
            niche = self.breeder.niche(individual.genes)
            seen[niche] += 1
            if niche is not None and seen[niche] > most:
                crowded.append(individual)
            else:
                varied.append(individual)
        return varied, crowded

    def _evaluate(self, plans: Ints | Sequence[Ints]) -> list[Individual]:
        """A row of a table is copied, or it would keep the table alive. Other genes are shared, even among islands."""
        individuals = [Individual(genes if genes.base is None else genes.copy()) for genes in plans]
        parts = chunks(len(plans), GENES_AT_ONCE // len(plans[0]))
        excesses, costs = np.hstack([self.breeder.evaluate(np.asarray(plans[rows])) for rows in parts])
        for individual, excess, cost in zip(individuals, excesses, costs, strict=True):
            individual.fitness.values = float(excess), float(cost)
        return individuals


def _distinct_from_the_best(rivals: list[Individual]) -> list[Individual]:
    """Keep the first of each cost. Plans that differ only by a shift cost the same, and would crowd out others."""
    distinct = {(rival.excess, f"{rival.cost:.11g}"): rival for rival in reversed(rivals)}
    return sorted(distinct.values(), key=attrgetter("fitness.wvalues"), reverse=True)


def drawing_from(generator: random.Random, function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a copy of a DEAP function in which the name `random` is this generator.

    DEAP draws from Python's global generator. That belongs to the program that calls us, and to all of its threads.
    """
    scope: dict[str, Any] = function.__globals__ | {"random": generator}
    for name in function.__code__.co_names:
        if isinstance(scope.get(name), FunctionType):
            scope[name] = drawing_from(generator, scope[name])
    return FunctionType(function.__code__, scope, function.__name__, function.__defaults__)
