"""CP-SAT inside an island, with tours: it deals whole tours out to days and vehicles, hinted with the best plan."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import islice

import numpy as np

from cp.deal import Deal, promising_offers
from cp.model import Model, OutOfTime
from cp.offers import Offer, offers_in
from cp.pooled_tours import TourRecombination
from cp.solver import solve_model
from ga.evolution import Evolution
from ga.genes import to_genes, to_plan
from ga.island import Find
from ga.limited.met_tours import MetTours
from hybrid.params import TOUR_REFINER
from mmrsp.cost import cost_parts
from mmrsp.loads import Loads
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.support.deadline import Deadline

WINDING_DOWN = 0.9  # of the time that is left, after which CP-SAT's plan would come too late
NEXT_MODEL = 4  # times as long as a day's last model, its next one is likely to take


class Allowance:
    """The time for one of CP-SAT's stages, over all islands. It goes on while it gains more than annealing would."""

    def __init__(self, stage: str) -> None:
        self._stage = stage
        self._lock = threading.Lock()
        self._began = time.perf_counter()
        self._idle_seconds = 0.0  # that it has taken without such a gain

    def spend(self, problem: Problem, plan: Plan, improve: Callable[[], Plan]) -> list[Find]:
        """Improve the plan, unless another island is at it or the stage has wasted its share."""
        began = time.perf_counter()
        is_spent = self._idle_seconds > TOUR_REFINER.idle_share * (began - self._began)
        if is_spent or not self._lock.acquire(blocking=False):
            return []
        try:
            improved = improve()
            seconds = time.perf_counter() - began
            if cost_parts(problem, improved).total > cost_parts(problem, plan).total * (1 - TOUR_REFINER.least_gain):
                self._idle_seconds += seconds
        finally:
            self._lock.release()
        return [Find(self._stage, to_genes(problem, improved), seconds)]


class TourRefiners:
    """What the islands' refiners share. Calling it makes one for an island."""

    def __init__(self, met_tours: MetTours | None, time_limit: float) -> None:
        self.met_tours = met_tours
        self.seconds = TOUR_REFINER.share * time_limit
        self.recombining = Allowance("recombine")
        self.dealing = Allowance("deal")

    def __call__(self, problem: Problem, rng: np.random.Generator) -> "TourRefiner":
        return TourRefiner(self, problem, rng)


def is_worth_dealing(problem: Problem) -> bool:
    """Where days are chosen and any van can take any tour, `deal` gains less than annealing does in the same time."""
    has_a_choice = np.count_nonzero(problem.count_alike) > 1 or problem.fleet.most("max_tours") > 1
    return bool(problem.horizon == 1 or has_a_choice or problem.has_vehicle_change_cost)


class TourRefiner:
    """One island's CP-SAT."""

    def __init__(self, shared: TourRefiners, problem: Problem, rng: np.random.Generator) -> None:
        self.problem = problem
        self.rng = rng
        self._shared = shared

    def __call__(self, evolution: Evolution, deadline: Deadline) -> list[Find]:
        if len(evolution.logbook) == 1:  # founders are too rough
            return []
        problem = self.problem
        shared = self._shared
        deadline = deadline.share(WINDING_DOWN).within(shared.seconds)
        elite = [individual.genes for individual in evolution.hall_of_fame]
        best = to_plan(problem, elite[0])
        finds = []
        if problem.horizon > 1 and len(elite) > 1 and len(problem.buyers) <= TOUR_REFINER.most_recombined:
            plans = [best, *(to_plan(problem, genes) for genes in elite[1:])]
            finds += shared.recombining.spend(problem, best, partial(self.recombine, plans, deadline.share(0.5)))
        if shared.met_tours is not None:
            finds += shared.dealing.spend(problem, best, partial(self.deal, best, shared.met_tours, deadline))
        return finds

    def recombine(self, plans: list[Plan], deadline: Deadline) -> Plan:
        """Return the best mixture of these plans' schedules and shifts that CP-SAT finds, or else the first plan."""
        with suppress(OutOfTime):
            model = TourRecombination(self.problem, deadline, plans, TOUR_REFINER.recombined_shifts)
            return self._solved(model, plans[0], deadline)
        return plans[0]

    def deal(self, plan: Plan, met_tours: MetTours, deadline: Deadline) -> Plan:
        """Return the plan with each day's best shifts from the tours that were met, as far as the time allows."""
        loads = Loads.of(self.problem, plan)
        by_period: dict[int, list[Offer]] = defaultdict(list)
        for offer in offers_in(self.problem, plan):
            by_period[offer.period].append(offer)
        periods = self.rng.permutation(list(by_period)).tolist()
        for done, period in enumerate(periods):
            if deadline.passed:
                break
            present = by_period[period]
            met = met_tours.among(loads.visited[:, period], self._affordable_tours(deadline) // len(periods))
            costs = promising_offers(self.problem, present, met, loads.visit_load, max(TOUR_REFINER.offers))
            plan = self._deal_day(plan, costs, len(present), deadline.share(min(1, 2 / (len(periods) - done))))
        return plan

    def _deal_day(self, plan: Plan, costs: dict[Offer, float], present: int, deadline: Deadline) -> Plan:
        """Take ever more of the offers, whose first are `present`. A model that is too large finds nothing in time."""
        taken = present
        for others in TOUR_REFINER.offers:
            if taken >= len(costs):
                break
            taken = present + others
            began = time.perf_counter()
            with suppress(OutOfTime):
                model = Deal(self.problem, deadline, plan, dict(islice(costs.items(), taken)))
                plan = self._solved(model, plan, deadline)
            if NEXT_MODEL * (time.perf_counter() - began) > deadline.left:
                break
        return plan

    def _affordable_tours(self, deadline: Deadline) -> int:
        """Each tour is priced for each kind of vehicle, and that cannot be interrupted."""
        kinds = np.count_nonzero(self.problem.count_alike)
        return int(min(TOUR_REFINER.met_tours, TOUR_REFINER.priced_a_second * deadline.left / kinds))

    def _solved(self, model: Model, hint: Plan, deadline: Deadline) -> Plan:
        model.hint(hint)
        return solve_model(model, deadline, seed=int(self.rng.integers(2**31))).plan or hint
