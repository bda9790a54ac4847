"""What all the annealers of a run have in common: the kernel's tables, the scale of the costs, and shared plans."""

import itertools
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ga.limited.bases import lone_tour_costs
from ga.limited.leader import Leader
from ga.limited.met_tours import MetTours
from ga.limited.regular_days import RegularDays
from ga.limited.tables import problem_state
from ga.limited.templates import make_templates
from mmrsp.bounds.day_sets import cheapest_rhythms, on_open_days
from mmrsp.problem import Problem
from mmrsp.support.arrays import Bools, Ints
from mmrsp.support.deadline import Deadline
from mmrsp.support.memory import trim_heap

MOVE_NAMES = ("strings", "reschedule", "regroup", "reassign")  # by each of the kernel's `MOVE_KINDS`
TYPICAL_NEIGHBOUR = 5  # the way to the fifth-nearest buyer stands for an edge that a move might add


class Groundwork:
    def __init__(
        self, problem: Problem, seed: int, deadline: Deadline, record: dict[str, Any] | None = None, cores: int = 1
    ) -> None:
        """`record` is where the moves are counted."""
        self.problem = problem
        self.regular_days = RegularDays(problem)
        self.surcharge = self.regular_days.sets[0].surcharge
        self.state = problem_state(problem, self.surcharge)
        self.heaviest_first = np.argsort(-problem.least_loads, kind="stable")
        anywhere = np.ones((len(problem.buyers), len(problem.rhythms.cycles)), bool)
        cheapest = cheapest_rhythms(problem, anywhere).astype(problem.rhythms.number_type)
        self.any_rhythms = on_open_days(problem, cheapest)
        self.suggested_days: Sequence[Bools] = ()  # from the bound, which may add to them while the search runs
        self.saved_genes: Ints | None = None
        self.leader = Leader(problem)
        self.first_coolings = itertools.count()  # numbers them over all islands, so that they can differ
        self.met_tours: MetTours | None = None  # if anyone will read them

        # Temperatures and penalties are in terms of these costs, so that no unit of money is special.
        day_share = problem.settings.major_cost / len(problem.buyers)
        self.buyer_cost = float(np.median(self.regular_days.least_costs)) + day_share + 1e-9
        self.edge_cost = 0.0
        self.tour_cost = 0.0
        if problem.has_tours:
            self.edge_cost = max(self._mean_edge_cost(), 1e-4 * self.buyer_cost)
            self.tour_cost = float(lone_tour_costs(problem).mean())

        self._record = {} if record is None else record
        self._lock = threading.Lock()
        make_templates(problem, self.state, self.heaviest_first, seed, deadline, cores)
        trim_heap()  # the islands' threads have heaps of their own, and cannot use what this one has freed

    def _mean_edge_cost(self) -> float:
        roads = self.problem.roads
        assert roads is not None
        neighbours = self.state.roads.array("neighbours")[:, :TYPICAL_NEIGHBOUR]
        ends = neighbours[:, -1] if neighbours.size else roads.depot
        lengths = roads.between(np.arange(len(neighbours)), ends)
        minutes = self.problem.minutes_between(np.arange(len(neighbours)), ends)
        fleet = self.problem.fleet
        costs = fleet.by_kind("distance_cost") * lengths.mean() + fleet.by_kind("hour_cost") * minutes.mean() / 60
        return float(costs.mean())

    def count(self, tallies: NDArray[Any], seconds: float) -> None:
        """Add a run of annealing to the record. Its seconds are shared among the kinds of move by their work."""
        record = self._record
        with self._lock:
            record["moves"] = record.get("moves", 0) + int(tallies["tried"].sum())
            record["annealing_seconds"] = record.get("annealing_seconds", 0) + seconds
            for name, tally in zip(MOVE_NAMES, tallies, strict=True):
                if tally["tried"]:
                    sums = record.setdefault("by_move", {}).setdefault(name, {"moves": 0, "seconds": 0.0, "gain": 0.0})
                    sums["moves"] += int(tally["tried"])
                    sums["seconds"] += float(seconds * tally["work"] / tallies["work"].sum())
                    sums["gain"] += float(tally["gain"])
