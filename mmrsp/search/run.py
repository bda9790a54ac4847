"""The shared record of one solve: its best plan, its bound, and who found them."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from mmrsp.calendar.routes import Router
from mmrsp.check import excess_over_limits, is_feasible
from mmrsp.cost import cost_parts
from mmrsp.explain.nearest import describe_miss
from mmrsp.insertion import TIE
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.result import Levelling, Progress, Result, Stage, Status
from mmrsp.search.clock import Clock
from mmrsp.search.levelling import level
from mmrsp.search.mend import continuing, mend_plan
from mmrsp.search.nearer import distance, nearer
from mmrsp.search.neediest_first import neediest_first
from mmrsp.search.options import Options
from mmrsp.search.shortfall import has_stock_count
from mmrsp.search.size import require_memory
from mmrsp.search.steady import steady
from mmrsp.support.deadline import Deadline

PROOF = 1e-6  # `optimal` means proven to this relative gap
ROUNDING = 1e-12  # the share by which a cost may differ when it is only summed in another order
ProgressCallback = Callable[[Progress], None]


class Run:
    """Every plan and bound passes through here, so no stage can report an unchecked plan or a wrong cost.

    Where a checked plan and a bound contradict each other, the plan is right. Stages may call it from several threads.
    """

    def __init__(
        self,
        problem: Problem,
        options: Options,
        progress: ProgressCallback | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        self._stop = stop or threading.Event()
        self._settled = threading.Event()
        self._clock = Clock(options.time_limit, self._stop, self._settled)
        if options.start_from is not None:
            problem = continuing(problem, options.start_from)
        require_memory(problem, options)
        self._clock.keep_time_back(problem)
        self.problem = problem
        self.options = options

        self.plan: Plan | None = None  # the best so far
        self.cost = math.inf
        self.bound = 0.0
        self._bound_of_stage: dict[str, float] = {}
        self._nearest_miss: Plan | None = None  # the plan that is least over the limits, until one keeps them
        self._least_excess = math.inf
        self._stages: dict[str, Stage] = {}
        self._history: list[Progress] = []
        self._progress = progress
        self._lock = threading.RLock()

        # The stages fill these in for the result.
        self.conflicts: list[str] = []  # why no plan exists
        self.warnings: list[str] = []  # about the search itself
        self.cp2_objective: float | None = None
        self.days_first: Plan | None = None

        self.start: Plan | None = None  # the saved plan, mended to fit this problem
        if options.start_from is not None:
            with self.stage("start") as stage:
                self.start = mend_plan(problem, options.start_from).with_tours(options.start_from.tours)
                self.offer(self.start, stage)

    @property
    def seconds(self) -> float:
        return self._clock.seconds

    @property
    def deadline(self) -> Deadline:
        """When the search must end. It passes at once when the run is settled or stopped."""
        return self._clock.deadline

    @property
    def overtime(self) -> Deadline:
        """When the steps that follow the search must end."""
        return self._clock.overtime

    @property
    def target(self) -> float:
        """The cost at or below which a plan ends the search."""
        return self.bound * (1 + max(self.options.gap, PROOF))

    @property
    def settled(self) -> bool:
        """Whether the search has reached its target, or proven that there is no plan."""
        return self._settled.is_set()

    @property
    def done(self) -> bool:
        """Whether the search must end, for whatever reason."""
        return self.deadline.passed

    def record(self, name: str) -> Stage:
        """Return the record of the stage with this name, which begins when it is first asked for."""
        with self._lock:
            return self._stages.setdefault(name, Stage(name, self.seconds))

    @contextmanager
    def stage(self, name: str) -> Iterator[Stage]:
        """Time a stage. Entering the same name again adds to its record."""
        began = self.seconds
        stage = self.record(name)
        self._announce(stage)
        try:
            yield stage
        finally:
            with self._lock:
                stage.seconds += self.seconds - began

    @contextmanager
    def off_the_clock(self, name: str) -> Iterator[None]:
        """Record work that is done once for an installation, and so does not count against the time limit."""
        began = time.perf_counter()
        stage = self.record(name)
        self._announce(stage)
        try:
            yield
        finally:
            seconds = time.perf_counter() - began
            stage.details["seconds_uncounted"] = seconds
            self._clock.leave_out(seconds)

    def offer(self, plan: Plan, stage: Stage, *, wins_ties: bool = False) -> None:
        """Keep the plan if it breaks no rule and is the cheapest so far.

        At equal cost, the plan nearer to the saved one wins. Failing that, this one does only if it `wins_ties`.
        """
        problem = self.problem
        if problem.has_tours and plan.tours is None:
            return  # it has yet to be routed
        if plan.tours is not None and not problem.has_tours:
            plan = plan.with_tours(None)
        cost = cost_parts(problem, plan).total
        best = self.plan
        if problem.saved and best is not None and abs(cost - self.cost) <= TIE * cost and plan != best:
            further = distance(problem, plan) - distance(problem, best)
            if further > 0:
                return
            if further < 0:
                wins_ties = True
        if stage.cost is not None and cost >= stage.cost and not wins_ties:
            return  # this stage has done as well already, so the check would be wasted
        if is_feasible(problem, plan):
            self._take(plan, cost, stage, wins_ties=wins_ties)
        elif self.plan is None and problem.has_day_limits:
            self._note_miss(plan)

    def _take(self, plan: Plan, cost: float, stage: Stage, *, wins_ties: bool) -> None:
        with self._lock:
            stage.cost = cost if stage.cost is None else min(cost, stage.cost)
            improves = cost < self.cost * (1 - TIE)
            if improves or (wins_ties and cost <= self.cost * (1 + TIE)):
                self.plan = plan
                self.cost = cost
                self._nearest_miss = None
            if improves:
                stage.improvements += 1
                self._after_progress(stage)

    def _note_miss(self, plan: Plan) -> None:
        excess = excess_over_limits(self.problem, plan)
        with self._lock:
            if 0 < excess < self._least_excess:
                self._least_excess = excess
                self._nearest_miss = plan

    def prove(self, bound: float, stage: Stage) -> None:
        """Take a bound that holds for the whole problem. Infinity is a proof that no plan exists."""
        bound = float(bound)
        with self._lock:
            if math.isfinite(bound):
                stage.lower_bound = max(bound, stage.lower_bound or 0.0)
            self._bound_of_stage[stage.name] = max(bound, self._bound_of_stage.get(stage.name, 0.0))
            if bound > self.bound:
                self.bound = bound
                self._after_progress(stage)

    def refutes(self, bound: float) -> bool:
        """Tell whether the best checked plan costs less than this supposed bound."""
        return bound > self.cost * (1 + PROOF)

    def withdraw(self, stage: Stage, claim: float) -> None:
        """Drop every bound of a stage, since it has claimed one that is false."""
        with self._lock:
            self._bound_of_stage.pop(stage.name, None)
            stage.lower_bound = None
            stage.details["refuted_bound"] = str(claim)
            self.bound = max(self._bound_of_stage.values(), default=0.0)
            self._history = [replace(point, lower_bound=min(point.lower_bound, self.bound)) for point in self._history]
            if self.cost > self.target:
                self._settled.clear()

    def _after_progress(self, stage: Stage) -> None:
        """Withdraw any bound that the plan refutes, settle the run if the gap has closed, and tell the caller."""
        for name, claim in list(self._bound_of_stage.items()):
            if self.refutes(claim):
                self.withdraw(self._stages[name], claim)
        if self.cost <= self.target:
            self._settled.set()
        if math.isfinite(self.bound):
            self._history.append(self._announce(stage))

    def _announce(self, stage: Stage) -> Progress:
        cost = None if self.plan is None else self.cost
        progress = Progress(self.seconds, stage.name, cost, min(self.bound, self.cost))
        if self._progress:
            self._progress(progress)
        return progress

    def draw_nearer(self) -> None:
        """Bring the best plan nearer to the saved one, if there is one, at no cost."""
        if self.plan is not None and self.start is not None:
            self.offer(nearer(self.problem, self.plan, self.start, self.overtime), self.record("stay"))

    def result(self, router: Router | None = None) -> Result:
        """Finish the best plan, and return it with all that is known about it."""
        self.draw_nearer()
        self._serve_the_neediest_first()
        self._steady()
        levelling = self._level()
        reasons = self.conflicts
        if not reasons and self.plan is None and self._nearest_miss is not None:
            reasons = describe_miss(self.problem, self._nearest_miss)
        status = self._status()
        return Result(
            problem=self.problem,
            status=status,
            cost=None if self.plan is None else self.cost,
            lower_bound=None if status == "infeasible" else min(self.bound, self.cost),
            seconds=self.seconds,
            plan=self.plan,
            stages=tuple(self._stages.values()),
            history=tuple(self._history),
            interrupted=self._stop.is_set(),
            cp2_objective=self.cp2_objective,
            levelling=levelling,
            reasons=tuple(reasons),
            warnings=tuple(dict.fromkeys(self.warnings)),
            days_first=self.days_first,
            kept=self.start,
            router=router,
        )

    def _serve_the_neediest_first(self) -> None:
        if self.plan is None or not has_stock_count(self.problem):
            return
        with self.stage("stock"):
            self.plan = neediest_first(self.problem, self.plan, self.overtime)
            self.cost = cost_parts(self.problem, self.plan).total

    def _steady(self) -> None:
        if self.plan is None or not self.problem.has_tours:
            return
        plan = steady(self.problem, self.plan)
        cost = cost_parts(self.problem, plan).total
        if cost < self.cost * (1 - TIE):  # more stops have kept their vehicles
            self.offer(plan, self.record("stay"))
        elif cost <= self.cost * (1 + TIE) and is_feasible(self.problem, plan):
            self.plan = plan
            self.cost = cost

    def _level(self) -> Levelling | None:
        if self.plan is None or not self.options.level:
            return None
        with self.stage("level"):
            plan, levelling = level(self.problem, self.plan, self.overtime)
            cost = cost_parts(self.problem, plan).total
            if cost > self.cost * (1 + ROUNDING) or not is_feasible(self.problem, plan):
                raise RuntimeError("levelling raised the cost or broke a rule")
            self.plan = plan
            self.cost = cost
            return levelling

    def _status(self) -> Status:
        if self.plan is None:
            return "infeasible" if math.isinf(self.bound) else "unknown"
        return "optimal" if self.cost <= self.bound * (1 + PROOF) else "feasible"
