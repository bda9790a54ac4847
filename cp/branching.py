"""Branch and price on the delivery days, under limits. Where the days are all known, CP-SAT finishes the branch."""

import heapq
import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from cp.lanes import Freedom, LaneCP3
from cp.model import OutOfTime
from cp.params import BRANCHING
from cp.prices import find_prices
from cp.solver import solve_model
from mmrsp.bounds.branches import Branch
from mmrsp.bounds.priced import PricedBound
from mmrsp.bounds.responses import Buyers, Responses
from mmrsp.bounds.symmetry import Symmetries
from mmrsp.problem import Problem
from mmrsp.schedule.days import count_days
from mmrsp.search.run import PROOF, Run
from mmrsp.support.arrays import Bools, Floats
from mmrsp.support.deadline import Deadline


def can_price(problem: Problem) -> bool:
    table = problem.rhythms
    small = max(len(table), problem.horizon) <= BRANCHING.most_rhythms and problem.pair_count <= BRANCHING.most_pairs
    return small and table.divide and problem.settings.routing == "visits"


@dataclass(order=True)
class _Node:
    bound: float
    ticket: int
    branch: Branch = field(compare=False)
    prices: Floats = field(compare=False)  # (2, periods)
    popularity: Floats | None = field(default=None, compare=False)  # once it has been priced


class Tree:
    """Best first, so that the least open bound holds for the whole problem. The run's best plan prunes the rest."""

    def __init__(self, run: Run, suggest: Callable[[Bools], object]) -> None:
        """`suggest` gets the days of each promising branch that CP-SAT does not finish at once."""
        self.run, self.problem, self._suggest = run, run.problem, suggest
        problem, table, self._tickets = run.problem, run.problem.rhythms, itertools.count(0, -1)
        self._buyers, symmetries = Buyers(problem), Symmetries.of(problem)
        nothing = np.zeros(problem.horizon, bool), np.zeros(len(table), bool)
        self._heap: list[_Node] = []
        self._hard: list[_Node] = []  # with all their days known
        self._priced = 0
        for total, bound in PricedBound(problem).by_days(run.cost).items():
            self._push(bound, Branch(table, total, *nothing, symmetries), np.zeros((2, problem.horizon)))

    @property
    def _ceiling(self) -> float:
        return self.run.cost / (1 + PROOF / 2)

    @property
    def bound(self) -> float:
        return min([self._ceiling, *(node.bound for node in self._heap[:1] + self._hard)])

    def _push(self, bound: float, branch: Branch, prices: Floats) -> None:
        if len(branch.rhythms):
            heapq.heappush(self._heap, _Node(bound, next(self._tickets), branch, prices))

    def search(self, branching: Deadline, finishing: Deadline) -> None:
        """Once `branching` has passed, it goes on only while CP-SAT has a chance of a proof."""
        with self.run.stage("price") as stage:
            hopeful = False
            while not (finishing if hopeful else branching).passed and self.bound < self._ceiling:
                self._hard = sorted(node for node in self._hard if node.bound < self._ceiling)
                if self._heap and self._heap[0].bound < self._ceiling and len(self._hard) < BRANCHING.most_hard:
                    self._work_on(heapq.heappop(self._heap), finishing if hopeful else branching)
                elif not self._hard or not (hopeful := self._finish(self._hard[0], finishing, patient=True)):
                    break
                if self.bound > self.run.bound * (1 + 1e-4):  # smaller steps would only swell the history
                    self.run.prove(self.bound, stage)
            self.run.prove(self.bound, stage)
            stage.details["branches"] = self._priced

    def _work_on(self, node: _Node, deadline: Deadline) -> None:
        branch = node.branch
        if node.popularity is None:
            priced = find_prices(Responses(self._buyers, branch), node.prices, node.bound, self._ceiling, deadline)
            node.bound, node.prices, node.popularity = max(node.bound, priced.bound), priced.prices, priced.popularity
            self._priced += 1
            heapq.heappush(self._heap, node)
        elif branch.spare:  # split on a rhythm that the buyers want, and that would fix many days
            appeal = (node.popularity[branch.rhythms] + BRANCHING.eps) * count_days(
                branch.outside[branch.rhythms]
            ) ** BRANCHING.power
            for child in branch.split(int(branch.rhythms[appeal.argmax()])):
                self._push(node.bound, child, node.prices)
        elif not self._finish(node, deadline, patient=False):
            self._hard.append(node)
            self._suggest(branch.fixed)

    def _finish(self, node: _Node, deadline: Deadline, *, patient: bool) -> bool:
        """CP3 on the branch's days, without what its reduced costs rule out. Returns whether that settled it."""
        problem, branch, ceiling = self.problem, node.branch, self._ceiling
        responses = Responses(self._buyers, branch)
        rhythms, ranks = responses.viable(node.prices[:, responses.periods], ceiling)
        if ranks.sum() - problem.pair_count > BRANCHING.most_choices or problem.pair_count > BRANCHING.most_finished:
            return False
        freedoms = [
            Freedom(buyer, branch.rhythms[own], np.arange(size), ranks[:, problem.pairs_of(buyer)])
            for buyer, (own, size) in enumerate(zip(rhythms, np.diff(problem.starts), strict=True))
        ]
        with self.run.stage("cp3") as stage, suppress(OutOfTime):
            model = LaneCP3(problem, deadline, freedoms, days=branch.fixed)
            model.at_most(ceiling)
            work = math.inf if patient else BRANCHING.first_work
            offer = partial(self.run.offer, stage=stage)
            outcome = solve_model(model, deadline, on_plan=offer, max_deterministic_time=work, **BRANCHING.cp)
            if BRANCHING.log:
                print(
                    "leaf",
                    branch.total,
                    "".join(".x"[d] for d in branch.fixed.tolist()),
                    round(node.bound, 2),
                    round(ceiling, 2),
                    ranks.sum(),
                    model.size,
                    outcome.objective,
                    outcome.bound,
                    round(outcome.work, 2),
                    round(self.run.seconds, 2),
                )
            stage.details["models"] = stage.details.get("models", 0) + 1
            node.bound = max(node.bound, min(outcome.bound, ceiling))
        return node.bound >= self._ceiling
