"""Operators for problems with limits on days. Annealing does most of the work, and these choose where it starts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ga.genes import blank_genes, gene_type
from ga.individual import Individual
from ga.limited.annealer import Annealer, Guidance
from ga.limited.groundwork import Groundwork
from ga.params import BREEDING, CALLS
from mmrsp.check import excess_over_limits, misfits
from mmrsp.cost import rhythm_cost, rhythm_counts, visit_bits
from mmrsp.plan import Plan
from mmrsp.schedule.days import count_days, unpack_days
from mmrsp.support.arrays import PAIRS_AT_ONCE, Bools, Floats, Ints, chunks
from mmrsp.support.deadline import Deadline

PAIRS_A_BUYER = 100  # so many pairs make as much work as one more buyer
RHYTHMS_COMPARED = 3  # for the least used, which a mutation closes


@dataclass(frozen=True)
class Start:
    """Where one run of annealing starts."""

    genes: Ints
    guidance: Guidance
    anew: Bools  # the buyers that first get a new schedule
    heat: float = 1.0  # its first temperature, over a founder's
    length: float = 1.0  # its work, over another's


class LimitedBreeder:
    epoch = 1
    crossover_rate = BREEDING.crossover_rate
    mutation_rate = BREEDING.mutation_rate

    def __init__(self, groundwork: Groundwork, seconds: float, rng: np.random.Generator) -> None:
        """`seconds` is the whole search's time. It sets how much work a generation may grow to."""
        self.groundwork = groundwork
        self.problem = groundwork.problem
        self.rhythms = groundwork.problem.rhythms
        self.rng = rng
        self.annealer = Annealer(groundwork, rng)
        if groundwork.met_tours is not None:
            groundwork.met_tours.gather_from(self.annealer.state)
        self.effort = 0.0
        self._seconds = seconds
        self._suggestions_tried = 0
        self._problem_size = self._size_of_problem()
        self.size = self._population_size()
        self._work = self._affordable(BREEDING.first_work * self._problem_size)  # of one run

    def found(self, count: int, deadline: Deadline) -> Ints:
        starts = self._founders(count)
        if self.groundwork.saved_genes is not None:
            starts[0] = self._offspring(Individual(self.groundwork.saved_genes))
        return self._anneal(starts, deadline)

    def mate(self, one: Individual, other: Individual) -> tuple[Individual, Individual]:
        first = one.genes
        one.genes = self._cross(first, other.genes)
        other.genes = self._cross(other.genes, first)
        return one, other

    def mutate(self, individual: Individual) -> tuple[Individual]:
        """Steer the individual's annealing to other days: one more rhythm's are free, or a little used one's dear."""
        plan = individual.genes[: self.problem.pair_count]
        day_visits = self.visited(plan).sum(axis=0)
        days = day_visits > 0
        surcharge = np.zeros(len(days))
        used = self.rng.choice(np.flatnonzero(rhythm_counts(self.rhythms, plan)), RHYTHMS_COMPARED)
        if self.rng.random() < BREEDING.opening_share and not days.all():
            new_day = self.rng.choice(np.flatnonzero(~days))
            days |= self.rhythms.days(self.rhythms.through(self.rhythms.cost_class[used[0]], new_day))
        else:
            least_used = used[(self.rhythms.days(used) @ day_visits).argmin()]
            closing = self.rhythms.days(least_used)
            days &= ~closing
            surcharge[closing] = BREEDING.other_day * self.problem.settings.major_cost
        individual.guidance = self.towards(days, surcharge)
        return (individual,)

    def improve(self, offspring: Sequence[Individual], deadline: Deadline) -> Ints:
        """Anneal the offspring. Some make way for new founders, which bring other sets of days."""
        if self._work < self._generation_work / self.size:
            self._work = min(2 * self._work, self._generation_work / self.size)
        untried = len(self.groundwork.suggested_days) - self._suggestions_tried
        founders = max(self.rng.binomial(len(offspring), BREEDING.new_founders), min(untried, len(offspring) // 2))
        starts = [self._offspring(individual) for individual in offspring[founders:]]
        return self._anneal(starts + self._founders(founders), deadline)

    def evaluate(self, plans: Ints) -> tuple[Floats, Floats]:
        excess = np.array([excess_over_limits(self.problem, Plan.on_rhythms(self.rhythms, plan)) for plan in plans])
        if self.rhythms.patterns or self.problem.has_frequencies:
            excess += [self.misfits(plan).sum() for plan in plans]
        return excess, rhythm_cost(self.problem, plans)

    def niche(self, plan: Ints) -> int:
        """Return the plan's number of delivery days."""
        used = np.flatnonzero(rhythm_counts(self.rhythms, plan[: self.problem.pair_count]))
        return int(count_days(np.bitwise_or.reduce(self.rhythms.bits[used])))

    def visited(self, plan: Ints) -> Bools:
        """Return the plan's visits, by buyer and period."""
        return unpack_days(visit_bits(self.problem, plan[None], self.rhythms)[0], self.problem.horizon)

    def towards(self, days: Bools, surcharge: Floats, hold: float = 1.0) -> Guidance:
        """These days count as paid for, so that nobody flees one for being alone on it. The others are dear."""
        other_day = hold * BREEDING.other_day * self.problem.settings.major_cost
        return Guidance(np.where(days, 0.0, other_day), surcharge)

    def misfits(self, plan: Ints) -> Bools:
        """Return the buyers whose own rules the plan breaks. The kernel keeps those rules, and cannot mend them."""
        usable = self.groundwork.state.pairs.array("usable")
        unusable = np.empty(len(plan), bool)
        for pairs in chunks(len(plan), PAIRS_AT_ONCE):
            byte, bit = np.divmod(self.rhythms.cost_class[plan[pairs]], 8)
            unusable[pairs] = (usable[np.arange(pairs.start, pairs.stop), byte] >> bit) & 1 == 0
        return np.asarray(misfits(self.problem, plan) | np.logical_or.reduceat(unusable, self.problem.starts[:-1]))

    def _size_of_problem(self) -> float:
        return len(self.problem.buyers) + self.problem.pair_count / PAIRS_A_BUYER

    def _population_size(self) -> int:
        runs = self._generation_work / (BREEDING.least_work * self._problem_size)
        return int(np.clip(runs, 1, BREEDING.most_individuals))

    @property
    def _generation_work(self) -> float:
        """The speed is an estimate, and only sizes the work. A clock here would make a seed give different plans."""
        return self._seconds * self.annealer.calls.speed / BREEDING.generations

    def _affordable(self, first_work: float) -> float:
        """Cut the first run short while the kernel is interpreted."""
        return first_work * min(1.0, BREEDING.most_slowdown * self.annealer.calls.speed / CALLS.speed)

    def _cross(self, plan: Ints, donor: Ints) -> Ints:
        """Take whole buyers from the donor, but only those that need no new day."""
        days = self.visited(plan).any(axis=0)
        fits = ~(self.visited(donor) & ~days).any(axis=1)
        taken = fits & (self.rng.random(len(self.problem.buyers)) < self.rng.uniform(*BREEDING.taken))
        return np.where(taken[self.problem.buyer_of], donor, plan)

    def _offspring(self, individual: Individual) -> Start:
        plan = individual.genes[: self.problem.pair_count]
        guidance = individual.guidance
        if guidance is None:
            guidance = self.towards(self.visited(plan).sum(axis=0) > 0, np.zeros(self.problem.horizon))
        return Start(individual.genes, guidance, self.misfits(plan), heat=self.rng.uniform(*BREEDING.reheating))

    def _founders(self, count: int) -> list[Start]:
        if not count:
            return []
        return [self._founder(*regular) for regular in self.groundwork.regular_days.draw(count, self.rng)]

    def _founder(self, regular_days: Bools, surcharge: float) -> Start:
        """Start from the saved plan, or on a set of days: each suggested one once, and then any, or a regular one."""
        saved = self.groundwork.saved_genes
        if saved is not None and self.rng.random() < BREEDING.saved:
            return self._offspring(Individual(saved))
        genes = blank_genes(self.problem)
        everyone = np.ones(len(self.problem.buyers), bool)
        surcharges = np.full(self.problem.horizon, surcharge)
        suggested = self.groundwork.suggested_days
        if self._suggestions_tried < len(suggested):
            guidance = self.towards(suggested[self._suggestions_tried], surcharges, BREEDING.hold)
            self._suggestions_tried += 1
            return Start(genes, guidance, everyone, length=BREEDING.suggested_work)
        if suggested and self.rng.random() < BREEDING.suggested:
            days = suggested[int(self.rng.integers(len(suggested)))]
            return Start(genes, self.towards(days, surcharges, BREEDING.hold), everyone)
        return Start(genes, self.towards(regular_days, surcharges), everyone)

    @property
    def _first_temperature(self) -> float:
        return BREEDING.temperature * self.groundwork.buyer_cost

    def _anneal(self, starts: Sequence[Start], deadline: Deadline) -> Ints:
        improved: list[Ints] = []
        self.effort = 0.0
        for start in starts:
            if deadline.passed and improved:
                break
            work = start.length * self._work
            temperature = start.heat * self._first_temperature
            genes = self.annealer.improve(start.genes, start.anew, start.guidance, temperature, work, deadline)
            improved.append(genes.astype(gene_type(self.problem), copy=False))
            self.effort += work / self.annealer.calls.speed
        self._release_plan()
        return np.array(improved)

    def _release_plan(self) -> None:
        """Swap the annealer's largest arrays for new zeros, which take no memory until its next run fills them."""
        state = self.annealer.state
        largest = {state.lanes: ["rhythm"], state.best: ["rhythm"], state.visits: ["load", "lines"]}
        for group, names in largest.items():
            group.allocate(**{name: group.array(name).shape for name in names})
