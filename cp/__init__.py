"""The constraint models, on CP-SAT."""

from cp.paper.cp2 import cp2_objective
from cp.search import solve

__all__ = ["cp2_objective", "solve"]
