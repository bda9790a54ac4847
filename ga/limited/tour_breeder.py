"""Operators with tours. They make the moves that are too large for annealing: whole sectors change days or tours.

The first generations cool whole plans, which settles the days and the number of tours. The later ones anneal regions.
"""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np

from ga.genes import on_tours, to_plan
from ga.individual import Individual
from ga.limited.annealer import Guidance
from ga.limited.breeder import LimitedBreeder, Start
from ga.limited.groundwork import Groundwork
from ga.limited.leader import Costed
from ga.limited.regional import RegionalSearch
from ga.limited.regions import best_shift, draw_sector, graft
from ga.limited.sketches import Sketcher
from ga.params import REGIONS, SKETCHES, TOURS
from mmrsp.check import excess_over_limits
from mmrsp.cost import cost_parts
from mmrsp.support.arrays import Bools, Floats, Ints
from mmrsp.support.deadline import Deadline

PARENTS = 2  # the smallest population that can cross its plans
LEAST_COOLING = 0.1  # share of the time that is left, below which no more whole coolings begin
SPARE_WORK = 3  # over the estimate, so that the clock ends a cooling: a long run is quicker than a founder's short one
VISITS_COUNTED = 4  # of a buyer, towards a problem's size. More of them mostly repeat a week that is already solved


