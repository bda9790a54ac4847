"""The genetic algorithm, on DEAP."""

from typing import TYPE_CHECKING

from mmrsp.support.exports import on_first_use

if TYPE_CHECKING:
    from ga.routing import route
    from ga.search import solve
else:
    __getattr__ = on_first_use(__name__, {"routing": "route", "search": "solve"})

__all__ = ["route", "solve"]
