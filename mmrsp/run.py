"""The shared record of one solve: its best plan, its bound, and who found them."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mmrsp.check import is_feasible
from mmrsp.cost import cost_parts
from mmrsp.deadline import Deadline
from mmrsp.errors import InputError
from mmrsp.mend import mend_plan
from mmrsp.options import Options
from mmrsp.plan import Plan
from mmrsp.problem import Problem
from mmrsp.result import Progress, Result, Stage, Status

PROOF = 1e-6  # `optimal` means proven to this relative gap
ProgressCallback = Callable[[Progress], None]


class Run:
    """Every plan and bound passes through here, so no stage can report an unchecked plan or a wrong cost."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        progress: ProgressCallback | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        self.problem, self.options = problem, options
        self.started = time.perf_counter()
        self._stop, self._settled = stop or threading.Event(), threading.Event()
        self.deadline = Deadline(self.started + options.time_limit - self._reserve(), (self._stop, self._settled))
        self.plan: Plan | None = None
        self.cost = math.inf
        self.bound = 0.0
        self._progress = progress
        self._stages: dict[str, Stage] = {}
        self._history: list[Progress] = []
        self._lock = threading.RLock()
        self.cp2_objective: float | None = None
        self.start: Plan | None = None
        if options.start_from is not None:
            if len(options.start_from) != problem.pair_count:
                raise InputError("start_from has other pairs than the problem. Use read_plan(..., adapt=True).")
            with self.stage("start") as stage:
                self.start = mend_plan(problem, options.start_from)
                self.offer(self.start, stage)

    def _reserve(self) -> float:
        """Time kept back for the stages to wind down and for the last plan to be checked."""
        return min(self.options.time_limit / 4, 0.04 + 1e-6 * self.problem.pair_count)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def target(self) -> float:
        """A plan at this cost or below ends the search."""
        return self.bound * (1 + max(self.options.gap, PROOF))

    @property
    def done(self) -> bool:
        return self.deadline.passed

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

    def record(self, name: str) -> Stage:
        with self._lock:
            return self._stages.setdefault(name, Stage(name, self.seconds))

    def offer(self, plan: Plan, stage: Stage, *, wins_ties: bool = False) -> None:
        """Keep the plan if it is the cheapest so far and breaks no rule."""
        cost = cost_parts(self.problem, plan).total
        if (stage.cost is not None and cost >= stage.cost and not wins_ties) or not is_feasible(self.problem, plan):
            return
        with self._lock:
            stage.cost = cost if stage.cost is None else min(cost, stage.cost)
            if cost < self.cost * (1 - 1e-12):
                self.plan, self.cost = plan, cost
                stage.improvements += 1
                self._changed(stage)
            elif wins_ties and cost <= self.cost * (1 + 1e-12):
                self.plan, self.cost = plan, cost

    def prove(self, bound: float, stage: Stage) -> None:
        """Take a bound that holds for the whole problem. Infinity is a proof that no plan exists."""
        with self._lock:
            if math.isfinite(bound):
                stage.lower_bound = max(float(bound), stage.lower_bound or 0.0)
            if bound > self.bound:
                self.bound = float(bound)
                self._changed(stage)

    def _changed(self, stage: Stage) -> None:
        if self.bound > self.cost * (1 + PROOF):
            raise RuntimeError(f"stage {stage.name}: the bound {self.bound} is above a plan's cost, {self.cost}")
        if self.cost <= self.target:
            self._settled.set()
        if math.isfinite(self.bound):
            self._history.append(self._announce(stage))

    def _announce(self, stage: Stage) -> Progress:
        now = Progress(self.seconds, stage.name, None if self.plan is None else self.cost, min(self.bound, self.cost))
        if self._progress:
            self._progress(now)
        return now

    def result(self) -> Result:
        status: Status
        if self.plan is None:
            status = "infeasible" if math.isinf(self.bound) else "unknown"
        else:
            status = "optimal" if self.cost <= self.bound * (1 + PROOF) else "feasible"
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
        )
