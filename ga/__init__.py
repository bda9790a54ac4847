"""The genetic algorithm, on DEAP."""

from ga.search import solve

__all__ = ["solve"]
