"""A *sketch* is a plan without tours, in which each visit pays a flat cost of driving. Long coolings start from one.

Two things freeze before a cooling with tours has begun: the set of days, and how often the largest buyers are served.
Any change to either first needs new tours. A sketch has no such barrier and takes hundredths of a second.
"""

from typing import NamedTuple

import numpy as np

from ga.genes import tours_in
from ga.limited.annealer import Annealer, Guidance
from ga.limited.groundwork import Groundwork
from ga.params import BREEDING, SKETCHES, TOURS
from mmrsp.loads import Loads
from mmrsp.plan import Plan
from mmrsp.support.arrays import Bools, Ints
from mmrsp.support.deadline import Deadline


class Sketch(NamedTuple):
    rhythms: Ints  # by pair
    days: Bools  # those that it was steered to, and any others that it has needed
    cost: float  # with the major cost of all of those days; huge if it breaks a limit


class Sketcher:
    def __init__(self, groundwork: Groundwork, rng: np.random.Generator) -> None:
        self._groundwork = groundwork
        self._problem = groundwork.problem
        self._annealer = Annealer(groundwork, rng, routed=False)
        self._annealer.stand_in_for_tours(SKETCHES.fullest)

    def on(self, days: Bools, rhythms: Ints, anew: Bools, deadline: Deadline) -> Sketch:
        """Anneal these rhythms, steered to these days. The buyers `anew` start afresh."""
        problem = self._problem
        groundwork = self._groundwork
        guidance = Guidance.for_tours(groundwork, days)
        temperature = BREEDING.temperature * groundwork.buyer_cost
        work = SKETCHES.work_a_buyer * len(problem.buyers)
        rhythms = self._annealer.improve(rhythms, anew, guidance, temperature, work, deadline)
        used = self._loads(rhythms).day_visits > 0
        unused = np.count_nonzero(days & ~used)
        return Sketch(rhythms, days | used, self._annealer.state.best.cost + unused * problem.settings.major_cost)

    def on_fewer_days(self, sketch: Sketch, routed: Ints, deadline: Deadline) -> Sketch:
        """Close one day after another, while that pays and leaves room for the tours of the plan `routed`."""
        problem = self._problem
        load = self._loads(sketch.rhythms).day_load.sum()
        for_the_load = load / (SKETCHES.fill_of_fewer_days * problem.day_capacity)
        for_the_tours = len(tours_in(problem, routed)) / problem.fleet.most_tours
        nobody = np.zeros(len(problem.buyers), bool)
        while sketch.days.sum() - 1 >= max(1, for_the_load, for_the_tours) and not deadline.passed:
            days = sketch.days.copy()
            days[self._least_needed_day(sketch)] = False
            thinner = self.on(days, sketch.rhythms, nobody, deadline)
            if thinner.cost >= sketch.cost or thinner.days.sum() >= sketch.days.sum():
                break
            sketch = thinner
        return sketch

    def small_buyers(self, sketch: Sketch) -> Bools:
        """Return the buyers that fit on others' tours: all, if vehicles have no limit. They are better placed anew."""
        heaviest_visit = self._loads(sketch.rhythms).visit_load.max(axis=1)
        return np.asarray(heaviest_visit < TOURS.small_visit * self._problem.fleet.most("capacity"))

    def _least_needed_day(self, sketch: Sketch) -> int:
        """A buyer with one visit can have it on any day. The more it has, the harder it is to move one of them."""
        loads = self._loads(sketch.rhythms)
        other_visits = loads.visited.sum(axis=1) - 1
        need = other_visits @ loads.visit_load
        return int(min(np.flatnonzero(sketch.days), key=lambda day: (need[day], loads.day_visits[day])))

    def _loads(self, rhythms: Ints) -> Loads:
        return Loads.of(self._problem, Plan.on_rhythms(self._problem.rhythms, rhythms))
