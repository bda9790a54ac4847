"""The constraint models, on CP-SAT."""

from cp.search import solve

__all__ = ["solve"]
