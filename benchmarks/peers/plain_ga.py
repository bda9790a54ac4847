"""A textbook DEAP algorithm: uniform crossover, random resets, tournaments and an elite.

It has our vectorised cost function, starts with the plans that use one cycle for everything, and runs once a core.
"""

import random
import time
from collections.abc import Sequence

import numpy as np
from deap import algorithms, base, tools
from joblib import Parallel, delayed

from benchmarks.trial import Instance, Trial
from ga.individual import Individual
from mmrsp import Plan, Problem
from mmrsp.check import excess_over_limits
from mmrsp.cost import rhythm_cost
from mmrsp.support.arrays import Ints

SIZE, ELITE = 60, 2


def plain_ga(instance: Instance, moments: Sequence[float], cores: int) -> Trial:
    runs = Parallel(cores)(delayed(_evolve)(instance.problem, [instance.seed, n], moments[-1]) for n in range(cores))
    return Trial([point for trial in runs for point in trial.trace])


def _evolve(problem: Problem, seed: list[int], seconds: float) -> Trial:
    """A genome is each pair's cycle, and then each buyer's first delivery, which all its cycles pass through."""
    began, rng, trial = time.perf_counter(), np.random.default_rng(seed), Trial()
    random.seed(str(seed))
    lanes, pairs = problem.rhythms, problem.pair_count
    low = np.append(problem.shortest, np.zeros(len(problem.buyers), int))
    high = np.append(problem.longest, np.full(len(problem.buyers), problem.has_day_limits * (problem.horizon - 1)))

    def decode(genes: Ints) -> Ints:
        return lanes.through(genes[..., :pairs], genes[..., pairs + problem.buyer_of] + problem.horizon - 1)

    def mate(one: Individual, other: Individual) -> tuple[Individual, Individual]:
        swapped = rng.random(len(low)) < 0.5
        one.genes, other.genes = np.where(swapped, other.genes, one.genes), np.where(swapped, one.genes, other.genes)
        return one, other

    def mutate(individual: Individual) -> tuple[Individual]:
        genes = rng.integers(len(low), size=rng.integers(1, 3))
        individual.genes = individual.genes.copy()
        individual.genes[genes] = rng.integers(low[genes], high[genes] + 1)
        return (individual,)

    toolbox = base.Toolbox()
    for name, operator in (("clone", Individual.clone), ("mate", mate), ("mutate", mutate)):
        toolbox.register(name, operator)
    genes = rng.integers(low, high + 1, (SIZE, len(low)))
    genes[:, :pairs] = (np.arange(SIZE)[:, None] % len(lanes.cycles)).clip(problem.shortest, problem.longest)
    children, record = list(map(Individual, genes)), np.inf
    elite: list[Individual] = []
    while time.perf_counter() - began < seconds:
        plans = decode(np.array([child.genes for child in children]))
        for child, plan, cost in zip(children, plans, rhythm_cost(problem, plans), strict=True):
            excess = excess_over_limits(problem, Plan.on_rhythms(lanes, plan)) if problem.has_day_limits else 0
            child.fitness.values = excess, cost
        population = elite + children
        elite = tools.selBest(population, ELITE)
        if not elite[0].excess and elite[0].cost < record:
            record = elite[0].cost
            trial.note(time.perf_counter() - began, problem, Plan.on_rhythms(lanes, decode(elite[0].genes)))
        children = algorithms.varAnd(tools.selTournament(population, SIZE, 3), toolbox, 0.6, 0.8)
    return trial
