"""Anneal one small region of the leading plan after another, and keep each result that is cheaper.

A cooling leaves each region frozen in some state at random. A longer one makes all of them a little better, but many
short ones keep the best of many states for each region, and every core can work on the same plan.
"""

import math

import numpy as np

from ga.limited.annealer import Annealer
from ga.limited.regions import nearest_first
from ga.params import REGIONS
from mmrsp.support.arrays import Ints
from mmrsp.support.deadline import Deadline

SIZE_EXPONENT = 1 / 3  # a run with eight times the work for each buyer takes twice the buyers, and is twice as hot


class RegionalSearch:
    """One island's part in that."""

    def __init__(self, annealer: Annealer, rng: np.random.Generator) -> None:
        self._annealer = annealer
        self._groundwork = annealer.groundwork
        self._rng = rng

    def improve_leader(self, pause: Deadline, deadline: Deadline) -> Ints:
        """Return the leading plan once it is time to `pause`. The last run may go on until the `deadline`."""
        while True:
            self.anneal_a_region(deadline)
            if pause.passed:
                return self._groundwork.leader.plan.genes

    def anneal_a_region(self, deadline: Deadline) -> None:
        groundwork = self._groundwork
        problem = groundwork.problem
        leader = groundwork.leader
        parent = leader.plan
        stalled = leader.idle_work / (REGIONS.patience * len(problem.buyers))
        boldness = self._between(1, max(1, stalled))
        size = round(self._between(*REGIONS.buyers) * boldness**SIZE_EXPONENT)
        heat = self._between(*REGIONS.temperature) * boldness**SIZE_EXPONENT
        is_sector = self._rng.random() < REGIONS.sectors
        region = nearest_first(problem, int(self._rng.integers(len(problem.buyers))), is_sector=is_sector)[:size]
        work = self._between(*REGIONS.work_a_buyer) * boldness * len(region)
        work = max(work, REGIONS.work_a_pair * problem.pair_count)
        child = self._annealer.improve_region(parent.genes, region, heat * groundwork.edge_cost, work, deadline)
        leader.offer_child(parent, child, work, self._annealer.costed)

    def _between(self, least: float, most: float) -> float:
        """Draw a number of which each doubling is as likely."""
        return math.exp(self._rng.uniform(math.log(least), math.log(most)))