class TourBreeder(LimitedBreeder):
    """The kernel drops the stops that an operator has left without a visit, and finds places for new visits."""

    def __init__(self, groundwork: Groundwork, seconds: float, rng: np.random.Generator) -> None:
        super().__init__(groundwork, seconds, rng)
        self._regional = RegionalSearch(self.annealer, rng)
        self._generation = 0  # the founders' is 0
        self._regional_seconds = 0.0  # at the end of the search
        self._has_cooled = False  # whether the whole coolings are over

    def mutate(self, individual: Individual) -> tuple[Individual]:
        """Steer the individual to a regular set of days, or move a sector to another day."""
        genes = individual.genes
        day_visits = on_tours(self.problem, genes).sum(axis=1)
        if self.problem.settings.major_cost and self.rng.random() < TOURS.new_days:
            individual.guidance = Guidance.for_tours(self.groundwork, self._regular_days(is_best=False))
        elif day_visits.any() and self.size > 1:  # a lone individual must not be spoilt
            first, second = self.rng.choice(np.flatnonzero(day_visits), 2)
            shift = int(first - second) % self.problem.horizon
            individual.genes = graft(self.problem, genes, genes, draw_sector(self.problem, self.rng), shift)
        return (individual,)

    def improve(self, offspring: Sequence[Individual], deadline: Deadline) -> Ints:
        """Cool the offspring as wholes. Once that is over, each generation anneals regions of the leading plan."""
        self._generation += 1
        leader = self.groundwork.leader
        seconds = min(deadline.left, self._seconds)
        if self._generation == 1:
            self._regional_seconds = REGIONS.share * seconds
        cooling_seconds = seconds - self._regional_seconds
        if self._has_cooled or cooling_seconds < LEAST_COOLING * seconds:
            if leader.exists:
                pause = deadline.within(REGIONS.generation * self._seconds)
                return self._regional.improve_leader(pause, deadline)[None]
            cooling_seconds = seconds  # only the whole plan can come within the limits
        plans = self._cool(offspring, cooling_seconds, deadline)
        return np.vstack([plans, leader.plan.genes]) if leader.exists else plans

    def _cool(self, offspring: Sequence[Individual], seconds: float, deadline: Deadline) -> Ints:
        """A cooling is worth most when it is long and ends in time, so here the clock does size the work."""
        work_left = seconds * self.annealer.speed / self.size  # for each place in the population
        affordable = int(work_left / (TOURS.least_work * self._problem_size))
        generations = max(1, min(TOURS.generations - self._generation + 1, affordable))
        most_work = TOURS.most_work * self._problem_size
        self._work = min(SPARE_WORK * work_left / generations, most_work) + 1
        self._has_cooled = generations == 1 and work_left < most_work
        seconds_each = seconds / generations / self.size
        plans: list[Ints] = []
        for individual in offspring:
            if plans and deadline.passed:
                break
            end = deadline.within(seconds_each)
            start = self._first_start(individual, end) if self._generation == 1 else self._offspring(individual)
            plans.extend(self._anneal([start], end))
        return np.array(plans)

    def evaluate(self, plans: Ints) -> tuple[Floats, Floats]:
        """Every plan that joins a population comes through here, so it is also offered the lead."""
        excesses = []
        costs = []
        for genes in plans:
            plan = to_plan(self.problem, genes)
            rhythms = genes[: self.problem.pair_count]
            unrouted = (self.visited(rhythms) != on_tours(self.problem, genes).T).sum()
            excesses.append(excess_over_limits(self.problem, plan) + unrouted + self.misfits(rhythms).sum())
            costs.append(cost_parts(self.problem, plan).total)
            if not excesses[-1]:
                self.groundwork.leader.offer(Costed(genes, costs[-1]))
        return np.array(excesses), np.array(costs)

    def towards(self, days: Bools, surcharge: Floats, hold: float = 1.0) -> Guidance:
        guidance = Guidance.for_tours(self.groundwork, days, hold)
        if not self.problem.settings.major_cost:
            return guidance
        return replace(guidance, surcharge=np.where(days, surcharge, guidance.surcharge))

    def _size_of_problem(self) -> float:
        deliveries = self.rhythms.deliveries[self.groundwork.any_rhythms]
        visits = np.maximum.reduceat(deliveries, self.problem.starts[:-1])
        return float(np.minimum(visits, VISITS_COUNTED).sum())

    def _population_size(self) -> int:
        runs = (1 - REGIONS.share) * self._seconds * self.annealer.calls.speed / (TOURS.least_work * self._problem_size)
        if runs < PARENTS:
            return 1
        return int(np.clip(runs / TOURS.generations, PARENTS, TOURS.most_individuals))

    def _cross(self, plan: Ints, donor: Ints) -> Ints:
        """Take a sector from the donor, on the days where it best takes the place of the plan's own."""
        sector = draw_sector(self.problem, self.rng)
        return graft(self.problem, plan, donor, sector, best_shift(self.problem, plan, donor, sector))

    def _first_start(self, founder: Individual, deadline: Deadline) -> Start:
        """A founder's run is too short to pack its tours into few days, so the first long run starts hot again.

        Where days have a cost, it starts from a sketch. Only a long run can tell whether fewer days pay, so every
        second one tries them.
        """
        problem = self.problem
        rhythms = founder.genes[: problem.pair_count]
        misfits = self.misfits(rhythms)
        if not problem.settings.major_cost:
            return Start(founder.genes, Guidance.none(problem.horizon), misfits)
        number = next(self.groundwork.first_coolings)
        deadline = deadline.share(SKETCHES.share)
        sketcher = Sketcher(self.groundwork, self.rng)
        everyone = np.ones(len(problem.buyers), bool)
        sketch = sketcher.on(self._regular_days(is_best=number < SKETCHES.best_sets), rhythms, everyone, deadline)
        if self.groundwork.saved_genes is not None:
            on_own_days = sketcher.on(self._days_of(rhythms), rhythms, misfits, deadline)
            sketch = min(on_own_days, sketch, key=attrgetter("cost"))
        if number % 2 == 0:
            sketch = sketcher.on_fewer_days(sketch, founder.genes, deadline)
        genes = np.append(sketch.rhythms, founder.genes[problem.pair_count :])
        anew = self.misfits(sketch.rhythms) | sketcher.small_buyers(sketch)
        return Start(genes, Guidance.for_tours(self.groundwork, sketch.days), anew)

    def _offspring(self, individual: Individual) -> Start:
        plan = individual.genes[: self.problem.pair_count]
        if individual.guidance is not None:
            return Start(individual.genes, individual.guidance, self.misfits(plan))
        heat = float(np.exp(self.rng.uniform(*np.log(TOURS.reheating))))
        own_days = Guidance.for_tours(self.groundwork, self._days_of(plan))
        return Start(individual.genes, own_days, self.misfits(plan), heat)

    def _days_of(self, rhythms: Ints) -> Bools:
        return np.asarray(self.visited(rhythms).any(axis=0))

    def _regular_days(self, *, is_best: bool) -> Bools:
        """Return the days of the regular set with the best estimate, or of one that is drawn by its estimate."""
        [(best, _), (drawn, _)] = self.groundwork.regular_days.draw(2, self.rng)
        return best if is_best else drawn

    @property
    def _first_temperature(self) -> float:
        by_edges = TOURS.first_temperature * self.groundwork.edge_cost
        return max(by_edges, TOURS.fixed_cost_share * self.problem.fleet.least("tour_cost"))
